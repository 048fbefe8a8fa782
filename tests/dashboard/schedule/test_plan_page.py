"""A plan's example, words and differences."""

import pytest

from core.dispatch.scenario import SETTINGS
from core.model.algorithms import Algorithm
from core.model.builtin import BUILTIN_PLANTS, builtin_plant
from core.model.conditions import Operation
from core.model.measures import System, per_water
from core.model.progress import Progress
from core.model.series import NO_LIMIT
from core.schedule.example import example_pool, example_prices, example_total, example_water
from core.schedule.plan_inputs import Water
from core.schedule.releases.problem import Problem
from core.schedule.releases.reach import reach_of
from core.schedule.releases.water import Rules, why_no_water
from core.schedule.result import RuleCost
from dashboard.baseline.pinned import undone
from dashboard.schedule.difference.changes import draft_changes, schedule_changes
from dashboard.schedule.difference.pair import Figures
from dashboard.schedule.difference.sentence import lead
from dashboard.schedule.plan_answer import plan_sentence
from dashboard.schedule.river.rules import river_of
from dashboard.schedule.river.wording import in_page_words
from dashboard.schedule.rule_costs import costs_sentence, costs_table
from dashboard.schedule.sides import in_system, scenario_of, side_of
from dashboard.schedule.wording import schedule_inputs
from dashboard.sidebar.draft import Draft
from tests.core.schedule.cases import MW_PER_FLOW, series_of, simple_plant, solved

PRICES = series_of(price=[10, 50, 20, 40]).replace(currency="$")
# Enough for 50 m³/s in two of the four hours.
TWO_HOURS = {"total_release": 0.36}


@pytest.fixture(scope="module")
def plan():
    return solved(simple_plant({}), PRICES, water=TWO_HOURS)


def side_at(name):
    plant = builtin_plant(name)
    return Draft(plant, {"elevation": example_pool(plant)}, release=0.0, load=0.0)


def unmarked(text):
    return text.replace("\\", "").replace("*", "").replace("\u2060", "")


@pytest.mark.parametrize("name", BUILTIN_PLANTS)
def test_every_example_has_water_that_can_be_released_whichever_way_it_is_given(name):
    side, week = side_at(name), example_prices(7)
    total, operation = example_total(side.plant, week), Operation(plant=side.plant, **side.pool)
    for key in Water.model_fields if side.plant.storage else ("total_release", "value"):
        side.river = {} if key == "total_release" else {"water": {key: example_water(operation, week, total, key)}}
        problem = Problem(scenario_of(side, operation, week, {}, plans=True), week, Progress())
        assert why_no_water(problem, Rules.of(problem, reach_of(problem))) is None


def test_the_example_volume_is_augusts_share_or_that_of_the_series_own_releases():
    plant = builtin_plant("glen-canyon-like")
    assert example_total(plant, example_prices(7)) == pytest.approx(758_000 * 7 / 31, abs=50)
    assert example_total(plant, PRICES.replace(release=[12_100] * 4)) == 4000


def test_a_plan_is_told_with_its_gain_over_a_flat_release(plan):
    value, flat = 0.9 * MW_PER_FLOW * 50 * 90, 0.9 * MW_PER_FLOW * 25 * 120
    said = f"The plan earns ${value:,.0f} over 4 hours: ${round(value) - round(flat):,} more than a flat release."
    assert unmarked(plan_sentence(plan)).startswith(said)
    assert plan_sentence(plan).endswith("It releases 0.36 hm³.")


def test_a_plan_without_a_bound_or_a_reference_claims_neither(plan):
    verdict = plan.verdict.replace(status="feasible", bound=None, gap=None)
    bare = plan.replace(verdict=verdict, plan=plan.plan.replace(reference=None))
    assert "over 4 hours. How near that is to the best possible is not known." in plan_sentence(bare)
    assert "an unknown gap" in lead(bare, solved(simple_plant({}), PRICES, water={"total_release": 0.18}), [], None)


