"""What every search does alike: start, evaluate, remember the best, keep a log, and stop.

An algorithm's kernel is a loop `while goes_on(search)` that ends each pass with `close_iteration`. All state
lives in arrays, so a kernel can pause after any iteration and go on later as if it had not.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from core.compiled import inlined, inner
from core.evolution.chance import Stream, stream_of
from core.evolution.linking import call, lean_kernel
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
from core.evolution.problem import Problem, Scratch, Site
from core.evolution.sampling import unit_sample
from core.evolution.settings import Init, SearchSettings, Zones
from core.evolution.stopping import BEST, EVALUATED, LOG_COLUMNS, MEASURE, take_measures
from core.model.answer import Floats, Ints

# Entries of `Course.counts`.
ITERATION, EVALUATIONS, PAUSE_AT, CONVERGED = range(4)


class Judge(NamedTuple):
    """All that it takes to score points."""

    scorer: int
    site: Site
    scratch: Scratch


class Course(NamedTuple):
    """How far a search has come, and when it ends."""

    counts: Ints
    best: Floats
    """A table of one member: the best ever evaluated."""
    log: Floats
    spare: Floats
    """Room for two numbers a member."""
    stop_flag: Ints
    rule: int
    tolerance: float
    limit: int


class Search(NamedTuple):
    population: Floats
    box: Floats
    stream: Stream
    judge: Judge
    course: Course


class Method(NamedTuple):
    """An algorithm, as the driver knows it."""

    equip: Callable[[Any, Search], Any]
    """From its settings and a search with its first population: the algorithm's own parameters and arrays."""
    evolve: Callable[[Search, Any], None]
    """The kernel."""
    moves: Callable[[Search, Any, Floats], Any]
    """What happened to each member in the last iteration, read from those arrays and the population before it."""


def begin(problem: Problem, settings: SearchSettings, stop_flag: Ints) -> Search:
    """A search with its first population evaluated. That depends on the seed, but not on the algorithm."""
    count, limit, stream = settings.population, settings.iteration_limit, stream_of(settings.seed)
    best = empty_members(problem.genes, 1)
    best[MERIT] = -math.inf
    log = np.empty((limit + 1, LOG_COLUMNS))
    course = Course(
        np.zeros(4, np.int64), best, log, np.empty(2 * count), stop_flag, settings.stop.code, settings.tolerance, limit
    )
    scratch = problem.scratch(settings.batch_size, to_edge=settings.zones is Zones.EDGE)
    judge = Judge(problem.address, problem.site, scratch)
    search = Search(empty_members(problem.genes, count), problem.box, stream, judge, course)
    points = first_points(problem, settings, stream)
    score(search, points, search.population)
    if settings.init is Init.OBL:
        mirrored = np.empty_like(search.population)
        score(search, problem.box.sum(0)[:, None] - points, mirrored)
        _keep_best(search.population, mirrored, np.empty(count, np.int64), course.spare)
    _open_log(course, search.population)
    return search


def first_points(problem: Problem, settings: SearchSettings, stream: Stream) -> Floats:
    low, high = problem.box[:, :, None]
    return low + (high - low) * unit_sample(settings.init, stream, problem.genes, settings.population)


@inner
def _hold_in(box: Floats, points: Floats, count: int) -> None:
    for gene in range(len(points)):
        low, high = box[0, gene], box[1, gene]
        for member in range(count):
            points[gene, member] = clamp(points[gene, member], low, high)


@inner
def _remember_best(best: Floats, members: Floats, count: int) -> None:
    better = 0
    for member in range(count):
        better += members[MERIT, member] > best[MERIT, 0]
    if better:
        copy_member(members, fittest(members, count), best, 0)


@inlined
def evaluate(search: Search, points: Floats, members: Floats, count: int, slack: float) -> None:
    """Clamp the first `count` points to the box, and write them to `members`, repaired and scored.

    With a `slack` above 0, the balance is not repaired but may be missed by that share. No such point is an answer.
    """
    judge, balance = search.judge, slack == 0
    _hold_in(search.box, points, count)
    call(judge.scorer, (judge.site, judge.scratch, points, members, count, balance))
    grade(members, count, slack)
    search.course.counts[EVALUATIONS] += count
    if balance:
        _remember_best(search.course.best, members, count)


@inlined
def goes_on(course: Course) -> bool:
    counts = course.counts
    return (counts[ITERATION] < counts[PAUSE_AT]) & (counts[CONVERGED] == 0) & (course.stop_flag[0] == 0)


@inlined
def share_used(course: Course) -> float:
    """t / T: the share of the iteration limit that is used."""
    return course.counts[ITERATION] / course.limit


@inner
def close_iteration(course: Course, population: Floats) -> None:
    """Log the iteration and apply the stopping rule, which needs a feasible member and a lawful best."""
    course.counts[ITERATION] += 1
    iteration, log, best = course.counts[ITERATION], course.log, course.best[MERIT, 0]
    log[iteration, EVALUATED] = course.counts[EVALUATIONS]
    log[iteration, BEST] = best if best > INFEASIBLE else math.nan
    take_measures(course.rule, population, log, iteration, course.spare)
    if (log[iteration, MEASURE] < course.tolerance) & (best > INFEASIBLE) & (iteration > 0):
        course.counts[CONVERGED] = population[MERIT, fittest(population, population.shape[1])] > INFEASIBLE


@lean_kernel
def score(search: Search, points: Floats, members: Floats) -> None:
    """`evaluate`, for Python to call."""
    evaluate(search, points, members, points.shape[1], 0.0)


@lean_kernel
def _open_log(course: Course, population: Floats) -> None:
    course.counts[ITERATION] = -1
    close_iteration(course, population)


@lean_kernel
def _keep_best(held: Floats, rivals: Floats, places: Ints, spare: Floats) -> None:
    keep_best(held, rivals, places, spare)
