"""Starts that repay themselves, and minimum times that end, long after a window does."""

from functools import cache

import numpy as np
import pytest

from core.schedule import holds, rolling, window
from core.schedule.scenario import ScheduleScenario
from core.schedule.solve import solve_schedule
from tests.core.schedule.cases import MW_PER_FLOW, best_by_search, pattern, series_of, simple_plant, solved
from tests.core.schedule.test_rules import CancelledAt

GOOD = {"name": "A", "min_flow": 300, "max_flow": 1000, "efficiency": 0.9}
POOR = {"name": "B", "min_flow": 100, "max_flow": 1000, "efficiency": 0.8}
POOR_ONE_RUNS = {"A": {"running": False}, "B": {"running": True}}


def five_minute_schedule(units, releases, progress=None, **keys):
    plant = {"elevation_range": [100, 200], "tailwater": 0, "units": units}
    return solved(plant, series_of(5, release=releases), progress, elevation=200, **keys)


@pytest.fixture
def one_pass(monkeypatch):
    """As for a series too long for any single window."""
    shapes = rolling.window_shapes
    monkeypatch.setattr(rolling, "window_shapes", lambda *arguments: shapes(*arguments)[:1])


@pytest.mark.parametrize(("start_cost", "runs", "value"), [(1500, "#", 47_860.35), (6000, ".", 43_875.87)])
def test_a_start_is_made_at_once_if_the_whole_series_repays_it(method, one_pass, start_cost, runs, value):
    # A gains 5,484.48 over B in the three days.
    schedule = five_minute_schedule([GOOD | {"start_cost": start_cost}, POOR], [900] * 864, initial=POOR_ONE_RUNS)
    assert schedule.verdict.windows > 1
    assert (pattern(schedule), schedule.verdict.status) == (runs * 864, "optimal")
    assert schedule.plan.totals.value == pytest.approx(value, abs=0.01)


def test_minimum_times_of_a_day_in_five_minute_steps_are_proven():
    units = [GOOD | {"min_up": 24, "min_down": 24, "start_cost": 200}, POOR | {"max_flow": 600, "start_cost": 5}]
    schedule = five_minute_schedule(units, [900] * 500 + [0] + [900] * 399)
    assert schedule.verdict.status == "optimal"
    assert schedule.plan.totals.value == pytest.approx(44_474.92, abs=0.01)


def test_a_schedule_that_is_cut_short_is_no_worse_than_a_lawful_step_by_step_one():
    units = [GOOD | {"start_cost": 1500}, POOR]
    schedule = five_minute_schedule(units, [900] * 864, CancelledAt("Committing"), initial=POOR_ONE_RUNS)
    assert schedule.plan.totals.value == schedule.verdict.step_by_step.value == pytest.approx(47_860.35, abs=0.01)


@cache
def slow_case(seed, load_mode):
    """Three units over 60 steps. One has long minimum times, and a start may take most of the series to repay."""
    rng = np.random.default_rng(seed)
    units = [
        {
            "min_flow": float(rng.choice([5, 15, 25])),
            "efficiency": rng.uniform(0.7, 0.93),
            "start_cost": float(rng.choice([0, 300, 3000, 9000])),
            "stop_cost": float(rng.choice([0, 0, 1000])),
        }
        for _ in range(3)
    ]
    units[0] |= {"min_up": int(rng.integers(1, 25)), "min_down": int(rng.integers(1, 25))}
    units[1] |= {"min_up": int(rng.integers(1, 4))}
    initial = {name: {"running": bool(rng.random() < 0.4), "hours": 3} for name in "ABC" if rng.random() < 0.8}
    stretch = np.sort(rng.integers(6, size=60))
    flows = rng.choice([12, 30, 45, 45, 70, 90], 6)[stretch].astype(float)
    flows[rng.integers(25, 60)] = rng.choice([0, 45])
    columns = {"release": flows.tolist(), "price": rng.choice([-10, 30, 50, 50, 90.0], 6)[stretch].tolist()}
    if load_mode:
        columns = {"load": (0.85 * MW_PER_FLOW * flows).tolist()}
    keys = {"plant": simple_plant(*units), "elevation": 100, "initial": initial, "water_value": 12}
    case = ScheduleScenario.parse(keys), series_of(**columns)
    return case, best_by_search(*case)


@pytest.mark.parametrize("load_mode", [False, True])
@pytest.mark.parametrize("passes", [[(12, 3)], [(12, 3), (60, 0)]], ids=["rolling", "second pass"])
def test_slow_units_against_a_dynamic_programme(method, load_mode, passes, monkeypatch):
    monkeypatch.setattr(rolling, "window_shapes", lambda *_: passes)
    monkeypatch.setattr(holds, "_LONGEST_PLAIN_SUM", 12)
    sign, found = -1 if load_mode else 1, 0
    for seed in range(8):
        case, (best, first_failure) = slow_case(seed, load_mode)
        schedule = solve_schedule(*case)
        verdict = schedule.verdict
        if best is None:
            assert (verdict.status, verdict.failed_step) == ("infeasible", first_failure), seed
            continue
        gain, rounding = sign * schedule.plan.totals.value, 1e-6 * abs(best)
        assert gain - rounding <= best <= sign * verdict.bound + rounding, seed
        assert verdict.step_by_step.early_switches or gain >= sign * verdict.step_by_step.value - rounding, seed
        if len(passes) > 1:
            assert verdict.gap <= (1e-4 if method == "enumerated" else 1.15e-2), seed
            assert gain >= best - 1e-4 * abs(best), seed
        found += gain >= best - 1e-4 * abs(best)
    assert found >= 6


@pytest.mark.parametrize("load_mode", [False, True])
def test_a_small_plant_with_long_minimum_times_is_solved_at_once(load_mode, monkeypatch):
    monkeypatch.setattr(rolling, "_LONG_MINIMUM", 0)
    for seed in range(8):
        case, (best, first_failure) = slow_case(seed, load_mode)
        result = solve_schedule(*case).result()
        assert (result.status, result.failed_step) == ("infeasible" if best is None else "optimal", first_failure)
        assert best is None or result.value == pytest.approx(-best if load_mode else best)


def test_a_few_steps_of_a_large_plant_end_near_enough_without_running_out_of_time(monkeypatch):
    monkeypatch.setattr(window, "_SECONDS_FOR_A_LAST_TRY", 0.0)
    verdict = solved("hoover-like", series_of(release=[9000, 20_000, 15_000]), elevation=1165).verdict
    assert (verdict.status, verdict.stopped_by) == ("feasible", "converged") and verdict.gap <= 9e-4
