"""Awkward samples give the right numbers, or say why they can't."""

import datetime as dt
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz.data.examples import EXAMPLES
from tests.engine import dense
from tests.engine.samples import assert_same, noisy_wave, noted, numbers, wave

BASES = ["spline", "piecewise", "wavelet"]
RULES = ["auto", "dpi", "rot", "imse"]
CORRECTIONS = ["least_squares", "plug_in", "higher_order", "none"]
GRID = np.linspace(0.02, 0.98, 49)


@pytest.mark.parametrize("band", ["plugin", "bootstrap"])
@pytest.mark.parametrize("d", [1, 2])
def test_shuffled_rows_give_the_same_numbers(d, band):
    rng = np.random.default_rng(0)
    x, y = rng.integers(30, size=(300, d)), rng.standard_normal(300)
    order = rng.permutation(300)
    first, second = (lsviz.fit(x[rows], y[rows], band=band, draws=200).predict() for rows in (slice(None), order))
    pd.testing.assert_frame_equal(first, second, check_exact=True)


def test_incomplete_rows_are_dropped_before_they_shape_the_knots():
    x, y = noisy_wave()
    result = lsviz.fit([*x, 50, -7, np.nan, np.inf, None], [*y, np.nan, -np.inf, 1, 2, 3])
    assert_same(result.predict(), lsviz.fit(x, y).predict(), tolerance=0)
    assert result.n == 400
    assert noted(result, "Dropped 5 rows")


def test_equal_quantile_knots_merge():
    x, y = noisy_wave(500)
    x[:350] = 0.5
    result = lsviz.fit(x, y, n_knots=9, placement="quantile")
    expected = np.unique(np.quantile(x, np.arange(1, 10) / 10))
    np.testing.assert_allclose(result.knots, expected)
    assert noted(result, f"9 knots asked for, {len(expected)} used")
    assert_same(result.predict(GRID), lsviz.fit(x, y, knots=expected).predict(GRID))


@pytest.mark.parametrize("tied_at", [0.0, 0.4, 1.0])
@pytest.mark.parametrize("share", [0.6, 0.9])
def test_automatic_band_follows_the_rows_beside_a_heavy_tie(share, tied_at):
    x, y = noisy_wave(2000, sd=0.2)
    tied = np.arange(2000) < share * 2000
    x, y = np.where(tied, tied_at, x), np.where(tied, y - wave(x) + wave(tied_at), y)
    table = lsviz.fit(x, y, level=0.999).predict(GRID)
    assert np.sqrt(np.mean((table.corrected - wave(GRID)) ** 2)) < 0.1
    assert ((table.band_lower < wave(GRID)) & (wave(GRID) < table.band_upper)).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("basis", BASES[:2])
@pytest.mark.parametrize("distinct", [2, 3, 4, 7, 10])
def test_few_distinct_values_are_fitted_at_those_values(distinct, basis, rule):
    rng = np.random.default_rng(distinct)
    x = rng.integers(distinct, size=400)
    y = 1 + x**2 / distinct + 0.3 * rng.standard_normal(400)
    result = lsviz.fit(x, y, basis=basis, rule=rule, draws=200)
    table = result.predict()
    np.testing.assert_array_equal(table.x, np.arange(distinct))
    assert (np.abs(table.corrected - 1 - table.x**2 / distinct) < 4 * table.robust_se).all()
    assert (table.robust_se < 1.5 * 0.3 / np.sqrt(np.bincount(x))).all()
    assert noted(result, f"only {distinct} distinct values")
    assert distinct > 2 or np.allclose(table.estimate, np.bincount(x, y) / np.bincount(x))


@pytest.mark.parametrize("distinct", [3, 4, 5, 7, 10])
def test_few_distinct_values_with_no_pattern_get_their_own_means(distinct):
    rng = np.random.default_rng(distinct)
    x = rng.integers(distinct, size=600)
    y = 3 * (x % 2) + rng.standard_normal(600)
    table, groups = lsviz.fit(x, y).predict(), pd.Series(y).groupby(x)
    np.testing.assert_allclose(table.corrected, groups.mean())
    np.testing.assert_allclose(table.robust_se, groups.sem())


