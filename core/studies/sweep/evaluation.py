"""A sweep's dispatches, worked out and audited in one compiled call. One by one, that takes longer than solving."""

from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats
from core.physics.arrays import PlantArrays
from core.physics.audit import TOLERANCE, Fault, find_faults
from core.physics.equations import gross_head
from core.physics.outcome import NO_BAND, Loading, loading_of, losses_of, work_out
from core.physics.rules import Rules
from core.physics.tables import HIGH_FLOW, HIGHEST, LOW_FLOW, LOWEST, HeadTables, empty_tables, fill_tables
from core.studies.sweep.results import (
    AT_MAXIMUM,
    AT_MINIMUM,
    FEASIBLE,
    INSIDE,
    NOT_FOUND,
    OVER_ZONE,
    UNDER_ZONE,
    SweepPoints,
)

_ON_THE_EDGE = 1e-7


@inner
def _edge(tables: HeadTables, loading: Loading, unit: int) -> int:
    flow, band = loading.flows[unit], loading.bands[unit]
    if band == NO_BAND:
        return INSIDE
    low, high = tables.bands[band, LOW_FLOW], tables.bands[band, HIGH_FLOW]
    if flow >= high * (1 - _ON_THE_EDGE):
        return UNDER_ZONE if high < tables.units[unit, HIGHEST] else AT_MAXIMUM
    if flow <= low * (1 + _ON_THE_EDGE):
        return OVER_ZONE if low > tables.units[unit, LOWEST] else AT_MINIMUM
    return INSIDE


@kernel
def evaluate_points(
    plant: PlantArrays, rules: Rules, pools: Floats, loads: Floats, points: SweepPoints, faults: Records[Fault]
) -> None:
    """Work out the rest from each point's flows and release. One that breaks a rule becomes NOT_FOUND."""
    tables, scratch = empty_tables(plant)
    for point in range(len(pools)):
        if points.status[point] > FEASIBLE:
            continue
        release, loading = points.release[point], loading_of(points.flows[point], losses_of(plant, points.flows[point]))
        head = points.head[point] = gross_head(plant, pools[point], release)
        fill_tables(plant, head, loading.losses, tables, scratch)
        work_out(plant, rules, tables, head, loading)
        if find_faults(rules, tables, loading, (head, release, loads[point]), TOLERANCE, faults):
            points.status[point] = NOT_FOUND
        points.net_mw[point] = points.leakage[point] = 0.0
        for unit in range(len(rules.states)):
            points.powers[point, unit], points.edges[point, unit] = loading.powers[unit], _edge(tables, loading, unit)
            points.net_mw[point] += loading.powers[unit]
            points.leakage[point] += loading.leaks[unit]
