"""What each lesson says is so, on the settings that its steps open."""

import re
from dataclasses import replace

import numpy as np
import pytest

import lsviz
from lsviz.plots.section import runs
from lsviz.plots.teaching.subgroup_figures import cell_limits
from lsviz.study.exact import moments
from lsviz.study.optimal import exact_scorer, optimal_count
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.learn import evidence, exhibit, promises
from lsviz.ui.teaching.learn.lessons import lessons
from lsviz.ui.teaching.learn.place import SAMPLES

X = np.linspace(0.02, 0.98, 241)[None]


def step(name, number=1):
    return lessons()[name].steps[number - 1]


def drawn(view, **changes):
    return replace(view, simulation=replace(view.simulation, **changes))


def fitted(view, **options):
    return Session(view.with_options(**options), None).fit


def errors(view, **options):
    return evidence.true_imse(Session(view.with_options(**options), None))


def held(name, number, chosen=None):
    """The share of its samples in which a step's tally finds the promise kept."""
    return np.mean(promises.tally(step(name, number).view(chosen), step(name, number)))


def about(level):
    return pytest.approx(level, abs=2.5 * np.sqrt(level * (1 - level) / SAMPLES))


def width(fit):
    table = fit.predict()
    return table.band_upper - table.band_lower


def missed(view, **options):
    """The x where the truth is outside the band."""
    table = fitted(view, **options).predict()
    truth = view.simulation.mean(table.x.to_numpy()[None])
    return table.x[(truth < table.band_lower) | (truth > table.band_upper)]


def layers(name, number):
    charts = exhibit.frame(step(name, number), Session(step(name, number).view(), None)).charts
    return {chart: {trace["name"] for trace in figure["data"]} for chart, figure in charts.items()}


def test_a_step_shows_only_what_has_been_taught():
    assert layers("splines", 1) == {"lesson": {"Data", "Fit", "Knots"}}
    assert layers("tradeoff", 1) == {"lesson": {"Data", "Fit", "Truth"}, "valley": {"IMSE", "This fit"}}
    valley = exhibit.frame(step("tradeoff"), Session(step("tradeoff").view(), None)).charts["valley"]
    assert "Bias²" not in str(valley["layout"])
    assert layers("tradeoff", 3)["valley"] == {"IMSE", "Bias²", "Variance", "This fit"}


def test_steps_are_bin_means_and_a_spline_does_far_better_with_one_more_coefficient():
    spline, stairs = step("splines", 1).view(), step("splines", 2).view()
    fit = fitted(stairs)
    cells = np.searchsorted(fit.knots, fit.sample.x[0], side="right")
    means = np.bincount(cells, fit.sample.response) / np.bincount(cells)
    assert fit.predict(fit.sample.x[0]).estimate.to_numpy() == pytest.approx(means[cells])
    assert errors(spline).imse[9] < errors(stairs).imse[9] / 3
    views = [view.with_options(n_knots=20) for view in (stairs, spline, spline.with_options(basis="piecewise"))]
    for view, size in zip(views, (21, 22, 42), strict=True):
        assert evidence.sentence(Session(view, None), step("splines")).endswith(f"with {size} coefficients.")


def test_few_knots_are_biased_many_are_noisy_and_the_best_count_grows_slowly():
    view = step("tradeoff").view()
    curve = errors(view)
    few, many = (curve.loc[step("tradeoff", number).view().options.n_knots] for number in (2, 3))
    assert few.bias2 > 3 * few.variance
    assert many.variance > 100 * many.bias2
    assert many.variance / few.variance == pytest.approx((many.n_knots + 2) / (few.n_knots + 2))
    best = curve.imse.idxmin()
    assert curve.imse[best] < min(few.imse, many.imse) / 2
    assert curve.imse[best + 3] < curve.imse[best - 3]
    cells = [1 + optimal_count(v.simulation, fitted(v)) for v in (drawn(view, n=1000), drawn(view, n=10_000))]
    assert cells[1] / cells[0] == pytest.approx(1.6, abs=0.25)


