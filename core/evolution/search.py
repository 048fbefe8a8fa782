"""The way in: conditions and settings to an answer."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

import numpy as np

from core.evolution.driver import CONVERGED, EVALUATIONS, ITERATION, PAUSE_AT, Method, Search, new_search, start
from core.evolution.load import load_problem
from core.evolution.members import FITNESS, INFEASIBLE, MERIT
from core.evolution.penstock_scoring import penstock_problem
from core.evolution.problem import Problem
from core.evolution.release import release_problem
from core.evolution.settings import SearchSettings
from core.evolution.stopping import BEST, EVALUATED, MEAN, SPREAD
from core.model.algorithms import SEARCHES, Algorithm
from core.model.answer import Answer, Dispatch, StoppedBy, Trace
from core.model.conditions import Conditions
from core.model.progress import Progress
from core.physics.ratings import rated_powers

METHODS: dict[Algorithm, Method] = {algorithm: import_module(algorithm.module).METHOD for algorithm in SEARCHES}

# A kernel pauses to report progress after about this many genes: some hundredths of a second.
_GENES_PER_REPORT = 2_000_000
_loaded: set[object] = set()


def search(conditions: Conditions, settings: SearchSettings, progress: Progress | None = None) -> Answer:
    return run(prepare(conditions), settings, progress)


def prepare(conditions: Conditions) -> Problem:
    """The part of a search that no seed or setting changes."""
    if conditions.adjusted_plant.shares_head:
        problem = penstock_problem(conditions)
    else:
        problem = load_problem(conditions) if conditions.load_mode else release_problem(conditions)
    return replace(problem, rated_mw=sum(rated_powers(conditions.adjusted_plant)))


def run(
    problem: Problem,
    settings: SearchSettings,
    progress: Progress | None = None,
    clock: Callable[[], float] = time.perf_counter,
) -> Answer:
    """One trial. With `time.thread_time` as the clock, `seconds` is this trial's own CPU time."""
    load_kernels(problem, settings)
    started = clock()
    state = evolved(problem, settings, progress)
    return answer_of(problem, state, clock() - started)


def load_kernels(problem: Problem, settings: SearchSettings) -> None:
    """Compile or load all that a trial will call, so that its time is the search's alone."""
    needs = (settings.algorithm, settings.init, problem.shares_head)
    if problem.address and needs not in _loaded:
        evolved(problem, settings.replace(max_iterations=1))
        _loaded.add(needs)


def evolved(
    problem: Problem, settings: SearchSettings, progress: Progress | None = None, method: Method | None = None
) -> Search:
    """A search, taken to its end. `method` takes the place of the algorithm's usual one."""
    method = method or METHODS[settings.algorithm]
    state, init = new_search(problem, settings, progress)
    start(state, init, settings.seed)
    own_state, counts, limit = method.new_state(settings, state), state.tracker.counts, state.tracker.limit
    stride = max(_GENES_PER_REPORT // state.population.size, 1)
    while stopped_by(state) is None:
        counts[PAUSE_AT] = min(counts[ITERATION] + stride, limit)
        method.evolve(state, own_state)
        if progress:
            progress.report(1.0 if counts[CONVERGED] else float(counts[ITERATION]) / limit, progress.note)
    return state


def stopped_by(state: Search) -> StoppedBy | None:
    tracker = state.tracker
    if tracker.counts[CONVERGED]:
        return "converged"
    if tracker.counts[ITERATION] == tracker.limit:
        return "iterations"
    return "cancelled" if tracker.stop_flag[0] else None


def answer_of(problem: Problem, state: Search, seconds: float) -> Answer:
    """A finished search's answer. On a teaching function, the dispatch's flows are the best point."""
    counts, best, sign = state.tracker.counts.tolist(), state.tracker.best[:, 0], problem.sign
    log = state.tracker.log[: counts[ITERATION] + 1]
    found = best[MERIT] > INFEASIBLE
    release = -float(best[FITNESS]) if problem.load_mode else problem.instance.target
    flows = best[: problem.units]
    return Answer(
        status="feasible" if found else "not_found",
        stopped_by=stopped_by(state) or "cancelled",
        dispatch=Dispatch(flows, release) if found else None,
        message=None
        if found
        else "This search found no dispatch within the rules. Another seed or a larger population may.",
        iterations=counts[ITERATION],
        evaluations=counts[EVALUATIONS],
        seconds=seconds,
        trace=Trace(
            log[:, EVALUATED].astype(np.int64), sign * log[:, BEST], sign * log[:, MEAN], log[:, SPREAD].copy()
        ),
    )
