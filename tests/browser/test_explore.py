import io
from urllib.parse import parse_qs, urlparse

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import lsviz
from lsviz.data.simulated import Simulation
from tests.browser.driver import App, serve

DEFAULT = Simulation().draw()


def assert_shows(app, expected, chart="fit"):
    plotted = app.values(chart, "Fit")
    assert_allclose(plotted[np.isfinite(plotted)], expected.predict().estimate, atol=1e-9)


def test_first_visit(app):
    app.open()
    expected = lsviz.fit(DEFAULT.x, DEFAULT.y)
    assert_shows(app, expected)
    assert set(app.traces("fit")) == {"Data", "Fit", "Bias-corrected", "Pointwise", "95% band", "Truth", "Knots"}
    assert_allclose(app.values("fit", "95% band")[: len(expected.predict())], expected.predict().band_upper)
    assert_allclose(app.values("imse", "IMSE"), lsviz.imse_curve(DEFAULT.x, DEFAULT.y).imse)
    for part in (app.chart("fit"), app.chart("imse"), app.widget("order"), app.widget("knots-0")):
        expect(part).to_be_in_viewport(ratio=1)
    app.page.mouse.move(*app.pixel("fit", 0.5))
    expect(app.chart("fit").locator(".hoverlayer")).to_contain_text("Band:")
    with app.page.expect_download() as saved:
        app.chart("fit").get_by_label("Download as SVG").click()
    assert "Bias-corrected" in saved.value.path().read_text()
    assert_allclose(pd.read_csv(app.download("Estimates (CSV)")), expected.predict())
    assert all(url.startswith((app.address, "data:", "blob:")) for url in app.requests)


def test_sliders_change_the_fit_and_keep_the_zoom(app):
    app.open()
    automatic = lsviz.fit(DEFAULT.x, DEFAULT.y).n_knots
    app.drag(app.pixel("fit", 0.3, 1), app.pixel("fit", 0.7, -1))
    ranges = "(plot) => [plot.layout.xaxis.range, plot.layout.yaxis.range]"
    zoomed = app.plot("fit", ranges)
    assert_allclose(zoomed, [[0.3, 0.7], [-1, 1]], atol=0.05)
    entries = app.page.evaluate("history.length")
    app.chart("fit").locator(".traces", has_text="Truth").locator(".legendtoggle").click()
    app.page.wait_for_function("document.querySelector('.js-plotly-plot').data.some((trace) => trace.visible)")
    with app.redraw("fit"):
        app.slider("knots-0").press("ArrowRight")
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=automatic + 1))
    assert app.plot("fit", "(plot) => plot.data.filter((t) => t.visible).map((t) => t.name)") == ["Truth"]
    assert app.page.evaluate("history.length") == entries
    with app.redraw("fit"):
        app.slider("order").press("ArrowRight")
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=automatic + 1, order=3))
    assert app.plot("fit", ranges) == zoomed
    with app.redraw("fit"):
        app.click("imse", 17)
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, n_knots=17, order=3))
    assert parse_qs(urlparse(app.page.url).query) == {"v": ["1"], "order": ["3"], "n_knots": ["17"]}
    with app.redraw("fit"):
        app.button("Back to automatic").click()
    assert_shows(app, lsviz.fit(DEFAULT.x, DEFAULT.y, order=3))


def test_quick_key_presses_all_count(app):
    app.open(n_knots=3)
    for _ in range(8):
        app.slider("knots-0").press("ArrowRight")
        app.page.wait_for_timeout(40)
    app.shows("with 11 evenly spaced knots")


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


def test_map_surface_and_slices(app):
    table = Simulation("model4").draw()
    expected = lsviz.fit(table[["x1", "x2"]], table.y, n_knots=[3, 5])
    app.open(process="model4", n_knots="[3,5]")

    def predicted(chart, trace):
        across, up = np.meshgrid(app.values(chart, trace, "x"), app.values(chart, trace, "y"))
        return expected.predict(np.column_stack([across.ravel(), up.ravel()]))

    assert_allclose(app.values("map", "Fit", "z").ravel(), predicted("map", "Fit").estimate, atol=1e-9)
    before = app.values("slice-1", "Fit")
    with app.redraw("slice-1"):
        app.slider("hold-1").press("ArrowRight")
    x, held = app.values("slice-1", "Fit", "x"), float(parse_qs(urlparse(app.page.url).query)["page.hold2"][0])
    cut = expected.predict(np.column_stack([x, np.full(len(x), held)]))
    assert_allclose(app.values("slice-1", "95% band")[: len(x)], cut.band_upper, atol=1e-9)
    assert not np.allclose(app.values("slice-1", "Fit"), before)
    app.shows("a cut through the band over the whole domain")
    app.widget("page.chart").get_by_text("Surface").click()
    assert_allclose(
        app.values("surface", "95% band", "z").ravel(), predicted("surface", "95% band").band_upper, atol=1e-9
    )


def test_three_covariates(app):
    table = Simulation("model6").draw()
    expected = lsviz.fit(table[["x1", "x2", "x3"]], table.y, n_knots=1)
    held = expected.curve.ends[:, 0]
    app.open(process="model6", n_knots=1, **{f"page.hold{axis}": 0 for axis in (1, 2, 3)})
    x = app.values("slice-3", "Fit", "x")
    points = np.column_stack([np.full(len(x), held[0]), np.full(len(x), held[1]), x])
    assert_allclose(app.values("slice-3", "Fit"), expected.predict(points).estimate, atol=1e-9)


def test_groups(app):
    app.open("groups").shows("this data has none")
    app.button("Simulate two groups").click()
    table = Simulation("groups").draw()
    expected = lsviz.contrast(table.x, table.y, table.group, [-1, 1]).predict()
    assert_allclose(app.values("contrast", "Contrast"), expected.estimate, atol=1e-9)
    shaded, away = (
        app.values("contrast", "Band excludes zero", "x"),
        expected.x[(expected.band_lower > 0) | (expected.band_upper < 0)],
    )
    assert set(shaded[np.isfinite(shaded)]) == set(away)
    second = table[table.group == "B"]
    assert_allclose(app.values("groups", "B"), lsviz.fit(second.x, second.y).predict().estimate, atol=1e-9)
    app.shows("B − A differs from zero somewhere")
    assert_allclose(pd.read_csv(io.StringIO(app.download("Estimates (CSV)").read_text())), expected)
