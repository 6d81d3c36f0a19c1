"""The default knot rule and placement."""

import numpy as np
import pytest

import lsviz
from lsviz.data.simulated import Simulation
from lsviz.engine.sums import binning
from tests.engine.samples import noisy_wave, noted, numbers, wave


def simulated(*settings, **named):
    simulation = Simulation(*settings, **named)
    table = simulation.draw()
    return simulation, table[list(simulation.x_names)], table.y


def test_placement_is_even_only_where_the_rows_are():
    x, y = noisy_wave()
    np.testing.assert_allclose(lsviz.fit(x, y, n_knots=3).knots, np.linspace(x.min(), x.max(), 5)[1:-1])
    np.testing.assert_allclose(
        lsviz.fit(np.exp(5 * x), y, n_knots=3).knots, np.quantile(np.exp(5 * x), [0.25, 0.5, 0.75])
    )


def test_a_narrow_bump_gets_the_knots_that_the_plug_in_rule_denies_it():
    rng, worst = np.random.default_rng(0), {"auto": [], "dpi": []}
    for x in rng.random((20, 1000)):
        bump = np.exp(-(((x - 0.37) / 0.03) ** 2))
        y = bump + 0.3 * rng.standard_normal(1000)
        for rule, errors in worst.items():
            table = lsviz.fit(x, y, rule=rule).predict(x[:500])
            errors.append(np.max(np.abs(table.corrected - bump[:500]) / (table.band_upper - table.corrected)))
    assert np.median(worst["auto"]) < 1 < np.median(worst["dpi"])


def test_a_long_sample_gets_the_same_count_from_its_bins(monkeypatch):
    x, y = noisy_wave(50_000)
    y += np.exp(-(((x - 0.37) / 0.01) ** 2))
    found = lsviz.select_knots(x, y).n_knots
    assert found > 1.5 * lsviz.select_knots(x, y, "dpi").n_knots
    monkeypatch.setattr(binning, "_BINS", len(y))
    assert lsviz.select_knots(x, y).n_knots == found


@pytest.mark.parametrize("n", [12, 30, 100])
@pytest.mark.parametrize("placement", ["even", "quantile"])
def test_every_cell_holds_five_rows(placement, n):
    x, y = noisy_wave(n, sd=0.001)
    assert np.bincount(np.digitize(x, lsviz.fit(x, y, placement=placement).knots)).min() >= 5


def test_three_covariates_get_a_band_of_some_use():
    """With unit noise, K functions leave a mean variance of K / n at the rows, which sets the band's width."""
    simulation, x, y = simulated("model6")
    result, mean = lsviz.fit(x, y, draws=200), simulation.mean(x.to_numpy().T)
    table, width = result.predict(x), 2 * result.critical_value * np.sqrt(5**3 / len(y))
    assert result.n_knots == 2
    assert 0.85 * width < np.median(table.band_upper - table.band_lower) < 1.1 * width
    assert ((table.band_lower < mean) & (mean < table.band_upper)).all()
    assert np.mean((table.estimate - mean) ** 2) < 0.7 * mean.var()


def test_three_covariates_stay_small_even_with_little_noise():
    _, x, y = simulated("model7", 10_000, 0.001)
    assert lsviz.select_knots(x, y).n_knots == 5  # 8^3 functions


def test_a_clear_surface_gets_more_knots_than_a_noisy_one():
    counts = [lsviz.select_knots(*simulated("model4", 1000, noise)[1:]).n_knots for noise in (1, 0.01)]
    assert counts[1] >= 2 * counts[0]


@pytest.mark.parametrize(
    ("d", "correlation", "basis"),
    [(2, 0.7, "spline"), (2, 0.95, "spline"), (2, 0.9, "piecewise"), (2, 0.9, "wavelet"), (3, 0.8, "spline")],
)
def test_empty_corners_are_blank_and_the_rest_is_fitted(d, correlation, basis):
    rng = np.random.default_rng(0)
    x = np.sqrt(correlation) * rng.standard_normal((3000, 1)) + np.sqrt(1 - correlation) * rng.standard_normal(
        (3000, d)
    )
    mean = np.sin(1.5 * x[:, 0]) + x[:, -1] ** 2 / 2
    result = lsviz.fit(x, mean + 0.5 * rng.standard_normal(3000), basis=basis, draws=200)
    table = result.predict(x)
    assert table.band_upper.notna().mean() > 0.98
    assert np.sqrt(np.mean((table.estimate - mean) ** 2)) < 0.25 * mean.std()
    assert np.median((table.band_upper - table.band_lower).dropna()) < mean.std()
    assert np.mean((table.band_lower <= mean) & (mean <= table.band_upper)) > 0.97
    assert np.isnan(numbers(result.predict([[2.5, -2.5, 0][:d], [-2.5, 2.5, 0][:d]]))).all()
    assert noted(result, "left blank")


def test_a_far_row_along_one_of_two_covariates():
    simulation, x, y = simulated("model4", 2000, 0.3)
    truth, moved = simulation.mean(x.to_numpy().T)[1:], x.copy()
    moved.iloc[0, 1] = 500
    errors = [np.std(lsviz.fit(table, y, draws=100).predict(x[1:]).estimate - truth) for table in (moved, x)]
    assert errors[0] < 1.25 * errors[1]


@pytest.mark.parametrize("basis", ["spline", "piecewise"])
@pytest.mark.parametrize("distinct", [2, 3, 5, 10])
def test_a_covariate_with_few_values_does_not_hold_back_the_other(distinct, basis):
    x, y = noisy_wave(2000)
    level = np.arange(2000) % distinct
    result = lsviz.fit(np.c_[x, level], y + x * level, basis=basis, draws=200)
    table = result.predict()
    assert result.order == 2
    assert set(table.x2) == set(level)
    assert table.band_upper.notna().all()
    assert np.sqrt(np.mean((table.estimate - wave(table.x1) - table.x1 * table.x2) ** 2)) < 0.1


def test_two_values_give_the_two_separate_fits():
    x, y = noisy_wave()
    level, points = np.arange(400) % 2, np.linspace(0.1, 0.9, 9)
    both = lsviz.fit(np.c_[x, level], y + level, knots=[[0.3, 0.6], []]).predict(np.c_[points, np.ones(9)])
    alone = lsviz.fit(x[level == 1], y[level == 1] + 1, knots=[0.3, 0.6]).predict(points)
    np.testing.assert_allclose(numbers(both)[:, :4], numbers(alone)[:, :4], rtol=1e-6)
    # The intervals borrow a little from a model of the noise, which sees both levels.
    np.testing.assert_allclose(both.ci_upper - both.ci_lower, alone.ci_upper - alone.ci_lower, rtol=0.05)


def test_a_wide_support_adds_no_knots():
    x, y = noisy_wave()
    assert lsviz.fit(x, y, support=[-3, 3]).n_knots == lsviz.fit(x, y).n_knots


def test_a_rule_at_its_limit_in_three_covariates_says_so():
    assert noted(lsviz.fit(*simulated("model6", 1000, 0.01)[1:], draws=100), "may be missing a feature")
    assert not noted(lsviz.fit(*simulated("model6")[1:], draws=100), "may be missing a feature")
