"""A result over two or three covariates: a contour map, and a surface with its band."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.grid import axis_grid, mesh
from lsviz.engine.inputs.sample import Sample
from lsviz.narrative.results import Fit, Result
from lsviz.plots import theme
from lsviz.plots.curve import target_title
from lsviz.plots.data import thinned, thinning_caption
from lsviz.plots.section import Truth, curve_range, possible
from lsviz.plots.theme import Figure, Trace, literal, positions, tint

Pair = tuple[int, int]
_MOST_ROWS = {2: 1500, 3: 7500}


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
    result: Result, pair: Pair, held: Sequence[float], data: Sample | None = None, knots: bool = True, rows: bool = True
) -> Figure:
    """The estimate over two covariates, with the partition and the rows. A third is held at its entry of ``held``."""
    grids, points = plane(result, pair, held, (60, 4))
    first, second = (result.axes[i] for i in pair)
    z = heights(result, points).reshape(len(grids[0]), -1).T
    contour = {
        "type": "contour",
        "name": "Fit",
        "x": positions(first, grids[0]),
        "y": positions(second, grids[1]),
        "z": z,
        **_height_scale(result, z, "z"),
        "ncontours": 18,
        "line": {"width": 0.5, "color": "rgba(255,255,255,0.3)"},
        "colorbar": _colour_bar(result),
        "hoverongaps": False,
        "hovertemplate": f"{literal(first.name)}: %{{x}}<br>{literal(second.name)}: %{{y}}<br>"
        "<b>Fit: %{z:.5~g}</b><extra></extra>",
    }
    figure = plane_figure([contour], result, pair)
    if isinstance(result, Fit) and rows:
        sample = data or result.sample
        x = rows_near(sample, pair, held)
        across, up = (positions(sample.axes[i], x[i]) for i in pair)
        figure["data"].append(theme.dots("Data", across, up, "rgba(255,255,255,0.55)", 3.5, hoverinfo="skip"))
        figure["layout"]["meta"] = {"captions": rows_caption(sample, x.shape[1])}
    if isinstance(result, Fit) and knots:
        figure["data"].append(_partition(result, pair))
    return figure


def plane_figure(traces: list[Trace], result: Result, pair: Pair) -> Figure:
    """Traces over two covariates."""
    xaxis, yaxis = (theme.data_axis(result.axes[i], result.ends[i], 0) for i in pair)
    return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False, margin=theme.MARGIN | {"t": 10})


def surface_figure(result: Result, pair: Pair, held: Sequence[float]) -> Figure:
    """The estimate as a surface between the two sheets of its band."""
    grids, points = plane(result, pair, held, (30, 3))
    columns = {
        name: values.reshape(len(grids[0]), -1).T for name, values in result.columns(result.curve.at(points)).items()
    }
    base = {"type": "surface", "showscale": False, "showlegend": True}
    base |= {name: positions(result.axes[i], grid) for name, i, grid in zip("xy", pair, grids, strict=True)}
    sheet = {"colorscale": [[0, theme.FIT], [1, theme.FIT]], "opacity": 0.22, "legendgroup": "band", "hoverinfo": "z"}
    band = f"{100 * result.options.level:g}% band"
    traces = [
        {
            **base,
            "name": "Fit",
            "z": columns["estimate"],
            **_height_scale(result, columns["estimate"], "c"),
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
        "title": {"text": target_title(result)},
        "range": curve_range([columns], within=possible(result)),
        **walls,
    }
    scene |= {
        "aspectratio": {"x": 1.45, "y": 1.45, "z": 0.8},
        "camera": {"eye": {"x": -1.25, "y": -1.55, "z": 0.75}, "center": {"z": -0.25}},
    }
    return theme.figure(traces, scene=scene, margin={"l": 0, "r": 0, "t": 30, "b": 0})


def plane(result: Result, pair: Pair, held: Sequence[float], density: tuple[int, int]) -> tuple[list[Floats], Floats]:
    """The grid along each of two covariates, and its points, shape (d, n). ``density`` is as for ``axis_grid``."""
    grids = [axis_grid(result.curve.models, i, result.ends[i], density) for i in pair]
    points = np.tile(np.array(held, dtype=float)[:, None], len(grids[0]) * len(grids[1]))
    points[list(pair)] = mesh(grids)
    return grids, points


def heights(result: Result, points: Floats) -> Floats:
    """The estimate alone, which is much quicker than the estimate with its band."""
    curve = result.curve
    values = [model.evaluate(model.plain, points).value for model in curve.models]
    return np.dot(curve.weights, values)


def height_range(z: Floats) -> tuple[float, float]:
    """A colour range that a few wild values at the edges don't wash out."""
    known = z[np.isfinite(z)]
    low, high = theme.padded(*np.quantile(known, [0.005, 0.995])) if len(known) else (0, 1)
    return low, high


def rows_near(sample: Sample, pair: Pair, held: Sequence[float]) -> Floats:
    """The rows to draw on a map, shape (d, m). With a third covariate, the fifth that lie nearest to the plane."""
    x = sample.x[:, thinned(sample.n, _MOST_ROWS[sample.d])]
    for other in set(range(sample.d)) - set(pair):
        distance = np.abs(x[other] - held[other])
        x = x[:, distance <= np.quantile(distance, 0.2)]
    return x


def rows_caption(sample: Sample, shown: int) -> list[str]:
    """Which rows a map draws."""
    if sample.d == 2:
        return thinning_caption(shown, sample.n)
    return [f"The points are {shown:,} of the {sample.n:,} rows, which lie near this plane."]


def _height_scale(result: Result, z: Floats, prefix: str) -> dict[str, Any]:
    low, high = height_range(z.clip(*possible(result)))
    return {"colorscale": theme.HEIGHTS, f"{prefix}min": low, f"{prefix}max": high}


def _colour_bar(result: Result) -> dict[str, Any]:
    return {"title": {"text": target_title(result), "side": "right"}, "thickness": 12, "outlinewidth": 0}


def _partition(fit: Fit, pair: Pair) -> Trace:
    first, second = (fit.partition.axes[i] for i in pair)
    x = np.r_[np.repeat(first.knots, 3), np.tile([*first.ends, np.nan], len(second.knots))]
    y = np.r_[np.tile([*second.ends, np.nan], len(first.knots)), np.repeat(second.knots, 3)]
    across, up = positions(fit.axes[pair[0]], x), positions(fit.axes[pair[1]], y)
    return theme.line("Knots", across, up, "rgba(205,212,222,0.85)", 1.2, hoverinfo="skip")
