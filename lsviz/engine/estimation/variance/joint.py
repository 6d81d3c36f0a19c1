"""The variance of several groups' estimators together, where the groups share clusters or times."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.scores import Scores, ScoreVariance, signed_totals, sum_of_squares
from lsviz.engine.linalg import covariance_root, quadratic_forms
from lsviz.engine.stepwise import product

_VALUES = 1_000_000  # held dense at a time


class Joint:
    """The groups' scores are added within a unit before they are squared. Their coefficients follow one another."""

    def __init__(self, parts: Sequence[ScoreVariance], units: np.ndarray) -> None:
        self._scores = sparse.hstack([_aligned(part, units) for part in parts], "csr")
        self._solver = block_diag(*(part.form.solver for part in parts))
        sigma = sum_of_squares(self._blocks(), len(self._solver))
        self._covariance = product(product(self._solver, sigma), self._solver.T)
        self._root = product(self._solver, covariance_root(sigma))

    def at(self, terms: sparse.csr_array) -> Floats:
        return quadratic_forms(terms, self._covariance)

    def gaussian(self, count: int, rng: np.random.Generator) -> Floats:
        return product(self._root, rng.standard_normal((count, len(self._root))).T)

    def bootstrap(self, count: int, rng: np.random.Generator) -> Floats:
        return self._solver @ signed_totals(self._blocks(), len(self._solver), count, rng)

    def _blocks(self) -> Iterator[Scores]:
        units, size = self._scores.shape
        step = max(1, _VALUES // size)
        for first in range(0, units, step):
            part = slice(first, first + step)
            yield Scores(part, np.arange(size), self._scores[part].toarray())


def joint_variance(variances: Sequence[Variance]) -> Joint | None:
    """None if the estimators are independent of each other."""
    parts = [variance for variance in variances if isinstance(variance, ScoreVariance)]
    if len(parts) < 2:
        return None
    own = np.concatenate([_units(part) for part in parts])
    units = np.unique(own)
    return Joint(parts, units) if len(units) < len(own) else None


def _units(variance: Variance) -> np.ndarray:
    column = variance.sample.design.dependence
    assert column is not None
    return column.units.values


def _aligned(variance: ScoreVariance, units: np.ndarray) -> sparse.coo_array:
    """The scores with a row for each of these units, of which the variance has some."""
    places, entries = np.searchsorted(units, _units(variance)), []
    for part, columns, values in variance.scores(variance.form.all_regressors):
        row, column = np.nonzero(values)
        entries.append((values[row, column], places[part][row], columns[column]))
    data, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return sparse.coo_array((data, (rows, columns)), shape=(len(units), variance.form.size))
