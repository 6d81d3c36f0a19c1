"""The value of x that Explore's curve is compared with: a switch, a box to type it in, and a mark to drag."""

from contextlib import nullcontext
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsviz.engine.inputs.round_values import multiples
from lsviz.engine.results.read_off import round_middle
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.plots.window import window
from lsviz.ui.panels.surface_panel import Hold
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event
from lsviz.ui.widgets.positions import read_position

_MOST_STOPS = 120
_LABELS = {"binomial": "Odds ratio", "poisson": "Rate ratio"}
_TIP = "Compare the curve with its own value at a reference, which you can type or drag along the axis."


def draw_controls(session: Session, menu: DeltaGenerator) -> None:
    """Ratios are what odds and rates are reported as, so their switch is in sight. A mean has it in the ``menu``."""
    if not session.view.allows("reference"):
        return
    fit, at = session.fit, session.view.reference

    def switched(on: bool) -> None:
        _move(float(round_middle(fit)[0]) if on else None)

    def typed(words: str) -> None:
        axis, (low, high) = fit.axes[0], fit.ends[0]
        if not low <= (value := read_position(axis, words.strip())) <= high:
            raise InputError(f"The reference must lie from {axis.show(low)} to {axis.show(high)}, where the rows are.")
        _move(value)

    ratio = _LABELS.get(fit.options.family)
    with nullcontext() if ratio else menu:
        controls.bound(st.toggle, ratio or "Change from a reference", "relative", at is not None, switched, help=_TIP)
    if at is not None:
        label, settings = f"Reference value of {text.code(fit.axes[0].name)}", {"label_visibility": "collapsed"}
        controls.bound(st.text_input, label, "reference", _hold(fit, at).label(at), typed, width=105, **settings)


def mark(session: Session) -> dict[str, Any]:
    """The arguments of ``chart`` that draw the reference, if there is one, and let it be dragged."""
    if (at := session.shown.reference) is None:
        return {}
    hold = _hold(session.fit, at)

    def dragged(event: Event) -> None:
        if event["type"] == "reference":
            _move(float(hold.stops[min(event["at"], len(hold.stops) - 1)]))

    return {"reference": hold.coordinate, "on_event": dragged}


def _hold(fit: Fit, at: float) -> Hold:
    """Round values with this one among them, or the covariate's own if it has few."""
    low, high = window(fit)
    usual = fit.grid[0] if fit.positions().few else multiples(fit.axes[0], low, high, _MOST_STOPS)
    stops = np.union1d(usual, [at])
    return Hold(fit.axes[0], stops, int(np.searchsorted(stops, at)))


def _move(at: float | None) -> None:
    state.show(state.view().with_reference(at))
