"""Models of a series' noise, each as the filter that turns it into uncorrelated innovations."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.variance.series.timeline import FAR, Timeline
from lsviz.engine.lazy import cached_property
from lsviz.engine.progress import tracked

_VALUES = 500_000  # held dense at a time
_FADED = 1e-13  # of its largest value, below which a filtered column is zero

Rows = Callable[[slice], sparse.csr_array]
Stretch = tuple[slice, Ints, Floats]  # some periods, the columns that aren't zero there, and their values


class Filter(ABC):
    """Unit lower triangular L, such that the innovations L e are uncorrelated.

    ``deviations`` are their standard deviations when that of e is 1.
    """

    timeline: Timeline
    deviations: Floats

    @property
    @abstractmethod
    def persistence(self) -> float:
        """How much of a shock is left a step later, in the long run: 1 at a unit root."""

    @abstractmethod
    def whiten(self, columns: Floats | sparse.csr_array) -> Floats | sparse.csr_array:
        """L X / deviations, for X with a row for each period."""

    @abstractmethod
    def backwards(self, rows: Rows, size: int, active: int) -> Iterator[Stretch]:
        """L^-T X in stretches from the last.

        ``rows`` gives a stretch of X, which has ``size`` columns and about ``active`` entries in a row.
        """

    def whiten_series(self, series: Floats) -> Floats:
        return np.ravel(self.whiten(series[:, None]))

    @cached_property
    def long_run_ratio(self) -> float:
        """How many times the variance of a long mean is that of independent noise."""
        ones = self.whiten_series(np.ones(self.timeline.size))
        return float(len(ones) / (ones @ ones))


class Autoregression(Filter):
    """Noise with these partial autocorrelations.

    Each period is predicted from those just before it, at their real distances. That is exact for evenly spaced times
    and for one lag, and otherwise Vecchia's (1988) approximation. By pattern, ``weights`` holds L's entries from the
    diagonal leftwards, and ``variances`` those of the innovations.
    """

    def __init__(self, timeline: Timeline, partials: Floats) -> None:
        self.timeline, self.partials, order = timeline, partials, len(partials)
        lags = timeline.lags[:, : order + 1]
        distances = np.abs(lags[:, :, None] - lags[:, None, :])
        longest = max(int(distances[distances < FAR].max()), order)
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
    def deviations(self) -> Floats:  # type: ignore[override]
        return np.sqrt(self.variances)[self.timeline.pattern]

    @cached_property
    def _matrix(self) -> sparse.dia_array:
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

    def whiten(self, columns: Floats | sparse.csr_array) -> Floats | sparse.csr_array:
        filtered = self._matrix @ columns
        if isinstance(filtered, sparse.sparray):
            return sparse.csr_array(filtered.multiply(1 / self.deviations[:, None]))
        return filtered / self.deviations[:, None]

    def backwards(self, rows: Rows, size: int, active: int) -> Iterator[Stretch]:
        order, periods = len(self._bands) - 1, self.timeline.size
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


class SlowProcess(Filter):
    """A slow process under white noise: distinct periods correlate by share * exp(-distance / reach), in steps.

    With f = exp(-interval / reach), the differences A e = e_t - f_t e_(t-1) have a tridiagonal covariance B D B', so
    L = B^-1 A at any spacing. That is the Kalman filter of an Ornstein-Uhlenbeck process (Jones, 1980).
    """

    def __init__(self, timeline: Timeline, reach: float, share: float) -> None:
        self.timeline, self.reach, self.share = timeline, reach, share
        self._fading = np.exp(np.diff(timeline.times) / (-timeline.step * reach))
        diagonal = np.append(1, 1 + (1 - 2 * share) * self._fading**2)
        variances, self._carried, _ = lapack.dpttrf(diagonal, (share - 1) * self._fading)
        self.deviations = np.sqrt(variances)

    @property
    def persistence(self) -> float:
        return float(np.exp(-1 / self.reach))

    def whiten(self, columns: Floats | sparse.csr_array) -> Floats:
        values = columns.toarray("F") if isinstance(columns, sparse.sparray) else np.array(columns, order="F")
        values[1:] -= self._fading[:, None] * values[:-1]
        return _solve_bidiagonal(self._carried, values, "N") / self.deviations[:, None]

    def backwards(self, rows: Rows, size: int, active: int) -> Iterator[Stretch]:
        """In one stretch, since this model is only fitted to a few thousand periods."""
        periods = slice(0, self.timeline.size)
        values = _solve_bidiagonal(-self._fading, rows(periods).toarray("F"), "T")
        values[:-1] += self._carried[:, None] * values[1:]
        yield periods, np.arange(size), values


def _solve_bidiagonal(below: Floats, values: Floats, transpose: str) -> Floats:
    """With ones on the diagonal and these entries below it."""
    bands = np.zeros((2, len(values)), order="F")
    bands[1, :-1] = below
    return lapack.dtbtrs(bands, values, uplo="L", trans=transpose, diag="U", overwrite_b=True)[0]


def _autocorrelations(partials: Floats, longest: int) -> tuple[Floats, Floats]:
    """The autoregression's coefficients, and its correlations up to the longest lag, by Durbin and Levinson."""
    phi, found, left = np.zeros(0), np.zeros(longest + 1), 1.0
    found[0] = 1
    for lag, partial in enumerate(partials):
        found[lag + 1] = phi @ found[lag:0:-1] + partial * left
        phi, left = np.append(phi - partial * phi[::-1], partial), left * (1 - partial**2)
    if longest > len(phi):  # the Yule-Walker recursion, as a banded triangular system
        bands = np.repeat(np.append(1, -phi)[:, None], longest + 1, axis=1)
        for lag in range(1, len(phi) + 1):
            bands[lag, : len(phi) + 1 - lag] = 0
        found = lapack.dtbtrs(bands, found, uplo="L", diag="U")[0]
    return phi, found
