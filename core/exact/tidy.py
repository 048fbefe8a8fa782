"""Among equal optima, prefer fewer units, then lower-numbered ones, then like units loaded alike."""

import math

from core.exact.curves import position_of, power_at
from core.exact.layout import Curves, Problem
from core.exact.repair import Incumbent, Trial, accept, repair
from core.exact.tree import Workspace
from core.jit.compiled import inner, kernel
from core.jit.records import Records
from core.model.answer import Floats

# The kinds of tidier trial, in the order in which they are tried.
_KINDS = 3
_STOP, _HAND_OVER, _EQUALISE = range(_KINDS)


@inner
def _mode_holding(problem: Problem, curves: Curves, unit: int, flow: float) -> int:
    """The unit's band that holds a flow, or -1."""
    off = problem.units[unit].first_mode
    for mode in range(off + 1, off + problem.units[unit].most_level + 1):
        if curves.modes[mode].low_flow <= flow <= curves.modes[mode].high_flow:
            return mode
    return -1


@inner
def _is_like(problem: Problem, curves: Curves, best: Incumbent, unit: int, other: int, running: bool) -> bool:
    """Whether another unit is running, or off, and would give this one's power from its flow, in the same penstocks."""
    if (best.mode[other] != problem.units[other].first_mode) != running:
        return False
    flow = best.flow[unit]
    mode, power = _mode_holding(problem, curves, other, flow), power_at(curves, best.mode[unit], flow)
    if mode < 0 or curves.modes[mode].waterways != curves.modes[best.mode[unit]].waterways:
        return False
    return abs(power_at(curves, mode, flow) - power) <= 1e-12 * power


@inner
def _write_tidier(problem: Problem, curves: Curves, best: Incumbent, kind: int, unit: int, trial: Trial) -> bool:
    """Write a trial in which a running unit stops, hands over to an earlier one, or shares equally with its like."""
    off, flow, equalising = problem.units[unit].first_mode, best.flow[unit], kind == _EQUALISE
    if best.mode[unit] == off:
        return False
    trial.first_to_move = 0
    for other in range(problem.unit_count):
        trial.mode[other], trial.flow[other] = best.mode[other], best.flow[other]
    if equalising:
        sharing, total = 0, 0.0
        for other in range(problem.unit_count):
            if _is_like(problem, curves, best, unit, other, equalising):
                sharing, total = sharing + 1, total + best.flow[other]
        if sharing == 0 or abs(total - sharing * flow) <= 1e-13 * total:
            return False
        flow = total / sharing
    else:
        trial.mode[unit], trial.flow[unit] = off, curves.modes[off].low_flow
        if kind == _STOP:
            return True
    for other in range(problem.unit_count if equalising else unit):
        if _is_like(problem, curves, best, unit, other, equalising):
            trial.mode[other], trial.flow[other] = _mode_holding(problem, curves, other, flow), flow
            if trial.mode[other] < 0 or not equalising:
                return trial.mode[other] >= 0
    return equalising


@kernel
def write_incumbent(
    workspaces: Records[Workspace], curves: Curves, tidy: bool, flows: Floats, positions: Floats
) -> tuple[float, float]:
    """Write out the incumbent, tidied if asked, and return its total water and net power; NaN if there is none."""
    problem, best, trial = workspaces[0].problem, workspaces[0].incumbent, workspaces[0].trial
    if best.value == -math.inf:
        return math.nan, math.nan
    water = power = 0.0
    for unit in range(problem.unit_count):
        power += power_at(curves, best.mode[unit], best.flow[unit])
    as_good = best.value - 1e-12 * abs(best.value)
    for kind in range(_KINDS if tidy else 0):
        for unit in range(problem.unit_count - 1, -1, -1):
            if _write_tidier(problem, curves, best, kind, unit, trial):
                value = repair(problem, curves, trial, power, False)
                if value >= as_good:
                    accept(problem, trial, value, best)
    power = 0.0
    for unit in range(problem.unit_count):
        mode, flow = curves.modes[best.mode[unit]], best.flow[unit]
        # Those after the plant's own units are `loss_terms`, which take no water.
        if unit < len(flows):
            flows[unit], positions[unit] = flow if mode.level else 0.0, position_of(mode, flow)
            water += flow
        power += power_at(curves, best.mode[unit], flow)
    return water, power
