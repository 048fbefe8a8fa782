import json

import pytest
from playwright.sync_api import expect

from core.dispatch.scenario import Scenario
from core.dispatch.solve import solve
from core.model.builtin import builtin_plant
from core.model.penstocks import Penstock
from core.model.plant import Plant, Pump
from db.items import Label
from db.store import open_store
from tests.browser.driver import PHONE
from tests.earlier_plants import earlier
from tests.workbooks import workbook

NAME, MIN_FLOW, MAX_FLOW, EFFICIENCY = 0, 1, 2, 5


def engineers_sheet():
    rows = [
        ["Cedar Falls units"],
        ["Unit", "Min flow (cfs)", "Max flow (cfs)", "Efficiency (%)", "Rough zone from", "Rough zone to"],
        ["G1", 100, 1000, 90, 400, 500],
        ["G2", 100, 1000, 80],
        ["G3", 100, 1000, 70],
    ]
    return workbook(Sheet=rows)


def upload(app, name, content):
    app.click("Import").upload(name, content).dialog.get_by_role("tab").first.wait_for()
    return app.settle()


def grid(app, slot):
    return app.page.locator(f"[class*=st-key-{slot}-]").first


def exported(app):
    app.click("Export")
    plant = Plant.parse(json.loads(app.download("JSON")))
    app.page.keyboard.press("Escape")
    return plant


def test_import_edit_save_and_meet_a_load(app, visit, server):
    upload(app.open("/plants"), "Cedar Falls.xlsx", engineers_sheet())
    expect(app.page.get_by_role("dialog")).to_contain_text("Units (3)")
    for label, level in (("Lowest pool (ft)", "1150"), ("Highest pool (ft)", "1200"), ("Tailwater (ft)", "1000")):
        field = app.field(label).and_(app.dialog.locator("input"))
        field.fill(level)
        field.press("Enter")
        app.settle()
    app.click("Open in the editor").shows("3 units")

    app.type_in_cell(grid(app, "units"), 2, MAX_FLOW, 2000)
    app.type_in_cell(grid(app, "units"), 2, EFFICIENCY, 95)
    app.type_in_cell(grid(app, "units"), 2, NAME, "Big one")
    app.shows("Not saved").click("Save").shows("Saved")
    app.click("Use in Dispatch").click("Meet a load").fill("Load (MW)", 30).choose("Solver", "Exact")

    # Only the edited unit, at 95 % and above its old limit, meets 30 MW with this little water.
    flow = 30 / (62.4 / 550 * 0.746 / 1000 * 200 * 0.95)
    app.shows(f"{flow:,.0f} cfs").shows("Big one")

    app = visit(server).open("/plants").choose("Plant", "Cedar Falls").shows("3 units")
    app.click("Delete").shows("Deleted").click("Undo").choose("Plant", "Cedar Falls").shows("3 units")


def test_edits_outlast_a_fault_another_page_and_the_other_system(app):
    app.open().choose("Plant", "Glen Canyon (illustrative)").go_to("Plants").shows("Assumed figures")
    expect(app.page.get_by_role("radio", name="US (ft, cfs)")).to_be_checked()
    expect(app.main.get_by_test_id("stVegaLiteChart")).to_have_count(3)
    app.type_in_cell(grid(app, "units"), 1, MIN_FLOW, 700)
    app.type_in_cell(grid(app, "units"), 0, NAME, "Unit 2")
    app.shows("Units, row 2, column Unit").shows("is a duplicate")
    app.go_to("Runs").go_to("Plants").shows("is a duplicate").open("/plants").shows("is a duplicate")
    app.type_in_cell(grid(app, "units"), 0, NAME, "=1+1")
    app.click("SI (m, m³/s)")
    app.type_in_cell(grid(app, "units"), 2, MIN_FLOW, 20)
    app.click("Save")

    original, plant = builtin_plant("glen-canyon-like"), exported(app)
    assert plant.units[2].min_flow == pytest.approx(20 / 0.3048**3)
    units = list(original.units)
    units[:3] = (
        units[0].replace(name="=1+1"),
        units[1].replace(min_flow=700),
        units[2].replace(min_flow=plant.units[2].min_flow),
    )
    assert plant == original.replace(name="Glen Canyon (illustrative), edited", units=units)


def test_a_new_plant_gets_a_zone_a_unit_and_a_curve_from_csv(app):
    app.open("/plants").click("New").click("In SI (m, m³/s)").click("Curves and zones").click("Duplicate")
    grid(app, "zones").click(position={"x": 110, "y": 35 + 52})
    app.settle().type_in_cell(grid(app, "zones"), 1, 0, 40)
    app.shows("a zone needs both edges")
    app.type_in_cell(grid(app, "zones"), 1, 1, 45.5)
    upload(app, "curve.csv", "Unit;Flow (m³/s);Efficiency (%)\nUnit 2;60;91,5\nUnit 2;10;70\n".encode("cp1252"))
    app.click("Apply to this plant").click("Dam and units").fill("Name", "Alpine")

    plant = exported(app)
    assert (plant.name, plant.unit_names) == ("Alpine", ("Unit 1", "Unit 2", "Unit 3"))
    assert [zone.flow for zone in plant.units[2].rough_zones] == [(24, 30), (40, 45.5)]
    assert plant.units[1].efficiency.points == ((10, 0.7), (60, 0.915))


