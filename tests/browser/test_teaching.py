"""The Bias page, the Coverage lab and the lessons, against the library's own numbers."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import lsviz
from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.study.convergence import RateStudy, tabulate
from lsviz.study.runner import run
from lsviz.ui.teaching.lab.tabs import EXPERIMENTS
from lsviz.ui.teaching.learn.lessons import lessons

FEW = {f"page.{name}_samples": 20 for name in ("bands", "compare", "related", "knots", "rates", "table1")}
SMALL = {"n": 200, "draws": 200}


def switch(app, view, key, chart=None):
    if key == "lab":
        tab = next(each.tab for each in EXPERIMENTS.values() if each.title == view)
        app.widget("lab-tab").get_by_text(tab, exact=True).click()
        finished(app).select("page.lab", view)
    else:
        app.widget(f"page.{key}").get_by_text(view, exact=True).click()
    if chart:
        app.chart(chart).wait_for()
    return finished(app)


def finished(app):
    app.settle()
    expect(app.widget("run").get_by_role("button", name="Stop")).to_have_count(0)
    return app.settle()


def curve(app, chart, trace):
    x, y = app.values(chart, trace, "x"), app.values(chart, trace)
    return x[np.isfinite(y)], y[np.isfinite(y)]


def downloaded(app, label):
    app.button("Download").first.click()
    table = pd.read_csv(app.download(label))
    app.page.keyboard.press("Escape")
    return table


def test_the_bias_views_plot_exact_values(app):
    simulation = Simulation()
    rows = simulation.draw()
    truth = simulation.mean(rows.x.to_numpy()[None])

    def bias(x, column, **options):
        return lsviz.fit(rows.x, truth, **options).predict(x)[column].to_numpy() - simulation.mean(x[None])

    app.open("bias", source="example").shows("needs simulated data").button("Use simulated data").click()
    app.chart("lemma").wait_for()
    x, exact = curve(app.settle(), "lemma", "Exact bias")
    assert exact == pytest.approx(bias(x, "estimate", n_knots=lsviz.fit(rows.x, rows.y).n_knots), abs=1e-9)
    leading, projection = (curve(app, "lemma", name)[1] for name in ("Leading term", "Its projection"))
    assert curve(app, "lemma", "Leading term − projection")[1] == pytest.approx(leading - projection)
    assert np.corrcoef(exact, leading - projection)[0, 1] > 0.8

    switch(app, "Four estimators", "bias", "estimators-2").shows("IMSE-optimal 3 knots")
    x, plug_in = curve(app, "estimators-2", "Plug-in: bias")
    assert plug_in == pytest.approx(bias(x, "corrected", n_knots=3, correction="plug_in"), abs=1e-9)
    lowest = curve(app, "estimators-1", "No correction: coverage")[1].min()
    assert lowest < 0.8 < 0.93 < curve(app, "estimators-2", "Least squares: coverage")[1].min()
    app.shows(f"covers {lowest:.0%} at its worst")
    ranges = "(plot) => ['yaxis', 'yaxis2', 'yaxis3'].map((name) => plot.layout[name].range)"
    assert app.plot("estimators-1", ranges) == app.plot("estimators-2", ranges)

    switch(app, "Weights", "bias", "weights")
    with app.redraw("weights"):
        app.click("point", 0.25)
    point = app.values("point", "Chosen point", "x")
    assert point == pytest.approx(0.25, abs=0.011)
    expected, y = lsviz.fit(rows.x, rows.y).predict(point).iloc[0], rows.sort_values("x").y
    assert app.values("weights", "Fit") @ y == pytest.approx(expected.estimate)
    assert app.values("weights", "Bias-corrected") @ y == pytest.approx(expected.corrected)


def test_the_lab_plots_what_simulate_returns(app):
    finished(app.open("coverage-lab", n_knots=3, level=0.8, **SMALL, **FEW))
    settings = {"samples": 20, "n_knots": 3, "level": 0.8, **SMALL}
    result = lsviz.simulate(**settings)
    summary, misses = result.summary().iloc[0], int((~result.samples.band_covers).sum())
    assert app.values("running", "Whole curve in the band")[-1] == pytest.approx(summary.band_coverage)
    assert app.values("running", "Whole curve in the intervals")[-1] == pytest.approx(summary.joint_coverage)
    assert app.values("along", "Least squares")[20:80] == pytest.approx(result.pointwise().coverage[20:80])
    assert len(app.values("pile", "Where they miss")) == misses > 0
    assert np.isnan(app.values("pile", "Bands that hold it")).sum() == 2 * (20 - misses)
    pd.testing.assert_frame_equal(downloaded(app, "Every sample"), result.samples, check_dtype=False, rtol=1e-5)

    switch(app, "Its critical value", "lab", "suprema")
    marks = [app.values("suprema", name, "x")[0] for name in app.traces("suprema")[2:]]
    assert marks == pytest.approx([1.2816, result.samples.sup_t.quantile(0.8), summary.critical_value], abs=1e-4)
    largest = np.nanmax(np.abs(app.values("t-paths", "t-statistic: 10 paths")))
    assert largest == pytest.approx(result.samples.sup_t[:10].max(), abs=1e-3)

    switch(app, "Corrections", "lab", "coverage")
    expected = lsviz.simulate(compare="corrections", **settings).summary()
    assert [app.values("coverage", name, "x")[0] for name in expected.method] == pytest.approx(expected.band_coverage)
    assert app.values("width", "Mean width of the band", "x") == pytest.approx(expected.band_width)

    switch(app, "Its procedure and ours", "lab").shows("with our defaults")
    expected = lsviz.simulate("model3", compare="procedures", **settings).summary()
    assert finished(app).values("width", "Mean width of the band", "x") == pytest.approx(expected.band_width)

    switch(app, "Related rows", "lab", "pile-2")
    related = lsviz.simulate(compare="dependence", dependence="clustered", **settings).samples
    missed = (~related.band_covers).groupby(related.method, sort=False).sum()
    assert [len(app.values(f"pile-{number}", "Where they miss")) for number in (1, 2)] == list(missed)
    assert missed.iloc[0] > 2 * missed.iloc[1]

    switch(app, "Numbers of knots", "lab", "knots-width")
    assert app.values("knots-coverage", "Least squares")[2] == pytest.approx(summary.band_coverage)
    assert app.values("knots-width", "Least squares")[2] == pytest.approx(summary.band_width)
    assert (np.diff(app.values("knots-width", "No correction")) > 0).all()


def test_rates_and_table1(app):
    finished(app.open("coverage-lab", rule="rot", **FEW, **{"page.lab": "rates"}))
    study = RateStudy(Simulation(), Options(rule="rot"))
    expected = tabulate(study, run(study, 20))
    for norm in ("l2", "sup"):
        theory, measured = (app.values(f"rate-{norm}", name) for name in app.traces(f"rate-{norm}"))
        assert measured == pytest.approx(expected[norm])
        assert theory == pytest.approx(expected[f"{norm}_theory"])

    switch(app, "Table 1", "lab").button("Reproduce Table 1").click()
    finished(app.shows("After 20 samples"))
    table = downloaded(app, "Table 1 (CSV)")
    assert table.band_width.to_numpy() == pytest.approx(table.paper_band_width, rel=0.05)
    app.shows(f"{table.band_width[0]:.3f} (0.384)").shows(f"{table.band_width[20]:.3f} (0.576)")


def test_a_run_fills_in_stops_and_goes_on(app):
    def stop_after_more_samples():
        drawn = app.chart("running").get_attribute("data-draws")
        expect(app.chart("running")).not_to_have_attribute("data-draws", drawn)
        app.button("Stop").press("Enter")
        done = int(app.shows("Stopped after").values("running", "Whole curve in the band", "x")[-1])
        app.shows(f"Stopped after {done:,} of 5,000")
        expect(app.button("Continue")).to_be_focused()
        return done

    app.page.goto(f"{app.address}/coverage-lab?page.bands_samples=5000&n=10000&n_knots=3&draws=20000")
    app.shows("so they wait for the button").button("Start").click()
    first = stop_after_more_samples()
    app.button("Continue").click()
    assert 0 < first < stop_after_more_samples()


@pytest.mark.frames
def test_a_lesson_follows_the_hand_keeps_its_steps_and_gives_the_app_back(app):
    lesson = lessons()["splines"]
    rows = lesson.steps[0].view().simulation.draw()
    app.page.set_viewport_size({"width": 1024, "height": 768})
    app.open("learn", v=2, source="example", order=4).frames_ready()
    expect(app.page).to_have_title("Learn · lsviz")
    expect(app.page.get_by_test_id("stSidebar")).to_have_count(0)

    app.page.mouse.move(*app.thumb("knots-0", 9))
    app.page.mouse.down()
    app.page.mouse.move(*app.thumb("knots-0", 4), steps=5)
    expect(app.page.locator(".lsviz-headline")).to_contain_text("with 4 knots")
    app.page.mouse.up()
    x, plotted = curve(app.settle(), "lesson", "Fit")
    assert plotted == pytest.approx(lsviz.fit(rows.x, rows.y, n_knots=4, placement="even").predict(x).estimate)

    for number in (2, 3):
        app.button("Next").click()
        app.shows(f"Step {number} of 3")
    for part in (app.page.get_by_text("To see how y depends on x"), app.chart("lesson"), app.button("Next")):
        expect(part).to_be_in_viewport(ratio=1)
    answer = app.page.get_by_text("each meeting removes one coefficient")
    expect(answer).to_be_hidden()
    app.page.get_by_text("Show the answer").click()
    expect(answer).to_be_visible()

    app.button(lesson.stops[0].label).click()
    app.chart("fit").wait_for()
    app.shows(lesson.stops[0].task).button("Back to the lesson").click()
    app.shows("Step 3 of 3").go_to("Explore")
    app.shows("Cubic spline").shows("food_expenditure")


def test_the_marks_open_their_samples_by_mouse_and_by_keyboard(app):
    app.open("learn", **{"page.lesson": "correction"})
    with app.redraw("lesson"):
        app.page.get_by_role("radio", name="missed").last.click()
    assert np.isfinite(app.shows("band misses the true curve").values("lesson", "Missed")).any()
    app.page.get_by_role("radio", name="Sample 1:").click()
    with app.settle().redraw("lesson"):
        app.page.keyboard.press("ArrowRight")
    expect(app.page.get_by_role("radio", name="Sample 2:")).to_be_focused()
    expect(app.page).to_have_url(re.compile("moved_sample=1(&|$)"))


@pytest.mark.parametrize(
    ("page", "settings", "last"),
    [
        ("learn", {"page.lesson": "tradeoff", "page.step": 3}, "[data-chart=valley]"),
        ("learn", {"page.lesson": "correction", "page.step": 1}, ".lsviz-marks"),
        ("bias", {"page.bias": "weights", "n": 200}, "[data-chart=weights]"),
        ("coverage-lab", {**SMALL, **FEW, "n_knots": 3}, "[data-chart=along]"),
    ],
)
def test_present_fits_a_small_projector(app, page, settings, last):
    app.page.set_viewport_size({"width": 1024, "height": 768})
    app.page.add_init_script("sessionStorage.setItem('lsviz-presenting', 'true')")
    expect(finished(app.open(page, **settings)).page.locator(last)).to_be_in_viewport(ratio=1)


def test_a_typed_formula_becomes_the_truth_and_a_refused_one_stays_to_be_mended(app):
    app.open("bias", v=3, formula="x^2", n=200, n_knots=3)
    box = app.widget("formula").get_by_role("textbox")
    with app.redraw("average"):
        box.fill("sin(6*x)")
        box.press("Enter")
    x, truth = curve(app, "average", "Truth")
    assert truth == pytest.approx(np.sin(6 * x))
    box.fill("sin(6x)")
    box.press("Enter")
    expect(app.page.get_by_role("alert")).to_contain_text("with * in each product")
    expect(app.settle().widget("formula").get_by_role("textbox")).to_have_value("sin(6x)")


def test_the_manual_takes_the_theme_that_was_chosen_in_the_app(app):
    app.open("learn").page.get_by_test_id("stMainMenu").get_by_role("button").click()
    try:
        app.page.get_by_role("menuitemradio", name="Dark").click()
        app.page.goto(f"{app.address}/lsviz/manual/")
        expect(app.page.get_by_role("heading", level=1)).to_have_text("The lsviz manual")
        expect(app.page.locator("body")).to_have_css("background-color", "rgb(17, 22, 29)")
    finally:
        app.page.evaluate("localStorage.clear()")
