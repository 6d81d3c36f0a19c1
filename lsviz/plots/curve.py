"""A result along one covariate: the fit, its corrected centre, the pointwise intervals and the uniform band."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inference.grid import axis_grid
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.describe import describe_target
from lsviz.engine.results.result import Fit, Result
from lsviz.plots import theme
from lsviz.plots.data import data_layer
from lsviz.plots.theme import Figure, Trace, line, literal, positions, tint

Truth = Callable[[Floats, tuple[int, ...]], Floats]  # a derivative of the true mean at points of shape (d, n)


@dataclass(frozen=True)
class Section:
    """A result's columns along one axis, at ``points`` of shape (d, n), with a NaN at each jump."""

    axis: Axis
    x: Floats
    points: Floats
    columns: dict[str, Floats]
    level: float

    def line(self, name: str, y: Floats, colour: str, width: float = 2, dash: str = "solid", **more: Any) -> Trace:
        return line(name, positions(self.axis, self.x), y, colour, width, dash, **{"hoverinfo": "skip", **more})

    def area(self, name: str, low: Floats, high: Floats, colour: str, **more: Any) -> Trace:
        return area(name, self.axis, self.x, low, high, colour, **more)


def section(result: Result, along: int = 0, held: Sequence[float] = ()) -> Section:
    """With several covariates, the others are held at their entries of ``held``."""
    curve = result.curve
    if len(result.axes) == 1:
        points, estimates = curve.grid, curve.on_grid
    else:
        x = axis_grid(curve.models, along, curve.ends[along], (100, 6))
        points = np.tile(np.array(held, dtype=float)[:, None], len(x))
        points[along] = x
        estimates = curve.at(points)
    x = points[along]
    steps = np.diff(x)
    jumps = 1 + np.flatnonzero(steps < 1e-4 * np.maximum(np.roll(steps, 1), np.roll(steps, -1)))
    columns = {name: np.insert(values, jumps, np.nan) for name, values in result.columns(estimates).items()}
    points = np.insert(points, jumps, points[:, jumps], axis=1)
    return Section(result.axes[along], points[along], points, columns, result.options.level)


def runs(marked: Bools) -> list[slice]:
    """The stretches of consecutive marked entries."""
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return [slice(start, stop) for start, stop in changes.reshape(-1, 2)]


