"""Tests of a curve's shape: the largest t-statistic of its slope or curvature over windows, against the draws."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary, proxy

import numpy as np
from scipy import special

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.grid import mesh
from lsviz.engine.inference.round_positions import Positions
from lsviz.engine.inference.small_sample import Estimates, limits, normal_statistic
from lsviz.engine.inference.windows import end_weights, every_window, handicaps, ladder, round_a_cycle, window_weights
from lsviz.engine.inputs.extent import usual_range
from lsviz.engine.inputs.reach import among_rows
from lsviz.engine.lazy import cached_property

# Each null hypothesis is rejected by a large slope (1) or curvature (2): a positive, a negative, or either (0).
HYPOTHESES = {
    "flat": (1, 0),
    "linear": (2, 0),
    "increasing": (1, -1),
    "decreasing": (1, 1),
    "convex": (2, -1),
    "concave": (2, 1),
}
_STEPS = 32  # between the points along a single covariate, or a multiple of this where there are many knots
_MOST_STEPS = 256
_LINES = {2: (0.1, 0.3, 0.5, 0.7, 0.9), 3: (0.2, 0.5, 0.8)}  # the quantiles at which the other covariates are held
_VALUES = 250_000  # held at a time


@dataclass(frozen=True)
class Scan:
    """The t-statistics of some windows on the normal scale, and their extremes in each draw, after the handicaps.

    Each window lies on one of the shape's ``lines``, or on their average, which is numbered -1.
    """

    windows: Ints
    lines: Ints
    estimates: Estimates
    statistics: Floats
    handicaps: Floats
    greatest: Floats
    least: Floats

    def test(self, sign: int) -> tuple[float, float]:
        """The largest statistic with this sign (0 for either) and its p-value. NaN if the fit has no such freedom."""
        if not len(self.statistics):
            return np.nan, np.nan
        largest = self._scores(sign).max()
        return float(largest), float(self._p_values(np.array([largest]), sign)[0])

    def signs(self, level: float) -> Ints:
        """Each window's sign where it is beyond doubt, else 0. These hold all together."""
        return np.sign(self.statistics).astype(np.intp) * (self._p_values(self._scores(0), 0) < 1 - level)

    def limits(self, level: float) -> tuple[Floats, Floats]:
        """Confidence limits for each window's combination. These hold all together, so for any that is picked."""
        draws = np.sort(np.maximum(self.greatest, -self.least))
        quantile = draws[min(int(np.floor(level * (len(draws) + 1))), len(draws) - 1)]
        alone, bonferroni = (-special.ndtri((1 - level) / 2 / tests) for tests in (1, len(self.statistics)))
        normal = np.clip(quantile + self.handicaps.min(), alone, bonferroni) + self.handicaps - self.handicaps.min()
        lower, upper = np.empty((2, len(normal)))
        for multiplier in np.unique(normal):
            same = normal == multiplier
            lower[same], upper[same] = limits(Estimates(*(part[same] for part in self.estimates)), float(multiplier))
        return lower, upper

    @property
    def clearest(self) -> Ints:
        """The window that speaks most against zero."""
        return self.windows[np.argmax(self._scores(0))]

    def _scores(self, sign: int) -> Floats:
        return (sign * self.statistics if sign else np.abs(self.statistics)) - self.handicaps

    def _p_values(self, scores: Floats, sign: int) -> Floats:
        """The share of draws that go as far, kept between one window's own p-value and Bonferroni's."""
        draws = np.sort({1: self.greatest, -1: -self.least, 0: np.maximum(self.greatest, -self.least)}[sign])
        share = (1 + len(draws) - np.searchsorted(draws, scores)) / (1 + len(draws))
        alone = np.minimum(special.ndtr(-scores - self.handicaps.min(initial=np.inf)) * (1 if sign else 2), 1)
        return np.clip(share, alone, alone * len(self.statistics))


