"""The shape tests, the stretches and the summit, against formulas and known truths."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lsviz
from lsviz.engine.inference.shape import shape_of
from lsviz.engine.inference.shape_course import stretches, summit_ranges
from lsviz.engine.inference.windows import every_window, ladder, window_weights

HYPOTHESES = ["flat", "linear", "increasing", "decreasing", "convex", "concave"]


def draw(mean, n=2000, sd=0.3, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random(n)
    return x, mean(x) + sd * rng.standard_normal(n)


def rejected(tests):
    return set(tests.index[tests.p_value < 0.002])


@pytest.mark.parametrize("degree", [1, 2])
def test_window_weights_give_the_least_squares_coefficient(degree):
    rng = np.random.default_rng(0)
    x, y = np.sort(rng.random(20)), rng.standard_normal(20)
    windows = ladder(20, degree)
    weights = window_weights(x, windows, degree)
    expected = [np.polyfit(x[a : b + 1], y[a : b + 1], degree)[0] for a, b in windows]
    assert (weights @ x**degree > 0).all()
    assert_allclose(weights @ y / (weights @ x**degree), expected, rtol=1e-6)


def test_windows_reach_every_point():
    assert len(every_window(20, 33)) == 20 * 19 // 2
    assert {(i, i + 1) for i in range(96)} | {(0, 96)} <= set(map(tuple, every_window(97, 33).tolist()))


@pytest.mark.parametrize(
    ("mean", "false"),
    [
        (np.zeros_like, set()),
        (lambda x: x, {"flat", "decreasing"}),
        (lambda x: np.exp(-4 * x), {"flat", "linear", "increasing", "concave"}),
        (lambda x: -4 * (x - 0.5) ** 2, {"flat", "linear", "increasing", "decreasing", "convex"}),
        (lambda x: np.sin(7 * x), set(HYPOTHESES)),
    ],
)
def test_only_false_hypotheses_are_rejected(mean, false):
    tests = lsviz.fit(*draw(mean)).shape_tests()
    assert list(tests.index) == HYPOTHESES
    assert rejected(tests) == false


def test_a_straight_fit_gives_the_t_test_of_its_slope():
    x, y = draw(lambda x: 0.1 * x, 300)
    tests = lsviz.fit(x, y, n_knots=0, correction="none", vce="hc0", small_sample=False, draws=50_000).shape_tests()
    line, centred = stats.linregress(x, y), x - x.mean()
    t = line.slope * (centred @ centred) / np.linalg.norm(centred * (y - line.intercept - line.slope * x))
    assert_allclose(tests.statistic[["flat", "increasing", "decreasing"]], [abs(t), -t, t], rtol=1e-6)
    assert_allclose(tests.p_value["flat"], 2 * stats.norm.sf(abs(t)), atol=0.005)
    assert tests.p_value[["linear", "convex", "concave"]].isna().all()


def test_units_change_nothing():
    x, y = draw(lambda x: 0.3 * np.sin(5 * x), 500, sd=1)
    expected = lsviz.fit(x, y).shape_tests()
    assert_allclose(lsviz.fit(1e6 * x, 1e-40 * y).shape_tests(), expected, atol=1e-3)
    assert_allclose(lsviz.fit(x, 1e40 * y + 1e42).shape_tests(), expected, atol=1e-3)


def test_data_without_noise():
    x = np.linspace(0, 1, 100)
    assert rejected(lsviz.fit(x, 2 * x).shape_tests()) == {"flat", "decreasing"}
    assert (lsviz.fit(x, 0 * x + 3).shape_tests().p_value >= 0.5).all()


def test_the_tests_of_a_slope_concern_the_slope():
    assert rejected(lsviz.fit(*draw(lambda x: 3 * x**2), deriv=1).shape_tests()) == {"flat", "decreasing"}


def test_the_tests_of_a_contrast_concern_the_gap():
    x, y = draw(lambda x: np.sin(7 * x), 4000)
    group = np.arange(4000) % 2
    assert rejected(lsviz.contrast(x, y + group, group, [-1, 1]).shape_tests()) == set()
    assert rejected(lsviz.contrast(x, y + group * x, group, [-1, 1]).shape_tests()) == {"flat", "decreasing"}


def test_each_covariate_is_tested_with_the_others_fixed():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.random((3000, 2)), columns=["a", "b"])
    x["echo"] = x.a + 0.5 * rng.random(3000)
    tests = lsviz.fit(x, x.a**2 * 3 - x.b + 0.05 * rng.standard_normal(3000)).shape_tests()
    assert rejected(tests.loc["a"]) == {"flat", "linear", "decreasing", "concave"}
    assert rejected(tests.loc["b"]) == {"flat", "increasing"}
    assert rejected(tests.loc["echo"]) == set()


def test_a_covariate_that_matters_only_in_an_interaction():
    rng = np.random.default_rng(0)
    x = rng.random((2000, 2)) - 0.5
    tests = lsviz.fit(x, 4 * x[:, 0] * x[:, 1] + 0.3 * rng.standard_normal(2000)).shape_tests()
    assert rejected(tests.loc["x1"]) == {"flat", "increasing", "decreasing"}


def test_stretches_follow_the_turns():
    shape = shape_of((result := lsviz.fit(*draw(lambda x: np.sin(2 * np.pi * x), 5000))).curve)
    parts = stretches(shape, result.options.level)
    assert [part.sign for part in parts] == [1, -1, 1]
    found = [shape.x[[part.first, part.last]] for part in parts]
    assert_allclose(found, [[0, 0.25], [0.25, 0.75], [0.75, 1]], atol=0.07)


def test_a_stretch_leaves_out_the_plateau():
    shape = shape_of((result := lsviz.fit(*draw(lambda x: 3 * np.minimum(x, 0.4), 5000))).curve)
    (part,) = stretches(shape, result.options.level)
    assert_allclose(shape.x[[part.first, part.last]], [0, 0.4], atol=0.07)


def test_the_summit_holds_the_peak_and_shrinks_with_more_rows():
    lengths = []
    for n in (300, 30_000):
        result = lsviz.fit(*draw(lambda x: -4 * (x - 0.65) ** 2, n))
        ranges = summit_ranges(shape_of(result.curve), 0.95, 1)
        assert any(low <= 0.65 <= high for low, high in ranges)
        lengths.append(np.diff(ranges).sum())
    assert lengths[1] < min(0.2, lengths[0])


def test_a_shape_goes_when_its_curve_does():
    result = lsviz.fit(*draw(np.sin, 100))
    shape = weakref.ref(shape_of(result.curve))
    assert shape() is shape_of(result.at_level(0.5).curve)
    del result
    gc.collect()
    assert shape() is None


def test_the_tests_allow_for_clusters():
    rng = np.random.default_rng(0)
    cluster, naive, allowed = np.arange(800) // 20, [], []
    for _ in range(20):
        x, y = rng.random(40)[cluster] + 0.02 * rng.random(800), rng.standard_normal(40)[cluster]
        y += 0.5 * rng.standard_normal(800)
        naive.append(lsviz.fit(x, y, n_knots=2).shape_tests().p_value["flat"] < 0.05)
        allowed.append(lsviz.fit(x, y, n_knots=2, cluster=cluster).shape_tests().p_value["flat"] < 0.05)
    assert sum(naive) >= 15
    assert sum(allowed) <= 4
