"""What ties one step to the next: minimum up and down times, and the costs of starting and stopping."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from core.model.answer import Floats, Ints
from core.studies.schedule.scenario import ScheduleScenario

Commitment = NDArray[np.bool_]
"""Which units run: a column a unit, and a row a step if there are several."""

EITHER = -1
"""In place of 0 for off or 1 for running."""


class Standing(NamedTuple):
    """The units between two steps."""

    running: Ints
    held: Ints
    """For how many more steps each must stay as it is."""

    @classmethod
    def free(cls, units: int) -> "Standing":
        return cls(np.full(units, EITHER), np.zeros(units, np.int64))

    @property
    def forced(self) -> Ints:
        """What each unit must do in the next step."""
        return np.where(self.held > 0, self.running, EITHER)


def _whole_steps(hours: float, step_hours: float, most: int) -> int:
    return min(max(math.ceil(hours / step_hours - 1e-9), 0), most)


@dataclass(frozen=True)
class Spells:
    up: Ints
    """The shortest spell of running, in steps: at least 1."""
    down: Ints
    start_cost: Floats
    stop_cost: Floats
    initial: Standing

    @classmethod
    def of(cls, scenario: ScheduleScenario, step_hours: float, steps: int) -> Self:
        units = scenario.plant.units
        initial = Standing.free(len(units))
        for index, unit in enumerate(units):
            if (state := scenario.initial.get(unit.name)) is not None:
                initial.running[index] = state.running
                if state.hours is not None:
                    least = unit.min_up if state.running else unit.min_down
                    initial.held[index] = _whole_steps(least - state.hours, step_hours, steps)
        return cls(
            up=np.array([_whole_steps(unit.min_up, step_hours, steps) or 1 for unit in units]),
            down=np.array([_whole_steps(unit.min_down, step_hours, steps) or 1 for unit in units]),
            start_cost=np.array([unit.start_cost for unit in units]),
            stop_cost=np.array([unit.stop_cost for unit in units]),
            initial=initial,
        )

    @property
    def longest(self) -> int:
        return int(max(self.up.max(), self.down.max()))

    @staticmethod
    def switches(before: Standing, on: Commitment) -> Ints:
        """1 where a unit starts and -1 where it stops."""
        first = np.where(before.running == EITHER, on[0], before.running)
        return on.astype(np.int64) - np.vstack([first, on[:-1]]).astype(np.int64)

    def cost(self, before: Standing, on: Commitment) -> float:
        switches = self.switches(before, on)
        return float((switches > 0).sum(axis=0) @ self.start_cost + (switches < 0).sum(axis=0) @ self.stop_cost)

    def after(self, before: Standing, on: Commitment) -> Standing:
        """How the units stand once these steps are over."""
        if not len(on):
            return before
        if (past := len(on) - self.longest) > 0:
            # No switch before then can still hold a unit.
            before, on = Standing(on[past - 1].astype(np.int64), before.held - past), on[past:]
        switched = self.switches(before, on)[::-1] != 0
        since_switch = np.where(on[-1], self.up, self.down) - 1 - switched.argmax(axis=0)
        held = np.where(switched.any(axis=0), since_switch, before.held - len(on))
        return Standing(on[-1].astype(np.int64), np.maximum(held, 0))

    def early_switches(self, on: Commitment) -> int:
        """How often a unit switches before its minimum time is over."""
        count = 0
        for unit, switches in enumerate(self.switches(self.initial, on).T):
            steps = np.flatnonzero(switches)
            free_at = steps + np.where(switches[steps] > 0, self.up[unit], self.down[unit])
            count += int((steps < np.append(self.initial.held[unit], free_at[:-1])).sum())
        return count

    def best_earnings(self, before: Standing, wages: Floats) -> Floats:
        """The most that each unit can make on its own, if it earns `wages` in the steps in which it runs.

        A row a unit: ending off, and ending on. Dynamic programming over the moments at which it is free to switch.
        """
        return np.array([self._best_for(unit, before, column.tolist()) for unit, column in enumerate(wages.T)])

    def _best_for(self, unit: int, before: Standing, wages: list[float]) -> tuple[float, float]:
        steps, earned = len(wages), [0.0, *accumulate(wages)]
        up, down = int(self.up[unit]), int(self.down[unit])
        start_cost, stop_cost = float(self.start_cost[unit]), float(self.stop_cost[unit])
        off, on = [-math.inf] * (steps + 1), [-math.inf] * (steps + 1)
        held = min(int(before.held[unit]), steps)
        if before.running[unit] != 1:
            off[held] = 0.0
        if before.running[unit] != 0:
            on[held] = earned[held]
        for step in range(held, steps):
            off[step + 1] = max(off[step + 1], off[step])
            on[step + 1] = max(on[step + 1], on[step] + wages[step])
            # The series' end may cut a spell short.
            end = min(step + up, steps)
            on[end] = max(on[end], off[step] - start_cost + earned[end] - earned[step])
            end = min(step + down, steps)
            off[end] = max(off[end], on[step] - stop_cost)
        return off[steps], on[steps]
