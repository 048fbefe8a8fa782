"""The best dispatch when the release is itself unknown, so that the head depends on the answer.

Ranges of release are ruled out by a solve on their envelope. What such a solve finds instead is carried to the
head that its own release gives.
"""

import heapq
import math
from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np

from core.exact.drift import Envelope, envelope_of
from core.exact.effort import POLISHED, Accuracy, Effort
from core.exact.fleet import landmarks_of
from core.exact.one_head import LEAST_WATER, Ask, Found, Verdict, Window, solve_at_head
from core.exact.settling import Question, Settler
from core.model.answer import PROOF_TOLERANCE

FINE_GAP = 5e-7
COARSE_GAP = 0.95 * PROOF_TOLERANCE
_NODES_FOR_THE_FINE_GAP = 5_000

_WIDEST_HEAD_RANGE = 0.1
"""As a share of the head at no release. A wider range is split before anything is inferred from its samples."""
_STRAIGHT_HEAD_RANGE = 0.005
"""Within this share, the range's middle needs no sample."""
_MOST_SAMPLES = 8
_NARROWEST = 1e-10


class _Range(NamedTuple):
    priority: float
    """Minus the most that the aim can reach within the range, since a heap gives its least first."""
    low: float
    high: float


def _beyond(cutoff: float, weight: float, window: Window) -> Window:
    """The part of a window in which a quantity with this weight in the aim passes the cutoff."""
    low, high = window
    return max(low, cutoff) if weight > 0 else low, min(high, -cutoff) if weight < 0 else high


