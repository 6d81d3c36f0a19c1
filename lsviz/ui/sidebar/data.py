"""Where the rows come from, and which columns to fit."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from lsviz.data.examples import EXAMPLES
from lsviz.data.tables import usable_columns
from lsviz.errors import InputError
from lsviz.settings.clashes import GRID_COVARIATES, TREE_COVARIATES
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar import breaks, design, simulator, target, upload
from lsviz.ui.widgets import errors, text
from lsviz.ui.widgets.controls import bound, choose

_SOURCES = {"simulated": "Simulate", "example": "Example", "upload": "Upload"}


def draw(session: Session) -> None:
    view = session.view
    choose(
        st.segmented_control,
        "Data",
        "source",
        _SOURCES,
        view.source,
        state.switch_source,
        label_visibility="collapsed",
        width="stretch",
    )
    if view.source == "simulated":
        simulator.draw(view.simulation)
    elif view.source == "example":
        titles = {name: example.title for name, example in EXAMPLES.items()}
        choose(
            st.selectbox,
            "Example",
            "example",
            titles,
            view.example,
            lambda name: state.show(errors.example(name)),
            label_visibility="collapsed",
        )
        text.caption(EXAMPLES[view.example].credit)
    else:
        upload.uploader(session)
    with suppress(InputError):
        if view.source != "simulated":
            _columns(session)
        else:
            target.draw(session)
    for section in (design,) if view.address == "overview" else (breaks, design):
        with suppress(InputError):
            section.draw(session)


def _columns(session: Session) -> None:
    columns, names = session.columns, usable_columns(session.table)
    names = list(dict.fromkeys([*names, *(each.name for each in session.cycles)]))
    responses = [name for name in names if _can_be_response(session, name)]

    def pick_x(x: list[str]) -> None:
        st.session_state["x is empty"] = not x  # let the box stay empty while the visitor swaps one column for another
        if columns.y not in x:
            use(x or columns.x, columns.y)
        elif old := next((name for name in reversed(columns.x) if name in responses), None):
            swap(old, [name for name in x if name != old])
        else:
            raise InputError(f"{columns.y} is the response. Pick another response first.")

    def pick_y(y: str) -> None:
        if y in columns.x:
            swap(y, [columns.y if name == y else name for name in columns.x])
        else:
            use(columns.x, y)

    def swap(y: str, x: list[str]) -> None:
        """With one covariate, each column keeps its scale."""
        use(x, y)
        if len(x) == len(columns.x) == 1:
            state.change(log_x=columns.log_y, log_y=bool(columns.log_x))

    def use(x: Sequence[str], y: str) -> None:
        view = replace(state.view(), x=columns.x, y=columns.y)
        state.choose(view.with_columns(tuple(x), y, same_x=tuple(x) == columns.x))

    shown = [] if st.session_state.pop("x is empty", False) else list(columns.x)
    choose(st.selectbox, "Response (y)", "y", {name: name for name in [*responses, columns.y]}, columns.y, pick_y)
    if session.view.address == "overview":  # every column is x in turn
        _log_y(session)
        return
    target.draw(session)
    tip = f"Pick a second or third column for a surface. More than {GRID_COVARIATES} are fitted by a tree."
    bound(
        st.multiselect,
        "Covariates (x)",
        "x",
        shown,
        pick_x,
        options=names,
        max_selections=TREE_COVARIATES,
        select_all=False,
        help=tip,
    )
    swaps = len(columns.x) == 1 and columns.x[0] in responses
    layout: dict[str, Any] = {"horizontal_alignment": "distribute", "gap": "xsmall"} if swaps else {}
    with st.container(horizontal=True, vertical_alignment="center", **layout):
        numbers = replace(columns, log_x=True, log_y=True).logged(session.table)
        if any(name in numbers for name in columns.x):
            some = columns.log_x if isinstance(columns.log_x, tuple) else ()
            label = f"Log {', '.join(map(text.code, some))}" if some else "Log x"
            bound(st.checkbox, label, "log_x", bool(columns.log_x), lambda on: state.show(state.view().with_log_x(on)))
        _log_y(session)
        if swaps:
            st.button("Swap x and y", key="swap", on_click=pick_y, args=columns.x, type="tertiary")


def _log_y(session: Session) -> None:
    columns = session.columns
    is_number = columns.y in replace(columns, log_y=True).logged(session.table)
    if columns.log_y or (is_number and target.chosen(session) not in ("odds", "rate")):
        bound(st.checkbox, "Log y", "log_y", columns.log_y, lambda on: state.change(log_y=on))


def _can_be_response(session: Session, name: str) -> bool:
    derived = [each.name for each in (*session.cycles, *session.columns.derived)]
    return name not in derived and session.table[name].dtype.kind not in "Mm"
