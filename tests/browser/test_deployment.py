"""A password, a public server, and a store that does not work."""

from playwright.sync_api import expect

from db.items import Label
from db.store import open_store
from tests.browser.driver import Server
from tests.db.samples import run


def test_the_password_guards_links_and_visitors_own_only_their_work(visit, tmp_path):
    with Server(tmp_path, "--public", env={"TAILRACE_PASSWORD": "open sesame"}) as server:
        store = open_store(server.env["DATABASE_URL"])
        store.cache.put("a" * 20, run())
        owner = visit(server).open(f"/runs?id={'a' * 20}").shows("Sign in")
        expect(owner.main).not_to_contain_text("160.00 MW")
        owner.fill("Password", "open sesame").shows("160.00 MW").click("Save").fill("Name", "Mine").click("Open")
        link = owner.page.url
        owner.open(link).shows("Mine").click("More")
        expect(owner.page.get_by_text("Delete", exact=True)).to_be_visible()

        other = visit(server).open(link).fill("Password", "open sesame").shows("Mine").click("More")
        expect(other.page.get_by_text("Compare with…")).to_be_visible()
        expect(other.page.get_by_text("Delete", exact=True)).to_have_count(0)
        expect(other.open("/runs").shows("The cache holds").main).not_to_contain_text("Clear the cache")

        store.saved.add(run(), Label(name="Private"))
        stranger = visit(server).open("/runs")
        for _ in range(3):
            stranger.fill("Password", "wrong")
        expect(stranger.shows("Try again in").main).not_to_contain_text("Private")


def test_with_a_damaged_store_solving_works_and_the_page_says_that_saving_does_not(visit, tmp_path):
    damaged = b"Not a database at all. " * 100
    (tmp_path / "store.db").write_bytes(damaged)
    with Server(tmp_path) as server:
        app = visit(server).open().shows("Saving does not work").shows("is damaged")
        expect(app.figure("Net generation")).to_have_text("171.31 MW")
        expect(app.main.get_by_role("button", name="Save").first).to_be_disabled()
        app.go_to("Runs").shows("is damaged")
    assert (tmp_path / "store.db").read_bytes() == damaged
