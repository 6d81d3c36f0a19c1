"""The whitening of a time series, from the autoregression of the pilot's residuals."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.pilot import pilot_regression, without_controls
from lsviz.engine.estimation.variance.scores import ScoreBlock, sum_of_squares
from lsviz.engine.estimation.variance.series.autoregression import Filter, Timeline
from lsviz.engine.estimation.variance.series.restricted import NoiseFit
from lsviz.engine.estimation.variance.whitening import Whitening
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.linalg import invert
from lsviz.engine.sums.binning import binned
from lsviz.engine.sums.cross import design_matrix, gram
from lsviz.engine.sums.tiles import Tiles


def timeline_of(sample: Sample) -> Timeline:
    return sample.cached("timeline", lambda: Timeline(sample))


def pilot_noise(sample: Sample) -> NoiseFit:
    pilot = pilot_regression(sample)
    return sample.cached("pilot noise", lambda: NoiseFit(timeline_of(sample), pilot, pilot.plain))


def model_sigma(found: Filter, functions: Functions, weights: Floats | None) -> Floats:
    """The covariance of the sum of functions * weights * e, if e is the same within a period and has variance 1."""
    filtered = found.backwards(
        lambda periods: found.timeline.sums(functions, periods, weights), functions.size, functions.active
    )
    return sum_of_squares(
        (ScoreBlock(t, columns, values * found.deviations[t, None]) for t, columns, values in filtered), functions.size
    )


def long_run_ratio(found: Filter) -> float:
    """How many times the variance of a long mean is that of independent noise."""
    ones = found.matrix @ np.ones(found.timeline.size) / found.deviations
    return float(len(ones) / (ones @ ones))


class Filtered(Whitening):
    """The filter on the periods' means. Differences within a period are taken as independent."""

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        noise = pilot_noise(sample)
        self._filter, self._timeline, self._ratio = noise.filter, noise.timeline, noise.within_ratio
        self.freedom = max(
            self._timeline.size / (2 * long_run_ratio(self._filter)), 4
        )  # of an AR(1)'s long-run variance
        self._transform = self._filter.matrix.tocsr().multiply(1 / self._filter.deviations[:, None]).tocsr()

    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        x, y, timeline = self.sample.x, self.y, self._timeline
        means, y_means = timeline.means_of(functions), timeline.means(y)
        rows, series = self._transform @ means, self._transform @ y_means
        cross, moments, total = (rows.T @ rows).toarray(), series @ rows, series @ series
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
        self._rows, self._ratio = binned(self.sample.x, y), long_run_ratio(noise.filter)
        left = noise.residuals @ noise.residuals
        self._total = float(left + (y @ y - left) / self._ratio)

    def sums(self, functions: Functions) -> tuple[Floats, Floats, float]:
        rows = self._rows
        matrix = design_matrix(functions, rows.x, weights=rows.weights)
        cross = gram(functions, Tiles(rows.x, [functions], rows.weights))
        return cross / self._ratio, rows.y @ matrix / self._ratio, self._total

    def inflation(self, functions: Functions) -> float:
        return self._ratio
