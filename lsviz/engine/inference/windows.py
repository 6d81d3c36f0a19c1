"""Slopes and curvatures over windows of points, as linear combinations of a curve's values there.

A window is a pair of positions in a list of points, both included. A rising function has a positive least squares
slope on any points, and a convex one a positive least squares curvature, however unevenly the points are spaced.
"""

import numpy as np

from lsviz.engine.arrays import Floats, Ints

_GROWTH = 1.4  # from one length of window to the next
_SHIFTS = 4  # windows of one length start this many times within that length
_HANDICAP = 0.5  # of the usual multiscale one, since the fit has already smoothed the shortest windows together


def ladder(count: int, degree: int) -> Ints:
    """Overlapping windows of growing length over so many points, shape (windows, 2). The last one holds them all."""
    steps = count - 1
    if steps < degree:
        return np.zeros((0, 2), dtype=np.intp)
    rungs = 1 + int(np.ceil(np.log(steps / degree) / np.log(_GROWTH)))
    windows = []
    for length in np.unique(np.rint(np.geomspace(degree, steps, rungs)).astype(np.intp)):
        places = 1 + min(steps - length, int(np.ceil(_SHIFTS * (steps - length) / length)))
        starts = np.rint(np.linspace(0, steps - length, places)).astype(np.intp)
        windows.append(np.column_stack([starts, starts + length]))
    return np.vstack(windows)


def every_window(count: int, most_ends: int) -> Ints:
    """The windows between any two of ``most_ends`` of the points, and the ladder's, which reach the others."""
    ends = np.unique(np.rint(np.linspace(0, count - 1, most_ends)).astype(np.intp))
    starts, stops = np.triu_indices(len(ends), 1)
    windows = np.vstack([np.column_stack([ends[starts], ends[stops]]), ladder(count, 1)])
    return np.column_stack(np.divmod(np.unique(windows @ [count, 1]), count))


def round_a_cycle(count: int, most_ends: int) -> Ints:
    """``every_window`` where the last of so many points is the first again. Positions past it go round once more."""
    turn = count - 1
    ends = np.unique(np.rint(np.linspace(0, turn, most_ends)).astype(np.intp))[:-1]
    starts, stops = (part.ravel() for part in np.meshgrid(ends, ends, indexing="ij"))
    between = np.column_stack([starts, np.where(stops > starts, stops, stops + turn)])[starts != stops]
    return np.unique(np.vstack([between, np.arange(turn)[:, None] + np.arange(2)]), axis=0)


def handicaps(windows: Ints, count: int) -> Floats:
    """What is taken off each window's t-statistic: nothing for one that holds all the points, and more the shorter.

    Short windows are many and nearly independent, so without this their noise alone would set the critical value.
    """
    shares = np.diff(windows)[:, 0] / (count - 1)
    return _HANDICAP * (np.sqrt(2 * np.log(np.e / shares)) - np.sqrt(2))


def window_weights(x: Floats, windows: Ints, degree: int) -> Floats:
    """A row for each window, proportional to the top coefficient of its least squares line (1) or parabola (2).

    The absolute weights in a row add up to 1, so that the combination is in the curve's own units.
    """
    first, last = windows[:, :1], windows[:, 1:]
    inside = (np.arange(len(x)) >= first) & (np.arange(len(x)) <= last)

    def centred(values: Floats) -> Floats:
        return np.where(inside, values - values.sum(axis=1, keepdims=True, where=inside) / (last - first + 1), 0)

    weights = line = centred((x - x[first]) / (x[last] - x[first]))
    if degree == 2:
        square = centred(line**2)
        weights = square - line * ((square * line).sum(axis=1) / (line**2).sum(axis=1))[:, None]
    return weights / np.abs(weights).sum(axis=1, keepdims=True)


def end_weights(count: int, windows: Ints) -> Floats:
    """A row for each window over so many points, which takes the value at its start from the value at its end."""
    each = np.eye(count)
    return each[windows[:, 1]] - each[windows[:, 0]]
