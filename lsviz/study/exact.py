"""What an estimator does on average, given the sample's x. It is linear in y, so none of this needs simulation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.model import Model, fit_model
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.sums.cross import sandwich
from lsviz.engine.sums.tiles import Tiles
from lsviz.study.comparisons import available_corrections, corrected_by


class Moments(NamedTuple):
    """An estimator's bias and standard error at some points, and the pointwise coverage that they imply."""

    bias: Floats
    se: Floats
    coverage: Floats


def fit_to(problem: Problem, partition: Partition, response: Floats, correction: str = "none") -> Model:
    """The fit to another response, given in the sample's row order."""
    options = replace(corrected_by(problem.options, correction), order=problem.order)
    return fit_model(Problem(problem.sample.with_response(response), options), partition)


def moments(simulation: Simulation, problem: Problem, partition: Partition, correction: str, points: Floats) -> Moments:
    """The expected estimate is the fit to the true mean, and the variance has the true noise in Sigma."""
    x = problem.sample.x
    model = fit_to(problem, partition, simulation.mean(x), correction)
    value, _, terms = model.evaluate(model.corrected, points)
    bias = value - simulation.mean(points, problem.deriv)
    bias[np.abs(bias) < 1000 * problem.rounding] = 0
    variance = _variance(model.corrected.form, terms, x, simulation.sd(x) ** 2)
    se = np.where(np.isfinite(bias), np.sqrt(variance) * problem.unit / problem.sample.scale, np.nan)
    return Moments(bias, se, implied_coverage(bias, se, problem.options.level))


def four_estimators(
    simulation: Simulation, problem: Problem, partition: Partition, points: Floats
) -> dict[str, Moments]:
    """By correction, in the order of the paper's j. Wavelets have three."""
    return {
        name: moments(simulation, problem, partition, name, points) for name in available_corrections(problem.options)
    }


def implied_coverage(bias: Floats, se: Floats, level: float) -> Floats:
    """The chance that a normal estimate lies within z standard errors of the truth."""
    z, shift = special.ndtri((1 + level) / 2), bias / np.maximum(se, 1e-100)
    return special.ndtr(z - shift) - special.ndtr(-z - shift)


def _variance(form: LinearForm, terms: sparse.csr_array, x: Floats, noise: Floats) -> Floats:
    sigma = sandwich(form.all_regressors, Tiles(x, form.regressors), noise)
    gamma = terms @ form.solver
    return np.maximum(np.einsum("pk,pk->p", gamma @ sigma, gamma), 0)
