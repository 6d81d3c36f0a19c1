"""The tests that tell the automatic rule to add knots."""

import numpy as np
import pytest

import lsviz
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inference.lack_of_fit import against_halved, lack_of_fit, misfit, trial_of
from lsviz.engine.inputs.sample import make_sample
from tests.engine import dense
from tests.engine.samples import noisy_wave, wave


def problem_of(x, y, **options):
    return Problem(make_sample(x, y), lsviz.Options(**options))


@pytest.mark.parametrize("basis", ["spline", "piecewise"])
@pytest.mark.parametrize(("d", "n", "n_knots"), [(1, 300, 3), (1, 5000, 4), (2, 900, 1), (3, 600, 0)])
def test_against_dense_regressions(d, n, n_knots, basis):
    rng = np.random.default_rng(n)
    x = rng.random((n, d))
    y = np.sin(3 * x.sum(axis=1)) + (0.5 + x[:, 0]) * rng.standard_normal(n)
    coarse, fine = (dense.FAMILIES[basis](dense.edges(x, k), 3)(x) for k in (n_knots, 2 * n_knots + 1))
    problem = problem_of(x, y, basis=basis, placement="even")
    sample, partition = problem.sample, problem.partition(n_knots)
    assert lack_of_fit(problem, partition) == pytest.approx(dense.score_test(y, coarse, fine), rel=1e-5)
    squares, rank, *_ = misfit(problem, partition, trial_of(sample))
    assert (squares * sample.scale**2, rank) == pytest.approx((np.linalg.lstsq(coarse, y)[1][0], coarse.shape[1]))


def test_size_with_growing_noise():
    rng = np.random.default_rng(0)
    p_values = []
    for x in rng.random((400, 500)):
        problem = problem_of(x, x**2 + (0.1 + 2 * x) * rng.standard_normal(500))
        p_values.append(lack_of_fit(problem, problem.partition(4)))
    assert np.mean(np.array(p_values) < 0.05) == pytest.approx(0.05, abs=0.033)  # three standard errors


@pytest.mark.parametrize("decimals", [2, 15])
def test_binned_rows_give_nearly_the_same_p_value(decimals):
    x, y = noisy_wave(60_000)
    problem = problem_of(x.round(decimals), y - wave(x) + wave(x.round(decimals)))
    partition, rows = problem.partition(10), trial_of(problem.sample)
    assert against_halved(problem, partition, rows) == pytest.approx(lack_of_fit(problem, partition), rel=0.01)


def test_no_test_without_four_rows_for_each_function():
    problem = problem_of(*noisy_wave(40))
    assert lack_of_fit(problem, problem.partition(3)) is not None
    assert lack_of_fit(problem, problem.partition(4)) is None
