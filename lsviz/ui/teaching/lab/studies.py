"""What the lab's views of a coverage study share."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.engine.words import listing
from lsviz.plots.surface import opening_point
from lsviz.study.comparisons import Method, Methods, method_of
from lsviz.study.coverage import CoverageStudy
from lsviz.study.tallies import SimulationResult
from lsviz.ui.panels import fit_sliders
from lsviz.ui.session import cost
from lsviz.ui.session.jobs import SlowWorkError
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import unsplit
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.run import run_of, together
from lsviz.ui.teaching.needs import require_noise
from lsviz.ui.widgets import text

ERROR = "the range that chance leaves open, at two Monte Carlo standard errors"


@dataclass(frozen=True)
class Setting:
    """The visitor's process and method. ``preview`` fits one such sample, and each later one gets its own seed."""

    simulation: Simulation
    method: Method
    preview: Session

    def study(self, methods: Methods, sketches: bool = False) -> CoverageStudy:
        """With several covariates, its curves follow a slice along which the truth isn't flat."""
        point = opening_point(self.preview.fit, self.simulation.mean)
        return CoverageStudy(self.simulation, methods, sketches, tuple(round(value, 1) for value in point[1:]))


def setting(session: Session, sliders: Collection[str] = ("order", "knots")) -> Setting:
    """Draws the sliders that the view answers to. Settings that can't fit even one sample are explained at once."""
    simulation = require_noise(session, "The lab draws many samples from a known curve")
    fit_sliders.draw(session, only=sliders)
    method = method_of(replace(session.view.options, seed=Options.seed), tuple(session.columns.design.roles.items()))
    return Setting(simulation, method, _preview(unsplit(session)))


def _preview(preview: Session) -> Session:
    """Its band is never shown, so a slow one gives way to a quick one."""
    try:
        preview.fit  # noqa: B018
    except SlowWorkError:
        preview = Session(preview.view.with_options(band=Options.band, draws=100), None)
        preview.fit  # noqa: B018
    return preview


def conduct(study: CoverageStudy, samples: int, bar: Any, show: Callable[[SimulationResult], None]) -> None:
    """Run the study, with its buttons in ``bar``, and show its results as they come."""

    def draw(records: list[Any]) -> None:
        result = SimulationResult(study, records)
        show(result)
        text.notes(result.notes)

    files = {
        "Summary": lambda records: SimulationResult(study, records).summary(),
        "Every sample": lambda records: SimulationResult(study, records).samples,
        "Coverage along x": lambda records: SimulationResult(study, records).pointwise(),
    }
    n, d = study.simulation.n, study.simulation.d
    fits = [cost.of_fit(n, d, method.options, dict(method.design)) for method in study.methods]
    run = run_of(study, samples, together(fits))
    with bar:
        monitor.buttons(run, files)
    monitor.watch(run, draw)


def slice_note(study: CoverageStudy) -> str:
    """For a caption: with several covariates, curves are drawn along the first."""
    others = [f"{name} at {value:g}" for name, value in zip(study.simulation.x_names[1:], study.others, strict=True)]
    return f" Curves follow x1 with {listing(others)}; a band must hold the whole surface." if others else ""
