"""Five people, each from the front page to the thing that they came for."""

import csv
import io
import json
import re
from datetime import datetime, timedelta

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driver import PHONE
from tests.workbooks import workbook

MW_A_CFS_FT = 62.4 / 550 * 0.746 / 1000


def engineers_sheet():
    rows = [
        ["Cedar Falls powerhouse"],
        ["Lowest pool (ft)", 1150],
        ["Highest pool (ft)", 1200],
        ["Tailwater (ft)", 1000],
        [],
        ["Unit", "Min flow (cfs)", "Max flow (cfs)", "Efficiency (%)", "Rough zone from", "Rough zone to"],
        ["G1", 400, 4200, 92, 1500, 2000],
        ["G2", 400, 4200, 88],
        ["G3", 400, 3000, 84],
    ]
    return workbook(Sheet=rows)


def test_an_engineer_studies_their_own_plant_and_a_colleague_reads_it_on_a_phone(app, visit, server):
    app.open().go_to("Plants").click("Import").upload("Cedar Falls.xlsx", engineers_sheet())
    expect(app.dialog).to_contain_text("Units (3)")
    app.settle().click("Open in the editor").shows("3 units").click("Use in Dispatch").fill("Release (cfs)", 4000)

    # With 150 ft of head, a condensing G1 leaks 42 cfs, leaves the rest to G2, and draws 5 % of its rating.
    dearest = MW_A_CFS_FT * (150 * (0.92 * 4000 - 0.88 * 3958) + 0.05 * 200 * 0.92 * 4200)
    app.go_to("What-if").click("Unit out").shows(
        re.compile(rf"Condensing one unit costs \S+ to {dearest:.2f} MW at low")
    )

    # G1 and G2 can make 128 MW, so 20 MW in reserve takes G3 too, at its lowest flow.
    effective = 120 / (MW_A_CFS_FT * 200) - 0.92 * 4200
    without, with_reserve = 4200 + effective / 0.88, 4600 + (effective - 0.84 * 400) / 0.88
    app.go_to("Dispatch").click("Meet a load").fill("Load (MW)", 120).shows(f"{without:,.0f} cfs")
    app.save("No reserve")
    app.click("Done").click("Reserves and rules").fill("Spinning reserve (MW)", 20)
    app.shows(f"{with_reserve:,.0f} cfs").shows("3 of 3 units").save("With reserve")
    link = app.click("Compare with “No reserve”").click("Share").page.get_by_test_id("stCode").inner_text().strip()

    colleague = visit(server, PHONE).open(link)
    finding = colleague.main.get_by_text(re.compile(f"{with_reserve - without:.0f} cfs")).first
    expect(finding).to_be_in_viewport(ratio=1)
    colleague.shows("Spinning reserve").shows("Cedar Falls").shows("Load: 120")
    expect(colleague.main.get_by_test_id("stVegaLiteChart").first).to_contain_text("G3")
    assert colleague.main.evaluate("main => main.scrollWidth <= main.clientWidth")


def test_a_researcher_compares_two_strategies_exports_and_repeats_a_trial(app, capsys):
    app.open().go_to("Experiments").tab("Build your own").choose("Plant", "Hoover (illustrative)")
    app.choose("Vary", "DE: Strategy").main.get_by_text("Rand1", exact=True).first.click()
    app.shows("2 arms").fill("Trials per arm", 12).click("Run experiment").shows("2 arms × 12 trials, seeds 1 to 12")
    app.shows(re.compile("SelfAdapt (won|wins)"))
    trials = list(csv.DictReader(io.StringIO(app.tab("Export").download("Trials (CSV)").decode())))
    assert {trial["arm"] for trial in trials} == {"Rand1", "SelfAdapt"}
    assert json.loads(app.download("Design (JSON)"))["scenario"]["plant"] == "hoover-like"
    assert b"<svg" in app.download("HTML report")

    (trial,) = (each for each in trials if (each["arm"], each["seed"]) == ("Rand1", "3"))
    app.tab("Trials").choose("Arm", "Rand1").fill("Seed", 3).shows("'seed': 3")
    exec(app.main.get_by_test_id("stCode").inner_text(), names := {})
    assert names["result"].net_mw == pytest.approx(float(trial["objective"]), rel=1e-12)
    assert names["result"].evaluations == int(trial["evaluations"])
    app.click("Open in Dispatch").shows(f"{int(trial['evaluations']):,} evaluations")
    expect(app.figure("Net generation")).to_have_text(f"{float(trial['objective']):,.2f} MW")


def test_a_lecturer_shows_premature_convergence_in_three_clicks(app):
    app.open().go_to("Learn").click("Premature convergence").shows("Can a search converge")
    play = app.page.get_by_role("button", name="Play", exact=True)
    expect(play).to_be_in_viewport(ratio=1)
    play.click()
    expect(app.page.locator(".ending")).to_contain_text(re.compile(r"Converged, [\d.]+ short of the maximum"))
    app.click("Try it")
    expect(app.page.locator(".map")).to_have_count(2)
    app.page.keyboard.press("End")
    expect(app.page.locator(".ending").last).to_contain_text("maximum found")


def test_a_scheduler_uploads_a_week_and_takes_a_commitment_table_away(app):
    hours = [datetime(2026, 7, 13) + timedelta(hours=hour) for hour in range(168)]
    releases = [17_000 if 8 <= hour.hour < 20 else 8_000 for hour in hours]
    rows = (f"{hour:%m/%d/%Y};{hour.hour + 1};{flow / 1000}" for hour, flow in zip(hours, releases, strict=True))
    app.open().go_to("Schedule").choose("Plant", "Glen Canyon (illustrative)").click("Upload a series")
    app.upload("week.csv", "\n".join(["Planned releases", "Date;Hour ending;Release (kcfs)", *rows]))
    app.shows("From week.csv").shows("The schedule makes").settle()
    sheets = pd.read_excel(io.BytesIO(app.download("Excel")), None)
    commitment, steps = sheets["Commitment"], next(iter(sheets.values()))
    assert steps["Release (cfs)"].tolist() == releases
    running = commitment[[f"Unit {number}" for number in range(1, 9)]].ne("Off")
    # No unit passes more than 4,100 cfs.
    assert (4_100 * running.sum(axis=1) >= releases).all()
    expect(app.figure("Starts")).to_have_text(str((running.astype(int).diff() > 0).to_numpy().sum()))
