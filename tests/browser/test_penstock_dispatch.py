"""A dispatch behind penstocks, from a bundle to a baseline."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from core.dispatch.scenario import Scenario
from core.dispatch.solve import solve
from db.bundles import export_bundle, import_bundle
from db.items import Label
from db.store import open_store
from tests.penstock_plants import level_plant, penstock


def test_a_run_with_penstocks_arrives_in_a_bundle_and_is_drawn_priced_and_downloaded(app, server, tmp_path):
    plant = level_plant(3, [penstock("Tunnel", (1, 2, 3), 1e-4), penstock("<b>Pair</b>", (1, 2), 5e-4)])
    run = solve(Scenario.parse({"plant": plant, "elevation": 100, "release": 150}))
    elsewhere = open_store(f"sqlite:///{tmp_path / 'elsewhere.db'}")
    item = elsewhere.saved.add(run, Label(name="Behind a tunnel"))
    import_bundle(open_store(server.env["DATABASE_URL"]), export_bundle(elsewhere, [item.id]))

    # Unit 3 takes its 100 m³/s, which leaves 50 for the pair.
    chart = app.open(f"/runs?id={item.id}").main.locator("svg.marks").first
    expect(chart).to_contain_text("150.0 m³/s · loses 2.25 m")
    expect(chart).to_contain_text("<b>Pair</b>")
    rows = list(openpyxl.load_workbook(io.BytesIO(app.download("Excel")))["Penstocks"].values)
    assert rows[2][:4] == pytest.approx(("<b>Pair</b>", "Units 1, 2", 50, 1.25))

    app.click("Edit a copy").shows("Head is lost in the penstocks, which costs 3.53 MW")
    app.click("Pin as baseline").fill("Release (m³/s)", 200)
    expect(chart).to_contain_text("100.0 m³/s · loses 5.00 m (baseline 1.25)")
