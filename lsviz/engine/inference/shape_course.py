"""Where a curve of one covariate rises, falls and peaks."""

from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.inference.shape import Shape
from lsviz.engine.inference.small_sample import normal_statistic

_GENTLE = 0.25  # of a stretch's average slope: an end that is gentler than this is left off


class Stretch(NamedTuple):
    """The curve rises (1) or falls (-1) on average between these two of the shape's points."""

    first: int
    last: int
    sign: int


def stretches(shape: Shape, level: float) -> list[Stretch]:
    """A few windows that tell the curve's course, in order and without overlap.

    All windows whose sign is beyond doubt hold together, so any choice among them does. This one takes the largest
    change first, among those that don't reach across a stretch in the other direction.
    """
    signs = shape.slopes.signs(level)
    (first, last), signs = shape.slopes.windows[signs != 0].T, signs[signs != 0]
    sure = set(map(Stretch, first.tolist(), last.tolist(), signs.tolist()))
    change, length = signs * (shape.estimate[last] - shape.estimate[first]), shape.x[last] - shape.x[first]
    free = np.ones(len(signs), dtype=bool)
    for sign in (1, -1):
        soonest_end = np.full(len(shape.x), len(shape.x))  # of the opposite windows that start at or after each point
        np.minimum.at(soonest_end, first[signs == -sign], last[signs == -sign])
        free &= (signs != sign) | (last < np.minimum.accumulate(soonest_end[::-1])[::-1][first])
    chosen = []
    while free.any():
        largest = np.argmax(np.where(free, change, -np.inf))
        within = free & (signs == signs[largest]) & (first >= first[largest]) & (last <= last[largest])
        best = np.argmax(np.where(within, change - _GENTLE * change[largest] * length / length[largest], -np.inf))
        chosen.append(Stretch(int(first[best]), int(last[best]), int(signs[best])))
        free &= (last <= first[best]) | (first >= last[best])
    return _joined(sorted(chosen), sure)


def _joined(parts: list[Stretch], sure: set[Stretch]) -> list[Stretch]:
    """Stretches that touch and agree become one, if that one is beyond doubt too."""
    joined: list[Stretch] = []
    for part in parts:
        touches = joined and joined[-1].sign == part.sign and part.first - joined[-1].last <= 1
        if touches and (both := part._replace(first=joined[-1].first)) in sure:
            joined[-1] = both
        else:
            joined.append(part)
    return joined


def summit(shape: Shape, level: float, sign: int) -> Bools:
    """A confidence set for where the curve is highest (1) or lowest (-1): the points that no other one clearly beats.

    Only the true summit's own comparisons can lose it, so each point is judged against the draws of its own.
    """
    noise, heights = sign * shape.noise, sign * shape.corrected / shape.curve.rounding
    gram = noise.astype(float) @ noise.T
    spread = np.sqrt(np.maximum(np.add.outer(np.diag(gram), np.diag(gram)) - 2 * gram, 0) / noise.shape[1])
    inverse = 1 / np.maximum(spread, 1)
    rivals = np.argmax((heights - heights[:, None]) * inverse, axis=1)
    each = np.eye(len(heights))
    leads = shape.curve.at(shape.points, combine=sign * (each[rivals] - each))
    beaten_by = normal_statistic(leads, shape.curve.rounding)
    kept = beaten_by <= special.ndtri(level)
    doubtful = ~kept & (beaten_by <= special.ndtri(1 - (1 - level) / len(heights)))
    for point in np.flatnonzero(doubtful):
        draws = ((noise - noise[point]) * inverse[point, :, None].astype(np.float32)).max(axis=0)
        kept[point] = np.mean(draws >= beaten_by[point]) >= 1 - level
    return kept


def summit_ranges(shape: Shape, level: float, sign: int) -> Floats:
    """That set as ranges of x, shape (ranges, 2). The summit may lie between points, so each reaches the next one."""
    kept = summit(shape, level, sign)
    if not shape.few:
        kept = np.convolve(kept, [1, 1, 1])[1:-1] > 0
    return shape.x[runs(kept)]


def runs(marked: Bools) -> Ints:
    """The first and the last position of each run of marked entries, shape (runs, 2)."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2) - np.arange(2, dtype=np.intp)
