"""Breaks, cycles, curved controls and cells beyond the grid, each against a dense regression."""

import importlib

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.interpolate import BSpline

import lsviz
from lsviz.engine import bases
from lsviz.engine.inputs import options as declared
from lsviz.engine.sums.tiles import Tiles

RNG = np.random.default_rng(0)
X, NOISE = RNG.uniform(size=800), RNG.normal(size=800) / 3
PAPERS = {"correction": "higher_order", "vce": "hc0", "small_sample": False, "draws": 200}


def dense(rows, y, terms):
    """Some combinations of the least squares coefficients, and their HC0 covariance."""
    inverse = np.linalg.pinv(rows)
    scores = terms @ inverse * (y - rows @ inverse @ y)
    return terms @ inverse @ y, scores @ scores.T


def powers(x, order):
    """Truncated powers: a knot at 0.8, a kink at 0.3 and a jump at 0.5, whose steps are the last two columns."""
    columns = [x**j for j in range(order)] + [np.maximum(x - 0.8, 0) ** (order - 1)]
    columns += [np.maximum(x - 0.3, 0) ** j for j in range(2, order)]
    columns += [np.maximum(x - 0.5, 0) ** j for j in range(1, order)]
    return np.column_stack([*columns, np.maximum(x - 0.3, 0), x >= 0.5])


@pytest.mark.parametrize("order", [2, 3])
def test_jumps_and_kinks_equal_truncated_powers(order):
    y = np.sin(4 * X) + 3 * np.maximum(X - 0.3, 0) + (X >= 0.5) + NOISE
    fit, at = lsviz.fit(X, y, order=order, knots=[0.8], jumps=[0.5], kinks=[0.3], **PAPERS), np.array([0.2, 0.499, 0.5])
    np.testing.assert_allclose(fit.predict(at).estimate, dense(powers(X, order), y, powers(at, order))[0])
    rows = powers(X, order + 1)
    steps, covariance = dense(rows, y, np.eye(rows.shape[1])[-2:])
    se = np.sqrt(np.diag(covariance))
    expected = [[0.3, 0.5], steps, se, steps - stats.norm.ppf(0.975) * se, 2 * stats.norm.sf(np.abs(steps / se))]
    np.testing.assert_allclose(fit.breaks[["at", "corrected", "robust_se", "ci_lower", "p_value"]].T, expected, 1e-6)
    assert (list(fit.breaks.kind), list(fit.knots), list(fit.jumps_along())) == (["kink", "jump"], [0.8], [0.5])


def test_the_penalty_charges_nothing_for_a_declared_break():
    y = 3 * np.maximum(X - 0.3, 0) + (X >= 0.5)
    fit = lsviz.fit(X, y, order=3, n_knots=6, jumps=[0.5], kinks=[0.3], penalty=1e6)
    assert (fit.edf, np.abs(fit.residuals).max()) == pytest.approx((5, 0), abs=1e-3)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_a_cycle_equals_a_spline_whose_ends_are_tied(order):
    hours, knots = 72 * X - 24, [3, 7, 12, 15, 20]
    y = np.sin(hours * np.pi / 12) + NOISE
    spline = BSpline(np.r_[[0] * order, knots, [24] * order], np.eye(5 + order), order - 1)
    ties = np.reshape([spline(0, j) - spline(24, j) for j in range(order - 1)], (order - 1, 5 + order))
    free = np.linalg.svd(np.vstack([ties, np.zeros(5 + order)]))[2][order - 1 :].T
    at = np.array([0.5, 11, 23.9])
    value, covariance = dense(spline(hours % 24) @ free, y, spline(at) @ free)
    fit = lsviz.fit(hours, y, period=24, order=order, knots=knots, **PAPERS)
    for turn in (0, -24, 48):
        np.testing.assert_allclose(fit.predict(at + turn)[["estimate", "se"]].T, [value, np.sqrt(np.diag(covariance))])
    np.testing.assert_allclose(fit.fitted, fit.predict(hours).estimate)


