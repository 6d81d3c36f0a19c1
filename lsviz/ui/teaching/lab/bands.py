"""One method over repeated samples: the bands pile up, and three kinds of coverage settle."""

from functools import partial

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.words import count
from lsviz.plots.curve import target_title
from lsviz.plots.teaching.coverage_figures import along_figure, pile_figure, running_figure
from lsviz.plots.teaching.figure_parts import POINTWISE
from lsviz.study.comparisons import CORRECTIONS
from lsviz.study.coverage import CoverageStudy
from lsviz.study.replication import along_first
from lsviz.study.results import SimulationResult
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import pair, percent, row
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.studies import ERROR, conduct, setting, slice_note
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart

PILE = 100  # the latest bands, which are drawn


def sidebar_study(session: Session) -> CoverageStudy:
    """The sidebar's method alone, with what it takes to draw each sample."""
    simulation, options = setting(session)
    return CoverageStudy(simulation, ((CORRECTIONS[options.correction], options),), sketches=True)


def draw(session: Session) -> None:
    study = sidebar_study(session)
    with (bar := row()):
        samples = monitor.sample_count("bands", 500)
    conduct(study, samples, bar, partial(_show, session, samples))


def _show(session: Session, samples: int, result: SimulationResult) -> None:
    simulation, (method, options) = result.study.simulation, result.study.methods[0]
    trials, summary = list(result.trials[method].values()), result.summary().iloc[0]
    text.headline(
        f"In {count(len(trials), 'sample')} the {percent(options.level)} band held the whole curve "
        f"{summary.band_coverage:.1%} of the time; the pointwise intervals held it {summary.pointwise_coverage:.1%} of "
        f"the time at a typical x, and everywhere at once in {summary.joint_coverage:.1%} of the samples."
    )
    name, (left, right) = simulation.x_names[0], pair()
    with left:
        figure = pile_figure(trials[-PILE:], _truth(session, result), (name, target_title(session.fit)))
        chart("pile", figure, "The latest bands over the true curve", 390, session.zoom_key)
    with right:
        figure = running_figure(result.running(method), samples, options.level)
        chart("running", figure, "Coverage after each sample", 390, (result.study, samples))
    figure = along_figure(result.pointwise(), {method: POINTWISE}, name, options.level)
    chart("along", figure, "Pointwise coverage along x", 185, session.zoom_key)
    crosses = ", and a cross marks where the truth escaped" * (simulation.d == 1)
    text.caption(
        f"Each sample gives a new band. The pile shows the edges of the latest {min(PILE, len(trials))}{crosses}. "
        f"Shading is {ERROR} either side: now ±{200 * summary.band_coverage_se:.1f} points for the band. "
        f"The dashed level is the promised {percent(options.level)}.{slice_note(simulation)}"
    )


def _truth(session: Session, result: SimulationResult) -> Floats:
    x, simulation = np.linspace(0.001, 0.999, 400), result.study.simulation
    y = simulation.mean(along_first(x, simulation.d), session.fit.model.problem.deriv)
    steps = np.abs(np.diff(y))
    y[1:][steps > 50 * (np.roll(steps, 1) + np.roll(steps, -1)) + 1e-9] = np.nan  # a jump
    return np.array([x, y])
