"""Take a dispatch from a nearby head as the incumbent at this one."""

import math

from core.exact.curves import power_at
from core.exact.layout import BAND_SPAN, Curves, Unit
from core.exact.repair import accept, repair
from core.exact.tree import Workspace
from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats


@inner
def _nearest_mode(curves: Curves, unit: Unit, flow: float) -> int:
    """The unit's band that is nearest to a flow; off if it has none, or if the flow is 0."""
    nearest, least = unit.first_mode, math.inf
    for mode in range(nearest + 1, nearest + (unit.most_level if flow else 0) + 1):
        distance = max(curves.modes[mode].low_flow - flow, flow - curves.modes[mode].high_flow)
        if distance < least:
            nearest, least = mode, distance
    return nearest


@kernel
def adopt(workspaces: Records[Workspace], curves: Curves, flows: Floats, positions: Floats, hoped: float) -> None:
    """If it can be made feasible. A unit at a band's edge moves with that edge.

    Where power is the objective, it is brought as near as may be to `hoped`; or, if that is NaN, held as it is.
    """
    work, power = workspaces[0], 0.0
    problem, trial = work.problem, work.trial
    trial.first_to_move = 0
    for unit in range(problem.unit_count):
        trial.mode[unit] = _nearest_mode(curves, problem.units[unit], flows[unit])
        mode, height = curves.modes[trial.mode[unit]], positions[unit] % 1
        if 0 < height < BAND_SPAN:
            trial.flow[unit], trial.first_to_move = min(max(flows[unit], mode.low_flow), mode.high_flow), unit
        else:
            trial.flow[unit] = mode.high_flow if height else mode.low_flow
        power += power_at(curves, trial.mode[unit], trial.flow[unit])
    value = repair(problem, curves, trial, power if math.isnan(hoped) else hoped, True)
    if value > work.incumbent.value:
        accept(problem, trial, value, work.incumbent)
