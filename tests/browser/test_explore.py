import re
from urllib.parse import parse_qsl, urlparse

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect

import lsviz
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import Simulation
from lsviz.settings.view import FIRST_VISIT
from tests.browser.driver import App, serve

DEFAULT = Simulation().draw()


def link(app):
    return dict(parse_qsl(urlparse(app.page.url).query))


def assert_shows(app, expected, chart="fit"):
    plotted = app.values(chart, "Fit")
    assert_allclose(plotted[np.isfinite(plotted)], expected.predict().estimate, atol=1e-9)


@pytest.mark.frames
def test_first_visit(app):
    app.page.set_viewport_size({"width": 1024, "height": 768})
    app.open()
    table = FIRST_VISIT.simulation.draw()
    expected = lsviz.fit(table.x, table.y)
    assert_shows(app, expected)
    assert app.chart("fit").locator(".legendtext").all_text_contents() == ["Data", "Fit", "95% band", "Pointwise"]
    assert_allclose(app.values("fit", "95% band")[: len(expected.predict())], expected.predict().band_upper)
    assert_allclose(app.values("imse", "IMSE"), lsviz.imse_curve(table.x, table.y).imse)
    for part in (app.chart("fit"), app.chart("imse"), app.widget("order"), app.widget("knots-0")):
        expect(part).to_be_in_viewport(ratio=1)
    app.button("Tests").click()  # near the foot of the window, so the popover must open upwards
    expect(app.page.get_by_role("row", name="The curve is concave")).to_be_in_viewport(ratio=1)
    app.page.keyboard.press("Escape")
    app.settle().page.mouse.move(*app.pixel("fit", 0.5))
    expect(app.chart("fit").locator(".hoverlayer")).to_contain_text("Band:")
    with app.page.expect_download() as saved:
        app.chart("fit").get_by_label("Download as SVG").click()
    assert "95% band" in saved.value.path().read_text()
    assert_allclose(pd.read_csv(app.download("Estimates (CSV)")), expected.predict())
    assert all(url.startswith((app.address, "data:", "blob:")) for url in app.requests)
    with app.page.expect_popup() as manual:
        app.page.get_by_role("link", name="Manual").click()
    expect(manual.value.get_by_role("heading", level=1)).to_have_text("The lsviz manual")
    manual.value.close()


@pytest.mark.frames
def test_the_fit_follows_a_drag_and_is_never_stale(app):
    held = []
    app.page.route("**/lsviz/frames/**", lambda route: held.append(route))
    app.open(v=2, n_knots=3)
    mouse, knots = app.page.mouse, app.page.get_by_role("slider", name="Knots")
    mouse.move(*app.thumb("knots-0", 3))
    mouse.down()
    mouse.move(*app.thumb("knots-0", 20))
    expect(knots).to_have_value("20")
    for name in ("fit", "imse"):
        expect(app.chart(name)).to_have_attribute("aria-busy", "true")
    expect(app.page.locator(".lsviz-headline")).to_contain_class("lsviz-outdated")

    for route in held:
        route.continue_()
    app.page.unroute("**/lsviz/frames/**")
    for count in (20, 7):
        mouse.move(*app.thumb("knots-0", count))
        expect(app.page.locator(".lsviz-headline")).to_contain_text(f"with {count} evenly")
        app.painted()
        expected = lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=count)
        assert_shows(app, expected)
        assert_allclose(app.values("fit", "95% band")[: len(expected.predict())], expected.predict().band_upper)
        assert app.values("imse", "In use", "x") == [count]
        assert link(app)["n_knots"] == "3"
    mouse.up()
    assert link(app.settle())["n_knots"] == "7"

    app.button("Play").click()
    expect(knots).to_have_value("2")
    app.button("Pause").click()
    reached = int(link(app.settle())["n_knots"])
    assert knots.input_value() == str(reached)
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=reached))


@pytest.mark.frames
def test_sliders_change_the_fit_and_keep_the_zoom(app):
    app.open(v=2)
    automatic = lsviz.fit(DEFAULT.x, DEFAULT.y).n_knots
    app.drag(app.pixel("fit", 0.3, 1), app.pixel("fit", 0.7, -1))
    ranges = "(plot) => [plot.layout.xaxis.range, plot.layout.yaxis.range]"
    zoomed = app.plot("fit", ranges)
    assert_allclose(zoomed, [[0.3, 0.7], [-1, 1]], atol=0.05)
    app.chart("fit").locator(".traces", has_text="Data").locator(".legendtoggle").click()
    app.page.wait_for_function("document.querySelector('.js-plotly-plot').data.some((trace) => trace.visible)")
    with app.redraw("fit"):
        app.slider("knots-0").press("ArrowRight")
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=automatic + 1))
    assert app.plot("fit", "(plot) => plot.data.filter((t) => t.visible).map((t) => t.name)") == ["Data"]
    with app.redraw("fit"):
        app.slider("order").press("ArrowRight")
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=automatic + 1, order=3))
    assert app.plot("fit", ranges) == zoomed
    with app.redraw("fit"):
        app.click("imse", 17)
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=17, order=3))
    assert link(app) == {"v": "3", "order": "3", "n_knots": "17", "page.overlays": "band"}
    with app.redraw("fit"):
        app.button("Back to automatic").click()
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, order=3))


