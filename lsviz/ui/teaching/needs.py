"""What a teaching view needs of the data and the study design. Each check raises a message with a way out."""

from dataclasses import replace

from lsviz.data.simulated import Simulation
from lsviz.engine.words import listing
from lsviz.settings.design import Design
from lsviz.ui.session.session import Session
from lsviz.ui.widgets.errors import NeedsError, simulated

_LABELS = {
    "sample_weight": "Weights",
    "cluster": "Clusters",
    "time": "Time order",
    "controls": "Adjust for",
    "filters": "the row filter",
}


def require_truth(session: Session, why: str) -> Simulation:
    """Simulated data, fitted with no design but its own clusters or time order."""
    if session.simulation is None:
        kept = " Your upload stays loaded." if session.upload else ""
        offer = {"Use simulated data": simulated(session.view.simulation.process)}
        raise NeedsError(f"{why}, so it needs simulated data.{kept}", offer)
    if foreign := _foreign_settings(session, session.simulation):
        cleared = session.view.with_design(**{name: getattr(Design, name) for name in foreign})
        raise NeedsError(
            f"{why}, for rows as the simulator draws them. It can allow for their own clusters or time order, but it "
            f"can't follow what is set under Study design for {listing([_LABELS[name] for name in foreign])}.",
            {"Clear that setting" if len(foreign) == 1 else "Clear those settings": cleared},
        )
    return session.simulation


def require_noise(session: Session, why: str) -> Simulation:
    """Coverage means nothing without noise."""
    simulation = require_truth(session, why)
    if not simulation.noise:
        noisy = replace(session.view, simulation=replace(simulation, noise=Simulation.noise))
        raise NeedsError("Intervals allow for noise, and this data has none.", {"Add noise": noisy})
    return simulation


def _foreign_settings(session: Session, simulation: Simulation) -> list[str]:
    design, own = session.columns.design, simulation.dependence_column
    names = [role for role, column in design.roles.items() if not role == column == own]
    return names + [name for name, used in (("controls", design.controls), ("filters", design.active_filters)) if used]
