"""The charts of the lessons, which show only the layers that a step names."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.curve import drawing_figure
from lsviz.plots.imse import imse_figure
from lsviz.plots.layers import LAYERS, curve_drawing
from lsviz.plots.surface import opening_point
from lsviz.plots.teaching.figure_parts import MISS, level_line, limits, strung
from lsviz.plots.theme import Figure, Trace, dots, line, tint

POINT = 0.5  # the x at which a lesson follows one interval
_CLUSTER_COLOURS = theme.GROUPS[1:6]
_IMSE_LINES = ("Variance", "Bias²", "IMSE")


def held_at(fit: Fit, simulation: Simulation) -> list[float]:
    return opening_point(fit, simulation.mean)


def lesson_figure(
    fit: Fit, simulation: Simulation, show: Collection[str], misses: Floats, others: Sequence[Floats] = ()
) -> Figure:
    """``misses`` marks where the truth escapes, and ``others`` are fits to other samples. Each holds x and y."""
    layers = [name for name in show if name in LAYERS]
    figure = drawing_figure(curve_drawing(fit, layers, truth=simulation.mean, held=held_at(fit, simulation)))
    traces, layout = figure["data"], figure["layout"]
    if others:
        x, y = strung(list(others))
        traces.insert(0, line("Other samples' fits", x, y, tint(theme.FIT, 0.35), 1.2, legendrank=7))
    if "clusters" in show:
        traces += _clusters(simulation)
    if "series" in show:
        rows = simulation.draw()
        traces.insert(0, line("Data", rows.x, rows.y, tint(theme.QUIET, 0.7), 1, legendrank=1))
        layout["yaxis"]["range"] = limits(rows.y)
    elif "steady" in show:  # so that the eye can compare one sample or one band with the next
        truth = simulation.mean(np.linspace(0, 1, 101)[None], fit.deriv)
        layout["yaxis"]["range"] = theme.padded(truth.min(), truth.max(), 0.4) if np.ptp(truth) else [-1.6, 1.6]
    if "point" in show:
        traces.append(_interval(fit))
        layout["shapes"] = [level_line(POINT, "x")]
    if np.isfinite(misses[1]).any():
        traces.append(dots("Missed", misses[0], misses[1], MISS, 12 if len(misses[0]) == 1 else 6, legendrank=9))
    layout["hovermode"] = False
    return figure


def _interval(fit: Fit) -> Trace:
    at = fit.predict([POINT]).iloc[0]
    ends = {"mode": "lines+markers", "marker": {"symbol": "line-ew-open", "size": 14, "line": {"width": 3}}}
    return line(f"Interval at {POINT}", [POINT] * 2, [at.ci_lower, at.ci_upper], theme.FIT, 4, legendrank=4) | ends


def _clusters(simulation: Simulation) -> list[Trace]:
    """A few clusters from across the range of x, each in its own colour."""
    rows = simulation.draw()
    by_x = rows.groupby("cluster").x.mean().sort_values().index
    picked = by_x[np.linspace(0.1 * len(by_x), 0.9 * len(by_x), len(_CLUSTER_COLOURS)).astype(int)]
    name = f"{len(picked)} of the clusters"
    members = (rows[rows.cluster == cluster] for cluster in picked)
    return [
        dots(name, own.x, own.y, colour, 8, legendgroup=name, showlegend=not position, legendrank=1)
        for position, (own, colour) in enumerate(zip(members, _CLUSTER_COLOURS, strict=True))
    ]


def valley_figure(curve: pd.DataFrame, n_knots: int, show: Collection[str]) -> Figure:
    """The exact IMSE, with those of its parts that have been taught. On a plain scale they are seen to add up."""
    figure = imse_figure(curve, {}, (n_knots, curve.imse[n_knots]), "This fit")
    figure["data"] = [trace for trace in figure["data"] if trace["name"] in show or trace["name"] not in _IMSE_LINES]
    figure["layout"] |= {"hovermode": False, "showlegend": True, "annotations": []}  # its key names every line
    top = max(1.4 * curve.imse.iloc[-1], 1.25 * curve.imse[n_knots])  # the fewest knots may leave the chart
    figure["layout"]["yaxis"] = theme.axis("Squared error", range=[0, top], fixedrange=True, nticks=5)
    return figure
