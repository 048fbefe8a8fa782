"""Solving some of a sweep's points. Each is solved as Dispatch would, whatever else is in its batch."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.dispatch.scenario import Scenario
from core.evolution.search import search
from core.exact.settings import ExactSettings
from core.exact.solver import ExactSolver
from core.model.answer import STATUSES, Ints, gaps_to
from core.model.plant import Plant
from core.model.progress import Progress
from core.model.varied import Input, target_of
from core.physics.arrays import plant_arrays
from core.physics.audit import Fault, most_faults
from core.physics.rule_table import rules_of
from core.physics.rules import Rules
from core.studies.sweep.design import SweepDesign
from core.studies.sweep.evaluation import evaluate_points
from core.studies.sweep.marginal import marginals
from core.studies.sweep.results import FEASIBLE, SweepPoints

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


@lru_cache(maxsize=8)
def _without_zones(plant: Plant) -> Plant | None:
    """None if it has no zones anyway."""
    if not any(unit.rough_zones for unit in plant.units):
        return None
    return plant.replace(units=[unit.replace(rough_zones=()) for unit in plant.units])


def _solve_group(design: SweepDesign, points: Ints, progress: Progress) -> SweepPoints:
    scenario, solver = design.scenario_at(int(points[0])), design.scenario.solver
    plant, rules, load_mode = scenario.adjusted_plant, rules_of(scenario), scenario.load_mode
    exact, found = _exact_solver(scenario, plant, rules, progress), SweepPoints.blank(len(points), len(plant.units))
    pools, targets = design.values_of(Input.ELEVATION, points), design.values_of(target_of(design.scenario), points)
    optima, sign = exact.solve_many(pools, targets), -1 if load_mode else 1
    proven, best = optima.are("optimal"), optima.objective(load_mode=load_mode)
    found.status[:], found.proven[:], found.flows[:], found.release[:] = (
        optima.status,
        proven,
        optima.flows,
        optima.release,
    )
    for row in np.flatnonzero(~optima.are("infeasible")):
        if isinstance(solver, ExactSettings) or progress.cancelled:
            break
        answer = search(design.scenario_at(int(points[row])), solver, progress)
        found.status[row] = STATUSES.index(answer.status)
        found.flows[row], found.release[row] = answer.dispatch or (math.nan, math.nan)
    if design.is_line:
        found.marginal[:] = marginals(exact, pools, targets, optima, load_mode=load_mode)
        freed = best[proven]
        if smooth := _without_zones(plant):
            without_zones = _exact_solver(scenario, smooth, rules, progress)
            freed = without_zones.solve_many(pools[proven], targets[proven]).objective(load_mode=load_mode)
        found.zone_cost[proven] = np.maximum(sign * (freed - best[proven]), 0.0)
    loads = targets if load_mode else targets * math.nan
    evaluate_points(plant_arrays(plant), rules, pools, loads, found, Fault.array(most_faults(rules)))
    reached = found.release if load_mode else found.net_mw
    found.gap[:] = gaps_to(np.where(proven, best, optima.bound), reached, load_mode=load_mode)
    for name, column in found._asdict().items():
        if name not in _ALWAYS_KNOWN:
            column[found.status > FEASIBLE] = math.nan
    return found
