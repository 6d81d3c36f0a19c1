"""Moderated variance, skew, and the limits of shares and counts."""

import numpy as np
import pytest
from scipy import special, stats

import lsviz
from lsviz.engine.inference.small_sample import limits, normal_statistic
from lsviz.engine.inference.smoothing import nearby_mean
from tests.engine import dense_limits
from tests.engine.test_dense import CORRECTIONS, dense_pair

LIMITS = ["ci_lower", "ci_upper", "band_lower", "band_upper"]
RESPONSES = {
    "continuous": lambda rng, x: np.exp(x) * rng.exponential(1, len(x)),
    "shares": lambda rng, x: (rng.random(len(x)) < special.expit(7 * x - 5)).astype(float),
    "counts": lambda rng, x: rng.poisson(4 * x**3).astype(float),
}


def drawn(kind, n=150, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.beta(1.2, 1.5, n)
    return x, RESPONSES[kind](rng, x)


@pytest.mark.parametrize("kind", RESPONSES)
@pytest.mark.parametrize(
    ("correction", "basis", "deriv"),
    [(correction, "spline", 0) for correction in CORRECTIONS]
    + [("least_squares", "piecewise", 0), ("none", "spline", 1)],
)
def test_the_limits_follow_the_manual(correction, basis, deriv, kind):
    x, y = drawn(kind, 90)
    options = {"basis": basis, "order": 2, "n_knots": 3, "placement": "quantile", "correction": correction}
    found = lsviz.fit(x, y, level=0.9, deriv=deriv, draws=100, **options).predict(x)
    estimator = dense_pair(x[:, None], y, options)[1]
    expected = dense_limits.limits(x, y, estimator, x[:, None], stats.norm.ppf(0.95), kind, (1,) if deriv else None)
    np.testing.assert_allclose([found.ci_lower, found.ci_upper], expected, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("bend", [0, 200])
def test_a_wide_cell_has_room_for_bias_as_far_as_its_correction_is_large(bend):
    rng = np.random.default_rng(0)
    x = rng.beta(1.2, 8, 150)
    y = bend * x**2 + rng.exponential(1, len(x))
    options = {"n_knots": 3, "placement": "quantile"}
    found = lsviz.fit(x, y, level=0.9, draws=100, **options).predict(x)
    plain, corrected = dense_pair(x[:, None], y, options)
    allowance = dense_limits.bias_allowance(y, plain, corrected, np.quantile(x, np.linspace(0, 1, 5)), x)
    assert not allowance[x < np.median(x)].any()
    assert 0.3 < allowance.max() <= 0.5 if bend else 0 < allowance.max() < 0.3
    expected = dense_limits.limits(x, y, corrected, x[:, None], stats.norm.ppf(0.95), "continuous", None, allowance)
    np.testing.assert_allclose([found.ci_lower, found.ci_upper], expected, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("kind", RESPONSES)
def test_without_the_adjustment_the_limits_are_the_papers(kind):
    x, y = drawn(kind)
    adjusted, plain = (lsviz.fit(x, y, small_sample=flag) for flag in (True, False))
    table = plain.predict()
    assert table.drop(columns=LIMITS).equals(adjusted.predict().drop(columns=LIMITS))
    np.testing.assert_array_equal(table.band_lower, table.corrected - plain.critical_value * table.robust_se)
    np.testing.assert_array_equal(table.band_upper, table.corrected + plain.critical_value * table.robust_se)


@pytest.mark.parametrize("kind", RESPONSES)
@pytest.mark.parametrize("deriv", [0, 1])
def test_the_statistic_is_the_multiplier_at_which_a_limit_reaches_zero(deriv, kind):
    curve = lsviz.fit(*drawn(kind), deriv=deriv, draws=100).curve
    statistic = normal_statistic(curve.on_grid, curve.rounding, curve.possible)
    for normal in (0.3, 1.0, 2.0, 3.5):
        lower, upper = limits(curve.on_grid, normal, curve.possible)
        np.testing.assert_array_equal([lower > 0, upper < 0], [statistic > normal, statistic < -normal])


def test_a_cell_without_events_reaches_nearly_as_far_as_wilsons_limit():
    x, y = np.repeat([0, 1, 2], 60), np.r_[np.zeros(60), np.arange(60) % 2, np.ones(60)]
    table = lsviz.fit(x, y, order=1, knots=[0.5, 1.5], correction="none").predict()
    wilson = stats.binomtest(0, 60).proportion_ci(method="wilson").high
    assert (table.ci_lower[0], table.ci_upper[2]) == (0, 1)
    assert 0.75 * wilson < table.ci_upper[0] < 1.25 * wilson
    assert table.ci_lower[2] == pytest.approx(1 - table.ci_upper[0], abs=0.01)


@pytest.mark.parametrize("options", [{}, {"basis": "wavelet"}, {"basis": "piecewise"}, {"band": "bootstrap"}])
@pytest.mark.parametrize("d", [1, 2])
def test_a_shares_limits_stay_within_zero_and_one_and_apart(d, options):
    x, y = drawn("shares", 1200)
    x = np.c_[x, np.random.default_rng(1).random(len(x))][:, :d]
    table = lsviz.fit(x, y, draws=100, **options).predict().dropna()
    assert (np.diff(table[["band_lower", "ci_lower", "ci_upper", "band_upper"]]) >= 0).all()
    assert table.band_lower.min() == 0
    assert table.band_upper.max() <= 1
    assert (table.ci_upper - table.ci_lower).min() > 0.003


def test_a_group_without_events_still_adds_to_a_contrasts_band():
    x, group = np.tile(np.linspace(0, 1, 100), 2), np.repeat([0, 1], 100)
    y = (group == 1) & (x > 0.9)
    result = lsviz.contrast(x, y, group, [-1, 1], n_knots=3, draws=200)
    table = result.predict([0.1, 0.3])
    assert (table.ci_lower < -0.03).all()
    assert (table.ci_upper > 0.03).all()
    assert result.predict()[LIMITS].abs().max().max() <= 1


@pytest.mark.parametrize("kind", RESPONSES)
def test_a_contrast_with_the_opposite_weights_is_the_mirror_image(kind):
    x, y = drawn(kind, 400)
    one, other = (lsviz.contrast(x, y, np.arange(400) % 2, w, draws=100).predict() for w in ([-1, 2], [1, -2]))
    np.testing.assert_allclose([one.ci_lower, one.ci_upper], [-other.ci_upper, -other.ci_lower], atol=1e-12)


def test_the_limits_lean_to_the_side_of_the_long_tail():
    x, y = drawn("continuous", 600)
    table, mirrored = (lsviz.fit(x, sign * y, n_knots=6, draws=100).predict() for sign in (1, -1))
    assert (table.band_upper - table.corrected > 1.05 * (table.corrected - table.band_lower)).all()
    np.testing.assert_allclose(mirrored.ci_lower, -table.ci_upper)


def test_whole_numbers_on_a_line_are_not_taken_for_noisy_counts():
    table = lsviz.fit(np.arange(50), 2 * np.arange(50)).predict()
    assert (table.band_upper - table.band_lower).max() < 1e-6


def test_the_band_at_a_thin_end_is_on_the_scale_of_the_noise():
    rng = np.random.default_rng(0)
    x = rng.lognormal(0, 1, 300)
    table = lsviz.fit(x, np.log(x) + 0.3 * rng.standard_normal(300)).predict()
    assert (table.band_upper - table.band_lower).max() < 2 * 5 * 0.3 * 1.5  # 5 standard errors of about one row


def test_a_long_sample_finds_the_skew_from_its_thinned_rows():
    rng = np.random.default_rng(0)
    x = rng.random(200_000)
    curve = lsviz.fit(x, rng.gamma(4, 1, len(x)), order=1, n_knots=39, correction="none", draws=100).curve
    assert np.median(curve.on_grid.skew) * len(x) / 40 == pytest.approx(4 / 3 * 2, rel=0.25)  # a gamma's lean is 2


@pytest.mark.parametrize("d", [1, 2])
def test_tied_rows_share_one_noise_level(d):
    z = np.array([np.repeat([0.0, 1.0], 100)] * d)
    squares = np.r_[np.linspace(0, 2, 100), np.linspace(2, 4, 100)]  # in rising order, as tied rows are
    np.testing.assert_allclose(nearby_mean(z, squares, np.ones(200), 40), np.repeat([1, 3], 100))
