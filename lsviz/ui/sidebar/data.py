"""Where the rows come from, and which columns to fit."""

from contextlib import suppress

import streamlit as st

from lsviz.data.examples import EXAMPLES
from lsviz.data.tables import usable_columns
from lsviz.errors import InputError
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar import simulator, upload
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
        return
    if view.source == "example":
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
        _columns(session)


def _columns(session: Session) -> None:
    columns, names = session.columns, usable_columns(session.table)

    def pick_x(x: list[str]) -> None:
        st.session_state["x is empty"] = not x  # let the box stay empty while the visitor swaps one column for another
        if x:
            state.show(state.view().with_data(x=tuple(x), y=columns.y))

    shown = [] if st.session_state.pop("x is empty", False) else list(columns.x)
    choose(
        st.selectbox,
        "Response (y)",
        "y",
        {name: name for name in names if name == columns.y or session.table[name].dtype.kind not in "Mm"},
        columns.y,
        lambda y: state.change(x=columns.x, y=y),
    )
    bound(
        st.multiselect,
        "Covariates (x)",
        "x",
        shown,
        pick_x,
        options=names,
        max_selections=3,
        select_all=False,
        help="Pick a second or third column for a surface.",
    )
    with st.container(horizontal=True):
        bound(
            st.checkbox, "Log x", "log_x", columns.log_x, lambda on: state.show(state.view().with_data(True, log_x=on))
        )
        bound(
            st.checkbox,
            "Log y",
            "log_y",
            columns.log_y,
            lambda on: state.change(log_y=on),
            help="Fit the natural logarithm.",
        )
