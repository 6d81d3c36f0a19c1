"""A time series, whose noise has a filter L that leaves independent innovations u = L e of any variance.

Sigma = (L^-T Pi)' diag(u^2) (L^-T Pi): the regressors are filtered backwards. Rows that share a time are a cluster:
their mean residual is the series, and their differences from it add to that period's score.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import uniform_filter1d

from lsviz.engine import adjustment_constants as tuned
from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions, Stack
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.estimation.variance.base import Variance
from lsviz.engine.estimation.variance.reliability import Reliability, chunks
from lsviz.engine.estimation.variance.scores import ScoreBlock, Scores, gathered, signed_totals, sum_of_squares
from lsviz.engine.estimation.variance.series.filters import Autoregression, Filter, SlowProcess
from lsviz.engine.estimation.variance.series.restricted import Family, NoiseFit
from lsviz.engine.estimation.variance.series.serial_whitening import (
    Filtered,
    LongRun,
    model_sigma,
    pilot_noise,
    timeline_of,
)
from lsviz.engine.estimation.variance.thinning import MAX_LEVERAGE, Thinned, thinned_for
from lsviz.engine.estimation.variance.whitening import Whitening
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import quadratic_forms
from lsviz.engine.stepwise import product
from lsviz.engine.sums.binning import binned_noise
from lsviz.engine.sums.cross import sandwich
from lsviz.engine.sums.tiles import Tiles

_MOST_FUNCTIONS = 400  # beyond this the likelihood is too slow, and the pilot's autoregression stands in
_KEPT_PERIODS = 2000  # about so many stand for all in the degrees of freedom


class Innovations(NamedTuple):
    """``series`` has one for each period, scaled as ``vce`` says. ``within`` is weight * (e - its period's mean)."""

    noise: NoiseFit
    series: Floats
    leverage: Floats
    within: Floats | None

    def filtered(self, functions: Functions) -> Iterator[tuple[slice, Ints, Floats]]:
        timeline, weights = self.noise.timeline, self.noise.timeline.sample.weights
        return self.noise.filter.backwards(
            lambda periods: timeline.sums(functions, periods, weights), functions.size, functions.active
        )

    def scores(self, functions: Functions, filtered: tuple[slice, Ints, Floats]) -> ScoreBlock:
        periods, columns, values = filtered
        values = values * self.series[periods, None]
        if self.within is not None:
            values += self.noise.timeline.sums(functions, periods, self.within)[:, columns].toarray()
        return ScoreBlock(periods, columns, values)


class Serial(Variance):
    """``kept`` holds the filtered regressors at every ``stride``-th period."""

    def __init__(
        self, regression: Regression, form: LinearForm, sigma: Floats, innovations: Innovations, kept: Floats
    ) -> None:
        super().__init__(regression, form, sigma)
        self._innovations, self.noise, self._kept = innovations, innovations.noise, kept
        self._timeline, self.filter = innovations.noise.timeline, innovations.noise.filter

    @classmethod
    def estimate(cls, regression: Regression, tiles: Tiles, vce: str) -> list[Variance]:
        """The widest regression gives the innovations for both forms, and one pass filters all their regressors."""
        innovations = _innovations(regression, vce)
        parts = list(dict.fromkeys(part for form in regression.forms for part in form.regressors))
        functions, periods = Stack(*parts), innovations.noise.timeline.size
        stride = _stride(periods)
        sigma, kept = np.zeros((functions.size,) * 2), np.zeros((len(range(0, periods, stride)), functions.size))
        for filtered in innovations.filtered(functions):
            sigma += sum_of_squares([innovations.scores(functions, filtered)], functions.size)
            stretch, columns, values = filtered
            first = -(-stretch.start // stride)
            chosen = values[first * stride - stretch.start :: stride]
            kept[first : first + len(chosen), columns] = chosen
        places = dict(zip(parts, np.split(np.arange(functions.size), np.cumsum([p.size for p in parts])), strict=False))
        owns = [np.concatenate([places[part] for part in form.regressors]) for form in regression.forms]
        return [
            cls(regression, form, sigma[np.ix_(own, own)], innovations, kept[:, own])
            for form, own in zip(regression.forms, owns, strict=True)
        ]

    @classmethod
    def whitening(cls, sample: Sample) -> Whitening:
        return LongRun(sample) if _is_long_run(pilot_noise(sample)) else Filtered(sample)

    @property
    def name(self) -> str:
        model = (
            f"AR({len(self.filter.partials)})" if isinstance(self.filter, Autoregression) else "AR(1) plus white noise"
        )
        return f"autoregressive ({model}, along {self._timeline.column.name})"

    @property
    def assumption(self) -> str:
        noise, name = self.filter, ("stretches of " if self._timeline.width else "") + self._timeline.column.name
        if isinstance(noise, SlowProcess):
            return (
                f"The noise is taken as white noise plus a slow process along {name} ({noise.share:.0%} of the "
                f"variance; neighbours correlate at {noise.share * noise.persistence:.2f})."
            )
        assert isinstance(noise, Autoregression)
        return (
            f"The noise is taken as an autoregression along {name} "
            f"(order {len(noise.partials)}; neighbours correlate at {round(noise.partials[0], 2) + 0:.2f})."
        )

    def scores(self) -> list[Scores]:
        return [gathered(self._timeline.times, self.form.size, self._score_blocks(self.form.all_regressors))]

    def _signed_totals(self, count: int, rng: np.random.Generator) -> Floats:
        return signed_totals(self._score_blocks(self.form.all_regressors), self.form.size, count, rng)

    def _score_blocks(self, functions: Functions) -> Iterator[ScoreBlock]:
        for filtered in self._innovations.filtered(functions):
            yield self._innovations.scores(functions, filtered)

    def sigma_for(self, functions: Functions, tiles: Tiles) -> Floats:
        if _is_long_run(self.noise):
            return sandwich(functions, tiles, self._long_run_noise)
        return sum_of_squares(self._score_blocks(functions), functions.size)

    @cached_property
    def thinned(self) -> Thinned:
        regression = self.regression
        own = regression.widest.size <= _MOST_FUNCTIONS
        return thinned_for(
            regression, regression.widest, self.noise.residuals if own else regression.residuals(regression.widest)
        )

    def reliability(self, terms: sparse.csr_array) -> Reliability:
        """As for independent rows, with the filtered weights on the innovations, and with the filter's own error."""
        stride, solver = _stride(self._timeline.size), self.form.solver
        deviations, inflation, smooth = self._kept_noise
        second, fourth, prior = np.zeros((3, terms.shape[0]))
        for part in chunks(terms.shape[0]):
            squares = (self._kept @ (terms[part] @ solver).T * deviations[:, None]) ** 2
            second[part], fourth[part], prior[part] = squares.sum(axis=0), inflation @ squares**2, smooth @ squares
        prior *= stride
        inverse = np.divide(fourth, stride * second**2, out=np.zeros_like(second), where=second > 1e-100)
        shortfall, doubt = self._model_error(terms)
        if self._innovations.within is None:
            return Reliability(inverse, prior, shortfall * prior, doubt)
        within = quadratic_forms(terms, self._within_covariance)
        share = prior / np.maximum(prior + within, 1e-200)
        doubt = share**2 * doubt + (1 - share) ** 2 / (self._timeline.size - 1)
        return Reliability(
            share**2 * inverse + (1 - share) ** 2 / (self._timeline.size - 1), prior + within, shortfall * prior, doubt
        )

    def _model_error(self, terms: sparse.csr_array) -> tuple[Floats, Floats]:
        """The share by which V grows when log V is averaged over the noise's models, and what that adds to 1 / nu.

        With v the variance of log V, a chi-squared gives v / 2, which serves an autoregression. A slow process can
        have a v of 1 or more, where Student's tail is far heavier than the posterior's. For that part, v / (2 + 3v)
        gives the 95% band the width that it has under a lognormal V.
        """
        if not self._families:
            return np.zeros(terms.shape[0]), np.zeros(terms.shape[0])
        weights = np.array([family.weight for family, _ in self._families])
        means, spreads = np.zeros((2, len(weights), terms.shape[0]))
        for j, (_, pairs) in enumerate(self._families):
            logs = np.log(np.maximum([[quadratic_forms(terms, side) for side in pair] for pair in pairs], 1e-200))
            means[j], spreads[j] = logs.mean(axis=(0, 1)), np.square((logs[:, 1] - logs[:, 0]) / 2).sum(axis=0)
        weights /= weights.sum()
        short = np.where([family.is_slow for family, _ in self._families], 0, weights) @ spreads
        rest = weights @ (spreads + np.square(means - weights @ means)) - short
        return np.maximum(np.expm1(weights @ means - means[0]), 0), short / 2 + rest / (2 + 3 * rest)

    @cached_property
    def _kept_noise(self) -> tuple[Floats, Floats, Floats]:
        """At the kept periods: the innovations' deviations, 1 / (1 - leverage), and their smoothed squares."""
        deviations, chosen = self.filter.deviations, slice(None, None, _stride(self._timeline.size))
        leverage = np.broadcast_to(self._innovations.leverage, deviations.shape)[chosen]
        window = max(tuned.NEAR_PERIODS, _stride(self._timeline.size))
        smooth = uniform_filter1d((self._innovations.series / deviations) ** 2, window, mode="reflect")
        return deviations[chosen], 1 / (1 - np.clip(leverage, 0, MAX_LEVERAGE)), np.maximum(smooth[chosen], 0)

    @cached_property
    def _families(self) -> list[tuple[Family, list[list[Floats]]]]:
        """Each model of the noise, and the coefficients' covariance at its pairs of other parameters."""
        functions, solver, weights = self.form.all_regressors, self.form.solver, self.sample.weights

        def covariance(other: Filter, variance: float) -> Floats:
            return product(product(variance * solver, model_sigma(other, functions, weights)), solver.T)

        families = self.noise.families()
        return [(family, [[covariance(*side) for side in pair] for pair in family.sides]) for family in families]

    @cached_property
    def _within_covariance(self) -> Floats:
        scores = self._timeline.sums(self.form.all_regressors, slice(0, self._timeline.size), self._innovations.within)
        return product(product(self.form.solver, (scores.T @ scores).toarray()), self.form.solver.T)

    @cached_property
    def _long_run_noise(self) -> Floats:
        noise = (self._innovations.series / (1 - self.filter.persistence)) ** 2
        return binned_noise(self.sample.x, noise, self.sample.weights)


def _innovations(regression: Regression, vce: str) -> Innovations:
    sample, form = regression.sample, regression.widest
    timeline = timeline_of(sample)
    noise = NoiseFit(timeline, regression, form) if form.size <= _MOST_FUNCTIONS else pilot_noise(sample)
    series, leverage = noise.whitened()
    left = 1 - np.clip(leverage, 0, MAX_LEVERAGE)
    series *= noise.filter.deviations / {"hc0": 1, "hc1": np.sqrt(left.mean()), "hc2": np.sqrt(left), "hc3": left}[vce]
    if regression.controls and not timeline.tied:
        series *= np.sqrt(sample.n / (sample.n - regression.controls.absorbed_rank))
    if not timeline.tied:
        return Innovations(noise, series, leverage, None)
    within = noise.residuals - timeline.means(noise.residuals)[timeline.codes]
    if vce != "hc0":
        within *= np.sqrt(
            timeline.size / (timeline.size - 1) * (sample.n - 1) / max(sample.n - regression.rank(form), 1)
        )
    return Innovations(noise, series, leverage, within if sample.weights is None else within * sample.weights)


def _stride(periods: int) -> int:
    return max(1, periods // _KEPT_PERIODS)


def _is_long_run(noise: NoiseFit) -> bool:
    """Whether the series is so long, and so regular, that its filter only scales a smooth function of time."""
    timeline = noise.timeline
    return (
        noise.is_long
        and timeline.is_covariate
        and not timeline.sample.design.weights
        and bool((timeline.gaps == 1).all())
    )
