"""The unit commitment programme for a window of steps: the part that ties the steps together.

For each unit and step t, with `on` binary:

    on_t - on_t-1 = start_t - stop_t
    sum of the last `up` starts   <= on_t           counted no further back than the unit's last outage
    sum of the last `down` stops  <= 1 - on_t

This is the convex hull of one unit's lawful sequences (Rajan and Takriti, 2005). The objective is the steps' gains,
less the costs of starts and stops, plus the value of the first state and the value-to-go of the last.

A subclass models what a step gains with given units. It meets this part only in one linking row for each step and
unit, whose duals are the Lagrange multipliers of `lagrangian.py`.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.model.answer import Floats, Ints, gap_to
from core.schedule.holds import holding
from core.schedule.lagrangian import StateValues, values_of
from core.schedule.periods import Periods
from core.schedule.program import NO_NODE_LIMIT, Program, Solution
from core.schedule.switching import Commitment, Switching, UnitStates
from core.schedule.value_to_go import ValueToGo

Limits = tuple[Commitment, Commitment]
"""Which units must run, and which may."""
ANY_GAP = 1e9
_ROUNDING = 1e-6
# Among nearly identical units, a proof that takes longer seldom comes at all.
_SECONDS_FOR_A_LAST_TRY = 2.0


class Multipliers(NamedTuple):
    prices: Floats
    """λ: a row a step, and a column a unit."""
    step_terms: Floats
    """For each step, at least the largest `g(x) - λ · x` of any commitment x."""


@dataclass
class Incumbent:
    """The best commitment so far, with its gain on the true curves, and what none can pass."""

    bound: float
    on: Commitment | None = None
    gain: float = -math.inf

    @property
    def impossible(self) -> bool:
        return self.on is None and self.bound == -math.inf

    @property
    def gap(self) -> float:
        return math.inf if self.on is None else gap_to(self.gain, self.bound, load_mode=True)

    def tighten(self, bound: float) -> None:
        """Take a closer bound, unless the incumbent beats it: then it is a numerical failure, and no proof."""
        if self.on is None or bound >= self.gain - _ROUNDING * max(abs(self.gain), 1):
            self.bound = min(self.bound, bound)


class Window(ABC):
    target_gap: float
    near_enough = -math.inf
    """A wider gap. Once it is reached, little more time goes to `target_gap`."""

    def __init__(
        self,
        periods: Periods,
        switching: Switching,
        steps: range,
        to_go: ValueToGo | None,
        report: Callable[[float], None],
    ) -> None:
        self.periods, self.switching, self.steps, self._to_go, self._report = periods, switching, steps, to_go, report
        self._deadline, self._last_try_ends = time.monotonic() + periods.scenario.time_limit, math.inf
        self.step_bounds = np.array([periods.best(step).bound for step in steps])
        """On each step's score, whatever its commitment."""
        self.weights = periods.weights[steps.start : steps.stop]
        # Steps count by how far they fall short of their own bound, which keeps the coefficients small.
        self.program = Program(float(self.weights @ self.step_bounds), lambda: periods.progress.cancelled)
        self.on = self.program.columns((len(steps), len(switching.up)))
        self.program.make_integer(self.on)
        self._first_states = [self._add_unit(unit) for unit in range(len(switching.up))]
        if to_go is not None:
            self._add_value_to_go(to_go)
        self._add_steps()

    def _add_unit(self, unit: int) -> tuple[Ints, Ints]:
        """Returns the columns of the unit's first state: off and on, each by the steps for which it is still held."""
        program, switching, on = self.program, self.switching, self.on[:, unit]
        was_off, was_on = program.columns((switching.down[unit] + 1,)), program.columns((switching.up[unit] + 1,))
        program.row(1, 1, (1, was_off), (1, was_on))
        starts = program.columns(on.shape, -switching.start_cost[unit])
        stops = program.columns(on.shape, -switching.stop_cost[unit])
        for t, now in enumerate(on):
            program.row(0, 0, ([1, -1, 1], [now, starts[t], stops[t]]), (-1, on[t - 1] if t else was_on))
        out = switching.out[self.steps.start : self.steps.stop, unit]
        holds = (holding(program, starts, was_on, out), holding(program, stops, was_off, np.zeros_like(out)))
        for now, held_on, held_off in zip(on, *holds, strict=True):
            program.row(-np.inf, 0, (1, held_on), (-1, now))
            program.row(-np.inf, 1, (1, held_off), (1, now))
        return was_off, was_on

    def _add_value_to_go(self, to_go: ValueToGo) -> None:
        """One more step, which picks a commitment at its value-to-go and pays for the switches that lead there."""
        program, switching = self.program, self.switching
        picks = program.columns(to_go.values.shape, to_go.values)
        program.row(1, 1, (1, picks))
        starts = program.columns(switching.up.shape, -switching.start_cost)
        stops = program.columns(switching.up.shape, -switching.stop_cost)
        for unit, last in enumerate(self.on[-1]):
            program.row(0, 0, (1, picks[to_go.commitments[:, unit]]), ([-1, -1, 1], [last, starts[unit], stops[unit]]))

    @abstractmethod
    def _add_steps(self) -> None:
        """Model each step's gain, link it to `on`, and set `target_gap`."""

    @abstractmethod
    def multipliers(self, hint: Commitment | None) -> Multipliers | None:
        """From the linear relaxation. None if that could not be solved."""

    @abstractmethod
    def _improve(self, best: Incumbent, target_gap: float) -> None:
        """Work on `best` until it is within the gap, it is proven impossible, or time is out."""

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.periods.progress.cancelled else min(self._deadline, self._last_try_ends) - time.monotonic()

    @property
    def timed_out(self) -> bool:
        return self.seconds_left <= 0 and self._deadline <= self._last_try_ends

    def _note_gap(self, gap: float) -> None:
        if gap <= self.near_enough:
            self._last_try_ends = min(self._last_try_ends, time.monotonic() + _SECONDS_FOR_A_LAST_TRY)

    def value_first_states(self, values: StateValues) -> None:
        """Let each unit begin in any state that has a value, and gain that value less the unit's largest."""
        for unit_values, states in zip(values, self._first_states, strict=True):
            for by_held, columns in zip(unit_values - unit_values.max(), states, strict=True):
                gains = by_held[: len(columns)]
                self.program.set_bounds(columns, 0, np.isfinite(gains))
                self.program.set_gains(columns, np.where(np.isfinite(gains), gains, 0.0))

    def commit(self, before: UnitStates, hint: Commitment | None = None, *, any_will_do: bool = False) -> Incumbent:
        """The best commitment that follows `before`. A hint must be lawful from there."""
        self._before = before
        self.value_first_states(values_of(self.switching, before))
        best = Incumbent(bound=float(self.weights @ self.step_bounds))
        if hint is not None:
            self.offer(best, hint)
        target_gap = ANY_GAP if any_will_do else self.target_gap
        if not self.settled(best, target_gap):
            self._improve(best, target_gap)
        return best

    def settled(self, best: Incumbent, target_gap: float) -> bool:
        self._report(best.gap)
        self._note_gap(best.gap)
        return best.impossible or best.gap <= target_gap or self.seconds_left <= 0

    def offer(self, best: Incumbent, on: Commitment) -> None:
        """Keep a commitment if it is better on the true curves."""
        gain = self.periods.gain(self.steps.start, on) - self.switching.cost(self._before, on)
        if self._to_go is not None:
            gain += self._to_go.after(self.switching, on[-1])
        if gain > best.gain:
            best.on, best.gain = on, gain

    def branch(self, best: Incumbent, gap: float, limits: Limits | None = None, nodes: int = NO_NODE_LIMIT) -> Solution:
        """Branch and bound from the incumbent, within narrower limits if given. Offers what it finds."""

        def watch(gain: float, bound: float) -> bool:
            if best.on is not None and limits is None:
                self._note_gap(gap_to(best.gain, bound, load_mode=True))
            if math.isfinite(gain):
                self._report(gap_to(gain, best.bound if limits else min(bound, best.bound), load_mode=True))
            return self.seconds_left <= 0 or (best.on is not None and gap_to(best.gain, bound, load_mode=True) <= gap)

        program, hint = self.program, None
        if best.on is not None:
            # HiGHS could fill in the other columns itself, but would report that search's bound as it went.
            program.set_bounds(self.on, best.on, best.on)
            hint = program.solve(gap / 10, self.seconds_left, 1, None, lambda *_: self.seconds_left <= 0).values
        program.set_bounds(self.on, *(limits or (0, 1)))
        solution = program.solve(gap, self.seconds_left, nodes, hint, watch)
        if solution.bound == -math.inf and limits is None:
            solution = program.solve_without_presolve(self.seconds_left, watch)
        program.set_bounds(self.on, 0, 1)
        if solution.values is not None:
            self.offer(best, solution.values[self.on] > 0.5)
        return solution
