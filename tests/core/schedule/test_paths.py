"""The quick methods alone, with no HiGHS behind them."""

from itertools import product

import numpy as np
import pytest

from core.model.progress import Progress
from core.schedule import commitments, rolling
from core.schedule.commitments import enumerate_commitments, score_bounds
from core.schedule.example import example_series
from core.schedule.paths import PathSearch
from core.schedule.periods import Periods
from core.schedule.switching import Switching
from tests.core.schedule.cases import MW_PER_FLOW, pattern, random_case, series_of, simple_plant, solved, with_penstocks
from tests.core.schedule.test_against_search import PENSTOCK_SEEDS, SEEDS, case_and_answer
from tests.core.schedule.test_rules import CancelledAt


@pytest.fixture(autouse=True)
def without_highs(monkeypatch):
    monkeypatch.setattr(rolling.Planner, "_optimise", lambda *_: None)


def searches(load_mode):
    """Of each random case that has a schedule, with its true best gain."""
    for seed, penstocks in (*product(SEEDS, [False]), *product(PENSTOCK_SEEDS, [True])):
        (scenario, series), (best, _) = case_and_answer(seed, load_mode, penstocks)
        if best is not None:
            periods, switching = Periods(scenario, series, Progress()), Switching.of(scenario, series)
            yield seed, best, periods, switching, PathSearch(periods, switching, lambda *_: None)


@pytest.mark.parametrize("load_mode", [False, True])
def test_the_path_is_lawful_and_most_often_best_and_its_bound_holds(load_mode):
    reached = []
    for seed, best, periods, switching, search in searches(load_mode):
        search.search_all(enumerate_commitments(periods))
        assert best - 1e-6 * max(abs(best), 1) <= search.bound < np.inf, seed
        if search.on is not None:
            assert not switching.early_switches(search.on), seed
            gain = periods.gain(0, search.on) - switching.cost(switching.initial, search.on)
            reached.append(gain >= best - 1e-4 * max(abs(best), 1))
    assert sum(reached) > max(0.7 * len(reached), 3)


@pytest.mark.parametrize("load_mode", [False, True])
def test_the_bound_by_counts_holds(load_mode, monkeypatch):
    monkeypatch.setattr(commitments, "MOST_ENUMERATED", 6)
    bounded = 0
    for seed, best, _, _, search in searches(load_mode):
        search.bound_by_counts()
        assert search.bound >= best - 1e-6 * max(abs(best), 1), seed
        bounded += search.bound < np.inf
    assert bounded > 3


@pytest.mark.parametrize("load_mode", [False, True])
def test_no_commitment_passes_the_bound_of_its_count(load_mode):
    compared = 0
    for seed in SEEDS:
        scenario, series = random_case(seed, load_mode, steps=1)
        scenario = scenario.replace(states={}, order=())
        periods = Periods(with_penstocks(seed, scenario) if seed % 4 == 0 else scenario, series, Progress())
        if periods.best(0).dispatch:
            bounds = score_bounds(periods, 0, np.tri(4, 3, -1, np.bool_), [np.arange(3)])
            for on in product((0, 1), repeat=3):
                score = periods.price(0, np.array(on)).score
                assert score == -np.inf or score <= bounds[sum(on)] + 1e-7 * abs(score), (seed, on)
                compared += score > -np.inf
    assert compared > 30


def test_twelve_units_start_the_best_and_ride_through_a_short_dip():
    units = [{"efficiency": 0.8 + 0.01 * n, "start_cost": 400, "min_down": 2} for n in range(12)]
    initial = {name: {"running": False} for name in "ABCDEFGHIJKL"}
    schedule = solved(simple_plant(*units), series_of(release=[100, 100, 30, 100, 100]), initial=initial)
    assert [pattern(schedule, unit) for unit in (9, 10, 11)] == [".....", "#####", "#####"]
    energy = MW_PER_FLOW * (4 * 50 * (0.9 + 0.91) + 10 * 0.9 + 20 * 0.91)
    assert (schedule.verdict.status, schedule.plan.totals.value) == ("optimal", pytest.approx(50 * energy - 800))


def test_five_minute_steps_do_as_well_as_the_same_day_by_the_hour():
    day = example_series(24_000)
    fine = series_of(5, **{role: np.repeat(values, 12).tolist() for role, values in day.columns.items()})
    by_hour, by_five = (solved("hoover-like", series, elevation=1165) for series in (day, fine))
    assert by_five.plan.totals.value >= by_hour.plan.totals.value * (1 - 1e-5)
    assert by_five.verdict.gap < 1e-3


@pytest.mark.parametrize("plant", [("glen-canyon-like", 3587), ("hoover-like", 1165)])
@pytest.mark.parametrize("words", ["Comparing", "Committing"])
def test_cancel_keeps_a_whole_lawful_schedule(plant, words):
    schedule = solved(plant[0], example_series(20_000), CancelledAt(words), elevation=plant[1])
    assert schedule.verdict.stopped_by == ("proof" if schedule.verdict.status == "optimal" else "cancelled")
    assert 0.9 * schedule.verdict.bound < schedule.plan.totals.value < schedule.verdict.bound


@pytest.mark.parametrize(
    ("seconds_each", "sizes"), [(0, [1, 8, 64, 512, 415]), (1 / 512, [1, 8, 64, 256]), (2, [1] * 4)]
)
def test_a_lot_takes_at_most_half_a_second_so_that_cancel_is_soon_seen(seconds_each, sizes, monkeypatch):
    taken = []
    monkeypatch.setattr("core.schedule.periods.perf_counter", lambda: seconds_each * len(taken))
    periods = Periods(*random_case(0, load_mode=False), Progress())
    for lot, size in zip(periods.in_lots(np.arange(1_000)), sizes, strict=False):
        assert len(lot) == size
        taken += lot.tolist()
    assert taken == list(range(sum(sizes)))
