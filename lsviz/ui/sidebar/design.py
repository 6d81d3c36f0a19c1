"""The Study design section: how the rows were collected. It is drawn only while it is open."""

from functools import partial
from typing import Any

import streamlit as st

from lsviz.data.cycles import Derived
from lsviz.engine.inputs.axis import as_floats
from lsviz.engine.words import count
from lsviz.settings.design import Design
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar import design_filter
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.positions import read_period, show_period

# Each role's label, the kinds of column that can fill it (any, if empty), and its tooltip.
_ROLES = {
    "sample_weight": ("Weights", "iuf", "Sampling weights: how many members of the population each row stands for."),
    "cluster": (
        "Clusters",
        "",
        "Rows that were sampled together and may share noise, such as a school's pupils or a firm's years.",
    ),
    "time": (
        "Time order",
        "iufmM",
        "For a series, whose noise may carry over from one time to the next. In a panel, set Clusters too.",
    ),
    "exposure": (
        "Exposure",
        "iufm",
        "The time or the population over which each count arose. The rate is per unit of it.",
    ),
}


def draw(session: Session) -> None:
    design = session.columns.design
    if session.simulation and not _others(session) and design == Design():
        return
    section = st.expander("Study design", key="design", on_change="rerun")
    if not section.open:
        if words := design.changed(exposure=None).description:
            text.caption(words)
        return
    with section:
        role_picker(session, "sample_weight")
        role_picker(session, "cluster")
        if design.time or "many" not in session.view.in_the_way("time"):
            role_picker(session, "time")
        _controls(session)
        design_filter.draw(session)
        if design.left_out:
            st.button(f"Bring back {count(len(design.left_out), 'row')}", on_click=_set, args=("left_out", ()))


def role_picker(session: Session, role: str) -> None:
    (label, kinds, tip), chosen = _ROLES[role], getattr(session.columns.design, role)
    names = [*(session.columns.x if role in ("cluster", "time") else ()), *_others(session)]
    suitable = [name for name in names if not kinds or session.table[name].dtype.kind in kinds]
    labels = {"": "None"} | {name: name for name in [*suitable, *([chosen] if chosen else [])]}
    controls.choose(st.selectbox, label, role, labels, chosen or "", lambda name: _set(role, name or None), help=tip)


def _others(session: Session) -> list[str]:
    return [name for name in session.table if name not in (*session.columns.x, session.columns.y)]


def _controls(session: Session) -> None:
    design, derived = session.columns.design, [each.name for each in session.cycles]
    offered = [*_others(session), *(name for name in derived if name not in session.columns.x), *design.controls]
    controls.bound(
        st.multiselect,
        "Adjust for",
        "controls",
        list(design.controls),
        partial(_set, "controls"),
        options=list(dict.fromkeys(offered)),
        select_all=False,
        placeholder="Nothing",
        help="Controls, fitted together with the curve. It is then drawn with them held at their means.",
    )
    for label, view in session.seasons().items():
        st.button(label, key=f"season-{label}", on_click=state.show, args=(view,), width="stretch")
    numbers = [name for name in design.controls if session.table[name].dtype.kind in "iufmM"]
    for name in numbers:
        if name not in design.categories:
            _curved(session, name)
    if straight := [name for name in numbers if name not in design.smooth_controls]:
        controls.bound(
            st.multiselect,
            "Treat as categories",
            "factors",
            [name for name in straight if name in design.factors],
            partial(_set, "factors"),
            options=straight,
            select_all=False,
            placeholder="None",
            help="Fixed effects: each value gets a level of its own, as for a code or a year. Text always does.",
        )


def _curved(session: Session, name: str) -> None:
    """The mark that lets a control bend, and its cycle."""
    design, derived = session.columns.design, Derived.named(name)
    axis = as_floats(session.table[name].iloc[:1], name)[1]

    def set_period(length: float | None) -> None:
        periods = dict(state.view().design.control_periods) | {name: length}
        _set("control_periods", [pair for pair in periods.items() if pair[1]])

    def mark(on: bool) -> None:
        others = [other for other in state.view().design.smooth_controls if other != name]
        _set("smooth_controls", [*others, name] if on else others)
        set_period(derived.period if on and derived else None)

    curved, tip = name in design.smooth_controls, "Adjust for it by a curve, and not by a straight line."
    controls.bound(st.checkbox, f"Curved: {text.code(name)}", f"curved-{name}", curved, mark, help=tip)
    if curved and not derived:
        controls.bound(
            st.text_input,
            f"{text.code(name)} repeats every",
            f"control-period-{name}",
            show_period(axis, dict(design.control_periods).get(name)),
            lambda typed: set_period(read_period(axis, typed)),
            placeholder="Length of its cycle, if any",
            label_visibility="collapsed",
        )


def _set(field: str, value: Any) -> None:
    state.choose(state.view().with_design(**{field: tuple(value) if isinstance(value, list) else value}))
