"""Commitment over the whole series: in one window if it is short, else in overlapping windows with a common bound."""

import math

import numpy as np

from core.studies.schedule.greedy import greedy
from core.studies.schedule.listed import ListedWindow, commitments_of
from core.studies.schedule.outlined import OutlinedWindow
from core.studies.schedule.periods import Periods
from core.studies.schedule.spells import Commitment, Spells, Standing
from core.studies.schedule.window import Best, Window

LISTED_STEPS = 192
"""The steps in a window, for a plant whose commitments can be listed."""
OUTLINED_UNIT_STEPS = 864
"""Units times steps in a window, for any other."""

_SEARCH_SHARE = (0.2, 0.95)


def window_shape(spells: Spells, listed: bool) -> tuple[int, int]:
    """The steps in a window, and how many of them the next window does again."""
    usual = LISTED_STEPS if listed else max(OUTLINED_UNIT_STEPS // len(spells.up), 24)
    overlap = min(max(usual // 8, 2 * spells.longest), usual)
    return max(usual, 3 * overlap), overlap


class Planner:
    """Builds `on` from the first step forwards. Its first `reached` rows are always lawful."""

    def __init__(self, periods: Periods, spells: Spells, steps: int) -> None:
        self.periods, self.spells, self.steps = periods, spells, steps
        units, listed = len(spells.up), commitments_of(periods) is not None
        self._window_type = ListedWindow if listed else OutlinedWindow
        self.length, self.overlap = window_shape(spells, listed)
        self.on: Commitment = np.zeros((steps, units), np.bool_)
        self.reached = 0
        self.fallback = self.on[:0]
        """A quick schedule, as far as it goes."""
        self.bound = math.inf
        self.windows = 0
        self.timed_out = False
        self.impossible_by: int | None = None
        """A number of steps for which it is proven that no schedule exists."""

    def standing(self, step: int) -> Standing:
        return self.spells.after(self.spells.initial, self.on[:step])

    def _window(self, first: int, end: int) -> Window:
        def report(gap: float) -> None:
            place = f"steps {first + 1:,} to {end:,} of {self.steps:,}" if end - first < self.steps else "every step"
            closing = f": within {gap:.2%} of the bound".replace("%", " %") if gap < 1 else ""
            within = min(window.aim / gap, 0.9) if 0 < gap < 1 else 0.0
            done, (low, high) = (first + within * (end - first)) / self.steps, _SEARCH_SHARE
            progress = self.periods.progress
            progress.report(max(progress.share, low + (high - low) * done), f"Committing units for {place}{closing}")

        window = self._window_type(self.periods, self.spells, range(first, end), report)
        return window

    def _hint(self, first: int, end: int) -> Commitment | None:
        on = greedy(self.periods, self.spells, range(first, end), self.standing(first), self.fallback)
        return on if len(on) == end - first else None

    def sketch(self) -> None:
        """Make the quick schedule, so that there is something to keep from the start."""
        before, guide, parts = self.spells.initial, self.fallback, [self.fallback]
        for first in range(0, self.steps, self.length):
            steps = range(first, min(first + self.length, self.steps))
            self.periods.progress.report(_SEARCH_SHARE[0] * (1 + first / self.steps) / 2, "Making a first schedule")
            if self.periods.progress.cancelled and not len(guide):
                # Each step's own optimum is known already, so following it is the quickest way to the end.
                guide = np.array([self.periods.best(step).on for step in range(self.steps)])
            parts.append(greedy(self.periods, self.spells, steps, before, guide))
            if len(parts[-1]) < len(steps):
                break
            before = self.spells.after(before, parts[-1])
        self.fallback = np.concatenate(parts)

    def reach(self, first: int, end: int, window: Window | None = None, *, any_will_do: bool = False) -> Best:
        """Extend the schedule to `end`, changing it from `first` on, or from earlier if that is a dead end."""
        back = self.overlap
        while True:
            window = window or self._window(first, end)
            window.begin(self.standing(first))
            best = window.commit(self._hint(first, end), any_will_do=any_will_do)
            self.timed_out |= window.seconds_left <= 0
            if best.on is not None:
                self.on[first:end], self.reached = best.on, end
            if not best.impossible:
                return best
            window.begin(Standing.free(len(self.spells.up)))
            if first == 0 or window.commit(any_will_do=True).impossible:
                self.impossible_by = end
                return best
            first, back, window = max(first - back, 0), 2 * back, None

    def roll(self, *, any_will_do: bool = False) -> None:
        """Commit every step, unless that is impossible or none is found in time. Cancel keeps what there is."""
        periods, spells = self.periods, self.spells
        wages = np.zeros(self.on.shape)
        surplus = periods.weights[: self.steps] * [periods.best(step).bound for step in range(self.steps)]
        self.bound, first = float(surplus.sum()), 0
        while self.reached < self.steps and not periods.progress.cancelled:
            end = self.steps if self.steps - first <= self.length + self.overlap else first + self.length
            window, whole = self._window(first, end), end - first == self.steps
            if not whole and not any_will_do:
                self._begin_unbound(window, wages[:first])
                if (found := window.wages(self._hint(first, end))) is not None:
                    wages[first:end], surplus[first:end] = found
            best = self.reach(first, end, window, any_will_do=any_will_do)
            if best.on is None:
                break
            self.windows += 1
            self.bound = min(self.bound, best.bound) if whole else self.bound
            first = end - self.overlap
        if wages.any():
            earnings = spells.best_earnings(spells.initial, wages).max(axis=1)
            self.bound = min(self.bound, float(surplus.sum() + earnings.sum()))
        if self.impossible_by is None:
            self._finish_quickly()

    def _begin_unbound(self, window: Window, wages: np.ndarray) -> None:
        """Wages found from the carried state would give a poor bound: let units begin as earlier wages make it pay."""
        if not len(wages):
            window.begin(self.spells.initial)
            return
        free = Standing.free(len(self.spells.up))
        off, on = self.spells.best_earnings(free, wages[-self.length :]).T
        window.begin(free, on - off)

    def _finish_quickly(self) -> None:
        """Fill what the windows left, and fall back on the quick schedule where that is better or all there is."""
        periods, spells = self.periods, self.spells
        if (rest := self._hint(self.reached, self.steps)) is not None:
            self.on[self.reached :], self.reached = rest, self.steps

        def gain(on: Commitment) -> float:
            return periods.gain(0, on) - spells.cost(spells.initial, on)

        if len(self.fallback) == self.steps and (self.reached < self.steps or gain(self.fallback) > gain(self.on)):
            self.on, self.reached = self.fallback, self.steps

    def narrow_failure(self) -> None:
        """Bisect until `reached` is the very step that no schedule gets through."""
        if len(self.fallback) > self.reached:
            self.reached = len(self.fallback)
            self.on[: self.reached] = self.fallback
        while self.impossible_by is not None and self.impossible_by > self.reached + 1:
            best = self.reach(self.reached, (self.reached + self.impossible_by) // 2, any_will_do=True)
            if best.on is None and not best.impossible:
                return
