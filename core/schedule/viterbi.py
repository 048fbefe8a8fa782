"""The best path through each step's candidate commitments, by forward dynamic programming (Viterbi, 1967).

With g_t(x) a step's gain and c(x', x) the cost of the starts and stops between two commitments,

    F_t(x) = g_t(x) + max over x' of [F_t-1(x') - c(x', x)]

Without minimum times this is exact, and so a bound on any schedule. With them, each x carries the times at which its
best path frees the units, and may be left only as those allow. That path is lawful, but need not be the best.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.jit.compiled import inlined, inner, kernel
from core.model.answer import Floats, Ints

Counts = NDArray[np.int8]
"""How many units run, with a column for each unit or for each cluster of units."""


class Trellis(NamedTuple):
    """Candidate k of step t is `base[t] ^ changes[k]`."""

    base: Counts
    changes: Counts
    gains: Floats
    """A row a step, and a column a candidate. Minus infinity rules it out."""


class Switches(NamedTuple):
    """By column."""

    start_cost: Floats
    stop_cost: Floats
    least_before: Ints
    most_before: Ints
    """The first step may have any count between these two at no cost."""
    up: Ints
    down: Ints
    out: NDArray[np.bool_]
    """By step too: an outage lets a unit stop early."""


@inlined
def _first_cost(switches: Switches, counts: Counts) -> float:
    cost = 0.0
    for column in range(len(counts)):
        cost += switches.start_cost[column] * max(counts[column] - switches.most_before[column], 0)
        cost += switches.stop_cost[column] * max(switches.least_before[column] - counts[column], 0)
    return cost


@inlined
def _cost(switches: Switches, earlier: Counts, later: Counts) -> float:
    cost = 0.0
    for column in range(len(later)):
        change = later[column] - earlier[column]
        cost += max(switches.start_cost[column] * change, -switches.stop_cost[column] * change)
    return cost


@inner
def _is_early(switches: Switches, step: int, earlier: Counts, later: Counts, free_at: Ints) -> bool:
    early = False
    for column in range(len(later)):
        early |= (earlier[column] != later[column]) & (free_at[column] > step) & (not switches.out[step, column])
    return early


@kernel
def best_path(trellis: Trellis, switches: Switches, stop_flag: Ints) -> tuple[Ints, float]:
    """Each step's candidate, and the path's gain less its costs. That is -inf without a path, and inf on Cancel."""
    (steps, count), columns = trellis.gains.shape, trellis.base.shape[1]
    came_from, path = np.empty((steps, count), np.int16), np.zeros(steps, np.int64)
    # Each of these three holds the step in hand and the one before it, by turns.
    values, counts = np.empty((2, count)), np.empty((2, count, columns), np.int8)
    free_at = np.zeros((2, count, columns), np.int64)
    for step in range(steps):
        if stop_flag[0]:
            return path, math.inf
        now, before = step % 2, 1 - step % 2
        # Costs are never negative, so the search for x' can end at the first that is too low without them.
        by_value = np.argsort(-values[before], kind="mergesort") if step else path[:0]
        for at in range(count):
            values[now, at], here = -math.inf, counts[now, at]
            if trellis.gains[step, at] == -math.inf:
                continue
            for column in range(columns):
                here[column] = trellis.base[step, column] ^ trellis.changes[at, column]
            best, source = -math.inf if step else -_first_cost(switches, here), 0
            for other in by_value:
                if not values[before, other] > best:
                    break
                value = values[before, other] - _cost(switches, counts[before, other], here)
                if value > best and not _is_early(switches, step, counts[before, other], here, free_at[before, other]):
                    best, source = value, other
            values[now, at], came_from[step, at] = best + trellis.gains[step, at], source
            for column in range(columns):
                if step:
                    switched, held = counts[before, source, column] != here[column], free_at[before, source, column]
                else:
                    switched, held = (
                        not switches.least_before[column] <= here[column] <= switches.most_before[column],
                        0,
                    )
                least = switches.up[column] if here[column] else switches.down[column]
                free_at[now, at, column] = step + least if switched else held
    path[-1] = values[(steps - 1) % 2].argmax()
    for step in range(steps - 1, 0, -1):
        path[step - 1] = came_from[step, path[step]]
    return path, values[(steps - 1) % 2, path[-1]]
