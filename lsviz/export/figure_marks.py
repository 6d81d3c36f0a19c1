"""Drawings and maps on Matplotlib's axes."""

from typing import Any

import numpy as np
from matplotlib import colormaps, dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Scale
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.export.figure_panels import Cells
from lsviz.plots import theme
from lsviz.plots.marks import Drawing, Mark
from lsviz.plots.plane import Plane

INK = "#222222"
_POINTS_PER_PIXEL = 0.5  # a chart of about 500 pixels, printed 3.5 inches wide
_DASHES: dict[str, Any] = {"solid": "-", "dash": (0, (4, 2)), "dot": (0, (1, 1.5)), "dashdot": (0, (5, 1.5, 1, 1.5))}
# Without colour, groups are told apart by their dashes, their dots' shapes and then their shade.
_GREY_DASHES = (*_DASHES.values(), (0, (9, 2)), (0, (4, 1.2, 1, 1.2, 1, 1.2)), (0, (2, 3)))
_GREY_SHADES = ("#000000", "#666666", "#aaaaaa")
_GREY_MARKERS = ("o", "^", "s", "D")
_GREYS = {"points": "#808080", "binned": "#555555", "band": "#666666", "away": "#999999", "knots": "#808080"}
_GREYS |= {"line": "#808080", "parabola": "#555555", "plain": "#666666", "far": "#808080", "unbanded": "#999999"}
_MOST_TIMES = 5  # on an axis
_MARKERS = {"circle": "o", "diamond": "D", "triangle-left": "<", "triangle-right": ">"}
_MARKERS |= {"triangle-up": "^", "triangle-down": "v"}
_SIDES = {
    "left": ((-0.7, 0), "right", "center"),
    "right": ((0.7, 0), "left", "center"),
    "above": ((0, 0.5), "center", "bottom"),
    "below": ((0, -0.5), "center", "top"),
}


def draw_drawing(axes: Axes, drawing: Drawing, grey: bool, scale: float) -> list[tuple[int, str, Artist]]:
    """Returns the legend's entries, each with its rank. ``scale`` multiplies the sizes of lines and dots."""
    entries = []
    markers: dict[str | None, dict[str, Any]] = {}
    if drawing.log:
        axes.set_yscale("log")
        _tick_ratios(axes.yaxis, drawing.limits)
    if drawing.zero:
        axes.axhline(float(drawing.log), color=INK, linewidth=0.6 * scale, zorder=1.5)
    for order, mark in enumerate(drawing.marks):
        x, style = _along(drawing.axis, mark.x), _style(mark, grey, scale)
        if mark.upper is not None:
            axes.fill_between(x, mark.y, mark.upper, zorder=1 + order / len(drawing.marks), **style)
            handle: Artist = Patch(**style)
        else:
            axes.plot(x, mark.y, zorder=1 + order / len(drawing.marks), **style)
            dots = markers.get(mark.group, {}) if mark.group else {}
            handle = Line2D([], [], **(dots | style))
        if mark.kind == "dots" and mark.symbol == "circle" and grey:
            markers[mark.group] = style | {"markersize": 3.5 * scale}
        if mark.legend:
            entries.append((mark.rank, mark.name, handle))
    for label in drawing.labels:
        offset, across, up = _SIDES[label.side]
        point = float(_along(drawing.axis, np.array(label.x))), label.y
        place = {"textcoords": "offset fontsize", "ha": across, "va": up, "fontsize": "small"}
        axes.annotate(label.text, point, offset, color=INK if grey else label.colour, **place)  # type: ignore[arg-type]
    axes.set_xlim(*_along(drawing.axis, np.array(theme.padded(drawing.ends[0], drawing.ends[1], 0.015), dtype=float)))
    axes.set_ylim(*drawing.limits)
    _tick(axes.xaxis, drawing.axis, drawing.ends)
    if drawing.shares:
        axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    return entries


