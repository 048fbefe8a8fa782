"""Random plants, rules and series, by each method, against a dynamic programme."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from core.model.builtin import builtin_plant
from core.model.progress import Progress
from core.physics.arrays import plant_arrays
from core.physics.enclosure import enclosure_at
from core.physics.equations import unit_power
from core.physics.outcome import bands_of
from core.physics.tables import NO_LOSSES, tabulate
from core.schedule import dynamic, holds, lagrangian, rolling
from core.schedule.commitments import enumerate_commitments, score_bounds
from core.schedule.outline import outline_of
from core.schedule.periods import Periods
from core.schedule.solve import solve_schedule
from core.schedule.switching import Switching, UnitStates
from tests.core.schedule.cases import best_by_search, random_case, with_outages, with_penstocks

SEEDS = range(32)
FIRST_WITH_OUTAGES = 16
PENSTOCK_SEEDS = (1, 2, 3, 4, 13, 14, 16, 25)


@cache
def case_and_answer(seed, load_mode, penstocks=False):
    scenario, series = random_case(seed, load_mode, steps=4 if penstocks else 9)
    case = with_penstocks(seed, scenario) if penstocks else scenario, series
    case = with_outages(seed, *case) if seed >= FIRST_WITH_OUTAGES else case
    return case, best_by_search(*case)


def check(seed, load_mode, *, proven, penstocks=False):
    case, (best, first_failure) = case_and_answer(seed, load_mode, penstocks)
    schedule = solve_schedule(*case)
    verdict, sign = schedule.verdict, -1 if load_mode else 1
    if best is None:
        assert (verdict.status, verdict.failed_step) == ("infeasible", first_failure), seed
        assert f"step {first_failure + 1} " in verdict.message
        return False
    gain, scale = sign * schedule.plan.totals.value, max(abs(best), 1)
    assert sign * verdict.bound >= best - 1e-6 * scale, seed
    assert gain <= best + 5e-5 * scale, seed
    assert verdict.status == "optimal" or not proven, seed
    assert verdict.status == "feasible" or gain >= best - 1e-4 * scale, seed
    return True


@pytest.mark.parametrize("load_mode", [False, True])
def test_one_window_proves_the_optimum_or_names_the_first_failure(method, load_mode):
    outcomes = [check(seed, load_mode, proven=True) for seed in SEEDS]
    assert 3 < sum(outcomes) < len(SEEDS)


@pytest.mark.parametrize("load_mode", [False, True])
def test_rolling_windows_stay_lawful_and_their_bound_holds(method, load_mode, monkeypatch):
    monkeypatch.setattr(rolling, "window_shapes", lambda *_: [(3, 1)])
    assert sum(check(seed, load_mode, proven=False) for seed in SEEDS) > 3


@pytest.mark.parametrize("load_mode", [False, True])
@pytest.mark.parametrize("rolled", [False, True])
def test_optima_bounds_and_failures_hold_with_penstocks(method, load_mode, rolled, monkeypatch):
    if rolled:
        monkeypatch.setattr(rolling, "window_shapes", lambda *_: [(2, 1)])
    outcomes = [check(seed, load_mode, proven=not rolled, penstocks=True) for seed in PENSTOCK_SEEDS]
    assert 2 < sum(outcomes) < len(outcomes)


def test_running_totals_hold_units_as_plain_sums_do(method, monkeypatch):
    monkeypatch.setattr(holds, "_LONGEST_PLAIN_SUM", 0)
    assert sum(check(seed, False, proven=True) for seed in SEEDS[FIRST_WITH_OUTAGES:]) > 3


@pytest.mark.parametrize("load_mode", [False, True])
def test_dynamic_programming_alone_finds_the_optimum(load_mode):
    for seed in SEEDS:
        (scenario, series), (best, _) = case_and_answer(seed, load_mode)
        periods, switching = Periods(scenario, series, Progress()), Switching.of(scenario, series)
        if not all(periods.best(step).dispatch for step in range(9)):
            continue
        optimum = dynamic.best_schedule(periods, switching, enumerate_commitments(periods))
        assert (optimum is None) == (best is None), seed
        if optimum is not None:
            gain = periods.gain(0, optimum.on) - switching.cost(switching.initial, optimum.on)
            assert (gain, optimum.bound) == pytest.approx((best, best), rel=1e-4), seed
            assert not switching.early_switches(optimum.on), seed


@pytest.mark.parametrize("load_mode", [False, True])
def test_no_commitment_passes_its_bound(load_mode):
    compared = 0
    for seed in SEEDS:
        periods = Periods(*random_case(seed, load_mode, steps=2), Progress())
        commitments = enumerate_commitments(periods)
        for step in (step for step in range(2) if periods.best(step).dispatch):
            for on, bound in zip(commitments, score_bounds(periods, step, commitments), strict=True):
                score = periods.price(step, on.astype(np.int64)).score
                assert score == -np.inf or score <= bound + 1e-7 * abs(score), (seed, step, on)
                compared += score > -np.inf
    assert compared > 30


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_an_outline_is_outside_the_true_curve_and_close_to_its_hull(sign):
    arrays = plant_arrays(builtin_plant("glen-canyon-like"))
    outline, tables = outline_of([enclosure_at(arrays, 447.0)], sign), tabulate(arrays, 447.0, NO_LOSSES)
    bands = [band for unit in range(8) for band in bands_of(tables, unit)]
    for index, (unit, band) in enumerate(zip(outline.unit, bands, strict=True)):
        corners, flows = outline.band == index, np.linspace(band[0], band[1], 300)
        true = [sign * unit_power(arrays, unit, flow, 447.0) for flow in flows]
        above = np.interp(flows, outline.flow[corners], outline.power[corners]) - true
        assert -1e-9 <= above.min() < 0.03
        assert corners.sum() <= 12


def test_a_units_best_earnings_are_the_best_of_all_its_lawful_patterns():
    rng = np.random.default_rng(3)
    for _ in range(80):
        up, down = rng.integers(1, 5, (2, 1))
        before = UnitStates(rng.integers(-1, 2, 1), rng.integers(0, np.minimum(up, down) + 1))
        before.held[before.running == -1] = 0
        out = rng.random((6, 1)) < 0.2
        if before.running[0] == 1 and out.any():
            before.held[0] = min(before.held[0], out.argmax())
        switching = Switching(up, down, *rng.uniform(0, 2, (2, 1)), before, out)
        prices, patterns = rng.normal(0, 2, (6, 1)), np.array(list(product([False, True], repeat=6)))[:, :, None]
        lawful = [on for on in patterns if not switching.early_switches(on) and not (on & out).any()]
        best = max((prices * on).sum() - switching.cost(before, on) for on in lawful)
        values = lagrangian.values_of(switching, before)
        split = rng.integers(7)
        for first, part in zip((0, split), np.split(prices, [split]), strict=True):
            values = lagrangian.advance(switching, values, part, first)
        assert lagrangian.units_term(values) == pytest.approx(best)