def test_a_cycle_joins_its_band_and_its_slope_along_one_axis_of_two():
    rng = np.random.default_rng(1)
    x = np.column_stack([24 * X, rng.uniform(size=800)])
    fit = lsviz.fit(x, np.sin(X * 2 * np.pi) * x[:, 1] + NOISE, period=[24, None], deriv=(1, 0), order=3, n_knots=3)
    ends = fit.predict([[0, 0.5], [24, 0.5]]).iloc[:, 2:]
    np.testing.assert_allclose(ends.iloc[0], ends.iloc[1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"jumps": [2]}, "isn't inside the range"),
        ({"kinks": [X.min()]}, "isn't inside the range"),
        ({"jumps": [np.sort(X)[3]]}, "Too few rows between"),
        ({"kinks": [0.5], "order": 1}, "no slope"),
        ({"jumps": [0.5], "basis": "wavelet"}, "no jumps"),
        ({"jumps": [0.5], "x": np.column_stack([X, NOISE])}, "single covariate"),
        ({"period": 1, "basis": "piecewise"}, "joins up"),
        ({"period": 1, "knots": [0.5]}, "at least 2 distinct knots"),
        ({"period": 1, "support": [0, 2]}, "one period long"),
        ({"period": 1, "x": np.column_stack([X, NOISE])}, "once for each"),
        ({"period": -1}, "positive length"),
        ({"tree": "auto", "penalty": "auto"}, "takes no penalty"),
        ({"x": RNG.uniform(size=(800, 4))}, "up to 10 with a tree"),
    ],
)
def test_what_does_not_go_together_is_refused(arguments, message):
    with pytest.raises(lsviz.InputError, match=message):
        lsviz.fit(**{"x": X, "y": NOISE} | arguments)


def test_cells_that_are_no_grid_get_a_band_in_five_covariates():
    rng = np.random.default_rng(1)
    x = rng.uniform(size=(1500, 5))
    y = x[:, 0] + (x[:, 1] > 0.5) + rng.normal(size=1500)
    fit = lsviz.fit(x, y, tree=[(1, 0.5), None, (4, 0.3), None, None], **PAPERS | {"draws": 4000})

    def quadratics(x):
        cells = np.eye(3)[np.where(x[:, 1] < 0.5, 0, 1 + (x[:, 4] >= 0.3))]
        x = np.column_stack([np.ones(len(x)), x])
        return np.column_stack([c * x[:, i] * x[:, j] for c in cells.T for i in range(6) for j in range(i + 1)])

    table = fit.predict().dropna()
    value, covariance = dense(quadratics(x), y, quadratics(table.iloc[:, :5].to_numpy()))
    se = np.sqrt(np.diag(covariance))
    np.testing.assert_allclose(table[["corrected", "robust_se"]].T, [value, se], atol=1e-8)
    draws = rng.multivariate_normal(0 * se, covariance, 4000, method="eigh") / se
    assert fit.critical_value == pytest.approx(np.quantile(np.abs(draws).max(axis=1), 0.95), abs=0.08)


def test_a_student_can_rebuild_the_band():
    y = np.sin(6 * X) + NOISE
    fit, at = lsviz.fit(X, y, order=2, knots=[0.3, 0.6], **PAPERS), [0.1, 0.5, 0.9]
    higher = fit.refit(order=3)
    value, covariance = dense(higher.design_matrix(), y, higher.design_matrix(at))
    np.testing.assert_allclose(fit.covariance(at), covariance, atol=1e-12)
    np.testing.assert_allclose(fit.predict(at).band_upper, value + fit.critical_value * np.sqrt(np.diag(covariance)))
    adjusted = fit.refit(small_sample=True)
    parts, table = adjusted.adjustment(at), adjusted.predict(at)
    student = stats.t.ppf(0.975, parts.degrees_of_freedom) * parts.adjusted_se
    np.testing.assert_allclose(np.minimum(table.ci_upper - value, value - table.ci_lower), student, rtol=1e-6)


def test_a_subclass_of_a_basis_is_found(monkeypatch):
    monkeypatch.setattr(declared, "_BASIS_CHECKS", dict(declared._BASIS_CHECKS))
    monkeypatch.setattr(bases, "FAMILIES", bases.FAMILIES)
    known = list(declared.CHOICES["basis"])
    try:
        kind = type("Other", (bases.Spline,), {"name": "other"})
        assert importlib.reload(bases).FAMILIES["other"] is kind
        assert lsviz.Options(basis="other").basis == "other"
    finally:
        del kind.name
        declared.CHOICES["basis"][:] = known