def test_intervals_hold_one_point_and_only_the_band_holds_the_curve():
    assert held("uniform", 1) == about(0.95)
    assert held("uniform", 2) < 0.7
    assert held("uniform", 3) == about(0.95)
    view = step("uniform", 3).view()
    assert fitted(view).critical_value == pytest.approx(3, abs=0.25)
    assert fitted(view, n_knots=30).critical_value > fitted(view, n_knots=4).critical_value + 0.2


def test_at_the_best_knots_a_correction_restores_coverage_more_cheaply_than_undersmoothing():
    views = [step("correction", 3).view(chosen) for chosen in range(3)]
    simulation, fits = views[0].simulation, [fitted(view) for view in views]
    assert fits[0].n_knots == optimal_count(simulation, fits[0])
    plain, finer, corrected = (moments(simulation, fit, X) for fit in fits)
    assert plain.coverage[np.argmax(np.abs(plain.bias))] < 0.8
    assert min(corrected.coverage.min(), finer.coverage.min()) > 0.93
    assert plain.se.mean() < corrected.se.mean() < finer.se.mean()
    assert held("correction", 1) < 0.87 < held("correction", 3)


def test_more_data_does_not_rescue_the_uncorrected_interval():
    view = drawn(step("correction").view(), n=10_000)
    best = fitted(view, n_knots=optimal_count(view.simulation, fitted(view)))
    assert moments(view.simulation, best, X).coverage.min() < 0.88


def test_the_slope_is_seen_to_rise_and_each_derivative_is_harder_to_learn():
    views = [step("derivatives", 3).view(chosen) for chosen in range(3)]
    fits, simulation = [fitted(view) for view in views], views[0].simulation
    assert [fit.order for fit in fits] == [2, 3, 4]
    assert (fits[1].predict([0.35, 0.45, 0.55]).band_lower > 0).all()
    assert "the curve is rising from" in evidence.sentence(Session(views[1], None), step("derivatives"))
    assert min(width(fits[1]).iloc[[0, -1]]) > 2 * width(fits[1]).median()
    relative = [width(fit).mean() / np.ptp(simulation.mean(X, fit.deriv)) for fit in fits]
    assert relative == sorted(relative)
    for fit, factor in zip(fits, (1.4, 2.8), strict=False):
        coarse, fine = exact_scorer(simulation, fit.sample, fit.options).curve([19, 39]).variance
        assert np.sqrt(fine / coarse) == pytest.approx(factor, rel=0.1)


@pytest.mark.parametrize("number", [2, 3], ids=["clusters", "series"])
def test_the_naive_band_fails_on_related_rows_and_the_right_one_holds(number):
    opening = step("dependence", number)
    sentences = [evidence.sentence(Session(opening.view(chosen), None), opening) for chosen in range(2)]
    assert ["misses" in sentence for sentence in sentences] == [True, False]
    assert held("dependence", number, 0) < 0.5
    assert held("dependence", number, 1) == about(0.95)


def test_new_schools_narrow_the_band_more_than_new_pupils():
    view = step("dependence", 2).view().with_options(n_knots=3)
    views = (view, drawn(view, n=2000, cluster_size=40), drawn(view, n=2000))
    now, pupils, schools = (np.median(moments(each.simulation, fitted(each), X).se) for each in views)
    assert now - schools > 2 * (now - pupils)


def test_the_band_misses_a_jump_until_a_knot_lets_the_fit_break_there():
    view = step("failures").view()
    near = [x[(x - 0.43).abs() < 0.15] for x in (missed(view), missed(view, n_knots=25))]
    assert near[0].min() < 0.43 < near[0].max()
    assert 0 < np.ptp(near[1]) < np.ptp(near[0])
    x = view.simulation.draw().x
    mended = lsviz.fit(x, view.simulation.mean(x.to_numpy()[None]), basis="piecewise", knots=[0.43])
    assert mended.predict(X[0]).estimate.to_numpy() == pytest.approx(view.simulation.mean(X))


