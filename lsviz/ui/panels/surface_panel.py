"""Two or three covariates: the map or the surface, and the slices through the point that a crosshair holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.round_values import multiples
from lsviz.narrative.results import Result
from lsviz.plots.plane import Pair
from lsviz.plots.profiler import profiler_figure
from lsviz.plots.section import Truth
from lsviz.plots.surface import map_figure, opening_point, surface_figure
from lsviz.plots.theme import Figure, positions
from lsviz.plots.window import window
from lsviz.ui.panels import layers_panel
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event, chart
from lsviz.ui.widgets.positions import show_position

_MOST_STOPS = 80
_KINDS = {"map": "Map", "surface": "Surface"}
SLICE_CAPTION = "Each slice's band is a cut through the band over the whole domain."


class Hold(NamedTuple):
    """The values that a covariate can be held at, and the position of the one in use."""

    axis: Axis
    stops: Floats
    at: int

    @property
    def value(self) -> float:
        return float(self.stops[self.at])

    def label(self, value: float) -> str:
        return show_position(self.axis, value, float(np.ptp(self.stops)) or 1.0)

    @property
    def coordinate(self) -> dict[str, Any]:
        """As a chart's crosshair takes it."""
        labels = [self.label(stop) for stop in self.stops]
        return {"name": self.axis.name, "stops": positions(self.axis, self.stops), "labels": labels, "at": self.at}


def holds(result: Result, truth: Truth | None = None) -> list[Hold]:
    """For each covariate. Its stops are round values, or its own if it has few."""
    found = []
    for number, start in enumerate(opening_point(result, truth)):
        grid, (low, high) = result.axis_grid(number), window(result, number, layers_panel.is_on("far"))
        few = len(grid) <= 10 and result.samples[0].distinct[number] <= 10
        stops = grid if few else multiples(result.axes[number], low, high, _MOST_STOPS)
        wanted = controls.stored(f"hold{number + 1}", float, start)
        found.append(Hold(result.axes[number], stops, int(np.argmin(np.abs(stops - wanted)))))
    return found


def held(result: Result, truth: Truth | None = None) -> list[float]:
    """Where each covariate is held."""
    return [hold.value for hold in holds(result, truth)]


def hold_slider(result: Result, axis: int, truth: Truth | None = None) -> None:
    """For a page that has no crosshair."""
    hold = holds(result, truth)[axis]
    if len(hold.stops) > 1:
        label, labels = f"Hold {text.code(hold.axis.name)} at", dict(enumerate(map(hold.label, hold.stops)))
        controls.choose(st.select_slider, label, f"hold-{axis}", labels, hold.at, partial(_store, axis, hold))


@dataclass(frozen=True)
class Profiler:
    """``kind`` is "map" or "surface", over the covariates in ``pair``."""

    kind: str
    pair: Pair
    holds: list[Hold]

    @classmethod
    def chosen(cls, session: Session) -> "Profiler":
        kind = controls.stored("chart", {name: name for name in _KINDS}.__getitem__, "map")
        pair = controls.stored("plane", _planes(session.d).__getitem__, (0, 1))
        return cls(kind, pair, holds(session.fit, session.truth))

    def draw_controls(self) -> None:
        controls.pick("chart", "Chart", _KINDS, label_visibility="collapsed")
        if len(self.holds) == 3:
            labels = {key: " and ".join(self.holds[i].axis.name for i in pair) for key, pair in _planes(3).items()}
            controls.pick("plane", "Plane", labels, st.selectbox, label_visibility="collapsed", width=170)

    def figures(self, session: Session, layers: Sequence[str]) -> dict[str, Figure]:
        """By chart name."""
        fit, point = session.fit, [hold.value for hold in self.holds]
        if self.kind == "map":
            top = map_figure(fit, self.pair, point, knots="knots" in layers, whole="far" in layers)
        else:
            top = surface_figure(fit, self.pair, point, "far" in layers)
        labels = [hold.label(hold.value) for hold in self.holds]
        return {self.kind: top, "slices": profiler_figure(fit, point, labels, layers, session.truth)}

    @property
    def plane_caption(self) -> str:
        """What the map or the surface holds fixed."""
        others = (hold for axis, hold in enumerate(self.holds) if axis not in self.pair)
        return " ".join(f"The {self.kind} holds {hold.axis.name} at {hold.label(hold.value)}." for hold in others)

    def draw_top(self, session: Session, figure: Figure, height: int) -> None:
        panels = [list(self.pair)] if self.kind == "map" else []
        self._draw(self.kind, figure, f"The fit as a {self.kind}", height, (session.zoom_key, self.pair), panels)

    def draw_slices(self, session: Session, figure: Figure, height: int) -> None:
        panels = [[axis] for axis in range(session.d)]
        self._draw("slices", figure, "A slice along each covariate", height, session.zoom_key, panels)

    def _draw(self, name: str, figure: Figure, label: str, height: int, view: Any, panels: list[list[int]]) -> None:
        """``panels`` has the covariates of each panel's crosshair."""

        def moved(event: Event) -> None:
            for axis, at in zip(panels[event["panel"]], event["at"], strict=True):
                _store(axis, self.holds[axis], at)

        crosshairs = [[self.holds[axis].coordinate for axis in axes] for axes in panels]
        chart(name, figure, label, height, view, moved if panels else None, crosshairs=crosshairs, shrink=True)


def _planes(d: int) -> dict[str, Pair]:
    return {f"{a + 1}{b + 1}": (a, b) for a, b in combinations(range(d), 2)}


def _store(axis: int, hold: Hold, at: int) -> None:
    state.show(state.view().with_page(f"hold{axis + 1}", repr(float(hold.stops[min(at, len(hold.stops) - 1)]))))
