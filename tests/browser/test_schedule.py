"""The Schedule page, as a scheduler uses it."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

# At full pool on the opening plant, releases up to 6,000 cfs go through the two small units.
RELEASES = [3000, 4000, 5000, 6000]
ENERGY = [62.4 / 550 * 0.746 / 1000 * 0.9 * flow * (2008.19 - 1708.186 - 0.007 * flow) for flow in RELEASES]


def upload(app, name, text, box=0):
    app.upload(name, text, box).shows(f"Using {name}").settle()


def last_grid(app):
    return app.main.get_by_test_id("stDataFrame").last


def hourly(header, values):
    return "\n".join([header, *(f"2026-07-21 {hour:02}:00,{value}" for hour, value in values)])


def test_a_series_with_a_gap_and_a_price_file_become_a_schedule_that_downloads_and_reads_back(app):
    app.open("/schedule").shows("An example day").shows("proven optimal").click("Upload a series")
    upload(app, "week.csv", "Dam report\n" + hourly("When,Outflow (kcfs)", [(0, 3), (1, 4), (3, 6)]))
    app.shows("week.csv cannot be read yet")
    app.main.get_by_placeholder("Choose one").click()
    app.page.get_by_role("option").filter(has_text="straight").click()
    expect(app.figure("Energy (MWh)")).to_have_text(f"{sum(ENERGY):,.0f}")
    upload(app, "market.csv", hourly("Time,LMP", enumerate([10, 20, 30, 40, 99])), box=1)
    app.shows("with prices from market.csv")
    table = pd.read_csv(io.BytesIO(app.download("CSV")))
    assert table["Release (cfs)"].tolist() == RELEASES
    assert table["Price (per MWh)"].tolist() == [10, 20, 30, 40]
    assert table["Net generation (MW)"].tolist() == pytest.approx(ENERGY, abs=1e-4)
    value, workbook = app.figure("Value").inner_text(), app.download("Excel")
    assert pd.read_excel(io.BytesIO(workbook), "Commitment")["Unit 2"].tolist() == ["Off"] * 4
    app.click("Remove the prices")
    upload(app, "export.xlsx", workbook)
    expect(app.figure("Value")).to_have_text(value)


def test_edits_count_and_a_click_opens_the_step_in_dispatch(app):
    app.open("/schedule").click("Series")
    app.type_in_cell(last_grid(app), 0, 1, "1234")
    app.type_in_cell(last_grid(app), 2, 1, "2345")
    app.shows("From your edited table")
    assert pd.read_csv(io.BytesIO(app.download("CSV")))["Release (cfs)"][[0, 2]].tolist() == [1234, 2345]
    app.click("Chart")
    assert "02:00 · 2,345 cfs" in app.click_chart(app.main.get_by_test_id("stVegaLiteChart").first, 0.16, 0.4)
    app.shows("You are looking at 2026-07-06 02:").shows("from 2,345 cfs").settle().click("Show mine")
    expect(app.field("Release (cfs)")).to_have_value("10000")
    app.go_to("Schedule").shows("From your edited table").shows("proven optimal")
    expect(app.figure("Value")).to_contain_text("$")


def test_schedules_save_compare_and_come_back_for_editing(app):
    app.open("/schedule").shows("proven optimal")
    assumed = app.save("Assumed")
    app.click("Done").click("Start rules")
    app.type_in_cell(last_grid(app), 1, 1, "9000")
    app.save("Costly")
    app.click("Compare with “Assumed”").shows("Unit 2 stop cost").shows("A stop cost of $9,000 on Unit 2")
    app.go_to("Schedule")
    value = app.figure("Value").inner_text()
    app.save("Shared")
    app.click("Open")
    app.open(app.page.url)
    expect(app.figure("Value")).to_have_text(value)
    app.click("Inputs").shows("$9,000 a stop").click("Edit a copy").shows("From a saved schedule's invented series")
    expect(app.figure("Value")).to_have_text(value)
    app.open(assumed).click("Pin as baseline")
    app.shows("Against the baseline").shows("A stop cost of $9,000 on Unit 2")


def test_a_layout_is_shown_and_set_and_a_refused_setting_is_undone(app):
    app.open("/schedule").click("Upload a series")
    upload(app, "flows.csv", hourly("When,Outflow (kcfs)", enumerate([3, 4, 5, 6])))
    upload(app, "market.csv", hourly("Time,Spot (øre/kWh)", enumerate([1, 2, 3, 4, 5])), box=1)
    app.shows("release 3,000 cfs, price 10.00 kr/MWh.")
    app.shows("are starts of steps of 1 hour, with no time zone; price from").shows("in cents per kWh")
    app.click("Header, times, zone, units and rows").choose("Times are", "Ends of steps")
    app.shows("release 6,000 cfs, price 50.00 kr/MWh.")
    app.fill("Step (minutes)", 30).shows("the rows are 1 hour apart")
    app.click("Leave that out").shows("price 50.00 kr/MWh").click("Guess again").shows("price 40.00 kr/MWh")


def test_a_doubt_about_prices_names_its_file_and_loads_leave_the_goal_alone(app):
    app.open("/schedule").click("Upload a series")
    upload(app, "loads.csv", hourly("When,Load (MW)", enumerate([60, 70, 80, 90])))
    app.shows("meets the load").fill("Currency", "NOK").shows("water worth 20 NOK per acre-ft")
    app.main.get_by_test_id("stFileUploader").last.evaluate("box => box.scrollIntoView()")
    upload(app, "market.csv", hourly("Time,LMP", [(0, 10), (1, 20), (3, 40)]), box=1)
    app.shows("market.csv cannot be read yet")
    expect(app.main.get_by_placeholder("Choose one")).to_be_in_viewport()
    app.tab("Chart").shows("market.csv cannot be read yet")
    app.go_to("Dispatch")
    expect(app.field("Release (cfs)")).to_have_value("10000")


def test_spill_is_told_and_a_step_that_fails_opens_in_dispatch(app):
    app.open("/schedule").click("Upload a series")
    upload(app, "flood.csv", hourly("When,Outflow (kcfs)", enumerate([30, 35])))
    spilled = pd.read_csv(io.BytesIO(app.download("CSV")))["Outlet (cfs)"].sum() * 3600 / 43_560
    app.shows(f"It spills {spilled:,.0f} acre-ft").tab("Chart").shows("Spill (cfs)")
    expect(app.figure("Spill (acre-ft)")).to_have_text(f"{spilled:,.0f}")
    upload(app.tab("Series"), "loads.csv", hourly("When,Load (MW)", enumerate([60, 900])))
    app.shows("No schedule exists").click("See that step in Dispatch").shows("You are looking at 2026-07-21 01:")


def dollars(app, words):
    # Plain text has a word joiner after each colon.
    return float(re.search(words + r" \$([\d,]+)", app.main.inner_text().replace("\u2060", ""))[1].replace(",", ""))


def test_a_better_runner_is_worth_money_over_a_week_and_a_colleague_sees_the_same(app, visit, server):
    app.open("/schedule").click("Week").click("Pin as baseline").click("Adjust the plant")
    before = pd.read_csv(io.BytesIO(app.download("CSV")))
    app.choose("Units to adjust", "Unit 2").page.keyboard.press("Escape")
    app.fill("Efficiency gain (points)", 1.5).shows("1.5 points on Unit 2 earns $")
    lead = app.main.get_by_text("more over the week").inner_text()
    # The same flows through the better runner earn this much, and the optimum can only add to it.
    at_least = (before["Unit 2 (MW)"] * before["Price ($/MWh)"]).sum() * 1.5 / 85
    at_most = (before["Net generation (MW)"] * before["Price ($/MWh)"]).sum() * 1.5 / 85
    assert 0 < at_least <= dollars(app, "Unit 2 earns") + 1 <= at_most
    steps = pd.read_excel(io.BytesIO(app.download("Excel")), "Difference by step")
    assert steps["Gain ($)"].sum() == pytest.approx(dollars(app, "Unit 2 earns"), abs=0.6)
    app.click("Save")
    expect(app.field("Name")).to_have_value("With 1.5 points on Unit 2: Test problem 4, an invented week")
    link = app.fill("Name", "New runner").dialog.get_by_test_id("stCode").inner_text().strip()
    colleague = visit(server).open(link).shows(lead).shows("When the difference arises")
    colleague.shows("In common · Plant").shows("168 invented steps")
    colleague.click("Edit a copy").shows("Against the baseline").shows(lead).shows("a saved schedule's invented series")


def test_all_that_is_assumed_stands_on_one_line(app):
    app.open("/schedule").click("Reserves and rules").fill("Spinning reserve (MW)", 10)
    app.shows("With 10 MW of spinning reserve · assumed start costs and minimum times")
    expect(app.main.get_by_text("10 MW of spinning reserve")).to_have_count(1)


def test_the_cheapest_three_days_for_an_outage_are_found_adopted_and_undone(app):
    app.open("/schedule").click("Week").click("Pin as baseline").tab("Outages").click("Find the best time")
    # The example's releases and prices are lowest from Friday to Sunday.
    app.shows("The cheapest time for 3 days without Unit 1 is Fri 10 Jul 00:00 to Mon 13 Jul 00:00")
    confirmed = dollars(app, "minimum times, the outage costs")
    assert "From Tue 7 Jul" in app.click_chart(app.main.get_by_test_id("stVegaLiteChart").first, 0.4, 0.5)
    app.shows("above the cheapest").settle().click("Back to the cheapest").click("Adopt this outage")
    assert dollars(app, "Mon 13 Jul 00:00 costs") == confirmed
    expect(last_grid(app).locator("td").first).to_have_text("Unit 1")
    flows = pd.read_csv(io.BytesIO(app.download("CSV")))["Unit 1 flow (cfs)"]
    assert flows[:96].any() and not flows[96:].any()
    app.main.get_by_role("button", name="Outage: None").click()
    app.shows("This is the baseline").settle()
    expect(last_grid(app)).not_to_contain_text("Unit 1")