Z = pd.DataFrame({"z": 2 * X + RNG.normal(size=800), "hour": RNG.uniform(0, 24, 800)})
ADDITIVE = np.sin(6 * X) + 2 * Z.z**2 + np.cos(Z.hour * np.pi / 12)


def test_curved_controls_take_out_a_bent_confounder_and_show_their_own_curves():
    fit = lsviz.fit(X, ADDITIVE + NOISE, smooth_controls=Z, control_periods={"hour": 24}, preset="recommended")
    for result, name, effect in [
        (fit, "x", lambda x: np.sin(6 * x)),
        (fit.partial_curve("hour"), "hour", lambda h: np.cos(h * np.pi / 12)),
    ]:
        table = result.predict()
        truth = effect(table[name]) + ADDITIVE.mean() - effect(X if name == "x" else Z.hour).mean()
        assert ((table.band_lower < truth) & (truth < table.band_upper)).all()
        assert (np.abs(table.estimate - truth) < 4 * table.se).all() and table.se.max() < NOISE.std() / 3
    assert fit.cv_rmse < 1.1 * NOISE.std()
    assert (fit.curved_controls, len(fit.controls), fit.bent_controls) == (["z", "hour"], 0, [])
    assert lsviz.fit(X, ADDITIVE + NOISE, controls=Z.z.to_frame().assign(flat=NOISE[::-1])).bent_controls == ["z"]


def test_groups_hold_a_curved_control_at_the_same_values():
    group = Z.hour / 24 < X
    z = Z.z + group
    gap = lsviz.contrast(X, 2 * z**2 + group + NOISE, group, [-1, 1], smooth_controls=z, n_knots=0)
    np.testing.assert_allclose(gap.predict([0.3, 0.7]).estimate, 1, atol=0.15)


def test_eight_additive_terms_cost_only_their_functions():
    rng = np.random.default_rng(1)
    x = rng.uniform(size=(8, 600))
    fit = lsviz.fit(x[0], np.sin(3 * x).sum(axis=0), smooth_controls=x[1:].T, order=4, n_knots=7, correction="none")
    form = fit.model.plain.form
    assert form.size == 1 + 8 * 10  # cubics on 7 knots, which share one constant
    assert form.all_regressors.blocks.n_cells == 8
    values = sum(form.regressors_on(batch).values.size for batch in Tiles(fit.sample.x, form.regressors))
    assert values < 1.5 * 600 * form.size and np.abs(fit.residuals).max() < 0.01


def test_additivity_is_rejected_only_where_the_covariates_interact():
    x = np.column_stack([X, Z.z])
    assert lsviz.fit(x, np.sin(4 * X) + Z.z**2 + NOISE, preset="recommended").additivity().p_value > 0.05
    assert lsviz.fit(x, np.sin(4 * X) + X * Z.z + NOISE, preset="recommended").additivity().p_value < 0.001


@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("kind", [float, str])
def test_a_control_that_a_factor_determines_is_dropped_and_named(first, kind):
    rng = np.random.default_rng(1)
    day = rng.integers(0, 20, 800)
    controls = pd.DataFrame({"post": (day > 9).astype(kind), "day": pd.Categorical(day)}).iloc[:, :: 1 if first else -1]
    fit = lsviz.fit(X, day + NOISE, controls=controls)
    assert list(fit.controls.index) == [f"day = {level}" for level in range(1, 20)]
    assert any(note.startswith("Left out post") for note in fit.notes)


@pytest.mark.parametrize("end", [0, 1])
def test_a_heap_at_an_end_does_not_tilt_the_step_at_a_break(end):
    x = np.where(np.arange(800) < 150, end, X)
    fit = lsviz.fit(x, x + (x >= 0.5) + 5 * (x == end) + NOISE / 10, jumps=[0.5], preset="recommended")
    assert fit.breaks.corrected[0] == pytest.approx(1, abs=0.05)
    assert fit.residuals.std() < 1.1 * NOISE.std() / 10
