"""The range of a covariate that a chart opens on: where the rows are, without a few far ones."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import FEW_VALUES, Sample

_FEWEST_ROWS = 30  # in a smaller sample every row is worth its room
_TAIL = 100  # at most one row in so many at each end, or two rows, can be left out
_WORTHWHILE = 0.8  # of the whole range: a wider view gains too little to hide a row for


def usual_range(sample: Sample, along: int = 0) -> Floats:
    """The lowest and highest value, less those beyond the 1st or 99th percentile by half the distance between them."""
    x = sample.sorted_x[along]
    whole = x[[0, -1]]
    if sample.n < _FEWEST_ROWS or sample.distinct[along] <= FEW_VALUES:
        return whole
    tail = max(2, sample.n // _TAIL)
    low, high = x[tail], x[-1 - tail]
    reach = (high - low) / 2
    near = x[[np.searchsorted(x, low - reach), np.searchsorted(x, high + reach, "right") - 1]]
    return near if 0 < np.ptp(near) < _WORTHWHILE * np.ptp(whole) else whole
