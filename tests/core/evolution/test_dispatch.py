"""Repair, penalties and load mode, against the audit and values worked out by hand."""

import numpy as np
import pytest

from core.evolution.driver import evaluate, new_search
from core.evolution.members import scored
from core.evolution.search import prepare, run, search
from core.jit.compiled import lean_kernel
from core.model.algorithms import REPORT_ALGORITHMS
from core.model.answer import Dispatch
from core.model.builtin import builtin_plant
from core.model.conditions import Conditions
from core.physics.arrays import plant_arrays
from core.physics.audit import broken_rules
from core.physics.head_grid import head_grid
from core.physics.outcome import bands_of, outcome_of
from core.physics.tables import NO_LOSSES, tabulate
from tests.core.evolution.probes import dispatch, settings
from tests.core.exact.planted import planted
from tests.core.exact.random_cases import planted_load, random_conditions
from tests.core.physics import naive

each_algorithm = pytest.mark.parametrize("algorithm", REPORT_ALGORITHMS)
each_repair = pytest.mark.parametrize("repair", ["fill", "scale"])


@lean_kernel
def _evaluate_all(state, points):
    evaluate(state, points, state.population, points.shape[1], 0.0)


def repaired(problem, points, zones="penalty", repair="fill"):
    points = np.array([*points, points[0]], float)
    state, _ = new_search(problem, settings("abco", population=len(points), zones=zones, repair=repair))
    _evaluate_all(state, points.T.copy())
    return type(members := scored(state.population))(*(column[:-1] for column in members))


def megawatts(release, small, large):
    return 62.4 / 550 * 0.746 / 1000 * (2008.19 - 1708.186 - 0.007 * release) * (0.9 * small + 0.85 * large)


@pytest.mark.parametrize(
    ("release", "genes", "expected"),
    [
        (7500, [2000, 5000, 500], [2000, 5000, 500]),
        (7500, [2000, 5000, 900], [2000, 5000, 500]),
        (7500, [2000, 5000, 0], [2100, 5400, 0]),
        (2220, [1020, 2200, 700], [20 + 2000 / 3, 200 + 4000 / 3, 0]),
        (7500, [3000, 6000, 0], [3000, 4500, 0]),
        (1710, [3000, 200, 0], [1510, 200, 0]),
        (7500, [2000, 150, 0], [3000, 0, 4500]),
        (7500, [0, 190, 7300], [0, 200, 7300]),
        (210, [20, 400, 0], [0, 210, 0]),
    ],
)
def test_repair(release, genes, expected):
    members = repaired(dispatch("problem-1", release=release)[1], [genes])
    assert members.points[0] == pytest.approx(expected)
    assert (members.fitness[0], members.penalty[0]) == (pytest.approx(megawatts(release, *expected[:2])), 0)


@pytest.mark.parametrize(
    ("keys", "genes", "expected"),
    [
        ({"release": 7500}, [2000, 5000, 500], [2000, 5000, 500]),
        ({"release": 7500}, [3000, 6000, 6000], [1500, 3000, 3000]),
        ({"release": 7500}, [3000, 7000, 0], [2250, 5250, 0]),
        ({"release": 7500}, [2000, 2000, 1000], [3000, 3000, 1500]),
        ({"release": 7500}, [2000, 500, 0], [3000, 1500, 3000]),
        ({"release": 7500}, [2000, 199, 5301], [2000, 0, 5500]),
        ({"release": 7500}, [1000, 150, 2600], [2000, 300, 5200]),
        ({"release": 7500}, [0, 0, 0], [0, 0, 7500]),
        ({"release": 0}, [10, 10, 10], [0, 0, 0]),
        ({"release": 2000, "states": {"Unit 2": "must_run"}}, [1000, 50, 950], [1000, 200, 800]),
        ({"release": 2000, "states": {"Unit 2": "must_run"}}, [1950, 50, 0], [1800, 200, 0]),
        ({"release": 2000, "order": ["Unit 2", "Unit 1"]}, [1000, 0, 1000], [0, 0, 2000]),
        ({"release": 2270, "idle_leakage": True, "leakage_percent": 3}, [750, 0, 250], [1500, 0, 500]),
    ],
)
def test_the_scale_repair(keys, genes, expected):
    members = repaired(dispatch("problem-1", **keys)[1], [genes], repair="scale")
    assert (members.points[0], members.penalty[0]) == (pytest.approx(expected), 0)


def test_what_the_outlet_cannot_take_after_scaling_goes_to_the_units():
    _, problem = dispatch(builtin_plant("problem-1").replace(outlet_max=500), release=7500)
    members = repaired(problem, [[2000, 500, 0], [2000, 0, 500]], repair="scale")
    assert members.points == pytest.approx(np.array([[3000, 4000, 500]] * 2))