def area(name: str, along: Axis, x: Floats, low: Floats, high: Floats, colour: str, **more: Any) -> Trace:
    """The region between two curves, as one closed outline for each stretch where both are known."""
    parts = runs(np.isfinite(low) & np.isfinite(high))
    outline_x = np.concatenate([[], *(np.r_[x[part], x[part][::-1], np.nan] for part in parts)])
    outline_y = np.concatenate([[], *(np.r_[high[part], low[part][::-1], np.nan] for part in parts)])
    fill = {"fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
    return line(name, positions(along, outline_x), outline_y, colour, 0, **fill, **more)


def band_traces(cut: Section, corrects: bool, name: str = "Fit") -> list[Trace]:
    """The band, the intervals, their centre and the fit, which carries the hover."""
    values, percent = cut.columns, f"{100 * cut.level:g}%"
    band, interval = tint(theme.FIT, theme.BAND_OPACITY), tint(theme.FIT, theme.INTERVAL_OPACITY)
    centre = cut.line("Bias-corrected", values["corrected"], theme.CORRECTED, 2, "dot", legendrank=3)
    shown = ("corrected", "ci_lower", "ci_upper", "band_lower", "band_upper")
    digits = _digits(values["estimate"], values["robust_se"])
    number = [f"%{{customdata[{i}]:.{digits}~g}}" for i in range(len(shown))]
    hover = (
        f"{literal(cut.axis.name)}: %{{x}}<br><b>{name}: %{{y:.{digits}~g}}</b><br>"
        + (f"Bias-corrected: {number[0]}<br>" if corrects else "")
        + f"Interval: {number[1]} to {number[2]}<br>Band: {number[3]} to {number[4]}<extra></extra>"
    )
    numbers = np.column_stack([values[column] for column in shown])
    return [
        cut.area(f"{percent} band", values["band_lower"], values["band_upper"], band, legendrank=5),
        cut.area("Pointwise", values["ci_lower"], values["ci_upper"], interval, legendrank=4),
        *([centre] if corrects else []),
        cut.line(
            name,
            values["estimate"],
            theme.FIT,
            3,
            hoverinfo=None,
            hovertemplate=hover,
            customdata=numbers,
            legendrank=2,
        ),
    ]


def truth_trace(cut: Section, truth: Truth, deriv: tuple[int, ...], **more: Any) -> Trace:
    """The true curve on a fine grid of its own, broken where it jumps."""
    points = np.tile(cut.points[:, :1], max(400, len(cut.x)))
    along = int(np.argmax(np.ptp(cut.points, axis=1)))
    points[along] = np.linspace(cut.x[0], cut.x[-1], points.shape[1])
    y = truth(points, deriv)
    steps = np.abs(np.diff(y))
    y[1:][steps > 50 * (np.roll(steps, 1) + np.roll(steps, -1)) + 1e-9] = np.nan
    return line("Truth", points[along], y, theme.TRUTH, 2, "dash", **{"hoverinfo": "skip", "legendrank": 6, **more})


def knot_trace(along: Axis, knots: Floats, limits: list[float]) -> Trace:
    """Lines across the chart, or short ticks when so many lines would hide it."""
    low, high = limits
    top = high if len(knots) <= 30 else low + 0.03 * (high - low)
    x, y = np.repeat(knots, 3), np.tile([low, top, np.nan], len(knots))
    return line("Knots", positions(along, x), y, tint(theme.QUIET, 0.4), 1, hoverinfo="skip", legendrank=7)


def curve_range(tables: Sequence[dict[str, Floats]], *others: Floats) -> list[float]:
    """A y range that holds the fit and the usual width of its band, but not a band that flares."""
    estimate, lower, upper = (
        np.concatenate([t[c].ravel() for t in tables]) for c in ("estimate", "band_lower", "band_upper")
    )
    widths = (upper - lower)[np.isfinite(upper)]
    reach = float(np.quantile(widths, 0.8)) if len(widths) else 0.0
    values = np.concatenate([np.fmax(lower, estimate - reach), np.fmin(upper, estimate + reach), estimate, *others])
    values = values[np.isfinite(values)]
    return theme.padded(values.min(), values.max()) if len(values) else [0, 1]


def target_title(result: Result) -> str:
    return literal(describe_target(result.curve.models[0].problem))


def curve_figure(fit: Fit, truth: Truth | None = None, data: Sample | None = None, knots: bool = True) -> Figure:
    """The main chart for one covariate. ``data`` replaces the fit's own rows as the dots."""
    cut, problem = section(fit), fit.model.problem
    traces = band_traces(cut, problem.corrects)
    if truth:
        traces.insert(-1, truth_trace(cut, truth, problem.deriv))
    if any(problem.deriv):
        limits = curve_range([cut.columns], *([np.nanquantile(traces[-2]["y"], [0.02, 0.98])] if truth else []))
    else:
        layer, limits = data_layer(data or fit.sample)
        traces.insert(0, layer)
    if knots and (inner := fit.model.partition.axes[0].knots).size:
        traces.insert(0, knot_trace(cut.axis, inner, limits))
    return along_figure(traces, cut.axis, problem.ends[0], target_title(fit), limits)


def along_figure(
    traces: list[Trace], along: Axis, ends: Floats, title: str, limits: list[float], **more: Any
) -> Figure:
    """Traces against one covariate."""
    spike: dict[str, Any] = {
        "showspikes": True,
        "spikemode": "across",
        "spikethickness": 1,
        "spikecolor": theme.QUIET,
        "spikedash": "dot",
    }
    axes = {"xaxis": theme.data_axis(along, ends, **spike), "yaxis": theme.axis(title, range=limits)}
    return theme.figure(traces, **{**axes, "hovermode": "x", **more})


def _digits(values: Floats, se: Floats) -> int:
    """Enough significant digits to show the uncertainty."""
    known = np.isfinite(values) & (se > 0)
    ratio = np.abs(values[known]).max() / np.median(se[known]) if known.any() else 1
    return int(np.clip(np.log10(max(ratio, 1)) + 3, 4, 14))
