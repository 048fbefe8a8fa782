"""Dispatches that are lawful at the head which their own release gives."""

import math
from typing import NamedTuple

import numpy as np

from core.exact.effort import FULL_ACCURACY, Effort
from core.exact.fleet import Fleet
from core.exact.one_head import carry_over, solve_at_head
from core.exact.query import ANYTHING, Found, Objective, Query, Window
from core.model.answer import Floats, Ints
from core.physics.arrays import PENSTOCKS
from core.physics.outcome import losses_of
from core.physics.tables import NO_LOSSES, HeadTables, tabulate

_NODES_PER_SOLVE = 2_000
_KEPT_TABLES = 64
_ALIKE = 5e-3


class RangeQuery(NamedTuple):
    """Maximise `objective`, in which water means the whole release, over a window of releases."""

    fleet: Fleet
    pool: float
    objective: Objective
    releases: Window
    power: Window = ANYTHING
    spill: float = 0.0
    """The most that the outlet may pass."""


class AtOwnHead(NamedTuple):
    found: Found
    release: float


class BestDispatch:
    """Makes true dispatches for a question, and keeps the best."""

    def __init__(self, question: RangeQuery, effort: Effort) -> None:
        self.question, self.effort = question, effort
        self.best: AtOwnHead | None = None
        self.value = -math.inf
        self._tables: dict[float, HeadTables] = {}
        self._heads: dict[float, float] = {}

    def head(self, release: float) -> float:
        if release not in self._heads:
            self._heads[release] = self.question.fleet.head(self.question.pool, release)
        return self._heads[release]

    def tables(self, head: float) -> HeadTables:
        if head not in self._tables:
            if len(self._tables) == _KEPT_TABLES:
                self._tables.clear()
            self._tables[head] = tabulate(self.question.fleet.arrays, head, NO_LOSSES)
        return self._tables[head]

    def offer(self, found: Found | None, release: float, slack: float = 0.0) -> None:
        """Keep a dispatch if it is better than the best, or worse by less than the share `slack`."""
        if found is not None and self.head(release) > 0:
            value = self.question.objective.water * release + self.question.objective.power * found.power
            if value + slack * abs(value) > self.value:
                self.best, self.value = AtOwnHead(found, release), value

    def _query(self, low: float, high: float) -> Query:
        return Query(self.question.objective, (low - self.question.spill, high), self.question.power)

    def carry_to(self, start: Found, release: float) -> None:
        """Try these units' bands at just this release."""
        tables = self.tables(self.head(release))
        self.offer(carry_over(self.question.fleet, tables, self._query(release, release), start), release)

    def solve_at(self, release: float) -> None:
        """Try any dispatch at just this release."""
        tables, query, effort = self.tables(self.head(release)), self._query(release, release), self.effort
        self.offer(
            solve_at_head(self.question.fleet, tables, query, FULL_ACCURACY, effort.share(_NODES_PER_SOLVE)).best,
            release,
        )

    def settle(self, start: Found, release: float, slack: float = 0.0) -> float | None:
        """Find, by the secant method, the release that these units take at that release's own head."""
        fleet, _, objective, (least, most), _, spill = self.question
        previous, release = None, min(max(release, least), most)
        for _ in range(20):
            found = carry_over(fleet, self.tables(self.head(release)), self._query(least, most), start)
            if found is None:
                return None
            taken = min(max(found.water + (spill if objective.water > 0 else 0.0), least), most)
            step = excess = taken - release
            if abs(excess) <= 1e-12 * release:
                # Not `taken`: a band that is a single flow may be gone at a head that differs only by rounding.
                self.offer(found, release, slack)
                return release
            if previous is not None and previous[1] != excess:
                step *= (release - previous[0]) / (previous[1] - excess)
            previous, release = (release, excess), min(max(release + step, least), most)
        return None

    def polish(self, release: float) -> float:
        """Solve finely at a release's head, then at the head of what that gives, until it no longer moves.

        For an objective of least or most water. Returns the widest gap that those solves left.
        """
        question, widest = self.question, 0.0
        for margin in (0.0, 1e-5, 1e-4, 1e-3, 1e-2):
            tables, query, size = self.tables(self.head(release)), self._query(*question.releases), max(release, 1.0)
            found, bound = solve_at_head(
                question.fleet, tables, query, FULL_ACCURACY, self.effort.share(_NODES_PER_SOLVE)
            )
            if found is None:
                break
            widest = max(widest, (bound - question.objective.water * found.water) / size)
            taken = self.settle(found, release, slack=2 * FULL_ACCURACY.fine_gap)
            if taken is not None and abs(taken - release) <= max(1e-7, widest) * size:
                break
            # A rule that is only just met may break at the true head. Solving at a slightly lower one leaves it slack.
            release = max(found.water * (1 + margin), question.releases[0]) if taken is None else taken
        return widest


