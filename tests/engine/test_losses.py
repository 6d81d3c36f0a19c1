"""Odds, rates and quantiles against R's glm and quantreg, their refusals, and curves against a reference."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import lsviz

FOLDER = Path(__file__).parents[1] / "reference" / "losses"
ROWS, R = pd.read_csv(FOLDER / "rows.csv"), json.loads((FOLDER / "r.json").read_text())
SAME_KNOTS = {"order": 3, "knots": [0.3, 0.5, 0.7], "draws": 200}
RNG = np.random.default_rng(0)
X = RNG.uniform(size=600)


@pytest.mark.parametrize("case", R["families"], ids=lambda case: "-".join(map(str, list(case.values())[:3])))
def test_a_family_equals_r(case):
    logit = case["family"] == "binomial"
    fit = lsviz.fit(
        ROWS.x,
        ROWS.event if logit else ROWS["count"],
        family=case["family"],
        exposure=None if logit else ROWS.years,
        controls=ROWS.z,
        sample_weight=ROWS.weight if case["weighted"] else None,
        cluster=ROWS.school if case["clustered"] else None,
        small_sample=False,
        vce="hc0",
        **SAME_KNOTS,
    )
    table, ratio = fit.predict(R["at"]), fit.relative_to(R["at"][1]).predict(R["at"][3]).iloc[0]
    for (centre, se), recorded in [(("estimate", "se"), case["order3"]), (("corrected", "robust_se"), case["order4"])]:
        mean = table[centre]
        link, slope = (special.logit(mean), mean * (1 - mean)) if logit else (np.log(mean), mean)
        np.testing.assert_allclose([*link, np.log(ratio[centre])], recorded["value"][:5], atol=1e-7)
        np.testing.assert_allclose([*(table[se] / slope), ratio[se] / ratio[centre]], recorded["se"][:5], rtol=1e-6)
    control = fit.controls.iloc[0]
    np.testing.assert_allclose(
        [np.log(control.ratio), control.se], [case["order3"][k][5] for k in ("value", "se")], 1e-6
    )
    weights = ROWS.weight if case["weighted"] else None
    assert np.average(fit.residuals, weights=weights) == pytest.approx(0, abs=1e-8)  # a canonical link keeps the total


@pytest.mark.parametrize("cluster", [None, ROWS.school], ids=["dummies", "absorbed"])
@pytest.mark.parametrize("case", R["quantiles"], ids=lambda case: f"{case['tau']}-{case['weighted']}")
def test_a_quantile_reaches_the_check_loss_of_quantreg(case, cluster):
    weights, tau = ROWS.weight if case["weighted"] else None, case["tau"]
    design = {"sample_weight": weights, "controls": ROWS[["z", "region"]], "cluster": cluster}
    e = lsviz.fit(ROWS.x, ROWS.wage, quantile=tau, **design, **SAME_KNOTS).residuals
    assert np.sum((1 if weights is None else weights) * e * (tau - (e < 0))) == pytest.approx(case["loss"], rel=1e-7)


@pytest.mark.parametrize("tau", [0.5, 0.9])
def test_a_quantiles_standard_error_is_the_asymptotic_one(tau):
    rng = np.random.default_rng(1)
    x = rng.uniform(size=20_000)
    fit = lsviz.fit(x, np.exp(x) * rng.normal(size=len(x)), quantile=tau, order=1, n_knots=4, correction="none")
    middles = np.arange(0.1, 1, 0.2)
    expected = np.exp(middles) * np.sqrt(tau * (1 - tau) / 4000) / stats.norm.pdf(stats.norm.ppf(tau))
    np.testing.assert_allclose(fit.adjustment(middles).adjusted_se, expected, rtol=0.15)


def test_one_wild_row_moves_neither_the_median_nor_its_band():
    rng = np.random.default_rng(1)
    y = 5 + np.sin(6 * X) + rng.normal(size=600) / 3
    wild = np.where(y == y.max(), 1e6, y)
    tame, found = (lsviz.fit(X, v, quantile=0.5, order=3, n_knots=4).predict([0.2, 0.8]) for v in (y, wild))
    np.testing.assert_allclose(found.estimate, tame.estimate, atol=1e-5)
    np.testing.assert_allclose(found.band_upper, tame.band_upper, atol=0.02)


def test_a_fan_keeps_its_own_curve_and_never_crosses():
    rng = np.random.default_rng(1)
    fit = lsviz.fit(X[:120], rng.normal(size=120), quantile=0.5, order=3, n_knots=6)
    levels = [0.4, 0.45, 0.5, 0.55, 0.6]
    apart = [fit.refit(quantile=tau).estimate_at(fit.grid) for tau in levels]
    fan = fit.fan(levels, fit.grid)
    assert np.diff(apart, axis=0).min() < 0 <= np.diff(fan, axis=0).min()
    np.testing.assert_array_equal(fan[2], apart[2])


@pytest.mark.parametrize("flipped", [False, True])
def test_a_long_stretch_without_events_has_a_narrow_band_that_reaches_zero(flipped):
    rng = np.random.default_rng(1)
    x = rng.uniform(size=5000)
    y = rng.random(5000) < special.expit(-14 + 16 * x)
    band = lsviz.fit(x, y != flipped, preset="recommended").predict(np.linspace(0.02, 0.4, 20))
    lower, upper = (1 - band.band_upper, 1 - band.band_lower) if flipped else (band.band_lower, band.band_upper)
    assert (lower <= special.expit(-14 + 16 * band.x)).all()
    assert upper.min() > 0.002 and upper.max() < 0.2


def test_a_rate_does_not_depend_on_the_units_of_y_or_of_the_exposure():
    options = {"family": "poisson", "order": 3, "n_knots": 5, "penalty": "auto"}
    base = lsviz.fit(ROWS.x, ROWS["count"], exposure=ROWS.years, **options).predict(R["at"]).iloc[:, 1:]
    other = lsviz.fit(ROWS.x, ROWS["count"] / 1e4, exposure=ROWS.years * 365, **options).predict(R["at"]).iloc[:, 1:]
    np.testing.assert_allclose(other * 365e4, base, rtol=1e-3)


def test_a_long_sample_starts_from_runs_and_ends_where_a_short_one_does():
    short = lsviz.fit(ROWS.x, ROWS.event, family="binomial", small_sample=False, vce="hc0", **SAME_KNOTS)
    long = lsviz.fit(np.tile(ROWS.x, 144), np.tile(ROWS.event, 144), **short.options.changed())
    np.testing.assert_allclose(long.predict(R["at"]).estimate, short.predict(R["at"]).estimate, rtol=1e-6)
    np.testing.assert_allclose(12 * long.predict(R["at"]).se, short.predict(R["at"]).se, rtol=1e-3)


def test_groups_under_a_family_give_a_ratio():
    group = ROWS.school % 2
    gap = lsviz.contrast(ROWS.x, ROWS.event, group, [-1, 1], family="binomial", n_knots=1)
    first, second = (special.logit(fit.predict(R["at"]).corrected) for fit in gap.fits.values())
    assert (gap.scale, gap.null_value) == ("odds ratio", 1)
    np.testing.assert_allclose(gap.predict(R["at"]).corrected, np.exp(second - first))
    with pytest.raises(lsviz.InputError, match="must sum to 0"):
        lsviz.contrast(ROWS.x, ROWS.event, group, [1, 1], family="binomial")


EVENTS = 1.0 * (RNG.random(600) < 0.4)


@pytest.mark.parametrize(
    ("y", "arguments", "message"),
    [
        (0 * X, {"family": "binomial"}, "is 0 in every row"),
        (0 * X, {"family": "poisson"}, "is 0 in every row"),
        (EVENTS + 1, {"family": "binomial"}, "runs from 1 to 2"),
        (X - 0.5, {"family": "poisson"}, "never negative"),
        (X > 0.5, {"family": "binomial"}, "x seems to separate"),
        (EVENTS, {"family": "binomial", "controls": {"leak": EVENTS + X / 9}}, "leak seems to separate"),
        (EVENTS * (X > 0.1), {"family": "poisson", "controls": {"ward": np.where(X > 0.1, "a", "b")}}, r"ward \(b\)"),
        (EVENTS, {"family": "poisson", "exposure": EVENTS}, "zero or negative"),
        (EVENTS, {"exposure": X}, "family='poisson'"),
        (EVENTS, {"family": "binomial", "deriv": 1}, "a derivative"),
        (EVENTS, {"family": "binomial", "time": X}, "a time order"),
        (EVENTS, {"family": "binomial", "quantile": 0.5}, "no family"),
        (X, {"quantile": 0.999}, "too extreme for 600 rows"),
        (X, {"quantile": 0.5, "penalty": "auto"}, "a penalty"),
    ],
)
def test_what_has_no_sound_fit_is_refused(y, arguments, message):
    with pytest.raises(lsviz.InputError, match=message):
        lsviz.fit(X, y, **arguments)


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (RNG.integers(1, 6, 600), {"quantile": 0.5}, "heavy ties"),
        (np.maximum(RNG.normal(size=600), 0), {"quantile": 0.25}, "heavy ties"),
        (RNG.normal(size=600), {"quantile": 0.98, "n_knots": 8}, "rows lie beyond"),
        (np.arange(600) % 150 == 7, {"family": "binomial"}, "Only 4 rows"),
    ],
)
def test_a_doubtful_fit_says_so(y, options, words):
    assert any(words in note and note.doubt for note in lsviz.fit(X, y, **options).notes)


@pytest.mark.parametrize(
    "design", [{}, {"cluster": ROWS.school}, {"time": ROWS.index}], ids=["rows", "clusters", "time"]
)
def test_a_curve_against_a_reference_is_the_difference_and_pinches_there(design):
    fit = lsviz.fit(ROWS.x, ROWS.wage, controls=ROWS.z, penalty="auto", **design, **SAME_KNOTS)
    relative, own, covariance = fit.relative_to(0.4), fit.predict(R["at"]), fit.covariance(R["at"])
    table = relative.predict(R["at"])
    np.testing.assert_allclose(
        table[["estimate", "corrected"]], (own - own.iloc[1])[["estimate", "corrected"]], 0, 1e-12
    )
    np.testing.assert_allclose(table.robust_se**2, np.diag(covariance) + covariance[1, 1] - 2 * covariance[1], 0, 1e-12)
    assert not table.iloc[1, 1:].any()
    assert (relative.refit(level=0.8).reference, fit.reference) == (0.4, None)
    with pytest.raises(lsviz.InputError, match="reference must be one value of x"):
        fit.relative_to(2)


def test_a_band_for_every_count_has_the_dense_formulas_critical_value():
    rng = np.random.default_rng(1)
    x, y, counts = X[:300], rng.normal(size=300), [0, 2, 5, 9]
    options = {"order": 2, "placement": "even", "correction": "none", "vce": "hc0", "draws": 8000}
    signs, largest = rng.normal(size=(300, 8000)), []
    for k in counts:
        fit = lsviz.fit(x, y, n_knots=k, **options)
        scores = fit.design_matrix(fit.grid[0]) @ np.linalg.pinv(fit.design_matrix()) * fit.residuals
        largest.append(np.abs(scores @ signs / np.linalg.norm(scores, axis=1)[:, None]).max(axis=0))
    together = lsviz.fit(x, y, n_knots=2, any_count=counts, **options)
    assert together.critical_value == pytest.approx(np.quantile(np.max(largest, axis=0), 0.95), abs=0.06)
    assert together.critical_value == together.refit(n_knots=9).critical_value > fit.critical_value + 0.05
