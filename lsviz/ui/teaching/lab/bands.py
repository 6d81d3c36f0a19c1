"""One method over repeated samples: the bands pile up, and three kinds of coverage settle."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lsviz.engine.words import count
from lsviz.plots.curve import target_title
from lsviz.plots.section import section, true_curve
from lsviz.plots.teaching.coverage_figures import along_figure, pile_figure, running_figure
from lsviz.plots.teaching.figure_parts import POINTWISE
from lsviz.plots.theme import Figure
from lsviz.study.replication import target
from lsviz.study.tallies import SimulationResult, plausible_range
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import dependence_switch, pair, percent, row
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.studies import ERROR, Setting, setting
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart

PILE = 100  # the latest bands, which are drawn


def run_one_method(session: Session, show: Callable[[Setting, int, SimulationResult], None]) -> None:
    """The visitor's method alone, with what it takes to draw each sample. The views that use it share one run."""
    chosen = setting(session)
    with (bar := row()):
        dependence_switch(session)
        samples = monitor.sample_count("bands", 500)
    chosen.conduct(chosen.study((chosen.method,), sketches=True), samples, bar, partial(show, chosen, samples))


def draw(session: Session) -> None:
    run_one_method(session, _show)


def pile(chosen: Setting, result: SimulationResult, method: str) -> Figure:
    """One method's latest bands over the truth."""
    fit, study = chosen.preview.fit, result.study
    cut, trials = section(fit, 0, (0, *study.others)), list(result.trials[method].values())[-PILE:]
    truth = true_curve(cut, target(study.simulation, fit.options), fit.deriv)
    return pile_figure(trials, np.array(truth), chosen.across, target_title(fit))


def _show(chosen: Setting, samples: int, result: SimulationResult) -> None:
    session, (method, options, *_) = chosen.preview, chosen.method
    trials, summary = list(result.trials[method].values()), result.summary().iloc[0]
    text.headline(
        f"In {count(len(trials), 'sample')} the {percent(options.level)} band held the whole curve "
        f"{summary.band_coverage:.1%} of the time; the pointwise intervals held it {summary.pointwise_coverage:.1%} of "
        f"the time at a typical x, and everywhere at once in {summary.joint_coverage:.1%} of the samples."
    )
    left, right = pair()
    with left:
        chart("pile", pile(chosen, result, method), "The latest bands over the true curve", 330, session.zoom_key)
    with right:
        figure = running_figure(result.running(method), samples, options.level)
        chart("running", figure, "Coverage after each sample", 330, (result.study, samples))
    figure = along_figure(result.pointwise(), {method: POINTWISE}, chosen.across, options.level)
    chart("along", figure, "Pointwise coverage along x", 160, session.zoom_key)
    crosses = ", and a cross marks where the truth escaped" if session.d == 1 else ""
    low, high = plausible_range(summary.band_coverage, summary.band_coverage_se, len(trials))
    text.caption(
        f"Each sample gives a new band. The pile shows the edges of the latest {min(PILE, len(trials))}{crosses}. "
        f"Shading is {ERROR}: now {low:.1%} to {high:.1%} for the band. "
        f"The dashed level is the promised {percent(options.level)}.{chosen.slice_note(result.study)}"
    )
