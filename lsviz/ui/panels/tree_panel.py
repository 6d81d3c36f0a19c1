"""Tune for a tree: the map that edits it, its diagram, and the error against the number of cells."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import streamlit as st

from lsviz.errors import InputError
from lsviz.plots.cell_intervals import cells_figure
from lsviz.plots.curve import captions
from lsviz.plots.surface import map_figure, middle
from lsviz.plots.theme import Figure
from lsviz.plots.tree_diagram import diagram_height, diagram_overlay, map_overlay, on_plane, tree_diagram
from lsviz.plots.tuning import cell_map, proposed_cut, pruning_figure, with_rows_by_y
from lsviz.ui.panels import tree_sliders, tuning_controls
from lsviz.ui.panels.tree_editor import TreeEditor
from lsviz.ui.panels.tuning_panel import BARS, Curve, rows_on_show
from lsviz.ui.panels.tuning_score import TreeComparison
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event, chart
from lsviz.ui.widgets.frames import Frame
from lsviz.ui.widgets.positions import show_position

_WAYS = {-1: "Best", 0: "Vertical", 1: "Horizontal"}
_SPARE = "The cuts past the valley help the band cover."
_HINTS = "Click a cell to cut it, drag a cut, and double-click a cut to join its sides."


@dataclass(frozen=True)
class Display:
    """The page's own choices. The chart is ``along`` one or two covariates, and the others are ``held``."""

    line: Curve
    shade: str
    along: tuple[int, ...]
    held: list[float]

    @classmethod
    def chosen(cls, session: Session) -> "Display":
        held = [controls.stored(f"hold{axis + 1}", float, at) for axis, at in enumerate(middle(session.fit))]
        held = np.clip(np.nan_to_num(held), *session.fit.ends.T).tolist()
        return cls(Curve.chosen(session), tuning_controls.chosen_shade(), _along(session), held)

    def figures(self, session: Session, comparison: TreeComparison, knots: bool = False) -> dict[str, Figure]:
        """By chart name."""
        fit, judge, limits = session.fit, comparison.judge, None
        if len(self.along) == 1:
            main = (self.line.with_knots() if knots else self.line).figure(session, comparison)
        elif self.shade == "fit":
            pair, rows = (self.along[0], self.along[1]), rows_on_show(session)
            main = map_figure(fit, pair, self.held, rows, rows=session.d > 2)
            heights, means = main["data"][0], fit.cells["mean"]  # the diagram has the cells that the map leaves out
            limits = float(np.fmin(heights["zmin"], means.min())), float(np.fmax(heights["zmax"], means.max()))
            heights["zmin"], heights["zmax"] = limits
            main = with_rows_by_y(main, rows) if session.d == 2 else main
        else:
            main = cell_map(fit, comparison.cells, self.shade, (self.along[0], self.along[1]), self.held)
        path = judge.path[: max(tree_sliders.most_cells(judge), comparison.tree.n_cells)]
        name = "In use" if tree_sliders.is_pruning(judge, comparison.tree) or not session.view.by_hand else "Your tree"
        error = pruning_figure(path, (comparison.tree.n_cells, comparison.imse), name, judge.best_grid)
        more = {"cells": cells_figure(fit)} if session.d > 2 else {}
        return {"tune": main, "pruning": error, "diagram": tree_diagram(fit, limits), **more}

    def frame(self, session: Session) -> Frame:
        comparison = TreeComparison(session)
        return Frame(self.figures(session, comparison, knots=True), {"headline": comparison.verdict})


