from itertools import product

import numpy as np
import pytest

from benchmarks.generated import KINDS, trials_of
from core.dispatch.scenario import Scenario
from core.dispatch.solve import solve
from core.evolution.candidates import BROKEN, Candidate, Goal
from core.evolution.incremental_rate import allocate
from core.evolution.memetic import MemeticSettings, cross
from core.evolution.merit_order import empty_merit_order, level_at, level_count, mode_of, rank_steps
from core.evolution.screening import empty_screen, finish_move, set_bar, tabulate_terms
from core.evolution.search import prepare, run
from core.evolution.teaching import Landscape, teaching_problem
from core.evolution.trials import run_trials
from core.model.conditions import Conditions
from core.model.errors import InputError
from core.physics.arrays import plant_arrays
from core.physics.outcome import bands_of, head_at
from core.physics.rule_table import rules_of
from core.physics.rules import QUANTITIES
from tests.core.physics import naive

C = 62.4 / 550 * 0.746 / 1000
TWO_HUMPS = {
    "min_flow": 20,
    "max_flow": 100,
    "efficiency": {"points": [[20, 0.7], [40, 0.9], [60, 0.75], [80, 0.9], [100, 0.8]]},
}


def ranked(**keys):
    """A merit order, its goal, and a function that allocates some levels. A load needs a constant tailwater."""
    conditions = Conditions.parse(keys)
    plant, rules, units = plant_arrays(conditions.plant), rules_of(conditions), len(conditions.plant.units)
    order, goal = empty_merit_order(plant), Goal(rules, conditions.load_mode, conditions.release or conditions.load)
    rank_steps(plant, rules, head_at(conditions, goal.target), goal.target, order)

    def allocation_of(levels):
        scratch = np.zeros(units), np.zeros(units, int), np.zeros(QUANTITIES), np.zeros(1, int)
        candidate = Candidate(np.array(levels), *scratch)
        return allocate(order, goal, candidate, -np.inf), candidate.flows

    return order, goal, allocation_of


def allocated(levels, **keys):
    order, _, allocation_of = ranked(**keys)
    allocation, flows = allocation_of(levels)
    return allocation.value, flows, order


def si_plant(*units):
    named = [unit | {"name": str(index)} for index, unit in enumerate(units)]
    return {"system": "si", "elevation_range": [80, 120], "tailwater": 0, "units": named}


def test_an_allocation_equalises_marginal_power():
    # Marginal power is 1 - 0.004 q and 0.9 - 0.002 q: equal, with 100 in all, at 50 and 50.
    curves = ({"max_flow": 100, "efficiency": {"polynomial": curve}} for curve in ([1, -0.002], [0.9, -0.001]))
    value, flows, _ = allocated([1, 1], plant=si_plant(*curves), elevation=100, release=100)
    assert flows == pytest.approx([50, 50], abs=2)
    assert value == pytest.approx(0.981 * 50 * (0.9 + 0.85), rel=1e-4)


def test_an_allocation_stops_at_a_reserve_s_cap_and_knows_a_broken_rule():
    keys = {"plant": "problem-1", "elevation": 2008.19, "release": 3000, "reserves": {"spinning": 10}}
    assert allocated([1, 0], **keys)[0] == pytest.approx(C * 279.004 * 0.9 * 3000 - 10)
    assert allocated([0, 0], **keys)[0] < 1e-12 * BROKEN


@pytest.mark.parametrize("seed", range(8))
def test_levels_cover_the_bands_and_their_steps_stay_close_to_the_curve(seed):
    unit = naive.random_unit(np.random.default_rng(seed)) if seed else TWO_HUMPS
    order = allocated([0], plant=si_plant(unit), elevation=100, release=1000)[2]
    steps, bands = order.steps[: order.step_count[0]], bands_of(order.tables, 0)
    assert (np.diff(steps["rate"]) <= 0).all()
    assert steps["water"].sum() == pytest.approx(sum(high - low for low, high, *_ in bands))
    for level in range(1, level_count(order, 0)):
        mode, own = order.modes[mode_of(order, 0, level)], steps[steps["mode"] == mode_of(order, 0, level)]
        corners = [np.cumsum([mode[f"least_{column}"], *own[column]]) for column in ("water", "power")]
        flows = np.linspace(mode["least_water"], mode["most_water"], 40)
        curve = [naive.power(unit, flow, 100) for flow in flows]
        assert np.interp(flows, *corners) == pytest.approx(curve, abs=1.5e-4 * bands[:, 3].max())
        assert level_at(order, 0, flows[20]) == level


def test_a_concave_band_is_one_level_and_two_humps_are_parted():
    smooth = {"max_flow": 100, "efficiency": {"polynomial": [1, -0.002]}}
    order = allocated([0, 0], plant=si_plant(smooth, TWO_HUMPS), elevation=100, release=100)[2]
    assert level_count(order, 0) == 2
    assert level_at(order, 1, 40) < level_at(order, 1, 70) < level_at(order, 1, 80)