def test_the_band_flares_in_a_thin_tail_unless_the_knots_follow_the_data():
    even, quantile = (width(fitted(step("failures", 2).view(chosen))) for chosen in range(2))
    assert even.max() > 5 * even.min()
    assert quantile.max() < even.max() / 2


def test_three_covariates_widen_the_band_and_ten_times_the_rows_narrow_it():
    few, many = (step("failures", 3).view(chosen) for chosen in range(2))
    wide = width(fitted(few)).median()
    assert wide > 5 * width(fitted(drawn(few, process="model1"))).median()
    assert width(fitted(many)).median() < wide / 2.5


def test_the_slope_sentence_names_every_shaded_stretch():
    for number, knots in ((1, 4), (2, 14)):
        session = Session(step("derivatives", number).view().with_options(n_knots=knots), None)
        shown = exhibit.frame(step("derivatives", number), session)
        outline = next(trace["x"] for trace in shown.charts["lesson"]["data"] if trace.get("meta") == "away")
        stretches = len(runs(np.isfinite(np.array(outline, dtype=float))))
        assert len(re.findall(r"from \d|at \d", shown.texts["headline"])) == stretches > 1


def test_more_rows_are_seen_to_narrow_the_band_on_an_axis_that_holds_still():
    last = step("failures", 3)
    few, many = (exhibit.frame(last, Session(last.view(chosen), None)).charts["lesson"] for chosen in range(2))
    assert few["layout"]["yaxis"]["range"] == many["layout"]["yaxis"]["range"]


def test_the_trip_on_related_rows_shows_the_right_band_as_the_wider():
    view = lessons()["dependence"].stops[0].view
    summary = lsviz.simulate(
        samples=3, dependence="clustered", compare="dependence", **view.options.changed()
    ).summary()
    assert summary.band_width[1] > 1.5 * summary.band_width[0]


def test_the_chosen_penalty_beats_too_little_and_too_much_and_makes_spare_knots_harmless():
    def error(fit):
        return np.sqrt(np.mean((fit.estimate_at(X) - np.sin(6 * X[0])) ** 2))

    little, chosen, much = (fitted(step("penalty", 2).view(option)) for option in range(3))
    assert little.edf > 24 > 10 > chosen.edf > 5 > 2.5 > much.edf
    assert error(chosen) < 0.7 * min(error(little), error(much))
    few, many = (fitted(step("penalty", 3).view(), n_knots=k) for k in (8, 30))
    assert np.abs(few.estimate_at(X) - many.estimate_at(X)).max() < 0.05
    assert width(many).mean() > 1.5 * width(few).mean()


def test_dragging_finds_an_effect_in_noise_unless_the_band_holds_for_any_count():
    first = step("peeking")
    said = [evidence.sentence(Session(first.view().with_options(n_knots=k), None), first) for k in (0, 4)]
    assert ["no effect" in sentence for sentence in said] == [True, False]
    assert held("peeking", 2) < 0.87
    assert held("peeking", 3) == about(0.95)
    one, every = (width(fitted(step("peeking", 3).view(chosen), n_knots=4)).mean() for chosen in range(2))
    assert 1 < every / one < 1.25


def test_a_tree_judged_on_its_own_rows_finds_subgroups_in_noise_and_an_honest_one_only_real_ones():
    assert held("trees", 1) < 0.3
    assert held("trees", 2) == about(0.95)
    frames = [exhibit.frame(step("trees", k), Session(step("trees", k).view(), None)) for k in (1, 2)]
    assert [shown.texts["headline"].split()[0] for shown in frames] == ["Found:", "None"]
    tree = promises.fit_of(step("trees", 3).view(), step("trees", 3).cells)
    middles, found = tree.partition.boxes.mean(axis=2), cell_limits(tree).stands_out
    assert found.any()
    assert (middles[found] > [0.6, 0.5]).all()
