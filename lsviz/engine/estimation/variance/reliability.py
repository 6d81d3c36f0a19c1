"""How far an estimated variance can be trusted, from the weight w_i(x) of each y_i in the estimate at x."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Local
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.variance.thinning import MAX_LEVERAGE, Thinned
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.progress import tracked
from lsviz.engine.sums.tiles import Tiles

_CHUNK = 256  # points at a time
_IN_CACHE = 200_000  # weights at a time


class Reliability(NamedTuple):
    """One value for each point. Variances are of terms' coefficients, in standardised y."""

    inverse_freedom: Floats  # 1 / nu(x)
    prior: Floats | None = None  # the variance under a smooth model of the noise, to moderate the robust one
    unseen: Floats | float = 0.0  # variance that the residuals can't show, to be added to the robust one
    prior_doubt: Floats | float = 0.0  # added to 1 / nu after moderation, since the prior is an estimate too


class RowNoise(NamedTuple):
    """A model of each thinned row's noise: its ``variance``, and its third moment over that."""

    variance: Floats
    slope: Floats


class RowSums(NamedTuple):
    """Sums over independent rows, for each point. The last three need a model of the noise."""

    inverse_freedom: Floats  # sum(w^4 / (1 - h)) / (sum w^2)^2
    squares: Floats  # sum(w^2)
    variance: Floats  # sum(w^2 variance)
    skew: Floats  # sum(w^3 slope) / sum(w^2)
    gross_skew: Floats  # the same with every term taken as positive


def row_reliability(form: LinearForm, sample: Sample, thinned: Thinned, terms: sparse.csr_array) -> Reliability:
    """The degrees of freedom for independent rows."""
    return Reliability(row_sums(form, sample, thinned, terms).inverse_freedom)


def row_sums(
    form: LinearForm, sample: Sample, thinned: Thinned, terms: sparse.csr_array, noise: RowNoise | None = None
) -> RowSums:
    """The sums run over the thinned rows, which are all of them unless cells are large, and then they hardly matter."""
    result = np.zeros((len(RowSums._fields), terms.shape[0]))
    if not len(thinned.rows):
        return RowSums(*result)
    sampling = np.ones(len(thinned.rows)) if sample.weights is None else sample.weights[thinned.rows]
    variance, slope = noise or np.zeros((2, len(sampling)))
    columns = (variance, sampling * slope, sampling**2 / (1 - np.clip(thinned.leverage, 0, MAX_LEVERAGE)))
    counts = thinned.stands_for * sampling**2
    tiles = Tiles(sample.x[:, thinned.rows], form.regressors, counts, every_row=True, sample_rows=thinned.rows)
    batches = [
        (form.regressors_on(b), np.array([b.weight, *(b.weight * b.take(c) for c in columns)]).reshape(4, -1))
        for b in tiles
    ]
    for part in chunks(terms.shape[0]):
        gamma = np.ascontiguousarray((terms[part] @ form.solver).T)
        size = np.maximum(np.abs(gamma).max(axis=0), 1e-300)
        gamma /= size
        second, modelled, third, gross, fourth = _powers(batches, gamma, bool(slope.any()))
        inverse = np.divide(1, second, out=np.zeros_like(second), where=second > 1e-100)
        result[:3, part] = fourth * inverse**2, second * size**2, modelled * size**2
        result[3:, part] = third * inverse * size, gross * inverse * size
    return RowSums(*result)


def _powers(batches: list[tuple[Local, Floats]], gamma: Floats, skewed: bool) -> Floats:
    """With w = Pi gamma and a batch's four row vectors a to d: the sums of w^2 a, w^2 b, w^3 c, |w^3 c| and w^4 d."""
    sums = np.zeros((5, gamma.shape[1]))
    for (numbers, values), vectors in batches:
        step = max(1, _IN_CACHE // vectors.shape[1])
        for first in range(0, gamma.shape[1], step):
            part = slice(first, first + step)
            weights = (values.transpose(0, 2, 1) @ gamma[:, part][numbers]).reshape(vectors.shape[1], -1)
            squares = weights * weights
            sums[:2, part] += vectors[:2] @ squares
            if skewed:
                weights *= squares
                sums[2, part] += vectors[2] @ weights
                sums[3, part] += np.abs(vectors[2]) @ np.abs(weights, out=weights)
            squares *= squares
            sums[4, part] += vectors[3] @ squares
    return sums


def chunks(points: int) -> Iterator[slice]:
    return (slice(first, first + _CHUNK) for first in tracked("Allowing for small cells", range(0, points, _CHUNK)))
