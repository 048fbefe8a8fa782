"""The What-if page, as an engineer uses it."""

import csv
import io
import re

import openpyxl
from playwright.sync_api import expect

from tests.browser.driver import Server


def chart(app, name):
    return app.main.locator(f".st-key-sweep-{name}")


def test_it_opens_solved_and_a_clicked_point_is_the_same_in_dispatch(app):
    app.open("/what-if").shows("Generation peaks at 235.07 MW at 21,300 cfs")
    app.choose("Vary", "Pool elevation").fill("From (ft)", 1900).fill("To (ft)", 2000).shows("adds 74.48 MW")
    said = app.click_chart(chart(app, "objective"), 0.6, 0.4)
    expect(app.figure("Net generation")).to_have_text(said["Net generation"])
    assert float(app.field("Pool elevation (ft)").input_value()) == float(said["Pool elevation (ft)"].replace(",", ""))

    app.settle().go_to("What-if").shows("adds 74.48 MW")
    expect(app.field("From (ft)")).to_have_value("1900")
    app.click("Reset")
    expect(app.field("From (ft)")).to_have_value("1808.1856")


def test_a_cell_and_a_bar_open_in_dispatch_and_so_does_the_keyboard(app):
    app.open("/what-if").click("Two inputs").shows("No dispatch exists at")
    said = app.click_chart(chart(app, "units"), 0.5, 0.3)
    expect(app.figure("Net generation")).to_have_text(said["Net generation"])

    app.settle().fill("Release (cfs)", 10_000).fill("Pool elevation (ft)", 2008.19).go_to("What-if").click("Unit out")
    app.shows("Condensing one unit costs 3.63 to 7.87 MW at low pool")
    app.choose("Case to open", "Unit 2: condensing")
    app.page.get_by_role("button", name="Open in Dispatch").press("Enter")
    expect(app.figure("Net generation")).to_have_text("162.15 MW")

    app.settle().go_to("What-if")
    said = app.click_chart(chart(app, "outages-0"), 0.5, 0.22)
    expect(app.figure("Net generation")).to_have_text(said["Leaves"])
    expect(app.field("Pool elevation (ft)")).to_have_value("1808.19")


def test_the_loading_table_downloads_with_its_conditions(app):
    app.open("/what-if").fill("Step (cfs)", 2000)
    rows = list(csv.DictReader(io.StringIO(app.download("CSV").decode("utf-8-sig"))))
    row = rows[5]
    assert len(rows) == 13
    assert (row["Release (cfs)"], row["Net generation (MW)"], row["Unit 2 flow (cfs)"]) == ("10000", "171.31", "4000")
    assert "Pool elevation: 2,008.19 ft" in row["Conditions"]
    book = openpyxl.load_workbook(io.BytesIO(app.download("Excel")))
    assert [cell.value for cell in book["Loading table"][7][:2]] == [10_000, 171.31]
    assert ("Release", "0 to 24,000 cfs") in list(book["Conditions"].values)


def test_too_large_a_sweep_is_refused_and_a_long_one_can_be_cancelled(app):
    app.open("/what-if").click("Two inputs").fill("Step (cfs)", 20).shows("more than the limit of 20,000")
    app.click("Meet a load")
    app.field("Step (MW)").fill("0.2")
    app.field("Step (MW)").press("Enter")
    app.shows(re.compile(r"Sweeping · [\d,]+ of 15,612 points"))
    app.click("Cancel").shows("Cancelled.")
    app.fill("Step (MW)", 100).shows("The release runs from")


def test_a_saved_search_reopens_after_a_restart_and_a_copy_can_be_edited(visit, tmp_path):
    with Server(tmp_path) as server:
        engineer = visit(server).open("/what-if").choose("Vary", "Pool elevation")
        engineer.fill("From (ft)", 1900).fill("To (ft)", 2000).fill("Step (ft)", 25).choose("Solver", "DE")
        engineer.shows("of the optimum at 5 of 5 points").shows("Gap to the optimum")
        link = engineer.save("What the pool is worth")
        engineer.page.close()
        server.restart()

        colleague = visit(server).open(link).shows("What the pool is worth").shows("adds 74.48 MW")
        expect(chart(colleague, "gap").locator("svg.marks")).to_be_visible()
        colleague.click("Edit a copy")
        expect(colleague.field("Step (ft)")).to_have_value("25")
        colleague.fill("To (ft)", 1950).shows("adds 37.24 MW").shows("DE is within 0.01 %")
        assert not colleague.faults()
