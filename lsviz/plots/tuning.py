"""The layers of the Tune page: the error cell by cell, the basis, the residuals, a pinned fit and a tree's prunings."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.grid import mesh
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.pieces import basis_functions, some_residuals
from lsviz.engine.selection.trees.judge import GridScore
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.curve import area
from lsviz.plots.data import MOST_DOTS, dot_style, thinned, thinning_caption
from lsviz.plots.plane import Pair
from lsviz.plots.section import Section
from lsviz.plots.surface import plane_figure
from lsviz.plots.theme import Figure, Trace, line, positions, tint
from lsviz.plots.tree_diagram import on_plane

PANEL_HEIGHT = 115
_MOST_HEADROOM = 4  # times the tallest bar, beyond which the bars couldn't be read
_MOST_COLOURED = 800  # dots on a map, each of which is redrawn while a cut is dragged
_CELL_HOVER = "%{customdata[0]:,} rows<br>Bias²: %{customdata[1]:.3g}<br>Variance: %{customdata[2]:.3g}<extra></extra>"
Panel = tuple[str, list[Trace], dict[str, object]]  # its title, its traces, and settings for its y axis


def with_panels(figure: Figure, panels: list[Panel], height: int) -> Figure:
    """Stack panels under the main chart, on its x axis, in a figure ``height`` pixels tall."""
    share, gap = PANEL_HEIGHT / (height - 100), 22 / (height - 100)
    layout, traces = dict(figure["layout"]), list(figure["data"])
    for position, (title, own, settings) in enumerate(reversed(panels)):
        domain = [position * share, (position + 1) * share - gap]
        layout[f"yaxis{position + 2}"] = theme.axis(title, domain=domain, fixedrange=True, nticks=3, **settings)
        traces += [trace | {"yaxis": f"y{position + 2}"} for trace in own]
    layout["yaxis"] = layout["yaxis"] | {"domain": [len(panels) * share, 1]}
    layout["xaxis"] = layout["xaxis"] | {"anchor": "y2" if panels else "y"}
    return {"data": traces, "layout": layout}


def cell_panel(along: Axis, edges: Floats, cells: pd.DataFrame, reach: float = 0) -> Panel:
    """Each cell's part of the IMSE as a stacked bar, with its rows written above. The axis goes up to ``reach``."""
    inset = 0.003 * (edges[-1] - edges[0])
    sides = np.column_stack([edges[:-1], edges[1:], edges[1:]]) + np.minimum(inset, np.diff(edges)[:, None] / 4) * [
        1,
        -1,
        0,
    ]
    blank = np.array([1, 1, np.nan])
    floor, variance, total = (
        (np.asarray(v)[:, None] * blank).ravel()
        for v in (0 * cells.variance, cells.variance, cells.variance + cells.bias2)
    )
    tops = (cells.variance + cells.bias2).to_numpy()
    roomy = np.diff(edges) > 0.008 * (len(f"{cells.rows.max():,}") + 1) * (edges[-1] - edges[0])
    rows = theme.dots(
        "Rows", positions(along, edges[:-1] + np.diff(edges) / 2), tops, theme.QUIET, showlegend=False
    ) | {
        "mode": "text",
        "text": [f"{count:,}" if fits else "" for count, fits in zip(cells.rows, roomy, strict=True)],
        "textposition": "top center",
        "textfont": {"size": 12},
        "customdata": cells[["rows", "bias2", "variance"]].to_numpy(),
        "hovertemplate": _CELL_HOVER,
    }
    bars = [
        area("Variance", along, sides.ravel(), floor, variance, tint(theme.VARIANCE, 0.7), showlegend=False),
        area("Bias²", along, sides.ravel(), variance, total, tint(theme.BIAS, 0.85), showlegend=False),
    ]
    top = _round_up(np.clip(reach, tops.max(), _MOST_HEADROOM * tops.max()) or 1)
    return (
        "Error",
        [*bars, rows],
        {"range": [0, 1.25 * top], "tickvals": [0, top], "tickformat": ",.2~r" if 1e-4 <= top < 1e7 else ".2~e"},
    )


