"""The parts of the Tune page: the chart with its handles, the pinned fit and sample splitting."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError
from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.section import section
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
from lsviz.ui.panels import imse_panel, layers_panel
from lsviz.ui.panels.knot_editor import KnotEditor
from lsviz.ui.panels.tuning_score import Comparison, Pin
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, errors, text
from lsviz.ui.widgets.chart import chart
from lsviz.ui.widgets.frames import Frame

_PANELS = {"basis": "Basis functions", "pieces": "Weighted pieces", "residuals": "Residuals"}
_SHADES = {"fit": "Fit", "bias2": "Bias² by cell", "variance": "Variance by cell"}


def require_movable_knots(session: Session) -> None:
    if session.view.options.basis == "wavelet":
        offer = {"Use a spline": session.view.with_options(basis="spline")}
        raise errors.NeedsError("Wavelets need equal cells, so their knots can't be moved.", offer)
    if session.d > 2:
        offers = {"Tune a curve": errors.simulated("model3"), "Tune a surface": errors.simulated("model4")}
        raise errors.NeedsError("Knots can be dragged with one or two covariates, and this data has three.", offers)


@dataclass(frozen=True)
class Display:
    """The page's own choices: ``layers`` and ``panels`` for a curve, and the ``shade`` of a map."""

    layers: list[str]
    panels: list[str]
    shade: str
    pin: Pin | None

    @classmethod
    def chosen(cls, session: Session) -> "Display":
        layers = [name for name in layers_panel.chosen(session.fit, session.truth is not None) if name != "knots"]
        panels = [name for name in _PANELS if name in controls.stored("layers", str, "").split(",")]
        shade = controls.stored("shade", {name: name for name in _SHADES}.__getitem__, "fit")
        return cls(layers, panels, shade, pinned(session))

    @property
    def height(self) -> int:
        return 350 + PANEL_HEIGHT * (1 + len(self.panels))

    def frame(self, session: Session) -> Frame:
        """The handles stay behind while a slider is dragged, so a frame draws its knots."""
        comparison = Comparison(session)
        figure = replace(self, layers=[*self.layers, "knots"]).figure(session, comparison)
        return Frame({"tune": figure, "imse": imse_figure(session, comparison)}, {"headline": comparison.verdict})

    def figure(self, session: Session, comparison: Comparison) -> Figure:
        fit = session.fit
        if session.d > 1 and self.shade == "fit":
            return map_figure(fit, (0, 1), middle(fit), session.tuning.sample, knots="knots" in self.layers)
        if session.d > 1:
            return cell_map(fit, comparison.cells, self.shade)
        figure = curve_figure(fit, session.truth, _rows_on_show(session), self.layers)
        if self.pin and self.pin.cut:
            figure["data"][-2:-2] = pinned_traces(self.pin.cut)
        panels = [cell_panel(fit.axes[0], fit.partition.axes[0].edges, comparison.cells)]
        panels += [basis_panel(fit, section(fit), name == "pieces") for name in self.panels if name != "residuals"]
        if "residuals" in self.panels:
            panels.append(residual_panel(session.tuning.fit(session.options)))
        return with_panels(figure, panels, self.height)


def frames(session: Session) -> Callable[[Session], Frame] | None:
    """None while there is no fit, and while one is pinned, since frames are known by their view alone."""
    try:
        return None if pinned(session) else Display.chosen(session).frame
    except InputError:
        return None


def imse_figure(session: Session, comparison: Comparison) -> Figure:
    """Knots placed by hand are ringed at the verdict's score. Any others lie on the curve."""
    return imse_panel.figure(session, own=None if session.view.options.knots is None else comparison.imse)


def curve_chart(session: Session, editor: KnotEditor, comparison: Comparison) -> Figure:
    display, label = Display.chosen(session), "The fit, with knots that can be dragged"
    figure = display.figure(session, comparison)
    chart("tune", figure, label, display.height, session.zoom_key, editor.on_event, editor.handles)
    text.caption(
        "Drag a knot, click the chart to add one, and double-click a knot to remove it. The bars show each cell's "
        "squared bias (orange) and variance (green), with its rows: a tall orange bar asks for a knot. "
        + captions(figure)
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        layers_panel.pick(session.fit, session.truth is not None, without=["knots"])
        controls.pick_many("layers", "Panels", _PANELS, label_visibility="collapsed")
    return figure


def map_chart(session: Session, editor: KnotEditor, comparison: Comparison) -> Figure:
    place, figure = st.container(), Display.chosen(session).figure(session, comparison)
    text.caption(
        f"Drag a line of the grid, click the map to add one, and double-click a line to remove it. {captions(figure)}"
    )
    with st.container(horizontal=True, gap="medium"):
        controls.pick("shade", "Show", _SHADES)
        adds_to = controls.pick("adds", "A click adds", {0: "A vertical line", 1: "A horizontal line"})
    with place:
        label, on_event = "The map, with grid lines that can be dragged", partial(editor.on_event, adds_to=adds_to)
        return chart("tune", figure, label, 445, session.zoom_key, on_event, editor.handles)


def pin_button(session: Session, comparison: Comparison) -> None:
    def toggle() -> None:
        partition, cut = comparison.partition, section(session.fit) if session.d == 1 else None
        pin = Pin(_pin_key(session), partition, comparison.pilot, comparison.true_imse(partition), cut)
        st.session_state["pin"] = None if pinned(session) else pin

    label = "Unpin" if pinned(session) else "Pin this fit"
    st.button(label, on_click=toggle, key="pin button", help="Keep this fit, to compare the next one with it.")


def split_switch(session: Session) -> None:
    def changed(on: bool) -> None:
        state.show(state.view().with_split(on))

    tip = "The paper's remedy for knots chosen from the data: choose them on half of the rows, and fit the other half."
    controls.bound(st.toggle, "Sample splitting", "split", session.view.split, changed, help=tip)
    text.caption(
        "On: tune by the dots and the bars, not by the band."
        if session.view.split
        else "Off: knots placed by eye void the band's guarantee."
    )


def pinned(session: Session) -> Pin | None:
    pin = st.session_state.get("pin")
    return pin if pin and pin.key == _pin_key(session) else None


def _pin_key(session: Session) -> object:
    return session.inference.key, session.view.options.deriv, session.view.options.support


def _rows_on_show(session: Session) -> Sample:
    """Under sample splitting, only the half that guides the knots may be looked at."""
    if session.view.split and not session.view.design.controls:
        return session.tuning.sample
    return (session.tuning.fit(session.options) if session.view.split else session.fit).adjusted_sample
