"""The commitment programme for a stretch of steps: the part that ties the steps together.

What a step earns with given units is modelled by a subclass, which meets this part only in the `links` rows.
Their duals are wages: what the steps would pay each unit for running. Any wages at all give a bound.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.model.answer import Floats, gap_to
from core.studies.schedule.periods import Periods
from core.studies.schedule.program import Program, Solution
from core.studies.schedule.spells import EITHER, Commitment, Spells, Standing

Limits = tuple[Commitment, Commitment]
"""Which units must run, and which may."""
_NO_LIMIT = 2**31 - 1


class Wages(NamedTuple):
    units: Floats
    """A row a step."""
    surplus: Floats
    """For each step, the most that any commitment gains after paying its running units."""


@dataclass
class Best:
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


class Window(ABC):
    aim: float
    """The gap at which to stop."""

    def __init__(self, periods: Periods, spells: Spells, steps: range, report: Callable[[float], None]) -> None:
        self.periods, self.spells, self.steps, self._report = periods, spells, steps, report
        self._deadline = time.monotonic() + periods.scenario.time_limit
        self.ceilings = np.array([periods.best(step).bound for step in steps])
        self.weights = periods.weights[steps.start : steps.stop]
        # Steps count by how far they fall short of their own optimum, which keeps the coefficients small.
        self.program = program = Program(offset=float(self.weights @ self.ceilings))
        shape = (len(steps), len(spells.up))
        self._before = program.columns(shape[1:])
        self.on = program.columns(shape)
        program.make_whole(self.on)
        starts, stops = program.columns(shape, -spells.start_cost), program.columns(shape, -spells.stop_cost)
        for (step, unit), on in np.ndenumerate(self.on):
            earlier = self.on[step - 1, unit] if step else self._before[unit]
            program.row(0, 0, ([1, -1, -1, 1], [on, earlier, starts[step, unit], stops[step, unit]]))
            # The convex hull of one unit's lawful spells (Rajan and Takriti, 2005).
            program.row(-np.inf, 0, (1, starts[max(step + 1 - spells.up[unit], 0) : step + 1, unit]), (-1, on))
            program.row(-np.inf, 1, (1, stops[max(step + 1 - spells.down[unit], 0) : step + 1, unit]), (1, on))

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.periods.progress.cancelled else self._deadline - time.monotonic()

    def begin(self, before: Standing, worth: Floats | float = 0.0) -> None:
        """Set how the units stand before the first step. `worth` is gained by each that begins running."""
        self.before = before
        self.program.set_limits(self._before, before.running == 1, before.running != 0)
        self.program.set_gains(self._before, worth)
        forced = np.where(np.arange(len(self.steps))[:, None] < before.held, before.running, EITHER)
        self.limits = (forced == 1, forced != 0)
        self.program.set_limits(self.on, *self.limits)

    @abstractmethod
    def wages(self, hint: Commitment | None) -> Wages | None:
        """Solve with fractions of units allowed. None if that could not be done."""

    @abstractmethod
    def _improve(self, best: Best, aim: float) -> None:
        """Work on `best` until its gap is within `aim`, it is proven impossible, or time is out."""

    def commit(self, hint: Commitment | None = None, *, any_will_do: bool = False) -> Best:
        """The best commitment from the standing given to `begin`. A hint must be lawful from there."""
        best = Best(bound=float(self.weights @ self.ceilings))
        if hint is not None:
            self.offer(best, hint)
        aim = 1e9 if any_will_do else self.aim
        if not self.settled(best, aim):
            self._improve(best, aim)
        return best

    def settled(self, best: Best, aim: float) -> bool:
        self._report(best.gap)
        return best.impossible or best.gap <= aim or self.seconds_left <= 0

    def offer(self, best: Best, on: Commitment) -> None:
        """Keep a commitment if it is better on the true curves."""
        gain = self.periods.gain(self.steps.start, on) - self.spells.cost(self.before, on)
        if gain > best.gain:
            best.on, best.gain = on, gain

    def search(self, best: Best, gap: float, limits: Limits | None = None, nodes: int = _NO_LIMIT) -> Solution:
        """Branch and bound from the best commitment so far, within narrower limits if given. Offers what it finds."""

        def watch(gain: float, bound: float) -> bool:
            if math.isfinite(gain):
                self._report(gap_to(gain, best.bound if limits else min(bound, best.bound), load_mode=True))
            return self.seconds_left <= 0 or (best.on is not None and gap_to(best.gain, bound, load_mode=True) <= gap)

        program, hint = self.program, None
        if best.on is not None:
            # HiGHS could fill in the other columns itself, but would report that search's bound as it went.
            program.set_limits(self.on, best.on, best.on)
            hint = program.solve(gap / 10, self.seconds_left, 1, None, lambda *_: self.seconds_left <= 0).values
        program.set_limits(self.on, *(limits or self.limits))
        solution = program.solve(gap, self.seconds_left, nodes, hint, watch)
        program.set_limits(self.on, *self.limits)
        if solution.values is not None:
            self.offer(best, solution.values[self.on] > 0.5)
        return solution
