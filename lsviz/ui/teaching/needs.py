"""What a teaching view needs of the data and the study design. Each check raises a message with a way out."""

from dataclasses import replace

from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.engine.words import listing
from lsviz.settings.design import Design
from lsviz.ui.session.session import Session
from lsviz.ui.widgets.errors import NeedsError

_NOT_PLAIN = {"tree": "a tree", "family": "odds or rates", "quantile": "a quantile"}
_LABELS = {
    "exposure": "Exposure",
    "sample_weight": "Weights",
    "cluster": "Clusters",
    "time": "Time order",
    "controls": "Adjust for",
    "filters": "the row filter",
}


def require_linear(session: Session) -> None:
    """Least squares on a grid, which is what the paper's theory of the bias is about."""
    options = session.options
    if used := [name for name in _NOT_PLAIN if getattr(options, name) != getattr(Options, name)]:
        plain = session.view.with_options(**{name: getattr(Options, name) for name in used})
        raise NeedsError(
            f"This view is about least squares on a grid, so it can't follow {listing([_NOT_PLAIN[n] for n in used])}.",
            {"Fit the mean on a grid": plain},
        )


def require_truth(session: Session, why: str, linear: bool = True) -> Simulation:
    """Simulated data, fitted with no design but its own clusters or time order."""
    if session.simulation is None:
        kept = " Your upload stays loaded." if session.upload else ""
        offer = {"Use simulated data": session.view.with_source("simulated")}
        raise NeedsError(f"{why}, so it needs simulated data.{kept}", offer)
    if foreign := _foreign_settings(session, session.simulation):
        cleared = session.view.with_design(**{name: getattr(Design, name) for name in foreign})
        raise NeedsError(
            f"{why}, for rows as the simulator draws them. It can allow for their own clusters or time order, but it "
            f"can't follow what is set under Study design for {listing([_LABELS[name] for name in foreign])}.",
            {"Clear that setting" if len(foreign) == 1 else "Clear those settings": cleared},
        )
    if linear:
        require_linear(session)
    return session.simulation


def require_noise(session: Session, why: str, linear: bool = True) -> Simulation:
    """Coverage means nothing without noise."""
    simulation = require_truth(session, why, linear)
    if not simulation.noise:
        noisy = replace(session.view, simulation=replace(simulation, noise=Simulation.noise))
        raise NeedsError("Intervals allow for noise, and this data has none.", {"Add noise": noisy})
    return simulation


def _foreign_settings(session: Session, simulation: Simulation) -> list[str]:
    design, own = session.columns.design, simulation.dependence_column
    names = [role for role, column in design.roles.items() if not role == column == own]
    return names + [name for name, used in (("controls", design.controls), ("filters", design.active_filters)) if used]
