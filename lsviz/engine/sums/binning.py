"""A long sample in one covariate as a few thousand weighted rows, for sums that needn't be exact."""

from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints

_BINS = 8000  # a long sample is merged into at most twice as many rows


class Rows(NamedTuple):
    """Row i has the total weight ``weights[i]`` and the mean ``y[i]``; None is a weight of 1.

    Its part in Sigma, for a residual e, is weights * (``sampling`` * e^2 + ``spread``): the first is the weighted mean
    of the sampling weights, and the second that of sampling weight * (y - mean)^2. None is 1 and 0.
    """

    x: Floats
    y: Floats
    weights: Floats | None = None
    spread: Floats | None = None
    sampling: Floats | None = None


def unbinned(x: Floats, y: Floats, sampling: Floats | None = None) -> Rows:
    return Rows(x, y, sampling, None, sampling)


def binned(x: Floats, y: Floats, sampling: Floats | None = None) -> Rows:
    """Runs of sorted rows, short in both count and length, as single rows at their means."""
    starts = _starts(x)
    if starts is None:
        return unbinned(x, y, sampling)
    sizes = np.diff(starts, append=len(y))
    mass = sizes.astype(float) if sampling is None else np.add.reduceat(sampling, starts)

    def mean(column: Floats) -> Floats:
        return np.add.reduceat(column if sampling is None else column * sampling, starts) / mass

    places = np.clip(mean(x[0]), x[0, starts], x[0, starts + sizes - 1])  # rounding must not part tied rows
    means = mean(y)
    if sampling is None:
        return Rows(places[None], means, mass, np.maximum(mean(y * y) - means**2, 0))
    return Rows(places[None], means, mass, mean(sampling * (y - np.repeat(means, sizes)) ** 2), mean(sampling))


def binned_noise(x: Floats, noise: Floats, sampling: Floats | None = None) -> Floats:
    """The rows' noise variances as ``sandwich`` takes them on the binned rows."""
    return binned(x, noise if sampling is None else noise * sampling, sampling).y


def binned_places(x: Floats) -> tuple[Floats, Ints]:
    """The binned rows' x, and the one that each row belongs to."""
    starts, n = _starts(x), x.shape[1]
    if starts is None:
        return x, np.arange(n)
    return binned(x, x[0]).x, np.repeat(np.arange(len(starts)), np.diff(starts, append=n))


def _starts(x: Floats) -> Ints | None:
    n = x.shape[1]
    if len(x) > 1 or n <= 4 * _BINS:
        return None
    by_length = np.searchsorted(x[0], np.linspace(x[0, 0], x[0, -1], _BINS + 1))
    return np.union1d(by_length, np.arange(_BINS) * n // _BINS)
