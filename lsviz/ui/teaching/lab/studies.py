"""What the lab's views of a coverage study share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.study.coverage import CoverageStudy
from lsviz.study.results import SimulationResult
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import require_noise
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.run import run_of
from lsviz.ui.widgets import text

ERROR = "two Monte Carlo standard errors"


def setting(session: Session) -> tuple[Simulation, Options]:
    """The process and the options in the sidebar. Each sample gets its own seed for the band."""
    simulation = require_noise(session, "The lab draws many samples from a known curve")
    session.fit  # noqa: B018  (settings that can't fit even this sample are explained at once)
    return simulation, replace(session.view.options, seed=Options.seed)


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
    run = run_of(study, samples)
    with bar:
        monitor.buttons(run, files)
    monitor.watch(run, draw)


def slice_note(simulation: Simulation) -> str:
    """For a caption: with several covariates, curves are drawn along the first."""
    others = " and ".join(simulation.x_names[1:])
    return f" Curves follow x1 with {others} at 0.5; a band must hold the whole surface." if others else ""
