"""Commitment over the whole series. Where `paths` leaves a gap, a rolling horizon closes it, in overlapping windows.

A window begins with the units' states that the last one left, and ends with their value-to-go. Its relaxation gives
the Lagrange multipliers for its steps, and together these give one bound for the series. If the gap is still wide,
a small plant is solved by dynamic programming. Any other gets a second pass, in windows as long as memory allows.
"""

import math
from functools import partial

import numpy as np

from core.model.answer import PROOF_TOLERANCE
from core.schedule import dynamic, enumerated, lagrangian, outer
from core.schedule.commitments import enumerate_commitments, likely_commitments
from core.schedule.enumerated import FEW_COMMITMENTS, NEAR_ENOUGH, EnumeratedWindow
from core.schedule.greedy import greedy
from core.schedule.outer import OuterWindow
from core.schedule.paths import PathSearch
from core.schedule.periods import Periods
from core.schedule.program import SolverError
from core.schedule.switching import Commitment, Switching, UnitStates
from core.schedule.value_to_go import ValueToGo, values_to_go
from core.schedule.window import Incumbent, Window

# The size of a window in the first pass, and at most in the second.
_ENUMERATED_STEPS, _MOST_ENUMERATED_UNIT_STEPS = 192, 24_000
_OUTER_UNIT_STEPS, _MOST_OUTER_UNIT_STEPS = 864, 16_000
# An outer approximation gets a second pass if its gap is wider than the first of these, not counting up to the second
# that is left within its windows: that is an integrality gap, which longer windows are slow to close.
_OUTER_NEAR_ENOUGH, _MOST_WITHIN_WINDOWS = 1.5e-3, 1e-2
# With minimum times of more steps than this, dynamic programming is quicker than the windows, and goes first.
_LONG_MINIMUM = 48

_PATHS_SHARE, _SEARCH_SHARE = (0.1, 0.6), (0.6, 0.95)


