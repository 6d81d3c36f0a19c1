"""Where a curve rises, falls and peaks, and by how much."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.inference.round_positions import Positions
from lsviz.engine.inference.shape import Scan, Shape
from lsviz.engine.inference.small_sample import normal_statistic
from lsviz.engine.inference.windows import window_weights

_GENTLE = 0.25  # of a stretch's average slope: an end that is gentler than this is left off
_SLIVER = 1 / 16  # of the shape's points: a stretch no longer than this is named only if it is sharp
_SHARP = 1 / 3  # of the curve's range
_SLIGHT = 0.1  # of the main change: a smaller one is not named
_BARELY = 0.1  # of a lesser change: with a limit nearer to zero than this, it is not named
_NEARLY = 0.6  # a stretch keeps its own ends while the change between them is sure to this share of the surest inside
_VAGUE = 2 / 3  # of the range: a wider set says too little about a summit


class Stretch(NamedTuple):
    """The curve rises (1) or falls (-1) on average between these two of the shape's points."""

    first: int
    last: int
    sign: int


class Change(NamedTuple):
    """The corrected curve at ``end`` less that at ``start``, with limits that hold although those were picked from it.

    Where the ends are too noisy for that it is a ``trend``: the change of the curve's least squares line between them.
    Any other covariates are ``held`` at these values, or averaged over if there are none.
    """

    start: float
    end: float
    size: float
    lower: float
    upper: float
    trend: bool = False
    held: tuple[float, ...] = ()


class Summit(NamedTuple):
    """The best guess at where a curve is highest or lowest, and the ends of a confidence set for that."""

    guess: float
    low: float
    high: float


def course(shape: Shape, level: float) -> list[Change]:
    """The rises and falls that are worth naming, in turn, each with its size. For one covariate."""
    parts = stretches(shape, level)
    sizes = [abs(shape.estimate[part.last] - shape.estimate[part.first]) for part in parts]
    long = [shape.few or part.last - part.first > _SLIVER * (len(shape.x) - 1) for part in parts]
    least = [_SLIGHT * max(sizes) if wide else _SHARP * np.ptp(shape.estimate) for wide in long]
    named = [part for part, size, bar in zip(parts, sizes, least, strict=True) if size >= bar]
    sizer, sides = _Sizer(shape, level), shape.sides(shape.x)
    alike = [list(run) for _, run in groupby(named, lambda p: (p.sign, sides[p.first]))]
    changes = [sizer.within(run[0]._replace(last=run[-1].last)) for run in alike]
    main = max(changes, key=lambda change: abs(change.size), default=None)
    return [
        each for each in changes if each is main or min(abs(each.lower), abs(each.upper)) > _BARELY * abs(each.size)
    ]


def room_for_change(shape: Shape, level: float) -> Change | None:
    """The change between about the outer deciles of x, with limits of the same kind as any other change's."""
    scan = shape.changes
    inside = np.flatnonzero(scan.windows[:, 1] < len(shape.x))
    if not len(inside):
        return None
    deciles = shape.x[[0, -1]] if shape.few else Positions(shape.curve, 0).quantiles(np.array([0.1, 0.9]))
    best = inside[np.argmin(np.abs(shape.x[scan.windows[inside]] - deciles).sum(axis=1))]
    lower, upper = scan.limits(level)
    values = (*shape.x[scan.windows[best]], scan.estimates.corrected[best], lower[best], upper[best])
    return Change._make([*map(float, values), False, ()])


def main_change(shape: Shape, level: float) -> Change | None:
    """The surest large change along one of several covariates, in a direction that the slopes put beyond doubt."""
    signs = set(shape.signs(shape.slopes, level).tolist()) - {0}
    if not signs:
        return None
    sizer = _Sizer(shape, level)
    found = [sizer.within(Stretch(0, len(shape.x) - 1, sign)) for sign in sorted(signs)]
    return max(found, key=lambda change: (not change.trend, min(abs(change.lower), abs(change.upper))))


