"""The exact solver's front door: one answer with its messages, or many without."""

import numpy as np
from numpy.typing import ArrayLike

from core.exact.batch import Releases, pass_releases
from core.exact.compiling import warm_up
from core.exact.diagnosis import Diagnosis, diagnose
from core.exact.effort import Effort
from core.exact.fleet import FREE, Fleet
from core.exact.nearest import nearest_target
from core.exact.optima import Optima
from core.exact.optimum import Optimum, meet_load, pass_release
from core.exact.settings import ExactSettings
from core.exact.workable import TARGETS_TRIED, workable_ranges
from core.model.answer import Answer, Ints, StoppedBy
from core.model.conditions import Conditions
from core.model.limits import MAX_MAGNITUDE
from core.model.plant import Plant
from core.model.progress import Progress
from core.physics.rule_table import rules_of
from core.physics.rules import Rules

__all__ = [
    "TARGETS_TRIED",
    "ExactSolver",
    "Optima",
    "Optimum",
    "diagnosis_of",
    "greatest_load",
    "ranges_that_work",
    "solve_exact",
    "solves_in_batches",
    "why_infeasible",
]

_LEAST_DIAGNOSIS_SECONDS = 5.0


class ExactSolver:
    """One plant under one set of rules, for any number of pools and targets. Threads may share it."""

    def __init__(
        self, plant: Plant, rules: Rules, *, load_mode: bool, seconds: float, progress: Progress | None = None
    ) -> None:
        """Each solve may take `seconds`, and stops early if `progress` is cancelled."""
        warm_up(load_mode, plant.shares_head)
        self._fleet, self._load_mode, self._seconds, self._progress = Fleet(plant, rules), load_mode, seconds, progress

    def solve(
        self, pool: float, target: float, commitment: Ints | None = None, *, least_power: bool = False
    ) -> Optimum:
        """Meet a load with the least water, or pass a release with the most net power or the least.

        A commitment holds each unit off (0) or on (1), or leaves it to the solver (-1).
        """
        fleet = self._fleet
        if commitment is not None and (commitment != FREE).any():
            fleet = Fleet(fleet.plant, fleet.rules, commitment)
        effort = Effort(self._seconds, self._progress)
        if self._load_mode:
            return meet_load(fleet, pool, target, effort)
        return pass_release(fleet, pool, target, effort, least_power=least_power)

    def solve_many(
        self, pools: ArrayLike, targets: ArrayLike, commitments: Ints | None = None, *, least_power: ArrayLike = False
    ) -> Optima:
        """As `solve` would each. Where `solves_in_batches`, other threads run meanwhile. Cancel leaves `not_found`."""
        fleet, progress = self._fleet, self._progress or Progress()
        pools, targets, signs = np.array(np.broadcast_arrays(pools, targets, np.where(least_power, -1, 1)), np.float64)
        held = np.full((len(pools), len(fleet.units)), FREE) if commitments is None else commitments.astype(np.int64)
        optima = Optima.not_found(*held.shape)
        if len(pools) and solves_in_batches(fleet.plant, load_mode=self._load_mode):
            asked = Releases(pools, targets, signs, np.ascontiguousarray(held))
            optima = Optima.of_batch(asked, pass_releases(fleet, asked, progress.stop_flag))
        for row in np.flatnonzero(optima.are("not_found")).tolist():
            if not progress.cancelled:
                optima[row] = self.solve(float(pools[row]), float(targets[row]), held[row], least_power=signs[row] < 0)
        return optima


def solves_in_batches(plant: Plant, *, load_mode: bool) -> bool:
    """Otherwise each solve is a search that Python steers, and threads mostly wait for one another."""
    return not (load_mode or plant.shares_head)


def diagnosis_of(conditions: Conditions, seconds: float, progress: Progress | None = None) -> Diagnosis:
    """The cause, the nearest values that work, and what to relax."""
    warm_up(load_mode=True, shares_head=conditions.plant.shares_head)
    return diagnose(conditions, Effort(seconds, progress))


def why_infeasible(conditions: Conditions, seconds: float, progress: Progress | None = None) -> str:
    return diagnosis_of(conditions, seconds, progress).message


def greatest_load(conditions: Conditions, seconds: float) -> tuple[float | None, bool]:
    """For conditions with a load: the greatest that is met, and whether the time ran out in looking for it."""
    warm_up(load_mode=True, shares_head=conditions.plant.shares_head)
    effort = Effort(seconds)
    return nearest_target(conditions.replace(load=MAX_MAGNITUDE), -1, effort), effort.spent


def ranges_that_work(
    conditions: Conditions, seconds: float, progress: Progress | None = None
) -> list[tuple[float, float]] | None:
    warm_up(load_mode=True, shares_head=conditions.plant.shares_head)
    return workable_ranges(conditions, Effort(seconds, progress))


def solve_exact(conditions: Conditions, settings: ExactSettings, progress: Progress | None = None) -> Answer:
    warm_up(conditions.load_mode, conditions.plant.shares_head)
    effort = Effort(settings.time_limit, progress, reports=True)
    fleet = Fleet(conditions.adjusted_plant, rules_of(conditions))
    if conditions.load is not None:
        optimum = meet_load(fleet, conditions.pool, conditions.load, effort)
    else:
        assert conditions.release is not None
        optimum = pass_release(fleet, conditions.pool, conditions.release, effort)
    seconds, nodes, message = effort.elapsed, effort.nodes, None
    stopped_by: StoppedBy = "proof"
    if optimum.status in ("feasible", "not_found"):
        stopped_by = "cancelled" if effort.cancelled else "time" if effort.spent else "iterations"
    if optimum.status == "infeasible":
        message = why_infeasible(conditions, max(settings.time_limit, _LEAST_DIAGNOSIS_SECONDS), progress)
    elif optimum.status == "not_found":
        message = "The search stopped before it found a dispatch or proved that there is none."
    return Answer(optimum.status, stopped_by, optimum.dispatch, optimum.bound, message, nodes, seconds=seconds)
