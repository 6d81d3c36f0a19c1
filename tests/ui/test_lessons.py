"""What each lesson says is so, on the settings that its buttons open."""

from dataclasses import replace

import numpy as np
import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.results.result import Fit
from lsviz.engine.selection.imse import true_scorer
from lsviz.paths import ROOT
from lsviz.settings.view import View
from lsviz.study.coverage import CoverageStudy
from lsviz.study.exact import four_estimators, moments
from lsviz.study.optimal import optimal_count
from lsviz.study.results import SimulationResult
from lsviz.study.runner import run
from lsviz.ui.teaching.learn.lessons import lessons
from lsviz.ui.widgets.server import SHELL

X = np.linspace(0.02, 0.98, 241)[None]


def opened(name, stop=0):
    return lessons()[name].stops[stop].view


def drawn(view, **changes):
    return replace(view, simulation=replace(view.simulation, **changes))


def fitted(view, **options):
    rows = view.simulation.draw()
    return Fit(make_sample(rows[list(view.simulation.x_names)], rows.y), view.with_options(**options).options)


def scorer(view, fit):
    return true_scorer(fit.model.problem, view.simulation.mean, view.simulation.sd)


def score(view, **options):
    fit = fitted(view, **options)
    return scorer(view, fit).score(fit.model.partition)


def width(fit):
    table = fit.predict()
    return table.band_upper - table.band_lower


def missed(view, **options):
    """The x where the truth is outside the band."""
    table = fitted(view, **options).predict()
    truth = view.simulation.mean(table.x.to_numpy()[None])
    return table.x[(truth < table.band_lower) | (truth > table.band_upper)]


@pytest.mark.parametrize(
    ("name", "stop"), [pytest.param(name, stop, id=stop.label) for name, one in lessons().items() for stop in one.stops]
)
def test_each_button_opens_its_view(name, stop, monkeypatch):
    ran, run_page = [], st.Page.run
    monkeypatch.setattr(st.Page, "run", lambda page: ran.append(page.url_path) or run_page(page))
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.session_state["view"] = View(source="example").with_page("lesson", name)
    app.run().switch_page(str(ROOT / "pages" / "6_Learn.py")).run()
    next(button for button in app.button if button.label == stop.label).click().run()
    for started in app.session_state["runs"].values() if "runs" in app.session_state else ():
        started.stopped = True
    assert not app.exception
    assert (ran[-1] or "explore") == stop.page
    assert app.session_state["view"] == stop.view.with_page("lesson", name)
    assert not any('lsviz-error"' in element.proto.body for element in app.main.get("html"))


def test_steps_are_bin_means_and_a_spline_does_far_better_with_one_more_coefficient():
    view = opened("splines")
    fit = fitted(view)
    cells = np.searchsorted(fit.knots, fit.sample.x[0], side="right")
    means = np.bincount(cells, fit.sample.response) / np.bincount(cells)
    assert fit.predict(fit.sample.x[0]).estimate.to_numpy() == pytest.approx(means[cells])
    assert score(view, order=2).imse < score(view).imse / 3
    sizes = [
        fitted(view, **options).model.basis.size for options in ({}, {"order": 2}, {"order": 2, "basis": "piecewise"})
    ]
    assert sizes == [10, 11, 20]


def test_few_knots_are_biased_many_are_noisy_and_the_best_count_grows_slowly():
    view = opened("tradeoff")
    few, right, many = score(view), score(view, n_knots=8), score(view, n_knots=40)
    assert few.bias2 > 5 * few.variance
    assert many.variance > 5 * max(many.bias2, few.variance)
    assert right.imse < min(few.imse, many.imse) / 3
    assert score(view, n_knots=11).imse < score(view, n_knots=5).imse
    cells = [1 + optimal_count(v.simulation, fitted(v).model.problem) for v in (view, drawn(view, n=10_000))]
    assert cells[1] / cells[0] == pytest.approx(1.6, abs=0.25)


def test_intervals_hold_one_point_and_only_the_band_holds_the_curve():
    view = opened("uniform")
    study = CoverageStudy(view.simulation, (("lesson", view.options),))
    summary = SimulationResult(study, run(study, 100)).summary().iloc[0]
    assert summary.pointwise_coverage == pytest.approx(0.95, abs=0.025)
    assert summary.band_coverage > 0.88
    assert summary.joint_coverage < 0.7
    assert summary.critical_value == pytest.approx(3, abs=0.25)
    assert fitted(view, n_knots=30).critical_value > fitted(view, n_knots=4).critical_value + 0.2


def test_at_the_best_knots_a_correction_restores_coverage_more_cheaply_than_undersmoothing():
    view = opened("correction")
    problem = fitted(view).model.problem
    partition = problem.partition(optimal_count(view.simulation, problem))
    found = four_estimators(view.simulation, problem, partition, X)
    plain, corrected = found["none"], found["least_squares"]
    finer = moments(view.simulation, problem, partition.halved(), "none", X)
    assert plain.coverage[np.argmax(np.abs(plain.bias))] < 0.8
    assert min(corrected.coverage.min(), finer.coverage.min()) > 0.93
    assert plain.se.mean() < corrected.se.mean() < finer.se.mean()


def test_more_data_does_not_rescue_the_uncorrected_interval():
    view = drawn(opened("correction"), n=10_000)
    problem = fitted(view).model.problem
    partition = problem.partition(optimal_count(view.simulation, problem))
    assert moments(view.simulation, problem, partition, "none", X).coverage.min() < 0.88


def test_the_slope_is_seen_to_rise_and_each_derivative_is_harder_to_learn():
    view = opened("derivatives")
    fit = fitted(view)
    assert fit.order == 3
    assert (fit.predict([0.35, 0.45, 0.55]).band_lower > 0).all()
    assert min(width(fit).iloc[[0, -1]]) > 2 * width(fit).median()
    relative = [width(fitted(view, deriv=q)).mean() / np.ptp(view.simulation.mean(X, (q,))) for q in range(3)]
    assert relative == sorted(relative)
    for q, factor in ((0, 1.4), (1, 2.8)):
        coarse, fine = (score(view, deriv=q, n_knots=k).variance for k in (19, 39))
        assert np.sqrt(fine / coarse) == pytest.approx(factor, rel=0.1)


def test_the_band_misses_a_jump_until_a_knot_lets_the_fit_break_there():
    view = opened("failures")
    near = [x[(x - 0.43).abs() < 0.15] for x in (missed(view), missed(view, n_knots=25))]
    assert near[0].min() < 0.43 < near[0].max()
    assert 0 < len(near[1]) < len(near[0])
    assert score(view, basis="piecewise", knots=[0.43]).bias2 < 1e-12


def test_the_band_flares_in_a_thin_tail_unless_the_knots_follow_the_data():
    view = opened("failures", 1)
    even, quantile = (width(fitted(view, placement=placement)) for placement in ("even", "quantile"))
    assert even.iloc[-1] > 5 * even.min()
    assert quantile.iloc[-1] < even.iloc[-1] / 2


def test_three_covariates_widen_the_band_and_ten_times_the_rows_narrow_it():
    view = opened("failures", 2)
    wide = width(fitted(view)).median()
    assert wide > 5 * width(fitted(drawn(view, process="model1"))).median()
    assert width(fitted(drawn(view, n=10_000))).median() < wide / 2.5