def test_crossover_takes_each_level_from_either_parent_with_equal_chances():
    order = ranked(plant=si_plant(*[{"max_flow": 10, "efficiency": 0.9}] * 12), elevation=100, release=50)[0]
    parents, stream, children = np.array([[0.0, 5.0]] * 12), np.ones(1, np.uint64), np.zeros((300, 12), int)
    with np.errstate(over="ignore"):
        for child in children:
            cross(stream, order, parents, (0, 1), child)
    # Binomial: a mean of 12/2 and a variance of 12/4.
    assert children.sum(1).mean() == pytest.approx(6, abs=0.4)
    assert children.sum(1).var() == pytest.approx(3, abs=0.8)


@pytest.mark.parametrize(
    "keys",
    [
        {"release": 120},
        {"release": 120, "reserves": {"regulation_up": 25, "regulation_down": 20}, "idle_leakage": True},
        {"load": 70, "reserves": {"regulation_down": 8, "spinning": 10}, "units_running": [2, 3]},
    ],
)
def test_the_screen_lets_a_move_through_whenever_one_switch_would_gain(keys):
    units = [
        {"min_flow": 10, "max_flow": top, "efficiency": {"polynomial": curve}, "rough_zones": [{"flow": [30, 40]}]}
        for top, curve in ((60, [0.95, -0.002]), (80, [0.9, -0.001]), (100, [0.85, -0.0005]))
    ]
    order, goal, allocation_of = ranked(plant=si_plant(*units), elevation=100, **keys)
    screen, found = empty_screen(order, goal.rules), {each: allocation_of(each)[0] for each in product(*[range(3)] * 3)}
    tabulate_terms(screen, order, goal)
    passed = {}
    for levels, allocation in found.items():
        if allocation.is_lawful:
            near = max(other.value for each, other in found.items() if np.not_equal(each, levels).sum() == 1)
            set_bar(screen, order, goal, np.array(levels), allocation)
            passed[levels] = finish_move(screen, order, goal.rules, np.array(levels), np.array(levels))
            assert passed[levels] or near <= allocation.value + 1e-4
    assert set(passed.values()) == {True, False}


def test_it_puts_each_unit_on_the_right_hump():
    # 120 is one unit on each hump, at the best efficiency. Equal shares would put both in the valley.
    scenario = {"plant": si_plant(TWO_HUMPS, TWO_HUMPS), "elevation": 100, "release": 120}
    result = solve(Scenario.parse(scenario | {"solver": {"algorithm": "memetic"}})).result
    assert sorted(unit.flow for unit in result.units) == pytest.approx([40, 80])
    assert result.net_mw == pytest.approx(0.981 * 120 * 0.9)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [2, 3, 6])
def test_it_finds_the_optimum_of_generated_plants(kind, count):
    assert all(trial.gap <= 1e-4 for seed in (1, 2) for trial in trials_of(kind, count, seed))


@pytest.mark.parametrize("setting", [{"patience": 0}, {"switching_rate": 0.0}])
def test_local_search_can_be_switched_off(setting):
    problem = prepare(Conditions.parse({"plant": "problem-4", "elevation": 2008.19, "release": 10_000}))
    trace = run(problem, MemeticSettings(stop="iterations", max_iterations=20, **setting)).trace
    # On straight curves a child costs one allocation at most, and one scoring.
    assert np.diff(trace.evaluations).max() <= 2 * 50


@pytest.mark.parametrize("seed", range(10))
def test_it_is_as_good_as_a_grid_over_two_random_units(seed):
    rng = np.random.default_rng(seed)
    units, release = [naive.random_unit(rng) for _ in range(2)], rng.uniform(30, 170)
    grids = [
        [(0, 0), *((q, naive.power(unit, q, 100)) for q in np.linspace(0, 110, 221) if naive.allowed(unit, q, 100))]
        for unit in units
    ]
    best = max(a[1] + b[1] for a, b in product(*grids) if a[0] + b[0] <= release)
    scenario = {"plant": si_plant(*units), "elevation": 100, "release": release, "solver": {"algorithm": "memetic"}}
    assert solve(Scenario.parse(scenario)).result.net_mw >= best * (1 - 1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {"plant": "hoover-like", "elevation": 1150, "release": 21_000},
        {"plant": "grand-coulee-like", "elevation": 1270, "load": 3000},
        {"plant": "san-luis-like", "elevation": 500, "release": 9000, "reserves": {"spinning": 90, "non_spinning": 80}},
        {
            "plant": "glen-canyon-like",
            "elevation": 3640,
            "load": 400,
            "order": ["Unit 8", "Unit 1"],
            "idle_leakage": True,
        },
    ],
)
def test_it_finds_the_proven_optimum_of_real_plants(keys):
    found = solve(Scenario.parse(keys | {"solver": {"algorithm": "memetic"}}))
    assert found.result.gap <= 1e-4
    assert found.result.stopped_by == "converged"
    assert found.result.evaluations > 2 * 50 * found.result.iterations, "local steps count as evaluations"


def test_trials_in_one_call_equal_single_runs():
    problem = prepare(Conditions.parse({"plant": "hoover-like", "elevation": 1150, "load": 900}))
    together = run_trials(problem, MemeticSettings(), [3, 4])
    alone = run(problem, MemeticSettings(seed=4))
    assert (together.flows[1] == alone.dispatch.flows).all()
    assert together.evaluations[1] == alone.evaluations


def test_it_refuses_a_teaching_function():
    with pytest.raises(InputError, match="plants only"):
        run(teaching_problem(Landscape.SPHERE), MemeticSettings())
