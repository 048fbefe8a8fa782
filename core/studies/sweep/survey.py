"""Many dispatches' consequences and audit in one compiled call.

It is the twin of `outcome_of` and `broken_rules`, which take longer than the exact solve itself.
"""

import math

from core.compiled import inner, kernel
from core.model.answer import Floats
from core.physics.arrays import PlantArrays
from core.physics.audit import TOLERANCE
from core.physics.equations import gross_head, unit_power
from core.physics.rules import AVAILABLE, CONDENSING, MUST_RUN, Rules
from core.physics.tables import (
    CAPABILITY,
    FULL_FLOW,
    HIGH_FLOW,
    HIGH_POWER,
    HIGHEST,
    LOW_FLOW,
    LOW_POWER,
    LOWEST,
    HeadTables,
    empty_tables,
    fill_tables,
)
from core.studies.sweep.results import (
    AT_MAXIMUM,
    AT_MINIMUM,
    FEASIBLE,
    INSIDE,
    NOT_FOUND,
    OVER_ZONE,
    UNDER_ZONE,
    Points,
)

_ON_THE_EDGE = 1e-7


@inner
def _band_holding(tables: HeadTables, unit: int, flow: float) -> int:
    slack = TOLERANCE * flow
    for band in range(tables.first_band[unit], tables.first_band[unit + 1]):
        if tables.bands[band, LOW_FLOW] - slack <= flow <= tables.bands[band, HIGH_FLOW] + slack:
            return band
    return -1


@inner
def _edge(tables: HeadTables, unit: int, band: int, flow: float) -> int:
    low, high = tables.bands[band, LOW_FLOW], tables.bands[band, HIGH_FLOW]
    if flow >= high * (1 - _ON_THE_EDGE):
        return UNDER_ZONE if high < tables.units[unit, HIGHEST] else AT_MAXIMUM
    if flow <= low * (1 + _ON_THE_EDGE):
        return OVER_ZONE if low > tables.units[unit, LOWEST] else AT_MINIMUM
    return INSIDE


@inner
def _units_lawful(plant: PlantArrays, rules: Rules, tables: HeadTables, points: Points, point: int) -> bool:
    """Write a point's powers, edges and totals, and check its units and reserves."""
    net = leakage = up = down = spinning = standby = 0.0
    for unit in range(len(rules.states)):
        flow, state, capability = points.flows[point, unit], rules.states[unit], tables.units[unit, CAPABILITY]
        power, edge = 0.0 - rules.draws[unit], INSIDE
        if flow == 0:
            if state == MUST_RUN:
                return False
            leakage += rules.leak_shares[unit] * tables.units[unit, FULL_FLOW]
            standby += capability if state == AVAILABLE else 0.0
            spinning += capability if state == CONDENSING and rules.count_condensers else 0.0
        else:
            band = _band_holding(tables, unit, flow)
            if band < 0 or (state != AVAILABLE and state != MUST_RUN):
                return False
            power, edge = unit_power(plant, unit, flow, points.head[point]), _edge(tables, unit, band, flow)
            up += tables.bands[band, HIGH_POWER] - power
            down += power - tables.bands[band, LOW_POWER]
            spinning += capability - power
        points.powers[point, unit], points.edges[point, unit] = power, edge
        net += power
    points.net_mw[point], points.leakage[point] = net, leakage
    slack = TOLERANCE * max(abs(net), 1.0)
    return (
        (rules.regulation_up == 0 or up >= rules.regulation_up - slack)
        and (rules.regulation_down == 0 or down >= rules.regulation_down - slack)
        and (rules.spinning == 0 or spinning - rules.regulation_up >= rules.spinning - slack)
        and (rules.non_spinning == 0 or standby >= rules.non_spinning - slack)
    )


@inner
def _plant_lawful(rules: Rules, points: Points, point: int, load: float) -> bool:
    """Check the order, the water balance and, unless it is NaN, the load."""
    for place in range(1, len(rules.order)):
        if points.flows[point, rules.order[place]] > 0 and points.flows[point, rules.order[place - 1]] == 0:
            return False
    release = points.release[point]
    outlet, slack = release - points.leakage[point], TOLERANCE * release
    for unit in range(len(rules.states)):
        outlet -= points.flows[point, unit]
    if not -slack <= outlet <= rules.outlet_max + slack:
        return False
    return math.isnan(load) or (
        abs(points.net_mw[point] - load) <= TOLERANCE * max(load, 1.0)
        and release >= rules.min_release - slack
        and (outlet <= slack or release <= rules.min_release + slack)
    )


@kernel
def survey(plant: PlantArrays, rules: Rules, pools: Floats, loads: Floats, points: Points) -> None:
    """Work out the rest from each point's flows and release. One that breaks a rule becomes NOT_FOUND."""
    tables, scratch = empty_tables(plant)
    for point in range(len(pools)):
        if points.status[point] > FEASIBLE:
            continue
        head = points.head[point] = gross_head(plant, pools[point], points.release[point])
        fill_tables(plant, head, tables, scratch)
        lawful = head > 0 and _units_lawful(plant, rules, tables, points, point)
        if not (lawful and _plant_lawful(rules, points, point, loads[point])):
            points.status[point] = NOT_FOUND
