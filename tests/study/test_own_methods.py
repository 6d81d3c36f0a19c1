"""Coverage studies on the user's own truth, smoother and data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lsviz
from lsviz import InputError, Options, Simulation
from lsviz.engine.inputs.sample import make_sample
from lsviz.study.stand_in import StandIn

QUICK = {"samples": 3, "n": 200, "draws": 200}


def test_a_formula_and_a_function_give_the_study_of_the_same_process():
    expected = lsviz.simulate("line", deriv=1, **QUICK).summary()
    for formula in ("2*x - 1", lambda x: 2 * x - 1):
        pd.testing.assert_frame_equal(lsviz.simulate(formula=formula, deriv=1, **QUICK).summary(), expected, rtol=1e-6)


def test_a_smoother_is_scored_against_the_truth():
    def off_by(shift, reach):
        return lambda x, y, points: (points + shift, points + shift - reach, points + shift + reach)

    methods = {"holds": off_by(0.1, 0.2), "misses": off_by(0.3, 0.2), "bare": lambda x, y, points: points - 0.5}
    summary = lsviz.simulate(formula="x", compare=methods, **QUICK).summary()
    np.testing.assert_allclose(summary.estimate_rmse, [0.1, 0.3, 0.5])
    np.testing.assert_allclose(summary.band_coverage, [1, 0, np.nan])
    np.testing.assert_allclose(summary.band_width, [0.4, 0.4, np.nan])


def test_a_smoother_sees_the_samples_that_lsviz_does():
    def plane(x, y, points):
        return (
            np.c_[np.ones(len(points)), points, points.prod(1)]
            @ np.linalg.lstsq(np.c_[np.ones(len(x)), x, x.prod(1)], y)[0]
        )

    ours, theirs = lsviz.simulate("model4", n_knots=0, smoother=plane, **QUICK).summary().estimate_rmse
    assert ours == pytest.approx(theirs)


@pytest.mark.parametrize("smoother", [lambda x, y, points: y[:3], lambda x, y, points: None, lambda x, y, points: "a"])
def test_a_smoother_that_returns_something_else_is_told_what_to_return(smoother):
    with pytest.raises(InputError, match="must return an array"):
        lsviz.simulate(smoother=smoother, **QUICK)


@pytest.mark.parametrize(("shape", "law"), [("heavy", stats.t(3, scale=3**-0.5)), ("skewed", stats.expon(-1))])
def test_the_true_quantile(shape, law):
    simulation, x = Simulation("line", noise=2, noise_shape=shape, variance="growing"), np.array([[0.2, 0.9]])
    np.testing.assert_allclose(simulation.quantile(0.9, x), 2 * x[0] - 1 + (0.5 + 3 * x[0]) * law.ppf(0.9))
    np.testing.assert_allclose(simulation.quantile(0.9, x, (1,)), 2 + 3 * law.ppf(0.9))


def test_a_quantile_is_judged_against_the_true_quantile():
    assert lsviz.simulate("line", 3, n=2000, quantile=0.9, n_knots=0, draws=200).summary().estimate_rmse[0] < 0.15


def noise_of(x, y, options=None, draws=200, **design):
    """A stand-in's sample, and many draws of its noise."""
    stand_in, rng = StandIn(make_sample(x, y, **design), options or Options()), np.random.default_rng(0)
    responses = np.array([stand_in.draw(rng).response for _ in range(draws)])
    return stand_in.sample, responses - stand_in.mean(stand_in.sample.x)


def test_a_stand_in_keeps_the_size_and_the_skew_of_the_noise():
    table = Simulation(n=3000, noise_shape="skewed", variance="growing").draw()
    sample, noise = noise_of(table.x, table.y)
    scaled = noise / (0.25 + 1.5 * sample.x[0])
    for part in np.array_split(scaled, 3, axis=1):
        assert (part.mean(), part.std()) == (pytest.approx(0, abs=0.01), pytest.approx(1, abs=0.12))
    assert stats.skew(scaled, axis=None) == pytest.approx(2, abs=0.5)


def test_a_stand_in_keeps_clusters_and_a_series_memory():
    table = Simulation(n=4000, dependence="clustered", correlation=0.4).draw()
    sample, noise = noise_of(table.x, table.y, cluster=table.cluster)
    means = noise[:, np.argsort(sample.clusters, kind="stable")].reshape(len(noise), -1, 20).mean(axis=2)
    assert means.var() == pytest.approx(0.4 + 0.6 / 20, rel=0.25)
    table = Simulation(n=2000, dependence="serial", correlation=0.6).draw()
    _, noise = noise_of(table.x, table.y, time=table.time)
    assert np.mean(noise[:, 1:] * noise[:, :-1]) / noise.var() == pytest.approx(0.6, abs=0.08)


def test_a_stand_in_draws_shares_and_rates_about_their_truth():
    rng = np.random.default_rng(1)
    x, exposure = rng.random(600), rng.uniform(1, 5, 600)
    sample, noise = noise_of(x, rng.random(600) < 0.2 + 0.5 * x, Options(family="binomial"))
    assert set(np.round(noise[0] - noise[1], 9)) == {-1, 0, 1}
    assert abs(noise.mean()) < 0.005
    counts = rng.poisson(exposure * np.exp(x) * rng.gamma(4, 1 / 4, 600))
    sample, noise = noise_of(x, counts, Options(family="poisson"), exposure=exposure)
    rate, exposure = np.exp(sample.x[0]), sample.design.exposure.values
    assert abs(noise.mean()) < 0.02
    assert noise.var() == pytest.approx(np.mean(rate / exposure + rate**2 / 4), rel=0.15)


def test_a_study_like_a_fit_runs_in_its_units_and_exposes_too_few_knots():
    table = Simulation("model2", 400, 0.3).draw()
    result = lsviz.fit(100 + 50 * table.x, table.y, draws=200)
    study = lsviz.simulate(like=result, samples=10, compare={"few": {"n_knots": 1}, "auto": {}})
    assert study.summary().band_coverage[0] == 0 < 0.7 < study.summary().band_coverage[1]
    assert study.pointwise().x.between(100, 150).all()
    with pytest.raises(InputError, match="like sets the rows"):
        lsviz.simulate(like=result, n=50)


def test_a_preset_is_its_options_and_a_method_is_named_for_the_correction_that_it_uses():
    spelled = lsviz.simulate(order=3, placement="balanced", penalty="auto", **QUICK).samples
    pd.testing.assert_frame_equal(lsviz.simulate(preset="recommended", **QUICK).samples, spelled)
    methods = lsviz.simulate(quantile=0.5, n_knots=1, compare="corrections", **QUICK).summary().method
    assert list(methods) == ["No correction", "Higher order"]
