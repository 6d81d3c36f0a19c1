"""Weights, controls, clusters and time against whole matrices."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal

import lsviz
from lsviz.engine.estimation.variance import cluster_blocks
from lsviz.engine.estimation.variance.series import filters
from tests.engine import dense, dense_designs
from tests.engine.samples import assert_same

CORRECTIONS = ["none", "higher_order", "least_squares", "plug_in"]


def study(rng, n, d, clusters=25):
    """A table with a confounding number, a small factor, a large one, and one that is nested in the clusters."""
    cluster = np.minimum(rng.geometric(2 / clusters, n), clusters)
    x = (rng.random((n, d)) + 0.3 * rng.random((clusters + 1, d))[cluster]) * [3, 0.2, 40][:d]
    table = pd.DataFrame(
        {
            "number": 50 + x[:, 0] + rng.standard_normal(n),
            "small": rng.choice(list("abc"), n),
            "large": pd.Categorical(rng.permutation(n) % 60),
            "nested": pd.Categorical(cluster * 2 + np.arange(n) % 2 * (np.bincount(cluster)[cluster] > 12)),
            "cluster": cluster,
            "weight": rng.lognormal(3, 0.5, n),
        }
    )
    noise = rng.standard_normal(clusters + 1)[cluster] + (0.5 + x[:, 0] / 3) * rng.standard_normal(n)
    return x, 10 + np.sin(2 * x[:, 0]) + 0.5 * table.number.to_numpy() + noise, table


def case(number, correction):
    """Every basis, a derivative, and one to three covariates."""
    d, options = [
        (1, {"n_knots": 4}),
        (1, {"n_knots": 2, "order": 3, "deriv": (1,), "basis": "piecewise"}),
        (2, {"n_knots": 1, "order": 2, "deriv": (0, 1)}),
        (3, {"n_knots": 0, "basis": "piecewise"}),
        (1, {"n_knots": 7, "basis": "wavelet"} if correction != "plug_in" else {"n_knots": 3, "projection": False}),
    ][number]
    return d, options | {"correction": correction, "placement": "even"}


def assert_agrees(found, expected, tolerance=1e-6):
    for (value, se), columns in zip(expected, (["estimate", "se"], ["corrected", "robust_se"]), strict=True):
        np.testing.assert_allclose((found[columns[0]] - value) / se, 0, atol=tolerance)
        np.testing.assert_allclose(found[columns[1]], se, rtol=tolerance)


CONTROLS = [None, ["number", "small"], ["number", "large"], ["nested", "number"]]


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize("number", range(5))
def test_weights_controls_and_clusters(number, correction):
    turn = number + CORRECTIONS.index(correction)
    rng, (d, options) = np.random.default_rng([number, turn]), case(number, correction)
    x, y, table = study(rng, 420, d)
    names, points, deriv = CONTROLS[turn % 4], x[:5] * 0.9 + 0.1 * x.mean(axis=0), options.get("deriv")
    design = {"sample_weight": table.weight if turn % 3 else None, "controls": names and table[names]}
    pair = dense_designs.pair(x, y, options, *design.values())
    tolerance = 1e-3 if options.get("basis") == "wavelet" else 1e-6  # the engine reads wavelets from a table
    nested = table.nested.nunique() - 1 if names and "nested" in names else 0
    for vce in ("hc0", "hc1", "hc2", "hc3"):
        found = lsviz.fit(x, y, cluster=table.cluster, vce=vce, draws=100, **design, **options).predict(points)
        assert_agrees(found, [e.clustered(points, deriv, vce, table.cluster, nested) for e in pair], tolerance)
        assert (found.band_lower < found.ci_lower).all()
    vce = ("hc0", "hc2", "hc3")[number % 3]
    found = lsviz.fit(x, y, vce=vce, draws=100, **design, **options).predict(points)
    assert_agrees(found, [estimator.independent(points, deriv, vce) for estimator in pair], tolerance)


def test_clusters_that_carry_a_cell_alone_are_clipped():
    rng = np.random.default_rng(0)
    cluster = np.repeat(np.arange(12), 25)
    x = (cluster + 1.2 * rng.random(300))[:, None]
    y, options = rng.standard_normal(12)[cluster] + rng.standard_normal(300), {"n_knots": 9, "placement": "even"}
    pair = dense_designs.pair(x, y, options)
    found = lsviz.fit(x, y, cluster=cluster, **options).predict(x[::20])
    assert_agrees(found, [estimator.clustered(x[::20], None, "hc2", cluster) for estimator in pair])


def test_the_clusters_degrees_of_freedom():
    x, y, table = study(np.random.default_rng(1), 300, 1, clusters=40)
    options, cluster = {"n_knots": 3, "placement": "even"}, pd.factorize(table.cluster)[0]
    result = lsviz.fit(x, y, cluster=cluster, sample_weight=table.weight, **options)
    estimator = dense_designs.pair(x, y, options, table.weight)[1]
    e, sizes = y - estimator.designs[1] @ estimator.solvers[1] @ y, np.bincount(cluster)
    pairs = (cluster[:, None] == cluster) * ~np.eye(300, dtype=bool) / sizes[cluster]
    rho, w, members = e @ pairs @ e / pairs.sum() / np.mean(e**2), estimator.weights(x[:9]), np.eye(len(sizes))[cluster]
    a = (1 - rho) * w**2 @ members + rho * (w @ members) ** 2
    variance = result.model.corrected
    found = variance.reliability(result.model.evaluate(variance, x[:9].T).terms)
    np.testing.assert_allclose(1 / found.inverse_freedom, a.sum(axis=1) ** 2 / (a**2).sum(axis=1), rtol=0.05)


def series(rng, n, coefficients, steps=None):
    steps = np.arange(n) if steps is None else steps
    return signal.lfilter([1], [1, *np.negative(coefficients)], rng.standard_normal(steps.max() + 101))[100:][steps]


@pytest.mark.parametrize("correction", CORRECTIONS)
@pytest.mark.parametrize("number", range(5))
def test_series(number, correction):
    turn = number + CORRECTIONS.index(correction)
    rng, (d, options) = np.random.default_rng([number, turn]), case(number, correction)
    x, _, table = study(rng, 240, d)
    steps = rng.permutation(240) if turn % 2 else np.argsort(np.argsort(x[:, 0]))
    y = np.sin(2 * x[:, 0]) + table.number.to_numpy() + series(rng, 240, [0.9, -0.4], steps)
    design = {
        "sample_weight": table.weight if turn % 3 else None,
        "controls": table[CONTROLS[1]] if number % 2 else None,
    }
    result = lsviz.fit(x, y, time=1990 + steps / 12, draws=100, **design, **options)
    points, deriv = x[:5] * 0.9 + 0.1 * x.mean(axis=0), options.get("deriv")
    pair = dense_designs.pair(x, y, options, *design.values())
    partials = result.model.corrected.filter.partials
    weights = [estimator.weights(points, deriv) for estimator in pair]
    expected = [(w @ y, pair[1].serial(w, steps, partials)) for w in weights]
    assert_agrees(result.predict(points), expected, 1e-3 if options.get("basis") == "wavelet" else 1e-6)


@pytest.mark.parametrize("gaps", [False, True])
def test_the_autoregression_maximises_the_restricted_likelihood(gaps):
    rng = np.random.default_rng(3)
    steps = np.flatnonzero(rng.random(200) < (0.8 if gaps else 1))
    y = np.sin(steps / 40) + series(rng, 200, [0.6] if gaps else [0.9, -0.5], steps)
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(steps, "D")
    result = lsviz.fit(dates, y, time=dates, n_knots=3, placement="even")
    design = dense.Spline(dense.edges(steps[:, None], 3), 3)(steps[:, None])
    partials = result.model.corrected.filter.partials
    assert len(partials) == (1 if gaps else 2)
    deviance = partial(dense_designs.restricted_deviance, design, y, steps)
    best = optimize.minimize(deviance, 0 * partials, bounds=[(-0.9, 0.9)] * len(partials))
    np.testing.assert_allclose(partials, best.x, atol=2e-3)
    estimator = dense_designs.pair(steps[:, None].astype(float), y, {"n_knots": 3})[1]
    expected = estimator.serial(estimator.weights(steps[:9, None]), steps, partials)
    np.testing.assert_allclose(result.predict(dates[:9]).robust_se, expected, rtol=1e-6)


@pytest.mark.parametrize("role", ["cluster", "time"])
def test_neither_the_order_of_the_rows_nor_the_size_of_the_blocks_matters(role, monkeypatch):
    rng = np.random.default_rng(5)
    x, y, table = study(rng, 900, 1, clusters=150)
    x, y = x.round(1), y.round()

    def fitted(rows):
        part = table.iloc[rows]
        design = {role: part.cluster, "sample_weight": part.weight, "controls": part[["number", "large"]]}
        return lsviz.fit(x[rows], y[rows], **design)

    first, shuffle = fitted(np.arange(900)), rng.permutation(900)
    second = fitted(shuffle)
    pd.testing.assert_frame_equal(second.predict(), first.predict(), check_exact=True)
    np.testing.assert_array_equal(second.residuals, first.residuals[shuffle])
    monkeypatch.setattr(cluster_blocks, "_SUM_VALUES", 200)
    monkeypatch.setattr(filters, "_VALUES", 200)
    assert_same(fitted(shuffle).predict(), first.predict(), tolerance=1e-5)


@pytest.mark.parametrize("role", ["cluster", "time"])
def test_both_kinds_of_band_agree(role):
    rng = np.random.default_rng(6)
    x, y, table = study(rng, 1500, 1, clusters=300)
    design = {role: table.cluster if role == "cluster" else rng.permutation(1500), "n_knots": 4, "draws": 10_000}
    plugin, bootstrap = (lsviz.fit(x, y, band=band, **design).critical_value for band in ("plugin", "bootstrap"))
    assert bootstrap == pytest.approx(plugin, abs=0.08)


def test_a_contrast_adds_the_scores_of_shared_clusters_and_holds_the_controls_at_the_pooled_means():
    rng = np.random.default_rng(7)
    x, y, table = study(rng, 700, 1)
    group = np.where(table.number + rng.standard_normal(700) > 52, "b", "a")
    options, points, names = {"n_knots": 2, "placement": "even"}, np.array([[1.0], [2.0], [2.5]]), ["number", "large"]
    table["large"] = pd.Categorical(pd.Series(group).groupby(group).cumcount() % 55)
    design = {"sample_weight": table.weight, "cluster": table.cluster, "controls": table[names]}
    found = lsviz.contrast(x, y, group, [-1, 1], **design, **options).predict(points)
    held = np.average(pd.get_dummies(table[names], drop_first=True).to_numpy(float), axis=0, weights=table.weight)
    values, scores = np.zeros((2, 3)), np.zeros((2, 26, 3))
    for sign, rows in ((-1, group == "a"), (1, group == "b")):
        part = table[rows]
        for j, estimator in enumerate(dense_designs.pair(x[rows], y[rows], options, part.weight, part[names], held)):
            values[j] += sign * estimator.weights(points) @ y[rows]
            for label, score in estimator.cluster_scores(points, None, "hc2", part.cluster.to_numpy()).items():
                scores[j, label] += sign * score
    assert_agrees(found, zip(values, np.linalg.norm(scores, axis=1), strict=True))
