"""Does a partition miss something? A robust score test of the order m + 1 fit against the same on halved cells."""

import numpy as np
from scipy import special

from lsviz.engine.bases import Basis
from lsviz.engine.linalg import chi_square, invert
from lsviz.engine.partition import Partition
from lsviz.engine.problem import Problem
from lsviz.engine.sample import Sample
from lsviz.engine.tiles import Tiles

LEVEL = 0.05
_MOST_FUNCTIONS = 2000  # beyond this the test costs more than the fit


def lack_of_fit(problem: Problem, partition: Partition) -> float | None:
    """The p-value, or None if the finer basis would have more than one function for every four rows."""
    order = problem.order + 1
    if problem.dyadic and problem.order > 1 and min(partition.shape) < 2 * order:
        order = problem.order
    finer = partition.halved()
    if problem.family.count(finer.shape, order) > min(problem.sample.n / 4, _MOST_FUNCTIONS):
        return None
    return score_test(problem.sample, problem.family(partition, order), problem.family(finer, order))


def score_test(sample: Sample, basis: Basis, finer: Basis) -> float:
    """The p-value for the null that the mean lies in the span of ``basis``, which ``finer`` contains."""
    tiles = Tiles(sample.x, [basis, finer])
    gram, cross, moments = np.zeros((basis.size,) * 2), np.zeros((basis.size, finer.size)), np.zeros(basis.size)
    finer_gram = np.zeros((finer.size,) * 2)
    for batch in tiles:
        coarse, fine = batch.local(basis), batch.local(finer)
        batch.add_cross(gram, coarse, coarse, batch.weight)
        batch.add_cross(cross, coarse, fine, batch.weight)
        batch.add_dot(moments, coarse, batch.take(sample.y))
    inverse = invert(gram).matrix
    coefficients, projection = inverse @ moments, inverse @ cross
    score, total = np.zeros(finer.size), 0.0
    noise_gram, noise_cross = np.zeros_like(gram), np.zeros_like(cross)
    for batch in tiles:
        coarse, fine = batch.local(basis), batch.local(finer)
        residuals = batch.take(sample.y) - batch.combine(coarse, coefficients)
        squares = residuals**2 * batch.weight
        total += squares.sum()
        batch.add_dot(score, fine, residuals)
        batch.add_cross(noise_gram, coarse, coarse, squares)
        batch.add_cross(noise_cross, coarse, fine, squares)
        batch.add_cross(finer_gram, fine, fine, squares)
    if total <= sample.n * (100 * sample.rounding) ** 2:
        return 1.0
    mixed = projection.T @ noise_cross
    covariance = finer_gram - mixed - mixed.T + projection.T @ noise_gram @ projection
    statistic, freedom = chi_square(
        score, covariance, np.sqrt(np.maximum(np.diag(finer_gram), 1e-6 * total / sample.n))
    )
    return float(special.chdtrc(freedom, statistic)) if freedom else 1.0
