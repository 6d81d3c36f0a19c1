"""A regression's noise along time, by restricted maximum likelihood (Patterson and Thompson, 1971).

A smooth fit takes the low frequencies out of its residuals. The restricted likelihood allows for that, and the plain
one would find far too little persistence. With T periods, K functions X and a correlation matrix C, the deviance is

    (T - K) log(e' C^-1 e) + log det(X' C^-1 X) + log det C,    e being the generalised least squares residuals.

Two families compete: a short autoregression, and a slow process under white noise, which no short one can follow.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse, special
from scipy.linalg import eigh, lapack

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.series.filters import Autoregression, Filter, SlowProcess
from lsviz.engine.estimation.variance.series.timeline import MAX_LAGS, Timeline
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
MOST_SLOW_PERIODS = 4000  # a longer series shows its slow noise in the means of stretches
_MOST_SLOW_WORK = 2e7  # periods times functions squared, beyond which the families are compared on the residuals alone
_LEAST_WEIGHT = 0.02  # of a family that counts
_SHARE_LOGITS = (-3.5, 3.5)
_LONGEST_REACH = 1 / 8  # of the span: anything slower is the curve's
_GRID = 7  # values of each parameter
_RULED_OUT = 10  # deviance above the least


class Family(NamedTuple):
    """A model of the noise with its ``weight`` by Schwarz's criterion, and how unsure its parameters are.

    ``sides`` holds the filter and the noise's variance one standard deviation to each side, along each principal axis.
    """

    weight: float
    sides: list[list[tuple[Filter, float]]]

    @property
    def is_slow(self) -> bool:
        return isinstance(self.sides[0][0][0], SlowProcess)


class _Posterior(NamedTuple):
    """Of a slow process's log reach and logit share. ``deviance`` is the least."""

    mean: Floats
    covariance: Floats
    deviance: float


