"""A result over two or three covariates: a contour map, a surface with its band, and slices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.grid import axis_grid, mesh
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.result import Fit, Result
from lsviz.plots import theme
from lsviz.plots.curve import Truth, along_figure, band_traces, curve_range, section, target_title, truth_trace
from lsviz.plots.data import thinned
from lsviz.plots.theme import Figure, Trace, literal, positions, tint

Pair = tuple[int, int]


def middle(result: Result) -> list[float]:
    """Where to hold the covariates at first: the row nearest to their medians, so that there is data."""
    sample = result.curve.models[0].problem.sample
    rows = sample.x[:, thinned(sample.n)]
    spans = np.diff(sample.bounds)
    nearest = np.argmin((((rows - np.median(rows, axis=1, keepdims=True)) / spans) ** 2).sum(axis=0))
    return np.clip(rows[:, nearest], *result.curve.ends.T).tolist()


def map_figure(
    result: Result, pair: Pair, held: Sequence[float], data: Sample | None = None, knots: bool = True
) -> Figure:
    """The estimate over two covariates, with the partition and the rows. A third is held at its entry of ``held``."""
    grids, points = _plane(result, pair, held, (60, 4))
    first, second = (result.axes[i] for i in pair)
    curve = result.curve
    heights = sum(
        w * model.evaluate(model.plain, points).value for model, w in zip(curve.models, curve.weights, strict=True)
    )
    heights = np.reshape(heights, (len(grids[0]), -1)).T
    contour = {
        "type": "contour",
        "name": "Fit",
        "x": positions(first, grids[0]),
        "y": positions(second, grids[1]),
        "z": heights,
        **_height_scale(heights, "z"),
        "ncontours": 18,
        "line": {"width": 0.5, "color": "rgba(255,255,255,0.3)"},
        "colorbar": _colour_bar(result),
        "hoverongaps": False,
        "hovertemplate": f"{literal(first.name)}: %{{x}}<br>{literal(second.name)}: %{{y}}<br>"
        "<b>Fit: %{z:.5~g}</b><extra></extra>",
    }
    traces = [contour]
    if isinstance(result, Fit):
        traces += [_rows(data or result.sample, pair, held), *([_partition(result, pair)] if knots else [])]
    return plane_figure(traces, result, pair)


def plane_figure(traces: list[Trace], result: Result, pair: Pair) -> Figure:
    """Traces over two covariates."""
    xaxis, yaxis = (theme.data_axis(result.axes[i], result.curve.ends[i], 0) for i in pair)
    return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False, margin={"l": 58, "r": 12, "t": 10, "b": 48})


def surface_figure(result: Result, pair: Pair, held: Sequence[float]) -> Figure:
    """The estimate as a surface between the two sheets of its band."""
    grids, points = _plane(result, pair, held, (30, 3))
    columns = {
        name: values.reshape(len(grids[0]), -1).T for name, values in result.columns(result.curve.at(points)).items()
    }
    plane = {"type": "surface", "showscale": False, "showlegend": True}
    plane |= {name: positions(result.axes[i], grid) for name, i, grid in zip("xy", pair, grids, strict=True)}
    sheet = {"colorscale": [[0, theme.FIT], [1, theme.FIT]], "opacity": 0.22, "legendgroup": "band", "hoverinfo": "z"}
    band = f"{100 * result.options.level:g}% band"
    traces = [
        {
            **plane,
            "name": "Fit",
            "z": columns["estimate"],
            **_height_scale(columns["estimate"], "c"),
            "hoverinfo": "x+y+z",
        },
        {**plane, **sheet, "name": band, "z": columns["band_upper"]},
        {**plane, **sheet, "name": band, "z": columns["band_lower"], "showlegend": False},
    ]
    walls = {"gridcolor": tint(theme.QUIET, 0.35), "showbackground": False, "zeroline": False, "tickfont": {"size": 11}}
    scene = {
        f"{name}axis": {"title": {"text": literal(result.axes[i].name)}, **walls}
        for name, i in zip("xy", pair, strict=True)
    }
    scene["zaxis"] = {"title": {"text": target_title(result)}, "range": curve_range([columns]), **walls}
    scene |= {
        "aspectratio": {"x": 1.45, "y": 1.45, "z": 0.8},
        "camera": {"eye": {"x": -1.25, "y": -1.55, "z": 0.75}, "center": {"z": -0.25}},
    }
    return theme.figure(traces, scene=scene, margin={"l": 0, "r": 0, "t": 30, "b": 0})


def slice_figure(result: Result, along: int, held: Sequence[float], truth: Truth | None = None) -> Figure:
    """A cut along one covariate through the fit and through the band over the whole domain."""
    cut, problem = section(result, along, held), result.curve.models[0].problem
    traces = band_traces(cut, problem.corrects)
    if truth:
        traces.insert(-1, truth_trace(cut, truth, problem.deriv))
    everywhere = result.curve.on_grid.estimate  # so that the range stays steady as the slice moves
    usual = np.nanquantile(everywhere, [0.01, 0.99]) if np.isfinite(everywhere).any() else everywhere
    limits = curve_range([cut.columns], usual)
    return along_figure(traces, cut.axis, result.curve.ends[along], target_title(result), limits)


def _plane(result: Result, pair: Pair, held: Sequence[float], density: tuple[int, int]) -> tuple[list[Floats], Floats]:
    grids = [axis_grid(result.curve.models, i, result.curve.ends[i], density) for i in pair]
    points = np.tile(np.array(held, dtype=float)[:, None], len(grids[0]) * len(grids[1]))
    points[list(pair)] = mesh(grids)
    return grids, points


def _height_scale(heights: Floats, prefix: str) -> dict[str, Any]:
    """Colours that a few wild values at the edges don't wash out."""
    known = heights[np.isfinite(heights)]
    low, high = theme.padded(*np.quantile(known, [0.005, 0.995])) if len(known) else (0, 1)
    return {"colorscale": theme.HEIGHTS, f"{prefix}min": low, f"{prefix}max": high}


def _colour_bar(result: Result) -> dict[str, Any]:
    return {"title": {"text": target_title(result), "side": "right"}, "thickness": 12, "outlinewidth": 0}


def _rows(sample: Sample, pair: Pair, held: Sequence[float]) -> Trace:
    """With a third covariate, only the fifth of the rows that lie nearest to the plane."""
    x = sample.x[:, thinned(sample.n, 1500 if sample.d == 2 else 7500)]
    for other in set(range(sample.d)) - set(pair):
        distance = np.abs(x[other] - held[other])
        x = x[:, distance <= np.quantile(distance, 0.2)]
    across, up = (positions(sample.axes[i], x[i]) for i in pair)
    return theme.dots("Data", across, up, "rgba(255,255,255,0.55)", 3.5, hoverinfo="skip")


def _partition(fit: Fit, pair: Pair) -> Trace:
    first, second = (fit.model.partition.axes[i] for i in pair)
    x = np.r_[np.repeat(first.knots, 3), np.tile([*first.ends, np.nan], len(second.knots))]
    y = np.r_[np.tile([*second.ends, np.nan], len(first.knots)), np.repeat(second.knots, 3)]
    across, up = positions(fit.axes[pair[0]], x), positions(fit.axes[pair[1]], y)
    return theme.line("Knots", across, up, "rgba(205,212,222,0.85)", 1.2, hoverinfo="skip")
