"""Balanced knots: between even and quantile knots, spaced by the square root of the density of x."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import quantile_knots

CELL_ROWS = 10  # that every cell holds, where the sample has that many for each
_MOST_ROWS = 1.6  # in a cell, over an equal share, unless they are tied
_BLOCKS = (4, 100)  # the fewest and the most blocks over which the density is measured


def balanced_knots(n_knots: int, values: Floats) -> Floats:
    """Knots for these sorted values, closer where they are dense but not in proportion.

    The rows are cut into blocks of equal count. Each block's length is the square root of its width, and the knots
    lie evenly along the total length. Knots that leave a cell too few rows then move towards the denser rows.
    """
    blocks = min(int(np.clip(len(values) // CELL_ROWS, *_BLOCKS)), len(values) - 1)
    edges = np.concatenate([values[:1], quantile_knots(blocks - 1, values), values[-1:]])
    along = np.append(0, np.cumsum(_floored(np.sqrt(np.maximum(np.diff(edges), 0)))))
    knots = np.interp(along[-1] * np.arange(1, n_knots + 1) / (n_knots + 1), along, edges)
    return _with_full_cells(knots, values, min(CELL_ROWS, len(values) // (n_knots + 1)))


def _floored(lengths: Floats) -> Floats:
    """Raise the shortest lengths to 1 / ``_MOST_ROWS`` of the mean that results. Blocks of tied rows stay at none.

    Otherwise a very long tail takes nearly all the knots, and one cell hides a steep start among a third of the rows.
    """
    longest = np.sort(lengths[lengths > 0])[::-1]
    raised = len(longest) - np.arange(1, len(longest) + 1)
    floor = np.max(np.cumsum(longest) / (_MOST_ROWS * len(longest) - raised), initial=0)
    return np.where(lengths > 0, np.maximum(lengths, floor), 0)


def _with_full_cells(knots: Floats, values: Floats, rows: int) -> Floats:
    """Push the knots up from the low end, then down from the high end, until each cell holds so many rows.

    A knot that has to move stops midway between two different values, so that rounding can't take a row across it.
    """
    if not rows:
        return knots
    first = 0  # of the rows in the cell below this knot
    for j, knot in enumerate(knots):
        last = values[min(first + rows, len(values)) - 1]
        above = values[min(np.searchsorted(values, last, side="right"), len(values) - 1)]
        knots[j] = max(knot, (last + above) / 2)
        first = int(np.searchsorted(values, knots[j]))
    stop = len(values)  # of the rows in the cell above this knot
    for j in reversed(range(len(knots))):
        least = values[max(stop - rows, 0)]
        below = values[max(np.searchsorted(values, least) - 1, 0)]
        knots[j] = min(knots[j], (below + least) / 2)
        stop = int(np.searchsorted(values, knots[j]))
    return knots