def draw_map(axes: Axes, plane: Plane, grey: bool, scale: float) -> Colorbar:
    x, y = (_along(axis, grid) for axis, grid in zip(plane.axes, plane.grids, strict=True))
    colours = ListedColormap(colormaps["gray"](np.linspace(0.2, 0.95, 256))) if grey else theme.HEIGHTS.lower()
    heights = np.ma.masked_invalid(plane.heights)
    filled: Any
    if plane.stepped:
        filled = axes.pcolormesh(
            x, y, heights, cmap=colours, vmin=plane.limits[0], vmax=plane.limits[1], rasterized=True
        )
    else:
        levels = ticker.MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(*plane.limits)
        filled = axes.contourf(x, y, heights, levels, cmap=colours)
        filled.set(edgecolor="face", linewidth=0.2)  # or PDF viewers show seams between the levels
    across, up = (_along(axis, values) for axis, values in zip(plane.axes, plane.rows, strict=True))
    dots: dict[str, Any] = {"markerfacecolor": "white", "markeredgecolor": INK, "markeredgewidth": 0.2 * scale}
    axes.plot(across, up, "o", markersize=(2 if len(up) <= 400 else 1.3) * scale, alpha=0.75, **dots)
    axes.plot(*map(_along, plane.axes, plane.edges), color="white", linewidth=0.6 * scale)
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]])
    axes.spines[:].set_visible(True)
    for ticked, axis, grid in zip((axes.xaxis, axes.yaxis), plane.axes, plane.grids, strict=True):
        _tick(ticked, axis, grid[[0, -1]])
    bar = axes.figure.colorbar(filled, ax=axes, pad=0.03, format=ticker.PercentFormatter(1) if plane.shares else None)
    bar.outline.set_linewidth(0.4)
    return bar


def draw_cells(axes: Axes, cells: Cells, labels: list[str], grey: bool, scale: float) -> None:
    """A dot and an interval for each, beside its label."""
    (mean, lower, upper), places, colour = cells.values, np.arange(len(labels)), INK if grey else theme.FIT
    axes.hlines(places, lower, upper, color=colour, linewidth=1.1 * scale)
    axes.plot(mean, places, "o", color=colour, markersize=3.5 * scale, markeredgewidth=0)
    axes.set_yticks(places, labels, fontsize="small", linespacing=1.05)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="y", color="#e6e6e6", linewidth=0.4)
    axes.set_axisbelow(True)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
    if cells.shares:
        axes.xaxis.set_major_formatter(ticker.PercentFormatter(1))


def _style(mark: Mark, grey: bool, scale: float) -> dict[str, Any]:
    colour, dash, marker, size = (
        mark.colour,
        _DASHES[mark.dash],
        _MARKERS[mark.symbol],
        mark.size * _POINTS_PER_PIXEL * scale,
    )
    if grey:
        colour = _GREYS.get(mark.layer, _GREY_SHADES[0])
    if grey and mark.group and mark.symbol == "circle":
        turn, place = divmod(mark.rank - 1, len(_GREY_DASHES))
        marker = _GREY_MARKERS[place % len(_GREY_MARKERS)]
        if mark.layer == "fit":
            colour, dash = _GREY_SHADES[turn % len(_GREY_SHADES)], _GREY_DASHES[place]
    fill = to_rgba(colour, mark.opacity)
    if mark.kind == "area":
        return {"facecolor": fill, "edgecolor": to_rgba(colour, theme.EDGE_OPACITY), "linewidth": 0.7 * size}
    if mark.kind == "line":
        return {"color": fill, "linewidth": size, "linestyle": dash, "solid_capstyle": "butt"}
    hollow = marker in _GREY_MARKERS[1::2] and mark.symbol == "circle"
    return {
        "linestyle": "",
        "marker": marker,
        "markersize": size * 0.9,
        "markerfacecolor": "white" if hollow else fill,
        "markeredgecolor": fill,
        "markeredgewidth": 0.5 * scale if hollow else 0,
    }


def _along(axis: Axis, values: Floats) -> Floats:
    """Matplotlib counts dates in days too, from an epoch that its user may have changed."""
    return values + dates.date2num(np.datetime64("1970-01-01")) if axis.kind == "date" else values


def _tick_ratios(scale: Scale, limits: list[float]) -> None:
    """Plain numbers on a logarithmic axis: 0.5, 1, 2, 5, or evenly spaced ones where the range is short."""
    decades = np.log10(limits[1] / limits[0])
    spaced = ticker.LogLocator(subs=(1,) if decades > 2.5 else (1, 2, 5))
    scale.set_major_locator(spaced if decades > 0.9 else ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    scale.set_major_formatter(lambda ratio, _: f"{ratio:,.10f}".rstrip("0").rstrip("."))
    scale.set_minor_locator(ticker.NullLocator())


def _tick(scale: Scale, axis: Axis, ends: Floats) -> None:
    if axis.kind == "date":
        locator = dates.AutoDateLocator(axis.timezone, minticks=3, maxticks=7)
        scale.set_major_locator(locator)
        scale.set_major_formatter(dates.ConciseDateFormatter(locator, axis.timezone))
    elif times := axis.ticks(*ends):
        step = -(-len(times[0]) // _MOST_TIMES)
        scale.set_ticks(times[0][::step], times[1][::step])
    elif axis.kind == "duration":
        scale.set_major_formatter(ticker.EngFormatter("s"))
    else:
        whole = not np.any(ends % 1) and ends[1] - ends[0] >= 3
        most: Any = 5 if np.abs(ends).max() >= 10_000 else "auto"  # long labels would touch
        scale.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole))
