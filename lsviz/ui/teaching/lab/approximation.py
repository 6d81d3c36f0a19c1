"""Why a simulated critical value works: the t-statistic process looks like a Gaussian one."""

import numpy as np

from lsviz.plots.teaching.process_figures import paths_figure, suprema_figure
from lsviz.study.strong_approximation import Approximation, approximation
from lsviz.study.tallies import SimulationResult
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import pair, percent
from lsviz.ui.teaching.lab.bands import run_one_method
from lsviz.ui.teaching.lab.studies import Setting
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart


def draw(session: Session) -> None:
    run_one_method(session, lambda chosen, samples, result: _show(chosen, result))


def _show(chosen: Setting, result: SimulationResult) -> None:
    study, (method, options, *_) = result.study, result.study.methods[0]
    both = approximation(result.trials[method].values(), options.level)
    text.headline(_verdict(both, options.level))
    for which, (column, key) in enumerate(zip(pair(), ("t-paths", "gaussian-paths"), strict=True), 1):
        with column:
            figure = paths_figure(both, which, chosen.across)
            chart(key, figure, figure["data"][0]["name"], 225, study)
    chart("suprema", suprema_figure(both, options.level), "The largest values of both processes", 255, study)
    text.caption(
        "The t-statistic is the error in standard errors, one path for each sample. It takes the truth, so real data "
        "never shows it. The Gaussian process can be simulated from one sample alone, and the paper's strong "
        "approximation says that the two are alike, so the band takes its critical value from the Gaussian one."
        + chosen.slice_note(study)
    )


def _verdict(both: Approximation, level: float) -> str:
    beyond = np.mean(both.t_suprema > both.pointwise_critical)
    return (
        f"{percent(level)} of the t-statistic's paths stay within {both.t_critical:,.2f} standard errors, and the "
        f"Gaussian process puts that limit at {both.gaussian_critical:.2f}; the pointwise "
        f"{both.pointwise_critical:.2f} is crossed somewhere by {beyond:.0%} of them."
    )
