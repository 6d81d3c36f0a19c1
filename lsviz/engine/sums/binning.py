"""A long sample in one covariate as a few thousand weighted rows, for sums that needn't be exact."""

from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats

_BINS = 8000  # a long sample is merged into at most twice as many rows


class Rows(NamedTuple):
    """Row i stands for ``weights[i]`` rows, whose values have mean ``y[i]`` and variance ``spread[i]``.

    Both are None if each row stands for itself.
    """

    x: Floats
    y: Floats
    weights: Floats | None = None
    spread: Floats | None = None


def binned(x: Floats, y: Floats) -> Rows:
    """Runs of sorted rows, short in both count and length, as single rows at their means."""
    n = x.shape[1]
    if len(x) > 1 or n <= 4 * _BINS:
        return Rows(x, y)
    by_length = np.searchsorted(x[0], np.linspace(x[0, 0], x[0, -1], _BINS + 1))
    starts = np.union1d(by_length, np.arange(_BINS) * n // _BINS)
    sizes = np.diff(starts, append=n)
    places, means, squares = (np.add.reduceat(column, starts) / sizes for column in (x[0], y, y * y))
    places = np.clip(places, x[0, starts], x[0, starts + sizes - 1])  # rounding must not part tied rows
    return Rows(places[None], means, sizes.astype(float), np.maximum(squares - means**2, 0))
