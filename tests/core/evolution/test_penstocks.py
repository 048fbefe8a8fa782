"""The searches on plants with shared penstocks, against the audit and values worked out by hand."""

import numpy as np
import pytest
from scipy.optimize import brentq

import tailrace
from benchmarks.generated import KINDS, on_random_penstocks, trials_of
from core.evolution.memetic import MemeticSettings
from core.evolution.search import METHODS, prepare, run
from core.evolution.trials import run_trials
from core.model.conditions import Conditions
from core.physics.arrays import plant_arrays
from core.physics.audit import broken_rules
from core.physics.head_grid import INWARDS
from core.physics.loss_grid import FLOW_MARGIN, POWER_MARGIN, loss_grid
from core.physics.outcome import bands_of, outcome_of
from core.physics.tables import tabulate
from tests.core.evolution.probes import settings
from tests.core.evolution.test_dispatch import audited_members, each_repair, repaired
from tests.core.exact.random_cases import random_conditions
from tests.penstock_plants import SI, branching, level_plant, penstock

MW = 0.9 * SI
"""Of a level plant's unit, for each m³/s and metre."""


def through(flow, head_loss=5e-4):
    """The power of all that one penstock feeds."""
    return MW * flow * (100 - head_loss * flow**2)


def flow_for(power):
    return brentq(lambda flow: through(flow) - power, 0, 200)


ONE = [penstock("One", (1, 2), 5e-4)]
# Marginal losses are 3·k·Q², so the first takes twice the flow of the second.
TWO = level_plant(4, [*ONE, penstock("Other", (3, 4), 2e-3)])
# Unit 2 has its own intake and runs full. Unit 1 holds the reserve, since its loss lowers its own capability.
BESIDE, HOLDING = (
    level_plant(2, [penstock("One", (1,), 1e-3)]),
    brentq(lambda flow: MW * (100 - flow) * (100 - 1e-3 * flow**2) - 40, 10, 100),
)
CASES = {
    "water is spread": (TWO, {"release": 150}, through(100) + through(50, 2e-3)),
    "a load is spread": (TWO, {"load": through(100) + through(50, 2e-3)}, 150),
    "one unit only": (TWO, {"release": 90, "units_running": [0, 1]}, through(90)),
    "at maximum power": (level_plant(2, ONE, max_power=60), {"release": 200}, 120),
    "a load near maximum power": (level_plant(2, ONE, max_power=60), {"load": 119.9}, flow_for(119.9)),
    "on a zone's edge": (level_plant(2, ONE, rough_zones=[{"power": [40, 200]}]), {"release": 150}, 80),
    "a spinning reserve": (BESIDE, {"release": 200, "reserves": {"spinning": 40}}, MW * 1e4 + through(HOLDING, 1e-3)),
    "a leak passes no penstock": (
        level_plant(2, ONE),
        {"release": 100, "states": {"Unit 2": "condensing"}, "leakage_percent": 20, "condensing_percent": 0},
        through(80),
    ),
}


def objective_of(case, answer):
    plant, keys, _ = CASES[case]
    outcome = outcome_of(Conditions.parse({"plant": plant, "elevation": 100} | keys), answer.dispatch)
    assert not broken_rules(outcome, keys.get("load"))
    return outcome.release if "load" in keys else outcome.net_mw


def problem_of(case):
    return prepare(Conditions.parse({"plant": CASES[case][0], "elevation": 100} | CASES[case][1]))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("algorithm", METHODS)
def test_the_best_of_five_seeds_is_the_optimum(algorithm, case):
    problem = problem_of(case)
    answers = [run(problem, settings(algorithm, max_iterations=300, seed=seed)) for seed in range(5)]
    answer = max(answers, key=lambda one: problem.sign * one.trace.best[-1])
    assert objective_of(case, answer) == pytest.approx(CASES[case][2], rel=1e-4)
    assert answer.trace.best[-1] == pytest.approx(objective_of(case, answer), rel=1e-12)


@each_repair
@pytest.mark.parametrize("zones", ["penalty", "edge"])
@pytest.mark.parametrize("case", CASES)
def test_the_memetic_search_needs_few_generations(case, zones, repair):
    answer = run(problem_of(case), settings("memetic", max_iterations=3, zones=zones, repair=repair))
    assert objective_of(case, answer) == pytest.approx(CASES[case][2], rel=5e-5)


def test_repair_stops_a_unit_at_the_flow_that_its_maximum_power_takes_behind_the_loss():
    members = repaired(problem_of("at maximum power"), [[100, 100, 0], [100, 0, 100]])
    both, alone = flow_for(120) / 2, flow_for(60)
    assert members.points == pytest.approx(np.array([[both, both, 200 - 2 * both], [alone, 0, 200 - alone]]), rel=1e-5)
    assert members.fitness == pytest.approx([120, 60], rel=1e-5) and not members.penalty.any()


def test_on_random_plants_a_member_is_feasible_just_when_the_audit_passes_it():
    verdicts = []
    for seed in range(32):
        rng, zones, repair = np.random.default_rng(seed), ("penalty", "edge")[seed % 2], ("fill", "scale")[seed // 16]
        given = on_random_penstocks(rng, random_conditions(rng, int(rng.integers(1, 7))))
        verdicts += audited_members(rng, given, zones, repair)
    assert all(verdicts.count((mode, lawful)) > 30 for mode in (False, True) for lawful in (False, True))


def test_the_loss_grid_allows_nearly_all_that_the_curves_do_and_no_more():
    plant, rng, interpolated = branching(), np.random.default_rng(1), []
    grid = loss_grid(plant, 500.0, 510.0)
    cells = grid.cells.reshape(len(grid.heads) - 1, -1, *grid.cells.shape[1:])
    for across, down in rng.uniform(0, cells.shape[:2], (200, 2)):
        head, (x, y) = np.interp(across, range(len(grid.heads)), grid.heads), (across % 1, down % 1)
        tables = tabulate(plant_arrays(plant), head, grid.most_losses * down / cells.shape[1])
        read = cells[int(across), int(down), : grid.first_band[1]] @ [1, x, y, x * y]
        interpolated.append(not np.isnan(read).any())
        if interpolated[-1]:
            inwards = (read / bands_of(tables, 0) - 1) * INWARDS
            assert inwards.min() > -1e-11 and (inwards < 2 * np.repeat([FLOW_MARGIN, POWER_MARGIN], 2)).all()
    assert np.mean(interpolated) > 0.9


@pytest.mark.parametrize("kind", KINDS)
def test_the_memetic_search_finds_the_optimum_of_generated_plants(kind):
    trials = [trial for count in (2, 4) for trial in trials_of(kind, count, 3, penstocks=True)]
    assert all(trial.gap <= 1e-4 for trial in trials)


def test_trials_in_one_call_equal_single_runs():
    problem = prepare(Conditions(plant=branching(), elevation=3680.0, load=900.0))
    together, alone = run_trials(problem, MemeticSettings(), [3, 4]), run(problem, MemeticSettings(seed=4))
    assert (together.flows[1] == alone.dispatch.flows).all()
    assert together.evaluations[1] == alone.evaluations


def test_a_user_s_own_optimiser_meets_the_losses():
    problem = tailrace.problem({"plant": TWO, "elevation": 100, "release": 150})
    spread, together = [50, 50, 50, 0, 0], [75, 75, 0, 0, 0]
    assert problem([spread, together]) == pytest.approx([-CASES["water is spread"][2], -through(150)])
    assert problem.result(together).gap == pytest.approx(1 - through(150) / CASES["water is spread"][2], abs=1e-4)