@pytest.mark.parametrize("options", [{"n_knots": 6, "placement": "even"}, {"order": 5}, {"basis": "wavelet"}])
def test_a_choice_that_few_values_cannot_carry_is_refused(options):
    with pytest.raises(lsviz.InputError, match="only 4 distinct values"):
        lsviz.fit(np.arange(200) % 4, noisy_wave(200)[1], **options)


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize("basis", BASES[:2])
def test_a_gap_is_blank_and_leaves_the_rest_alone(basis, correction):
    x, y = noisy_wave(1000)
    left, right = x < 0.3, x > 0.7
    options = {"basis": basis, "correction": correction, "small_sample": False}
    result = lsviz.fit(x[left | right], y[left | right], knots=np.arange(1, 10) / 10, **options)
    assert np.isnan(numbers(result.predict([0.31, 0.5, 0.69]))).all()
    assert noted(result, "left blank")
    alone = lsviz.fit(x[left], y[left], knots=[0.1, 0.2], support=[x.min(), 0.3], **options)
    columns, points = ["estimate", "se", "corrected", "robust_se", "ci_lower"], np.linspace(0.01, 0.29, 15)
    np.testing.assert_allclose(result.predict(points)[columns], alone.predict(points)[columns], atol=1e-8)


def test_a_gap_that_the_fit_bridges_is_noted():
    x, y = noisy_wave(1000)
    kept = np.abs(x - 0.5) > 0.2
    assert noted(lsviz.fit(x[kept], y[kept]), "No rows between")


@pytest.mark.parametrize("vce", ["hc0", "hc1", "hc2", "hc3"])
@pytest.mark.parametrize("correction", CORRECTIONS)
def test_a_cell_that_interpolates_has_a_wide_interval(correction, vce):
    x, y = noisy_wave(sd=1)
    lone = np.array([1.1, 1.2] if correction == "none" else [1.1, 1.2, 1.3])
    options = {"basis": "piecewise", "knots": [0.5, 1.0], "correction": correction, "vce": vce}
    result = lsviz.fit([*x, *lone], [*y, *lone], **options)
    table = result.predict(np.linspace(1.1, lone[-1], 9))
    assert (table.robust_se > 0.9 / np.sqrt(len(lone))).all()  # the noise over the mean of the cell's rows
    weights = np.vander(table.x, len(lone)) @ np.linalg.inv(np.vander(lone))
    assert (table.ci_upper - table.ci_lower > 2 * 1.96 * np.linalg.norm(weights, axis=1)).all()  # as if sd were known
    assert noted(result, "passes through")


@pytest.mark.parametrize("placement", ["auto", "quantile"])
@pytest.mark.parametrize("basis", BASES[:2])
@pytest.mark.parametrize("far", [[3.0], [1e3], [-1e6], [-40.0, 99.0, 99.0, 250.0]])
def test_far_rows_leave_the_automatic_fit_of_the_rest_alone(far, basis, placement):
    x, y = noisy_wave(1000)
    clean = lsviz.fit(x, y, basis=basis, placement=placement)
    result = lsviz.fit([*x, *far], [*y, *np.full(len(far), 5.0)], basis=basis, placement=placement)
    assert abs(result.n_knots - clean.n_knots) <= 0.4 * clean.n_knots
    if placement == "auto":
        errors = [np.sqrt(np.mean((fit.predict(x).estimate - wave(x)) ** 2)) for fit in (result, clean)]
        assert errors[0] < 1.25 * errors[1]
        table = result.predict(GRID)
        assert (np.abs(table.estimate - wave(GRID)) < 4 * table.se).all()


