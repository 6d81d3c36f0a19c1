"""The partitions that a visitor has been through, for undo and redo."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import streamlit as st

from lsviz.errors import InputError
from lsviz.settings.view import AUTOMATIC, View
from lsviz.ui.session import state
from lsviz.ui.session.session import Session

_DEPTH = 200
_SETTING = (*AUTOMATIC, "jumps", "kinks")
_RECORD = ("seen", "found", "found_on")


class Step(NamedTuple):
    """The options that set a partition, and the view's record of the rows that were in sight when they were set."""

    setting: dict[str, Any]
    record: dict[str, Any]

    @classmethod
    def of(cls, view: View) -> "Step":
        return cls({name: getattr(view.options, name) for name in _SETTING}, {n: getattr(view, n) for n in _RECORD})

    def applied_to(self, view: View) -> View:
        """Knots that have seen y still have when they come back under sample splitting."""
        return replace(view.with_options(**self.setting), **self.record)


@dataclass
class History:
    """The partitions seen on one table and choice of columns, however they were set.

    ``start`` is the last one not placed by hand. ``gesture`` names the drag, if any, that led to ``now``.
    """

    key: object
    now: Step
    start: Step
    past: list[Step] = field(default_factory=list)
    future: list[Step] = field(default_factory=list)
    gesture: object = None

    @classmethod
    def of(cls, session: Session) -> "History":
        """The visitor's own, brought up to date."""
        key, view = (session.zoom_key[0], session.columns), session.view
        if getattr(st.session_state.get("history"), "key", None) != key:
            start = view.with_automatic_knots().with_options(tree=view.options.tree and "auto")
            st.session_state["history"] = cls(key, Step.of(view), Step.of(start))
        st.session_state["history"].record(view)
        return st.session_state["history"]

    def record(self, view: View, gesture: object = None) -> None:
        """One drag is one step to undo, however many updates it sends."""
        step = Step.of(view)
        if step.setting != self.now.setting:
            if gesture is None or gesture != self.gesture:
                self.past = [*self.past[-_DEPTH:], self.now]
            self.future, self.gesture = [], gesture
        self.now = step
        if not view.by_hand:
            self.start = step

    def show(self, view: View, gesture: object = None) -> None:
        state.show(view)
        self.record(view, gesture)

    def undo(self) -> Step:
        return self._move(self.past, self.future)

    def redo(self) -> Step:
        return self._move(self.future, self.past)

    def buttons(self) -> None:
        moves = (("Undo", self.undo, self.past, "Ctrl+Z"), ("Redo", self.redo, self.future, "Ctrl+Shift+Z"))
        for label, move, steps, keys in moves:
            st.button(label, label.lower(), keys, _go, (move,), disabled=not steps, shortcut=keys)

    def reset_button(self) -> None:
        tip = "Back to the knots you started from."
        st.button("Reset", help=tip, on_click=_go, args=(lambda: self.start,), disabled=not state.view().by_hand)

    def _move(self, source: list[Step], target: list[Step]) -> Step:
        if source:
            target.append(self.now)
            self.now, self.gesture = source.pop(), None
        return self.now


def _go(move: Callable[[], Step]) -> None:
    try:
        state.show(move().applied_to(state.view()))
    except InputError as error:
        state.notify(str(error))
