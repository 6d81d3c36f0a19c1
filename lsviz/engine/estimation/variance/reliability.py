"""How far an estimated variance can be trusted, from the weight w_i(x) of each y_i in the estimate at x."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.variance.thinning import MAX_LEVERAGE, Thinned
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.progress import tracked
from lsviz.engine.sums.tiles import Tiles

_CHUNK = 256  # points at a time


class Reliability(NamedTuple):
    """One value for each point. Variances are of terms' coefficients, in standardised y."""

    inverse_freedom: Floats  # 1 / nu(x)
    prior: Floats | None = None  # the variance under a smooth model of the noise, to moderate the robust one
    unseen: Floats | float = 0.0  # variance that the residuals can't show, to be added to the robust one


def row_reliability(form: LinearForm, sample: Sample, thinned: Thinned, terms: sparse.csr_array) -> Reliability:
    """For independent rows: 1 / nu(x) = sum(w^4 / (1 - h)) / (sum w^2)^2.

    The sums run over the thinned rows, which are all of them unless cells are large, and then nu hardly matters.
    """
    result = np.zeros(terms.shape[0])
    if not len(thinned.rows):
        return Reliability(result)
    sampling = np.ones(len(thinned.rows)) if sample.weights is None else sample.weights[thinned.rows]
    inflation = sampling**2 / (1 - np.clip(thinned.leverage, 0, MAX_LEVERAGE))
    counts = thinned.stands_for * sampling**2
    tiles = Tiles(sample.x[:, thinned.rows], form.regressors, counts, every_row=True, sample_rows=thinned.rows)
    batches = [(form.regressors_on(b), b.weight.ravel(), (b.weight * b.take(inflation)).ravel()) for b in tiles]
    for part in chunks(len(result)):
        gamma = np.ascontiguousarray((terms[part] @ form.solver).T)
        gamma /= np.maximum(np.abs(gamma).max(axis=0), 1e-300)
        second, fourth = np.zeros((2, gamma.shape[1]))
        for (numbers, values), weight, inflated in batches:
            power = (values.transpose(0, 2, 1) @ gamma[numbers]).reshape(len(weight), -1)
            power *= power
            second += weight @ power
            power *= power
            fourth += inflated @ power
        np.divide(fourth, second**2, out=result[part], where=second > 1e-100)
    return Reliability(result)


def chunks(points: int) -> Iterator[slice]:
    return (slice(first, first + _CHUNK) for first in tracked("Allowing for small cells", range(0, points, _CHUNK)))
