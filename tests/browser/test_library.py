"""Saving, links, comparing and bundles, as a person meets them."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from db.items import Label
from db.store import open_store
from tests.browser.driver import PHONE, Server
from tests.db.samples import AWKWARD_NAMES, run


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """This module's own, since it is restarted."""
    with Server(tmp_path_factory.mktemp("library")) as running:
        yield running


@pytest.fixture
def store(server):
    return open_store(server.env["DATABASE_URL"])


def tick(app, name):
    app.page.locator("label").filter(has=app.page.get_by_role("checkbox", name=f"Select {name}")).click()
    app.settle()


def test_a_saved_run_opens_after_a_restart_and_compares_with_an_edited_copy(visit, server, store):
    engineer = visit(server).open()
    expect(engineer.figure("Net generation")).to_have_text("171.31 MW")
    link = engineer.save("All available")
    engineer.page.close()
    store.cache.clear()
    server.restart()

    colleague = visit(server).open(link).shows("All available").shows("the most power from 10,000 cfs")
    expect(colleague.figure("Net generation")).to_have_text("171.31 MW")
    assert store.cache.usage().runs == 0, "opening a link solves nothing"
    colleague.open(colleague.page.url).go_to("Compare").go_to("Runs").shows("All available")
    expect(colleague.page).to_have_url(link)

    colleague.click("Edit a copy").click("Unit states").choose("Unit 2", "Condensing").choose("Solver", "Exact")
    expect(colleague.figure("Net generation")).to_have_text("162.15 MW")
    colleague.save("Condensing")
    colleague.click("Compare with “All available”").shows("Condensing makes 9.16 MW (5.3 %) less from the same water")
    expect(colleague.main.get_by_test_id("stTable").locator("tbody tr")).to_have_text(
        ["Unit 2 stateAvailableCondensing", "SolverDEExact"]
    )
    expect(colleague.sidebar).to_be_hidden()
    expect(colleague.main.get_by_test_id("stVegaLiteChart")).to_have_count(3)

    colleague.click("Choose").choose("Baseline", "Condensing").shows("All available makes 9.16 MW")
    visit(server, PHONE).open(colleague.page.url).shows("All available makes 9.16 MW")
    colleague.page.keyboard.press("Escape")
    lasting = colleague.save("Both")
    store.saved.delete(link.rpartition("=")[2])
    colleague.open(lasting).shows("All available makes 9.16 MW")


def test_deleting_can_be_undone_and_dead_links_say_so(app, store):
    item = store.saved.add(run(), Label(name="Doomed"))
    app.open("/runs")
    tick(app, "Doomed")
    app.click("Delete").shows("Deleted “Doomed”")
    assert store.saved.get(item.id).deleted
    app.click("Undo")
    app.click("Doomed").shows("160.00 MW").click("More").click("Delete").shows("Deleted “Doomed”")
    app.open(f"/runs?id={item.id}").shows("has been deleted").click("Restore").shows("160.00 MW")
    app.open("/runs?id=aaaaaaaaaaaaaa").shows("Nothing is saved at this link")
    store.cache.put("b" * 20, run(123.0))
    app.open(f"/runs?id={'b' * 20}").shows("Unsaved run").shows("123.00 MW")


def test_search_and_paging(app, store):
    for number in range(20):
        store.saved.add(run(), Label(name=f"Batch {number:02}"))
    app.open("/runs").fill("Search", "batch").shows("20 items").shows("Batch 19")
    expect(app.main).not_to_contain_text("Batch 04")
    app.click("2").shows("Batch 04")
    app.fill("Search", "batch 17").shows("1 item,")


def test_awkward_names_stay_text_in_pages_and_spreadsheets(app, store):
    ids = [
        store.saved.add(run(release=9000 + number), Label(name=name, note=name, tags=(name,), author=name)).id
        for number, name in enumerate(AWKWARD_NAMES[:4])
    ]
    paths = {"/runs": AWKWARD_NAMES[:4], f"/runs?id={ids[0]}": AWKWARD_NAMES[:1]}
    for path, names in (paths | {f"/compare?items={','.join(ids)}": AWKWARD_NAMES[:4]}).items():
        app.open(path).shows("9,000 cfs")
        # Word joiners, which cannot be seen, keep Streamlit from making dashes and arrows.
        text = app.main.inner_text().replace("\u2060", "")
        assert [name for name in names if name in text] == names
        expect(app.main.locator("b, img[src='b']")).to_have_count(0)
    column = openpyxl.load_workbook(io.BytesIO(app.download("Excel"))).active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in column] == [(name, "s") for name in AWKWARD_NAMES[:4]]


def test_a_bundle_is_downloaded_and_imported(app, store):
    item = store.saved.add(run(), Label(name="Travelling"))
    bundle = app.open(f"/runs?id={item.id}").click("Share").download("Download bundle")
    store.saved.delete(item.id)
    app.open("/runs").click("Import")
    for content, outcome in [(bundle.replace(b"160.0", b"161.0"), "damaged"), (bundle, "1 restored")]:
        app.upload("work.json", content)
        expect(app.dialog).to_contain_text(outcome)
    app.click("Travelling").shows("160.00 MW")