class BestBehindPenstocks(BestDispatch):
    """Its dispatches are lawful at their own losses too. It has no use for `solve_at` and `polish`, which know none."""

    def carry_to(self, start: Found, release: float) -> None:
        self._iterate(start, release, (release, release), 0.0)

    def settle(self, start: Found, release: float, slack: float = 0.0) -> float | None:
        return self._iterate(start, release, self.question.releases, slack)

    def tidy(self, places: Ints) -> None:
        """Take the simplest dispatch that is as good as the best, once units that may change places have done so."""
        assert self.best is not None
        found, release = self.best
        found = found._replace(flows=found.flows[places], positions=found.positions[places])
        self.best = AtOwnHead(found, release)
        # Like units on like penstocks, which `tidy` cannot see, may differ by no more than the search's accuracy.
        curves, flows = self.question.fleet.arrays.units[:, :PENSTOCKS], found.flows
        alike = (curves[:, None] == curves).all(axis=2) & np.isclose(flows[:, None], flows, rtol=_ALIKE, atol=0)
        if not np.array_equal(shared := alike @ flows / alike.sum(axis=1), flows):
            self.settle(found._replace(flows=shared), release, slack=1e-12)
        found, release = self.best
        tables, query = self._tables_at(found.flows, release), self._query(release, release)
        if (tidier := carry_over(self.question.fleet, tables, query, found, tidy=True)) is not None:
            self.settle(tidier, release, slack=FULL_ACCURACY.fine_gap)

    def _tables_at(self, flows: Floats, release: float) -> HeadTables:
        arrays = self.question.fleet.arrays
        return tabulate(arrays, self.head(release), losses_of(arrays, flows))

    def _iterate(self, start: Found, release: float, releases: Window, slack: float) -> float | None:
        """Carry a dispatch to the head and losses of the last, until nothing moves.

        This is x = G(x) in the flows and the release, with Anderson acceleration of depth 1: the secant method.
        """
        question, (least, most), found = self.question, releases, start
        query, spill = self._query(least, most), question.spill if question.objective.water > 0 else 0.0
        guess, previous = np.append(start.flows, min(max(release, least), most)), None
        for _ in range(30):
            # Past a penstock's peak, more water gives less power, so aiming at a power again and again would run away.
            release, hoped = min(max(float(guess[-1]), least), most), start.power if previous is None else math.nan
            carried = carry_over(question.fleet, self._tables_at(guess[:-1], release), query, found, hoped)
            if carried is None:
                return None
            found, image = carried, np.append(carried.flows, min(max(carried.water + spill, least), most))
            excess = image - guess
            if np.abs(excess).max() <= 1e-11 * found.water:
                self.offer(found, release, slack)
                return release
            guess = image
            if previous is not None and (change := excess - previous[1]).any():
                guess = image - (excess @ change) / (change @ change) * (image - previous[0])
            previous = (image, excess)
        return None


def best_dispatch(question: RangeQuery, effort: Effort) -> BestDispatch:
    return (BestBehindPenstocks if question.fleet.plant.shares_head else BestDispatch)(question, effort)
