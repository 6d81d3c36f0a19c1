"""Awkward weights, clusters, times and controls get a clear error or note, and the rules allow for each design."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import lsviz
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.variance.series import restricted
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.imse import true_scorer
from tests.engine.samples import assert_same, noisy_wave, noted, wave

X, Y = noisy_wave(300)
INDEX = np.arange(300)
RNG = np.random.default_rng(1)
Z, WEIGHTS = RNG.standard_normal(300), RNG.uniform(1, 3, 300)
COLUMNS = {"sample_weight": WEIGHTS, "cluster": INDEX // 6 * 1.0, "time": INDEX * 1.0, "controls": Z}


def doubts(result):
    return {note.doubt for note in result.notes} - {None}


def autoregression(rng, n, phi):
    return signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], rng.standard_normal(n + 100))[100:]


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"sample_weight": np.where(INDEX == 3, -2, 1)}, "negative in 1 row"),
        ({"sample_weight": np.zeros(300)}, "with a weight of zero"),
        ({"sample_weight": ["a"] * 300}, "holds text"),
        ({"sample_weight": WEIGHTS[:10]}, "has 10 rows and y has 300"),
        ({"cluster": np.ones(300)}, "one cluster"),
        ({"cluster": "school"}, "Pass the column itself"),
        ({"cluster": np.ones((300, 2))}, "Give one"),
        ({"time": INDEX % 4}, "only 4 distinct values"),
        ({"controls": ["age", "sex"]}, "Pass the column itself"),
        ({"controls": pd.Categorical(INDEX)}, "Too few rows"),
        ({"controls": np.ones((300, 301))}, "limit is 300"),
    ],
)
def test_refusals(design, words):
    with pytest.raises(lsviz.InputError, match=words):
        lsviz.fit(X, Y, **design)


@pytest.mark.parametrize("name", COLUMNS)
def test_a_missing_value_drops_its_row(name):
    kept = INDEX % 50 > 0
    result = lsviz.fit(X, Y, n_knots=3, **{name: np.where(kept, COLUMNS[name], np.nan)})
    assert noted(result, f"Dropped 6 rows with no value for {name}")
    assert_same(result.predict(), lsviz.fit(X[kept], Y[kept], n_knots=3, **{name: COLUMNS[name][kept]}).predict())
    np.testing.assert_array_equal(np.isfinite(result.fitted), kept)
    np.testing.assert_allclose((result.fitted + result.residuals)[kept], Y[kept])


def test_the_weights_scale_is_nothing_and_zero_drops_a_row():
    weights = WEIGHTS * (INDEX >= 20)
    expected = lsviz.fit(X[20:], Y[20:], sample_weight=1e9 * WEIGHTS[20:])
    assert_same(lsviz.fit(X, Y, sample_weight=weights).predict(), expected.predict())
    assert_same(lsviz.fit(X, Y, sample_weight=np.full(300, 7)).predict(), lsviz.fit(X, Y).predict())


@pytest.mark.parametrize(
    ("design", "doubt"),
    [
        ({"cluster": INDEX % 3}, "few_clusters"),
        ({"cluster": INDEX % 2}, "few_clusters"),
        ({"cluster": np.maximum(INDEX, 200) // 4}, "big_cluster"),
        ({"sample_weight": np.where(INDEX < 5, 500, 1)}, "uneven_weights"),
        ({"controls": 3 * X + 1}, "dropped_control"),
        ({"controls": {"z": Z, "square": X**2}}, "dropped_control"),
        *(({name: column}, None) for name, column in COLUMNS.items()),
    ],
)
def test_doubts(design, doubt):
    result = lsviz.fit(X, Y, **design)
    assert doubts(result) == {doubt} - {None}
    assert np.isfinite(result.predict().band_upper).all()


def test_controls_that_add_nothing_are_named_and_change_nothing():
    expected = lsviz.fit(X, Y, controls={"z": Z}, n_knots=3)
    result = lsviz.fit(X, Y, controls={"z": Z, "again": X, "twice": 2 * Z + 1, "one": np.ones(300)}, n_knots=3)
    assert noted(result, "Not adjusted for again") and noted(result, "Left out twice and one")
    assert_same(result.predict(), expected.predict())
    pd.testing.assert_frame_equal(result.controls, expected.controls)


def test_the_dots_are_adjusted_and_the_fitted_values_are_not():
    result = lsviz.fit(X, Y + 5 * Z, controls=Z, n_knots=4)
    effect = result.controls.coefficient.iloc[0] * (Z - Z.mean())
    np.testing.assert_allclose(result.fitted, result.predict(X).estimate + effect)
    dots = result.adjusted_sample
    np.testing.assert_allclose(dots.in_given_order(dots.response), Y + 5 * Z - effect)
    assert result.controls.ci_lower.iloc[0] < 5 < result.controls.ci_upper.iloc[0]


def test_a_factor_with_100_000_levels():
    rng = np.random.default_rng(2)
    unit, effects = np.arange(200_000) // 2, rng.standard_normal(100_000)
    x = rng.random(200_000) + effects[unit] / 10
    y = 2 * x + 3 * effects[unit] + rng.standard_normal(200_000)
    result = lsviz.fit(x, y, controls=pd.Categorical(unit), order=2, n_knots=0, deriv=1, correction="none", draws=100)
    dx, dy = x[1::2] - x[::2], y[1::2] - y[::2]
    assert result.predict([0.5]).estimate[0] == pytest.approx(dx @ dy / (dx @ dx))
    assert result.predict([0.5]).se[0] == pytest.approx(np.sqrt(2 / (dx @ dx)), rel=0.02)


def test_a_time_that_no_two_clusters_share_is_not_used():
    both = lsviz.fit(X, Y, cluster=INDEX // 6, time=INDEX)
    assert noted(both, "isn't used") and "independent." in both.assumption and "Rows are taken" not in both.summary()
    assert_same(both.predict(), lsviz.fit(X, Y, cluster=INDEX // 6).predict())


def test_notes_on_a_series():
    rng = np.random.default_rng(3)
    assert noted(lsviz.fit(X, Y, time=INDEX // 3), "at each of 100 times")
    assert noted(lsviz.fit(X, Y, time=INDEX + 9 * (INDEX // 100)), "has 2 gaps")
    assert not lsviz.fit(X, Y, time=pd.date_range("1990-01", periods=300, freq="MS")).notes
    assert "unit_root" in doubts(lsviz.fit(INDEX, rng.standard_normal(300).cumsum(), time=INDEX))
    seasonal = 2 * rng.standard_normal(12)[INDEX % 12] + rng.standard_normal(300)
    assert noted(lsviz.fit(INDEX, seasonal, time=INDEX), "every 12 steps")
    assert not doubts(lsviz.fit(INDEX, seasonal, time=INDEX, controls=pd.Categorical(INDEX % 12)))


@pytest.mark.parametrize("name", COLUMNS)
def test_an_exact_fit_has_no_width(name):
    table = lsviz.fit(X, 2 * X, **{name: COLUMNS[name]}).predict()
    np.testing.assert_allclose(table[["band_lower", "band_upper"]].T, [2 * table.x] * 2, atol=1e-7)


@pytest.mark.parametrize("role", ["cluster", "time", "controls"])
def test_the_rule_does_not_read_the_design_as_signal(role):
    rng, counts = np.random.default_rng(4), []
    for _ in range(5):
        x = np.sort(rng.random(600))
        design = {"cluster": np.arange(600) // 15, "time": np.arange(600), "controls": np.sin(40 * x) + x / 9}[role]
        noise = {
            "cluster": rng.standard_normal(40).repeat(15),
            "time": autoregression(rng, 600, 0.8),
            "controls": (design := design + 0.3 * rng.standard_normal(600) * (role == "controls")),
        }[role]
        y = x + noise + 0.3 * rng.standard_normal(600)
        counts.append([lsviz.select_knots(x, y, **given).n_knots for given in ({}, {role: design})])
    ignoring, allowing = np.median(counts, axis=0)
    assert allowing <= 6 < 12 <= ignoring


@pytest.mark.parametrize("role", ["cluster", "time"])
def test_the_imse_curves_variance_is_the_designs(role):
    rng, index, counts = np.random.default_rng(5), np.arange(4000), [2, 6]
    x = (index + 0.5) / 4000
    if role == "cluster":
        design, noise = index // 5, rng.standard_normal(800).repeat(5)
        covariance = lambda p: (lambda sums: sums.T @ sums)(p.toarray().reshape(800, 5, -1).sum(axis=1))  # noqa: E731
    else:
        design, noise = index, autoregression(rng, 4000, 0.6)
        covariance = lambda p: (lambda z: z.T @ z)(signal.lfilter([0.8], [1, -0.6], p.toarray(), axis=0))  # noqa: E731
    problem = Problem(make_sample(x, wave(x) + noise), lsviz.Options())
    truth = true_scorer(problem, lambda at, _: wave(at[0]), lambda at: np.ones(at.shape[1]), covariance).curve(counts)
    found = lsviz.imse_curve(x, wave(x) + noise, counts, **{role: design})
    np.testing.assert_allclose(found.variance, truth.variance, rtol=0.2)  # ignoring the design gives a quarter


def test_a_long_series_takes_short_cuts_that_change_little(monkeypatch):
    index = np.arange(60_000)
    x, y = index / 60_000, wave(index / 60_000) + autoregression(np.random.default_rng(6), 60_000, 0.7)

    def numbers():
        se = lsviz.fit(x, y, time=index, n_knots=6, draws=100).predict([0.01, 0.4, 0.8]).robust_se
        return [*se, *lsviz.imse_curve(x, y, [4, 12], time=index).variance]

    quick = numbers()
    monkeypatch.setattr(restricted, "_LONG", 10**6)
    np.testing.assert_allclose(quick, numbers(), rtol=0.02)


def test_groups_without_a_shared_level_say_so():
    unit = pd.Categorical(INDEX // 5)
    assert noted(lsviz.contrast(X, Y, INDEX < 150, [-1, 1], controls=unit, n_knots=1), "its own mix")


@pytest.mark.parametrize("units", [40, 60], ids=["dummies", "absorbed"])
def test_fixed_effects_that_hold_most_of_x_add_no_knots(units):
    rng, unit, counts = np.random.default_rng(7), np.arange(7 * units) // 7, []
    for _ in range(5):
        x = rng.random(units)[unit] + 0.03 * rng.standard_normal(len(unit))
        y = x + 3 * rng.standard_normal(units)[unit] + rng.standard_normal(len(unit))
        counts.append(lsviz.select_knots(x, y, controls=pd.Categorical(unit)).n_knots)
    assert np.median(counts) <= 6  # a straight line without controls gets about 4
