"""What the lab's views of a coverage study share."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.engine.words import listing
from lsviz.plots.surface import opening_point
from lsviz.plots.teaching.figure_parts import Across
from lsviz.study.comparisons import Method, Methods, method_of
from lsviz.study.coverage import CoverageStudy
from lsviz.study.replication import Population, extent
from lsviz.study.stand_in import CAVEAT, StandIn, truth_options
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
from lsviz.ui.widgets.positions import show_position

_STAND_IN = "Each sample keeps your x, with your smooth fit as the truth and your residuals as noise."
ERROR = "the range that chance leaves open, at two Monte Carlo standard errors"


@dataclass(frozen=True)
class Setting:
    """The visitor's process, or a stand-in for their data, and their method.

    ``preview`` fits one such sample, and each later one gets its own seed.
    """

    population: Population
    method: Method
    preview: Session

    @property
    def simulation(self) -> Simulation:
        assert isinstance(self.population, Simulation)
        return self.population

    @property
    def across(self) -> Across:
        return Across(self.preview.fit.axes[0], extent(self.population)[0])

    def study(self, methods: Methods, sketches: bool = False) -> CoverageStudy:
        """With several covariates, its curves follow a slice along which a simulated truth isn't flat."""
        if isinstance(self.population, StandIn):
            held = opening_point(self.population.fit)[1:]
        else:
            held = [round(value, 1) for value in opening_point(self.preview.fit, self.population.mean)[1:]]
        return CoverageStudy(self.population, methods, sketches, tuple(held))

    def conduct(self, study: CoverageStudy, samples: int, bar: Any, show: Callable[[SimulationResult], None]) -> None:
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
        n, d, own = study.simulation.n, study.simulation.d, isinstance(self.population, StandIn)
        roles = self.preview.whole.design if own else {}
        fits = [cost.of_fit(n, d, method.options, roles or dict(method.design)) for method in study.methods]
        upload = self.preview.upload if self.preview.view.source == "upload" else None
        run = run_of(study, samples, together(fits), upload=upload)
        with bar:
            monitor.buttons(run, files)
        if own:
            text.info(f"Would the band cover on data like yours? {_STAND_IN} {CAVEAT}")
        monitor.watch(run, draw)

    def slice_note(self, study: CoverageStudy) -> str:
        """For a caption: with several covariates, curves are drawn along the first."""
        first, *rest = self.preview.fit.axes
        spans = np.ptp(extent(self.population)[1:], axis=1)
        others = [
            f"{axis.name} at {show_position(axis, value, 100 * span)}"
            for axis, value, span in zip(rest, study.others, spans, strict=True)
        ]
        return (
            f" Curves follow {first.name} with {listing(others)}; a band must hold the whole surface." if rest else ""
        )


def setting(session: Session, sliders: Collection[str] = ("order", "knots"), simulated: bool = False) -> Setting:
    """Draws the sliders that the view answers to. Settings that can't fit even one sample are explained at once.

    A ``simulated`` study can't take a stand-in for real data.
    """
    real = session.simulation is None and not simulated
    simulation = None if real else require_noise(session, "This study draws its samples from a formula", linear=False)
    fit_sliders.draw(session, only=sliders if session.view.options.tree is None else set(sliders) - {"knots"})
    preview = _preview(unsplit(session))
    options = replace(session.options, seed=Options.seed, penalty=None)  # the limits don't depend on the penalty
    if simulation:
        return Setting(simulation, method_of(options, tuple(session.columns.design.roles.items())), preview)
    return Setting(_stand_in(preview, options), method_of(options), preview)


def _stand_in(session: Session, options: Options) -> StandIn:
    """It stays the same while the method changes."""
    whole, key = session.whole, truth_options(options)
    price = cost.of_fit(len(whole.table), session.d, key, whole.design)
    return whole.memo.get(("stand-in", key), lambda: StandIn(whole.sample, key), cost=price)


def _preview(preview: Session) -> Session:
    """Its band is never shown, so a slow one gives way to a quick one."""
    try:
        preview.fit  # noqa: B018
    except SlowWorkError:
        preview = Session(preview.view.with_options(band=Options.band, draws=100), preview.upload)
        preview.fit  # noqa: B018
    return preview