def test_scaling_leaves_a_repaired_point_where_it_is():
    _, problem = dispatch("problem-4", release=9000.1, idle_leakage=True)
    once = repaired(problem, np.random.default_rng(1).uniform(*problem.box, (300, 5)), "edge", "scale")
    assert repaired(problem, once.points, "edge", "scale").points == pytest.approx(once.points, abs=1e-8)


def test_a_load_is_met_alike_under_both_repairs():
    _, problem = dispatch(load=150)
    points = np.random.default_rng(1).uniform(*problem.box, (50, 4))
    assert np.array_equal(repaired(problem, points).points, repaired(problem, points, repair="scale").points)


def test_the_default_repair_is_left_out_of_stored_settings():
    assert "repair" not in settings("de", repair="fill").model_dump()
    assert settings("de", repair="scale").model_dump(mode="json")["repair"] == "scale"


@each_repair
def test_repair_knows_nothing_of_efficiency(repair):
    plant = builtin_plant("problem-4")
    swapped = plant.replace(units=[unit.replace(efficiency=1.75 - unit.efficiency) for unit in plant.units])
    points = np.random.default_rng(1).uniform(0, 5000, (200, 5))
    one, other = (repaired(dispatch(each, release=9000)[1], points, repair=repair) for each in (plant, swapped))
    assert np.array_equal(one.points, other.points) and not np.allclose(one.fitness, other.fitness)


def test_a_flow_in_a_zone_earns_a_triangular_penalty_or_moves_to_the_nearer_edge():
    _, problem = dispatch("problem-2", release=7000)
    points = [[7000 - flow, flow, 0] for flow in (4000, 4200, 4500, 4900, 5000)]
    assert repaired(problem, points).penalty * 9000 == pytest.approx([0, 200, 500, 100, 0])
    moved = repaired(problem, points, zones="edge")
    assert moved.points[:, 1].tolist() == [4000, 4000, 4000, 5000, 5000] and not moved.penalty.any()


def audited_members(rng, given, zones, repair):
    """Hold random members against the audit, for a release and a load. Yields whether each is a load's, and lawful."""
    for conditions in (given, *(planted_load(rng, given) or ())[:1]):
        problem = prepare(conditions)
        points = rng.uniform(*problem.box, (12, problem.genes)) * (rng.random((12, problem.genes)) < 0.7)
        for point, fitness, penalty in zip(*repaired(problem, points, zones, repair), strict=True):
            release = -fitness if conditions.load_mode else conditions.release
            outcome = outcome_of(conditions, Dispatch(point[: problem.units], release))
            faults = broken_rules(outcome, conditions.load)
            # In load mode, limits that move with the head are kept with a margin.
            assert not faults if penalty == 0 else faults or (conditions.load_mode and penalty < 1e-3)
            assert conditions.load_mode or fitness == pytest.approx(outcome.net_mw, abs=1e-9)
            yield conditions.load_mode, penalty == 0


@each_repair
@pytest.mark.parametrize("zones", ["penalty", "edge"])
def test_on_random_plants_a_member_is_feasible_just_when_the_audit_passes_it(zones, repair):
    verdicts = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        verdicts += audited_members(rng, random_conditions(rng, int(rng.integers(1, 7))), zones, repair)
    assert all(verdicts.count((mode, lawful)) > 50 for mode in (False, True) for lawful in (False, True))


@pytest.mark.parametrize("name", ["glen-canyon-like", "hoover-like"])
def test_the_head_grid_allows_nearly_all_that_the_curves_do_and_no_more(name):
    plant = builtin_plant(name)
    grid = head_grid(plant, sum(plant.elevation_range) / 2, 0.0)
    for height in np.random.default_rng(1).uniform(0, len(grid.lines), 60):
        tables = tabulate(plant_arrays(plant), np.interp(height, range(len(grid.heads)), grid.heads), NO_LOSSES)
        true = np.concatenate([bands_of(tables, unit) for unit in range(len(plant.units))])
        inwards = (grid.lines[int(height)] @ [1, height % 1] / true - 1) * [1, -1, 1, -1]
        assert inwards.min() > -1e-11 and inwards.max() < 1e-3


def test_a_band_narrower_than_the_head_grids_margin_keeps_its_minimum():
    conditions = planted(55).conditions
    for seed in range(3):
        answer = search(conditions, settings("memetic", seed=seed))
        assert not broken_rules(outcome_of(conditions, answer.dispatch), conditions.load)


@pytest.mark.parametrize(
    "efficiency",
    [
        0.9,
        {"points": [[flow, 0.8 + 0.1 * np.sin(flow)] for flow in range(1, 31)]},
        {"polynomial": [0.5, *(0.1 * (-1 / 30) ** power for power in range(1, 13))]},
    ],
    ids=["one piece", "many pieces", "a high degree"],
)
def test_fitness_is_on_the_true_curve_wherever_in_the_population_a_unit_runs(efficiency):
    unit = {"name": "Only", "min_flow": 1, "max_flow": 30, "head_loss": 0.005, "efficiency": efficiency}
    plant = {"system": "si", "elevation_range": [90, 110], "tailwater": 0, "units": [unit]}
    problem = prepare(Conditions.parse({"plant": plant, "elevation": 100, "release": 30}))
    flows = [0, 0, *np.linspace(1, 30, 41), 0, 7.5, 0]
    members = repaired(problem, [[flow, 30] for flow in flows])
    assert members.fitness == pytest.approx([naive.power(unit, flow, 100) for flow in flows], rel=1e-11)


