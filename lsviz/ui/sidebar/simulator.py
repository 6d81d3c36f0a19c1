"""The controls of simulated data."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from lsviz.data.formula import ALLOWED
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import MAX_CORRELATION, MAX_ROWS, Simulation
from lsviz.errors import InputError
from lsviz.ui.session import state
from lsviz.ui.widgets import text
from lsviz.ui.widgets.controls import bound, choose

_ROWS = (50, 100, 200, 500, 1000, 2000, 5000, 10_000, 100_000, 1_000_000)
_SHAPES = {
    "x_shape": ("Spread of x", {"uniform": "Uniform", "skewed": "Skewed", "bell": "Bell-shaped"}),
    "noise_shape": ("Shape of the noise", {"normal": "Normal", "heavy": "Heavy-tailed", "skewed": "Skewed"}),
    "variance": ("Variance along x", {"constant": "Constant", "growing": "Growing"}),
}
_DEPENDENCES = {"independent": "Independent", "clustered": "In clusters", "serial": "A series along x"}
_CORRELATIONS = {
    "clustered": "ρ: the correlation of the noise between two rows of a cluster.",
    "serial": "ρ: the correlation of the noise between one row and the next.",
}
_OWN, _FIRST_FORMULA = "formula", "sin(6*x)"
_REFUSED = "refused formula"
_MAX_SEED = 2**53 - 1  # the largest whole number that a browser holds exactly


def draw(simulation: Simulation) -> None:
    _truth_controls(simulation)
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
            on_click=lambda: _simulate("seed", (state.view().simulation.seed + 1) % (_MAX_SEED + 1)),
            width="stretch",
        )
        more = st.popover("More", key="more", on_change="rerun")
    if more.open:
        with more:
            for field, (label, labels) in _SHAPES.items():
                choose(st.selectbox, label, field, labels, getattr(simulation, field), partial(_simulate, field))
            _dependence_controls(simulation)
            bound(
                st.number_input,
                "Seed of the sample",
                "sample_seed",
                simulation.seed,
                partial(_simulate, "seed"),
                min_value=0,
                max_value=_MAX_SEED,
                step=1,
            )


def _truth_controls(simulation: Simulation) -> None:
    titles = {name: process.title for name, process in PROCESSES.items()} | {_OWN: "Your own formula…"}
    chosen = simulation.process if simulation.formula is None else _OWN
    choose(st.selectbox, "Process", "process", titles, chosen, _process, label_visibility="collapsed")
    if simulation.formula is None:
        st.latex(simulation.truth.formula)
        return
    tip = f"The true curve, for x from 0 to 1. Use {ALLOWED}.".replace("*", r"\*")
    typed, reason = st.session_state.get(_REFUSED, {}).get(simulation.formula, (simulation.formula, None))
    bound(st.text_input, "Formula", "formula", typed, _typed, help=tip)
    if reason:
        text.error(reason)
    st.markdown(f"${simulation.truth.formula}$", text_alignment="center")  # inline, so that a long one wraps


def _dependence_controls(simulation: Simulation) -> None:
    tip = "Related rows add a column, cluster or time. Name it under Study design for the fit to allow for it."
    choose(st.selectbox, "Rows are", "dependence", _DEPENDENCES, simulation.dependence, _dependence, help=tip)
    if simulation.dependence != "independent":
        limits = {"min_value": 0.0, "max_value": MAX_CORRELATION, "step": 0.1, "format": "%g"}
        value, changed = float(simulation.correlation), partial(_simulate, "correlation")
        bound(
            st.number_input,
            "Correlation",
            "correlation",
            value,
            changed,
            help=_CORRELATIONS[simulation.dependence],
            **limits,
        )
    if simulation.dependence == "clustered":
        size, changed = simulation.cluster_size, partial(_simulate, "cluster_size")
        bound(
            st.number_input, "Rows in a cluster", "cluster_size", size, changed, min_value=2, max_value=MAX_ROWS, step=5
        )


def _dependence(dependence: str) -> None:
    """The column that the fit was told about is gone."""
    _simulate("dependence", dependence)
    state.show(state.view().with_design(cluster=None, time=None))


def _process(process: str) -> None:
    if process == _OWN:
        _typed(_FIRST_FORMULA)
    else:
        _show(replace(state.view().simulation, process=process, formula=None))


def _typed(formula: str) -> None:
    """A formula that is refused stays in the box, to be mended, while the last good one stays in use."""
    simulation = state.view().simulation
    st.session_state.pop(_REFUSED, None)
    try:
        _show(replace(simulation, process=Simulation.process, formula=formula.strip()))
    except InputError as error:
        st.session_state[_REFUSED] = {simulation.formula: (formula, str(error))}


def _show(simulation: Simulation) -> None:
    view = state.view()
    state.show(view.with_data(simulation.d == view.simulation.d, simulation=simulation))


def _simulate(field: str, value: Any) -> None:
    state.change(simulation=replace(state.view().simulation, **{field: value}))
