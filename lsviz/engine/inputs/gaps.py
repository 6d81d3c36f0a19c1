"""Wide stretches of a single covariate that hold no rows, where a curve is a guess."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import FEW_VALUES, Sample

_WIDE = 0.2  # of the range


def wide_gaps(sample: Sample, ends: Floats) -> list[tuple[float, float]]:
    """Each one's start and end. A covariate with few values has none, since it is fitted at those values."""
    if sample.d > 1 or sample.distinct[0] <= FEW_VALUES:
        return []
    # A gap this wide holds one of these evenly spaced probes, so the rows needn't be scanned.
    x, (low, high) = sample.x[0], ends
    rights = np.unique(np.searchsorted(x, np.linspace(low, high, 12)[1:-1]))
    found = [(float(x[right - 1] if right else low), float(x[right] if right < len(x) else high)) for right in rights]
    return [(start, end) for start, end in found if end - start > _WIDE * (high - low)]
