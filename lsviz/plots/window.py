"""What a chart opens on, and the markers for the rows that lie outside it."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.extent import usual_range
from lsviz.engine.words import count
from lsviz.narrative.results import Result
from lsviz.plots import theme
from lsviz.plots.marks import Label, Mark, Symbol


def window(result: Result, along: int = 0, whole: bool = False) -> Floats:
    """The part of the curve's range where the rows are, or the ``whole`` of it. A support or a cycle is shown whole."""
    ends = result.ends[along]
    if whole or result.options.support or result.options.period:
        return ends
    usual = np.array([usual_range(sample, along) for sample in result.samples])
    near = np.array([usual[:, 0].min(), usual[:, 1].max()]).clip(*ends)
    return near if near[0] < near[1] else ends


def is_cropped(result: Result) -> bool:
    """Whether the window leaves out rows along any covariate."""
    return any(np.any(window(result, along) != ends) for along, ends in enumerate(result.ends))


def rows_beyond(results: Sequence[Result], along: int, ends: Floats) -> tuple[int, int]:
    """How many rows within these results' ranges lie below ``ends``, and how many above."""
    below = above = 0
    for result in results:
        low, high = result.ends[along]
        for x in (sample.sorted_x[along] for sample in result.samples):
            below += max(0, int(np.searchsorted(x, ends[0]) - np.searchsorted(x, low)))
            above += max(0, int(np.searchsorted(x, high, "right") - np.searchsorted(x, ends[1], "right")))
    return below, above


def side_markers(beyond: tuple[int, int], ends: Floats, height: float) -> tuple[list[Mark], list[Label]]:
    """An arrowhead and a count at each end of the x axis that has rows beyond it."""
    marks, labels = [], []
    for rows, end, left in zip(beyond, ends, (True, False), strict=True):
        if rows:
            marks.append(_arrowheads(np.array([end]), height, "triangle-left" if left else "triangle-right"))
            labels.append(Label(end, height, count(rows, "more row"), theme.TEXT, "right" if left else "left"))
    return marks, labels


def edge_markers(marks: Sequence[Mark], ends: Floats, limits: Sequence[float]) -> list[Mark]:
    """An arrowhead at the top or the bottom for each point that lies beyond the y axis."""
    x, y = (np.concatenate([[], *(getattr(m, name) for m in marks if m.layer == "points")]) for name in "xy")
    inside, (bottom, top) = (x >= ends[0]) & (x <= ends[1]), theme.padded(limits[0], limits[1], -0.015)
    below, above = x[inside & (y < limits[0])], x[inside & (y > limits[1])]
    found = _arrowheads(below, bottom, "triangle-down"), _arrowheads(above, top, "triangle-up")
    return [mark for mark in found if len(mark.x)]


def _arrowheads(x: Floats, height: float, symbol: Symbol) -> Mark:
    return Mark("far", "Far rows", "dots", x, np.full(len(x), height), theme.TEXT, size=9, legend=False, symbol=symbol)
