"""The notes under a chart: how many show, what their buttons do, and what the caption may promise beside them."""

from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import lsviz
from lsviz import Options
from lsviz.data.simulated import Simulation
from lsviz.settings.view import View
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from tests.ui.test_pages import run, words

PROMISE = "holds the whole true curve in 95% of samples"


def opened(table, **options):
    view = replace(View.opening("upload"), x=("x",), y="y").with_options(**options)
    return run(view, upload=Upload("t.csv", table.to_csv(index=False).encode()))


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception
    return Session(app.session_state["view"], app.session_state["upload"])


def test_one_note_shows_and_its_buttons_deal_with_a_wild_row():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"x": rng.random(200), "y": 5 + rng.normal(size=200)})
    table.loc[3, "x"], table.loc[7, "y"] = np.nan, 1e6
    app = opened(table, correction="none")
    assert words(app).count("lsviz-note") == 1
    assert "One row dominates" in words(app)
    assert PROMISE not in words(app)
    press(app, "1 more")
    assert words(app).count("lsviz-note") == 2
    fit = press(app, "Leave it out").fit
    assert_allclose(np.sort(fit.sample.response), np.sort(table.y.drop([3, 7])))
    assert_allclose(press(opened(table), "Fit the median").fit.predict([0.5]).estimate, 5, atol=0.5)


def test_a_heap_that_differs_is_fitted_apart_in_one_click():
    rng = np.random.default_rng(0)
    x = np.where(rng.random(600) < 0.7, 0, rng.uniform(0, 40, 600))
    table = pd.DataFrame({"x": x, "y": 3 * (x > 0) + rng.normal(size=600)})
    app = opened(table)
    assert_allclose(press(app, "Fit the heap apart").fit.predict([0, 2]).estimate, [0, 3], atol=0.4)
    assert PROMISE in words(app)


def test_a_long_tail_is_logged_in_one_click():
    rng = np.random.default_rng(0)
    z = rng.normal(size=300)
    fit = press(opened(pd.DataFrame({"x": np.exp(2 * z), "y": 2 * z + rng.normal(size=300)})), "Use log x").fit
    assert_allclose(fit.sample.x[0], np.sort(2 * z), atol=1e-9)


def test_a_count_set_by_hand_says_what_it_assumes_until_the_band_holds_for_all():
    simulation = Simulation("line", 300)
    assert not [button for button in run(View(simulation=simulation)).button if "counts" in button.label]
    app = run(View(simulation=simulation, options=Options(n_knots=3)))
    assert f"{PROMISE}, if the number of knots was chosen before looking" in unescape(words(app))
    fit, rows = press(app, "Allow for trying counts").fit, simulation.draw()
    assert f"{PROMISE}, at every count from 0 to {max(fit.options.any_count)} knots" in words(app)
    assert fit.critical_value > 1.05 * lsviz.fit(rows.x, rows.y, n_knots=3).critical_value


def test_groups_opens_after_the_band_was_widened_for_every_count():
    view = View(simulation=Simulation("groups", 200), options=Options(n_knots=2, any_count=range(4)))
    assert "Judge a gap by the band of B − A" in words(run(view, "3_Groups.py"))


def test_groups_offers_other_data_when_no_column_has_few_enough_values():
    app = run(View().with_example("airports").with_options(n_knots=0), "3_Groups.py")
    assert "this data has none" in words(app)
    assert "Open the penguins" in [button.label for button in app.button]
