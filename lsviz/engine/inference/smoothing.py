"""Two plain smoothers for the size of the noise: a log-linear trend, and a mean over the nearest rows."""

import numpy as np
from scipy.spatial import KDTree

from lsviz.engine import adjustment_constants as tuned
from lsviz.engine.arrays import Floats

_NEWTON_STEPS = 50
_OVERLAP = 10  # with several covariates, about so many neighbourhoods hold each row
_EXACT_AXES = 3  # in more, an exact search is slow: a neighbour may be twice as far as the true one,
_MOST_CENTRES = 5000  # and there are about so many neighbourhoods at most


def log_linear_trend(z: Floats, squares: Floats, used: Floats) -> Floats:
    """exp(a + b'z) at each row, by a gamma regression of ``squares`` on z, shape (d, n), with row weights ``used``."""
    design = np.vstack([np.ones(len(squares)), z - np.average(z, axis=1, weights=used)[:, None]])
    ridge = np.diag([1e-9, *[tuned.TREND_RIDGE] * len(z)])
    mean = np.average(squares, weights=used)
    coefficients = np.zeros(len(design))
    for _ in range(_NEWTON_STEPS):
        ratio = used * squares / mean * np.exp(-coefficients @ design)
        step = np.linalg.solve((design * ratio) @ design.T + ridge, design @ (ratio - used) - ridge @ coefficients)
        largest = np.abs(step @ design).max()
        coefficients += step / max(1, largest / 2)
        if largest < 1e-6:
            break
    return mean * np.exp(coefficients @ design)


def nearby_mean(z: Floats, values: Floats, used: Floats, rows: float) -> Floats:
    """At each row of z, shape (d, n) and sorted, the mean of ``values`` over about so many nearest rows.

    ``used`` is 1 for the rows that count and 0 for the others. Rows at one z get one mean.
    """
    rows = min(rows, used.sum())
    return _along_a_line(z[0], values, used, rows) if len(z) == 1 else _in_space(z.T, values, used, int(rows))


def _along_a_line(z: Floats, values: Floats, used: Floats, rows: float) -> Floats:
    """A window of ranks. Tied rows are sorted by y, so a window that ends among them takes an equal part of each."""
    is_first = np.append(True, z[1:] != z[:-1])
    starts = np.flatnonzero(is_first)
    ranks, totals = (np.append(0, np.cumsum(np.add.reduceat(column, starts))) for column in (used, used * values))
    low = np.clip((ranks[:-1] + ranks[1:] - rows) / 2, 0, ranks[-1] - rows)
    means = (np.interp(low + rows, ranks, totals) - np.interp(low, ranks, totals)) / rows
    return np.maximum(means, 0)[np.cumsum(is_first) - 1]


def _in_space(points: Floats, values: Floats, used: Floats, rows: int) -> Floats:
    """Means around some of the rows, and the nearest of those for each. Tied rows count as their mean."""
    is_first = np.append(True, (points[1:] != points[:-1]).any(axis=1))
    starts = np.flatnonzero(is_first)
    counts, totals = (np.add.reduceat(column, starts) for column in (used, used * values))
    # Unequal stretches, and a slight bend, keep rounding from deciding between equally distant points of a lattice.
    places = points[starts] * np.sqrt(1 + 0.01 * np.arange(points.shape[1]).cumsum())
    places += 1e-4 * np.exp(np.tanh(places))
    stride, slack = max(1, rows * len(places) // len(points) // _OVERLAP), 0
    if points.shape[1] > _EXACT_AXES:
        stride, slack = max(stride, len(places) // _MOST_CENTRES), 1
    centres, known = places[::stride], counts > 0
    nearest = KDTree(places[known]).query(centres, k=range(1, min(rows, int(known.sum())) + 1), eps=slack)[1]
    counts, totals = counts[known][nearest], totals[known][nearest]
    share = np.clip((rows - np.cumsum(counts, axis=1) + counts) / counts, 0, 1)
    means = (share * totals).sum(axis=1) / rows
    return means[KDTree(centres).query(places, eps=slack)[1]][np.cumsum(is_first) - 1]
