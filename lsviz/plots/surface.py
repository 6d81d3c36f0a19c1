"""A result over two or three covariates: a contour map, and a surface with its band."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.inference.grid import mesh
from lsviz.engine.inputs.sample import Sample
from lsviz.narrative.results import Result
from lsviz.plots import theme
from lsviz.plots.data import thinned
from lsviz.plots.plane import Pair, Plane, height_range, is_wild, plane, plane_drawing
from lsviz.plots.section import (
    Truth,
    curve_range,
    possible,
)
from lsviz.plots.theme import Figure, Trace, literal, positions, tint
from lsviz.plots.titles import y_title
from lsviz.plots.window import window

_ROW_COLOUR = "#c3cad4"  # seen on every height, and on the blank


def middle(result: Result) -> list[float]:
    """The row nearest to the covariates' medians: a central point that has data."""
    sample = result.samples[0]
    rows = sample.x[:, thinned(sample.n)]
    spans = np.diff(sample.bounds)
    nearest = np.argmin((((rows - np.median(rows, axis=1, keepdims=True)) / spans) ** 2).sum(axis=0))
    return np.clip(rows[:, nearest], *result.ends.T).tolist()


def opening_point(result: Result, truth: Truth | None = None) -> list[float]:
    """Where to hold the covariates at first: the middle, or where the truth is known, a point with no flat slice."""
    centre = middle(result)
    if truth is None or len(centre) == 1:
        return centre
    low, span = result.ends[:, :1], np.diff(result.ends)
    inner = mesh([np.array([0.5, 0.8, 0.2, 0.65, 0.35])] * len(centre))
    candidates = np.column_stack([centre, low + span * inner])
    relief = []
    for axis, (first, last) in enumerate(result.ends):
        points = np.repeat(candidates[:, :, None], 21, axis=2)
        points[axis] = np.linspace(first, last, 21)
        relief.append(np.ptp(truth(points, result.deriv), axis=1))
    flattest = np.nan_to_num(np.min(relief, axis=0))
    return candidates[:, np.argmax(flattest >= 0.9 * flattest.max())].tolist()


def map_figure(
    result: Result,
    pair: Pair,
    held: Sequence[float],
    data: Sample | None = None,
    knots: bool = True,
    rows: bool = True,
    whole: bool = True,
) -> Figure:
    """The estimate over two covariates, with the partition and the rows. Others are held at their entries of ``held``.

    Unless it shows the ``whole`` range, it leaves out a few far rows.
    """
    layers = [name for name, wanted in (("knots", knots), ("points", rows), ("far", whole)) if wanted]
    drawn = plane_drawing(result, pair, held, layers, data)
    first, second = drawn.axes
    traces = [_height_trace(drawn)]
    if drawn.rows.size:
        across, up = positions(first, drawn.rows[0]), positions(second, drawn.rows[1])
        opacity, size = (0.85, 4) if len(up) <= 400 else (0.55, 3)
        traces.append(theme.dots("Data", across, up, tint(_ROW_COLOUR, opacity), size, hoverinfo="skip"))
    if drawn.edges.size:
        across, up = positions(first, drawn.edges[0]), positions(second, drawn.edges[1])
        traces.append(theme.line("Knots", across, up, "rgba(205,212,222,0.85)", 1.2, hoverinfo="skip"))
    figure = plane_figure(traces, result, pair, whole)
    figure["layout"]["meta"] = {"captions": list(drawn.captions)}
    return figure


def plane_figure(traces: list[Trace], result: Result, pair: Pair, whole: bool = True) -> Figure:
    """Traces over two covariates."""
    xaxis, yaxis = (theme.data_axis(result.axes[i], window(result, i, whole), 0) for i in pair)
    return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False, margin=theme.MARGIN | {"t": 10})


