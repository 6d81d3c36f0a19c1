"""What a chart along one covariate draws, in terms that both Plotly and Matplotlib can follow."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis

Dash = Literal["solid", "dash", "dot", "dashdot"]
Symbol = Literal["circle", "diamond", "triangle-left", "triangle-right", "triangle-up", "triangle-down"]


@dataclass(frozen=True, eq=False)
class Mark:
    """Dots, a line, or the area between ``y`` and ``upper``. A NaN breaks a line or an area.

    ``size`` is in pixels: a dot's diameter, or the width of a line or of an area's edge. ``name`` is the legend's raw
    text, ``rank`` its place there, and marks of one ``group`` share an entry.
    """

    layer: str
    name: str
    kind: Literal["dots", "line", "area"]
    x: Floats
    y: Floats
    colour: str
    upper: Floats | None = None
    opacity: float = 1
    size: float = 2
    dash: Dash = "solid"
    legend: bool = True
    rank: int = 10
    group: str | None = None
    symbol: Symbol = "circle"


class Label(NamedTuple):
    """Raw text on one ``side`` of a point."""

    x: float
    y: float
    text: str
    colour: str
    side: Literal["left", "right", "above", "below"]


@dataclass(frozen=True, eq=False)
class Drawing:
    """Marks in the order of painting, between ``ends`` across and ``limits`` up.

    ``title`` is the y axis's raw text. ``captions`` say what was done to the rows before drawing them, and go wherever
    the chart goes. ``zero`` asks for a line at zero, and ``shares`` for ticks in percent. With ``log`` the y axis is
    logarithmic, its ``limits`` are still values, and that line is at one.
    """

    axis: Axis
    ends: Floats
    title: str
    limits: list[float]
    marks: tuple[Mark, ...]
    captions: tuple[str, ...] = ()
    zero: bool = False
    shares: bool = False
    log: bool = False
    labels: tuple[Label, ...] = ()


def joined(*parts: Floats) -> Floats:
    """Several lines as one, with a break after each."""
    return np.concatenate([[], *(np.r_[part, np.nan] for part in parts)])
