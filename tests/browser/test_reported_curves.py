"""From an upload to the figure that a field prints: a jump at a cutoff, and an adjusted odds ratio."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from scipy.special import expit

import lsviz
from lsviz.settings.stored import to_link
from lsviz.settings.view import View

CENTRE = (
    "(mark) => { const box = mark.getBoundingClientRect(); return [box.x + box.width / 2, box.y + box.height / 2]; }"
)


def open_file(app, table):
    """On the app's usual settings, with the first column as x and the second as y."""
    app.open(**to_link(replace(View.opening("upload"), x=(table.columns[0],), y=table.columns[1])))
    app.shows("Add a file").upload("rows.csv", table.to_csv(index=False).encode())
    app.chart("fit").wait_for()
    app.settle()


def exported_words(app):
    app.button("Export figure").click()
    with app.page.expect_download() as started:
        app.page.get_by_role("dialog").get_by_role("button", name="SVG").click()
    return " ".join(" ".join(ElementTree.parse(started.value.path()).getroot().itertext()).split())


def test_from_an_upload_with_a_cutoff_to_a_figure_with_the_jump_and_its_interval(app):
    rng = np.random.default_rng(0)
    vote = rng.uniform(0.1, 0.9, 2500).round(3)
    table = pd.DataFrame({"vote": vote, "score": (20 * vote + 47 * (vote >= 0.5) + rng.normal(0, 15, 2500)).round(1)})
    open_file(app, table)
    app.shows("score seems to jump near 0.5")
    expect(app.button("Use more knots")).to_have_count(0)
    with app.redraw("fit"):
        app.button("Fit a jump there").click()

    fit = lsviz.fit(table.vote, table.score, preset="recommended", jumps=[0.5])
    (jump,) = fit.breaks.itertuples()
    assert jump.ci_lower < 47 < jump.ci_upper
    x, y = (app.values("fit", "Fit", field) for field in "xy")
    assert x[np.isnan(y)].tolist() == [0.5]
    assert_allclose(y[np.isfinite(y)], fit.predict().estimate)
    means = pd.Series(app.values("fit", "Binned means") - 20 * (at := app.values("fit", "Binned means", "x")))
    assert_allclose(means, 47 * (at >= 0.5), atol=7)  # a bin across the cutoff would lie halfway up
    label = f"Jump: {jump.corrected:.0f} ({jump.ci_lower:.0f} to {jump.ci_upper:.0f})"
    expect(app.chart("fit")).to_contain_text(label)
    app.shows("found from the data")
    assert label in exported_words(app)


def test_from_an_upload_to_an_adjusted_odds_ratio_and_its_table(app):
    rng = np.random.default_rng(0)
    age = rng.integers(30, 80, 2000)
    bmi = (rng.lognormal(3.2, 0.15, 2000) + (age - 55) / 20).round(1)
    died = rng.random(2000) < expit(-1.5 + 8 * np.log(bmi / 24) ** 2 + (age - 55) / 20)
    table = pd.DataFrame({"bmi": bmi, "died": died.astype(int), "age": age})
    open_file(app, table)
    app.settle().page.get_by_text("Study design").click()
    with app.redraw("fit"):
        app.select("controls", "age")
        app.page.keyboard.press("Escape")
    with app.redraw("fit"):
        app.widget("relative").get_by_text("Odds ratio").click()
    with app.redraw("fit"):
        app.drag(app.chart("fit").get_by_role("slider").evaluate(CENTRE), app.pixel("fit", 28))
    # The chart is redrawn during the drag, and its margin with it, so the pointer may end a stop away.
    expect(app.widget("reference").get_by_role("textbox")).to_have_value(re.compile(r"^(27\.5|28|28\.5)$"))
    with app.redraw("fit"):
        app.widget("reference").get_by_role("textbox").fill("23")
        app.page.keyboard.press("Enter")

    fit = lsviz.fit(table.bmi, table.died, controls=table[["age"]], preset="recommended").relative_to(23)
    x, y = (app.values("fit", "Fit", field) for field in "xy")
    assert_allclose(y, fit.predict(x).estimate)
    assert_allclose(app.values("fit", "95% band")[app.values("fit", "95% band", "x") == 23], [1, 1])
    assert app.plot("fit", "(plot) => plot.layout.yaxis.type") == "log"

    app.widget("numbers").get_by_text("Numbers").click()
    with app.page.expect_download() as started:
        app.widget("lsviz-table.csv").get_by_role("button").click()
    saved = pd.read_csv(started.value.path())
    expected = fit.predict(saved.bmi)
    assert len(saved) > 4
    assert_allclose(saved[expected.columns], expected)
    assert "Odds ratio for died = 1" in exported_words(app)