def release_for(load, small):
    """The smaller root of the quadratic for a release of which the small units take `small`."""
    base, slope = megawatts(0, 1, 0) / 0.9, -0.007 * 62.4 / 550 * 0.746 / 1000
    return min(np.roots([0.85 * slope, 0.85 * base + 0.05 * small * slope, 0.05 * small * base - load]))


CASES = {
    "the report's": ("problem-4", {"release": 10_000}, 171.30845),
    "a condenser": ("problem-4", {"release": 10_000, "states": {"Unit 2": "condensing"}}, 162.14654),
    "a zone's edge": ("problem-2", {"release": 7500}, megawatts(7500, 2500, 5000)),
    "no water": ("problem-4", {"release": 0}, 0),
    "just the minimum": ("problem-1", {"release": 20}, megawatts(20, 20, 0)),
    "past capacity": ("problem-1", {"release": 15_000}, megawatts(15_000, 3000, 9000)),
    "maintenance": ("problem-1", {"release": 900, "states": {"Unit 1": "maintenance", "Unit 2": "maintenance"}}, 0),
    "must run": ("problem-1", {"release": 2000, "states": {"Unit 2": "must_run"}}, megawatts(2000, 1800, 200)),
    "order": ("problem-1", {"release": 2000, "order": ["Unit 2", "Unit 1"]}, megawatts(2000, 1800, 200)),
    "idle leakage": ("problem-1", {"release": 2000, "idle_leakage": True}, megawatts(2000, 1800, 200)),
    "standby": ("problem-1", {"release": 5000, "reserves": {"non_spinning": 20}}, megawatts(5000, 0, 5000)),
    "spill for spinning": (
        "problem-1",
        {"release": 11_000, "reserves": {"spinning": 50}},
        megawatts(11_000, 3000, 9000) - 50,
    ),
    "a load": ("problem-4", {"load": 150}, release_for(150, 6000)),
    "no load": ("problem-4", {"load": 0, "idle_leakage": True, "leakage_percent": 3}, 720),
    "a minimum release": ("problem-4", {"load": 50, "min_release": 6000}, 6000),
}


@each_algorithm
@pytest.mark.parametrize("case", CASES)
def test_the_best_of_five_seeds_is_the_optimum(algorithm, case):
    plant, keys, optimum = CASES[case]
    conditions, problem = dispatch(plant, **keys)
    answers = [run(problem, settings(algorithm, max_iterations=300, seed=seed)) for seed in range(5)]
    answer = max(answers, key=lambda one: problem.sign * one.trace.best[-1])
    outcome = outcome_of(conditions, answer.dispatch)
    objective = outcome.release if conditions.load_mode else outcome.net_mw
    assert not broken_rules(outcome, conditions.load)
    assert objective == pytest.approx(optimum, rel=1e-4)
    assert answer.trace.best[-1] == pytest.approx(objective, rel=1e-12)


# A unit that needs the whole release runs under `scale` only if all other genes are exactly 0, which DE may never try.
@pytest.mark.parametrize(
    ("algorithm", "case"),
    [("de", case) for case in CASES if case != "just the minimum"] + [("memetic", case) for case in CASES],
)
def test_the_optimum_is_found_under_scale_too(algorithm, case):
    plant, keys, optimum = CASES[case]
    conditions, problem = dispatch(plant, **keys)
    outcome = outcome_of(conditions, run(problem, settings(algorithm, repair="scale")).dispatch)
    assert not broken_rules(outcome, conditions.load)
    assert (outcome.release if conditions.load_mode else outcome.net_mw) == pytest.approx(optimum, rel=1e-4)


@each_algorithm
def test_a_closed_outlet_forces_units_to_start(algorithm):
    plant = builtin_plant("problem-1").replace(outlet_max=0)
    conditions = Conditions(plant=plant, elevation=2008.19, release=3010.0)
    assert search(conditions, settings(algorithm)).dispatch.flows == pytest.approx([2810, 200], abs=0.5)


@each_algorithm
@pytest.mark.parametrize("keys", [{"load": 1000}, {"release": 50, "states": {"Unit 2": "condensing"}}])
def test_an_impossible_question_is_not_answered(algorithm, keys):
    answer = run(dispatch(**keys)[1], settings(algorithm, max_iterations=10))
    assert (answer.status, answer.stopped_by, answer.dispatch) == ("not_found", "iterations", None)
