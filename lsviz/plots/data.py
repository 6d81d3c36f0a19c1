"""The rows behind a fit, as points or as binned means. However they are drawn, they are all fitted."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.inputs.outcome import is_binary
from lsviz.engine.inputs.sample import Sample
from lsviz.plots.marks import Mark
from lsviz.plots.theme import QUIET, Trace, dots, padded, positions, tint

MOST_DOTS = 2000
_FEWEST_TO_TRIM = 20
_NOISY_ROWS = 400  # with fewer rows, points hide little and means are unsteady
_NOISY_SHARE = 0.15  # of y's variance, explained by the bins


class Bins(NamedTuple):
    """The first row and the mean x and y of each bin, and the share of y's variance that lies between the bins."""

    starts: Ints
    x: Floats
    y: Floats
    explained: float


@lru_cache(maxsize=8)
def thinned(n: int, most: int = MOST_DOTS) -> Ints:
    """The rows to draw: all of them, or a fixed random choice."""
    return np.arange(n) if n <= most else np.sort(np.random.default_rng(0).choice(n, most, replace=False))


def thinning_caption(shown: int, n: int) -> list[str]:
    """What a chart that draws only some of the rows must say."""
    return [f"The points are a random {shown:,} of the {n:,} rows."] if shown < n else []


def dot_style(n: int) -> tuple[float, float]:
    """Opacity and size: the more dots, the fainter and smaller."""
    return (0.6, 6) if n <= 400 else (0.42, 4.5)


def suits_means(sample: Sample) -> bool:
    """Whether points would hide the curve: there are many, or noise swamps it, or y is only ever 0 or 1."""
    if sample.n > MOST_DOTS or (sample.n >= 60 and is_binary(sample)):
        return True
    return sample.n >= _NOISY_ROWS and binned_means(sample).explained < _NOISY_SHARE


def points_mark(sample: Sample, most: int = MOST_DOTS) -> Mark:
    rows = thinned(sample.n, most)
    opacity, size = dot_style(len(rows) * MOST_DOTS // most)
    y = sample.centre + sample.scale * sample.y[rows]
    return Mark("points", "Data", "dots", sample.x[0, rows], y, QUIET, opacity=opacity, size=size, rank=1)


def means_mark(sample: Sample, jumps: tuple[float, ...] = (), quantile: float | None = None) -> Mark:
    """Each bin's mean, or this quantile of its rows."""
    bins = binned_means(sample, jumps)
    name, y = "Binned means", bins.y
    if quantile is not None:
        name, y = (
            "Binned quantiles",
            sample.cached(("binned", jumps, quantile), lambda: _quantiles(sample, bins, quantile)),
        )
    return Mark("binned", name, "dots", bins.x, y, QUIET, opacity=0.95, size=7, rank=1)


def binned_means(sample: Sample, jumps: tuple[float, ...] = ()) -> Bins:
    """Means within bins of the first covariate, weighted if the rows are. No bin spans a jump, or depends on knots."""
    return sample.cached(("binned", jumps), lambda: _binned_means(sample, _bin_starts(sample, jumps)))


def _quantiles(sample: Sample, bins: Bins, level: float) -> Floats:
    weights = np.ones(sample.n) if sample.weights is None else sample.weights
    parts = zip(np.split(sample.response, bins.starts[1:]), np.split(weights, bins.starts[1:]), strict=True)
    return np.array([np.quantile(y, level, weights=own, method="inverted_cdf") for y, own in parts])


def _binned_means(sample: Sample, starts: Ints) -> Bins:
    x, y = sample.x[0], sample.y
    weights = np.ones(sample.n) if sample.weights is None else sample.weights
    if sample.design.exposure:  # a bin's rate is its events over its exposure
        weights = weights * sample.design.exposure.values
    total = np.add.reduceat(weights, starts)
    x_mean, y_mean = (np.add.reduceat(weights * values, starts) / total for values in (x, y))
    overall = np.average(y_mean, weights=total)
    spread = weights @ (y - overall) ** 2
    explained = float(total @ (y_mean - overall) ** 2 / spread) if spread > 0 else 1.0
    return Bins(starts, x_mean, sample.centre + sample.scale * y_mean, explained)


def _bin_starts(sample: Sample, jumps: tuple[float, ...]) -> Ints:
    """The first row of each bin. Tied rows share a bin, and a few distinct values get one each.

    Bins of equal counts would leave the long tail of a skewed x to one dot. So these are equal steps in a blend of rank
    and position, joined where they hold under a fifth of the usual count.
    """
    x, n = sample.x[0], sample.n
    count = int(np.clip(2 * n ** (1 / 3), 4, 50))
    if sample.distinct[0] <= count:
        return np.flatnonzero(np.diff(x, prepend=-np.inf))
    blend = 0.6 * np.arange(n) / n + 0.4 * (x - x[0]) / (x[-1] - x[0])
    cuts = x[np.searchsorted(blend, np.arange(1, count) / count).clip(max=n - 1)]
    least, starts = np.clip(n // (5 * count), 3, 200), [0, *np.searchsorted(x, jumps), n]
    for start in np.searchsorted(x, cuts):
        if np.abs(np.subtract(starts, start)).min() >= least:
            starts.append(start)
    return np.unique(starts)[:-1]


def usual_values(y: Floats) -> Floats:
    """The values less a few so far out that showing them would flatten all the others."""
    if len(y) < _FEWEST_TO_TRIM:
        return y
    tail = max(1, len(y) // 100)
    low, high = np.sort(y)[[tail, -1 - tail]]
    return y[(y >= 2 * low - high) & (y <= 2 * high - low)] if low < high else y


def has_far_points(sample: Sample) -> bool:
    """Whether the y axis would leave out any of the points."""
    y = sample.y[thinned(sample.n)]
    return sample.cached("far points", lambda: len(usual_values(y)) < len(y))


def data_layer(sample: Sample) -> tuple[Trace, list[float]]:
    """The points as a trace, and the y range that shows them."""
    mark = points_mark(sample)
    name = "Data" if len(mark.x) == sample.n else f"Data ({len(mark.x):,} of {sample.n:,})"
    x, colour = positions(sample.axes[0], mark.x), tint(mark.colour, mark.opacity)
    return dots(name, x, mark.y, colour, mark.size, hoverinfo="skip", legendrank=1), padded(mark.y.min(), mark.y.max())
