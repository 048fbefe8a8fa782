"""Penalties for what repair leaves: rough zones, reserves, and units that should run but cannot."""

from core.compiled import inlined
from core.evolution.members import PENALTY
from core.evolution.problem import POWER, Scratch
from core.evolution.vectors import vectorised
from core.model.answer import Floats, Ints
from core.physics.rules import AVAILABLE, CONDENSING, MUST_RUN, Rules
from core.physics.tables import HIGH_FLOW, HIGH_POWER, LOW_FLOW, LOW_POWER


@vectorised
def penalise_zones(first_band: Ints, bands: Floats, flow_scale: float, members: Floats, count: int) -> None:
    """Set the penalty to the triangular one: each flow's distance from the nearer edge of its rough zone."""
    weight = 1 / flow_scale
    for member in range(count):
        members[PENALTY, member] = 0.0
    for unit in range(len(first_band) - 1):
        for band in range(first_band[unit], first_band[unit + 1] - 1):
            for member in range(count):
                past = members[unit, member] - bands[band, HIGH_FLOW, member]
                short = bands[band + 1, LOW_FLOW, member] - members[unit, member]
                depth = past if past < short else short
                members[PENALTY, member] += weight * depth if depth > 0 else 0.0


def has_rules(rules: Rules) -> bool:
    """Whether `penalise_rules` can ever add anything."""
    reserves = rules.regulation_up + rules.regulation_down + rules.spinning + rules.non_spinning
    return bool(reserves > 0 or len(rules.order) > 1 or MUST_RUN in rules.states)


@inlined
def _shortfall(held: float, required: float) -> float:
    return (required - held) / required if (held < required) & (required > 0) else 0.0


@vectorised
def penalise_rules(rules: Rules, first_band: Ints, scratch: Scratch, members: Floats, count: int) -> None:
    """Add 1 for each unit that is off against the rules, and the share of each reserve that is missing."""
    bands = scratch.bands
    for member in range(count):
        up = down = spinning = standing = broken = 0.0
        for unit in range(len(rules.states)):
            flow, power, state = members[unit, member], scratch.units[POWER, unit, member], rules.states[unit]
            bottom = top = capability = 0.0
            for band in range(first_band[unit], first_band[unit + 1]):
                reached = flow >= bands[band, LOW_FLOW, member]
                lowest, highest = bands[band, LOW_POWER, member], bands[band, HIGH_POWER, member]
                bottom, top = lowest if reached else bottom, highest if reached else top
                capability = highest if highest > capability else capability
            runs, idle = flow > 0, flow == 0
            up += runs * (top - power)
            down += runs * (power - bottom)
            spinning += (runs | (rules.count_condensers & (state == CONDENSING))) * (capability - power)
            standing += (idle & (state == AVAILABLE)) * capability
            broken += idle & (state == MUST_RUN)
        for place in range(1, len(rules.order)):
            broken += (members[rules.order[place - 1], member] == 0) & (members[rules.order[place], member] > 0)
        broken += _shortfall(up, rules.regulation_up) + _shortfall(down, rules.regulation_down)
        broken += _shortfall(spinning - rules.regulation_up, rules.spinning) + _shortfall(standing, rules.non_spinning)
        members[PENALTY, member] += broken
