"""One factor with any number of levels, taken out of a regression without forming its dummies."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.cross import design_matrix


class Absorbed:
    """Takes residuals on the factor's dummies, centred at the shares where it is held.

    Centred dummies span all but one direction of the plain ones. So the residual of v is v less its level's mean, plus
    its part along that ``direction``, which is the constant when the shares are the sample's own.
    """

    def __init__(self, column: Column, sample: Sample) -> None:
        self.column, self._x = column, sample.x
        present, self.codes = column.units
        self._weights = np.ones(sample.n) if sample.weights is None else sample.weights
        self.mass = np.bincount(self.codes, self._weights)
        shares = self.mass if column.held is None else np.asarray(column.held)[present]
        self._shares = shares / shares.sum()
        self.direction = self._shares / self.mass
        self.direction /= np.sqrt(self.direction @ self._shares)  # of length 1 over the weighted rows
        self._along = self.direction * self.mass

    @property
    def rank(self) -> int:
        return len(self.mass) - 1

    @property
    def leverage(self) -> Floats:
        return self._weights * (1 / self.mass - self.direction**2)[self.codes]

    def residuals(self, values: Floats) -> Floats:
        means = np.bincount(self.codes, values * self._weights) / self.mass
        return values - (means - self.direction * (self._along @ means))[self.codes]

    def fit_to(self, functions: Functions) -> Callable[[Ints], Floats]:
        """What the factor explains of each function, as a map from rows to an array of shape (rows, functions)."""
        n = len(self.codes)
        averaging = sparse.csr_array((self._weights / self.mass[self.codes], (self.codes, np.arange(n))))
        means = averaging @ design_matrix(functions, self._x)
        return partial(self._fitted, means, self._along @ means)

    def _fitted(self, means: sparse.csr_array, along: Floats, rows: Ints) -> Floats:
        levels = self.codes[rows]
        return means[levels].toarray() - np.outer(self.direction[levels], along)
