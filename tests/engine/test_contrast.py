"""Weighted combinations of groups' curves."""

import numpy as np
import pandas as pd
import pytest

import lsviz
from tests.engine import dense
from tests.engine.samples import assert_same, noisy_wave, noted, numbers

X, Y = noisy_wave(600)
GROUP = np.array(["b", "a"])[np.arange(600) % 2]


def test_estimates_add_with_the_weights_and_variances_with_their_squares():
    group, weights, points = np.arange(600) % 3, [2, -0.5, 1], np.linspace(0.05, 0.95, 10)
    found = lsviz.contrast(X, Y, group, weights).predict(points)
    own = [lsviz.fit(X[group == g], Y[group == g]).predict(points) for g in range(3)]
    for value, se in (("estimate", "se"), ("corrected", "robust_se")):
        np.testing.assert_allclose(found[value], np.dot(weights, [table[value] for table in own]), atol=1e-12)
        np.testing.assert_allclose(found[se] ** 2, np.dot(np.square(weights), [table[se] ** 2 for table in own]))


def test_critical_value_comes_from_independent_groups():
    y = Y * np.where(GROUP == "a", 5, 1)
    result = lsviz.contrast(X, y, GROUP, [-0.2, 1], n_knots=3, placement="even", correction="none", draws=10_000)
    grid, scores = result.predict()[["x"]].to_numpy(), []
    for label, weight in (("a", -0.2), ("b", 1)):
        x = X[label == GROUP, None]
        estimator = dense.Estimator(x, y[label == GROUP], dense.Spline(dense.edges(x, 3), 2))
        scores.append(weight * estimator.weights(grid) * np.sqrt(estimator.squares))
    unit = np.hstack(scores) / np.linalg.norm(np.hstack(scores), axis=1, keepdims=True)
    suprema = np.abs(unit @ np.random.default_rng(1).standard_normal((600, 10_000))).max(axis=0)
    assert result.critical_value == pytest.approx(np.quantile(suprema, 0.95), abs=0.07)  # 3.5 standard errors


def test_weights_follow_the_sorted_labels_or_their_names():
    y = Y + 10 * (GROUP == "b")
    result = lsviz.contrast(X, y, GROUP, [-1, 1])
    assert result.formula == "b − a"
    assert result.predict().estimate.mean() == pytest.approx(10, abs=0.1)
    assert_same(
        lsviz.contrast(X, y, pd.Series(GROUP, index=-np.arange(600)), {"b": 1, "a": -1}).predict(), result.predict()
    )


@pytest.mark.parametrize("small_sample", [True, False])
@pytest.mark.parametrize("gap", [0, 0.05, 0.1, 0.15])
def test_the_band_leaves_zero_exactly_when_the_p_value_is_below_its_tail(gap, small_sample):
    result = lsviz.contrast(X, Y + gap * (GROUP == "b"), GROUP, [-1, 1], small_sample=small_sample)
    assert 0.002 < result.p_value < 0.998
    for tail, excludes in ((result.p_value - 0.001, False), (result.p_value + 0.001, True)):
        table = result.at_level(1 - tail).predict()
        assert ((table.band_lower > 0) | (table.band_upper < 0)).any() == excludes


@pytest.mark.parametrize(("gap", "p_value"), [(0, 1), (1, 0)])
def test_noiseless_groups(gap, p_value):
    assert lsviz.contrast(X, 2 * X + gap * (GROUP == "b"), GROUP, [-1, 1]).p_value == p_value


def test_only_the_shared_range_is_reported():
    x = X + 0.5 * (GROUP == "b")
    result = lsviz.contrast(x, Y, GROUP, [-1, 1], knots=[0.25, 0.75, 1.25])
    assert result.predict().x.iloc[[0, -1]].tolist() == [x[GROUP == "b"].min(), x[GROUP == "a"].max()]
    assert np.isnan(numbers(result.predict([0.2, 1.3]))).all()


def test_rows_with_no_group_are_dropped():
    result = lsviz.contrast([*X, 9], [*Y, 9], [*GROUP, None], [-1, 1])
    assert noted(result, "Dropped 1 row with no group")
    assert_same(result.predict(), lsviz.contrast(X, Y, GROUP, [-1, 1]).predict())


def test_a_tiny_group_is_named_unless_its_weight_is_zero():
    arguments = [*X, *X[:7]], [*Y, *Y[:7]], [*GROUP, *"ccccccc"]
    with pytest.raises(lsviz.InputError, match="Group c: Too few rows: 7"):
        lsviz.contrast(*arguments, [-1, 0, 1])
    assert_same(lsviz.contrast(*arguments, [-1, 1, 0]).predict(), lsviz.contrast(X, Y, GROUP, [-1, 1]).predict())


@pytest.mark.parametrize(
    ("x", "group", "weights", "cause"),
    [
        (X + 2 * (GROUP == "b"), GROUP, [-1, 1], "share no range of x: a ends at .* b starts at"),
        (np.c_[X + 2 * (GROUP == "b"), X[::-1]], GROUP, [-1, 1], "share no range of x1"),
        (X, np.arange(600) // 2, [-1, 1], "300 distinct values"),
        (X, np.zeros(600), [1], "1 distinct value"),
        (X, GROUP[1:], [-1, 1], "equal lengths"),
        (X, GROUP, [-1, 1, 0], "in the order a and b"),
        (X, GROUP, [0, 0], "not all zero"),
        (X, GROUP, [np.nan, 1], "must be finite"),
        (X, GROUP, {"c": 1}, "no group 'c'"),
        (X, GROUP, ["one", "two"], "weights holds text"),
    ],
)
def test_unusable_groups_name_the_cause(x, group, weights, cause):
    with pytest.raises(lsviz.InputError, match=cause):
        lsviz.contrast(x, Y, group, weights)
