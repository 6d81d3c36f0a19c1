"""Two or three covariates: the map or the surface, and slices with sliders for the covariates held fixed."""

from functools import partial
from itertools import combinations

import numpy as np
import streamlit as st

from lsviz.engine.results.result import Result
from lsviz.plots.surface import map_figure, middle, slice_figure, surface_figure
from lsviz.plots.theme import Figure
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import chart
from lsviz.ui.widgets.positions import show_position

_STEPS = 50
SLICE_CAPTION = "Each slice's band is a cut through the band over the whole domain, so it holds for all slices at once."


def held(result: Result) -> list[float]:
    """Where each covariate is held."""
    return [float(stops[position]) for stops, position in map(partial(_stops, result), range(len(result.axes)))]


def hold_slider(result: Result, axis: int) -> None:
    stops, position = _stops(result, axis)
    along, span = result.axes[axis], float(np.ptp(stops)) or 1.0
    labels = dict(enumerate(show_position(along, stop, 10 * span) for stop in stops))

    def changed(new: int) -> None:
        state.show(state.view().with_page(f"hold{axis + 1}", repr(float(stops[new]))))

    if len(stops) > 1:
        controls.choose(st.select_slider, f"Hold {text.code(along.name)} at", f"hold-{axis}", labels, position, changed)


def main_chart(session: Session, height: int) -> Figure:
    fit, names = session.fit, [axis.name for axis in session.fit.axes]
    with st.container(horizontal=True, vertical_alignment="center"):
        kind = controls.pick("chart", "Chart", {"map": "Map", "surface": "Surface"}, label_visibility="collapsed")
        pair = (0, 1)
        if session.d == 3:
            pairs = {f"{a + 1}{b + 1}": f"{names[a]} and {names[b]}" for a, b in combinations(range(3), 2)}
            plane = controls.pick("plane", "Plane", pairs, st.selectbox, label_visibility="collapsed", width=220)
            pair = (int(plane[0]) - 1, int(plane[1]) - 1)
            other = 3 - sum(pair)
            value = show_position(fit.axes[other], held(fit)[other], 10 * np.ptp(fit.curve.ends[other]))
            text.caption(f"with {names[other]} held at {value}")
    figure = (map_figure if kind == "map" else surface_figure)(fit, pair, held(fit))
    return chart(kind, figure, f"The fit as a {kind}", height - 55, (session.zoom_key, pair))


def slices(session: Session) -> dict[str, Figure]:
    """One slice along each axis, by title."""
    fit, figures = session.fit, {}
    for axis, column in enumerate(st.columns(session.d)):
        with column:
            hold_slider(fit, (axis + 1) % session.d)  # above a slice that it moves
    for axis, column in enumerate(st.columns(session.d)):
        title = f"Slice along {fit.axes[axis].name}"
        figure = slice_figure(fit, axis, held(fit), session.truth)
        with column:
            figures[title] = chart(f"slice-{axis + 1}", figure, title, 340, session.zoom_key)
    text.caption(SLICE_CAPTION)
    return figures


def _stops(result: Result, axis: int) -> tuple[np.ndarray, int]:
    """The slider's stops, and the one in use: the values themselves if a covariate has few."""
    grid = result.curve.axis_grids[axis]
    stops = grid if len(grid) <= 10 else np.linspace(grid[0], grid[-1], _STEPS + 1)
    wanted = controls.stored(f"hold{axis + 1}", float, middle(result)[axis])
    return stops, int(np.argmin(np.abs(stops - wanted)))