def _height_trace(drawn: Plane) -> Trace:
    (first, second), (low, high) = drawn.axes, drawn.limits
    contours = {"type": "contour", "ncontours": 18, "line": {"width": 0.5, "color": "rgba(255,255,255,0.3)"}}
    bar = {"title": {"text": literal(drawn.title), "side": "right"}, "thickness": 12, "outlinewidth": 0}
    bar |= {"exponentformat": "power", "minexponent": 6}
    trace = {
        **({"type": "heatmap"} if drawn.stepped else contours),
        "name": "Fit",
        "x": positions(first, drawn.grids[0]),
        "y": positions(second, drawn.grids[1]),
        "z": drawn.heights.astype(np.float32 if high - low > 1e-2 * max(abs(low), abs(high)) else float, order="C"),
        **{"colorscale": theme.HEIGHTS, "zmin": low, "zmax": high},
        "colorbar": bar | ({"tickformat": "~%"} if drawn.shares else {}),
        "hoverongaps": False,
    }
    where = f"{literal(first.name)}: %{{x}}<br>{literal(second.name)}: %{{y}}"
    if "duration" in (first.kind, second.kind):
        across, up = (
            [f"{literal(a.name)}: {a.show(v)}" for v in g] for a, g in zip(drawn.axes, drawn.grids, strict=True)
        )
        where, trace["text"] = "%{text}", [[f"{x}<br>{y}" for x in across] for y in up]
    return trace | {
        "hovertemplate": f"{where}<br><b>Fit: %{{z:{'.1%' if drawn.shares else '.5~g'}}}</b><extra></extra>"
    }


def surface_figure(result: Result, pair: Pair, held: Sequence[float], whole: bool = True) -> Figure:
    """The estimate as a surface between the two sheets of its band, as far as the rows support them."""
    grids, points = plane(result, pair, held, (40, 3), whole)
    values = result.columns_at(points)
    blank = ~result.supported(points)
    blank |= is_wild(result, np.where(blank, np.nan, values["estimate"]))
    flood = blank | (values["band_upper"] - values["band_lower"] >= np.ptp(possible(result)))
    columns = {
        name: np.where(blank if name == "estimate" else flood, np.nan, values[name]).reshape(len(grids[0]), -1).T
        for name in ("estimate", "band_lower", "band_upper")
    }
    low, high = height_range(columns["estimate"])
    base = {"type": "surface", "showscale": False, "showlegend": True}
    base |= {name: positions(result.axes[i], grid) for name, i, grid in zip("xy", pair, grids, strict=True)}
    sheet = {"colorscale": [[0, theme.FIT], [1, theme.FIT]], "opacity": 0.22, "legendgroup": "band", "hoverinfo": "z"}
    band = f"{100 * result.options.level:g}% band"
    traces = [
        {
            **base,
            "name": "Fit",
            "z": columns["estimate"],
            **{"colorscale": theme.HEIGHTS, "cmin": low, "cmax": high},
            "hoverinfo": "x+y+z",
        },
        {**base, **sheet, "name": band, "z": columns["band_upper"]},
        {**base, **sheet, "name": band, "z": columns["band_lower"], "showlegend": False},
    ]
    walls = {"gridcolor": tint(theme.QUIET, 0.35), "showbackground": False, "zeroline": False, "tickfont": {"size": 11}}
    scene = {
        f"{name}axis": {"title": {"text": literal(result.axes[i].name)}, **walls}
        for name, i in zip("xy", pair, strict=True)
    }
    scene["zaxis"] = {
        "title": {"text": literal(y_title(result)[0])},
        "range": curve_range([columns], within=possible(result)),
        **walls,
    }
    scene |= {
        "aspectratio": {"x": 1.45, "y": 1.45, "z": 0.8},
        "camera": {"eye": {"x": -1.25, "y": -1.55, "z": 0.75}, "center": {"z": -0.25}},
    }
    return theme.figure(traces, scene=scene, margin={"l": 0, "r": 0, "t": 30, "b": 0})
