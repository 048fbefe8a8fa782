from playwright.sync_api import expect

from dashboard.navigation import PAGES


def test_every_page_fits_the_top_bar_beside_the_sidebar_and_no_tooltip_covers_the_title(app):
    links = app.open().page.get_by_test_id("stTopNavLink").locator("visible=true")
    expect(app.sidebar).to_be_in_viewport()
    expect(links).to_contain_text([each.title for each in PAGES.values()])
    for link in links.all():
        expect(link).to_be_in_viewport(ratio=1)
        # Refused if anything lies over it.
        link.click(trial=True)
    assert len({link.bounding_box()["y"] for link in links.all()}) == 1

    links.first.hover()
    tooltip = app.page.get_by_test_id("stTooltipContent").filter(has_text=PAGES["dispatch"].purpose)
    expect(tooltip).to_be_visible()
    app.settle()
    tip, title = tooltip.bounding_box(), app.main.get_by_text("Test problem 4").first.bounding_box()
    assert tip["y"] + tip["height"] <= title["y"]
