import numpy as np
import pytest

import lsviz
from lsviz.data.simulated import Simulation
from lsviz.study.bias_terms import bias_terms
from lsviz.study.exact import four_estimators, implied_coverage, moments
from lsviz.study.optimal import optimal_count
from lsviz.study.replication import along_first
from lsviz.study.row_weights import equivalent_rows, observation_weights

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
    model, x, point = fit.model, fit.sample.x, along_first(np.array([0.37]), [0.5] * (simulation.d - 1))
    weights = observation_weights(model, model.corrected, point[:, 0])
    assert weights @ fit.sample.response == pytest.approx(fit.predict(point.T).corrected[0])
    exact = moments(simulation, model.problem, model.partition, options["correction"], point)
    assert exact.bias == pytest.approx(weights @ simulation.mean(x) - simulation.mean(point, model.problem.deriv))
    assert exact.se == pytest.approx(np.linalg.norm(weights * simulation.sd(x)))


def test_a_bin_mean_weighs_its_own_rows_equally():
    fit = fitted(Simulation(), order=1, knots=[0.2, 0.6])
    inside = (fit.sample.x[0] >= 0.2) & (fit.sample.x[0] < 0.6)
    weights = observation_weights(fit.model, fit.model.plain, np.array([0.3]))
    assert weights == pytest.approx(inside / inside.sum())
    assert equivalent_rows(weights) == pytest.approx(inside.sum())
    assert np.isnan(observation_weights(fit.model, fit.model.plain, np.array([2.0]))).all()


class Power(Simulation):
    """mu = x^2, which is its own expansion to the leading term for order 2."""

    def mean(self, x, deriv=None):
        return np.polynomial.Polynomial([0, 0, 1]).deriv((deriv or (0,))[0])(x[0])


@pytest.mark.parametrize("options", [{}, {"deriv": 1}, {"basis": "piecewise"}, {"basis": "wavelet"}])
def test_the_lemma_is_exact_when_the_expansion_is(options):
    model = fitted(Power(n=300), order=2, n_knots=7, placement="even", **options).model
    terms = bias_terms(Power(n=300), model.problem, model.partition, X[None])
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
        model = fitted(simulation, n_knots=n_knots, **options).model
        terms = bias_terms(simulation, model.problem, model.partition, points)
        shares.append(rms(terms.approximation - terms.exact) / rms(terms.exact))
    assert shares[1] < min(0.6 * shares[0], 0.25)


def test_the_best_partition_undercovers_until_it_is_corrected():
    simulation = Simulation()
    problem = fitted(simulation).model.problem
    best = optimal_count(simulation, problem)
    estimators = four_estimators(simulation, problem, problem.partition(best), X[None])
    assert best == 3  # as in the paper's Table 1
    assert estimators["none"].coverage.min() < 0.88
    assert estimators["least_squares"].coverage.min() > 0.93
    assert estimators["least_squares"].se.mean() > estimators["none"].se.mean()


def test_where_the_expansion_fails_the_optimal_count_is_the_exact_one():
    simulation = Simulation("jump")  # its second derivative is zero, so the expansion asks for no knots
    assert optimal_count(simulation, fitted(simulation).model.problem) > 5


def test_implied_coverage():
    coverage = implied_coverage(np.array([0, 1, -1, 1, 0.0]), np.array([1, 1, 1, 0, 0.0]), 0.95)
    assert coverage == pytest.approx([0.95, 0.8299, 0.8299, 0, 0.95], abs=1e-4)
