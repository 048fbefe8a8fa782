"""Many seeds of one search in a single compiled call, which holds the GIL for none of them."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.evolution.driver import (
    CONVERGED,
    EVALUATIONS,
    ITERATION,
    PAUSE_AT,
    Initialisation,
    Search,
    Tracker,
    new_search,
    start,
)
from core.evolution.members import FITNESS, INFEASIBLE, MERIT
from core.evolution.problem import Problem
from core.evolution.search import METHODS
from core.evolution.settings import SearchSettings
from core.evolution.stopping import BEST, EVALUATED
from core.jit.clock import HAS_THREAD_CLOCK, thread_seconds
from core.jit.compiled import inner, lean_kernel
from core.jit.linking import call, fixed_address
from core.model.answer import Floats, Ints
from core.model.progress import Progress

# Columns of `_Batch.rows`, after which come the best member's genes.
_ITERATIONS, _EVALUATIONS, _SECONDS, _CONVERGED, _FITNESS, _STEPS, _GENES = range(7)
_STEP_ROOM = 50_000
_CLOCK_TICK = 1 / 64
"""Seconds between the ticks of Windows' thread clock. Many trials fit in one."""


class Staircase(NamedTuple):
    """The best so far at iteration 0 and at each improvement. Trial t owns `offsets[t]` up to `offsets[t + 1]`."""

    offsets: Ints
    iteration: Ints
    evaluations: Ints
    best: Floats
    """NaN at iteration 0 if no member was lawful."""


class Trials(NamedTuple):
    """A row a seed, each just as `run` gives it. After a cancel, only the trials that had finished."""

    iterations: Ints
    evaluations: Ints
    seconds: Floats
    """CPU time of the thread that ran the trial."""
    converged: NDArray[np.bool_]
    """Otherwise it reached the iteration limit."""
    objective: Floats
    """Net MW, or the release in load mode. NaN where no lawful dispatch was found, as are its flows and release."""
    flows: Floats
    release: Floats
    staircase: Staircase


class _Batch(NamedTuple):
    seeds: Ints
    rows: Floats
    steps: Floats


def run_trials(
    problem: Problem, settings: SearchSettings, seeds: Sequence[int], progress: Progress | None = None
) -> Trials:
    method, (search, init) = METHODS[settings.algorithm], new_search(problem, settings, progress)
    own_state = method.new_state(settings, search)
    kernels = fixed_address(start, search, init, 0), fixed_address(method.evolve, search, own_state)
    waiting, rows = np.array(seeds, np.int64), np.zeros((len(seeds), _GENES + problem.genes))
    room, steps, done = np.empty((_STEP_ROOM + settings.iteration_limit + 1, 3)), [np.empty((0, 3))], 0
    _repeat(search, init, own_state, kernels, _Batch(waiting[:0], rows, room))
    while done < len(waiting) and not search.tracker.stop_flag[0]:
        # Where compiled code has no clock for its thread, trials are timed from here, one at a time.
        batch = _Batch(waiting[done : None if HAS_THREAD_CLOCK else done + 1], rows[done:], room)
        started = time.perf_counter(), time.thread_time()
        finished, used = _repeat(search, init, own_state, kernels, batch)
        if not HAS_THREAD_CLOCK:
            rows[done, _SECONDS] = _seconds_since(*started)
        steps.append(room[:used].copy())
        done += finished
    return _trials_of(problem, rows[:done], np.concatenate(steps))


def _seconds_since(wall: float, cpu: float) -> float:
    """CPU time where its clock is coarse: the lesser of two upper bounds, the time elapsed and CPU time + 1 tick."""
    return min(time.perf_counter() - wall, time.thread_time() - cpu + _CLOCK_TICK)


def _trials_of(problem: Problem, rows: Floats, steps: Floats) -> Trials:
    objective = problem.sign * rows[:, _FITNESS]
    found = np.where(np.isnan(objective), np.nan, 1.0)
    offsets = np.append(0, rows[:, _STEPS].cumsum()).astype(np.int64)
    return Trials(
        iterations=rows[:, _ITERATIONS].astype(np.int64),
        evaluations=rows[:, _EVALUATIONS].astype(np.int64),
        seconds=rows[:, _SECONDS],
        converged=rows[:, _CONVERGED] > 0,
        objective=objective,
        flows=rows[:, _GENES : _GENES + problem.units] * found[:, None],
        release=objective if problem.load_mode else problem.instance.target * found,
        staircase=Staircase(
            offsets, steps[:, 0].astype(np.int64), steps[:, 1].astype(np.int64), problem.sign * steps[:, 2]
        ),
    )


@inner
def _record_trial(tracker: Tracker, row: Floats, steps: Floats, used: int) -> int:
    """Write down a finished trial, and return how many steps are then used."""
    counts, best, log, first = tracker.counts, tracker.best, tracker.log, used
    for iteration in range(counts[ITERATION] + 1):
        value = log[iteration, BEST]
        if (iteration == 0) or (value == value and value != log[iteration - 1, BEST]):
            steps[used, 0], steps[used, 1], steps[used, 2] = iteration, log[iteration, EVALUATED], value
            used += 1
    row[_ITERATIONS], row[_EVALUATIONS], row[_CONVERGED] = counts[ITERATION], counts[EVALUATIONS], counts[CONVERGED]
    row[_FITNESS], row[_STEPS] = best[FITNESS, 0] if best[MERIT, 0] > INFEASIBLE else np.nan, used - first
    for gene in range(len(row) - _GENES):
        row[_GENES + gene] = best[gene, 0]
    return used


@lean_kernel
def _repeat(
    search: Search, init: Initialisation, own_state: Any, kernels: tuple[int, int], batch: _Batch
) -> tuple[int, int]:
    """Run trials while there is room for their steps. Returns how many finished, and how many steps they took."""
    tracker, finished, used = search.tracker, 0, 0
    while (finished < len(batch.seeds)) & (used <= _STEP_ROOM):
        started = thread_seconds()
        call(kernels[0], (search, init, batch.seeds[finished]))
        tracker.counts[PAUSE_AT] = tracker.limit
        call(kernels[1], (search, own_state))
        if tracker.stop_flag[0]:
            break
        batch.rows[finished, _SECONDS] = thread_seconds() - started
        used = _record_trial(tracker, batch.rows[finished], batch.steps, used)
        finished += 1
    return finished, used
