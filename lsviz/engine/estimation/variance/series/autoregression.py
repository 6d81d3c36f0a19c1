"""A series' times, and the filter that turns autoregressive noise at those times into independent innovations."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.progress import tracked
from lsviz.engine.sums.cross import design_matrix

MAX_LAGS = 3
_BREAK = 1000  # steps, across which nothing is remembered
_FAR = 10**6  # steps that stand for a break
_VALUES = 500_000  # held dense at a time
_FADED = 1e-13  # of its largest value, below which a filtered column is zero


class Timeline:
    """The distinct times, or periods, in order. Rows that share a time enter the series through their mean.

    ``gaps`` are in whole steps, a step being the lower quartile of the intervals. Periods with the same gaps to the
    three before them share a ``pattern``, and ``lags`` holds each pattern's distances to those.
    """

    def __init__(self, sample: Sample) -> None:
        assert sample.design.time is not None
        self.sample, self.column = sample, sample.design.time
        times, self.codes = self.column.units
        self.size, intervals = len(times), np.diff(times)
        self.tied = self.size < sample.n
        step = np.quantile(intervals[:: 1 + self.size // 20_011], 0.25, method="lower")
        self.gaps = np.rint(np.clip(intervals / step, 1, _BREAK, out=intervals), out=intervals).astype(np.intp)
        self.pattern, self.lags = _patterns(self.gaps)

    @cached_property
    def is_covariate(self) -> bool:
        """Whether the one covariate runs with time, with a row for each period."""
        return self.sample.d == 1 and not self.tied and bool((self.codes[1:] > self.codes[:-1]).all())

    @cached_property
    def rows_in(self) -> Ints:
        return np.bincount(self.codes)

    @cached_property
    def _order(self) -> tuple[Ints, Ints]:
        """The rows in order of time, and where each period starts among them."""
        if self.is_covariate:
            return self.codes, np.arange(self.size + 1)
        return np.argsort(self.codes, kind="stable"), np.append(0, np.cumsum(self.rows_in))

    def means(self, values: Floats) -> Floats:
        return values if self.is_covariate else np.bincount(self.codes, values) / self.rows_in

    def sums(self, functions: Functions, periods: slice, factors: Floats | None) -> sparse.csr_array:
        """Of functions * factors over the rows of each of these periods."""
        order, starts = self._order
        starts = starts[periods.start : periods.stop + 1]
        rows = order[starts[0] : starts[-1]]
        matrix = design_matrix(functions, self.sample.x, rows, None if factors is None else factors[rows])
        if self.tied:
            matrix = sparse.csr_array(
                (matrix.data, matrix.indices, matrix.indptr[starts - starts[0]]), (len(starts) - 1, functions.size)
            )
            matrix.sum_duplicates()
        return matrix

    def means_of(self, functions: Functions) -> sparse.csr_array:
        return self.sums(functions, slice(0, self.size), 1 / self.rows_in[self.codes] if self.tied else None)


class Filter:
    """Unit lower triangular L, such that L e are uncorrelated, for noise with these partial autocorrelations.

    Each period is predicted from those just before it, at their real distances. That is exact for evenly spaced times
    and for one lag, and otherwise Vecchia's approximation. By pattern, ``weights`` holds L's entries from the diagonal
    leftwards, and ``variances`` those of L e when e's is 1.
    """

    def __init__(self, timeline: Timeline, partials: Floats) -> None:
        self.timeline, self.partials, order = timeline, partials, len(partials)
        lags = timeline.lags[:, : order + 1]
        distances = np.abs(lags[:, :, None] - lags[:, None, :])
        longest = max(int(distances[distances < _FAR].max()), order)
        self.coefficients, correlations = _autocorrelations(partials, longest)
        matrices = np.append(correlations, 0)[np.minimum(distances, longest + 1)]
        predictors = np.linalg.solve(matrices[:, 1:, 1:], matrices[:, 1:, :1])[:, :, 0]
        self.weights = np.hstack([np.ones((len(lags), 1)), -predictors])
        self.variances = np.maximum((self.weights * matrices[:, 0]).sum(axis=1), 1e-12)

    @property
    def persistence(self) -> float:
        """The sum of the autoregression's coefficients, which is 1 at a unit root."""
        return float(self.coefficients.sum())

    @cached_property
    def deviations(self) -> Floats:
        """The standard deviation of each period's innovation."""
        return np.sqrt(self.variances)[self.timeline.pattern]

    @cached_property
    def matrix(self) -> sparse.dia_array:
        size = self.timeline.size
        return sparse.dia_array((self._bands, -np.arange(len(self._bands))), shape=(size, size))

    @cached_property
    def _bands(self) -> Floats:
        """Row j holds L[t + j, t] at t."""
        pattern = self.timeline.pattern
        bands = np.zeros((self.weights.shape[1], len(pattern)))
        for j, weights in enumerate(self.weights.T):
            bands[j, : len(pattern) - j] = weights[pattern[j:]]
        return bands

    def backwards(
        self, rows: Callable[[slice], sparse.csr_array], size: int, active: int
    ) -> Iterator[tuple[slice, Ints, Floats]]:
        """L^-T X in stretches from the last: the periods, the columns that aren't zero there, and their values.

        ``rows`` gives a stretch of X, which has ``size`` columns and about ``active`` entries in a row.
        """
        order, periods = len(self.partials), self.timeline.size
        step = max(100, _VALUES // (2 * active if self.timeline.is_covariate else size))
        following, largest = np.zeros((order, size)), np.zeros(size)
        for first in tracked("Going through the series", range(0, periods, step)[::-1]):
            stretch = slice(first, min(first + step, periods))
            part, length = rows(stretch), stretch.stop - first
            used = np.abs(following).max(axis=0) > _FADED * largest
            used[part.indices] = True
            columns = np.flatnonzero(used)
            values = np.zeros((length + order, len(columns)), order="F")
            narrow = (part.data, (np.cumsum(used, dtype=np.int32) - 1)[part.indices], part.indptr)
            values[:length] = sparse.csr_array(narrow, (length, len(columns))).toarray()
            values[length:] = following[:, columns]
            bands = np.zeros((order + 1, length + order), order="F")
            bands[:, :length] = self._bands[:, stretch]
            values = lapack.dtbtrs(bands, values, uplo="L", trans="T", diag="U", overwrite_b=True)[0]
            following = np.zeros((order, size))
            following[:, columns] = values[:order]
            largest = np.maximum(largest, np.abs(following).max(axis=0))
            yield stretch, columns, values[:length]


def _patterns(gaps: Ints) -> tuple[Ints, Ints]:
    """Each period's pattern, and each pattern's distances to itself and the periods before. Pattern 0 has no gaps."""
    padded = np.append(np.full(MAX_LAGS, _BREAK, dtype=gaps.dtype), gaps)
    before = [padded[MAX_LAGS - j : len(padded) + 1 - j] for j in range(1, MAX_LAGS + 1)]
    uneven = np.flatnonzero(np.logical_or.reduce([gap > 1 for gap in before]))
    shape = (_BREAK + 1,) * MAX_LAGS
    keys, places = np.unique(np.ravel_multi_index([gap[uneven] for gap in before], shape), return_inverse=True)
    pattern = np.zeros(len(gaps) + 1, dtype=np.intp)
    pattern[uneven] = places + 1
    steps = np.vstack([np.ones(MAX_LAGS, dtype=np.intp), np.column_stack(np.unravel_index(keys, shape))])
    return pattern, np.cumsum(np.pad(np.where(steps < _BREAK, steps, _FAR), ((0, 0), (1, 0))), axis=1)


def _autocorrelations(partials: Floats, longest: int) -> tuple[Floats, Floats]:
    """The autoregression's coefficients, and its correlations up to the longest lag, by Durbin and Levinson."""
    phi: list[float] = []
    found, left = [1.0], 1.0
    for lag in range(longest):
        predicted = sum(weight * value for weight, value in zip(phi, reversed(found), strict=False))
        if lag < len(partials):
            partial = float(partials[lag])
            predicted += partial * left
            phi = [*(a - partial * b for a, b in zip(phi, reversed(phi), strict=True)), partial]
            left *= 1 - partial**2
        found.append(predicted)
    return np.array(phi), np.array(found)
