"""Student's t in place of the normal distribution, with degrees of freedom that vary along x."""

import numpy as np
from scipy import sparse, special

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.estimator import MAX_LEVERAGE, Estimator
from lsviz.engine.progress import tracked
from lsviz.engine.sums.tiles import Tiles

_CHUNK = 256  # points at a time


def inverse_freedom(estimator: Estimator, terms: sparse.csr_array) -> Floats:
    """1 / nu(x) = sum(w^4 / (1 - h)) / (sum w^2)^2, where w_i is the weight of y_i in the estimate at x.

    The sums run over the estimator's digest, which is every row unless cells are large, and then nu hardly matters.
    """
    result = np.zeros(terms.shape[0])
    if not len(estimator.digest.rows):
        return result
    form, order = estimator.form, np.argsort(estimator.digest.rows)
    digest = estimator.digest
    rows, stands_for, leverage = digest.rows[order], digest.stands_for[order], digest.leverage[order]
    inflation = 1 / (1 - np.clip(leverage, 0, MAX_LEVERAGE))
    tiles = Tiles(estimator.sample.x[:, rows], form.regressors, stands_for, every_row=True)
    batches = [(form.regressors_on(b), b.weight.ravel(), (b.weight * b.take(inflation)).ravel()) for b in tiles]
    for first in tracked("Allowing for small cells", range(0, len(result), _CHUNK)):
        gamma = np.ascontiguousarray((terms[first : first + _CHUNK] @ form.solver).T)
        gamma /= np.maximum(np.abs(gamma).max(axis=0), 1e-300)
        second, fourth = np.zeros((2, gamma.shape[1]))
        for (numbers, values), weight, inflated in batches:
            power = (values.transpose(0, 2, 1) @ gamma[numbers]).reshape(len(weight), -1)
            power *= power
            second += weight @ power
            power *= power
            fourth += inflated @ power
        np.divide(fourth, second**2, out=result[first : first + _CHUNK], where=second > 1e-100)
    return result


def student_multiplier(normal: float, inverse: Floats) -> Floats:
    """Student's quantile at the same tail probability as the normal quantile."""
    return -special.stdtrit(_freedom(inverse), special.ndtr(-normal))


def normal_equivalent(statistic: Floats, inverse: Floats) -> Floats:
    """The inverse of ``student_multiplier``."""
    return -special.ndtri(special.stdtr(_freedom(inverse), -statistic))


def _freedom(inverse: Floats) -> Floats:
    return 1 / np.clip(inverse, 1e-9, 0.5)
