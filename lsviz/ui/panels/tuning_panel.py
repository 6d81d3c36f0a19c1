"""The parts of the Tune page: the chart with its handles, the score, the pinned fit and sample splitting."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import streamlit as st

from lsviz.engine.bases.partition import Partition
from lsviz.engine.selection.knot_search import even_partition
from lsviz.engine.words import by_axis
from lsviz.plots.curve import Section, curve_figure, section
from lsviz.plots.surface import map_figure, middle
from lsviz.plots.theme import Figure
from lsviz.plots.tuning import (
    PANEL_HEIGHT,
    basis_panel,
    cell_map,
    cell_panel,
    pinned_traces,
    residual_panel,
    with_panels,
)
from lsviz.ui.panels.knot_editor import KnotEditor
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, errors, text
from lsviz.ui.widgets.chart import chart

_LAYERS = {"basis": "Basis functions", "pieces": "Weighted pieces", "residuals": "Residuals"}
_SHADES = {"fit": "Fit", "bias2": "Bias² by cell", "variance": "Variance by cell"}


class Pin(NamedTuple):
    key: object
    imse: float
    cut: Section | None


def require_movable_knots(session: Session) -> None:
    if session.view.options.basis == "wavelet":
        offer = {"Use a spline": session.view.with_options(basis="spline")}
        raise errors.NeedsError("Wavelets need equal cells, so their knots can't be moved.", offer)
    if session.d > 2:
        offers = {"Tune a curve": errors.simulated("model3"), "Tune a surface": errors.simulated("model4")}
        raise errors.NeedsError("Knots can be dragged with one or two covariates, and this data has three.", offers)


def verdict(session: Session) -> str:
    """The partition's estimated IMSE against as many even knots, and against the pinned fit."""
    scorer, partition = session.imse_profile.scorer, session.fit.model.partition
    even = even_partition(partition.n_knots, partition.ends)
    imse = scorer.score(partition).imse
    against = [] if _same(partition, even) else [f"{_compared(imse, scorer.score(even).imse)} even knots"]
    if pin := _pin(session):
        against.append(f"{_compared(imse, pin.imse)} the pinned fit")
    if not any(partition.n_knots):
        return "No knots yet. Click the chart to add one."
    knots = by_axis(partition.n_knots, "knot" if against else "evenly spaced knot")
    return f"{knots}: {', and '.join(against)}." if against else f"{knots}. Can you place them better?"


def curve_chart(session: Session, editor: KnotEditor) -> Figure:
    fit, place = session.fit, st.container()
    text.caption(
        "Drag a knot, click the chart to add one, and double-click a knot to remove it. The bars show each cell's "
        "squared bias (orange) and variance (green), with its rows: a tall orange bar asks for a knot."
    )
    layers = controls.pick_many("layers", "Layers", _LAYERS, label_visibility="collapsed")
    cut, partition = section(fit), fit.model.partition
    figure = curve_figure(fit, session.truth, session.tuning.sample, layers=("data", "fit", "band", "truth"))
    if (pin := _pin(session)) and pin.cut:
        figure["data"][-1:-1] = pinned_traces(pin.cut)
    panels = [cell_panel(cut.axis, partition.axes[0].edges, session.imse_profile.scorer.by_cell(partition))]
    panels += [basis_panel(fit, cut, name == "pieces") for name in ("basis", "pieces") if name in layers]
    if "residuals" in layers:  # of the rows that may be looked at
        panels.append(residual_panel(session.tuning.fit(session.options).model))
    height = 390 + PANEL_HEIGHT * len(panels)
    with place:
        label = "The fit, with knots that can be dragged"
        return chart(
            "tune",
            with_panels(figure, panels, height),
            label,
            height,
            session.zoom_key,
            editor.on_event,
            editor.handles,
        )


def map_chart(session: Session, editor: KnotEditor) -> Figure:
    fit, place = session.fit, st.container()
    text.caption("Drag a line of the grid, click the map to add one, and double-click a line to remove it.")
    with st.container(horizontal=True, gap="medium"):
        shade = controls.pick("shade", "Show", _SHADES)
        adds_to = controls.pick("adds", "A click adds", {0: "A vertical line", 1: "A horizontal line"})
    if shade == "fit":
        figure = map_figure(fit, (0, 1), middle(fit), session.tuning.sample, knots=False)
    else:
        figure = cell_map(fit, session.imse_profile.scorer.by_cell(fit.model.partition), shade)
    with place:
        label, on_event = "The map, with grid lines that can be dragged", partial(editor.on_event, adds_to=adds_to)
        return chart("tune", figure, label, 520, session.zoom_key, on_event, editor.handles)


def pin_button(session: Session) -> None:
    def toggle() -> None:
        fit = session.fit
        imse = session.imse_profile.scorer.score(fit.model.partition).imse
        pin = Pin(_pin_key(session), imse, section(fit) if session.d == 1 else None)
        st.session_state["pin"] = None if _pin(session) else pin

    label = "Unpin" if _pin(session) else "Pin this fit"
    st.button(
        label,
        icon=":material/keep:",
        on_click=toggle,
        key="pin button",
        help="Keep this fit, to compare the next one with it.",
    )


def split_switch(session: Session) -> None:
    def changed(on: bool) -> None:
        peeked = on and state.view().options.knots is not None
        state.show(replace(state.view(), split=on).with_page("peeked", "True" if peeked else None))

    tip = "The paper's remedy for knots chosen from the data: choose them on half of the rows, and fit the other half."
    controls.bound(st.toggle, "Sample splitting", "split", session.view.split, changed, help=tip)
    text.caption(
        "On: tune by the dots and the bars, not by the band."
        if session.view.split
        else "Off: knots placed by eye void the band's guarantee."
    )


def _pin(session: Session) -> Pin | None:
    pin = st.session_state.get("pin")
    return pin if pin and pin.key == _pin_key(session) else None


def _pin_key(session: Session) -> object:
    return session.inference.key, session.view.options.deriv, session.view.options.support


def _same(partition: Partition, other: Partition) -> bool:
    return all(np.abs(a.edges - b.edges).max() < 1e-9 * a.span for a, b in zip(partition.axes, other.axes, strict=True))


def _compared(imse: float, other: float) -> str:
    percent = round(100 * (imse / other - 1)) if other > 0 else 0
    return f"{abs(percent):,}% {'lower' if percent < 0 else 'higher'} IMSE than" if percent else "the same IMSE as"
