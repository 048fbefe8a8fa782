"""What every search does alike: start, evaluate, remember the best, keep a log, and stop.

An algorithm's kernel is a loop `while goes_on(tracker)` that ends each pass with `close_iteration`. All state
lives in arrays, so a kernel can pause after any iteration and go on later as if it had not.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from core.evolution.members import (
    INFEASIBLE,
    MERIT,
    clamp,
    copy_member,
    empty_members,
    fittest,
    grade,
    keep_best,
)
from core.evolution.problem import Instance, Problem
from core.evolution.random_numbers import Stream, reseed
from core.evolution.sampling import scatter, sequence_of
from core.evolution.scratch import Scratch
from core.evolution.settings import Init, Repair, SearchSettings, Zones
from core.evolution.stopping import BEST, EVALUATED, LOG_COLUMNS, MEASURE, take_measures
from core.jit.compiled import inlined, kernel, lean_kernel
from core.jit.linking import call, fixed_address, linked
from core.model.answer import Floats, Ints
from core.model.progress import Progress

# Entries of `Tracker.counts`. Whoever calls a kernel sets PAUSE_AT, to no more than `Tracker.limit`.
ITERATION, EVALUATIONS, PAUSE_AT, CONVERGED = range(4)


class Scoring(NamedTuple):
    """All that it takes to score points."""

    scorer: int
    instance: Instance
    scratch: Scratch


class Tracker(NamedTuple):
    """How far a search has come, and when it ends."""

    counts: Ints
    best: Floats
    """A table of one member: the best ever evaluated."""
    log: Floats
    spare: Floats
    """Room for two numbers a member, and no fewer than four more than there are members."""
    stop_flag: Ints
    rule: int
    tolerance: float
    limit: int


class Search(NamedTuple):
    population: Floats
    box: Floats
    stream: Stream
    scoring: Scoring
    tracker: Tracker
    clamper: int
    judge: int
    closer: int
    """Where `_clamp_to_box`, `_judge` and `_close_iteration` are."""


class Initialisation(NamedTuple):
    """How the first population is made."""

    sequence: Floats
    points: Floats
    """The first points, before repair."""
    opposer: int
    """Where `_oppose` is; 0 without opposition-based learning."""


class Method(NamedTuple):
    """An algorithm, as the driver knows it."""

    new_state: Callable[[Any, Search], Any]
    """From its settings: the algorithm's own parameters and arrays. The kernel resets those at iteration 0."""
    evolve: Callable[[Search, Any], None]
    """The kernel."""
    moves: Callable[[Search, Any, Floats], Any]
    """What happened to each member in the last iteration, read from those arrays and the population before it."""


def new_search(
    problem: Problem, settings: SearchSettings, progress: Progress | None = None
) -> tuple[Search, Initialisation]:
    """The arrays for any number of trials, one after another. Each begins with `start`."""
    genes, count, limit = problem.genes, settings.population, settings.iteration_limit
    tracker = Tracker(
        counts=np.zeros(4, np.int64),
        best=empty_members(genes, 1),
        log=np.empty((limit + 1, LOG_COLUMNS)),
        spare=np.empty(2 * count + 2),
        stop_flag=progress.stop_flag if progress else np.zeros(1, np.int64),
        rule=settings.stop.code,
        tolerance=settings.tolerance_at(problem.rated_mw),
        limit=limit,
    )
    scratch = problem.scratch(
        settings.batch_size, to_edge=settings.zones is Zones.EDGE, scales=settings.repair is Repair.SCALE
    )
    points = np.empty((genes, count))
    search = Search(
        empty_members(genes, count),
        problem.box,
        np.zeros(1, np.uint64),
        Scoring(problem.address, problem.instance, scratch),
        tracker,
        clamper=fixed_address(_clamp_to_box, problem.box, points, 1),
        judge=fixed_address(_judge, tracker.counts, tracker.best, points, 1, 0.0),
        closer=fixed_address(_close_iteration, tracker, points),
    )
    opposer = fixed_address(_oppose, search, points) if settings.init is Init.OBL else 0
    return search, Initialisation(sequence_of(settings.init, genes, count), points, opposer)


