"""What the teaching views share: the known truth, the IMSE-optimal knots, and the layout."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lsviz.data.simulated import Simulation
from lsviz.engine.words import by_axis
from lsviz.study.comparisons import with_knots
from lsviz.study.optimal import optimal_count
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls
from lsviz.ui.widgets.errors import NeedsError, simulated


def require_truth(session: Session, why: str) -> Simulation:
    if session.simulation is None:
        offer = {"Use simulated data": simulated(session.view.simulation.process)}
        raise NeedsError(
            f"{why}, so it needs simulated data.{' Your upload stays loaded.' * bool(session.upload)}", offer
        )
    return session.simulation


def require_noise(session: Session, why: str) -> Simulation:
    """Coverage means nothing without noise."""
    simulation = require_truth(session, why)
    if not simulation.noise:
        noisy = replace(session.view, simulation=replace(simulation, noise=Simulation.noise))
        raise NeedsError("Intervals allow for noise, and this data has none.", {"Add noise": noisy})
    return simulation


def optimal_knots(session: Session, simulation: Simulation) -> int:
    """For the sample on screen. The knots in use don't matter, so moving them doesn't recompute it."""
    problem = session.fit.model.problem
    key = ("optimal", replace(with_knots(problem.options, None), order=problem.order))
    return session.inference.memo.get(
        key, lambda: optimal_count(simulation, problem, session.imse_profile.rules["auto"])
    )


def chosen_knots(session: Session, simulation: Simulation) -> int | None:
    """A choice between the IMSE-optimal count, where bias matters most, and None for the sidebar's knots.

    Setting the knots in the sidebar switches to them.
    """
    best = optimal_knots(session, simulation)
    labels = {"optimal": f"IMSE-optimal: {by_axis([best] * simulation.d, 'knot')}", "sidebar": "The sidebar's knots"}
    default = "optimal" if session.options.automatic else "sidebar"
    choice = controls.pick("partition", "Knots", labels, default=default, label_visibility="collapsed")
    return best if choice == "optimal" else None


def pair(widths: tuple[float, float] = (1, 1)) -> Any:
    """Two columns that stack when there is no room for both."""
    return st.container(key="pair").columns(widths, gap="medium")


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
