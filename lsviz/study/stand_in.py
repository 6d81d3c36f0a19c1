"""Samples like a user's own: the same x and design, a smooth fit for the truth, and noise made from its residuals."""

from dataclasses import replace
from math import ceil

import numpy as np
from scipy import fft
from scipy.spatial import KDTree

from lsviz.engine.arrays import Deriv, Floats, Ints
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import FEW_VALUES, Sample
from lsviz.engine.lazy import cached_property
from lsviz.errors import InputError
from lsviz.narrative.results import Fit

CAVEAT = (
    "It is a check against a smooth stand-in, not a proof: it can't show a feature or a dependence that the fit missed."
)
_KEPT = ("deriv", "placement", "support", "outcome", "jumps", "kinks", "period", "family", "quantile", "seed")
_NEIGHBOURS = 30  # the rows whose residuals stand for the noise at one of them
_MOST_ROWS = 200_000
_MEMORIES = 8  # a block of time lasts this many times as long as the noise lingers
_FEWEST_BLOCKS = 6


class StandIn:
    """The population of a coverage study. The options say what is estimated; its own knots are automatic.

    An independent row takes the residual of a random neighbour in x, which keeps the noise's size and skew. Whole
    clusters, or blocks of time, take their own residuals with a random sign (the wild bootstrap). A yes/no response,
    or a rate's count, is drawn afresh at its fitted mean.
    """

    def __init__(self, sample: Sample, options: Options) -> None:
        if sample.d > 3 or sample.n > _MOST_ROWS:
            raise InputError(
                f"A smooth stand-in takes at most 3 covariates and {_MOST_ROWS:,} rows. Use fewer, or simulated data."
            )
        penalty = "auto" if options.quantile is None else None
        order = max(3, int(np.max(options.deriv)) + 2) if sample.d == 1 and sample.distinct[0] > FEW_VALUES else None
        self.fit = Fit(
            sample, replace(truth_options(options), penalty=penalty, order=order, small_sample=False, draws=100)
        )
        self.sample, self.seed, self._target = self.fit.sample, options.seed, _target(options)
        self.n, self.d, self.x_names = self.sample.n, self.sample.d, tuple(axis.name for axis in self.fit.axes)
        self._means = self.fit.fitted[self.sample.rows]
        self._residuals = self.fit.residuals[self.sample.rows]
        if np.abs(self._residuals).max() < 100 * self.sample.rounding * self.sample.scale:
            raise InputError("The curve passes through every row, so there is no noise to draw. Use other data.")
        self._values = np.unique(self.sample.response) if self._two_valued else None

    @property
    def _two_valued(self) -> bool:
        y = self.sample.y
        plain = self.fit.options.quantile is None and self.fit.options.family != "poisson"
        return plain and bool(np.all((y == y.min()) | (y == y.max())))

    def mean(self, points: Floats, deriv: Deriv | None = None) -> Floats:
        """What the fit estimates, at points of shape (d, ...). ``deriv`` is the fit's own, whatever is given."""
        values = self.fit.estimate_at(points.reshape(self.d, -1)).reshape(points.shape[1:])
        return values if self._values is None or any(self.fit.deriv) else np.clip(values, *self._values)

    def require_target(self, options: Options) -> None:
        if _target(options) != self._target:
            raise InputError("A stand-in has one true curve. Give deriv and quantile once, for all the methods.")

    def draw(self, rng: np.random.Generator) -> Sample:
        if self._values is not None:
            low, high = self._values
            share = np.clip((self._means - low) / (high - low), 0, 1)
            share = share + self._shared(rng, np.minimum(share, 1 - share) * (high - low)) / (high - low)
            return self.sample.with_response(np.where(rng.random(self.n) < share, high, low))
        if self.fit.options.family == "poisson":
            exposure = self.sample.design.exposure
            return self.sample.with_response(self._counts(rng) / (exposure.values if exposure else 1))
        return self.sample.with_response(self._means + self._inflation * self._noise(rng))

    @property
    def _inflation(self) -> float:
        """Residuals are smaller than the noise, by what the fit took."""
        return float(np.sqrt(self.n / max(self.n - self.fit.edf, 1)))

    def _noise(self, rng: np.random.Generator) -> Floats:
        clusters, periods = self.sample.clusters, self._periods
        if clusters is None and periods is None:
            neighbours, centres = self._neighbourhoods
            return (
                self._residuals[neighbours[np.arange(self.n), rng.integers(neighbours.shape[1], size=self.n)]] - centres
            )
        if self.fit.options.quantile is not None:
            raise InputError(
                "A stand-in for a quantile needs independent rows. Fit the mean, or leave out the clusters."
            )
        if clusters is None or periods is None:
            return _signed(rng, self._units(rng), self._residuals)
        shocks = _unit_means(periods, self._residuals)  # in a panel, what the clusters share at one time
        return _signed(rng, self._blocks(rng), shocks) + _signed(rng, clusters, self._residuals - shocks)

    def _counts(self, rng: np.random.Generator) -> Floats:
        """Negative binomial, with as much spread beyond the Poisson's as the shared part leaves to explain."""
        means = self._means
        shared = self._shared(rng, means)
        excess = np.sum(self._residuals**2 - means - shared**2) / np.sum(means**2 + shared**2)
        rates = (means + shared) * (rng.gamma(1 / excess, excess, self.n) if excess > 1e-9 else 1)
        return rng.poisson(rates).astype(float)

    def _shared(self, rng: np.random.Generator, room: Floats) -> Floats:
        """The part of the residuals that related rows share, with random signs, and no larger than ``room``."""
        if self.sample.clusters is None and self._periods is None:
            return np.zeros(self.n)
        units = self._units(rng)
        means, sizes = _unit_means(units, self._residuals), np.bincount(units)[units]
        by_chance = np.sum((self._residuals - means) ** 2 / np.maximum(sizes - 1, 1))
        real = np.sqrt(max(0.0, 1 - by_chance / max(float(means @ means), 1e-300)))
        return _signed(rng, units, np.clip(real * means * (sizes > 1), -room, room))

    def _units(self, rng: np.random.Generator) -> Ints:
        return self._blocks(rng) if self.sample.clusters is None else self.sample.clusters

    def _blocks(self, rng: np.random.Generator) -> Ints:
        """Each row's stretch of time. The stretches start at a random place."""
        assert self._periods is not None
        return (self._periods + rng.integers(self._block_length)) // self._block_length

    @cached_property
    def _periods(self) -> Ints | None:
        """The rank of each row's time among the distinct times."""
        return None if self.sample.times is None else np.unique(self.sample.times, return_inverse=True)[1]

    @cached_property
    def _block_length(self) -> int:
        """From the autocorrelations' sum, up to the first that is negative."""
        assert self._periods is not None
        series = np.bincount(self._periods, self._residuals)
        covariances = fft.irfft(np.abs(fft.rfft(series, 2 * len(series))) ** 2)[: len(series)]
        lingers = 2 * covariances[: np.argmax(np.append(covariances, 0) <= 0)].sum() / max(covariances[0], 1e-300) - 1
        return max(1, min(ceil(_MEMORIES * lingers), len(series) // _FEWEST_BLOCKS))

    @cached_property
    def _neighbourhoods(self) -> tuple[Ints, Floats]:
        """Each row's neighbours, and the mean or the quantile of their residuals, which the noise must not have."""
        low, high = self.sample.bounds.T
        jitter = 1e-9 * np.random.default_rng(0).random((self.n, self.d))  # ties must not bring together like y
        places = (self.sample.x.T - low) / (high - low) + jitter
        quantile = self.fit.options.quantile
        size = _NEIGHBOURS if quantile is None else ceil(_NEIGHBOURS / (2 * min(quantile, 1 - quantile)))
        neighbours = KDTree(places).query(places, min(size, self.n, max(_NEIGHBOURS, 10**7 // self.n)))[1]
        around = self._residuals[neighbours]
        return neighbours, around.mean(axis=1) if quantile is None else np.quantile(around, quantile, 1, method="hazen")


def truth_options(options: Options) -> Options:
    """Those that a stand-in depends on."""
    return Options(**{name: getattr(options, name) for name in _KEPT})


def _target(options: Options) -> tuple[object, ...]:
    """What a fit with these options estimates."""
    return options.deriv, options.quantile


def _unit_means(units: Ints, values: Floats) -> Floats:
    """For each row, the mean of its unit."""
    return (np.bincount(units, values) / np.maximum(np.bincount(units), 1))[units]


def _signed(rng: np.random.Generator, units: Ints, values: Floats) -> Floats:
    return rng.choice([-1.0, 1.0], units.max() + 1)[units] * values
