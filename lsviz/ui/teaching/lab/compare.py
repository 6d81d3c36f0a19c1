"""Methods on the same samples: the four corrections, and the paper's procedure beside our defaults."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import Simulation
from lsviz.engine.words import by_axis, count
from lsviz.plots.teaching.coverage_figures import along_figure
from lsviz.plots.teaching.figure_parts import ESTIMATORS
from lsviz.plots.teaching.method_figures import coverage_figure, width_figure
from lsviz.study.comparisons import CORRECTION_NAMES, a_correction, corrections, procedures, with_knots
from lsviz.study.tallies import SimulationResult
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import dependence_switch, optimal_knots, pair, percent, row, wants_optimal, wider
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.studies import ERROR, conduct, setting, slice_note
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import chart

_ABOUT = "Each correction estimates the bias with a basis of higher order, and counts that estimate's noise."
_SAMPLES = 150  # few enough to start without asking
_HARD = "model3"  # on the default process the two procedures nearly agree, so the view opens on this one


def draw_corrections(session: Session) -> None:
    top, bar = st.container(), row()
    with bar:
        optimal = wants_optimal(session)
    with top:
        chosen = setting(session, ("order",) if optimal else ("order", "knots"))
    with bar:
        dependence_switch(session)
        samples = monitor.sample_count("compare", _SAMPLES)
    method, about = chosen.method, _ABOUT
    if optimal:
        best = optimal_knots(chosen.preview, chosen.simulation)
        method = method._replace(options=with_knots(method.options, best))
        about = f"The IMSE-optimal partition has {by_axis([best] * chosen.simulation.d, 'knot')}. {about}"
    compared = CORRECTION_NAMES[a_correction(method.options)]
    conduct(chosen.study(corrections(method, chosen.simulation)), samples, bar, partial(_show, compared, about))


def draw_procedures(session: Session) -> None:
    chosen = setting(session, ("order",))
    with (bar := row()):
        chosen = replace(chosen, simulation=_process(chosen.simulation))
        dependence_switch(session)
        samples = monitor.sample_count("compare", _SAMPLES)
    methods = procedures(chosen.method, chosen.simulation)
    about = (
        "The paper's procedure is the last row of its Table 1: evenly spaced knots, counted by its plug-in rule. Our "
        "defaults add knots when the data shows something missed, follow uneven x, and allow for small cells. Both "
        "take only the basis, the order, the derivative, the level and the draws from your settings."
    )
    conduct(chosen.study(methods), samples, bar, partial(_show, methods[1].name, about))


def _process(simulation: Simulation) -> Simulation:
    if simulation.process != Simulation.process:
        return simulation
    labels = {name: PROCESSES[name].title for name in (_HARD, simulation.process)}
    return replace(simulation, process=controls.pick("curve", "True curve", labels, label_visibility="collapsed"))


def _show(compared: str, about: str, result: SimulationResult) -> None:
    study, summary = result.study, result.summary()
    colours = {name: ESTIMATORS[options.correction] for name, options, _ in study.methods}
    if len(set(colours.values())) < len(colours):
        colours[study.methods[0].name] = ESTIMATORS["plug_in"]
    level = study.methods[0].options.level
    text.headline(verdict(summary, compared, level))
    left, right = pair()
    with left:
        chart("coverage", coverage_figure(summary, colours, level), "Each method's coverage", 225, study)
    with right:
        chart("width", width_figure(summary, colours), "Each method's band width", 225, study)
    figure = along_figure(result.pointwise(), colours, study.simulation.x_names[0], level)
    chart("along", figure, "Pointwise coverage along x", 250, study)
    text.caption(f"{about} All see the same samples. Whiskers show {ERROR}.{slice_note(study)}")


def verdict(summary: pd.DataFrame, compared: str, level: float) -> str:
    """The first method beside ``compared``, or beside the last if that one couldn't be fitted."""
    table = summary.set_index("method")
    first, second = table.iloc[0], table.loc[compared if compared in table.index else table.index[-1]]
    start = (
        f"In {count(int(first.samples), 'sample')} the {percent(level)} band held the whole curve "
        f"{first.band_coverage:.1%} of the time with {first.name.lower()}"
    )
    if first.name == second.name:
        return f"{start}."
    return (
        f"{start}, and {second.band_coverage:.1%} with {second.name.lower()}, "
        f"where it is {wider(second.band_width, first.band_width)}."
    )