def window_shapes(switching: Switching, is_enumerated: bool) -> list[tuple[int, int]]:
    """For each pass: the steps in a window, and how many of them the next window does again."""
    units = len(switching.up)
    usual = _ENUMERATED_STEPS if is_enumerated else max(_OUTER_UNIT_STEPS // units, 24)
    overlap = min(max(usual // 8, 2 * switching.longest), usual)
    longest = (_MOST_ENUMERATED_UNIT_STEPS if is_enumerated else _MOST_OUTER_UNIT_STEPS) // units
    long_overlap = min(max(longest // 8, 2 * switching.longest), longest // 3)
    return [(max(usual, 3 * overlap), overlap), (longest, long_overlap)]


def _spans(steps: int, length: int, overlap: int) -> list[range]:
    """The last window takes in a remainder that is no longer than the overlap."""
    spans, first = [], 0
    while steps - first > length + overlap:
        spans.append(range(first, first + length))
        first += length - overlap
    return [*spans, range(first, steps)]


class Planner:
    """Builds `on` from the first step forwards. Its first `reached` rows are always lawful."""

    def __init__(self, periods: Periods, switching: Switching, steps: int) -> None:
        self.periods, self.switching, self.steps = periods, switching, steps
        self._commitments = enumerate_commitments(periods)
        self._shapes = window_shapes(switching, self._commitments is not None)
        self.on: Commitment = np.zeros((steps, len(switching.up)), np.bool_)
        self.reached = 0
        step_bounds = np.array([periods.best(step).bound for step in range(steps)])
        self._step_gain_bounds = periods.weights[:steps] * step_bounds
        self._best = Incumbent(bound=float(self._step_gain_bounds.sum()))
        """For all the steps."""
        self._guide = self.on[:0]
        """The best lawful schedule so far, or the furthest that one got."""
        self._to_go: dict[int, ValueToGo] = {}
        self._gap_within_windows = 0.0
        """The mean over the last pass's steps of their window's own gap."""
        self.windows = self.overlap = 0
        self.timed_out = False
        self.solver_error: SolverError | None = None
        self.impossible_by: int | None = None
        """A number of steps for which it is proven that no schedule exists."""

    @property
    def bound(self) -> float:
        return self._best.bound

    def states_at(self, step: int) -> UnitStates:
        return self.switching.entering(step, self.switching.after(self.switching.initial, self.on[:step]))

    def plan(self, step_optima: Commitment, good_enough: float = -math.inf) -> None:
        """Commit every step, unless that is impossible or none is found in time. Cancel keeps what there is.

        If the steps are not the whole series, which then fails at the next, any way through them will do.
        A first schedule whose gap is `good_enough` is not improved.
        """
        if not self.steps:
            return
        if not self.switching.early_switches(step_optima):
            self._offer(step_optima)
        if self.steps < self.periods.series.steps:
            self._offer(self._greedy_schedule(step_optima))
        elif self._search_paths(step_optima, good_enough):
            self.windows = 1
            self._return_to_guide()
            return
        try:
            if self.steps == self.periods.series.steps:
                self._optimise(step_optima)
            elif self._best.on is None:
                self._roll(*self._shapes[0], any_will_do=True)
            if self.impossible_by is not None:
                self._find_first_failure()
        except SolverError as error:
            self.solver_error = error
            self._offer(self.on[: self.reached])
        self._return_to_guide()

    def _search_paths(self, step_optima: Commitment, good_enough: float) -> bool:
        """The quick methods, which need no HiGHS. Says whether they leave a gap that is near enough."""
        progress, (low, high), size = self.periods.progress, _PATHS_SHARE, self.on.size
        search = PathSearch(
            self.periods, self.switching, lambda share, note: progress.report(low + (high - low) * share, note)
        )
        if self._commitments is None:
            near_enough = max(good_enough, outer.target_gap(self.periods.scenario.plant, size))
        else:
            near_enough = max(good_enough, enumerated.branching_gap(size, len(self._commitments)), PROOF_TOLERANCE)

        def is_near_enough() -> bool:
            if search.on is not None:
                self._offer(search.on)
            self._best.tighten(search.bound)
            return self._best.gap <= near_enough

        if self._best.gap <= max(good_enough, 0.0):
            return True
        if self._commitments is not None:
            search.search_all(self._commitments)
            if is_near_enough():
                return True
        self._offer(self._greedy_schedule(step_optima))
        if self._commitments is None and self._best.on is not None and self._best.gap > good_enough:
            search.bound_by_counts()
            search.improve(self._best.on)
        return is_near_enough()

    def _offer(self, on: Commitment) -> None:
        """Keep a lawful schedule, or the first steps of one, if it is the best or the furthest so far."""
        if len(on) == self.steps:
            gain = self.periods.gain(0, on) - self.switching.cost(self.switching.initial, on)
            if gain > self._best.gain:
                self._best.on = self._guide = on.copy()
                self._best.gain = gain
        elif len(on) > len(self._guide):
            self._guide = on.copy()

    def _return_to_guide(self) -> None:
        if len(self._guide) >= self.reached:
            self.reached = len(self._guide)
            self.on[: self.reached] = self._guide

    def _greedy_schedule(self, step_optima: Commitment) -> Commitment:
        """A quick schedule, as far as it goes, so that there is something to keep from the start."""
        periods, length = self.periods, self._shapes[0][0]
        before, parts = self.switching.initial, []
        for first in range(0, self.steps, length):
            steps = range(first, min(first + length, self.steps))
            periods.progress.report(periods.progress.share, "Making a first schedule")
            # Each step's own optimum is known already, so following it is the quickest way to the end.
            guide = step_optima if periods.progress.cancelled else step_optima[:0]
            parts.append(greedy(periods, self.switching, steps, before, guide))
            if len(parts[-1]) < len(steps):
                break
            before = self.switching.after(before, parts[-1])
        return np.concatenate(parts)

    def _optimise(self, step_optima: Commitment) -> None:
        """Try one method after another, until the gap is near enough."""
        periods, switching, candidates = self.periods, self.switching, self._commitments
        small = candidates is not None and dynamic.is_small(periods, switching, candidates)
        if candidates is None:
            candidates = likely_commitments(periods, np.concatenate([step_optima, self._guide]))
            near_enough = _OUTER_NEAR_ENOUGH
        else:
            near_enough = PROOF_TOLERANCE if small or len(candidates) <= FEW_COMMITMENTS else NEAR_ENOUGH
        methods = []
        for length, overlap in self._shapes:
            methods.append(partial(self._solve_in_windows, candidates, length, overlap))
            if self.steps <= length + overlap:
                break
        if small:
            methods.insert(0 if switching.longest > _LONG_MINIMUM else 1, partial(self._solve_at_once, candidates))
        for method in methods:
            method()
            excused = min(self._gap_within_windows, _MOST_WITHIN_WINDOWS) if self._commitments is None else 0.0
            if self._best.gap <= near_enough + excused:
                return
            if periods.progress.cancelled or self.impossible_by is not None:
                return

    def _solve_at_once(self, commitments: Commitment) -> None:
        try:
            optimum = dynamic.best_schedule(self.periods, self.switching, commitments)
        except TimeoutError:
            self.timed_out = True
            return
        if optimum is not None:
            self._offer(optimum.on)
            self._best.tighten(optimum.bound)
            self.windows = 1

    def _solve_in_windows(self, candidates: Commitment, length: int, overlap: int) -> None:
        if self.timed_out and self.windows:
            # Longer windows would not finish where shorter ones did not.
            return
        ends, gap = {span.stop for span in _spans(self.steps, length, overlap)}, self._best.gap
        self._to_go = values_to_go(self.periods, self.switching, candidates, ends)
        windows = self._roll(length, overlap)
        if not self.windows or self._best.gap < gap:
            self.windows, self.overlap = windows, overlap

    def _roll(self, length: int, overlap: int, *, any_will_do: bool = False) -> int:
        """One pass over the steps, which offers its schedule and its bound. Returns how many windows it solved."""
        switching, spans = self.switching, _spans(self.steps, length, overlap)
        prices, step_terms = np.zeros(self.on.shape), self._step_gain_bounds.copy()
        values, valued_to = lagrangian.values_of(switching, switching.initial), 0
        self.reached, self._gap_within_windows, windows, bound = 0, 0.0, 0, math.inf
        for span in spans:
            if self.periods.progress.cancelled:
                break
            window = self._window(span)
            if len(spans) > 1 and not any_will_do:
                # In the bound a unit may arrive in any state, with what the earlier multipliers pay it on the way.
                # Multipliers that are chosen knowing this fit those before them.
                values = lagrangian.advance(switching, values, prices[valued_to : span.start], valued_to)
                valued_to = span.start
                window.value_first_states(values)
                if (found := window.multipliers(self._hint(span))) is not None:
                    prices[span.start : span.stop], step_terms[span.start : span.stop] = found
            best = self._extend(window, any_will_do=any_will_do)
            if best.on is None:
                break
            windows += 1
            self._gap_within_windows += best.gap * len(span) / sum(map(len, spans))
            if len(spans) == 1:
                bound = best.bound
        if self.impossible_by is None:
            rest = self._hint(range(self.reached, self.steps)) if self.reached < self.steps else None
            if rest is not None:
                self.on[self.reached :], self.reached = rest, self.steps
            self._offer(self.on[: self.reached])
            values = lagrangian.advance(switching, values, prices[valued_to:], valued_to)
            self._best.tighten(bound)
            self._best.tighten(float(step_terms.sum()) + lagrangian.units_term(values))
        return windows

    def _window(self, span: range) -> Window:
        def report(gap: float) -> None:
            some = f"steps {span.start + 1:,} to {span.stop:,} of {self.steps:,}"
            place = some if len(span) < self.steps else "every step"
            closing = f": within {gap:.2%} of the bound".replace("%", " %") if gap < 1 else ""
            within = min(window.target_gap / gap, 0.9) if 0 < gap < 1 else 0.0
            done, (low, high) = (span.start + within * len(span)) / self.steps, _SEARCH_SHARE
            progress = self.periods.progress
            progress.report(max(progress.share, low + (high - low) * done), f"Committing units for {place}{closing}")

        kind = OuterWindow if self._commitments is None else EnumeratedWindow
        window: Window = kind(self.periods, self.switching, span, self._to_go.get(span.stop), report)
        return window

    def _hint(self, span: range) -> Commitment | None:
        on = greedy(self.periods, self.switching, span, self.states_at(span.start), self._guide)
        return on if len(on) == len(span) else None

    def _extend(self, window: Window, *, any_will_do: bool = False) -> Incumbent:
        """Extend the schedule through a window. From a dead end, begin again ever further back."""
        back = self._shapes[0][1]
        while True:
            span = window.steps
            best = window.commit(self.states_at(span.start), self._hint(span), any_will_do=any_will_do)
            self.timed_out |= window.timed_out
            if best.on is not None:
                self.on[span.start : span.stop], self.reached = best.on, span.stop
            if not best.impossible:
                return best
            if span.start == 0 or window.commit(UnitStates.free(self.on.shape[1]), any_will_do=True).impossible:
                # A lawful schedule in hand outweighs a proof in floating point.
                self.impossible_by = span.stop if len(self._guide) < span.stop else None
                return best
            window, back = self._window(range(max(span.start - back, 0), span.stop)), 2 * back

    def _find_first_failure(self) -> None:
        """Bisect until `reached` is the very step that no schedule gets through."""
        self._return_to_guide()
        while self.impossible_by is not None and self.impossible_by > self.reached + 1:
            span = range(self.reached, (self.reached + self.impossible_by) // 2)
            best = self._extend(self._window(span), any_will_do=True)
            if best.on is None and not best.impossible:
                return
