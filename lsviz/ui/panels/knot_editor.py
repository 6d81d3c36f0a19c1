"""Editing the partition by hand, with undo and redo."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from lsviz.engine.bases.partition import Cuts
from lsviz.engine.selection.knot_search import suggest_partition
from lsviz.errors import InputError
from lsviz.plots.theme import positions
from lsviz.ui.panels.knot_history import History, Step
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event
from lsviz.ui.widgets.positions import read_position, read_positions, show_positions


class KnotEditor:
    """Callbacks run before the next rerun, so each edit starts from the view as it is then."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._axes, self._drawn = session.fit.axes, session.fit.partition.axes
        key = session.zoom_key[0], session.columns
        if getattr(st.session_state.get("history"), "key", None) != key:
            st.session_state["history"] = History(key, Step.of(session.view))
        self._history: History = st.session_state["history"]
        self._history.record(Step.of(session.view))

    @property
    def handles(self) -> list[list[Any]]:
        return [positions(axis, cuts.edges) for axis, cuts in zip(self._axes, self._drawn, strict=True)]

    def on_event(self, event: Event, adds_to: int = 0) -> None:
        """A click adds a knot along the axis ``adds_to``."""
        axis = event.get("axis", adds_to)
        knots, (low, high) = self._knots()[axis], self._drawn[axis].ends
        try:
            if event["type"] == "click":
                if not low < (position := read_position(self._axes[axis], event["xy"[axis]])) < high:
                    return
                knots.append(position)
            elif event["index"] >= len(knots):
                return
            elif event["type"] == "remove":
                del knots[event["index"]]
            else:
                edges = [low, *knots, high]
                left, right = edges[event["index"]], edges[event["index"] + 2]
                margin = 1e-3 * (right - left)
                knots[event["index"]] = float(
                    np.clip(read_position(self._axes[axis], event["to"]), left + margin, right - margin)
                )
            self._set_axis(axis, knots, event.get("gesture"))
        except InputError as error:
            state.notify(str(error))

    def history_buttons(self) -> None:
        history = self._history
        moves = (("Undo", history.undo, history.past, "Ctrl+Z"), ("Redo", history.redo, history.future, "Ctrl+Shift+Z"))
        for label, move, steps, keys in moves:
            st.button(label, label.lower(), keys, self._go, (move,), disabled=not steps, shortcut=keys)
        by_hand = self._session.view.options.knots is not None
        st.button("Reset", help="Back to the knots you started from.", on_click=self._reset, disabled=not by_hand)

    def suggester(self) -> None:
        """The search runs in the page and not in a callback, so that it can show its progress."""
        tip = "Place as many knots as the box beside says, so as to lower the estimated IMSE."
        pressed = st.button("Suggest knots", help=tip, type="primary")
        counts = [self._count_to_suggest(axis) for axis in range(len(self._axes))]
        if pressed:
            try:
                found = suggest_partition(self._session.imse_profile.scorer, counts)
                self._set([cuts.knots.tolist() for cuts in found.axes])
            except InputError as error:
                state.notify(str(error))
            st.rerun()

    def _count_to_suggest(self, axis: int) -> int:
        if len(self._axes) == 1:
            label, most, usual = "How many", 40, self._session.imse_profile.rules.get("imse", 4) // 2 + 1
        else:
            label, most, usual = f"How many along {text.code(self._axes[axis].name)}", 12, self._drawn[axis].cells - 1
        settings = {"width": 60, "label_visibility": "collapsed"}
        return controls.number(f"suggest{axis + 1}", label, 1, most, usual, st.number_input, **settings)

    def lists(self) -> None:
        """The keyboard route."""
        for axis, cuts in enumerate(self._drawn):
            label = "Knot positions" if len(self._axes) == 1 else f"Knots along {text.code(self._axes[axis].name)}"
            shown = show_positions(self._axes[axis], cuts.knots, cuts.span)
            controls.bound(
                st.text_input,
                label,
                f"knot-list-{axis}",
                shown,
                partial(self._typed, axis),
                help="Edit the list and press Enter.",
            )

    def _typed(self, axis: int, typed: str) -> None:
        cuts = self._drawn[axis]
        try:
            self._set_axis(axis, read_positions(self._axes[axis], typed, cuts.knots, cuts.span))
        except InputError as error:
            state.notify(f"{error} You typed: {typed[:300]}")

    def _knots(self) -> list[list[float]]:
        given = state.view().options.knots
        cuts = self._drawn if given is None else [Cuts.at(k, c.ends) for k, c in zip(given, self._drawn, strict=True)]
        return [axis.knots.tolist() for axis in cuts]

    def _set_axis(self, axis: int, knots: Sequence[float], gesture: object = None) -> None:
        self._set([knots if position == axis else own for position, own in enumerate(self._knots())], gesture)

    def _set(self, knots: Sequence[Sequence[float]], gesture: object = None) -> None:
        """Knots that can't be fitted are refused."""
        if reason := self._session.fit.refusal(knots):
            raise InputError(reason)
        state.change_options(knots=[Cuts.at(k, cuts.ends).knots for k, cuts in zip(knots, self._drawn, strict=True)])
        self._history.record(Step.of(state.view()), gesture)

    def _go(self, move: Callable[[], Step]) -> None:
        try:
            state.show(move().applied_to(state.view()))
        except InputError as error:
            state.notify(str(error))

    def _reset(self) -> None:
        self._go(lambda: self._history.start)
