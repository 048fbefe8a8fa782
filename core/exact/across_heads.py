"""The best dispatch when the release is itself unknown, so that the head depends on the answer.

Spatial branch and bound on the release. Each range of releases is bounded by a solve on an interval enclosure of its
heads (`core.physics.enclosure`), and is then ruled out, narrowed or halved. What such a solve finds is carried to the
head that its own release gives. A range too narrow to split stays in the bound, so it is never called infeasible.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from core.exact.effort import FULL_ACCURACY, Accuracy, Effort
from core.exact.incumbent import RangeQuery, best_dispatch
from core.exact.one_head import solve_at_head
from core.exact.query import LEAST_WATER, Found, Query, Window
from core.model.answer import PROOF_TOLERANCE
from core.physics.enclosure import enclose
from core.physics.heads import enclosing_head_range
from core.physics.tables import FULL_FLOW, HeadTables

FINE_GAP = 5e-7
COARSE_GAP = 0.95 * PROOF_TOLERANCE
_NODES_FOR_THE_FINE_GAP = 5_000

_WIDEST_HEAD_RANGE = 0.1
"""As a share of the head at no release. The enclosure of a wider range is too loose to be worth a solve."""
_NARROWEST = 1e-11
_ROUNDING = 1e-12
"""What is allowed for the rounding of a release, as a share of it."""


class RangeTables(NamedTuple):
    """The units across a range of heads, and by how much the tables' totals can be above the true ones."""

    tables: HeadTables
    leakage: float
    """From 0 up to this."""
    power: Window


class Range(NamedTuple):
    priority: float
    """Minus the most that the objective can reach within the range, since a heap gives its least first."""
    low: float
    high: float
    windows: tuple[Window, ...] = ()
    """With penstocks: the least and the most flow of each."""
    likely: tuple[float, ...] = ()
    """With penstocks: the units' flows in the last solution of this range or of the one that it came from."""


class RangeBound(NamedTuple):
    part: Range
    found: Found | None
    bound: float
    """On true power, or on the water that the enclosure counts."""
    leakage: float
    """The most by which that water can be above the true."""


def _beyond(cutoff: float, weight: float, window: Window) -> Window:
    """The part of a window in which a quantity with this weight in the objective passes the cutoff."""
    low, high = window
    return max(low, cutoff) if weight > 0 else low, min(high, -cutoff) if weight < 0 else high


