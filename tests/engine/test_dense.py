"""The engine against whole design matrices, on random options."""

import numpy as np
import pytest
from scipy import stats

import lsviz
from lsviz.engine.sums.batch import PolynomialBatch
from lsviz.engine.sums.tiles import Tiles
from tests.engine import dense

CORRECTIONS = ["none", "higher_order", "least_squares", "plug_in"]


def sample(rng, n, d):
    x = rng.beta(1, 1.3, (n, d))
    y = np.sin(5 * x[:, 0]) * np.exp(x[:, -1]) + (0.2 + x[:, 0]) * rng.standard_normal(n)
    return x * [3, 0.2, 40][:d] + [-1, 7, 100][:d], 10 + 4 * y


def random_options(rng, d, correction):
    order = int(rng.integers(1, {1: 5, 2: 4, 3: 3}[d]))
    options = {
        "basis": str(rng.choice(["spline", "piecewise"])),
        "order": order,
        "bias_order": order + int(rng.integers(1, 3 if d == 1 else 2)),
        "deriv": tuple(rng.multinomial(rng.integers(order), np.ones(d) / d).tolist()),
        "n_knots": tuple(rng.integers(0, {1: 7, 2: 3, 3: 2}[d], d).tolist()),
        "placement": str(rng.choice(["even", "quantile"])),
        "correction": correction,
        "projection": bool(rng.integers(2)),
        "vce": f"hc{rng.integers(4)}",
    }
    if options["basis"] == "spline" and d < 3 and rng.integers(2):
        options["smoothness"] = int(rng.integers(-1, order - 1))
        options["bias_smoothness"] = int(rng.integers(0, options["bias_order"] - 1))
    if correction == "plug_in" and rng.integers(2):
        options["bias_n_knots"] = int(rng.integers(0, {1: 7, 2: 3, 3: 2}[d]))
    return options


def dense_pair(x, y, options):
    """The plain and the corrected estimator."""
    get = {
        "basis": "spline",
        "order": 2,
        "correction": "least_squares",
        "projection": True,
        "vce": "hc2",
        **options,
    }.get
    family, placement = dense.FAMILIES[get("basis")], get("placement", "even")
    basis = family(dense.edges(x, get("n_knots"), placement), get("order"), get("smoothness"))
    bias_edges = dense.edges(x, get("bias_n_knots", get("n_knots")), placement)
    bias_basis = family(bias_edges, get("bias_order", get("order") + 1), get("bias_smoothness"))
    return (
        dense.Estimator(x, y, basis, vce=get("vce")),
        dense.Estimator(x, y, basis, bias_basis, get("correction"), get("projection"), get("vce")),
    )


def assert_agrees(x, y, options, points):
    result = lsviz.fit(x, y, draws=100, **options)
    found, deriv = result.predict(points), options.get("deriv")
    plain, corrected = dense_pair(x, y, options)

    for estimator, columns in ((plain, ["estimate", "se"]), (corrected, ["corrected", "robust_se"])):
        value, se = estimator.at(points, deriv)
        np.testing.assert_allclose((found[columns[0]] - value) / se, 0, atol=1e-6)
        np.testing.assert_allclose(found[columns[1]], se, rtol=1e-6)
    freedom = 1 / result.curve.at(result.read_points(points)).inverse_freedom
    multiplier = stats.t.isf(stats.norm.sf(result.critical_value), freedom)
    np.testing.assert_allclose(multiplier, corrected.multiplier(result.critical_value, points, deriv), rtol=0.01)
    return result


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize(("d", "seed"), [(d, seed) for d, cases in ((1, 12), (2, 5), (3, 3)) for seed in range(cases)])
def test_random_options(d, seed, correction):
    rng = np.random.default_rng([d, seed, CORRECTIONS.index(correction)])
    x, y = sample(rng, {1: 1000, 2: 2000, 3: 1500}[d], d)
    assert_agrees(x, y, random_options(rng, d, correction), x[[*range(30), *x.argmin(axis=0), *x.argmax(axis=0)]])


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize("seed", range(4))
def test_long_cells_through_power_sums(seed, correction):
    rng = np.random.default_rng([seed, CORRECTIONS.index(correction)])
    x, y = sample(rng, 9000, 1)
    x = x.round(3) if seed % 2 else x
    points = rng.uniform(x.min(), x.max(), (30, 1))
    options = random_options(rng, 1, correction)
    result = assert_agrees(x, y, options, points)
    assert isinstance(next(iter(Tiles(result.sample.x, result.model.corrected.form.terms))), PolynomialBatch)


