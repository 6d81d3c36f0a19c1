"""A result's numbers along one covariate, broken where the curve jumps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.gaps import wide_gaps
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.narrative.results import Fit, Result
from lsviz.plots import theme
from lsviz.plots.theme import Trace
from lsviz.plots.window import window

_HOVER_STOPS = 120

Truth = Callable[[Floats, tuple[int, ...]], Floats]  # a derivative of the true mean at points of shape (d, n)


@dataclass(frozen=True)
class Section:
    """A result's columns along one axis, at ``points`` of shape (d, n), with a NaN at each jump.

    ``gaps`` are the wide stretches that hold no rows, and ``heaps`` the values that are fitted apart, between jumps.
    """

    axis: Axis
    x: Floats
    points: Floats
    columns: dict[str, Floats]
    level: float
    along: int = 0
    gaps: tuple[tuple[float, float], ...] = ()
    heaps: tuple[float, ...] = ()

    @property
    def in_gap(self) -> Bools:
        inside = np.zeros(len(self.x), dtype=bool)
        for start, end in self.gaps:
            inside |= (self.x > start) & (self.x < end)
        return inside

    def without(self, blank: Bools, *names: str) -> "Section":
        """With NaN at the marked points, in the named columns or else in all."""
        blanked = {name: np.where(blank, np.nan, self.columns[name]) for name in names or self.columns}
        return replace(self, columns=self.columns | blanked)

    def within(self, ends: Floats) -> "Section":
        """With NaN beyond these ends, and in the gaps."""
        return self.without((self.x < ends[0]) | (self.x > ends[1]) | self.in_gap)

    def at(self, x: Floats) -> Floats:
        """Other points on this section, shape (d, n)."""
        return points_along(x, self.along, self.points[:, 0].tolist())

    def line(self, name: str, y: Floats, colour: str, width: float = 2, dash: str = "solid", **more: Any) -> Trace:
        x = theme.positions(self.axis, self.x)
        return theme.line(name, x, y, colour, width, dash, **{"hoverinfo": "skip", **more})


def points_along(x: Floats, along: int, held: Sequence[float]) -> Floats:
    """Points of shape (d, n) that differ only in one covariate. With no others, ``held`` may be empty."""
    points = np.tile(np.array(held if len(held) else [0], dtype=float)[:, None], len(x))
    points[along] = x
    return points


def section(result: Result, along: int = 0, held: Sequence[float] = ()) -> Section:
    """With several covariates, the others are held at their entries of ``held``, and it stops where the rows do."""
    lone, ends = len(result.axes) == 1, window(result, along)
    x = result.grid[0] if lone else np.union1d(result.axis_grid(along, (50, 6)), hover_stops(result, along))
    heaps = _heaps_apart(result)
    more = [*heaps, *([] if result.reference is None else [result.reference])]
    if np.ptp(ends) < np.ptp(result.ends[along]) / 2:
        more += np.linspace(ends[0], ends[1], 100).tolist()
    x = np.union1d(x, more)
    points = points_along(x, along, held if not lone else ())
    values = result.columns_at(None if lone and not more else points)
    reached = result.supported(points)
    for at, (start, end) in heaps.items():
        reached &= (x < start) | (x >= end) | (x == at)
    values = {name: np.where(reached, column, np.nan) for name, column in values.items()}
    breaks = _breaks(result, along, points)
    columns = {name: np.insert(column, breaks, np.nan) for name, column in values.items()}
    points = np.insert(points, breaks, points[:, breaks], axis=1)
    gaps = tuple(gap for sample in result.samples for gap in wide_gaps(sample, result.ends[along]))
    return Section(result.axes[along], points[along], points, columns, result.options.level, along, gaps, tuple(heaps))


def hover_stops(result: Result, along: int = 0) -> Floats:
    """The round values of x that the hover snaps to. A slice holds them, which saves evaluating the fit twice."""
    return result.cached(("hover stops", along), lambda: result.positions(along).evenly(_HOVER_STOPS))


def _heaps_apart(result: Result) -> dict[float, tuple[float, float]]:
    """Each value that has a stretch between jumps to itself, with that stretch."""
    if not result.options.jumps:
        return {}
    x, edges = result.samples[0].x[0], [-np.inf, *sorted(result.options.jumps), np.inf]
    sides = zip(np.split(x, np.searchsorted(x, edges[1:-1])), pairwise(edges), strict=True)
    return {float(rows[0]): stretch for rows, stretch in sides if len(rows) and rows[0] == rows[-1]}


def _breaks(result: Result, along: int, points: Floats) -> list[int]:
    """The position of the first point after each jump. A covariate with few values is drawn through them."""
    if all(sample.distinct[along] <= FEW_VALUES for sample in result.samples):
        return []
    after = np.unique(np.searchsorted(points[along], result.jumps_along(along)))
    after = after[(after > 0) & (after < points.shape[1] - 1)]
    if isinstance(result, Fit) and result.tree is not None:  # most of a tree's cuts miss any one slice
        cells = result.tree.cell_of(points)
        after = after[cells[after] != cells[after - 1]]
    return after.tolist()


def true_curve(cut: Section, truth: Truth, deriv: tuple[int, ...]) -> tuple[Floats, Floats]:
    """x and the truth on a fine grid of its own. A formula has no knots to ask, so a lone huge step is its jump."""
    x = np.linspace(cut.x[0], cut.x[-1], max(400, len(cut.x)))
    y = truth(cut.at(x), deriv)
    steps = np.abs(np.diff(y))
    y[1:][steps > 50 * (np.roll(steps, 1) + np.roll(steps, -1)) + 1e-9] = np.nan
    return x, y


def runs(marked: Bools) -> list[slice]:
    """The stretches of consecutive marked entries."""
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return [slice(start, stop) for start, stop in changes.reshape(-1, 2)]


def possible(result: Result) -> tuple[float, float]:
    """The values that the curve could take if each mean lies within its rows' range of y.

    A derivative has no such range, and nor has a ratio.
    """
    if any(result.deriv) or result.is_ratio:
        return -np.inf, np.inf
    terms = zip(result.sample_weights, result.samples, strict=True)
    ends = [
        weight * (sample.centre + sample.scale * np.array([sample.y.min(), sample.y.max()])) for weight, sample in terms
    ]
    low, high = np.sort(ends).sum(axis=0).tolist()
    return (low, high) if result.reference is None else (low - high, high - low)


def curve_range(
    tables: Sequence[dict[str, Floats]],
    *others: Floats,
    band: bool = True,
    within: tuple[float, float] = (-np.inf, np.inf),
) -> list[float]:
    """A y range that holds these other values, and the fits and the usual width of their band as far as ``within``.

    A band that flares runs off the chart, and so does a fit that goes wild far from any row.
    """
    estimate, lower, upper = (
        np.concatenate([t[c].ravel() for t in tables]) for c in ("estimate", "band_lower", "band_upper")
    )
    known, widths = np.isfinite(estimate), (upper - lower)[np.isfinite(upper - lower)]
    curves = [estimate[known].clip(*within)]
    if band and known.any() and len(widths):
        reach = min(np.quantile(widths, 0.8), max(np.ptp(curves[0]), 2 * np.quantile(widths, 0.25)))
        curves += [np.fmax(lower, estimate - reach).clip(*within), np.fmin(upper, estimate + reach).clip(*within)]
    values = np.concatenate([*curves, *others])
    values = values[np.isfinite(values)]
    return theme.padded(values.min(), values.max()) if len(values) else [0, 1]
