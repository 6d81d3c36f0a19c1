"""What is known of the curve's shape in advance: its jumps, its kinks and its cycles. Drawn only while open."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import streamlit as st

from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.positions import read_period, read_positions, show_period

_TIPS = {
    "jumps": "Where the curve may jump, such as a policy's cutoff. A row on the cutoff counts as above it.",
    "kinks": "Where the slope may change at once, such as a retirement age.",
}
_PERIOD_TIP = "The length of a cycle, such as 24 for hours or 12 for months. The curve then joins up at its ends."
_EXAMPLES = {"number": "", "date": ", or dates such as 2021-03-04", "duration": ", or times such as 9:30"}


def draw(session: Session) -> None:
    view, sample = session.view, session.whole.sample
    kinds = [kind for kind in _TIPS if view.allows(kind) or getattr(view.options, kind)]
    cycles = view.allows("period") or view.options.period is not None
    if not (names := [*kinds, *(["cycles"] if cycles else [])]):
        return
    scale = _Scale(session)
    section = st.expander(listing(names).capitalize(), key="shape", on_change="rerun")
    if not section.open:
        if words := _summary(view, sample.axes, scale):
            text.caption(words)
        return
    with section:
        for kind in kinds:
            placeholder = f"None{_EXAMPLES[scale.axis.kind]}"
            shown, changed = scale.show(getattr(view.options, kind) or ()), partial(_set_breaks, kind, scale)
            controls.bound(
                st.text_input,
                f"{kind.capitalize()} at",
                kind,
                shown,
                changed,
                help=_TIPS[kind],
                placeholder=placeholder,
            )
        if cycles:
            _cycles(view, sample)


class _Scale:
    """Positions along the first covariate as its column has them, whether or not it is fitted in logs."""

    def __init__(self, session: Session) -> None:
        self.name, sample = session.columns.x[0], session.whole.sample
        self.axis, self.ends = sample.axes[0], sample.bounds[0]
        self.logged = self.name in session.columns.logged(session.table)

    def show(self, values: Sequence[float]) -> str:
        with np.errstate(over="ignore"):
            return ", ".join(self.axis.show(np.exp(value) if self.logged else value) for value in values)

    def read(self, typed: str, known: Sequence[float]) -> list[float]:
        """One that reads the same as a ``known`` position keeps that one's exact value."""
        exact = {self.show([value]): value for value in known}
        found = read_positions(self.axis, typed, np.empty(0), 1.0)
        values = [(np.log(value) if value > 0 else -np.inf) if self.logged else value for value in found]
        if not all(self.ends[0] < value < self.ends[1] for value in values):
            low, high = (self.show([end]) for end in self.ends)
            raise InputError(f"{self.name} runs from {low} to {high}. Give positions between those, not {typed[:100]}.")
        return [exact.get(self.show([value]), float(value)) for value in values]


def _set_breaks(kind: str, scale: _Scale, typed: str) -> None:
    state.change_options(**{kind: scale.read(typed, state.view().breaks) or None})


def _cycles(view: View, sample: Sample) -> None:
    def changed(position: int, typed: str) -> None:
        periods = _periods(state.view(), sample.d)
        periods[position] = read_period(sample.axes[position], typed)
        stale = {"knots": None} if state.view().options.knots is not None else {}
        state.change_options(period=periods, support=None, **stale)

    for position, (axis, period) in enumerate(zip(sample.axes, _periods(view, sample.d), strict=True)):
        name = "Repeats" if sample.d == 1 else f"{text.code(axis.name)} repeats"
        label = f"{name} every{' (days)' if axis.kind == 'date' else ''}"
        shown, set_period = show_period(axis, period), partial(changed, position)
        controls.bound(
            st.text_input, label, f"period-{position}", shown, set_period, help=_PERIOD_TIP, placeholder="No cycle"
        )


def _periods(view: View, d: int) -> list[float | None]:
    period = view.options.period
    return [*(period if isinstance(period, tuple) else [period]), *[None] * d][:d]


def _summary(view: View, axes: Sequence[Axis], scale: _Scale) -> str:
    """'Jump at 1899. Repeats every 12.'"""
    breaks = {"Jump": view.options.jumps, "Kink": view.options.kinks}
    sentences = [f"{kind}{'s' * (len(at) > 1)} at {scale.show(at)}." for kind, at in breaks.items() if at]
    for axis, period in zip(axes, _periods(view, len(axes)), strict=True):
        if period:
            subject = "Repeats" if len(axes) == 1 else f"{axis.name} repeats"
            sentences.append(f"{subject} every {show_period(axis, period)}{' days' * (axis.kind == 'date')}.")
    return " ".join(sentences)