@pytest.mark.frames
def test_quick_key_presses_all_count(app):
    app.open(n_knots=3)
    for _ in range(8):
        app.slider("knots-0").press("ArrowRight")
        app.page.wait_for_timeout(40)
    app.shows("with 11 evenly spaced knots")


@pytest.mark.frames
def test_wavelets_have_a_resolution_slider(app):
    app.open(n_knots=9, deriv=1)
    with app.redraw("fit"):
        app.widget("basis").get_by_text("Wavelet").click()
    expect(app.widget("knots-0")).to_contain_text("Resolution")
    with app.redraw("fit"):
        app.slider("knots-0").press("ArrowRight")
    resolution = lsviz.fit(DEFAULT.x, DEFAULT.y, basis="wavelet").resolution + 1
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, basis="wavelet", resolution=resolution))


def test_a_cold_deep_link(browser):
    with serve() as (address, _):
        app = App(browser.new_page(), address).open("tune", process="model3", knots="[[0.4,0.5,0.6]]", order="many")
        table = Simulation("model3").draw()
        assert_shows(app, lsviz.fit(table.x, table.y, knots=[0.4, 0.5, 0.6]), "tune")
        app.shows("Part of the link couldn't be used (order)")
        expect(app.widget("process")).to_be_visible()
        app.page.close()


def assert_slices(app, expected, held):
    script = "(plot) => plot.data.filter((trace) => trace.name === '95% band').map(({ x, y, yaxis }) => [x, y, yaxis])"
    bands = app.plot("slices", script)
    assert [yaxis for *_, yaxis in bands] == [None] * len(held)  # they share the first one
    for axis, (x, y, _) in enumerate(bands):
        points = np.tile(held, (len(x) // 2, 1))
        points[:, axis] = x[: len(points)]
        assert_allclose(y[: len(points)], expected.predict(points).band_upper, atol=1e-9)


def test_map_surface_and_slices(app):
    table = Simulation("model4").draw()
    expected = lsviz.fit(table[["x1", "x2"]], table.y, n_knots=[3, 5])
    app.open(process="model4", n_knots="[3,5]")

    def predicted(chart, trace):
        across, up = np.meshgrid(app.values(chart, trace, "x"), app.values(chart, trace, "y"))
        return expected.predict(np.column_stack([across.ravel(), up.ravel()]))

    sent = app.values("map", "Fit", "z").ravel().astype(np.float32)  # a map travels in single precision
    assert_allclose(sent, predicted("map", "Fit").estimate.astype(np.float32), atol=1e-9)
    with app.redraw("slices"):
        app.click("map", 0.2, 0.7)
    assert_slices(app, expected, [0.2, 0.7])
    app.drag(app.pixel("map", 0.2, 0.7), app.pixel("map", 0.8, 0.3))
    expect(app.chart("slices")).to_contain_text("x1 = 0.8")
    with app.settle().redraw("slices"):
        app.page.get_by_role("slider", name="Hold x2 at").press("ArrowRight")
    assert_slices(app, expected, [0.8, 0.32])
    app.shows("a cut through the band over the whole domain")
    app.widget("page.chart").get_by_text("Surface").click()
    band = predicted("surface", "95% band")
    narrow = band.band_upper.where(band.band_upper - band.band_lower < np.ptp(table.y))
    assert_allclose(app.values("surface", "95% band", "z").ravel(), narrow, atol=1e-9)


def test_from_two_covariates_to_three(app):
    app.open(process="model4", n_knots=1).select("process", PROCESSES["model6"].title)
    app.page.get_by_role("slider", name="Hold x3 at").wait_for()
    table = Simulation("model6").draw()
    app.open(process="model6", n_knots=1, **{"page.hold1": 0.4, "page.hold2": 0.6, "page.hold3": 0.3})
    expected = lsviz.fit(table[["x1", "x2", "x3"]], table.y, n_knots=1)
    assert_slices(app, expected, [0.4, 0.6, 0.3])
    shown = re.search(r"x3 = 0.3, the fit is (\S+)", app.page.locator("[data-live=readout]").inner_text())
    assert float(shown[1].replace("−", "-")) == pytest.approx(expected.predict([[0.4, 0.6, 0.3]]).estimate[0], abs=0.05)


def test_groups(app):
    app.open("groups", v=2).shows("this data has none")
    app.button("Simulate two groups").click()
    table = Simulation("groups").draw()
    expected = lsviz.contrast(table.x, table.y, table.group, [-1, 1]).predict()
    assert_allclose(app.values("contrast", "Contrast"), expected.estimate, atol=1e-9)
    shaded = app.values("contrast", "Band excludes zero", "x")
    stretches = np.unique(shaded[np.isfinite(shaded)]).reshape(-1, 2)
    under_shade = np.any([expected.x.between(*ends) for ends in stretches], axis=0)
    assert_array_equal(under_shade, (expected.band_lower > 0) | (expected.band_upper < 0))
    second = table[table.group == "B"]
    assert_allclose(app.values("groups", "B"), lsviz.fit(second.x, second.y).predict().estimate, atol=1e-9)
    app.shows("B is above A where x is from")
    assert_allclose(pd.read_csv(app.download("Estimates (CSV)"))[expected.columns], expected)
