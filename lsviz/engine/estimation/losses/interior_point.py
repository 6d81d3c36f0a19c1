"""Quantile regression's linear programme, by Portnoy and Koenker's (1997) interior point method.

The dual is: maximise y'a subject to X'a = (1 - tau) X'1 and 0 <= a <= 1. Each of Mehrotra's (1992) predictor and
corrector steps is one weighted least squares fit.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from lsviz.engine.arrays import Floats
from lsviz.engine.progress import checkpoint
from lsviz.errors import InputError

_MOST_STEPS = 200
_GAP = 1e-10  # for each row, in units of a typical residual
_INSIDE = 0.9995  # the share of the way to the boundary that a step goes


class Columns:
    """X, as ``thin`` sparse columns followed by ``dense`` ones of shape (p, n). Each row is scaled by its weight."""

    def __init__(self, thin: sparse.csr_array, dense: Floats, weights: Floats) -> None:
        self._thin, self._dense = sparse.csr_array(thin.multiply(weights[:, None])), dense * weights
        self._across, self._split = self._thin.T.tocsr(), thin.shape[1]

    def times(self, coefficients: Floats) -> Floats:
        return self._thin @ coefficients[: self._split] + coefficients[self._split :] @ self._dense

    def dot(self, vector: Floats) -> Floats:
        return np.concatenate([self._across @ vector, self._dense @ vector])

    def gram(self, weights: Floats) -> Floats:
        across, dense = self._across, self._dense * weights
        weighted = sparse.csr_array(
            (across.data * weights[across.indices], across.indices, across.indptr), across.shape
        )
        mixed = across @ dense.T
        return np.block([[(weighted @ self._thin).toarray(), mixed], [mixed.T, dense @ self._dense.T]])


class Solution(NamedTuple):
    """Each row's fitted value, and its ``score``: tau above the fit, tau - 1 below it, and in between on it."""

    fitted: Floats
    score: Floats


def solve_quantile(columns: Columns, y: Floats, weights: Floats, tau: float) -> Solution:
    """Minimises the sum of weight * check loss. A typical residual of y should be about 1 in size."""
    n, target = len(y), y * weights
    a, s = np.full(n, 1 - tau), np.full(n, tau)  # s is 1 - a, kept apart for its precision
    residuals = target - columns.times(_Normal(columns, np.ones(n)).solve(np.clip(y, -10, 10) * weights))
    above, below = np.maximum(residuals, 0) + 0.1, np.maximum(-residuals, 0) + 0.1
    for _ in range(_MOST_STEPS):
        checkpoint()
        if (gap := a @ below + s @ above) < _GAP * n:
            return Solution((target - above + below) / weights, a - (1 - tau))
        below_rate, above_rate = below / a, above / s
        q = 1 / (below_rate + above_rate)
        normal, push_a, push_s = _Normal(columns, q), -below, -above
        for predicting in (True, False):
            pull = push_a - push_s
            da = q * (pull - columns.times(normal.solve(q * pull)))
            d_below, d_above = push_a - below_rate * da, push_s + above_rate * da
            primal, dual = _length((a, da), (s, -da)), _length((below, d_below), (above, d_above))
            if predicting:
                ahead = (a + primal * da) @ (below + dual * d_below) + (s - primal * da) @ (above + dual * d_above)
                barrier = (ahead / gap) ** 3 * gap / (2 * n)
                push_a, push_s = (barrier - da * d_below) / a - below, (barrier + da * d_above) / s - above
        a, s, below, above = a + primal * da, s - primal * da, below + dual * d_below, above + dual * d_above
    raise InputError("The quantile fit doesn't converge. Use fewer knots or controls, or a less extreme quantile.")


class _Normal:
    """Solves X'QX b = X'v. A faint ridge settles the coefficients that the rows leave open."""

    def __init__(self, columns: Columns, q: Floats) -> None:
        gram, self._columns = columns.gram(q), columns
        gram[np.diag_indices_from(gram)] *= 1 + 1e-13 * len(gram)
        self._factor = linalg.cho_factor(gram + np.diag(np.diag(gram) == 0), check_finite=False)

    def solve(self, vector: Floats) -> Floats:
        return linalg.cho_solve(self._factor, self._columns.dot(vector), check_finite=False)


def _length(*moves: tuple[Floats, Floats]) -> float:
    """The longest step, up to 1, that keeps each of these values positive."""
    fastest = max(-(change / value).min() for value, change in moves)
    return _INSIDE / max(float(fastest), _INSIDE)