class NoiseFit:
    """Fitted to the periods' mean residuals on one of the regression's least squares forms.

    Rows that share a time also show the coefficients within periods, which enters as the precision ``known``.
    An autoregression's parameters are the inverse hyperbolic tangents of the partial autocorrelations.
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
        self._parameters, orders = self._best()
        self.filter: Filter = Autoregression(timeline, np.tanh(self._parameters))
        self._slow, self._slow_weight = None, 0.0
        if timeline.size <= MOST_SLOW_PERIODS and self._freedom >= 3 * _PERIODS_PER_LAG:
            self._slow, cost = self._slow_posterior(), np.log(self._freedom)
            short = min(self._deviance(Autoregression(timeline, np.tanh(own)))[0] + cost * len(own) for own in orders)
            self._slow_weight = float(special.expit((short - self._slow.deviance - 2 * cost) / 2))
            if self._slow_weight > 0.5:
                self.filter = self._slow_process(self._slow.mean)

    @property
    def unchosen_slow_process(self) -> tuple[float, SlowProcess] | None:
        """With its weight, if that is under a half and still counts."""
        if self._slow and _LEAST_WEIGHT < self._slow_weight <= 0.5:
            return self._slow_weight, self._slow_process(self._slow.mean)
        return None

    @property
    def variance_of_mean(self) -> float:
        """Of the whole series, under the chosen model."""
        return self._variance_under(self.filter) * self.filter.long_run_ratio / self.timeline.size

    def whitened(self) -> tuple[Floats, Floats]:
        """The innovations, over their ``deviations``, as residuals of the whitened regression; and its leverages."""
        series = self.filter.whiten_series(self._series)
        if self.is_long:
            return series, np.zeros(1)
        rows = self.filter.whiten(self._regressors)
        inverse = invert(cross_product(rows) + self._known).matrix
        starts = tracked("Going through the series", range(0, len(series), 5000))
        leverage = np.concatenate(
            [quadratic_forms(sparse.csr_array(rows[first : first + 5000]), inverse) for first in starts]
        )
        return series - rows @ (inverse @ (series @ rows)), leverage

    def families(self) -> list[Family]:
        """Those that the series leaves plausible, the chosen one first. None where a long series leaves no doubt."""
        if self.is_long:
            return []
        found = []
        if self._slow_weight < 1 - _LEAST_WEIGHT:
            values, vectors = eigh(self._curvature / 2)
            bound, moves = np.arctanh(0.995), (vectors / np.sqrt(np.maximum(values, _WIDEST**-2))).T
            pairs = [[np.clip(self._parameters + sign * move, -bound, bound) for sign in (-1, 1)] for move in moves]
            sides = [[Autoregression(self.timeline, np.tanh(side)) for side in pair] for pair in pairs]
            found.append(self._family(1 - self._slow_weight, sides))
        if self._slow and self._slow_weight > _LEAST_WEIGHT:
            values, vectors = eigh(self._slow.covariance)
            moves = (vectors * np.sqrt(np.maximum(values, 0))).T
            slow = [[self._slow_process(self._slow.mean + sign * move) for sign in (-1, 1)] for move in moves]
            found.append(self._family(self._slow_weight, slow))
        return sorted(found, key=lambda family: -family.weight)

    def _family(self, weight: float, sides: Sequence[Sequence[Filter]]) -> Family:
        return Family(weight, [[(side, self._variance_under(side)) for side in pair] for pair in sides])

    def _variance_under(self, noise: Filter) -> float:
        if isinstance(noise, Autoregression):
            return self._profile(np.arctanh(noise.partials))[1]
        return self._deviance(noise)[1]

    def _slow_process(self, parameters: Floats) -> SlowProcess:
        return SlowProcess(self.timeline, float(np.exp(parameters[0])), float(special.expit(parameters[1])))

    def _slow_posterior(self) -> _Posterior:
        """Under a flat prior: on a grid, and then on a finer one over the part that the first doesn't rule out."""
        ends = np.array([(0, np.log(_LONGEST_REACH * self.timeline.span)), _SHARE_LOGITS])
        for _ in range(2):
            steps = (ends[:, 1] - ends[:, 0]) / _GRID
            points = ends[:, 0] + steps * (0.5 + np.array(list(np.ndindex(_GRID, _GRID))))
            deviances = np.array([self._deviance(self._slow_process(point))[0] for point in points])
            likely = points[deviances < deviances.min() + _RULED_OUT]
            ends = np.clip(
                np.column_stack([likely.min(axis=0) - steps, likely.max(axis=0) + steps]), ends[:, :1], ends[:, 1:]
            )
        weights = special.softmax(-deviances / 2)
        return _Posterior(weights @ points, np.cov(points.T, aweights=weights, ddof=0), deviances.min())

    @cached_property
    def _columns(self) -> Floats:
        """The regressors, unless they are too many, and the series."""
        affordable = self.timeline.size * self._regressors.shape[1] ** 2 <= _MOST_SLOW_WORK
        return np.asfortranarray(np.column_stack([*([self._regressors.toarray()] if affordable else []), self._series]))

    def _deviance(self, noise: Filter) -> tuple[float, float]:
        """As ``_profile``, for any filter, by whitening every period."""
        checkpoint()
        return self._from_cross(cross_product(noise.whiten(self._columns)), 2 * np.log(noise.deviations).sum())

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
        found = Autoregression(self.timeline, np.tanh(parameters))
        weights = (found.weights / np.sqrt(found.variances)[:, None])[self._patterns]
        rows = np.einsum("rj,rjk->rk", weights, self._rows[:, : weights.shape[1]])
        return self._from_cross(rows.T @ rows, self._counts @ np.log(found.variances))

    def _from_cross(self, cross: Floats, log_determinant: float) -> tuple[float, float]:
        """From the cross products of the whitened regressors, if any, and the whitened series."""
        if len(cross) > 1:
            cross[:-1, :-1] += self._known
        cross[-1, -1] += 1e-9 * cross[-1, -1] + 1e-200
        factor, failed = lapack.dpotrf(cross, lower=True)
        if failed:
            return 1e30, 0.0
        logs = 2 * np.log(np.diag(factor))
        freedom = self._freedom if len(cross) > 1 else self.timeline.size
        value = freedom * logs[-1] + logs[:-1].sum() + log_determinant
        return float(value), float(factor[-1, -1] ** 2 / self._freedom)

    def _best(self) -> tuple[Floats, list[Floats]]:
        """The parameters of the order, from 1 to 3, with the least AIC; and those of each order."""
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
        return min(found)[2], [parameters for *_, parameters in found]

    @cached_property
    def _curvature(self) -> Floats:
        steps = _STEP * np.eye(len(self._parameters))
        curvature = np.zeros_like(steps)
        for i, j in zip(*np.tril_indices(len(steps)), strict=True):
            corners = [(a * b, self._parameters + a * steps[i] + b * steps[j]) for a in (1, -1) for b in (1, -1)]
            curvature[i, j] = sum(sign * self._profile(corner)[0] for sign, corner in corners) / (2 * _STEP) ** 2
        return curvature  # its lower triangle


def cross_product(rows: Floats | sparse.csr_array) -> Floats:
    return (rows.T @ rows).toarray() if isinstance(rows, sparse.sparray) else rows.T @ rows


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
