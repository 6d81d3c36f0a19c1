"""The smooth estimate, held-out error and the preset, against dense formulas and mgcv."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import BSpline, make_smoothing_spline

import lsviz

FOLDER = Path(__file__).parents[1] / "reference" / "losses"
ROWS, R = pd.read_csv(FOLDER / "rows.csv"), json.loads((FOLDER / "r.json").read_text())
LIMITS = ["corrected", "robust_se", "ci_lower", "ci_upper", "band_lower", "band_upper"]


def test_a_given_penalty_is_the_integrated_squared_second_derivative():
    rng = np.random.default_rng(1)
    x = np.sort(np.append(rng.uniform(size=38), [0, 1]))
    y = np.sin(6 * x) + rng.normal(size=40) / 3
    fit = lsviz.fit(np.tile(x, 2), np.tile(y, 2), order=4, knots=x[2:-2], correction="none", penalty=2e-3)
    np.testing.assert_allclose(fit.fitted[:40], make_smoothing_spline(x, y, lam=1e-3)(x), atol=2e-3)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_estimate_its_error_and_edf_equal_the_dense_formulas(order):
    knots, weights, ends = np.array([0.2, 0.3, 0.5, 0.8]), ROWS.weight / ROWS.weight.mean(), [0.0, 1.0]
    options = {"order": order, "knots": knots, "support": ends, "vce": "hc0", "sample_weight": weights}
    fit = lsviz.fit(ROWS.x, ROWS.wage, penalty=0.05, **options)
    spline = BSpline(np.r_[[0] * order, knots, [1] * order], np.eye(4 + order), order - 1)
    widths, top = np.diff([0, *knots, 1]), spline([0.1, 0.25, 0.4, 0.6, 0.9], order - 1)
    root = (
        top * np.sqrt(widths)[:, None]
        if order == 3
        else np.diff(top, axis=0) / np.sqrt(widths[1:] / 2 + widths[:-1] / 2)[:, None]
    )
    rows = spline(ROWS.x)
    solver = np.linalg.solve(rows.T * weights.to_numpy() @ rows + 0.05 * root.T @ root, rows.T * weights.to_numpy())
    table, plain = fit.predict(R["at"]), fit.refit(penalty=None)
    np.testing.assert_allclose(table.estimate, spline(R["at"]) @ solver @ ROWS.wage)
    np.testing.assert_allclose(table.se, np.linalg.norm(spline(R["at"]) @ solver * plain.residuals, axis=1))
    np.testing.assert_allclose(fit.residuals, ROWS.wage - rows @ solver @ ROWS.wage, atol=1e-9)
    assert (fit.edf, plain.edf) == pytest.approx((np.trace(solver @ rows), 4 + order))


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"deriv": 1},
        {"cluster": ROWS.school, "controls": ROWS[["z", "region"]], "sample_weight": ROWS.weight},
        {"time": ROWS.index, "jumps": [0.5]},
        {"x": ROWS[["x", "z"]], "period": [1, None]},
        {"y": ROWS.event, "family": "binomial", "smooth_controls": ROWS.z},
    ],
    ids=lambda arguments: "-".join(arguments),
)
def test_the_penalty_changes_neither_the_knots_nor_the_limits(arguments):
    smooth = lsviz.fit(**{"x": ROWS.x, "y": ROWS.wage} | arguments, penalty="auto", draws=200)
    plain = smooth.refit(penalty=None)
    pd.testing.assert_frame_equal(smooth.predict()[LIMITS], plain.predict()[LIMITS], check_exact=True)
    np.testing.assert_array_equal(smooth.unsmoothed(plain.grid), plain.predict().estimate)
    assert smooth.edf < plain.edf - 0.01


def test_the_automatic_penalty_agrees_with_mgcv():
    fit = lsviz.fit(ROWS.x, ROWS.wage, order=4, n_knots=16, penalty="auto")
    table = fit.predict(R["at"])
    assert (np.abs(table.estimate - R["mgcv"]["estimate"]) < 0.2 * table.se).all()
    assert fit.edf == pytest.approx(R["mgcv"]["edf"], abs=0.4)


def test_lines_are_free_and_an_exact_curve_stays_exact():
    assert lsviz.fit(ROWS.x, 2 * ROWS.x, order=3, n_knots=9, penalty=1e9).fitted == pytest.approx(2 * ROWS.x, abs=1e-8)
    assert lsviz.fit(ROWS.x, ROWS.x**2, order=3, n_knots=9, penalty="auto").fitted == pytest.approx(ROWS.x**2, abs=1e-6)


def test_each_axis_takes_its_own_penalty():
    rng = np.random.default_rng(1)
    x = rng.uniform(size=(2000, 2))
    fit = lsviz.fit(x, np.sin(12 * x[:, 0]) + x[:, 1] + rng.normal(size=2000) / 3, order=3, n_knots=8, penalty="auto")
    assert np.std(fit.fitted - np.sin(12 * x[:, 0]) - x[:, 1]) < 0.05
    assert fit.edf < 35  # of 121: a wave along one axis, times little more than a line along the other


def test_rows_that_repeat_within_clusters_buy_no_roughness():
    once = lsviz.fit(ROWS.x, ROWS.wage, order=3, n_knots=20, penalty="auto", vce="hc0")
    copies = ROWS.loc[ROWS.index.repeat(8)]
    repeated = lsviz.fit(copies.x, copies.wage, cluster=copies.index, **once.options.changed())
    assert repeated.edf == pytest.approx(once.edf, abs=0.05)


def test_the_penalty_bridges_a_gap_but_not_the_side_of_a_heap():
    x = np.where(ROWS.x < 0.5, ROWS.x, ROWS.x + 2)
    fit = lsviz.fit(x, x + ROWS.z / 20, order=2, n_knots=11, placement="even", penalty="auto").predict([1.5]).iloc[0]
    assert fit.estimate == pytest.approx(1.5, abs=0.1) and np.isnan(fit.band_upper)
    heaped = lsviz.fit(np.where(ROWS.x < 0.5, 0, ROWS.x), ROWS.wage, jumps=[0.5], preset="recommended")
    np.testing.assert_allclose(heaped.predict([0, 0.25]).estimate, [ROWS.wage[ROWS.x < 0.5].mean(), np.nan])


@pytest.mark.parametrize("design", ["rows", "cluster", "time"])
@pytest.mark.parametrize("penalty", [None, 0.01])
def test_held_out_error_equals_refitting_without_each_fold(design, penalty):
    folds = {
        "rows": (ROWS.x.rank(method="first") - 1) % 10,
        "cluster": (ROWS.school - 1) % 10,
        "time": ROWS.index // 40,
    }
    options = {"order": 3, "knots": [0.3, 0.6], "support": [0, 1], "penalty": penalty, "correction": "none"}
    columns = {"rows": {}, "cluster": {"cluster": ROWS.school}, "time": {"time": ROWS.index}}[design]
    errors, constant = [], []
    for _, out in ROWS.groupby(np.asarray(folds[design])):
        rest = ROWS.drop(out.index)
        errors += list(out.wage - lsviz.fit(rest.x, rest.wage, **options).estimate_at(out.x.to_numpy()[None]))
        constant += list(out.wage - rest.wage.mean())
    fit = lsviz.fit(ROWS.x, ROWS.wage, **columns, **options)
    assert fit.cv_rmse == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert fit.cv_r2 == pytest.approx(1 - np.sum(np.square(errors)) / np.sum(np.square(constant)))


def test_the_preset_is_spelt_out_and_gives_way_even_to_a_default():
    fit = lsviz.fit(ROWS.x, ROWS.event, preset="recommended")
    assert fit.options.changed() == {"order": 3, "placement": "balanced", "penalty": "auto", "family": "binomial"}
    pd.testing.assert_frame_equal(lsviz.fit(ROWS.x, ROWS.event, **fit.options.changed()).predict(), fit.predict())
    plain = lsviz.fit(ROWS.x, ROWS.event, preset="recommended", penalty=None, family="gaussian", placement="auto")
    assert plain.options.changed() == {"order": 3}
    with pytest.raises(lsviz.InputError, match="Use 'recommended'"):
        lsviz.fit(ROWS.x, ROWS.event, preset="best")


@pytest.mark.parametrize(
    "given",
    [{"basis": "wavelet"}, {"basis": "piecewise"}, {"deriv": 2}, {"time": ROWS.index}, {"tree": "auto"}],
    ids=list,
)
def test_the_preset_goes_with_whatever_is_given(given):
    assert lsviz.fit(ROWS.x, ROWS.event, preset="recommended", **given).scale == "y"


def test_the_penguins_surface_stays_among_the_penguins():
    table = lsviz.EXAMPLES["penguins"].load()
    fit = lsviz.fit(table[["bill_length_mm", "flipper_length_mm"]], table.body_mass_g, preset="recommended")
    estimate = fit.predict().estimate
    assert estimate.min() > 2000 and estimate.max() < 7000
    assert fit.supported(np.array([[39.0, 34], [190, 228]])).tolist() == [True, False]


@pytest.mark.parametrize("means", [[0, 10], [0, 10, 0], [0, 10, 0, 10], [0, 10, 0, 10, 0, 5, 3]], ids=len)
@pytest.mark.parametrize("options", [{}, {"order": 2}, {"basis": "piecewise"}, {"placement": "balanced"}], ids=list)
def test_a_fit_on_few_values_follows_their_means(means, options):
    rng = np.random.default_rng(1)
    x = np.repeat(np.arange(len(means)), 30)
    y = np.array(means)[x] + rng.normal(size=len(x))
    table = lsviz.fit(x, y, **options).predict()
    np.testing.assert_allclose(table.estimate, y.reshape(-1, 30).mean(axis=1))
    np.testing.assert_allclose(table.robust_se, y.reshape(-1, 30).std(axis=1, ddof=1) / np.sqrt(30))
