"""What an estimator does on average, given the sample's x. It is linear in y, so none of this needs simulation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Partition
from lsviz.engine.results.linear_estimator import LinearEstimator
from lsviz.narrative.results import Fit
from lsviz.study.comparisons import corrected_by


class Moments(NamedTuple):
    """An estimator's bias and true standard error at some points, and the pointwise coverage that they imply."""

    bias: Floats
    se: Floats
    coverage: Floats


def fit_to(fit: Fit, response: Floats, correction: str = "none", partition: Partition | None = None) -> LinearEstimator:
    """The fit to another response, given in the sample's row order, on the fit's own partition or another."""
    return LinearEstimator.fitted_to(fit, response, corrected_by(fit.options, correction), partition)


def bias_of(simulation: Simulation, fit: Fit, average: LinearEstimator, points: Floats) -> Floats:
    """``average`` is the fit to the true mean, which is the expected estimate."""
    bias = average.at(points) - simulation.mean(points, fit.deriv)
    return without_rounding(bias, fit)


def without_rounding(error: Floats, fit: Fit) -> Floats:
    """Zero wherever the fit is exact but for rounding."""
    return np.where(np.abs(error) < 1000 * fit.rounding, 0, error)


def moments(
    simulation: Simulation, fit: Fit, points: Floats, correction: str | None = None, partition: Partition | None = None
) -> Moments:
    """Of the fit's own estimator, or of one with another correction or partition. The fit is to the whole drawn table.

    The variance has the true noise in Sigma. A fit that isn't told of related rows builds its interval from the
    variance that they would have if they were independent, and the coverage shows that.
    """
    sample = fit.sample
    average = fit_to(fit, simulation.mean(sample.x), correction or fit.options.correction, partition)
    bias, (gamma, regressors) = bias_of(simulation, fit, average, points), average.linear_map(points)

    def se_under(noise: Simulation) -> Floats:
        sigma = noise.covariance(regressors, sample.x, sample.rows)
        return np.sqrt(np.maximum(np.einsum("pk,pk->p", gamma @ sigma, gamma), 0))

    se = claimed = se_under(simulation)
    if simulation.dependence_column and sample.clusters is None and sample.times is None:
        claimed = se_under(replace(simulation, dependence="independent"))
    return Moments(bias, se, implied_coverage(bias, se, claimed, fit.options.level))


def implied_coverage(bias: Floats, se: Floats, claimed: Floats, level: float) -> Floats:
    """The chance that a normal estimate with this bias and se is within z ``claimed`` errors of the truth."""
    se, claimed = np.maximum(se, 1e-100), np.maximum(claimed, 1e-100)
    reach = special.ndtri((1 + level) / 2) * claimed
    return special.ndtr((reach - bias) / se) - special.ndtr((-reach - bias) / se)
