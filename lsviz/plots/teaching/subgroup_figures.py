"""A tree's cells on the plane, beside the intervals for their means."""

from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.teaching.figure_parts import MISS, level_line, plain_axis
from lsviz.plots.theme import Figure, dots, tint

_REACH = [-1.5, 1.7]  # of the means' axis, which holds still so that the eye can compare samples


class CellLimits(NamedTuple):
    """Each cell's mean, and limits that hold for all the cells together."""

    mean: Floats
    lower: Floats
    upper: Floats

    @property
    def stands_out(self) -> Bools:
        return (self.lower > 0) | (self.upper < 0)


def cell_limits(fit: Fit) -> CellLimits:
    return CellLimits(*fit.cells[["mean", "band_lower", "band_upper"]].to_numpy().T)


def subgroups_figure(fit: Fit) -> Figure:
    """For a tree in two covariates."""
    cells, boxes = cell_limits(fit), fit.partition.boxes
    names = np.array(list(ascii_uppercase[: len(boxes)]))
    x, y = boxes.mean(axis=2).T
    letters = {"mode": "text", "text": names.tolist(), "textfont": {"size": 15}, "showlegend": False}
    traces = [dots("Rows", fit.sample.x[0], fit.sample.x[1], tint(theme.QUIET, 0.35), 3, showlegend=False)]
    traces.append(dots("Cells", x, y, theme.TEXT) | letters)
    for name, which, colour in (
        ("Holds zero", ~cells.stands_out, theme.FIT),
        ("Excludes zero", cells.stands_out, MISS),
    ):
        mean, lower, upper = (values[which] for values in cells)
        bars = {
            "array": upper - mean,
            "arrayminus": mean - lower,
            "symmetric": False,
            "color": colour,
            "thickness": 2.5,
        }
        interval = dots(name, mean, names[which].tolist(), colour, 10, xaxis="x2", yaxis="y2")
        traces.append(interval | {"error_x": bars | {"width": 0}})
    shapes = [
        {
            "type": "rect",
            "x0": x0,
            "x1": x1,
            "y0": y0,
            "y1": y1,
            "layer": "below",
            "line": {"color": theme.TEXT, "width": 1.5},
        }
        | {"fillcolor": tint(MISS, 0.25 if found else 0)}
        for ((x0, x1), (y0, y1)), found in zip(boxes, cells.stands_out, strict=True)
    ]
    by_cell = {"type": "category", "categoryarray": names[::-1].tolist(), "anchor": "x2", "showgrid": False}
    return theme.figure(
        traces,
        xaxis=plain_axis(fit.axes[0].name, domain=[0, 0.53], range=[0, 1], tickvals=[0, 0.5, 1], showline=False),
        yaxis=theme.axis(fit.axes[1].name, range=[0, 1], tickvals=[0, 0.5, 1], showgrid=False),
        xaxis2=plain_axis("Mean of y", domain=[0.62, 1], range=_REACH, anchor="y2", tickvals=[-1, 0, 1]),
        yaxis2=theme.axis("", **by_cell),
        shapes=[*shapes, level_line(0, "x2")],
        hovermode=False,
        showlegend=True,
    )