def test_a_rating_table_is_asked_about_and_a_guess_corrected(app):
    rating = "Stage (ft),Discharge 1990,Discharge 2017\n2,1,0.1\n5,5,4\n9,16,15\n"
    app.open("/plants").click("New").click("In US (ft, cfs)").click("Import").upload("rating.csv", rating)
    question = app.dialog.get_by_role("combobox", name="2 columns could be the release")
    question.click()
    app.page.get_by_role("option", name="C: Discharge 2017").click()
    expect(app.dialog.get_by_role("button", name="Apply to this plant")).to_be_disabled()
    app.settle().fill("Gauge datum (ft)", 1000).click("How the file is read").choose("Release is in", "kcfs")
    expect(app.dialog).to_contain_text("3 points, from 1,002 ft at 100 cfs to 1,009 ft at 15,000 cfs")
    app.click("Apply to this plant")
    assert exported(app).tailwater.points == ((100, 1002), (4000, 1005), (15_000, 1009))


def test_what_is_typed_comes_first_and_stays_still_and_an_edit_is_offered_elsewhere(app):
    app.open().fill("Release (cfs)", 9000).go_to("Plants").shows("up to 235 MW")
    for typed in (app.field("Name"), app.field("Lowest pool (ft)"), grid(app, "units")):
        expect(typed).to_be_in_viewport(ratio=1)
    place = grid(app, "units").bounding_box()
    app.type_in_cell(grid(app, "units"), 0, MIN_FLOW, 5000)
    expect(app.main.get_by_test_id("stAlert")).to_be_in_viewport(ratio=1)
    assert grid(app, "units").bounding_box() == place
    app.go_to("Dispatch").shows("There is a fault to put right").click("Put it right")
    app.type_in_cell(grid(app, "units"), 0, MIN_FLOW, 20)

    app.field("Highest pool (ft)").fill("2000")
    # The press that ends the edit is on the link.
    app.page.get_by_test_id("stTopNavLink").filter(has_text="Dispatch").first.click()
    app.shows("without your edits").settle().open().click("Use the edited plant")
    expect(app.main).not_to_contain_text("without your edits")
    expect(app.field("Release (cfs)")).to_have_value("9000")
    expect(app.field("Pool elevation (ft)")).to_have_value("2000.00")
    app.page.get_by_role("combobox", name="Plant", exact=True).click()
    expect(app.page.get_by_role("option").first).to_have_text("Test problem 4 (not saved)")


def test_an_import_warns_and_a_phone_has_its_inputs_before_the_pages(visit, server):
    app = visit(server, PHONE).open("/plants")
    upload(app, "rating.csv", "Release (cfs),Tailwater (ft)\n0,1710\n9000,1700\n")
    expect(app.dialog).to_contain_text("The tailwater falls as the release rises")
    app.click("Apply to this plant").shows("The tailwater falls as the release rises").open()
    expect(app.main.get_by_role("button", name="Use the edited plant")).to_be_in_viewport(ratio=1)
    app.page.get_by_test_id("stExpandSidebarButton").click()
    links = app.settle().page.get_by_test_id("stSidebarNavLink")
    assert app.field("Release (cfs)").bounding_box()["y"] < 300 < links.first.bounding_box()["y"]
    for link in links.all():
        expect(link).to_be_in_viewport(ratio=1)


def test_a_pump_is_typed_drawn_and_copied(app):
    app.open("/plants").click("Curves and zones").click("Pump")
    app.type_in_cell(grid(app, "pumps"), 0, 1, 1000).shows("a pump needs both its flow and its power")
    app.type_in_cell(grid(app, "pumps"), 0, 2, 30).shows("1 unit can pump").shows("Pump power (MW)")
    app.click("Copy to other units").click("Pumps").click("Replace their tables").shows("All can pump")
    app.page.keyboard.press("Escape")
    assert [unit.pump for unit in exported(app).units] == [Pump(flow=1000, power=30)] * 4


def test_a_run_of_an_earlier_built_in_plant_opens_whole_and_leads_to_the_present_one(app, server):
    run = solve(Scenario(plant=earlier("san-luis-like"), elevation=500, release=9000))
    item = open_store(server.env["DATABASE_URL"]).saved.add(run, Label(name="Last year"))
    expect(app.open(f"/runs?id={item.id}").figure("Net generation")).to_have_text("189.91 MW")
    app.click("Edit a copy").click("Pin as baseline")
    expect(app.sidebar).to_contain_text("An earlier version")
    expect(app.field("Reservoir volume (acre-ft)")).to_have_count(0)
    expect(app.go_to("Plants").field("Plant")).to_have_value("San Luis (illustrative) (earlier)")
    app.go_to("Dispatch").choose("Plant", "San Luis (illustrative)").shows("earlier version → present version")
    expect(app.field("Reservoir volume (acre-ft)")).to_have_value("1512000")
    expect(app.figure("Net generation")).to_have_text("189.91 MW")
    app.go_to("Plants").shows("All can pump")


def test_a_penstock_is_typed_drawn_and_follows_a_renamed_unit(app):
    app.open("/plants").tab("Penstocks")
    table, schematic = grid(app, "penstocks"), app.page.get_by_role("group", name="Waterways")
    table.click(position={"x": 110, "y": 52})
    app.page.locator(".gdg-input").press("Escape")
    app.settle().type_in_cell(table, 0, 0, "Tunnel").type_in_cell(table, 0, 1, "1-2").type_in_cell(table, 0, 4, "4e-3")
    app.shows("Penstocks, row 1, column Coefficient").shows("leaves no head").type_in_cell(table, 0, 4, "4e-8")
    expect(schematic).to_contain_text("5.76 ft at 12,000 cfs")
    app.tab("Dam and units").type_in_cell(grid(app, "units"), 0, NAME, "Old, small").shows("not the loss in Tunnel")
    assert exported(app).penstocks == (Penstock(name="Tunnel", units=("Old, small", "Unit 2"), head_loss=4e-8),)
