"""Variances that are sums over independent units: clusters, or the innovations of a time series."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.signs import signed_sums


class Scores(NamedTuple):
    """Some units' independent parts of Pi'y: ``values`` has a row for each unit, and only these ``columns`` of Pi."""

    units: slice
    columns: Ints
    values: Floats


def sum_of_squares(blocks: Iterable[Scores], size: int) -> Floats:
    """Sigma: the sum over units of score score'."""
    total = np.zeros((size, size))
    for _, columns, values in blocks:
        total[np.ix_(columns, columns)] += values.T @ values
    return total


def signed_totals(blocks: Iterable[Scores], size: int, count: int, rng: np.random.Generator) -> Floats:
    """``count`` sums of the scores, with one random sign for each unit."""
    totals = np.zeros((size, count))
    for _, columns, values in blocks:
        totals[columns] += signed_sums(values.T, count, rng)
    return totals


class ScoreVariance(Variance):
    @abstractmethod
    def scores(self, functions: Functions) -> Iterator[Scores]:
        """Each unit's part of the noise in the weighted sum of functions * y. The design's column gives the units."""

    def bootstrap(self, count: int, rng: np.random.Generator) -> Floats:
        return self.form.solver @ signed_totals(self.scores(self.form.all_regressors), self.form.size, count, rng)
