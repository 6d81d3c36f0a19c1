"""Editing the partition by hand, with undo."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from lsviz.engine.bases.partition import Cuts
from lsviz.engine.estimation.model import shortfall
from lsviz.engine.inputs.options import Options
from lsviz.engine.selection.knot_search import suggest_partition
from lsviz.errors import InputError
from lsviz.plots.theme import positions
from lsviz.settings.view import AUTOMATIC
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event
from lsviz.ui.widgets.positions import read_position, read_positions, show_positions

Setting = dict[str, Any]  # the options that set the partition
_DEPTH = 200


@dataclass
class History:
    """The partitions seen on one table and choice of columns, however they were set.

    ``start`` is the last one not placed by hand. ``gesture`` names the drag, if any, that led to ``now``.
    """

    key: object
    now: Setting
    start: Setting = field(default_factory=lambda: dict(AUTOMATIC))
    past: list[Setting] = field(default_factory=list)
    gesture: object = None

    def record(self, setting: Setting, gesture: object = None) -> None:
        """One drag is one step to undo, however many updates it sends."""
        if setting != self.now:
            if gesture is None or gesture != self.gesture:
                self.past = [*self.past[-_DEPTH:], self.now]
            self.now, self.gesture = setting, gesture
        if setting["knots"] is None:
            self.start = setting


class KnotEditor:
    """Callbacks run before the next rerun, so each edit starts from the view as it is then."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._axes, self._drawn = session.fit.axes, session.fit.model.partition.axes
        key = session.zoom_key[:2]
        if getattr(st.session_state.get("history"), "key", None) != key:
            st.session_state["history"] = History(key, _setting(session.view.options))
        self._history: History = st.session_state["history"]
        self._history.record(_setting(session.view.options))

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

    def undo_and_reset(self) -> None:
        st.button("Undo", icon=":material/undo:", on_click=self._undo, disabled=not self._history.past)
        by_hand = self._session.view.options.knots is not None
        st.button(
            "Reset",
            icon=":material/restart_alt:",
            on_click=self._reset,
            disabled=not by_hand,
            help="Back to the knots you started from.",
        )

    def suggester(self) -> None:
        """The search runs in the page and not in a callback, so that it can show its progress."""
        with st.container(horizontal=True, vertical_alignment="bottom"):
            counts = []
            for axis, cuts in enumerate(self._drawn):
                label = "How many" if len(self._axes) == 1 else f"Along {text.code(self._axes[axis].name)}"
                most = 40 if len(self._axes) == 1 else 12
                usual = (
                    max(1, self._session.imse_profile.rules.get("imse", 4) // 2 + 1)
                    if len(self._axes) == 1
                    else cuts.cells - 1
                )
                counts.append(controls.number(f"suggest{axis + 1}", label, 1, most, usual, st.number_input, width=120))
            pressed = st.button(
                "Suggest knots",
                icon=":material/auto_fix_high:",
                help="Place that many knots to lower the estimated IMSE.",
            )
        if pressed:
            try:
                self._set(
                    [cuts.knots.tolist() for cuts in suggest_partition(self._session.imse_profile.scorer, counts).axes]
                )
            except InputError as error:
                state.notify(str(error))
            st.rerun()

    def lists(self) -> None:
        """The keyboard route."""
        for axis, cuts in enumerate(self._drawn):
            label = "Knots" if len(self._axes) == 1 else f"Knots along {text.code(self._axes[axis].name)}"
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
        problem = self._session.fit.model.problem
        partition = problem.partition_at(knots)
        if reason := shortfall(problem, problem.widest_basis(partition)):
            raise InputError(reason)
        if state.view().options.knots is None:  # a fresh start, which has seen only the rows now on show
            state.show(state.view().with_page("peeked", None))
        state.change_options(knots=[cuts.knots for cuts in partition.axes])
        self._history.record(_setting(state.view().options), gesture)

    def _undo(self) -> None:
        history = self._history
        if history.past:
            history.now, history.gesture = history.past.pop(), None
            state.change_options(**history.now)

    def _reset(self) -> None:
        state.change_options(**self._history.start)


def _setting(options: Options) -> Setting:
    return {name: getattr(options, name) for name in AUTOMATIC}
