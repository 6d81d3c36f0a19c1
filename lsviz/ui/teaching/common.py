"""What the teaching views share: the IMSE-optimal knots, the dependence between rows, and the layout."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lsviz.data.simulated import Simulation
from lsviz.paths import ASSETS
from lsviz.study.comparisons import ALLOWING, with_knots
from lsviz.study.optimal import optimal_count
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, text

_KNOTS = {"optimal": "IMSE-optimal knots", "sidebar": "Choose the knots"}  # the keys are in links


def optimal_knots(session: Session, simulation: Simulation) -> int:
    """For the sample on screen. The knots in use don't matter, so moving them doesn't recompute it."""
    fit = session.fit
    key = ("optimal", replace(with_knots(fit.options, None), order=fit.order))
    return session.whole.memo.get(key, lambda: optimal_count(simulation, fit, session.imse_profile.rules["auto"]))


def unsplit(session: Session) -> Session:
    """The simulated data with every row fitted. A caption says so if the view splits them."""
    if not session.view.split:
        return session
    text.caption("Sample splitting doesn't apply here: nobody sees a sample before it is fitted, so all its rows are.")
    return Session(session.view.with_split(False), session.upload)


def has_optimal(session: Session) -> bool:
    """Whether the truth is known, and the fit is the one that Theorem 4.2 is about."""
    return session.simulation is not None and session.options.tree is None and session.options.quantile is None


def wants_optimal(session: Session) -> bool:
    """A choice between the IMSE-optimal count, where bias matters most, and the visitor's own knots."""
    if not has_optimal(session):
        return False
    default = "optimal" if session.view.options.automatic else "sidebar"
    return controls.pick("partition", "Knots", _KNOTS, default=default, label_visibility="collapsed") == "optimal"


def allows_for_dependence(session: Session) -> bool:
    """Whether the fit is told the simulated clusters or time order."""
    return bool(session.simulation and session.simulation.dependence_column in session.columns.design.roles)


def dependence_switch(session: Session) -> None:
    """With related rows, a shortcut to the one setting of the study design that matters here."""
    if not (session.simulation and (column := session.simulation.dependence_column)):
        return

    def changed(on: bool) -> None:
        state.show(state.view().with_design(**{column: column if on else None}))

    label = ALLOWING[session.simulation.dependence]
    controls.bound(st.toggle, label, "allow-for-dependence", allows_for_dependence(session), changed)


def style() -> None:
    st.html(ASSETS / "lessons" / "teaching.css")


def pair(widths: tuple[float, float] = (1, 1), key: str = "pair") -> Any:
    """Two columns that stack when there is no room for both."""
    return st.container(key=key).columns(widths, gap="medium")


def row() -> Any:
    return st.container(horizontal=True, vertical_alignment="center")


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def wider(width: float, than: float) -> str:
    """'10% wider', '3.2 times as wide'."""
    ratio = width / than if than > 0 else 1
    if ratio >= 2:
        return f"{ratio:,.1f} times as wide"
    return "as wide" if abs(ratio - 1) < 0.005 else f"{abs(ratio - 1):.0%} {'wider' if ratio > 1 else 'narrower'}"
