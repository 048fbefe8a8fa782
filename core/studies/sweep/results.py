"""What a sweep found."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from core.model.algorithms import Algorithm
from core.model.answer import PROOF_TOLERANCE, STATUSES, Floats, Ints
from core.model.coverage import coverage_warnings
from core.model.curves import Points
from core.model.measures import POWER_CONSTANT, Measure
from core.studies.sweep.design import OUT_STATES, SweepDesign

Mask = NDArray[np.bool_]

# These codes are written into saved sweeps, so they never change.
OPTIMAL, FEASIBLE, NOT_FOUND, INFEASIBLE = range(len(STATUSES))
INSIDE, AT_MINIMUM, AT_MAXIMUM, UNDER_ZONE, OVER_ZONE = range(5)
"""Where in its band a unit stands. One that is off is INSIDE."""

BY_UNIT = ("flows", "powers", "edges")


class SweepPoints(NamedTuple):
    """A row a point, and in the last three a column a unit. NaN stands for what does not apply."""

    status: Floats
    release: Floats
    head: Floats
    net_mw: Floats
    leakage: Floats
    gap: Floats
    """Behind the exact optimum, or behind the bound where that is unproven."""
    proven: Floats
    """1 where the exact solver finished its proof, whichever solver made the dispatch; else 0."""
    marginal: Floats
    """On a line only: the optimum's MW for one more unit of flow, or in load mode its flow for one more MW."""
    zone_cost: Floats
    """On a line only: how much better the optimum would be without rough zones."""
    flows: Floats
    powers: Floats
    edges: Floats

    @classmethod
    def blank(cls, count: int, units: int) -> Self:
        return cls(*(np.full((count, units) if name in BY_UNIT else count, np.nan) for name in cls._fields))

    def fill(self, rows: Ints, part: "SweepPoints") -> None:
        for whole, piece in zip(self, part, strict=True):
            whole[rows] = piece


@dataclass(frozen=True, eq=False)
class Sweep:
    design: SweepDesign
    points: SweepPoints
    causes: dict[int, str]
    """Why there is no dispatch, at a few points that stand for their neighbours."""

    @property
    def load_mode(self) -> bool:
        return self.design.scenario.load_mode

    @property
    def exact(self) -> bool:
        return self.design.scenario.solver.algorithm is Algorithm.EXACT

    @property
    def solved(self) -> Mask:
        """Where there is a dispatch that meets every rule."""
        return self.points.status <= FEASIBLE

    @property
    def unproven(self) -> Mask:
        """Where there is a dispatch, but no proof of what the best one gives."""
        return self.solved & (self.points.proven == 0)

    @property
    def objective(self) -> Floats:
        return self.points.release if self.load_mode else self.points.net_mw

    @property
    def doubt(self) -> Floats:
        """The most by which each objective can differ from its optimum; infinite where no bound is known.

        A gap is a share of the optimum, not of the objective. A proven optimum is itself within the proof's tolerance.
        """
        share = self.points.gap + PROOF_TOLERANCE * self.points.proven
        bounded = np.where(share < 1, share, np.nan)
        return np.nan_to_num(np.maximum(np.abs(self.objective), 1.0) * bounded / (1 - bounded), nan=np.inf)

    @property
    def outlet(self) -> Floats:
        rest = self.points.release - self.points.flows.sum(axis=1) - self.points.leakage
        return np.where(rest <= 1e-8 * self.points.release, 0.0, rest)

    @property
    def efficiency(self) -> Floats:
        """Net generation as a share of the power in the whole release at the gross head."""
        in_water = POWER_CONSTANT[self.design.scenario.plant.system] * self.points.release * self.points.head
        return self.points.net_mw / np.where(in_water > 0, in_water, np.nan)

    @property
    def zone_bound(self) -> Mask:
        """Where rough zones cost more than a proof's tolerance."""
        return self.points.zone_cost > PROOF_TOLERANCE * np.maximum(np.abs(self.objective), 1.0)

    def warnings(self, flow: Measure) -> tuple[str, ...]:
        plant = self.design.scenario.plant
        uncovered = coverage_warnings(plant, self.points.head, self.points.flows, "point")
        if not isinstance(plant.tailwater, Points) or not (self.points.release > plant.tailwater.points[-1][0]).any():
            return uncovered
        last = flow.text(plant.tailwater.points[-1][0])
        past = f"Releases above {last} are past the tailwater table's last point, so their head may be too high."
        return (past, *uncovered)

    def outage_costs(self) -> Floats:
        """By unit, state of `OUT_STATES` and point across: MW lost, or in load mode flow added."""
        objective = self.objective.reshape(self.design.shape)
        costs = (objective[1:] - objective[0]) * (1 if self.load_mode else -1)
        return costs.reshape(-1, len(OUT_STATES), self.design.shape[1])


def stretches(mask: Mask) -> list[range]:
    """Each unbroken run of true values."""
    turns = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return [range(start, stop) for start, stop in zip(turns[::2], turns[1::2], strict=True)]
