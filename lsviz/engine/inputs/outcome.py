"""What kind of response a sample has: 0/1, counts, or neither."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample

_FIRST_LOOK = 64  # rows that settle the question for most continuous responses
_LARGEST_COUNT = 1e9  # beyond this, standardising blurs whether a value is whole


class Range(NamedTuple):
    """The values that a mean can take."""

    low: float = -np.inf
    high: float = np.inf


ANY, COUNTS, SHARES = Range(), Range(0.0), Range(0.0, 1.0)


def possible_means(samples: Sequence[Sample]) -> Range:
    """Judged on all the groups together, since one of them may have no events. Counts have a zero among them."""
    ranges = [found for sample in samples if (found := count_range(sample))]
    if len(ranges) < len(samples) or min(low for low, _ in ranges) > 0:
        return ANY
    return {0: ANY, 1: SHARES}.get(max(high for _, high in ranges), COUNTS)


def is_binary(sample: Sample) -> bool:
    """Whether y takes both 0 and 1 and nothing else, so that its mean is a share."""
    return possible_means([sample]) == SHARES


def count_range(sample: Sample) -> tuple[int, int] | None:
    """The least and greatest y if all are whole numbers, none of them negative."""
    if sample.scale > _LARGEST_COUNT or not _whole(sample, sample.y[:: max(1, sample.n // _FIRST_LOOK)]):
        return None
    low, high = (round(sample.centre + sample.scale * float(y)) for y in (sample.y.min(), sample.y.max()))
    return (low, high) if low >= 0 and _whole(sample, sample.y) else None


def _whole(sample: Sample, y: Floats) -> bool:
    response = sample.centre + sample.scale * y
    response -= np.rint(response)
    return bool(np.abs(response, out=response).max() <= 1e-14 * (abs(sample.centre) + sample.scale))