@pytest.mark.parametrize("correction", CORRECTIONS[:3])
@pytest.mark.parametrize(("d", "order", "cells"), [(1, 2, 8), (1, 2, 32), (1, 3, 16), (1, 4, 16), (2, 2, 8)])
def test_wavelets(d, order, cells, correction):
    rng = np.random.default_rng([d, order, cells])
    steps = np.arange(513 if d == 1 else 33)
    x = np.stack(np.meshgrid(*[steps / steps[-1]] * d), axis=-1).reshape(-1, d).repeat(2, axis=0)
    y = np.sin(5 * x.sum(axis=1)) + rng.standard_normal(len(x))
    options = {"basis": "wavelet", "order": order, "n_knots": cells - 1, "correction": correction}
    assert_agrees(x, y, options, x[[0, -1, *rng.integers(len(x), size=30)]])


@pytest.mark.parametrize("n", [600, 2000, 6000, 30_000])
@pytest.mark.parametrize("placement", ["even", "quantile"])
def test_student_multiplier_is_within_one_percent_in_large_cells(placement, n):
    rng = np.random.default_rng(n)
    x, y = rng.beta(1, 2.5, (n, 1)), rng.standard_normal(n)
    assert_agrees(x, y, {"n_knots": 3, "placement": placement}, np.linspace(x.min(), x.max(), 60)[:, None])


def test_many_points_get_the_same_band_as_few():
    x, y = sample(np.random.default_rng(6), 120, 1)
    result, points = lsviz.fit(x, y, n_knots=5), np.linspace(x.min(), x.max(), 25_001)
    many, few = result.predict(points)[::97], result.predict(points[::97])
    np.testing.assert_allclose(many.band_upper - many.corrected, few.band_upper - few.corrected, rtol=0.01)


@pytest.mark.parametrize("band", ["plugin", "bootstrap"])
@pytest.mark.parametrize(("d", "correction"), [(1, "least_squares"), (1, "plug_in"), (2, "higher_order")])
def test_critical_value(d, correction, band):
    rng = np.random.default_rng(7)
    x, y = sample(rng, 300, d)
    options = {"n_knots": 3 // d, "placement": "quantile", "correction": correction}
    result = lsviz.fit(x, y, band=band, draws=10_000, **options)
    estimator = dense_pair(x, y, options)[1]
    scores = estimator.weights(result.predict().dropna().iloc[:, :d].to_numpy()) * np.sqrt(estimator.squares)
    noise = rng.standard_normal((300, 10_000)) if band == "plugin" else rng.choice([-1.0, 1.0], (300, 10_000))
    suprema = np.abs(scores / np.linalg.norm(scores, axis=1, keepdims=True) @ noise).max(axis=0)
    assert result.critical_value == pytest.approx(np.quantile(suprema, 0.95), abs=0.07)  # 3.5 standard errors


def test_one_constant_has_the_normal_critical_value():
    x, y = sample(np.random.default_rng(8), 50, 1)
    result = lsviz.fit(x, y, order=1, n_knots=0, correction="none", draws=50_000)
    assert result.critical_value == pytest.approx(1.96, abs=0.03)
    np.testing.assert_allclose(result.predict().se, stats.sem(y))
