"""Where the rows come from, and which columns to fit."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from lsviz.data.examples import EXAMPLES
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import Simulation
from lsviz.data.tables import usable_columns
from lsviz.errors import InputError
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar import upload
from lsviz.ui.widgets import errors, text
from lsviz.ui.widgets.controls import bound, choose

_SOURCES = {"simulated": "Simulate", "example": "Example", "upload": "Upload"}
_ROWS = (50, 100, 200, 500, 1000, 2000, 5000, 10_000, 100_000, 1_000_000)
_SHAPES = {
    "x_shape": ("Spread of x", {"uniform": "Uniform", "skewed": "Skewed", "bell": "Bell-shaped"}),
    "noise_shape": ("Shape of the noise", {"normal": "Normal", "heavy": "Heavy-tailed", "skewed": "Skewed"}),
    "variance": ("Variance along x", {"constant": "Constant", "growing": "Growing"}),
}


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
        _simulation(view.simulation)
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


def _simulation(simulation: Simulation) -> None:
    titles = {name: process.title for name, process in PROCESSES.items()}
    choose(st.selectbox, "Process", "process", titles, simulation.process, _process, label_visibility="collapsed")
    st.latex(PROCESSES[simulation.process].formula)
    with st.container(horizontal=True, wrap=False):
        rows = {n: f"{n:,}" for n in sorted({*_ROWS, simulation.n})}
        choose(st.selectbox, "Rows", "n", rows, simulation.n, partial(_simulate, "n"))
        limits = {"min_value": 0.0, "max_value": 1e6, "step": 0.25, "format": "%g"}
        bound(
            st.number_input,
            "Noise",
            "noise",
            float(simulation.noise),
            partial(_simulate, "noise"),
            help="σ: the typical standard deviation of y about the true curve.",
            **limits,
        )
    with st.container(horizontal=True, wrap=False):
        st.button(
            "New sample",
            icon=":material/casino:",
            on_click=lambda: _simulate("seed", state.view().simulation.seed + 1),
            width="stretch",
        )
        more = st.popover("More", key="more", on_change="rerun")
    if more.open:
        with more:
            for field, (label, labels) in _SHAPES.items():
                choose(st.selectbox, label, field, labels, getattr(simulation, field), partial(_simulate, field))
            bound(
                st.number_input,
                "Seed of the sample",
                "sample_seed",
                simulation.seed,
                partial(_simulate, "seed"),
                min_value=0,
                step=1,
            )


def _process(process: str) -> None:
    view = state.view()
    same_axes = PROCESSES[process].d == view.simulation.d
    state.show(view.with_data(same_axes, simulation=replace(view.simulation, process=process)))


def _simulate(field: str, value: Any) -> None:
    state.change(simulation=replace(state.view().simulation, **{field: value}))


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
