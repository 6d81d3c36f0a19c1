"""What holds on every page: titles, the theme, access for a screen reader, a projector and a phone."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.driver import App

CHARTS = {
    "Explore": "fit",
    "Tune": "tune",
    "Groups": "contrast",
    "Bias": "lemma",
    "Coverage lab": "pile",
    "Learn": "lesson",
}
DARK = "rgb(17, 22, 29)"


def serious_faults(app):
    violations = Axe().run(app.page).response["violations"]
    return [
        (fault["id"], node["html"][:200], node["failureSummary"])
        for fault in violations
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]


def choose_theme(app, name):
    app.page.get_by_test_id("stMainMenu").get_by_role("button").click()
    app.page.get_by_role("menuitemradio", name=name).click()
    app.page.keyboard.press("Escape")
    expect(app.page.get_by_role("menu")).to_have_count(0)


def test_every_page_is_named_and_accessible_and_the_theme_lasts(app):
    app.open(process="groups", n=200, **{"page.bands_samples": 20})
    for title in CHARTS:
        app.go_to(title)
        expect(app.page).to_have_title(f"{title} · lsviz")
        expect(app.page.get_by_role("heading", level=1)).to_have_text(title)
        app.chart(CHARTS[title]).wait_for()
        assert serious_faults(app.settle()) == [], title
        icons = set(app.page.get_by_test_id("stIconMaterial").all_text_contents())
        names = re.findall(r'button "([^"]*)"', app.page.locator("body").aria_snapshot())
        assert names
        assert [name for name in names if icons & {name.split()[0], name.split()[-1]}] == []
    expect(app.page.get_by_test_id("stSidebar")).to_be_hidden()  # on Learn
    app.go_to("Tune")
    try:
        choose_theme(app.settle(), "Dark")
        app.page.reload()
        expect(app.page.get_by_test_id("stApp")).to_have_css("background-color", DARK)
        app.chart("tune").wait_for()
        assert serious_faults(app.settle()) == []
    finally:
        app.page.evaluate("localStorage.clear()")


def test_presenting_enlarges_the_type_and_keeps_both_charts_in_view(app):
    app.page.set_viewport_size({"width": 1024, "height": 768})
    app.open()
    size = "(plot) => plot._fullLayout.font.size"
    usual = app.plot("fit", size)
    with app.redraw("fit"):
        app.button("Present").click()
    expect(app.widget("basis")).not_to_be_in_viewport()
    assert app.plot("fit", size) > 1.3 * usual
    for part in (app.chart("fit"), app.chart("imse"), app.widget("order"), app.widget("knots-0")):
        expect(part).to_be_in_viewport(ratio=1)
    app.button("Stop presenting").click()
    expect(app.widget("basis")).to_be_in_viewport()


def test_a_finger_drags_the_fit_on_a_phone(browser, address):
    with browser.new_context(viewport={"width": 390, "height": 740}, has_touch=True, is_mobile=True) as phone:
        app = App(phone.new_page(), address).open(v=2, n_knots=3)
        for part in (app.chart("fit"), app.widget("order"), app.widget("knots-0")):
            expect(part).to_be_in_viewport(ratio=1)
        screen = phone.new_cdp_session(app.page)

        def touch(kind, *points):
            screen.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]}
            )

        touch("touchStart", app.thumb("knots-0", 3))
        for count in (10, 18, 25):
            touch("touchMove", app.thumb("knots-0", count))
        expect(app.page.locator(".lsviz-headline")).to_contain_text(re.compile(r"with 2\d evenly"))
        assert "n_knots=3" in app.page.url
        touch("touchEnd")
        expect(app.page).to_have_url(re.compile(f"n_knots={app.slider('knots-0').input_value()}"))
        assert not app.errors
