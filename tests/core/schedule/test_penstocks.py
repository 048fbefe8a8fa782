"""Schedules and plans behind shared penstocks, against figures worked out by hand and planted dispatches."""

import numpy as np
import pytest
from scipy.optimize import brentq

from core.model.conditions import operation_keys
from core.model.progress import Progress
from core.physics.outcome import outcome_of
from core.schedule.commitments import enumerate_commitments, score_bounds
from core.schedule.example import example_series
from core.schedule.losses import loss_corners
from core.schedule.periods import Periods, Priced
from core.schedule.scenario import ScheduleScenario
from core.studies.outage_timing import step_losses
from tests.core.exact.planted import planted
from tests.core.schedule.cases import series_of, solved
from tests.core.schedule.releases.plans import audit
from tests.penstock_plants import SI, branching, level_plant, penstock, two_tunnels

K = 5e-4
PAIRS = [penstock("Left", (1, 2), K), penstock("Right", (3, 4), K)]


def power(flow):
    """Of one penstock's units together."""
    return SI * 0.9 * flow * (100 - K * flow**2)


def test_a_schedule_starts_a_unit_on_the_other_penstock_and_each_step_gives_the_losses(method):
    initial = {f"Unit {number}": {"running": number < 3} for number in (1, 2, 3, 4)}
    plant = level_plant(4, PAIRS, min_flow=60, start_cost=100)
    result = solved(plant, series_of(release=[160, 160], price=[50, 50]), initial=initial).result()
    assert (result.status, result.starts) == ("optimal", 1)
    assert result.value == pytest.approx(2 * 50 * 2 * power(80) - 100, rel=1e-5)
    for step in result.steps:
        assert [each.name for each in step.penstocks] == ["Left", "Right"]
        assert [(each.flow, each.loss) for each in step.penstocks] == [pytest.approx((80, 3.2), rel=1e-2)] * 2


def test_a_step_without_penstocks_reports_none():
    assert solved(level_plant(2, []), series_of(release=[50])).result().steps[0].penstocks is None


def test_a_release_that_only_the_loss_lets_through_is_scheduled(method):
    """With no loss, 80 MW would stop each unit at 90.6 m³/s."""
    plant = level_plant(2, PAIRS[:1], max_power=80) | {"outlet_max": 0}
    result = solved(plant, series_of(release=[196, 60, 196], price=[50, -10, 50])).result()
    assert result.value == pytest.approx(100 * power(196) - 10 * power(60))
    assert result.status == "optimal"


def test_an_outage_costs_the_loss_of_crowding_one_penstock():
    plant = level_plant(3, [PAIRS[0], penstock("Right", (3,), K)])
    scenario = ScheduleScenario.parse({"plant": plant, "elevation": 100})
    losses = step_losses(scenario, series_of(release=[160, 80], price=[50, 50]), "Unit 3")
    assert losses.loss == pytest.approx([50 * (2 * power(flow / 2) - power(flow)) for flow in (160, 80)], rel=2e-3)


def test_a_planted_dispatch_is_within_its_commitments_quick_bound(monkeypatch):
    # The step's own optimum would cap the bound, and hide it.
    monkeypatch.setattr(Periods, "best", lambda *_: Priced(np.inf))
    for seed in range(50):
        conditions, dispatch, load = planted(seed, with_penstocks=True)
        scenario = ScheduleScenario.parse(operation_keys(conditions))
        release, net_mw = dispatch.release, outcome_of(conditions, dispatch).net_mw
        periods = Periods(scenario, series_of(release=[release] * 2, price=[1, -1]), Progress())
        questions = [(periods, 0, net_mw), (periods, 1, -net_mw)]
        questions.append((Periods(scenario, series_of(load=[load]), Progress()), 0, -release))
        for periods, step, score in questions:
            assert score_bounds(periods, step, dispatch.flows[None] > 0)[0] >= score - 1e-6 * abs(score), seed


@pytest.mark.parametrize("plant", [two_tunnels, branching])
def test_quick_bounds_see_the_loss(plant):
    """It is over 1 % here, and a bound that left it out would have every commitment evaluated."""
    scenario = ScheduleScenario.parse({"plant": plant(), "elevation": 3587})
    periods = Periods(scenario, series_of(release=[19_000]), Progress())
    six = np.array([on for on in enumerate_commitments(periods) if on.sum() == 6][::4])
    scores = [periods.price(0, on.astype(np.int64)).score for on in six]
    assert score_bounds(periods, 0, six) == pytest.approx(scores, rel=1e-3)


def test_a_day_is_proven_with_few_runs_of_the_exact_solver(monkeypatch):
    runs, price = [], Periods.price
    monkeypatch.setattr(Periods, "price", lambda *question: runs.append(question) or price(*question))
    assert solved(two_tunnels(), example_series(16_000), elevation=3587).verdict.status == "optimal"
    assert len(runs) < 10 * 24


def test_the_tangents_corners_are_just_below_the_cubic():
    flows, (corners, losses) = np.linspace(0, 40, 999), loss_corners(2.0, 40.0)
    below = 2 * flows**3 - np.interp(flows, [0, *corners], [0, *losses])
    assert below.min() > -1e-9 and below.max() < 3e-3 * 2 * 40**3


def test_a_plan_levels_the_worth_of_water_between_steps_and_penstocks():
    """Without the loss it would run flat out at the highest price. With it, price × dP/dQ is alike in every step."""
    prices = np.array([50, 52, 54.0])

    def flows_at(worth):
        return np.sqrt((100 - worth / prices) / (3 * K))

    flows = flows_at(brentq(lambda worth: 2 * flows_at(worth).sum() - 600, 0, 4999))
    best = prices @ (2 * power(flows))
    schedule = solved(level_plant(4, PAIRS), series_of(price=prices.tolist()), water={"total_release": 600 * 0.0036})
    audit(schedule)
    assert schedule.plan.totals.value == pytest.approx(best, rel=1e-4)
    assert best <= schedule.verdict.bound <= 1.003 * best
    found = np.array([[each.flow for each in step.penstocks] for step in schedule.result().steps])
    assert found == pytest.approx(np.column_stack([flows, flows]), rel=0.03)


def test_a_plan_keeps_a_reserve_that_the_loss_takes_from():
    """Spinning reserve is capability less power, both behind the loss."""
    plant, series = level_plant(2, PAIRS[:1]), series_of(price=[50, 60])
    schedule = solved(plant, series, water={"value": 0}, reserves={"spinning": 30})
    most = brentq(lambda flow: power(flow) * (200 / flow - 1) - 30, 100, 200)
    assert schedule.plan.totals.value == pytest.approx(110 * power(most), rel=1e-4)
    assert schedule.verdict.bound >= 110 * power(most)


def test_a_searched_plan_spreads_its_water_and_is_valued_behind_the_loss():
    keys = {"water": {"total_release": 400 * 0.0036}, "solver": {"algorithm": "de"}}
    schedule = solved(level_plant(2, PAIRS[:1]), series_of(price=[50] * 4), **keys)
    audit(schedule)
    assert schedule.plan.totals.value == pytest.approx(4 * 50 * power(100), rel=1e-3)


def test_pumping_takes_no_loss():
    plant = level_plant(2, PAIRS[:1], pump={"flow": 40, "power": 45})
    schedule = solved(plant, series_of(price=[10, 90]), water={"total_release": 0})
    audit(schedule)
    pumping, generating = schedule.result().steps
    assert (pumping.pumped, pumping.penstocks[0].flow, pumping.penstocks[0].loss) == (80, 0, 0)
    assert generating.net_mw == pytest.approx(power(80))