class HeadSearch:
    def __init__(self, question: Question, effort: Effort, gap: float = FINE_GAP, *, first_only: bool = False) -> None:
        self.question, self.effort, self.gap, self.first_only = question, effort, gap, first_only
        self.settler = Settler(question, effort)
        self._settled: set[bytes] = set()
        self._failures = 0

    def run(self, most_ranges: float = math.inf) -> float:
        """Search, and return a bound on the aim: -inf if no dispatch exists. The dispatch is `settler.best`."""
        waiting, opened, nodes_before = [self._range(math.inf, *self.question.releases)], 0, self.effort.nodes
        while waiting and -waiting[0].priority > self._cutoff():
            if (self.first_only and self.settler.best) or opened >= most_ranges or (opened and self.effort.spent):
                return -waiting[0].priority
            if self.effort.nodes - nodes_before >= _NODES_FOR_THE_FINE_GAP:
                self.gap = max(self.gap, COARSE_GAP)
            opened += 1
            for part in self._narrow(heapq.heappop(waiting)):
                heapq.heappush(waiting, part)
        return self._cutoff()

    def _cutoff(self) -> float:
        value = self.settler.value
        return value + self.gap * max(abs(value), 1.0) if self.settler.best else value

    def _range(self, bound: float, low: float, high: float) -> _Range:
        weight = self.question.aim.water
        return _Range(-min(bound, max(weight * low, weight * high) if weight else math.inf), low, high)

    def _halves(self, bound: float, low: float, high: float) -> list[_Range]:
        return [self._range(bound, low, (low + high) / 2), self._range(bound, (low + high) / 2, high)]

    def _heads(self, low: float, high: float) -> Window:
        releases = landmarks_of(self.question.fleet.plant).releases
        turns = releases[bisect_right(releases, low) : bisect_left(releases, high)]
        reached = [max(self.settler.head(release), 0.0) for release in (low, high, *turns)]
        return min(reached), max(reached)

    def _envelope(self, least: float, most: float, most_flow: float) -> Envelope | None:
        """From a range of heads' ends, middle and listed points. None if it is too wide for those to tell."""
        fleet, samples = self.question.fleet, [least]
        heads = landmarks_of(fleet.plant).heads
        if least < most:
            share = (most - least) / max(most, self.settler.head(0.0))
            listed = heads[bisect_right(heads, least) : bisect_left(heads, most)]
            if share > _WIDEST_HEAD_RANGE or len(listed) > _MOST_SAMPLES:
                return None
            samples += [*listed, *([(least + most) / 2] if share > _STRAIGHT_HEAD_RANGE else []), most]
        return envelope_of([self.settler.tables(head) for head in samples], fleet.roster, most_flow)

    def _solve(self, envelope: Envelope, low: float, high: float, power: Window) -> Verdict:
        (less, more), (lower, higher) = envelope.water, envelope.power
        water = (low - self.question.spill + less, high + more)
        ask = Ask(self.question.aim, water, (power[0] + lower, power[1] + higher), power, envelope.power)
        # Once the range is known to hold something, splitting it tells more than a long proof would.
        accuracy = Accuracy(max(0.003 * (high - low) / max(high, 1.0), POLISHED.fine_gap), 1.0, polish_nodes=10_000)
        # A proof that drags on is given up, to be taken up again with the coarse gap.
        effort = self.effort.share(_NODES_FOR_THE_FINE_GAP) if self.gap < COARSE_GAP else self.effort
        return solve_at_head(self.question.fleet, envelope.tables, ask, accuracy, effort)

    def _narrow(self, whole: _Range) -> list[_Range]:
        """What is left of a range that could hold a better dispatch."""
        aim, limit = self.question.aim, -whole.priority
        low, high = _beyond(self._cutoff(), aim.water, (whole.low, whole.high))
        power, width = _beyond(self._cutoff(), aim.power, self.question.power), high - low
        least_head, most_head = self._heads(low, high)
        if width < 0 or power[0] > power[1] or most_head == 0:
            return []
        if width <= _NARROWEST * max(high, 1.0):
            self.settler.solve_at((low + high) / 2)
            return []
        envelope = self._envelope(least_head, most_head, high)
        if envelope is None:
            return self._halves(limit, low, high)
        found, bound = self._solve(envelope, low, high, power)
        if bound == -math.inf:
            return []
        if found is not None:
            self._follow(found, low, high)
        if aim.power:
            limit = min(limit, bound + (-envelope.power[0] if aim.power > 0 else envelope.power[1]))
        elif aim.water > 0:
            high = min(high, bound - envelope.water[0] + self.question.spill)
        else:
            low = max(low, -bound - envelope.water[1])
        low, high = _beyond(self._cutoff(), aim.water, (low, high))
        if high - low > width / 2:
            return self._halves(limit, low, high)
        return [self._range(limit, low, high)] if low <= high else []

    def _follow(self, found: Found, low: float, high: float) -> None:
        """Try to make a true dispatch of one that was found on the envelope of a range."""
        settler, aim, before = self.settler, self.question.aim, self.settler.value
        # Units in the same bands, and at the same edges of them, would settle where they did before.
        pattern = (np.floor(2 * found.positions) + np.ceil(2 * found.positions)).tobytes()
        release, failed = min(max(found.water, low), high), False
        fresh = pattern not in self._settled or high - low < self.gap * high / 10
        if fresh:
            failed = settler.settle(found.positions, release) is None
            self._failures += failed
            if aim.power or not failed:
                self._settled.add(pattern)
        if settler.value == before and (fresh or aim != LEAST_WATER):
            # The rules may hold only at a head that takes more water than the dispatch needs.
            settler.carry_to(found.positions, (low + high) / 2)
        if aim.water and settler.best and settler.value > before:
            if not self.first_only:
                self._polish(settler.best.release)
        elif aim.water and failed and self._failures >= 4 and self._failures.bit_count() == 1:
            # Finds that keep failing live on the envelope's allowances, so look without them.
            self._polish(release)
            for extra in (1e-4, 1e-3, 1e-2):
                if not settler.best:
                    settler.solve_at(min(release * (1 + extra), self.question.releases[1]))

    def _polish(self, release: float) -> None:
        # The bound across heads cannot be finer than the one at a single head.
        if (left := self.settler.polish(release)) > FINE_GAP / 10:
            self.gap = max(self.gap, min(left + 3e-5, COARSE_GAP))
