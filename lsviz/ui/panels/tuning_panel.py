"""Tune for a grid: the curve or the map with its handles, and the error against the number of knots."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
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
from lsviz.plots.window import window
from lsviz.ui.panels import fit_sliders, imse_panel, layers_panel, tuning_controls
from lsviz.ui.panels.knot_editor import KnotEditor
from lsviz.ui.panels.tuning_score import Comparison, TreeComparison
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import chart
from lsviz.ui.widgets.frames import Frame

_PANELS = {"basis": "Basis functions", "pieces": "Weighted pieces", "residuals": "Residuals"}
BARS = "The bars show each cell's squared bias (orange) and variance (green), with its rows: a tall orange bar asks for"


@dataclass(frozen=True)
class Curve:
    """The page's own choices for a chart of one covariate."""

    layers: list[str]
    panels: list[str]

    @classmethod
    def chosen(cls, session: Session) -> "Curve":
        layers = [name for name in layers_panel.chosen(session.fit, session.truth is not None) if name != "knots"]
        return cls(layers, [name for name in _PANELS if name in controls.stored("layers", str, "").split(",")])

    @property
    def height(self) -> int:
        return 350 + PANEL_HEIGHT * (1 + len(self.panels))

    def with_knots(self) -> "Curve":
        """The handles stay behind while a slider is dragged, so a frame draws its knots."""
        return replace(self, layers=[*self.layers, "knots"])

    def figure(self, session: Session, comparison: Comparison | TreeComparison) -> Figure:
        fit = session.fit
        (low, high), knots = window(fit), fit.partition.axes[0].knots
        far = ["far"] if ((knots < low) | (knots > high)).any() else []  # every handle must be in view
        figure = curve_figure(fit, session.truth, rows_on_show(session), [*self.layers, *far])
        if comparison.pin:
            figure["data"][-2:-2] = pinned_traces(section(comparison.pin))
        panels = [cell_panel(fit.axes[0], fit.partition.axes[0].edges, comparison.cells, comparison.tallest)]
        panels += [basis_panel(fit, section(fit), name == "pieces") for name in self.panels if name != "residuals"]
        if "residuals" in self.panels:
            panels.append(residual_panel(guiding_fit(session)))
        return with_panels(figure, panels, self.height)

    def draw_controls(self, session: Session) -> None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            layers_panel.pick(session.fit, session.truth is not None, without=["knots"])
            controls.pick_many("layers", "Panels", _PANELS, label_visibility="collapsed")


class GridPanel:
    def __init__(self, session: Session) -> None:
        """Draws the sliders first, so that they are there even if there is no fit."""
        try:
            frame = partial(_frame, Curve.chosen(session).with_knots(), tuning_controls.chosen_shade())
        except InputError:
            frame = None
        fit_sliders.draw(session, frame)
        self._session, self._editor, self.comparison = session, KnotEditor(session), Comparison(session)

    def tools(self) -> None:
        self._editor.suggester()
        st.space("xsmall")
        self._editor.history.buttons()
        self._editor.history.reset_button()

    def main(self) -> dict[str, Figure]:
        return {"Fit": self._curve() if self._session.d == 1 else self._map()}

    def side(self) -> dict[str, Figure]:
        figure = imse_panel.show(self._session, _imse_figure(self._session, self.comparison), 360)
        tuning_controls.held_out_caption(self._session)
        self._editor.lists()
        return {f"Estimated {self.comparison.loss}": figure}

    def _curve(self) -> Figure:
        session, curve, handles = self._session, Curve.chosen(self._session), self._editor.handles
        figure, label = curve.figure(session, self.comparison), "The fit, with knots that can be dragged"
        chart("tune", figure, label, curve.height, session.zoom_key, self._editor.on_event, **handles)
        kinds = f" Point at one to make it a {' or a '.join(handles['kinds'])}." if handles["kinds"] else ""
        text.caption(
            f"Drag a knot, click the chart to add one, and double-click a knot to remove it.{kinds} {BARS} a knot. "
            + captions(figure)
        )
        curve.draw_controls(session)
        return figure

    def _map(self) -> Figure:
        place, figure = st.container(), _map_figure(self._session, self.comparison, tuning_controls.chosen_shade())
        hints = "Drag a line of the grid, click the map to add one, and double-click a line to remove it."
        text.caption(f"{hints} {captions(figure)}")
        with st.container(horizontal=True, gap="medium"):
            controls.pick("shade", "Colour by", tuning_controls.SHADES)
            adds_to = controls.pick("adds", "A click adds", {0: "A vertical line", 1: "A horizontal line"})
        label, on_event = (
            "The map, with grid lines that can be dragged",
            partial(self._editor.on_event, adds_to=adds_to),
        )
        with place:
            return chart("tune", figure, label, 445, self._session.zoom_key, on_event, **self._editor.handles)


def guiding_fit(session: Session) -> Fit:
    """The same partition on the rows that may be looked at."""
    return session.tuning.fit(session.options) if session.view.split else session.fit


def rows_on_show(session: Session) -> Sample:
    """Under sample splitting, only the half that guides the partition may be looked at."""
    if session.view.split and not (session.view.design.controls or session.view.design.exposure):
        return session.tuning.sample
    return guiding_fit(session).adjusted_sample


def _frame(curve: Curve, shade: str, session: Session) -> Frame:
    comparison = Comparison(session)
    figure = curve.figure(session, comparison) if session.d == 1 else _map_figure(session, comparison, shade, True)
    return Frame({"tune": figure, "imse": _imse_figure(session, comparison)}, {"headline": comparison.verdict})


def _map_figure(session: Session, comparison: Comparison, shade: str, knots: bool = False) -> Figure:
    fit = session.fit
    if shade == "fit":
        return map_figure(fit, (0, 1), middle(fit), session.tuning.sample, knots=knots)
    return cell_map(fit, comparison.cells, shade, (0, 1), middle(fit))


def _imse_figure(session: Session, comparison: Comparison) -> Figure:
    """Knots placed by hand are ringed at the verdict's score. Any others lie on the curve."""
    return imse_panel.figure(session, own=None if session.view.options.knots is None else comparison.imse)
