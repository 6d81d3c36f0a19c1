import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lsviz
from lsviz.data.simulated import Simulation
from lsviz.engine.results.linear_estimator import LinearEstimator
from lsviz.study.bias_terms import bias_terms
from lsviz.study.exact import implied_coverage, moments
from lsviz.study.optimal import exact_scorer, optimal_count
from lsviz.study.replication import along_first

X = np.linspace(0.02, 0.98, 193)


def fitted(simulation, **options):
    rows = simulation.draw()
    return lsviz.fit(rows[list(simulation.x_names)], rows.y, **options)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize(
    ("process", "options"),
    [
        ("model2", {"correction": "none"}),
        ("model2", {"correction": "higher_order", "basis": "wavelet"}),
        ("model2", {"correction": "least_squares", "deriv": 1}),
        ("model2", {"correction": "plug_in", "basis": "piecewise", "support": [0.1, 0.9]}),
        ("model4", {"correction": "plug_in", "deriv": (1, 0)}),
    ],
)
def test_weights_give_the_estimate_and_its_exact_moments(process, options):
    simulation = Simulation(process, 600, noise=2.0, variance="growing")
    fit = fitted(simulation, n_knots=3, **options)
    x, point = fit.sample.x, along_first(np.array([0.37]), [0.5] * (simulation.d - 1))
    weights = LinearEstimator.of(fit, corrected=True).row_weights(point[:, 0])
    assert weights @ fit.sample.response == pytest.approx(fit.predict(point.T).corrected[0])
    exact = moments(simulation, fit, point)
    assert exact.bias == pytest.approx(weights @ simulation.mean(x) - simulation.mean(point, fit.deriv))
    assert exact.se == pytest.approx(np.linalg.norm(weights * simulation.sd(x)))


def dense_covariance(simulation):
    apart = np.abs(np.subtract.outer(*[np.arange(simulation.n)] * 2))
    if simulation.dependence == "serial":
        return simulation.correlation**apart
    cluster = simulation.draw().cluster.to_numpy()
    return np.where(apart == 0, 1, simulation.correlation * (cluster[:, None] == cluster))


@pytest.mark.parametrize("dependence", ["clustered", "serial"])
def test_moments_and_the_imse_follow_related_rows(dependence):
    simulation = Simulation("line", 200, dependence=dependence)
    rows, column, noise = simulation.draw(), simulation.dependence_column, dense_covariance(simulation)
    design = np.vander(rows.x, 2)
    weights = design @ np.linalg.pinv(design)
    true, naive = np.sqrt(np.diag(weights @ noise @ weights.T)), np.linalg.norm(weights, axis=1)
    told, untold = (fitted(simulation, n_knots=0, correction="none", **extra) for extra in ({column: rows[column]}, {}))
    found = [moments(simulation, fit, rows.x.to_numpy()[None]) for fit in (told, untold)]
    assert found[0].se == pytest.approx(true)
    assert found[0].coverage == pytest.approx(np.full(200, 0.95))
    assert found[1].coverage == pytest.approx(2 * stats.norm.cdf(stats.norm.ppf(0.975) * naive / true) - 1)
    assert exact_scorer(simulation, told.sample, told.options).score(told.partition).variance == pytest.approx(
        np.mean(true**2)
    )

    part = rows.index[::3].to_numpy()
    fit = lsviz.fit(rows.x[part], rows.y[part], n_knots=0)
    weights = design[part] @ np.linalg.pinv(design[part])
    expected = np.mean(np.diag(weights @ noise[np.ix_(part, part)] @ weights.T))
    assert exact_scorer(simulation, fit.sample, fit.options, part).score(fit.partition).variance == pytest.approx(
        expected
    )


@pytest.mark.parametrize("levels", [3, 300])
def test_weights_give_the_estimate_with_sampling_weights_and_controls(levels):
    rng, rows = np.random.default_rng(0), Simulation(n=1500).draw()
    controls = pd.DataFrame({"z": rows.x + rng.normal(size=1500), "firm": rng.integers(levels, size=1500).astype(str)})
    fit = lsviz.fit(rows.x, rows.y + controls.z, sample_weight=rng.uniform(1, 3, 1500), controls=controls, n_knots=3)
    for column in ("estimate", "corrected"):
        weights = LinearEstimator.of(fit, column == "corrected").row_weights(np.array([0.37]))
        assert weights @ fit.sample.response == pytest.approx(fit.predict([0.37])[column][0])


def test_a_bin_mean_weighs_its_own_rows_equally():
    fit = fitted(Simulation(), order=1, knots=[0.2, 0.6])
    inside = (fit.sample.x[0] >= 0.2) & (fit.sample.x[0] < 0.6)
    weights = LinearEstimator.of(fit).row_weights(np.array([0.3]))
    assert weights == pytest.approx(inside / inside.sum())
    assert np.isnan(LinearEstimator.of(fit).row_weights(np.array([2.0]))).all()


class Power(Simulation):
    """mu = x^2, which is its own expansion to the leading term for order 2."""

    def mean(self, x, deriv=None):
        return np.polynomial.Polynomial([0, 0, 1]).deriv((deriv or (0,))[0])(x[0])


@pytest.mark.parametrize("options", [{}, {"deriv": 1}, {"basis": "piecewise"}, {"basis": "wavelet"}])
def test_the_lemma_is_exact_when_the_expansion_is(options):
    terms = bias_terms(Power(n=300), fitted(Power(n=300), order=2, n_knots=7, placement="even", **options), X[None])
    assert rms(terms.projection) > 0.01 * rms(terms.exact) > 0
    assert rms(terms.approximation - terms.exact) < 1e-3 * rms(terms.exact)


@pytest.mark.parametrize(
    ("process", "options", "counts"),
    [("groups", {}, (7, 31)), ("groups", {"basis": "wavelet"}, (15, 63)), ("model4", {"correction": "none"}, (5, 17))],
)
def test_the_lemma_takes_over_as_cells_shrink(process, options, counts):
    simulation, shares = Simulation(process, 4000), []
    points = np.random.default_rng(0).uniform(0.02, 0.98, (simulation.d, 400))
    for n_knots in counts:
        terms = bias_terms(simulation, fitted(simulation, n_knots=n_knots, **options), points)
        shares.append(rms(terms.approximation - terms.exact) / rms(terms.exact))
    assert shares[1] < min(0.6 * shares[0], 0.25)


def test_the_best_partition_undercovers_until_it_is_corrected():
    simulation = Simulation()
    best = optimal_count(simulation, fitted(simulation))
    fit = fitted(simulation, n_knots=best)
    estimators = {name: moments(simulation, fit, X[None], name) for name in ("none", "least_squares")}
    assert best == 3  # as in the paper's Table 1
    assert estimators["none"].coverage.min() < 0.88
    assert estimators["least_squares"].coverage.min() > 0.93
    assert estimators["least_squares"].se.mean() > estimators["none"].se.mean()


def test_where_the_expansion_fails_the_optimal_count_is_the_exact_one():
    simulation = Simulation("jump")  # its second derivative is zero, so the expansion asks for no knots
    assert optimal_count(simulation, fitted(simulation)) > 5


def test_implied_coverage():
    bias, se, claimed = np.array([[0, 1, -1, 1, 0, 0], [1, 1, 1, 0, 0, 1.96], [1, 1, 1, 0, 0, 1]])
    assert implied_coverage(bias, se, claimed, 0.95) == pytest.approx([0.95, 0.8299, 0.8299, 0, 0.95, 0.6827], abs=1e-4)