class _Sizer:
    """Gives a stretch its size."""

    def __init__(self, shape: Shape, level: float) -> None:
        self.shape, self.level = shape, level
        self._limits: dict[bool, tuple[Floats, Floats]] = {}

    def within(self, part: Stretch) -> Change:
        """Between the stretch's own ends, or between surer points inside it, or along a line if that is far surer."""
        change = self._best(self.shape.changes, part, False)
        if change and change.upper - change.lower < abs(change.size):
            return change
        trend = self._best(self.shape.slopes, part, True)
        assert trend, "a stretch is a window whose slope is beyond doubt"
        return change if change and change.upper - change.lower < 2 * (trend.upper - trend.lower) else trend

    def _best(self, scan: Scan, part: Stretch, trend: bool) -> Change | None:
        """A change is judged by its size less the width of its limits, so a well determined one is preferred."""
        x, (first, last) = self.shape.x, scan.windows.T
        usable = (self.shape.signs(scan, self.level) == part.sign) & (first >= part.first) & (last <= part.last)
        if not usable.any():
            return None
        if trend not in self._limits:
            self._limits[trend] = scan.limits(self.level)
        scale = np.ones(len(usable))
        if trend:
            windows = scan.windows[usable]
            scale[usable] = np.diff(x[windows])[:, 0] / (window_weights(x, windows, 1) @ (x - x[0]))
        plain, size, lower, upper = (
            scale * values for values in (scan.estimates.estimate, scan.estimates.corrected, *self._limits[trend])
        )
        sure = np.where(usable, np.minimum(part.sign * plain, part.sign * size) - (upper - lower), -np.inf)
        good = usable & (sure >= sure.max() - (1 - _NEARLY) * abs(sure.max()))
        own = good & (first == part.first) & (last == part.last) & (len(self.shape.lines) == 0)
        averaged = good & (scan.lines < 0)
        best = np.argmax(np.where(own if own.any() else averaged if averaged.any() else good, sure, -np.inf))
        held = self.shape.lines[:, scan.lines[best]] if scan.lines[best] >= 0 else np.zeros(0)
        values = (x[first[best]], x[last[best]], size[best], lower[best], upper[best])
        return Change._make([*map(float, values), trend, tuple(held.tolist())])


def stretches(shape: Shape, level: float) -> list[Stretch]:
    """A few windows that tell the curve's course, in order and without overlap.

    All windows whose sign is beyond doubt hold together, so any choice among them does. This one takes the largest
    change first, among those that don't reach across a stretch in the other direction.
    """
    signs = shape.signs(shape.slopes, level)
    (first, last), signs = shape.slopes.windows[signs != 0].T, signs[signs != 0]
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
    return sorted(chosen)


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
    x, kept = shape.x, summit(shape, level, sign)
    if shape.wraps and sign < 0:  # the trough lies at both ends, so start from the peak
        top = max(int(np.argmax(shape.estimate)), 1)
        x, kept = np.r_[x[top:], x[1 : top + 1] + shape.period], np.r_[kept[top:], kept[1 : top + 1]]
    if not shape.few:
        kept = np.convolve(kept, [1, 1, 1])[1:-1] > 0
    return x[runs(kept)]


def located_summit(shape: Shape, level: float, sign: int) -> Summit | None:
    """The summit with its set as one range. None if the set is scattered, or too wide to say much."""
    ranges = summit_ranges(shape, level, sign)
    low, high = (ranges[0, 0], ranges[-1, 1]) if len(ranges) else shape.x[[0, -1]]
    if high - low > _VAGUE * np.ptp(shape.x) or np.diff(ranges).sum() < _VAGUE * (high - low):
        return None
    x = shape.curve.grid[0]
    shift = shape.period * np.ceil((low - x) / shape.period) if shape.period else np.zeros(len(x))
    inside = (x + shift >= low) & (x + shift <= high) & np.isfinite(shape.curve.on_grid.estimate)
    best = np.argmax(np.where(inside, sign * shape.curve.on_grid.estimate, -np.inf))
    guess = Positions(shape.curve, 0).near(x[best]) + shift[best]
    return Summit(float(np.clip(guess, low, high)), float(low), float(high))


def runs(marked: Bools) -> Ints:
    """The first and the last position of each run of marked entries, shape (runs, 2)."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2) - np.arange(2, dtype=np.intp)