def test_a_row_too_far_to_compute_with_is_named():
    x, y = noisy_wave()
    with pytest.raises(lsviz.InputError, match=r"1e\+13, too far from the rest"):
        lsviz.fit([*x, 1e13], [*y, 0])
    assert lsviz.fit([*x, 1e13], [*y, 0], support=[0, 1]).n == 400


def test_engels_incomes_get_well_filled_cells():
    table = EXAMPLES["engel"].load()
    result = lsviz.fit(table.income, table.food_expenditure)
    rows = np.bincount(np.digitize(table.income, result.knots))
    assert rows.min() >= 20
    usual = result.predict(np.linspace(450, 1500, 30))
    assert (np.diff(usual.estimate) > 0).all()
    assert (usual.band_upper - usual.band_lower < 0.35 * usual.estimate).all()


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("n", [300, 40_000])
@pytest.mark.parametrize(
    ("x_shift", "x_scale", "shift", "scale"), [(1.7e9, 1024, 0, 1), (0, 1, 1e8, 1), (0, 1e-12, 0, 1e-12)]
)
def test_origins_and_units_change_nothing(x_shift, x_scale, shift, scale, n, basis):
    x, y = (np.round(column * 2**20) / 2**20 for column in noisy_wave(n))  # so that the shifts are exact
    expected = lsviz.fit(x, y, basis=basis, draws=200)
    found = lsviz.fit(x_shift + x_scale * x, shift + scale * y, basis=basis, draws=200)
    assert found.n_knots == expected.n_knots
    assert_same(found.predict(x_shift + x_scale * GRID), expected.predict(GRID), shift, scale, tolerance=1e-3)


DAYS = np.arange(200)
DATES = pd.date_range("2021-03-01", periods=200)


