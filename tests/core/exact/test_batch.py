"""Many releases at once get the answers that each gets alone."""

import numpy as np
import pytest

from core.exact.solver import ExactSolver
from core.model.conditions import Operation
from core.model.progress import Progress
from core.physics.rule_table import rules_of
from tests.core.exact.planted import planted
from tests.penstock_plants import SI, level_plant


def solver_of(operation, progress=None):
    return ExactSolver(operation.plant, rules_of(operation), load_mode=False, seconds=20, progress=progress)


def figures(optimum):
    return optimum.status, optimum.net_mw, optimum.bound, optimum.dispatch and optimum.dispatch.flows.tolist()


def test_every_answer_is_the_single_solves_to_the_last_digit():
    statuses = set()
    for seed in range(120):
        conditions, rng = planted(seed).as_release, np.random.default_rng(seed)
        solver, pool = solver_of(conditions), conditions.pool
        releases, least = conditions.release * rng.choice([1, 1, 0.5, 1.2, 30], 8), rng.random(8) < 0.3
        held = rng.choice([-1, -1, 0, 1], (8, len(conditions.plant.units)))
        singly = [
            solver.solve(pool, *each[:2], least_power=each[2]) for each in zip(releases, held, least, strict=True)
        ]
        together = solver.solve_many(pool, releases, held, least_power=least)
        assert list(map(figures, together)) == list(map(figures, singly)), seed
        statuses |= {optimum.status for optimum in together}
    assert statuses == {"optimal", "infeasible"}


def test_a_head_with_far_more_bands_than_the_first_is_solved_all_the_same():
    zones = [{"flow": [low, low + 2]} for low in range(20, 90, 5)]
    plant = level_plant(2, [], rough_zones=zones) | {"elevation_range": [0, 100]}
    none, full = solver_of(Operation.parse({"plant": plant})).solve_many([0, 100], 200)
    assert (none.status, full.net_mw) == ("infeasible", pytest.approx(SI * 0.9 * 200 * 100))


def test_cancel_leaves_the_rest_not_found():
    progress = Progress()
    progress.cancel()
    solver = solver_of(Operation.parse({"plant": "problem-4"}), progress)
    assert [optimum.status for optimum in solver.solve_many(2000, [5000, 6000])] == ["not_found"] * 2
