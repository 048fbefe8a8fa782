"""A population as a table, and how its members are compared.

A member is a column. The rows are its genes and then its four scores, so that a loop over the members of
one row runs through adjacent memory and vectorises.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.compiled import inlined, inner
from core.evolution.chance import Picks, Stream, pick_distinct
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


@inner
def grade(members: Floats, count: int, slack: float) -> None:
    """Deb (2000): feasible beats infeasible, then more fitness, or else less violation. NaN comes last.

    An imbalance up to `slack` is no violation.
    """
    for member in range(count):
        fitness, excess = members[FITNESS, member], members[IMBALANCE, member] - slack
        violation = members[PENALTY, member] + (0.0 if excess < 0 else excess)
        merit = fitness if violation == 0 else INFEASIBLE + _MERIT_PER_VIOLATION * violation
        members[MERIT, member] = merit if (merit > WORST) & (fitness == fitness) else WORST


@inner
def fittest(members: Floats, count: int) -> int:
    """The first of the best."""
    leader, merit = 0, members[MERIT, 0]
    for member in range(count):
        if members[MERIT, member] > merit:
            leader, merit = member, members[MERIT, member]
    return leader


@inner
def hold_tournaments(stream: Stream, members: Floats, entrants: Picks, winners: Picks) -> None:
    """Each winner is the best of a column of different random entrants."""
    pick_distinct(stream, entrants, 0, members.shape[1])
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


@inner
def keep_no_worse(held: Floats, rivals: Floats, won: Floats) -> None:
    """Each rival takes the place of the member in its own column, unless it is worse."""
    for member in range(len(won)):
        won[member] = rivals[MERIT, member] >= held[MERIT, member]
    for row in range(len(held)):
        for member in range(len(won)):
            rival, holder = rivals[row, member], held[row, member]
            held[row, member] = rival if won[member] else holder


@inner
def cut_off(merits: Floats, count: int, wanted: int) -> tuple[float, int]:
    """The merit of the last of the `wanted` best, and how many with just that merit are among them.

    Hoare's selection, with no branch on the data in its loops. It overwrites `merits`.
    """
    while True:
        pivot, above, below = merits[count >> 1], 0, 0
        for index in range(count):
            above += merits[index] > pivot
            below += merits[index] < pivot
        if above < wanted <= count - below:
            return pivot, wanted - above
        side = 1.0 if wanted <= above else -1.0
        wanted -= 0 if wanted <= above else count - below
        kept = 0
        for index in range(count):
            merit = merits[index]
            merits[np.uint64(kept)] = merit
            kept += side * merit > side * pivot
        count = kept


@inner
def keep_best(held: Floats, rivals: Floats, places: Ints, spare: Floats) -> None:
    """Keep the best of both, the held first among equals. `places` says where each rival went, or -1."""
    count = held.shape[1]
    for member in range(count):
        spare[member], spare[count + member] = held[MERIT, member], rivals[MERIT, member]
    least, ties = cut_off(spare, 2 * count, count)
    vacancies = 0
    for member in range(count):
        tied = (held[MERIT, member] == least) & (ties > 0)
        ties -= tied
        spare[vacancies] = member
        vacancies += 1 - (tied | (held[MERIT, member] > least))
    for rival in range(count):
        tied = (rivals[MERIT, rival] == least) & (ties > 0)
        ties -= tied
        places[rival] = -1
        if tied | (rivals[MERIT, rival] > least):
            vacancies -= 1
            places[rival] = spare[vacancies]
            copy_member(rivals, rival, held, places[rival])
