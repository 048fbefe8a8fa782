"""The whole series at once, by forward dynamic programming over the units' joint states. Exact, for small plants.

A unit's state is its place on a cycle: off for 1, 2, ... `down` steps, then on for 1, 2, ... `up` steps. Each step
moves it one place on. Only at the last place of either half may it stay instead. With s the places of all units,

    F_t(s) = g_t(the units that are on in s) + max over s' that lead to s of [F_t-1(s') - starts and stops]

Units move independently, so the maximum is taken one unit, which is one axis of F, at a time. When its outage
begins, a running unit first jumps to its last place on, from which it may stop.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from core.model.answer import Floats
from core.schedule.commitments import score_bounds
from core.schedule.periods import Periods
from core.schedule.switching import Commitment, Switching

_MOST_STATES = 2_000_000
_MOST_UPDATES = 3e9
_MOST_DISPATCHES, _MOST_WITH_PENSTOCKS = 50_000, 5_000

Jumps = dict[tuple[int, int], np.ndarray]
"""By step and unit: the place from which the unit jumped, for all places of the others."""


class BestPath(NamedTuple):
    on: Commitment
    bound: float
    """Its gain, with each step counted at the exact solver's bound."""


def is_small(periods: Periods, switching: Switching, commitments: Commitment) -> bool:
    """Whether the programme takes seconds, and memory that any machine has."""
    states = math.prod((switching.up + switching.down).tolist())
    dispatches = _MOST_WITH_PENSTOCKS if periods.scenario.plant.shares_head else _MOST_DISPATCHES
    return (
        states <= _MOST_STATES
        and states * len(switching.up) * periods.series.steps <= _MOST_UPDATES
        and len(commitments) * len(periods.distinct) <= dispatches
    )


def best_schedule(periods: Periods, switching: Switching, commitments: Commitment) -> BestPath | None:
    """None if there is no schedule, or on Cancel. Raises `TimeoutError` at the time limit."""
    deadline, steps = time.monotonic() + periods.scenario.time_limit, periods.series.steps
    values = _first_values(switching)
    stays: list[list[np.ndarray]] = []
    jumps: Jumps = {}
    outage_begins = np.diff(switching.out.astype(np.int8), axis=0, prepend=0) > 0
    for step in range(steps):
        periods.progress.report(max(periods.progress.share, 0.6 + 0.35 * step / steps), "Committing units")
        if periods.progress.cancelled:
            return None
        if time.monotonic() > deadline:
            raise TimeoutError
        stays.append([])
        for unit in range(values.ndim):
            if outage_begins[step, unit]:
                jumps[step, unit] = _end_minimum_up(switching, unit, values)
            values, stayed = _move(switching, unit, values)
            stays[-1].append(np.packbits(stayed))
        values += _gains(periods, switching, commitments, step)
    if values.max() == -np.inf:
        return None
    return BestPath(_trace_back(switching, values, stays, jumps), float(values.max()))


def _free_places(switching: Switching, unit: int) -> list[int]:
    """The last place off, and the last place on."""
    return [switching.down[unit] - 1, switching.down[unit] + switching.up[unit] - 1]


def _first_values(switching: Switching) -> Floats:
    """Units begin free to switch: `_gains` holds those that are not."""
    values = np.full(switching.down + switching.up, -np.inf)
    places = [
        np.compress([running != 1, running != 0], _free_places(switching, unit))
        for unit, running in enumerate(switching.initial.running)
    ]
    values[np.ix_(*places)] = 0.0
    return values


def _end_minimum_up(switching: Switching, unit: int, values: Floats) -> np.ndarray:
    """Give the unit's last place on the best value of any place on. Returns which that was."""
    running = values.swapaxes(0, unit)[switching.down[unit] :]
    places = running.argmax(axis=0, keepdims=True) + switching.down[unit]
    running[-1] = running.max(axis=0)
    return places.swapaxes(0, unit).astype(np.int32)


def _move(switching: Switching, unit: int, values: Floats) -> tuple[Floats, np.ndarray]:
    """The values once a unit has moved or stayed, and where in its two free places staying was best."""
    moved, free = np.roll(values, 1, axis=unit), _free_places(switching, unit)
    # Views with this unit's axis first.
    old, new = values.swapaxes(0, unit), moved.swapaxes(0, unit)
    new[0] -= switching.stop_cost[unit]
    new[switching.down[unit]] -= switching.start_cost[unit]
    staying, arriving = old[free], new[free]
    new[free] = np.maximum(staying, arriving)
    return moved, (staying >= arriving).swapaxes(0, unit)


def _gains(periods: Periods, switching: Switching, commitments: Commitment, step: int) -> Floats:
    """g_t for every joint state. Minus infinity where it has no dispatch, or breaks an initial state's hold."""
    initial, gains = switching.initial, np.full((2,) * len(switching.up), -np.inf)
    allowed = ((commitments == initial.running) | (initial.held <= step)).all(axis=1)
    for on, quick_bound in zip(commitments[allowed], score_bounds(periods, step, commitments)[allowed], strict=True):
        if quick_bound > -np.inf and (score := min(periods.exact_bound(step, on)[0], quick_bound)) > -np.inf:
            gains[tuple(on.astype(np.int64))] = periods.weights[step] * score
    for unit, lengths in enumerate(zip(switching.down, switching.up, strict=True)):
        gains = np.repeat(gains, lengths, axis=unit)
    return gains


def _trace_back(switching: Switching, values: Floats, stays: list[list[np.ndarray]], jumps: Jumps) -> Commitment:
    """Undo the moves from the best last state. `stays` holds what `_move` found, eight to a byte."""
    places = [int(place) for place in np.unravel_index(values.argmax(), values.shape)]
    on = np.zeros((len(stays), values.ndim), np.bool_)
    for step in reversed(range(len(stays))):
        on[step] = places >= switching.down
        for unit in reversed(range(values.ndim)):
            if places[unit] in (free := _free_places(switching, unit)):
                index, shape = list(places), list(values.shape)
                index[unit], shape[unit] = free.index(places[unit]), 2
                byte, bit = divmod(int(np.ravel_multi_index(index, shape)), 8)
                if np.unpackbits(stays[step][unit][byte])[bit]:
                    continue
            places[unit] = (places[unit] - 1) % values.shape[unit]
            if (step, unit) in jumps and places[unit] == free[1]:
                places[unit] = int(jumps[step, unit][(*places[:unit], 0, *places[unit + 1 :])])
    return on