class TreePanel:
    def __init__(self, session: Session) -> None:
        """Draws the sliders first, so that they are there even if there is no fit."""
        try:
            frame = Display.chosen(session).frame
        except InputError:
            frame = None
        tree_sliders.draw(session, frame)
        self._session, self._display, self.comparison = session, Display.chosen(session), TreeComparison(session)
        self._editor = TreeEditor(session, self._display.along, self._display.held)
        self._figures = self._display.figures(session, self.comparison)
        self._hint = ""

    def tools(self) -> None:
        view = self._session.view
        grown = view.with_automatic_knots().with_options(tree="auto" if view.split else self.comparison.judge.grow())
        tip = "Start again, and let the data choose every cut."
        st.button("Grow", help=tip, type="primary", on_click=state.show, args=(grown,), disabled=not view.by_hand)
        if controls.switch("hint", "Best next cut", help="Show the one cut that would lower the error the most."):
            self._offer_cut()
        st.space("xsmall")
        self._editor.history.buttons()

    def main(self) -> dict[str, Figure]:
        session, display, figure = self._session, self._display, self._figures["tune"]
        place, way, on_map = st.container(), -1, session.d > 1
        explained = self._plane_caption() if on_map else f"{BARS} a cut."
        text.caption(" ".join(filter(None, [self._hint, _HINTS, explained, captions(figure)])))
        if on_map:
            with st.container(horizontal=True):
                self._pick_plane()
                controls.pick("shade", "Colour by", tuning_controls.SHADES)
                way = controls.pick("way", "A click's cut", _WAYS, help="Best is the way that lowers the error more.")
        else:
            display.line.draw_controls(session)
        with place:
            on_event = partial(self._editor.on_event, way=None if way < 0 else way)
            overlay = map_overlay(session.fit, display.along, display.held, editable=True)
            height, view = 470 if on_map else display.line.height, (session.zoom_key, display.along)
            chart("tune", figure, "The fit, with cells that can be cut", height, view, on_event, tree=overlay)
        if "cells" not in self._figures:
            return {"Fit": figure}
        cells = self._figures["cells"]
        chart(
            "cells", cells, "Each cell's mean, with its interval", cells["layout"]["meta"]["height"], session.zoom_key
        )
        return {"Fit": figure, "Cells": cells}

    def side(self) -> dict[str, Figure]:
        session, error, diagram = self._session, self._figures["pruning"], self._figures["diagram"]

        def pruned(event: Event) -> None:
            state.show(tree_sliders.moved(session, "cells", max(round(event["x"]), 1)))

        chart("pruning", error, "Estimated error against the number of cells", 240, on_event=pruned)
        spare = (
            not session.view.by_hand and self.comparison.tree.n_cells > self.comparison.judge.path.error.argmin() + 1
        )
        tuning_controls.held_out_caption(session, _SPARE if spare else "")
        on_event = self._go_to_cell if session.d > 2 else None
        height, overlay = diagram_height(self.comparison.tree), diagram_overlay(session.fit)
        chart("diagram", diagram, f"The tree. {self.comparison.tree}", height, on_event=on_event, tree=overlay)
        return {"Tree": diagram, "Estimated IMSE": error}

    def _offer_cut(self) -> None:
        """Draw the best next cut on the chart, where the chart shows its cell, and a button that makes it."""
        fit, tree, display = self._session.fit, self.comparison.tree, self._display
        best = self.comparison.judge.best_cut(tree)
        st.button("Cut there", on_click=self._editor.cut, args=best, disabled=not best)
        if not best:
            self._hint = "No cell has the rows for another cut."
            return
        cell, axis, at = best
        where = f", in the cell of {tree.rules()[cell]}" if tree.n_cells > 1 else ""
        helps = self.comparison.judge.error(tree.cut(*best)) < self.comparison.imse
        self._hint = f"The best next cut is at {fit.axes[axis].name} = {fit.axes[axis].show(at)}{where}"
        self._hint += "." if helps else ", but it would add more variance than it removes bias."
        if axis in display.along and on_plane(fit.partition.boxes[[cell]], fit.ends, display.along, display.held)[0]:
            proposed_cut(self._figures["tune"], fit, display.along, best)

    def _plane_caption(self) -> str:
        """What the dots are or, with more covariates, where the others are held."""
        fit, display = self._session.fit, self._display
        if self._session.d == 2:
            return "Each dot has the colour of its own y." if display.shade == "fit" else ""
        held = [
            f"{axis.name} at {show_position(axis, display.held[number], float(np.ptp(fit.ends[number])))}"
            for number, axis in enumerate(fit.axes)
            if number not in display.along
        ]
        return f"The map holds {', '.join(held)}. Click a cell of the diagram to bring it into view."

    def _pick_plane(self) -> None:
        def changed(way: int, axis: int) -> None:
            now = self._display.along
            pair = [axis if place == way else now[way] if own == axis else own for place, own in enumerate(now)]
            state.show(state.view().with_page("along", ",".join(map(str, pair))))

        names = {number: axis.name for number, axis in enumerate(self._session.fit.axes)}
        for way, label in enumerate(("Across", "Up") if len(names) > 2 else ()):
            axis = self._display.along[way]
            controls.choose(st.selectbox, label, f"along-{way}", names, axis, partial(changed, way), width=105)

    def _go_to_cell(self, event: Event) -> None:
        """Hold the covariates at the medians of a cell's rows."""
        x, view = self._session.fit.sample.x, state.view()
        rows = x[:, self.comparison.tree.cell_of(x) == round(event["y"])]
        for axis, values in enumerate(rows if rows.size else ()):
            view = view.with_page(f"hold{axis + 1}", repr(float(np.quantile(values, 0.5, method="lower"))))
        state.show(view)


def _along(session: Session) -> tuple[int, ...]:
    """The chosen pair or else, so that it stays put while the tree is edited, the first that the grown tree cuts."""
    if session.d <= 2:
        return tuple(range(session.d))
    chosen: tuple[int, ...] = controls.stored("along", lambda stored: tuple(map(int, stored.split(","))), ())
    if len(chosen) == len(set(chosen)) == 2 and set(chosen) <= set(range(session.d)):
        return chosen
    cut = [each[0] for each in tree_sliders.judge_of(session).grow().cuts if each]
    return tuple(dict.fromkeys([*cut, 0, 1]))[:2]
