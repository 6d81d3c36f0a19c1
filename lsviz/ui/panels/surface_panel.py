"""Several covariates: the map or the surface, and the slices through the point that a crosshair holds."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.round_values import multiples
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.engine.words import listing
from lsviz.narrative.results import Fit, Result
from lsviz.narrative.wording import decimals_for, in_shares, show_level, show_named, show_y
from lsviz.plots.plane import Pair
from lsviz.plots.profiler import profiler_figure
from lsviz.plots.section import Truth
from lsviz.plots.surface import map_figure, opening_point, surface_figure
from lsviz.plots.theme import Figure, positions
from lsviz.plots.window import window
from lsviz.ui.panels import explore_tree, layers_panel
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event, chart
from lsviz.ui.widgets.positions import show_position

_MOST_STOPS = 80
_MOST_SLICES = 3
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
        grid, (low, high) = result.axis_grid(number, (1, 1)), window(result, number, layers_panel.is_on("far"))
        few = all(sample.distinct[number] <= FEW_VALUES for sample in result.samples)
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
        pair = controls.stored("plane", _planes(session.d).__getitem__, _usual_pair(session.fit))
        return cls(kind, pair, holds(session.fit, session.truth))

    def draw_controls(self, session: Session) -> None:
        d = len(self.holds)
        controls.pick("chart", "Chart", _KINDS, label_visibility="collapsed")
        if d > 2:
            labels = {key: " and ".join(self.holds[i].axis.name for i in pair) for key, pair in _planes(d).items()}
            usual = next(key for key, pair in _planes(d).items() if pair == _usual_pair(session.fit))
            controls.pick(
                "plane", "Plane", labels, st.selectbox, default=usual, label_visibility="collapsed", width=220
            )
        if d > _MOST_SLICES:
            with st.popover("Hold the others"):
                for axis in sorted(set(range(d)) - set(self.pair)):
                    hold_slider(session.fit, axis)

    def figures(self, session: Session, layers: Sequence[str]) -> dict[str, Figure]:
        """By chart name."""
        fit, point = session.fit, [hold.value for hold in self.holds]
        if self.kind == "map":
            top = map_figure(fit, self.pair, point, knots="knots" in layers, whole="far" in layers)
        else:
            top = surface_figure(fit, self.pair, point, "far" in layers)
        if len(self.holds) > _MOST_SLICES:
            return {self.kind: top}
        labels = [hold.label(hold.value) for hold in self.holds]
        return {self.kind: top, "slices": profiler_figure(fit, point, labels, layers, session.truth)}

    @property
    def plane_caption(self) -> str:
        """What the map or the surface holds fixed."""
        others = [f"{h.axis.name} at {h.label(h.value)}" for axis, h in enumerate(self.holds) if axis not in self.pair]
        return f"The {self.kind} holds {listing(others)}." if others else ""

    def readout(self, fit: Fit) -> str:
        """The value at the crosshair, in a sentence."""
        named = range(len(self.holds)) if len(self.holds) <= _MOST_SLICES else self.pair
        place = listing([show_named(fit, self.holds[axis].value, axis) for axis in named])
        if not (values := self._values(fit)):
            return f"Too few rows lie near {place}. Click the map to move the crosshair."
        interval = f"the {show_level(fit.options)} interval is {values[1]} to {values[2]}"
        return f"At {place}, the fit is {values[0]} and {interval}. Click the map to move the crosshair."

    def _values(self, fit: Fit) -> list[str]:
        """The fit and its interval's limits at the crosshair, if the rows support them."""
        point = np.array([[hold.value] for hold in self.holds])
        columns, (scale, unit) = fit.columns_at(point), (100, "%") if in_shares(fit) else (1, "")
        values = scale * np.concatenate([columns[name] for name in ("estimate", "ci_lower", "ci_upper")])
        if not (fit.supported(point)[0] and np.isfinite(values).all()):
            return []
        decimals = decimals_for(values[2] - values[1], abs(values[0]))
        return [show_y(value, decimals) + unit for value in values]

    def draw(self, session: Session, charts: dict[str, Figure], height: int, view: Hashable) -> None:
        """The map or the surface, and the slices if there are any. The zoom lasts while ``view`` stays the same."""
        fit, handles = session.fit, self._crosshairs([])
        if self.kind == "map":
            handles = self._crosshairs([list(self.pair)]) | {"readouts": self._values(fit)[:1]}
            handles |= explore_tree.overlay(fit, self.pair, [hold.value for hold in self.holds])
        chart(self.kind, charts[self.kind], f"The fit as a {self.kind}", height, (view, self.pair), **handles)
        if "slices" in charts:
            handles = self._crosshairs([[axis] for axis in range(session.d)])
            chart("slices", charts["slices"], "A slice along each covariate", height - 10, view, **handles)

    def _crosshairs(self, panels: list[list[int]]) -> dict[str, Any]:
        """Arguments of ``chart``. ``panels`` has the covariates of each panel's crosshair."""

        def moved(event: Event) -> None:
            for axis, at in zip(panels[event["panel"]], event["at"], strict=True):
                _store(axis, self.holds[axis], at)

        crosshairs = [[self.holds[axis].coordinate for axis in axes] for axes in panels]
        return {"on_event": moved if panels else None, "crosshairs": crosshairs, "shrink": True}


def _usual_pair(fit: Fit) -> Pair:
    """The first two covariates or, for a tree, the two that it cuts nearest to its root."""
    nodes = sorted(fit.tree.nodes(fit.ends), key=lambda node: node.depth) if fit.tree else []
    first, second, *_ = dict.fromkeys([*(node.cut[0] for node in nodes if node.cut), 0, 1])
    return min(first, second), max(first, second)


def _planes(d: int) -> dict[str, Pair]:
    return {f"{a + 1}{b + 1}": (a, b) for a, b in combinations(range(d), 2)}


def _store(axis: int, hold: Hold, at: int) -> None:
    state.show(state.view().with_page(f"hold{axis + 1}", repr(float(hold.stops[min(at, len(hold.stops) - 1)]))))
