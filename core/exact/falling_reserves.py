"""Let the reserves fall with the penstocks' losses, as `core.physics.derating` says that they must.

A mode adds at most c − σ·d to a quantity, with d its unit's further loss, from 0 to D. The product of a choice of mode
and d is bounded as McCormick (1976) does, about the σ° of the modes that are likely:

    c − σ·d  ≤  c + D·max(σ° − σ, 0) − σ°·d.

The last term is summed for each penstock, whose d = k·(Q² − lo²) is never below its tangent at the likely flow.
"""

from core.exact.layout import Curves, Problem
from core.jit.compiled import inner
from core.model.answer import Floats
from core.physics.derating import AT_LEAST_LOSS, FALL, Derating
from core.physics.outcome import nearest_band
from core.physics.rules import QUANTITIES, Rules, unit_quantities
from core.physics.tables import CAPABILITY, HIGH_POWER, HeadTables


@inner
def _change(rules: Rules, unit: int, runs: bool, top: float, capability: float, quantity: int) -> float:
    """In what a unit adds to a quantity, when its band's top and its capability change by so much."""
    changed = unit_quantities(rules, unit, runs, 0.0, (0.0, top), capability)
    return changed[quantity] - unit_quantities(rules, unit, runs, 0.0, (0.0, 0.0), 0.0)[quantity]


@inner
def _fall(rules: Rules, tables: HeadTables, lines: Derating, unit: int, level: int, quantity: int) -> float:
    """σ."""
    top = lines.tops[tables.first_band[unit] + level - 1, FALL] if level else 0.0
    return _change(rules, unit, level > 0, top, lines.capabilities[unit, FALL], quantity)


@inner
def derate_modes(
    problem: Problem, curves: Curves, rules: Rules, tables: HeadTables, lines: Derating, likely: Floats, falls: Floats
) -> None:
    """Rewrite the modes' constants, and write σ° in `falls`, by group and quantity."""
    for unit in range(len(likely)):
        group, first_band = problem.units[unit].group, tables.first_band[unit]
        level = max(nearest_band(tables, unit, likely[unit]) - first_band + 1, 0) if likely[unit] else 0
        for quantity in range(QUANTITIES):
            falls[group, quantity] += _fall(rules, tables, lines, unit, level, quantity) / problem.groups[group].members
    for group in range(problem.unit_groups):
        unit = problem.groups[group].first_unit
        capability = lines.capabilities[unit, AT_LEAST_LOSS] - tables.units[unit, CAPABILITY]
        for level in range(problem.units[unit].most_level + 1):
            mode, band = curves.modes[problem.units[unit].first_mode + level], tables.first_band[unit] + level - 1
            top = lines.tops[band, AT_LEAST_LOSS] - tables.bands[band, HIGH_POWER] if level else 0.0
            for quantity in range(QUANTITIES):
                slower = max(falls[group, quantity] - _fall(rules, tables, lines, unit, level, quantity), 0.0)
                mode.constant[quantity] += _change(rules, unit, level > 0, top, capability, quantity)
                mode.constant[quantity] += lines.further[unit] * slower
