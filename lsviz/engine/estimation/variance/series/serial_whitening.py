"""The whitening of a time series, from the noise of the pilot's residuals."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.pilot import pilot_regression, without_controls
from lsviz.engine.estimation.variance.scores import ScoreBlock, sum_of_squares
from lsviz.engine.estimation.variance.series.filters import Filter
from lsviz.engine.estimation.variance.series.restricted import MOST_SLOW_PERIODS, NoiseFit, cross_product
from lsviz.engine.estimation.variance.series.timeline import Timeline
from lsviz.engine.estimation.variance.whitening import Whitening
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import invert
from lsviz.engine.sums.binning import binned
from lsviz.engine.sums.cross import design_matrix, gram
from lsviz.engine.sums.tiles import Tiles

_STRETCHES = 1500  # at most, in a long series that is taken by their means
_HIDDEN = 1.25  # their variance over what the periods' autoregression implies: about 2 standard errors above 1


def timeline_of(sample: Sample) -> Timeline:
    timeline = _periods(sample)
    return timeline if timeline.size <= MOST_SLOW_PERIODS else pilot_noise(sample).timeline


def pilot_noise(sample: Sample) -> NoiseFit:
    return sample.cached("pilot noise", lambda: _pilot_noise(sample))


def _periods(sample: Sample) -> Timeline:
    return sample.cached("timeline", lambda: Timeline(sample))


def _pilot_noise(sample: Sample) -> NoiseFit:
    """A long series is taken in stretches if their means show slow noise that the periods' autoregression misses."""
    pilot, timeline = pilot_regression(sample), _periods(sample)
    noise = NoiseFit(timeline, pilot, pilot.plain)
    if timeline.size <= MOST_SLOW_PERIODS or (noise.is_long and _is_white(noise.whitened()[0])):
        return noise
    stretches = timeline.coarser(_STRETCHES)
    if stretches.size < 2 * pilot.plain.size:
        return noise
    coarse = NoiseFit(stretches, pilot, pilot.plain)
    return coarse if coarse.variance_of_mean > _HIDDEN * noise.variance_of_mean else noise


def _is_white(innovations: Floats) -> bool:
    """A quick look at a very long series: whether sums over stretches vary within 2 standard errors of chance."""
    for count in (250, 1000):
        sums = np.add.reduceat(innovations, np.arange(count) * len(innovations) // count)
        if sums @ sums > (1 + 2 * np.sqrt(2 / count)) * (innovations @ innovations):
            return False
    return True


def model_sigma(found: Filter, functions: Functions, weights: Floats | None) -> Floats:
    """The covariance of the sum of functions * weights * e, if e is the same within a period and has variance 1."""
    filtered = found.backwards(
        lambda periods: found.timeline.sums(functions, periods, weights), functions.size, functions.active
    )
    return sum_of_squares(
        (ScoreBlock(t, columns, values * found.deviations[t, None]) for t, columns, values in filtered), functions.size
    )


class Filtered(Whitening):
    """The filter on the periods' means. Differences within a period are taken as independent."""

    def __init__(self, sample: Sample, other: Filter | None = None) -> None:
        super().__init__(sample)
        noise = pilot_noise(sample)
        self._filter, self._timeline, self._ratio = other or noise.filter, noise.timeline, noise.within_ratio
        # Those of an AR(1)'s long-run variance.
        self.freedom = max(self._timeline.size / (2 * self._filter.long_run_ratio), 4)

    @cached_property
    def rival(self) -> tuple[float, Whitening] | None:
        """Slow noise that the pilot chose not to believe in. More knots would absorb it, and so hide it for good."""
        unchosen = pilot_noise(self.sample).unchosen_slow_process
        return unchosen and (unchosen[0], Filtered(self.sample, unchosen[1]))

    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        x, y, timeline = self.sample.x, self.y, self._timeline
        means, y_means = timeline.means_of(functions), timeline.means(y)
        rows, series = self._filter.whiten(means), self._filter.whiten_series(y_means)
        cross, moments, total = cross_product(rows), series @ rows, series @ series
        if timeline.tied:
            within = y - y_means[timeline.codes]
            cross += self._ratio * self._within(functions)
            moments += self._ratio * (within @ design_matrix(functions, x))
            total += self._ratio * (within @ within)
        return cross, moments, float(total)

    def inflation(self, functions: Functions) -> float:
        timeline, sigma, variance = self._timeline, model_sigma(self._filter, functions, None), 1.0
        if timeline.tied and self._ratio:
            sigma += self._within(functions) / self._ratio
            variance += (1 - timeline.size / self.sample.n) / self._ratio
        inverse = invert(gram(functions, Tiles(self.sample.x, [functions])))
        return float(np.vdot(inverse.matrix, sigma)) / variance / (functions.size - inverse.null.shape[1])

    def _within(self, functions: Functions) -> Floats:
        means = self._timeline.means_of(functions)
        shared = means.multiply(self._timeline.rows_in[:, None]).T @ means
        return gram(functions, Tiles(self.sample.x, [functions])) - shared.toarray()


class LongRun(Whitening):
    """For a long series along time, where smooth functions meet only the lowest frequencies, which T scales."""

    def __init__(self, sample: Sample) -> None:
        super().__init__(without_controls(sample))
        noise, y = pilot_noise(sample), self.y
        self._rows, self._ratio = binned(self.sample.x, y), noise.filter.long_run_ratio
        left = noise.residuals @ noise.residuals
        self._total = float(left + (y @ y - left) / self._ratio)

    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        rows = self._rows
        matrix = design_matrix(functions, rows.x, weights=rows.weights)
        cross = gram(functions, Tiles(rows.x, [functions], rows.weights))
        return cross / self._ratio, rows.y @ matrix / self._ratio, self._total

    def inflation(self, functions: Functions) -> float:
        return self._ratio
