"""Editing a grid by hand: its knots, and with one covariate its kinks and jumps."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.round_values import rounded
from lsviz.engine.selection.knot_search import suggest_partition
from lsviz.errors import InputError
from lsviz.plots.theme import positions
from lsviz.settings.view import View
from lsviz.ui.panels.knot_history import History
from lsviz.ui.session import state
from lsviz.ui.session.jobs import SlowWorkError
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event
from lsviz.ui.widgets.positions import read_position, read_positions, show_positions

Breaks = dict[float, str]  # "kink" or "jump" at each position


def pointed_at(axis: Axis, position: str | float, ends: Floats) -> float:
    """Where a chart says that the pointer is, as a value that reads well in a sentence."""
    return tidy(axis, read_position(axis, position), ends)


def tidy(axis: Axis, value: float, ends: Floats) -> float:
    """Rounded by less than a pixel."""
    at = rounded(axis, np.array([value]), float(ends[1] - ends[0]) / 900)[0]
    return float(f"{at:.15g}" if axis.kind == "number" else at)


class KnotEditor:
    """Callbacks run before the next rerun, so each edit starts from the view as it is then."""

    def __init__(self, session: Session) -> None:
        self._session, self.history = session, History.of(session)
        self._axes, self._drawn = session.fit.axes, session.fit.partition.axes

    @property
    def handles(self) -> dict[str, Any]:
        """The arguments of a chart that give it handles."""
        view, pairs = self._session.view, zip(self._axes, self._drawn, strict=True)
        knots = [positions(axis, np.r_[cuts.ends[0], cuts.free_knots, cuts.ends[1]]) for axis, cuts in pairs]
        breaks = self._breaks(view)
        places = positions(self._axes[0], np.array(list(breaks), dtype=float))
        return {
            "knots": knots,
            "breaks": [{"at": at, "kind": kind} for at, kind in zip(places, breaks.values(), strict=True)],
            "kinds": [kind for kind in ("kink", "jump") if view.allows(f"{kind}s")],
        }

    def on_event(self, event: Event, adds_to: int = 0) -> None:
        """A click adds a knot along the axis ``adds_to``."""
        try:
            if "break" in event:
                self._edit_break(event)
            elif event["type"] == "click":
                low, high = self._drawn[adds_to].ends
                if low < (position := read_position(self._axes[adds_to], event["xy"[adds_to]])) < high:
                    self.history.show(self._with_axis(state.view(), adds_to, [*self._knots()[adds_to], position]))
            else:
                self._edit_knot(event)
        except InputError as error:
            state.notify(str(error))

    def _edit_knot(self, event: Event) -> None:
        view, axis, index = state.view(), event["axis"], event["index"]
        knots, ends = self._knots()[axis], self._drawn[axis].ends
        if index >= len(knots):
            return
        at = knots.pop(index)
        if event["type"] == "move":
            knots.append(_between(read_position(self._axes[axis], event["to"]), at, [*ends, *knots, *view.breaks]))
        if event["type"] != "kind":
            view = self._with_axis(view, axis, knots)
        else:  # knots that are left to the data are chosen afresh around the break
            view = view if view.options.automatic else self._with_axis(view, axis, knots)
            view = self._with_breaks(view, self._breaks(view) | {tidy(self._axes[0], at, ends): event["kind"]})
        self.history.show(view, event.get("gesture"))

    def _edit_break(self, event: Event) -> None:
        view, ends = state.view(), self._drawn[0].ends
        breaks = self._breaks(view)
        if event["break"] >= len(breaks):
            return
        at = list(breaks)[event["break"]]
        kind = breaks.pop(at)
        if event["type"] == "move":
            breaks[_between(pointed_at(self._axes[0], event["to"], ends), at, [*ends, *breaks])] = kind
        elif event["type"] == "kind" and event["kind"] == "knot":
            view = view.with_options(knots=[sorted({*self._knots()[0], at})])
        elif event["type"] == "kind":
            breaks[at] = event["kind"]
        self.history.show(self._with_breaks(view, breaks), event.get("gesture"))

    def suggester(self) -> None:
        """The search runs in the page and not in a callback, so that it can show its progress."""
        scorer = self._session.imse_profile.scorer
        tip = f"Place as many knots as the box beside says, so as to lower the estimated {scorer.loss}."
        pressed = st.button("Suggest knots", help=tip, type="primary")
        counts = [self._count_to_suggest(axis) for axis in range(len(self._axes))]
        if pressed:
            try:
                found = [cuts.free_knots.tolist() for cuts in suggest_partition(scorer, counts).axes]
                self.history.show(self._with_knots(state.view().with_automatic_knots(), found))
            except InputError as error:
                state.notify(str(error))
            st.rerun()

    def _count_to_suggest(self, axis: int) -> int:
        if len(self._axes) == 1:
            label, most, usual = "How many", 40, min(self._session.imse_profile.rules.get("imse", 4) // 2 + 1, 12)
        else:
            label, most, usual = f"How many along {text.code(self._axes[axis].name)}", 12, self._drawn[axis].cells - 1
        settings = {"width": 60, "label_visibility": "collapsed"}
        return controls.number(f"suggest{axis + 1}", label, 1, most, usual, st.number_input, **settings)

    def lists(self) -> None:
        """The keyboard route."""
        for axis, cuts in enumerate(self._drawn):
            label = "Knot positions" if len(self._axes) == 1 else f"Knots along {text.code(self._axes[axis].name)}"
            shown, tip = show_positions(self._axes[axis], cuts.free_knots, cuts.span), "Edit the list and press Enter."
            controls.bound(st.text_input, label, f"knot-list-{axis}", shown, partial(self._typed, axis), help=tip)

    def _typed(self, axis: int, typed: str) -> None:
        cuts = self._drawn[axis]
        try:
            knots = read_positions(self._axes[axis], typed, cuts.free_knots, cuts.span)
            self.history.show(self._with_axis(state.view(), axis, knots))
        except InputError as error:
            state.notify(f"{error} You typed: {typed[:300]}")

    def _knots(self) -> list[list[float]]:
        """The free ones on each axis, in order."""
        given = state.view().options.knots
        cuts = self._drawn if given is None else [c.with_knots(k) for k, c in zip(given, self._drawn, strict=True)]
        return [axis.free_knots.tolist() for axis in cuts]

    def _breaks(self, view: View) -> Breaks:
        """In order."""
        kinds = dict.fromkeys(view.options.kinks or (), "kink") | dict.fromkeys(view.options.jumps or (), "jump")
        return dict(sorted(kinds.items()))

    def _with_axis(self, view: View, axis: int, knots: Sequence[float]) -> View:
        return self._with_knots(view, [knots if place == axis else own for place, own in enumerate(self._knots())])

    def _with_knots(self, view: View, knots: Sequence[Sequence[float]]) -> View:
        """Knots that can't be fitted are refused."""
        if reason := self._session.fit.refusal(knots):
            raise InputError(reason)
        return view.with_options(knots=[c.with_knots(k).free_knots for k, c in zip(knots, self._drawn, strict=True)])

    def _with_breaks(self, view: View, breaks: Breaks) -> View:
        """So are breaks. The trial fit is the one that the page then shows."""
        of_kind = {f"{kind}s": [at for at in sorted(breaks) if breaks[at] == kind] or None for kind in ("jump", "kink")}
        view = view.with_found(**of_kind)
        with suppress(SlowWorkError):
            _ = Session(view, self._session.upload).fit
        return view


def _between(wanted: float, now: float, stops: Sequence[float]) -> float:
    """As near to ``wanted`` as a line at ``now`` can go without reaching one of the stops."""
    left, right = max(stop for stop in stops if stop < now), min(stop for stop in stops if stop > now)
    margin = 1e-3 * (right - left)
    return float(np.clip(wanted, left + margin, right - margin))
