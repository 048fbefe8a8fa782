"""Running a sweep: its points in batches over some workers, then the causes of what has no dispatch."""

import math
from itertools import takewhile

import numpy as np

from core.exact.solver import solves_in_batches, why_infeasible
from core.model.algorithms import Algorithm
from core.model.answer import Ints
from core.model.curves import Polynomial, Terms
from core.model.progress import Progress
from core.studies.sweep.batch import PointBatch, rule_groups, solve_batch
from core.studies.sweep.design import SweepDesign
from core.studies.sweep.results import INFEASIBLE, Sweep, SweepPoints, stretches
from core.studies.workers import Threads, Workers

_BATCHES = 40
"""Enough to share out and to show progress."""
# In unit setpoints. The exact solver passes a release so quickly that a smaller batch is not worth sending.
_LEAST_QUICK_BATCH = 2_000
_UNITS_FOR_TWO_THREADS = 8
_MOST_CAUSES = 6
_SECONDS_A_CAUSE = 5.0


def run_sweep(design: SweepDesign, progress: Progress | None = None, workers: Workers | None = None) -> Sweep | None:
    """None if it was cancelled. The result does not depend on the workers."""
    progress, batches = progress or Progress(), _batches(design)
    design.check_plants(takewhile(lambda _: not progress.cancelled, _points_to_check(design)))
    points, done = SweepPoints.blank(design.size, len(design.scenario.plant.units)), 0
    for position, part in _suited(workers or Threads(), design).run(solve_batch, batches, progress):
        points.fill(batches[position].points, part)
        done += len(part.status)
        progress.report(done / design.size, f"{done:,} of {design.size:,} points")
    causes = {}
    for point in _points_to_explain(design, points)[:_MOST_CAUSES]:
        if not progress.cancelled:
            causes[point] = why_infeasible(design.scenario_at(point), _SECONDS_A_CAUSE)
    return None if progress.cancelled else Sweep(design, points, causes)


def _points_to_check(design: SweepDesign) -> list[int]:
    """A design checks the ends of its ranges. Only an efficiency formula can be valid at both and not between."""
    if not any(isinstance(unit.efficiency, Polynomial | Terms) for unit in design.scenario.plant.units):
        return []
    return np.unique(rule_groups(design, np.arange(design.size)), return_index=True)[1].tolist()


def _suited(workers: Workers, design: SweepDesign) -> Workers:
    """Where Python steers the exact solver, threads take turns at the GIL. Only larger plants gain by a second."""
    scenario = design.scenario
    if not isinstance(workers, Threads) or workers.was_chosen or scenario.solver.algorithm is not Algorithm.EXACT:
        return workers
    if solves_in_batches(scenario.plant, load_mode=scenario.load_mode):
        return workers
    return Threads(min(workers.count, 2) if len(scenario.plant.units) >= _UNITS_FOR_TWO_THREADS else 1)


def _batches(design: SweepDesign) -> list[PointBatch]:
    scenario, points = design.scenario, np.arange(design.size)
    size = math.ceil(design.size / _BATCHES)
    one_plant = not all(axis.input.is_adjustment for axis in design.axes)
    is_quick = solves_in_batches(scenario.plant, load_mode=scenario.load_mode)
    if scenario.solver.algorithm is Algorithm.EXACT and is_quick and one_plant:
        size = max(size, _LEAST_QUICK_BATCH // len(scenario.plant.units))
    ordered: Ints = np.argsort(rule_groups(design, points), kind="stable")
    return [PointBatch(design, ordered[start : start + size]) for start in range(0, design.size, size)]


def _points_to_explain(design: SweepDesign, points: SweepPoints) -> list[int]:
    """On a line, each stretch's point next to what works. Elsewhere, one for each kind of trouble."""
    infeasible, across = points.status == INFEASIBLE, design.shape[1]
    if design.is_line:
        return [stretch[0] if stretch.start else stretch[-1] for stretch in stretches(infeasible)]
    if design.unit_out:
        by_outage = infeasible & ~np.tile(infeasible[:across], design.shape[0])
        return [*np.flatnonzero(infeasible[:across]).tolist(), *np.flatnonzero(by_outage)[:1].tolist()]
    everywhere = np.flatnonzero(infeasible).tolist()
    return everywhere[len(everywhere) // 2 :][:1]