def _round_up(value: float) -> float:
    power = 10.0 ** np.floor(np.log10(value))
    return float(power * next(step for step in (1, 1.5, 2, 3, 5, 7, 10) if step * power >= value))


def residual_panel(fit: Fit) -> Panel:
    sample, rows = fit.sample, thinned(fit.n, MOST_DOTS // 2)
    x, colour = positions(sample.axes[0], sample.x[0, rows]), tint(theme.QUIET, dot_style(len(rows))[0])
    trace = theme.dots("Residuals", x, some_residuals(fit, rows), colour, 3.5, hoverinfo="skip", showlegend=False)
    title = "Residuals" if len(rows) == fit.n else f"Residuals<br><sup>{len(rows):,} of {fit.n:,}</sup>"
    return title, [trace], {"zeroline": True, "zerolinecolor": theme.QUIET}


def basis_panel(fit: Fit, cut: Section, weighted: bool) -> Panel:
    """The basis functions, or each times its coefficient: those pieces add up to the fit."""
    columns, traces = basis_functions(fit, cut.points, weighted), []
    for number, colour in zip(range(min(columns.shape[1], 120)), cycle(theme.GROUPS[:5])):
        stored = slice(columns.indptr[number], columns.indptr[number + 1])
        x = positions(cut.axis, cut.x[columns.indices[stored]])
        name = "Piece" if weighted else "Basis function"
        traces.append(line(name, x, columns.data[stored], colour, 1.5, hoverinfo="skip", showlegend=False))
    return "Pieces" if weighted else "Basis", traces, {}


def pinned_traces(cut: Section) -> list[Trace]:
    """An earlier fit and the edges of its band."""
    edges = [
        cut.line("Pinned band", cut.columns[name], theme.TEXT, 1, "dot", showlegend=False, legendgroup="pin")
        for name in ("band_lower", "band_upper")
    ]
    return [*edges, cut.line("Pinned", cut.columns["estimate"], theme.TEXT, 2, legendgroup="pin")]


def cell_map(fit: Fit, cells: pd.DataFrame, quantity: str, pair: Pair, held: Sequence[float]) -> Figure:
    """Each cell's squared bias or variance as a shade over two covariates, with its rows written in it."""
    partition, (first, second) = fit.partition, (fit.axes[axis] for axis in pair)
    shown = np.flatnonzero(on_plane(partition.boxes, fit.ends, pair, held))
    across, up = (partition.boxes[shown, axis] for axis in pair)
    edges = np.unique(across), np.unique(up)
    points = np.tile(np.array(held, dtype=float)[:, None], (len(edges[0]) - 1) * (len(edges[1]) - 1))
    points[list(pair)] = mesh([own[:-1] + np.diff(own) / 2 for own in edges])
    table = cells[["rows", "bias2", "variance"]].to_numpy()[partition.locate(points).reshape(len(edges[0]) - 1, -1).T]
    name, colour, column = ("Bias²", theme.BIAS, 1) if quantity == "bias2" else ("Variance", theme.VARIANCE, 2)
    heatmap = {
        "type": "heatmap",
        "name": quantity,
        "x": positions(first, edges[0]),
        "y": positions(second, edges[1]),
        "z": table[..., column].copy(),
        "zmin": 0,
        "zmax": float(max(cells.bias2.max(), cells.variance.max())) or 1,
        "colorscale": [[0, tint(colour, 0.04)], [1, tint(colour, 0.9)]],
        "colorbar": {"title": {"text": name, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "customdata": table,
        "hovertemplate": _CELL_HOVER,
    }
    wide, tall = (np.ptp(sides, axis=1) / np.ptp(sides) for sides in (across, up))
    labels = [f"{count:,}" for count in cells.rows.to_numpy()[shown]]
    middles = positions(first, across.mean(axis=1)), positions(second, up.mean(axis=1))
    rows = theme.dots("Rows", *middles, theme.TEXT, hoverinfo="skip", textfont={"size": 12}) | {
        "mode": "text",
        "text": np.where((wide > 0.015 * np.char.str_len(labels)) & (tall > 0.04), labels, "").tolist(),
    }
    return plane_figure([heatmap, rows], fit, pair)


def with_rows_by_y(figure: Figure, rows: Sample) -> Figure:
    """A map of two covariates, with each row in the colour of its y. A cell whose dots disagree with it wants a cut."""
    shown, heights = thinned(rows.n, _MOST_COLOURED), figure["data"][0]
    x, y = (positions(axis, values[shown]) for axis, values in zip(rows.axes, rows.x, strict=True))
    scale = {"colorscale": theme.HEIGHTS, "cmin": heights["zmin"], "cmax": heights["zmax"]}
    marker = {"color": rows.response[shown], "size": 7, "line": {"color": "rgba(255,255,255,0.6)", "width": 0.6}}
    dots = theme.dots("Data", x, y, theme.QUIET, hoverinfo="skip") | {"marker": marker | scale}
    said = [*figure["layout"]["meta"]["captions"], *thinning_caption(len(shown), rows.n)]
    return {"data": [heights, dots, *figure["data"][1:]], "layout": figure["layout"] | {"meta": {"captions": said}}}


def proposed_cut(figure: Figure, fit: Fit, along: Sequence[int], cut: tuple[int, int, float]) -> None:
    """Add a dashed line to a chart ``along`` one or two covariates. ``cut`` is a cell, a covariate and a position."""
    cell, axis, at = cut
    box = fit.partition.boxes[cell].copy()
    box[axis] = at
    ends = {"yref": "paper", "y0": 0, "y1": 1} if len(along) == 1 else {}
    for name, own in zip("xy", along, strict=False):
        ends |= dict(zip((f"{name}0", f"{name}1"), positions(fit.axes[own], box[own]), strict=True))
    styles = {"color": "#ffffff", "width": 5}, {"color": theme.TRUTH, "width": 3, "dash": "dash"}
    figure["layout"]["shapes"] = [
        *figure["layout"].get("shapes", ()),
        *({"type": "line", "name": "Best next cut", "line": style, **ends} for style in styles),
    ]


def pruning_figure(path: pd.DataFrame, current: tuple[int, float], name: str, grid: GridScore | None) -> Figure:
    """The error of each pruning, with a ring at the ``current`` cells and error, and the best grid's as a level.

    The first cuts can lower the error a hundredfold, so the axis stops where the valley can still be seen.
    """
    cells, error = path.n_cells.to_numpy(), path.error.to_numpy()
    span = theme.padded(1, max(cells[-1], current[0], 2), 0.04)
    top = 1.15 * max(min(error.max(), 2 * error[error.argmin() :].max()), current[1], grid.error if grid else 0) or 1
    hover = "%{x} cells<br><b>IMSE: %{y:.3g}</b><extra></extra>"
    traces = [line("Pruned trees", cells, error, theme.FIT, 3, hovertemplate=hover)]
    if grid:
        traces.append(line("Best grid", span, [grid.error] * 2, theme.QUIET, 1.5, "dash", hoverinfo="skip"))
    ring = {"size": 15, "color": "rgba(0,0,0,0)", "line": {"color": theme.FIT, "width": 3}}
    side = "left" if current[0] > 0.7 * span[1] else "right"
    words = {"mode": "markers+text", "marker": ring, "text": [name], "textposition": f"top {side}"}
    traces.append(
        theme.dots(name, [current[0]], [current[1]], theme.FIT, hoverinfo="skip", cliponaxis=False, showlegend=False)
        | words
    )
    ticks = {"showgrid": False, "showline": True, "ticks": "outside"} | ({"dtick": 1} if span[1] < 9 else {})
    return theme.figure(
        traces,
        xaxis=theme.axis("Number of cells", range=span, fixedrange=True, **ticks),
        yaxis=theme.axis("IMSE", range=[0, top], fixedrange=True, nticks=4),
        showlegend=True,
        hovermode="x",
    )
