"""A result's numbers along one covariate, broken where the curve jumps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inference.grid import axis_grid, jumps_along
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.engine.results.result import Result
from lsviz.plots import theme
from lsviz.plots.theme import Trace

Truth = Callable[[Floats, tuple[int, ...]], Floats]  # a derivative of the true mean at points of shape (d, n)


@dataclass(frozen=True)
class Section:
    """A result's columns along one axis, at ``points`` of shape (d, n), with a NaN at each jump."""

    axis: Axis
    x: Floats
    points: Floats
    columns: dict[str, Floats]
    level: float
    along: int = 0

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
    """With several covariates, the others are held at their entries of ``held``."""
    curve = result.curve
    if len(result.axes) == 1:
        points, estimates = curve.grid, curve.on_grid
    else:
        points = points_along(axis_grid(curve.models, along, result.ends[along], (100, 6)), along, held)
        estimates = curve.at(points)
    breaks = _breaks(result, along, points[along])
    columns = {name: np.insert(values, breaks, np.nan) for name, values in result.columns(estimates).items()}
    points = np.insert(points, breaks, points[:, breaks], axis=1)
    return Section(result.axes[along], points[along], points, columns, result.options.level, along)


def _breaks(result: Result, along: int, x: Floats) -> list[int]:
    """The position of the first point after each jump. A covariate with few values is drawn through them."""
    if all(sample.distinct[along] <= FEW_VALUES for sample in result.samples):
        return []
    knots = [m.partition.axes[along].knots for m in result.curve.models if jumps_along(m, along)]
    after = np.unique(np.searchsorted(x, np.concatenate([[], *knots])))
    return after[(after > 0) & (after < len(x) - 1)].tolist()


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


def curve_range(tables: Sequence[dict[str, Floats]], *others: Floats, band: bool = True) -> list[float]:
    """A y range that holds the fits, these other values and the usual width of the band, but not a band that flares.

    However wide the band, the rest keeps a fair share of the height, unless it is flat.
    """
    estimate, lower, upper = (
        np.concatenate([t[c].ravel() for t in tables]) for c in ("estimate", "band_lower", "band_upper")
    )
    values = np.concatenate([estimate, *others])
    values = values[np.isfinite(values)]
    if not len(values):
        return [0, 1]
    low, high, widths = values.min(), values.max(), (upper - lower)[np.isfinite(upper - lower)]
    if band and len(widths):
        reach = min(np.quantile(widths, 0.8), max(high - low, 2 * np.quantile(widths, 0.25)))
        low = min(low, np.nanmin(np.fmax(lower, estimate - reach)))
        high = max(high, np.nanmax(np.fmin(upper, estimate + reach)))
    return theme.padded(low, high)
