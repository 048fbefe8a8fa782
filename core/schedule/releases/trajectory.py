"""A course for the whole series, round which the next programme is linearised."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from core.model.answer import Floats, Ints
from core.model.curves import read
from core.physics.outcome import losses_of
from core.schedule.releases.problem import Problem
from core.schedule.result import Plan

_USUAL_LOADING = 0.8


class Loads(NamedTuple):
    """The running units of one step: so many of a group, at one flow each. A group may be listed several times."""

    group: Ints
    units: Floats
    """A fraction, in a linear relaxation."""
    flow: Floats

    def _unit_flows(self, problem: Problem) -> Floats:
        """A group is on the same penstocks, so all its flow is counted at its first unit."""
        flows = np.bincount(problem.leaders[self.group], self.units * self.flow, len(problem.plant.units))
        return flows.astype(np.float64)

    def penstock_flows(self, problem: Problem) -> Floats:
        return problem.feeds @ self._unit_flows(problem)

    def losses(self, problem: Problem) -> Floats:
        """Each unit's shared loss."""
        return losses_of(problem.arrays, self._unit_flows(problem))


@dataclass
class Trajectory:
    release: Floats
    stored: Floats
    """From the start to the end of each step."""
    loads: list[Loads]
    running: Floats
    """A row a step and a column a group, as has the next."""
    pumping: Floats

    @classmethod
    def guessed(cls, problem: Problem, release: Floats, stored: Floats) -> Self:
        """With every group taking its share of the release, at a usual loading."""
        head = problem.pool(0.0) - problem.tailwater(float(release.mean()))
        flows = _USUAL_LOADING * np.array([read(problem.plant.units[unit].max_flow, head) for unit in problem.leaders])
        running = np.outer(np.minimum(release / max(flows @ problem.sizes, 1e-9), 1), problem.sizes)
        loads = [Loads(np.arange(len(flows)), units, flows) for units in running]
        return cls(release, stored, loads, running, np.zeros_like(running))

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> Self:
        """Of a plan in which no unit pumps."""
        loads = [Loads(problem.group_of[q > 0], np.ones((q > 0).sum()), q[q > 0]) for q in plan.flows.values]
        running, release = problem.by_group(plan.running).astype(np.float64), plan.column("release")
        return cls(release, np.append(0.0, np.cumsum(problem.inflow - release)), loads, running, 0 * running)

    def heads(self, problem: Problem) -> Floats:
        """Of each step: the mean of those that reach the units."""
        gross = problem.pool((self.stored[:-1] + self.stored[1:]) / 2) - problem.tailwater(self.release)
        return np.asarray(gross - np.mean([loads.losses(problem) for loads in self.loads], axis=1))

    def with_part(self, first: int, part: "Trajectory") -> "Trajectory":
        """A copy in which some steps, from `first`, are replaced."""

        def spliced(whole: Floats, some: Floats) -> Floats:
            return np.concatenate([whole[:first], some, whole[first + len(some) :]])

        return Trajectory(
            spliced(self.release, part.release),
            spliced(self.stored, part.stored),
            [*self.loads[:first], *part.loads, *self.loads[first + len(part.loads) :]],
            spliced(self.running, part.running),
            spliced(self.pumping, part.pumping),
        )


class Prices(NamedTuple):
    """The duals of a linear relaxation, in money a step."""

    water: Floats
    """w: of a flow-step in the reservoir."""
    river: Floats
    """μ: what the ramps and the daily range add to that, for a flow that is released."""
    flow: Floats
    """Of a flow to the units."""
    running: Floats
    """λ: what starts and minimum times charge for a running unit of each group."""
    pumping: Floats

    @classmethod
    def plain(cls, problem: Problem) -> Self:
        """Where no relaxation gives any: water at its worth at the end, and all else free."""
        zeros, by_group = np.zeros(problem.steps), np.zeros((problem.steps, len(problem.groups)))
        return cls(zeros + problem.end_worth, zeros, zeros, by_group, by_group)
