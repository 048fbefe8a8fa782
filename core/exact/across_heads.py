"""The best dispatch when the release is itself unknown, so that the head depends on the answer.

Ranges of release are ruled out by a solve on their envelope. What such a solve finds instead is carried to the
head that its own release gives.
"""

import heapq
import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from core.exact.drift import envelope_of
from core.exact.effort import POLISHED, Accuracy, Effort
from core.exact.fleet import Fleet, landmarks_of
from core.exact.one_head import ANYTHING, LEAST_WATER, Aim, Ask, Found, Window, carry_over, solve_at_head
from core.model.answer import PROOF_TOLERANCE, Floats
from core.physics.tables import HeadTables, tabulate

_WIDEST_HEAD_RANGE = 0.1
"""As a share of the head at no release. A wider range is split before anything is inferred from its samples."""
_STRAIGHT_HEAD_RANGE = 0.005
"""Within this share, the range's middle needs no sample."""
_MOST_SAMPLES = 8
_NARROWEST = 1e-10
FINE_GAP = 5e-7
COARSE_GAP = 0.95 * PROOF_TOLERANCE
_NODES_TO_POLISH = 2_000
_NODES_FOR_THE_FINE_GAP = 5_000
_KEPT_TABLES = 64


class Settled(NamedTuple):
    """A dispatch that is lawful at the head of its own release."""

    found: Found
    release: float


