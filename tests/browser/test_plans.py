"""Plans on the Schedule page, as an operator uses them."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_schedule import dollars, hourly, last_grid, upload

DAY = [30] * 7 + [45] * 9 + [120] * 5 + [40] * 3
SHORT = [10, 20, 90, 80]
ACRE_FT_A_CFS_HOUR = 3600 / 43_560


def press(app, text):
    """Without waiting for the example week, which is never needed here."""
    app.page.get_by_text(text, exact=True).click()
    return app


def plan_for(app, plant, prices):
    app.open("/schedule").choose("Plant", plant).tab("Series")
    press(app, "Plan the releases").shows("Releases to compare with")
    upload(app, "market.csv", hourly("Time,LMP ($/MWh)", enumerate(prices)))
    return app


def test_prices_and_a_volume_give_a_plan_whose_daily_range_is_costed_and_that_downloads(app):
    press(app.open("/schedule"), "Plan the releases")
    app.shows("An example week of invented prices").shows("171,200 acre-ft to release · Glen Canyon's river rules")
    press(app, "River rules").shows("gcdamp.com")
    press(app, "Remove all rules").shows("no river rules")
    app.field("Daily range (cfs)").fill("6000")
    app.field("Daily range (cfs)").press("Enter")
    press(app.shows("a daily range of 6,000 cfs"), "Upload a series").shows("Releases to compare with")
    app.upload("market.csv", hourly("Time,LMP ($/MWh)", enumerate(DAY))).shows("From market.csv")
    app.fill("Total release (acre-ft)", 20_000).shows("more than a flat release").shows("It releases 20,000 acre-ft")
    app.tab("Cost of rules").click("Work out the costs").shows("The one rule is the daily range of 6,000 cfs").settle()
    cost, value = dollars(app, "It costs"), dollars(app, "The plan earns")

    plan = pd.read_csv(io.BytesIO(app.download("CSV")))
    releases, power = plan["Release (cfs)"], plan["Net generation (MW)"]
    assert plan["Price ($/MWh)"].tolist() == DAY
    assert releases.sum() * ACRE_FT_A_CFS_HOUR == pytest.approx(20_000)
    assert releases.max() - releases.min() == pytest.approx(6000, abs=1)
    assert 0 <= (power @ DAY - value + 1) % 495 < 2  # Less a whole number of starts.
    # Free of the range, the five dear hours could take 10,000 cfs more, at over 0.025 MW a cfs and 75 more a MWh.
    assert 5 * 10_000 * 0.025 * 75 < cost < power.sum() * 120 - value
    costs = pd.read_excel(io.BytesIO(app.download("Excel")), "Cost of rules")
    assert costs["Cost ($)"].tolist() == pytest.approx([cost], abs=0.51)
    app.open(app.save("August")).shows("A plan of releases at Glen Canyon").tab("Cost of rules")
    assert dollars(app, "It costs") == cost


def test_a_rule_is_refused_found_impossible_and_set_against_a_baseline_that_is_saved(app):
    plan_for(app, "Test problem 2", SHORT).fill("Total release (acre-ft)", 1000).click("Pin as baseline")
    app.tab("River rules").type_in_cell(last_grid(app), 0, 0, "6050")
    app.shows("at least 2,000 acre-ft must be released, and the total release is 1,000 acre-ft")
    app.type_in_cell(last_grid(app), 0, 1, "5000").shows("Row 1 of the release limits: min 6,050 is above max 5,000")
    app.click("Return to it").fill("Ramp up (cfs an hour)", 500).shows("A ramp up of 500 cfs an hour costs $")
    cost = dollars(app, "an hour costs")
    steps = pd.read_excel(io.BytesIO(app.download("Excel")), "Difference by step")
    assert steps["Gain ($)"].sum() == pytest.approx(-cost, abs=0.6)
    app.click("SI (m, m³/s)").shows("1.233482 hm³ to release").shows("1000 m³ more").click("US (ft, cfs)")
    app.open(app.save("Ramp")).shows("A ramp up of 500 cfs an hour costs $").click("Edit a copy")
    assert dollars(app.shows("Against the baseline"), "an hour costs") == cost
    app.tab("Outages").fill("Duration", 2).click("Find the best time").shows("It takes the plan's releases as they are")
    app.shows("is Tue 21 Jul 00:00 to 02:00").shows("In a new plan, which may move the water")


def test_pumps_fill_the_pool_from_cheap_hours_and_a_pumping_step_is_shown(app):
    plan_for(app, "San Luis (illustrative)", SHORT).fill("Pool elevation (ft)", 512).shows("no net release")
    app.tab("Series").click("Inflow and release limits, if in files of their own")
    upload(app, "river.csv", hourly("Time,Inflow (cfs)", enumerate([1210] * 4)), box=2)
    app.shows("inflows from river.csv").shows("400 acre-ft to release").tab("Chart")
    # At 290 ft of head each pump lifts 1,375 cfs with 47 MW.
    said = app.click_chart(app.main.get_by_test_id("stVegaLiteChart").nth(1), 0.18, 0.4)
    assert re.search(r"00:00 · 0 cfs · 1(1,00|0,99)\d cfs pumped · -376.0 MW · 8 pumping", said)
    expect(app.dialog).to_contain_text("draws 376.0 MW, which at $10.00 per MWh costs $3,760")
    app.dialog.get_by_role("button", name="Close").click()
    app.click_chart(app.main.get_by_test_id("stVegaLiteChart").nth(1), 0.6, 0.4)
    app.shows("You are looking at 2026-07-21 02:").shows("The plan runs")


def test_a_search_plans_is_measured_against_the_exact_plan_and_is_saved_with_its_curve(app):
    plan_for(app, "Test problem 2", DAY).fill("Total release (acre-ft)", 6000).shows("It releases 6,000 acre-ft")
    exact = dollars(app, "The plan earns")
    app.choose("Solver", "PSO").click("Solver settings").fill("Iteration limit", 3)
    app.shows("The particle swarm reached its limit of 3 iterations")
    value = dollars(app, "The plan earns")
    app.shows(f"{100 * (1 - value / exact):.2f} % behind the exact solver's plan of ${exact:,.0f}.")
    app.tab("Convergence").shows("200 evaluations").shows("Gap to the exact plan")
    app.open(app.save("Swarm")).tab("Convergence").shows("200 evaluations").click("Edit a copy")
    assert dollars(app.shows("reached its limit of 3 iterations"), "The plan earns") == value
    app.click("Pin as baseline").choose("Solver", "Exact").shows("PSO, iteration limit 3 → Exact")
    assert dollars(app, "The plan earns") == exact
