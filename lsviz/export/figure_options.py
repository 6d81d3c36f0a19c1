"""The choices for a print figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from lsviz.engine.results.fan import FAN
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.plots.layers import DEFAULT_LAYERS

PanelName = Literal["groups", "curve", "slope", "map", "slices", "cells", "controls"]
PANELS = {"groups": "Groups", "curve": "Curve", "slope": "Slope", "map": "Map", "slices": "Slices", "cells": "Cells"}
PANELS |= {"controls": "Curved controls"}
FORMATS = ("pdf", "svg", "png")
COLUMN_WIDTH, PAGE_WIDTH = 3.5, 7.0  # of a journal, in inches
LIMITS = {"width": (2.0, 20.0), "height": (1.5, 20.0), "dpi": (50, 1200), "font_size": (5, 24)}
_UNITS = {"width": " inches", "height": " inches", "dpi": "", "font_size": " points"}


@dataclass(frozen=True)
class FigureOptions:
    """``None`` leaves a choice to the result. ``result.figure`` describes each field."""

    panels: Sequence[str] | None = None
    layers: Sequence[str] = DEFAULT_LAYERS
    width: float | None = None
    height: float | None = None
    dpi: int = 300
    font_size: float = 8
    title: str = ""
    x_label: str | None = None
    y_label: str | Mapping[str, str] | None = None
    legend: bool = True
    grey: bool = False
    along: str | int = 0
    held: Mapping[str, Any] | None = None
    up: str | int | None = None
    fan: Sequence[float] = FAN

    def __post_init__(self) -> None:
        for name in ("panels", "layers"):
            if isinstance(value := getattr(self, name), str):
                object.__setattr__(self, name, (value,))
        if self.panels is not None and (not len(self.panels) or not set(self.panels) <= set(PANELS)):
            raise InputError(f"panels can't be {self.panels!r}. Give one or more of {listing(list(PANELS))}.")
        if isinstance(self.y_label, Mapping) and not set(self.y_label) <= set(PANELS):
            raise InputError(f"y_label can't be {self.y_label!r}. Its keys are panels: {listing(list(PANELS))}.")
        if not all(isinstance(level, Real) and 0 < float(level) < 1 for level in np.ravel(self.fan).tolist()):
            raise InputError(f"fan can't be {self.fan!r}. Give quantiles between 0 and 1, such as [0.1, 0.5, 0.9].")
        object.__setattr__(self, "fan", tuple(np.ravel(self.fan).tolist()))
        for name, (low, high) in LIMITS.items():
            value = getattr(self, name)
            automatic = value is None and name in ("width", "height")
            if not automatic and not (isinstance(value, Real) and low <= float(value) <= high):
                raise InputError(f"{name} must be from {low:g} to {high:g}{_UNITS[name]}, not {value!r}.")
