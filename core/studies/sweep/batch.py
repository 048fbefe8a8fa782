"""Solving some of a sweep's points. Each is solved as Dispatch would, whatever else is in its batch."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.dispatch.scenario import Scenario
from core.evolution.search import search
from core.exact.settings import ExactSettings
from core.exact.solver import ExactSolver, Optimum
from core.model.answer import Answer, Ints, gap_to
from core.model.plant import Plant
from core.model.progress import Progress
from core.model.varied import Input, target_of
from core.physics.arrays import plant_arrays
from core.physics.audit import Fault, most_faults
from core.physics.rule_table import rules_of
from core.physics.rules import Rules
from core.studies.sweep.design import SweepDesign
from core.studies.sweep.evaluation import evaluate_points
from core.studies.sweep.marginal import marginals, objective_of
from core.studies.sweep.results import FEASIBLE, STATUSES, SweepPoints

_ALWAYS_KNOWN = ("status", "proven")


class PointBatch(NamedTuple):
    design: SweepDesign
    points: Ints


def rule_groups(design: SweepDesign, points: Ints) -> Ints:
    """A number for each point. Points with the same number differ only in their pool and their release or load."""
    rows, columns = np.divmod(points, design.shape[1])
    by_row = design.unit_out or (design.up is not None and design.up.input.is_rule)
    return rows * design.shape[1] * by_row + columns * design.across.input.is_rule


def solve_batch(batch: PointBatch, progress: Progress) -> SweepPoints:
    design, points = batch
    # Solvers hear of a Cancel, but how far one point is says nothing about the sweep.
    quiet = Progress()
    quiet.stop_flag = progress.stop_flag
    found, groups = SweepPoints.blank(len(points), len(design.scenario.plant.units)), rule_groups(design, points)
    for rows in np.split(np.arange(len(points)), np.flatnonzero(np.diff(groups)) + 1):
        found.fill(rows, _solve_group(design, points[rows], quiet))
    return found


def _exact_solver(scenario: Scenario, plant: Plant, rules: Rules, progress: Progress) -> ExactSolver:
    settings = scenario.solver if isinstance(scenario.solver, ExactSettings) else ExactSettings()
    return ExactSolver(plant, rules, load_mode=scenario.load_mode, seconds=settings.time_limit, progress=progress)


def _gain(better: Optimum, here: Optimum, *, load_mode: bool) -> float:
    """NaN if the better one has no dispatch."""
    change = objective_of(better, load_mode=load_mode) - objective_of(here, load_mode=load_mode)
    return float(np.maximum(-change if load_mode else change, 0.0))


@lru_cache(maxsize=8)
def _without_zones(plant: Plant) -> Plant | None:
    """None if it has no zones anyway."""
    if not any(unit.rough_zones for unit in plant.units):
        return None
    return plant.replace(units=[unit.replace(rough_zones=()) for unit in plant.units])


def _solve_group(design: SweepDesign, points: Ints, progress: Progress) -> SweepPoints:
    scenario, solver, is_line = design.scenario_at(int(points[0])), design.scenario.solver, design.is_line
    plant, rules, load_mode = scenario.adjusted_plant, rules_of(scenario), scenario.load_mode
    exact, found = _exact_solver(scenario, plant, rules, progress), SweepPoints.blank(len(points), len(plant.units))
    smooth = _without_zones(plant) if is_line else None
    without_zones = smooth and _exact_solver(scenario, smooth, rules, progress)
    pools, targets = design.values_of(Input.ELEVATION, points), design.values_of(target_of(design.scenario), points)
    references = [math.nan] * len(points)
    optima = exact.solve_many(pools, targets)
    for row, (point, optimum) in enumerate(zip(points.tolist(), optima, strict=True)):
        if progress.cancelled:
            return found
        answer: Optimum | Answer = optimum
        if not isinstance(solver, ExactSettings) and optimum.status != "infeasible":
            answer = search(design.scenario_at(point), solver, progress)
        found.status[row], found.proven[row] = STATUSES.index(answer.status), optimum.status == "optimal"
        if answer.dispatch is not None:
            found.flows[row], found.release[row] = answer.dispatch
        if optimum.status == "optimal":
            references[row] = objective_of(optimum, load_mode=load_mode)
        elif optimum.bound is not None:
            references[row] = optimum.bound
    if is_line:
        rows = np.flatnonzero(found.proven)
        pools_and_targets, proven = (pools[rows], targets[rows]), [optima[row] for row in rows]
        found.marginal[rows] = marginals(exact, *pools_and_targets, proven, load_mode=load_mode)
        freed = without_zones.solve_many(*pools_and_targets) if without_zones else proven
        found.zone_cost[rows] = [_gain(*pair, load_mode=load_mode) for pair in zip(freed, proven, strict=True)]
    loads = targets if load_mode else targets * math.nan
    evaluate_points(plant_arrays(plant), rules, pools, loads, found, Fault.array(most_faults(rules)))
    objectives = (found.release if load_mode else found.net_mw).tolist()
    found.gap[:] = [gap_to(*pair, load_mode=load_mode) for pair in zip(references, objectives, strict=True)]
    for name, column in found._asdict().items():
        if name not in _ALWAYS_KNOWN:
            column[found.status > FEASIBLE] = math.nan
    return found
