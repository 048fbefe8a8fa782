"""Among equal optima, prefer fewer units, then lower-numbered ones, then like units loaded alike."""

from core.compiled import inner
from core.exact.curves import power_at
from core.exact.layout import Curves, Record

STOP, HAND_OVER, LEVEL = range(3)
"""The kinds of tidier trial, in the order in which they are tried."""


@inner
def _mode_holding(work: Record, curves: Curves, unit: int, flow: float) -> int:
    """The unit's band that holds a flow, or -1."""
    for mode in range(work.first_mode[unit] + 1, work.first_mode[unit] + work.most_level[unit] + 1):
        if curves.modes[mode].low_flow <= flow <= curves.modes[mode].high_flow:
            return mode
    return -1


@inner
def _gives_the_same(work: Record, curves: Curves, unit: int, other: int) -> bool:
    """Whether another unit would give this one's power from this one's flow."""
    flow = work.best_flow[unit]
    mode = _mode_holding(work, curves, other, flow)
    if mode < 0:
        return False
    power = power_at(curves, work.best_mode[unit], flow)
    return abs(power_at(curves, mode, flow) - power) <= 1e-12 * power


@inner
def write_tidier(work: Record, curves: Curves, kind: int, unit: int) -> bool:
    """Write a trial in which a running unit stops, hands over to an earlier one, or shares with its like."""
    off, flow = work.first_mode[unit], work.best_flow[unit]
    if work.best_mode[unit] == off:
        return False
    for other in range(work.units):
        work.mode[other], work.flow[other] = work.best_mode[other], work.best_flow[other]
    work.loosest, sharing, total, heir = 0, 0, 0.0, -1
    for other in range(0 if kind == STOP else work.units):
        running = work.mode[other] != work.first_mode[other]
        wanted = running if kind == LEVEL else not running and other < unit and heir < 0
        work.touched[other] = wanted and _gives_the_same(work, curves, unit, other)
        if work.touched[other]:
            sharing, total, heir = sharing + 1, total + work.flow[other], other
    if kind != LEVEL:
        work.mode[unit], work.flow[unit] = off, curves.modes[off].low_flow
    if kind == STOP:
        return True
    if sharing == 0 or (kind == LEVEL and abs(total - sharing * flow) <= 1e-13 * total):
        return False
    flow = total / sharing if kind == LEVEL else flow
    for other in range(work.units):
        if work.touched[other]:
            work.mode[other], work.flow[other] = _mode_holding(work, curves, other, flow), flow
            if work.mode[other] < 0:
                return False
    return True
