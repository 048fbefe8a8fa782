"""A population as a table, and how its members are compared.

A member is a column. The rows are its genes and then its four scores, so that a loop over the members of
one row runs through adjacent memory and vectorises.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.evolution.random_numbers import Picks, pick_distinct
from core.jit.compiled import inlined, spliced
from core.jit.vectors import replaced, vectorised
from core.model.answer import Floats, Ints

Flags = NDArray[np.bool_]

SCORES = 4
FITNESS = -4
"""The objective, turned so that more is better."""
PENALTY = -3
"""For rough zones and operating rules; 0 if none is broken."""
IMBALANCE = -2
"""The share by which the release or the load is missed."""
MERIT = -1
"""Deb's rules as one number: the fitness of a feasible member, and far below any fitness for the others."""

INFEASIBLE = -1e100
"""Feasible members have a merit above this."""
WORST = -1e300
_MERIT_PER_VIOLATION = -1e200


class Scored(NamedTuple):
    """Members for people to read: a row each."""

    points: Floats
    fitness: Floats
    penalty: Floats
    """All violation, imbalance included; 0 for a lawful member."""


def scored(members: Floats) -> Scored:
    return Scored(members[:-SCORES].T.copy(), members[FITNESS].copy(), members[PENALTY] + members[IMBALANCE])


def empty_members(genes: int, count: int) -> Floats:
    return np.zeros((genes + SCORES, count))


@inlined
def clamp(value: float, low: float, high: float) -> float:
    """NaN becomes `low`."""
    value = value if value > low else low
    return value if value < high else high


@spliced
def grade(members: Floats, count: int, slack: float) -> None:
    """Deb (2000): feasible beats infeasible, then more fitness, or else less violation. NaN comes last.

    An imbalance up to `slack` is no violation.
    """
    for member in range(count):
        fitness, excess = members[FITNESS, member], members[IMBALANCE, member] - slack
        violation = members[PENALTY, member] + (0.0 if excess < 0 else excess)
        merit = fitness if violation == 0 else INFEASIBLE + _MERIT_PER_VIOLATION * violation
        members[MERIT, member] = merit if (merit > WORST) & (fitness == fitness) else WORST


@vectorised
def fittest(members: Floats, count: int) -> int:
    """The first of the best."""
    leader, merit = 0, members[MERIT, 0]
    for member in range(count):
        if members[MERIT, member] > merit:
            leader, merit = member, members[MERIT, member]
    return leader


@vectorised
def hold_tournaments(randoms: Floats, members: Floats, entrants: Picks, winners: Picks) -> None:
    """Each winner is the best of a column of different entrants, picked by as many rows of uniform numbers."""
    pick_distinct(randoms, entrants, 0, members.shape[1])
    for contest in range(len(winners)):
        winner = entrants[0, contest]
        for row in range(1, len(entrants)):
            rival = entrants[row, contest]
            winner = rival if members[MERIT, rival] > members[MERIT, winner] else winner
        winners[contest] = winner


@inlined
def copy_member(source: Floats, member: int, target: Floats, place: int) -> None:
    for row in range(len(source)):
        target[row, place] = source[row, member]


@vectorised
def take_winners(held: Floats, rivals: Floats, won: Floats) -> None:
    """Copy the rivals' columns in which `won` is 1."""
    for row in range(len(held)):
        for member in range(len(won)):
            held[row, member] = replaced(held[row, member], rivals[row, member], won[member] > 0)


@spliced
def keep_no_worse(held: Floats, rivals: Floats, won: Floats) -> None:
    """Each rival takes the place of the member in its own column, unless it is worse."""
    for member in range(len(won)):
        won[member] = 1.0 if rivals[MERIT, member] >= held[MERIT, member] else 0.0
    take_winners(held, rivals, won)


@vectorised
def cut_off(merits: Floats, count: int, wanted: int) -> float:
    """The merit of the last of the `wanted` best.

    Hoare's selection, with no branch on the data in its loops. It overwrites `merits`.
    """
    while True:
        pivot, above, below = merits[count >> 1], 0, 0
        for index in range(count):
            above += merits[index] > pivot
            below += merits[index] < pivot
        if above < wanted <= count - below:
            return pivot
        kept = 0
        if wanted <= above:
            for index in range(count):
                merits[np.uint64(kept)] = merit = merits[index]
                kept += merit > pivot
        else:
            wanted -= count - below
            for index in range(count):
                merits[np.uint64(kept)] = merit = merits[index]
                kept += merit < pivot
        count = kept


@vectorised
def keep_best(held: Floats, rivals: Floats, places: Ints, spare: Floats) -> None:
    """Keep the best of both, the held first among equals. `places` says where each rival went, or -1."""
    count, worst = held.shape[1], held[MERIT, 0]
    for member in range(count):
        spare[member] = merit = held[MERIT, member]
        worst = merit if merit < worst else worst
    # Most rivals beat no one, and need not be ranked.
    ranked = count
    for member in range(count):
        spare[np.uint64(ranked)] = rivals[MERIT, member]
        ranked += rivals[MERIT, member] > worst
    least, vacancies, entrants, left, entered = cut_off(spare, ranked, count), spare[:count], spare[count:], 0, 0
    for member in range(count):
        vacancies[np.uint64(left)] = entrants[np.uint64(entered)] = member
        left += held[MERIT, member] < least
        entered += rivals[MERIT, member] > least
        places[member] = -1
    # Members with just the least merit make up the difference, on whichever side is short.
    tied = 0
    while left != entered:
        if (left < entered) & (held[MERIT, tied] == least):
            vacancies[left], left = tied, left + 1
        elif (entered < left) & (rivals[MERIT, tied] == least):
            entrants[entered], entered = tied, entered + 1
        tied += 1
    for turn in range(entered):
        rival, place = np.uint64(entrants[turn]), np.uint64(vacancies[turn])
        places[rival] = place
        for row in range(len(held)):
            held[row, place] = rivals[row, rival]