@pytest.mark.parametrize(
    ("x", "steps", "unit"),
    [
        (DATES, 1, "day"),
        (DATES.as_unit("ns").to_numpy(), 1, "day"),
        (DATES.tz_localize("UTC").tz_convert("Asia/Tokyo"), 1, "day"),
        (list(DATES.date), 1, "day"),
        (DATES.to_period("D"), 1, "day"),
        (pd.to_timedelta(DAYS, unit="min"), 60, "second"),
        ([dt.time(minute // 60, minute % 60) for minute in DAYS], 60, "second"),
    ],
)
def test_dates_and_times(x, steps, unit):
    y = wave(DAYS / 200) + np.random.default_rng(0).normal(0, 0.2, 200)
    result = lsviz.fit(x, y, deriv=1)
    assert_same(result.predict(x), lsviz.fit(DAYS, y, deriv=1).predict(DAYS), scale=1 / steps)
    assert noted(result, f"per {unit}")
    assert result.predict().x.dtype.kind == ("M" if unit == "day" else "m")
    assert_same(lsviz.fit(x, y, deriv=1, knots=result.knots).predict(x), result.predict(x))


def test_dates_come_back_as_dates_and_may_be_asked_for_as_text():
    result = lsviz.fit(DATES, 2.0 * DAYS)
    assert result.predict().x.iloc[[0, -1]].tolist() == [DATES[0], DATES[-1]]
    assert result.predict(["2021-03-11"]).estimate[0] == pytest.approx(20)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(("level", "slope"), [(0, 0), (0.1, 0), (1e8, 3), (2, -3)])
def test_constant_y_or_an_exact_line(level, slope, basis, rule):
    x = noisy_wave(200)[0]
    result = lsviz.fit(x, level + slope * x, basis=basis, rule=rule, draws=100)
    table = result.predict()
    for column in ("estimate", "corrected", "band_lower", "band_upper"):
        np.testing.assert_allclose(table[column], level + slope * table.x, rtol=1e-13, atol=1e-7)
    assert rule == "rot" or result.n_knots == (7 if basis == "wavelet" else 0)
    assert noted(result, "no scatter")


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        (np.ones(50), np.arange(50), "x is constant"),
        (np.c_[np.arange(50), np.ones(50)], np.arange(50), "x2 is constant"),
        ([1, 2, 3], [1, 2, 3], "Too few rows"),
        ([], [], "Too few rows"),
        (np.arange(50), np.full(50, np.nan), "Too few rows"),
        (np.arange(50), np.arange(49), "equal lengths"),
        (list("abcdefgh"), np.arange(8), "x holds text, such as 'a'"),
        (np.arange(8), [1, 2, 3, "n/a", 5, 6, 7, 8], "y holds text, such as 'n/a'"),
        (np.arange(8) * 1j, np.arange(8), "real numbers"),
        (np.eye(8), np.arange(8), "8 columns"),
        (np.arange(200), DATES, "holds dates"),
        (np.arange(8) * 1e200, np.arange(8), "extreme a scale"),
    ],
)
def test_unusable_data_names_the_cause(x, y, cause):
    with pytest.raises(lsviz.InputError, match=cause):
        lsviz.fit(x, y)


@pytest.mark.parametrize("basis", BASES)
def test_predictions_outside_the_support_are_blank(basis):
    x, y = noisy_wave()
    result = lsviz.fit(x, y, basis=basis)
    assert np.isnan(numbers(result.predict([x.min() - 1e-9, x.max() + 1e-9, np.nan, np.inf, -1e300]))).all()
    assert np.isfinite(numbers(result.predict([x.min(), x.max()]))).all()
    assert result.predict([]).empty


def test_a_wider_support_extends_the_end_cells():
    x, y = noisy_wave()
    found = lsviz.fit(x, y, knots=[0.5], support=[-0.1, 1.1]).predict([-0.1, 1.1, 1.2])
    expected = dense.Estimator(x[:, None], y, dense.Spline([np.array([-0.1, 0.5, 1.1])], 2))
    np.testing.assert_allclose(found.estimate, [*expected.at(np.array([[-0.1], [1.1]]))[0], np.nan])


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("d", [1, 2])
def test_a_fits_own_knots_give_the_same_fit(d, basis):
    rng = np.random.default_rng(0)
    x, y = rng.beta(1, 1.2, (600, d)), rng.standard_normal(600)
    result = lsviz.fit(x, y, basis=basis, draws=100)
    assert_same(lsviz.fit(x, y, basis=basis, draws=100, knots=result.knots).predict(), result.predict())


def test_knots_may_be_unsorted_and_include_the_ends():
    x, y = noisy_wave()
    result = lsviz.fit(x, y, knots=[0.7, x.max(), 0.2, x.min(), 0.5])
    assert_same(result.predict(), lsviz.fit(x, y, knots=[0.2, 0.5, 0.7]).predict(), tolerance=0)
    assert not noted(result, "merged")


@pytest.mark.parametrize("band", ["plugin", "bootstrap"])
def test_the_band_depends_on_its_own_seed_alone(band):
    x, y = noisy_wave()
    state = repr(np.random.get_state())  # noqa: NPY002
    first, second, other = (lsviz.fit(x, y, band=band, seed=seed).critical_value for seed in (0, 0, 1))
    assert first == second != other
    assert repr(np.random.get_state()) == state  # noqa: NPY002


@pytest.mark.parametrize(
    ("d", "options"),
    [
        (1, {"n_knots": 4998}),
        (1, {"n_knots": 10**30}),
        (1, {"n_knots": 3, "correction": "plug_in", "bias_n_knots": 10**9}),
        (1, {"basis": "wavelet", "resolution": 1000}),
        (2, {"knots": [np.linspace(0.1, 0.9, 80)] * 2}),
        (3, {"order": 20}),
    ],
)
def test_too_many_functions_are_refused_before_anything_is_allocated(d, options):
    x = np.random.default_rng(0).random((300, d))
    tracemalloc.start()
    try:
        with pytest.raises(lsviz.InputError, match="limit is 5,000"):
            lsviz.fit(x, x[:, 0], **options)
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()
