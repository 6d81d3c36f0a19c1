"""The autoregression of a regression's noise, by restricted maximum likelihood.

A smooth fit takes the low frequencies out of its residuals. The restricted likelihood allows for that, and the plain
one would find far too little persistence.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh, lapack

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.series.autoregression import MAX_LAGS, Filter, Timeline
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import covariance_root, invert, quadratic_forms
from lsviz.engine.progress import checkpoint, tracked
from lsviz.engine.sums.cross import gram
from lsviz.engine.sums.tiles import Tiles

MOST_PARTIAL = 0.98
_LONG = 2000  # periods for each function, beyond which the fit takes nothing of note from the residuals
_DENSE_VALUES = 500_000
_PERIODS_PER_LAG = 8
_TOLERANCE = {"gtol": 1e-4, "maxiter": 30}
_STEP = 0.02  # for the curvature
_WIDEST = 1.0  # the most that a parameter is moved, where the likelihood is flat


class NoiseFit:
    """Fitted to the periods' mean residuals on one of the regression's least squares forms.

    Rows that share a time also show the coefficients within periods, which enters as the precision ``known``.
    The parameters are the inverse hyperbolic tangents of the partial autocorrelations.
    """

    def __init__(self, timeline: Timeline, regression: Regression, form: LinearForm) -> None:
        self.timeline, (functions,) = timeline, form.regressors
        self.residuals = regression.residuals(form)
        self._series = timeline.means(self.residuals)
        self.is_long = timeline.size > _LONG * form.size
        self._regressors = sparse.csr_array((timeline.size, 0)) if self.is_long else timeline.means_of(functions)
        self.within_ratio = self._within_ratio()
        self._known, self._freedom = self._precision(functions)
        self._rows, self._patterns = _lagged(timeline, self._regressors, self._series)
        self._counts = np.bincount(timeline.pattern, minlength=len(timeline.lags))
        self._parameters = self._best()
        self.filter = Filter(timeline, np.tanh(self._parameters))

    def whitened(self) -> tuple[Floats, Floats]:
        """The innovations, over their ``deviations``, as residuals of the whitened regression; and its leverages."""
        series = self.filter.matrix @ self._series / self.filter.deviations
        if self.is_long:
            return series, np.zeros(1)
        rows = sparse.csr_array((self.filter.matrix @ self._regressors).multiply(1 / self.filter.deviations[:, None]))
        inverse = invert((rows.T @ rows).toarray() + self._known).matrix
        starts = tracked("Going through the series", range(0, len(series), 5000))
        leverage = np.concatenate([quadratic_forms(rows[first : first + 5000], inverse) for first in starts])
        return series - rows @ (inverse @ (series @ rows)), leverage

    def alternatives(self) -> list[list[tuple[Filter, float]]]:
        """The filter and the noise's variance one deviation to each side, along each axis of the estimate's spread."""
        if self.is_long:
            return []
        values, vectors = eigh(self._curvature / 2)
        bound, moves = np.arctanh(0.995), (vectors / np.sqrt(np.maximum(values, _WIDEST**-2))).T
        sides = [[np.clip(self._parameters + sign * move, -bound, bound) for sign in (-1, 1)] for move in moves]
        return [[(Filter(self.timeline, np.tanh(side)), self._profile(side)[1]) for side in pair] for pair in sides]

    def _within_ratio(self) -> float:
        """The variance of the periods' means over that of the rows within them."""
        if not self.timeline.tied:
            return 0.0
        spread = np.sum((self.residuals - self._series[self.timeline.codes]) ** 2)
        within = spread / (len(self.residuals) - self.timeline.size)
        between = np.mean(self._series**2)
        return float(between / max(within, 1e-3 * between, 1e-200))

    def _precision(self, functions: Functions) -> tuple[Floats, float]:
        """``known``, with a ridge that takes care of collinear functions, and the degrees of freedom that are left."""
        between = (self._regressors.T @ self._regressors).toarray()
        known = np.zeros_like(between)
        if self.timeline.tied and not self.is_long:
            x, counts = self.timeline.sample.x, self.timeline.rows_in[:, None]
            shared = (self._regressors.multiply(counts).T @ self._regressors).toarray()
            known = self.within_ratio * (gram(functions, Tiles(x, [functions])) - shared)
        known += np.diag(1e-9 * np.diag(between + known) + 1e-12)
        used = np.trace(np.linalg.solve(between + known, between)) if len(between) else 0
        return known, max(self.timeline.size - used, 1)

    def _profile(self, parameters: Floats) -> tuple[float, float]:
        """Minus twice the restricted log likelihood, and the noise's variance at its maximum."""
        checkpoint()
        found = Filter(self.timeline, np.tanh(parameters))
        weights = (found.weights / np.sqrt(found.variances)[:, None])[self._patterns]
        rows = np.einsum("rj,rjk->rk", weights, self._rows[:, : weights.shape[1]])
        cross = rows.T @ rows
        cross[:-1, :-1] += self._known
        cross[-1, -1] += 1e-9 * cross[-1, -1] + 1e-200
        factor, failed = lapack.dpotrf(cross, lower=True)
        if failed:
            return 1e30, 0.0
        logs = 2 * np.log(np.diag(factor))
        value = self._freedom * logs[-1] + logs[:-1].sum() + self._counts @ np.log(found.variances)
        return float(value), float(factor[-1, -1] ** 2 / self._freedom)

    def _best(self) -> Floats:
        """Of the orders 1 to 3, by AIC."""
        from scipy.optimize import minimize  # slow to load, and needed only here

        bound, start, found = np.arctanh(MOST_PARTIAL), np.zeros(0), []
        origin = self._profile(np.zeros(1))[0]

        def objective(parameters: Floats) -> tuple[float, Floats]:
            """Per period, and with its gradient."""
            points = [parameters, *(parameters + 1e-6 * np.eye(len(parameters)))]
            values = (np.array([self._profile(point)[0] for point in points]) - origin) / self._freedom
            return values[0], (values[1:] - values[0]) / 1e-6

        for order in range(1, int(np.clip(self._freedom // _PERIODS_PER_LAG, 1, MAX_LAGS)) + 1):
            result = minimize(
                objective, np.append(start, 0), jac=True, bounds=[(-bound, bound)] * order, options=_TOLERANCE
            )
            start = result.x
            found.append((result.fun * self._freedom + 2 * order, order, start))
        return min(found)[2]

    @cached_property
    def _curvature(self) -> Floats:
        steps = _STEP * np.eye(len(self._parameters))
        curvature = np.zeros_like(steps)
        for i, j in zip(*np.tril_indices(len(steps)), strict=True):
            corners = [(a * b, self._parameters + a * steps[i] + b * steps[j]) for a in (1, -1) for b in (1, -1)]
            curvature[i, j] = sum(sign * self._profile(corner)[0] for sign, corner in corners) / (2 * _STEP) ** 2
        return curvature  # its lower triangle


def _lagged(timeline: Timeline, regressors: sparse.csr_array, series: Floats) -> tuple[Floats, np.ndarray]:
    """[regressors, series] at each period and those before it, shape (rows, lags, columns), and each row's pattern.

    The many periods of a common pattern are replaced by a few rows with the same cross products.
    """
    width, pattern = regressors.shape[1] + 1, timeline.pattern
    common = np.flatnonzero(np.bincount(pattern) > 2 * (MAX_LAGS + 1) * width)
    padded = np.append(np.zeros(MAX_LAGS), series)
    lagged = np.lib.stride_tricks.sliding_window_view(padded, MAX_LAGS + 1)[:, ::-1]

    small = timeline.size * width <= _DENSE_VALUES
    source = regressors.toarray() if small else regressors

    def table(periods: np.ndarray) -> Floats | sparse.csr_array:
        if width == 1:
            return lagged[periods]
        pairs = [(source[np.maximum(periods - j, 0)], lagged[periods, j, None]) for j in range(MAX_LAGS + 1)]
        parts = [part for pair in pairs for part in pair]
        return np.hstack(parts) if small else sparse.hstack(list(map(sparse.csr_array, parts)), "csr")

    def dense(matrix: Floats | sparse.csr_array) -> Floats:
        return matrix.toarray() if isinstance(matrix, sparse.sparray) else matrix

    rare = np.flatnonzero(~np.isin(pattern, common))
    rows, patterns = [dense(table(rare))], [pattern[rare]]
    for number in tracked("Going through the series", common.tolist()):
        part = table(np.flatnonzero(pattern == number))
        rows.append(covariance_root(dense(part.T @ part)).T)
        patterns.append(np.full(len(rows[-1]), number))
    return np.vstack(rows).reshape(-1, MAX_LAGS + 1, width), np.concatenate(patterns)