class HeadSearch:
    def __init__(
        self, question: RangeQuery, effort: Effort, gap: float = FINE_GAP, *, first_only: bool = False
    ) -> None:
        self.question, self.effort, self.gap, self.first_only = question, effort, gap, first_only
        self.incumbent = best_dispatch(question, effort)
        self._settled: set[bytes] = set()
        self._failures = 0
        self._ruled_out = -math.inf
        """The highest cutoff so far. A polished dispatch may be a trifle worse than the one that set it."""
        self._unsettled = -math.inf
        """The most that the objective can reach in the ranges that were neither ruled out nor split."""

    def run(self, most_ranges: float = math.inf) -> float:
        """Search, and return a bound on the objective: -inf if no dispatch exists. The dispatch is `incumbent.best`."""
        waiting, opened, nodes_before = [self._whole()], 0, self.effort.nodes
        while waiting and -waiting[0].priority > self._cutoff():
            if (self.first_only and self.incumbent.best) or opened >= most_ranges or (opened and self.effort.spent):
                return max(-waiting[0].priority, self._unsettled)
            if self.effort.nodes - nodes_before >= _NODES_FOR_THE_FINE_GAP:
                self.gap = max(self.gap, COARSE_GAP)
            opened += 1
            for part in self._narrow(heapq.heappop(waiting)):
                heapq.heappush(waiting, part)
        return max(self._cutoff(), self._unsettled)

    def _cutoff(self) -> float:
        if self.incumbent.best:
            value = self.incumbent.value
            self._ruled_out = max(self._ruled_out, value + self.gap * max(abs(value), 1.0))
        return self._ruled_out

    def _whole(self) -> Range:
        return self._within(Range(-math.inf, 0.0, 0.0), *self.question.releases)

    def _within(self, part: Range, low: float, high: float) -> Range:
        """With other releases, which limit an objective of water."""
        weight = self.question.objective.water
        priority = max(part.priority, -max(weight * low, weight * high)) if weight else part.priority
        return Range(priority, low, high, part.windows, part.likely)

    def _halves(self, part: Range) -> list[Range]:
        middle = (part.low + part.high) / 2
        return [self._within(part, part.low, middle), self._within(part, middle, part.high)]

    def _heads(self, low: float, high: float) -> Window:
        return enclosing_head_range(self.question.fleet.plant, self.question.pool, low, high)

    def _enclose(self, least: float, most: float, most_flow: float) -> RangeTables:
        fleet = self.question.fleet
        if least == most:
            return RangeTables(self.incumbent.tables(most), 0.0, (0.0, 0.0))
        tables, least_full_flow, drift = enclose(fleet.arrays, least, most)
        leakage = float(fleet.rules.leak_shares @ (tables.units[:, FULL_FLOW] - least_full_flow))
        # A unit's true power is its table's plus between −down and +up for each unit of its flow.
        down, up = np.abs(drift * fleet.units["may_run"][:, None]).max(axis=0).tolist()
        return RangeTables(tables, leakage, (-up * most_flow, down * most_flow))

    def _bound(self, part: Range, heads: Window, power: Window) -> RangeBound | None:
        """None if the range is ruled out without a solve."""
        low, high, enclosure = part.low, part.high, self._enclose(*heads, part.high)
        water = (low - self.question.spill, high + enclosure.leakage)
        query = Query(self.question.objective, water, power, enclosure.power)
        # Any dispatch shows that the range must be split, which tells more than a proof would. So the gap starts at a
        # small share of the range's width, and widens without limit if the search goes on.
        fine_gap = max(0.003 * (high - low) / max(high, 1.0), FULL_ACCURACY.fine_gap)
        accuracy = Accuracy(fine_gap=fine_gap, proof_gap=1.0, polish_nodes=10_000)
        # A proof that drags on is given up, to be taken up again with the coarse gap.
        effort = self.effort.share(_NODES_FOR_THE_FINE_GAP) if self.gap < COARSE_GAP else self.effort
        found, bound = solve_at_head(self.question.fleet, enclosure.tables, query, accuracy, effort)
        if weight := self.question.objective.power:
            bound += -enclosure.power[0] if weight > 0 else enclosure.power[1]
        return RangeBound(part, found, bound, enclosure.leakage)

    def _narrow(self, whole: Range) -> list[Range]:
        """What is left of a range that could hold a better dispatch."""
        objective = self.question.objective
        low, high = _beyond(self._cutoff(), objective.water, (whole.low, whole.high))
        power, width = _beyond(self._cutoff(), objective.power, self.question.power), high - low
        least_head, most_head = heads = self._heads(low, high)
        if width < 0 or power[0] > power[1] or most_head == 0:
            return []
        part = self._within(whole, low, high)
        if most_head - least_head > _WIDEST_HEAD_RANGE * max(most_head, self.incumbent.head(0.0)):
            return self._halves(part)
        if (bounded := self._bound(part, heads, power)) is None or bounded.bound == -math.inf:
            return []
        part, found, bound, leakage = bounded
        if found is not None:
            self._follow(found, low, high)
        if objective.power:
            part = part._replace(priority=max(part.priority, -bound))
        elif objective.water > 0:
            high = min(high, (bound + self.question.spill) * (1 + _ROUNDING))
        else:
            low = max(low, (-bound - leakage) * (1 - _ROUNDING))
        low, high = _beyond(self._cutoff(), objective.water, (low, high))
        return self._split(self._within(part, low, high), width) if low <= high else []

    def _split(self, part: Range, width: float) -> list[Range]:
        """A range that was `width` wide before it was narrowed."""
        if width <= _NARROWEST * max(part.high, 1e-3 * self.question.releases[1]):
            self.incumbent.solve_at((part.low + part.high) / 2)
            return self._leave_unsettled(part)
        return self._halves(part) if part.high - part.low > width / 2 else [part]

    def _leave_unsettled(self, part: Range) -> list[Range]:
        self._unsettled = max(self._unsettled, -part.priority)
        return []

    def _follow(self, found: Found, low: float, high: float) -> None:
        """Try to make a true dispatch of one that was found on the enclosure of a range. No proof rests on this.

        1. Iterate it to its own head, unless its *pattern* of bands and edges has been already.
        2. If that gains nothing, try the same bands at the middle of the range.
        3. Where water is the objective: polish a new incumbent, or after repeated failures solve at a true head.
        """
        incumbent, objective, before = self.incumbent, self.question.objective, self.incumbent.value
        pattern = (np.floor(2 * found.positions) + np.ceil(2 * found.positions)).tobytes()
        release, failed = min(max(found.water, low), high), False
        # In a very narrow range the start is far better than it was, so a known pattern is tried again.
        fresh = pattern not in self._settled or high - low < self.gap * high / 10
        if fresh:
            failed = incumbent.settle(found, release) is None
            self._failures += failed
            # With power fixed, a failure may be due to this range's head alone, so the pattern stays open.
            if objective.power or not failed:
                self._settled.add(pattern)
        if incumbent.value == before and (fresh or objective != LEAST_WATER):
            # The rules may hold only at a head that takes more water than the dispatch needs. For a load, a known
            # pattern has already given its least water.
            incumbent.carry_to(found, (low + high) / 2)
        if objective.water and incumbent.best and incumbent.value > before:
            if not self.first_only:
                self._polish(incumbent.best.release)
        elif objective.water and failed and self._failures >= 4 and self._failures.bit_count() == 1:
            # Finds that keep failing live on the enclosure's allowances, so look without them.
            self._polish(release)
            for extra in (1e-4, 1e-3, 1e-2):
                if not incumbent.best:
                    incumbent.solve_at(min(release * (1 + extra), self.question.releases[1]))

    def _polish(self, release: float) -> None:
        # The bound across heads cannot be finer than the one at a single head.
        if (left := self.incumbent.polish(release)) > FINE_GAP / 10:
            self.gap = max(self.gap, min(left + 3e-5, COARSE_GAP))
