"""The layers of the Tune page: the error cell by cell, the basis, the residuals and a pinned fit."""

from itertools import cycle

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.results.parts import raw_coefficients, residuals_at
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.curve import area
from lsviz.plots.data import MOST_DOTS, dot_style, thinned
from lsviz.plots.section import Section
from lsviz.plots.surface import plane_figure
from lsviz.plots.theme import Figure, Trace, line, positions, tint

PANEL_HEIGHT = 115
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


def cell_panel(along: Axis, edges: Floats, cells: pd.DataFrame) -> Panel:
    """Each cell's part of the IMSE as a stacked bar, with its rows written above."""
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
    return "Error", [*bars, rows], {"range": [0, 1.3 * tops.max() or 1], "showticklabels": False, "showgrid": False}


def residual_panel(fit: Fit) -> Panel:
    sample, rows = fit.sample, thinned(fit.n, MOST_DOTS // 2)
    x, colour = positions(sample.axes[0], sample.x[0, rows]), tint(theme.QUIET, dot_style(len(rows))[0])
    trace = theme.dots("Residuals", x, residuals_at(fit.model, rows), colour, 3.5, hoverinfo="skip", showlegend=False)
    title = "Residuals" if len(rows) == fit.n else f"Residuals<br><sup>{len(rows):,} of {fit.n:,}</sup>"
    return title, [trace], {"zeroline": True, "zerolinecolor": theme.QUIET}


def basis_panel(fit: Fit, cut: Section, weighted: bool) -> Panel:
    """The basis functions, or each times its coefficient: those pieces add up to the fit."""
    model = fit.model
    values = model.plain.form.terms_at(cut.points, fit.deriv if weighted else (0,))
    weights = raw_coefficients(model) if weighted else np.ones(model.basis.size)
    columns, traces = values.tocsc(), []
    for number, colour in zip(range(min(model.basis.size, 120)), cycle(theme.GROUPS[:5])):
        stored = slice(columns.indptr[number], columns.indptr[number + 1])
        x = positions(cut.axis, cut.x[columns.indices[stored]])
        name = "Piece" if weighted else "Basis function"
        traces.append(
            line(name, x, weights[number] * columns.data[stored], colour, 1.5, hoverinfo="skip", showlegend=False)
        )
    return "Pieces" if weighted else "Basis", traces, {}


def pinned_traces(cut: Section) -> list[Trace]:
    """An earlier fit and the edges of its band."""
    edges = [
        cut.line("Pinned band", cut.columns[name], theme.TEXT, 1, "dot", showlegend=False, legendgroup="pin")
        for name in ("band_lower", "band_upper")
    ]
    return [*edges, cut.line("Pinned", cut.columns["estimate"], theme.TEXT, 2, legendgroup="pin")]


def cell_map(fit: Fit, cells: pd.DataFrame, quantity: str) -> Figure:
    """For two covariates: each cell's squared bias or variance as a shade, with its rows written in it."""
    partition = fit.partition
    colour = theme.BIAS if quantity == "bias2" else theme.VARIANCE
    grids = {name: cells[name].to_numpy().reshape(partition.shape).T for name in ("rows", "bias2", "variance")}
    heatmap = {
        "type": "heatmap",
        "name": quantity,
        **{name: positions(axis, cuts.edges) for name, axis, cuts in zip("xy", fit.axes, partition.axes, strict=True)},
        "z": grids[quantity],
        "zmin": 0,
        "zmax": float(max(cells.bias2.max(), cells.variance.max())) or 1,
        "colorscale": [[0, tint(colour, 0.04)], [1, tint(colour, 0.9)]],
        "colorbar": {
            "title": {"text": "Bias²" if quantity == "bias2" else "Variance", "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
        },
        "customdata": np.stack(list(grids.values()), axis=-1),
        "texttemplate": "%{customdata[0]:,}",
        "textfont": {"size": 12, "color": theme.TEXT},
        "hovertemplate": _CELL_HOVER,
    }
    return plane_figure([heatmap], fit, (0, 1))