class Shape:
    """A curve along one covariate, at the points ``x``.

    With several covariates it is followed on a few lines, each holding the others fixed, and on their average.
    ``lines`` has the others' values, shape (d - 1, lines). Round a single cycle, ``x`` runs from the curve's lowest
    point to the same point one ``period`` later. The windows go all the way round, so that this choice plays no part.
    """

    def __init__(self, curve: Curve, along: int) -> None:
        self.curve, self.along = curve, along
        d = len(curve.ends)
        cells = max(model.partition.shape[along] for model in curve.models)
        steps = min(_STEPS * -(-2 * cells // _STEPS), _MOST_STEPS) if d == 1 else int(np.clip(2 * cells, 6, 16))
        positions = Positions(curve, along)
        self.axis, self.few, self.x = positions.axis, positions.few, positions.with_the_rows(steps + 1)
        self.period = curve.models[0].problem.domain.periods[along] or 0.0
        self.jumps = np.array(curve.models[0].partition.axes[along].jumps)
        self.wraps = bool(self.period) and d == 1
        if self.wraps:
            self.x = self._from_the_lowest(self.x)
        others = [np.unique(Positions(curve, i).quantiles(np.array(_LINES[d]))) for i in range(d) if i != along]
        self.lines = mesh(others) if others else np.zeros((0, 1))
        lines = mesh([*others, self.x])
        points = np.insert(lines[:-1], along, lines[-1], axis=0)
        at_points = curve.at(points)
        known = np.isfinite(at_points.corrected)
        self._known, self.points = known.reshape(-1, len(self.x)), points[:, known]
        self.estimate, self.corrected = at_points.estimate[known], at_points.corrected[known]
        self._exact = bool(np.all(at_points.robust_se[known] <= curve.rounding))
        if d == 1:
            self.x, self._known = self.points[0], self._known[:, self._known[0]]

    def _from_the_lowest(self, x: Floats) -> Floats:
        start = self.curve.ends[0, 0]
        if not self.few and x[0] - start < (x[1] - x[0]) / 2:
            x = np.r_[start, x[1:]]
        x = x[x < x[0] + self.period]
        first = int(np.argmin(np.nan_to_num(self.curve.at(x[None]).estimate, nan=np.inf)))
        return np.r_[x[first:], x[: first + 1] + self.period]

    def sides(self, x: Floats) -> Ints:
        """How many declared jumps lie at or before each of these positions."""
        return np.searchsorted(np.r_[self.jumps, self.jumps + self.period] if self.period else self.jumps, x, "right")

    def signs(self, scan: Scan, level: float) -> Ints:
        """``scan.signs`` for the windows that a sentence can name: those within ``x`` that cross no declared jump.

        Those that reach a few far rows, or leave the rows, count only if no other is beyond doubt.
        """
        start, end = self.x[np.minimum(scan.windows, len(self.x) - 1)].T
        signs = scan.signs(level) * ((scan.windows[:, 1] < len(self.x)) & (self.sides(start) == self.sides(end)))
        low, high = usual_range(self.curve.models[0].problem.sample, self.along)
        near = signs * ((start >= low) & (end <= high) & self._among_the_rows(scan))
        return near if near.any() and not self.period else signs

    def _among_the_rows(self, scan: Scan) -> Bools:
        """Which windows start and end near rows: on their own line, or on every line that they average."""
        if len(self.points) == 1:
            return np.ones(len(scan.windows), dtype=bool)
        near = self._known.copy()
        near[near] = np.logical_and.reduce([among_rows(m.problem.sample, self.points) for m in self.curve.models])
        first, last = scan.windows.T
        ends, known = (mask[:, first] & mask[:, last] for mask in (near, self._known))
        return np.where(scan.lines < 0, (ends == known).all(axis=0), ends[scan.lines, np.arange(len(scan.lines))])

    def test(self, hypothesis: str) -> tuple[float, float]:
        """The statistic and the p-value of one of ``HYPOTHESES``. Round a cycle the others all mean flat."""
        if self.period and hypothesis != "flat":
            return np.nan, np.nan
        degree, sign = HYPOTHESES[hypothesis]
        return (self.slopes if degree == 1 else self.curvatures).test(sign)

    @cached_property
    def slopes(self) -> Scan:
        return self._scan(self._windows, window_weights(self._reach, self._windows, 1))

    @cached_property
    def changes(self) -> Scan:
        """The curve at each window's end less the curve at its start."""
        return self._scan(self._windows, end_weights(len(self._reach), self._windows))

    @cached_property
    def _reach(self) -> Floats:
        """The positions of all the windows' points."""
        return np.r_[self.x, self.x[1:] + self.period] if self.wraps else self.x

    @cached_property
    def _windows(self) -> Ints:
        if self.wraps:
            return round_a_cycle(len(self.x), _STEPS + 1)
        return every_window(len(self.x), _STEPS + 1) if len(self.points) == 1 else ladder(len(self.x), 1)

    @cached_property
    def curvatures(self) -> Scan:
        windows = ladder(len(self.x), 2)
        return self._scan(windows, window_weights(self.x, windows, 2))

    @cached_property
    def noise(self) -> Floats:
        """The band's draws at ``points``, in units of the curve's rounding error, which suit single precision."""
        return (self.curve.noise_at(self.points) / self.curve.rounding).astype(np.float32)

    def _scan(self, windows: Ints, weights: Floats) -> Scan:
        weights, second_turn = np.hsplit(weights, [len(self.x)])
        weights[:, 1 : 1 + second_turn.shape[1]] += second_turn
        windows, lines, combine = _on_lines(windows, weights, self._known)
        if not len(windows):
            return Scan(windows, lines, self.curve.at(self.points[:, :0]), *np.zeros((4, 0)))
        estimates = self.curve.at(self.points, combine=combine)
        observed, se = normal_statistic(estimates, self.curve.rounding), estimates.robust_se / self.curve.rounding
        scales = np.divide(1, se, out=np.zeros_like(se), where=se > 1)
        free = (se > 1) | (observed != 0) | self._exact
        loadings, noise = (combine * scales[:, None])[free].astype(np.float32), self.noise
        handicap = handicaps(windows[free], len(self.x))
        greatest, least = np.full(noise.shape[1], -np.inf), np.full(noise.shape[1], np.inf)
        step = max(1, _VALUES // noise.shape[1])
        for first in range(0, len(loadings), step):
            part = slice(first, first + step)
            draws, off = loadings[part] @ noise, handicap[part, None].astype(np.float32)
            greatest = np.maximum(greatest, (draws - off).max(axis=0))
            least = np.minimum(least, (draws + off).min(axis=0))
        kept = Estimates(*(part[free] for part in estimates))
        return Scan(windows[free], lines[free], kept, observed[free], handicap, greatest, least)


_shapes: WeakKeyDictionary[Curve, dict[int, Shape]] = WeakKeyDictionary()


def shape_of(curve: Curve, along: int = 0) -> Shape:
    """Worked out once for each curve, and kept as long as the curve is.

    A shape refers to its curve, so in the curve's own cache it would keep the rows alive until the next collection.
    """
    known = _shapes.setdefault(curve, {})
    if along not in known:
        known[along] = Shape(proxy(curve), along)
    return known[along]


def _on_lines(windows: Ints, weights: Floats, known: Bools) -> tuple[Ints, Ints, Floats]:
    """Each window on every line where the curve is known throughout it, and averaged over those lines.

    ``known`` has shape (lines, points on a line), and the combinations have a column for each known point.
    """
    usable = (weights != 0) @ ~known.T == 0
    window, line = np.nonzero(usable)
    shared = np.flatnonzero(usable.sum(axis=1) > 1)
    shares = np.vstack([np.eye(len(known))[line], usable[shared] / usable[shared].sum(axis=1, keepdims=True)])
    rows = np.r_[window, shared]
    combine = (shares[:, :, None] * weights[rows, None, :]).reshape(len(rows), known.size)
    return windows[rows], np.r_[line, np.full(len(shared), -1)], combine[:, known.ravel()]