def test_the_steps_gains_add_up_with_pump_starts_and_the_worth_of_storage():
    pumped = simple_plant({"pump": {"flow": 40, "power": 50, "start_cost": 7}})
    plan = solved(pumped, series_of(price=[1, 500, 1, 1]), water={"value": 10})
    assert plan.pumping[:, 0].tolist() == [True, False, True, True]
    pumping = 10 * 40 * 3.6 - 50
    expected = [pumping - 7, 500 * 0.9 * MW_PER_FLOW * 50 - 10 * 50 * 3.6, pumping - 7, pumping]
    assert Figures.by_step(plan, System.SI).gain == pytest.approx(expected)
    assert sum(expected) == pytest.approx(plan.plan.totals.value)


def test_only_a_proven_cost_is_called_one(plan):
    def costed(*costs):
        rules = [
            RuleCost(rule=label, label=label, cost=cost, least=least, most=most, energy=0)
            for label, cost, least, most in costs
        ]
        return plan.replace(plan=plan.plan.replace(rule_costs=rules))

    sure, unsure = ("Daily range of 5.0 m³/s", 900, 800, 950), ("At least 1.0 m³/s", 60, 0, None)
    assert costs_table(costed(sure, unsure))["Cost"].tolist() == ["$900", "Within the gaps"]
    assert costs_table(costed(sure, unsure))["Proven to be"].tolist() == ["$800 to $950", "$0 or more"]
    assert "None of these rules has a cost that can be told" in costs_sentence(costed(unsure))
    assert unmarked(costs_sentence(costed(sure, unsure))).startswith("The dearest rule found is the daily range")
    assert costs_sentence(costed(sure, ("At most 9.0 m³/s", 0, 0, 100))).startswith("The dearest rule is ")


def test_a_rule_that_differs_from_the_baseline_is_named_and_undone():
    baseline, case, day = side_at("glen-canyon-like"), side_at("glen-canyon-like"), example_prices(1)
    case.river = {"daily_range": None, "release_limits": ({"min": 5000.0, "max": 25_000.0},)}
    limits, daily = draft_changes(baseline, case, "$", day)
    assert limits.phrase == "doing without the limit of at least 8,000 cfs from 07:00 to 19:00"
    assert daily.text == "Daily range: 7,580 cfs → None"
    assert river_of(undone(undone(case, baseline, limits.key), baseline, daily.key), day) == river_of(baseline, day)
    assert not draft_changes(baseline, case, "$")
    case.river = {"solver": SETTINGS[Algorithm.DE]()}
    assert [change.text for change in draft_changes(baseline, case, "$", day)] == ["Solver: Exact → DE"]


def test_a_plan_differs_from_a_schedule_in_its_goal_alone(plan):
    given = solved(simple_plant({}), PRICES.replace(release=[25] * 4))
    assert [change.phrase for change in schedule_changes(given, plan, System.SI)] == ["planning the releases"]


def test_a_value_that_counts_storage_is_not_set_against_one_that_does_not(plan):
    storing = solved(simple_plant({}), PRICES, water={"value": 7})
    assert "cannot be set against the baseline in money" in lead(storing, plan, [], None)


def test_a_saved_plan_comes_back_as_the_same_question(plan):
    rules = {"release_limits": [{"hours": [22, 6], "max": 45}], "ramp_up": 30, "initial_release": 0, "min_release": 2}
    saved = plan.scenario.replace(**rules)
    side = side_of(saved)
    assert scenario_of(side, side.scenario(), PRICES, {}, plans=True) == saved


def test_a_step_without_a_limit_has_none_in_either_system(plan):
    series = PRICES.replace(max_release=[NO_LIMIT, 60, 60, NO_LIMIT])
    assert schedule_inputs(plan.replace(series=series), None)["Maximum releases"] == "60.0 m³/s"
    converted = in_system(series, {}, System.SI, System.US)[0].max_release
    assert converted == pytest.approx([NO_LIMIT, 2118.88, 2118.88, NO_LIMIT])


def test_messages_and_worth_follow_the_system_on_show():
    said = "release_limits[1].min, 1,000 cfs, is above the series' max_release, and water.end_elevation is 10.00 ft"
    assert in_page_words(said, System.US, System.SI) == (
        "The least release in row 2 of the release limits, 28.31685 m³/s, is above the series' maximum release,"
        " and the end elevation is 3.048 m."
    )
    assert per_water(System.US, System.SI).shown(1233.48184) == pytest.approx(1000)
    assert per_water(System.SI, System.US).shown(1000) == pytest.approx(1233.48184)
    assert per_water(System.SI, None).shown(7) == 7
