"""The t-statistic process beside the Gaussian process that stands in for it."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.plots import theme
from lsviz.plots.teaching.figure_parts import GAUSSIAN, Across, level_line, plain_axis, strung
from lsviz.plots.theme import Figure, Trace, line, tint
from lsviz.study.strong_approximation import Approximation

_PROCESSES = {1: ("t-statistic", theme.FIT), 2: ("Gaussian process", GAUSSIAN)}  # by their row of a path
_BINS = 32


def paths_figure(both: Approximation, row: int, across: Across) -> Figure:
    """Row 1 draws the t-statistic and row 2 the Gaussian process, on the same axes."""
    title, colour = _PROCESSES[row]
    x, y = strung([path[[0, row]] for path in both.paths])
    heights = np.abs(np.hstack([np.zeros((3, 1)), *both.paths])[1:])
    reach = 1.08 * max(both.gaussian_critical + 0.5, min(float(np.nanmax(heights)), 15))
    z = both.pointwise_critical
    return theme.figure(
        [line(f"{title}: {len(both.paths)} paths", across.at(x), y, tint(colour, 0.75), 1.6, showlegend=True)],
        xaxis=across.xaxis(),
        yaxis=theme.axis("Standard errors", range=[-reach, reach]),
        shapes=[level_line(z), level_line(-z)],
        hovermode=False,
    )


def suprema_figure(both: Approximation, level: float) -> Figure:
    top = max(4.5, 1.15 * both.gaussian_critical, min(1.15 * both.t_critical, 1e6))
    edges = np.linspace(0, top, _BINS + 1)
    steps = [_histogram(1, both.t_suprema, edges), _histogram(2, both.gaussian_suprema, edges)]
    height = 1.12 * max(max(trace["y"]) for trace in steps)
    marks = {
        f"Pointwise: {both.pointwise_critical:.2f}": (both.pointwise_critical, theme.QUIET, "dash"),
        f"{100 * level:g}% point of the t-statistic: {both.t_critical:.2f}": (both.t_critical, theme.FIT, "solid"),
        f"The band's critical value: {both.gaussian_critical:.2f}": (both.gaussian_critical, GAUSSIAN, "dash"),
    }
    lines = [line(name, [at, at], [0, height], colour, 3, dash) for name, (at, colour, dash) in marks.items()]
    return theme.figure(
        [*steps, *lines],
        xaxis=plain_axis("Largest absolute value along a path", range=[0, top]),
        yaxis=theme.axis("Density", range=[0, height]),
        hovermode=False,
    )


def _histogram(row: int, values: Floats, edges: Floats) -> Trace:
    name, colour = _PROCESSES[row]
    density = np.histogram(values, edges)[0] / len(values) / np.diff(edges)
    outline = np.r_[0, np.repeat(density, 2), 0]
    return line(name, np.repeat(edges, 2), outline, colour, 1.5, fill="tozeroy", fillcolor=tint(colour, 0.22))
