"""The Study design section: how the rows were collected. It is drawn only while it is open."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from lsviz.settings.design import Design
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar import design_filter
from lsviz.ui.widgets import controls, text

# Each role's label, the kinds of column that can fill it (any, if empty), and its tooltip.
_ROLES = {
    "sample_weight": ("Weights", "iuf", "Sampling weights: how many members of the population each row stands for."),
    "cluster": (
        "Clusters",
        "",
        "Rows that were sampled together and may share noise, such as a school's pupils or a firm's years.",
    ),
    "time": ("Time order", "iufmM", "For a series, whose noise may carry over from one time to the next."),
}


def draw(session: Session) -> None:
    table, columns = session.table, session.columns
    design, others = columns.design, [name for name in table if name not in (*columns.x, columns.y)]
    if session.simulation and not others and design == Design():
        return
    section = st.expander("Study design", key="design", on_change="rerun")
    if not section.open:
        if design.description:
            text.caption(design.description)
        return
    with section:
        for role in _ROLES:
            _role(role, getattr(design, role), table, others if role == "sample_weight" else [*columns.x, *others])
        _controls(design, table, others)
        design_filter.draw(session)


def _role(role: str, chosen: str | None, table: pd.DataFrame, names: Sequence[str]) -> None:
    label, kinds, tip = _ROLES[role]
    suitable = [name for name in names if not kinds or table[name].dtype.kind in kinds]
    labels = {"": "None"} | {name: name for name in [*suitable, *([chosen] if chosen else [])]}
    controls.choose(st.selectbox, label, role, labels, chosen or "", lambda name: _set(role, name or None), help=tip)


def _controls(design: Design, table: pd.DataFrame, others: Sequence[str]) -> None:
    def adjust_for(names: list[str]) -> None:
        factors = tuple(name for name in design.factors if name in names)
        state.show(state.view().with_design(controls=tuple(names), factors=factors))

    controls.bound(
        st.multiselect,
        "Adjust for",
        "controls",
        list(design.controls),
        adjust_for,
        options=list(dict.fromkeys([*others, *design.controls])),
        select_all=False,
        placeholder="Nothing",
        help="Controls, fitted together with the curve. It is then drawn with them held at their means.",
    )
    if numbers := [name for name in design.controls if table[name].dtype.kind in "iufmM"]:
        controls.bound(
            st.multiselect,
            "Treat as categories",
            "factors",
            [name for name in numbers if name in design.factors],
            partial(_set, "factors"),
            options=numbers,
            select_all=False,
            placeholder="None",
            help="Fixed effects: each value gets a level of its own, as for a code or a year. Text always does.",
        )


def _set(field: str, value: str | list[str] | None) -> None:
    state.show(state.view().with_design(**{field: tuple(value) if isinstance(value, list) else value}))