@lean_kernel
def start(search: Search, init: Initialisation, seed: int) -> None:
    """Make and evaluate the first population. It depends on the seed, but not on the algorithm."""
    counts, population = search.tracker.counts, search.population
    counts[ITERATION], counts[EVALUATIONS], counts[CONVERGED] = -1, 0, 0
    search.tracker.best[MERIT, 0] = -math.inf
    reseed(search.stream, seed)
    scatter(search.stream, init.sequence, search.box, init.points)
    evaluate(search, init.points, population, population.shape[1], 0.0)
    if init.opposer:
        call(init.opposer, (search, init.points))
    close_iteration(search)


@kernel
def _oppose(search: Search, points: Floats) -> None:
    """Rahnamayan, Tizhoosh and Salama (2008): keep the better half of the points and their mirror images."""
    count, mirrored, rivals = points.shape[1], np.empty(points.shape), np.empty(search.population.shape)
    for gene in range(len(points)):
        for member in range(count):
            mirrored[gene, member] = search.box[0, gene] + search.box[1, gene] - points[gene, member]
    evaluate(search, mirrored, rivals, count, 0.0)
    keep_best(search.population, rivals, np.empty(count, np.int64), search.tracker.spare)


@inlined
def evaluate(search: Search, points: Floats, members: Floats, count: int, slack: float) -> None:
    """Clamp the first `count` points to the box, and write them to `members`, repaired and scored.

    With a `slack` above 0, the balance is not repaired but may be missed by that share. No such point is an answer.
    """
    scoring, tracker, size = search.scoring, search.tracker, np.int64(count)
    call(search.clamper, (search.box, points, size))
    call(scoring.scorer, (scoring.instance, scoring.scratch, points, members, size, slack == 0))
    call(search.judge, (tracker.counts, tracker.best, members, size, float(slack)))


@linked
def _clamp_to_box(box: Floats, points: Floats, count: int) -> None:
    for gene in range(len(points)):
        low, high = box[0, gene], box[1, gene]
        for member in range(count):
            points[gene, member] = clamp(points[gene, member], low, high)


@linked
def _judge(counts: Ints, best: Floats, members: Floats, count: int, slack: float) -> None:
    """Grade and count members that have been scored, and remember the best ever."""
    grade(members, count, slack)
    counts[EVALUATIONS] += count
    better, to_beat = 0, best[MERIT, 0]
    for member in range(count):
        better += members[MERIT, member] > to_beat
    if (better > 0) & (slack == 0):
        copy_member(members, fittest(members, count), best, 0)


@inlined
def goes_on(tracker: Tracker) -> bool:
    counts = tracker.counts
    return (counts[ITERATION] < counts[PAUSE_AT]) & (counts[CONVERGED] == 0) & (tracker.stop_flag[0] == 0)


@inlined
def share_used(tracker: Tracker) -> float:
    """t / T: the share of the iteration limit that is used."""
    return tracker.counts[ITERATION] / tracker.limit


@inlined
def close_iteration(search: Search) -> None:
    """Log the iteration and apply the stopping rule, which needs a feasible member and a lawful best."""
    call(search.closer, (search.tracker, search.population))


@linked
def _close_iteration(tracker: Tracker, population: Floats) -> None:
    tracker.counts[ITERATION] += 1
    iteration, log, best = tracker.counts[ITERATION], tracker.log, tracker.best[MERIT, 0]
    log[iteration, EVALUATED] = tracker.counts[EVALUATIONS]
    log[iteration, BEST] = best if best > INFEASIBLE else math.nan
    take_measures(tracker.rule, population, log, iteration, tracker.spare)
    if (log[iteration, MEASURE] < tracker.tolerance) & (best > INFEASIBLE) & (iteration > 0):
        tracker.counts[CONVERGED] = population[MERIT, fittest(population, population.shape[1])] > INFEASIBLE