@dataclass
class HeadSearch:
    """Maximises `aim`, in which water means the whole release, over a window of releases."""

    fleet: Fleet
    pool: float
    aim: Aim
    releases: Window
    effort: Effort
    power: Window = ANYTHING
    spill: float = 0.0
    """The most that the outlet may pass."""
    gap: float = FINE_GAP
    most_ranges: float = math.inf
    best: Settled | None = None
    _tables: dict[float, HeadTables] = field(default_factory=dict)
    _settled_modes: set[bytes] = field(default_factory=set)
    _failures: int = 0

    def run(self, first_only: bool = False) -> float:
        """Search, and return a bound on the aim: -inf if no dispatch exists."""
        waiting, opened = [(-self._most_water(*self.releases), *self.releases)], 0
        nodes_before = self.effort.nodes
        while waiting and -waiting[0][0] > self._cutoff():
            if (first_only and self.best) or opened >= self.most_ranges or (opened and self.effort.spent):
                return -waiting[0][0]
            opened += 1
            if self.effort.nodes - nodes_before >= _NODES_FOR_THE_FINE_GAP:
                self.gap = max(self.gap, COARSE_GAP)
            priority, low, high = heapq.heappop(waiting)
            for bound, start, end in self._narrow(low, high, polish=not first_only):
                heapq.heappush(waiting, (max(priority, -min(bound, self._most_water(start, end))), start, end))
        return self._cutoff()

    def _most_water(self, low: float, high: float) -> float:
        return max(self.aim.water * low, self.aim.water * high) if self.aim.water else math.inf

    def _value(self, settled: Settled | None) -> float:
        return -math.inf if settled is None else self.aim.water * settled.release + self.aim.power * settled.found.power

    def _cutoff(self) -> float:
        value = self._value(self.best)
        return value if self.best is None else value + self.gap * max(abs(value), 1.0)

    def _tables_at(self, head: float) -> HeadTables:
        if head not in self._tables:
            if len(self._tables) == _KEPT_TABLES:
                self._tables.clear()
            self._tables[head] = tabulate(self.fleet.arrays, head)
        return self._tables[head]

    def _sample_heads(self, low: float, high: float) -> list[float] | None:
        """Heads that show how the units change over a range of release, lowest first. None if it is too wide."""
        releases, heads, _ = landmarks_of(self.fleet.plant)
        turns = releases[bisect_right(releases, low) : bisect_left(releases, high)]
        reached = [max(self.fleet.head(self.pool, release), 0.0) for release in (low, high, *turns)]
        least, most = min(reached), max(reached)
        if least == most:
            return [most] if most > 0 else []
        share = (most - least) / max(most, self.fleet.head(self.pool, 0.0))
        between = heads[bisect_right(heads, least) : bisect_left(heads, most)]
        if share > _WIDEST_HEAD_RANGE or len(between) > _MOST_SAMPLES:
            return None
        return [least, *between, *([(least + most) / 2] if share > _STRAIGHT_HEAD_RANGE else []), most]

    def _narrow(self, low: float, high: float, polish: bool) -> list[tuple[float, float, float]]:
        """What is left of a range that could hold a better dispatch: each part's bound, start and end."""
        cutoff, (least_power, most_power) = self._cutoff(), self.power
        low, high = self._beyond(cutoff, self.aim.water, low, high)
        least_power, most_power = self._beyond(cutoff, self.aim.power, least_power, most_power)
        middle, width, size = (low + high) / 2, high - low, max(high, 1.0)
        if width < 0 or least_power > most_power:
            return []
        if width <= _NARROWEST * size:
            self._solve_pinned(middle)
            return []
        heads = self._sample_heads(low, high)
        if heads == []:
            return []
        envelope = envelope_of([self._tables_at(head) for head in heads], self.fleet.roster, high) if heads else None
        if envelope is None:
            return [(math.inf, low, middle), (math.inf, middle, high)]
        (less, more), (lower, higher) = envelope.water, envelope.power
        water, power = (low - self.spill + less, high + more), (least_power + lower, most_power + higher)
        ask, gap = Ask(self.aim, water, power, (least_power, most_power), envelope.power), 0.003 * width / size
        # Once the range is known to hold something, splitting it tells more than a long proof would.
        accuracy = Accuracy(max(gap, POLISHED.fine_gap), 1.0, polish_nodes=10_000)
        # A proof that drags on is given up, to be taken up again with the coarse gap.
        effort = self.effort.share(_NODES_FOR_THE_FINE_GAP) if self.gap < COARSE_GAP else self.effort
        found, bound = solve_at_head(self.fleet, envelope.tables, ask, accuracy, effort)
        if bound == -math.inf:
            return []
        if found is not None:
            self._follow(found, low, high, polish)
        if self.aim.power:
            bound += -lower if self.aim.power > 0 else higher
        elif self.aim.water > 0:
            bound = high = min(high, bound - less + self.spill)
        else:
            low = max(low, -bound - more)
            bound = -low
        low, high = self._beyond(self._cutoff(), self.aim.water, low, high)
        if high - low <= width / 2:
            return [(bound, low, high)] if low <= high else []
        return [(bound, low, (low + high) / 2), (bound, (low + high) / 2, high)]

    @staticmethod
    def _beyond(cutoff: float, weight: float, low: float, high: float) -> Window:
        """The part of a window in which a quantity with this weight in the aim passes the cutoff."""
        return max(low, cutoff) if weight > 0 else low, min(high, -cutoff) if weight < 0 else high

    def _follow(self, found: Found, low: float, high: float, polish: bool) -> None:
        """Try to make a true dispatch of one that was found on the envelope of a range."""
        modes, before = found.positions.astype(int).tobytes(), self._value(self.best)
        release, stuck = min(max(found.water, low), high), False
        if modes not in self._settled_modes or self.aim != LEAST_WATER or high - low < self.gap * high / 10:
            settled = self._settle(found.positions, release)
            self._offer(settled)
            if settled is not None:
                self._settled_modes.add(modes)
            self._failures += settled is None
            # Finds that keep failing live on the envelope's allowances, so look without them.
            stuck = settled is None and self._failures % 4 == 0
            if self._value(self.best) == before:
                # The rules may hold only at a head that takes more water than the dispatch needs.
                self._offer(self._pinned(found.positions, (low + high) / 2))
        if self.aim.water and self.best and self._value(self.best) > before:
            if polish:
                self._polish(self.best.release)
        elif self.aim.water and stuck:
            self._polish(release)
            for extra in (1e-4, 1e-3, 1e-2):
                if not self.best:
                    self._solve_pinned(min(release * (1 + extra), self.releases[1]))

    def _offer(self, settled: Settled | None, slack: float = 0.0) -> None:
        if settled is not None and self._value(settled) + slack * settled.release > self._value(self.best):
            self.best = settled

    def _ask(self, low: float, high: float) -> Ask:
        return Ask(self.aim, (low - self.spill, high), self.power)

    def _pinned(self, positions: Floats, release: float) -> Settled | None:
        head = self.fleet.head(self.pool, release)
        found = carry_over(self.fleet, self._tables_at(head), self._ask(release, release), positions)
        return Settled(found, release) if found is not None and head > 0 else None

    def _solve_pinned(self, release: float) -> None:
        head, ask = self.fleet.head(self.pool, release), self._ask(release, release)
        effort = self.effort.share(_NODES_TO_POLISH)
        if head > 0 and (found := solve_at_head(self.fleet, self._tables_at(head), ask, POLISHED, effort).best):
            self._offer(Settled(found, release))

    def _settle(self, positions: Floats, release: float) -> Settled | None:
        """Find, by the secant method, the release that these units take at that release's own head."""
        (least, most), previous = self.releases, None
        for _ in range(20):
            head = self.fleet.head(self.pool, release)
            found = carry_over(self.fleet, self._tables_at(head), self._ask(least, most), positions)
            if found is None or head <= 0:
                return None
            taken = min(max(found.water + (self.spill if self.aim.water > 0 else 0.0), least), most)
            excess = taken - release
            if abs(excess) <= 1e-12 * release:
                return Settled(found, taken)
            step = excess
            if previous is not None and previous[1] != excess:
                step *= (release - previous[0]) / (previous[1] - excess)
            previous, release = (release, excess), min(max(release + step, least), most)
        return None

    def _polish(self, release: float) -> None:
        """Solve finely at a release's head, then at the head of what that gives, until it no longer moves."""
        for margin in (0.0, 1e-5, 1e-4, 1e-3, 1e-2):
            tables, size = self._tables_at(self.fleet.head(self.pool, release)), max(release, 1.0)
            ask, effort = self._ask(*self.releases), self.effort.share(_NODES_TO_POLISH)
            found, bound = solve_at_head(self.fleet, tables, ask, POLISHED, effort)
            if found is None:
                return
            # The bound across heads cannot be finer than the one at a single head.
            left = (bound - self.aim.water * found.water) / size
            if left > FINE_GAP / 10:
                self.gap = max(self.gap, min(left + 3e-5, COARSE_GAP))
            settled = self._settle(found.positions, release)
            self._offer(settled, slack=2 * POLISHED.fine_gap)
            if settled is None:
                # A reserve that is only just met is lost as the head falls, so aim at a head with some to spare.
                release = max(found.water * (1 + margin), self.releases[0])
            elif abs(settled.release - release) > max(1e-7, left) * size:
                release = settled.release
            else:
                return
