"""Methods on the same samples: the corrections, a grid beside a tree, and the paper's procedure beside ours."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import Simulation
from lsviz.engine.words import by_axis, count
from lsviz.plots import theme
from lsviz.plots.teaching.coverage_figures import along_figure
from lsviz.plots.teaching.figure_parts import ESTIMATORS
from lsviz.plots.teaching.method_figures import bar_figure, coverage_figure
from lsviz.study.comparisons import (
    CORRECTION_NAMES,
    GRID,
    TREE,
    a_correction,
    corrections,
    partitions,
    procedures,
    with_knots,
)
from lsviz.study.tallies import SimulationResult
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import dependence_switch, optimal_knots, pair, percent, row, wants_optimal, wider
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.studies import ERROR, Setting, setting
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import chart

_ABOUT = "Each correction estimates the bias with a basis of higher order, and counts that estimate's noise."
_SAMPLES = 150  # few enough to start without asking
_HARD, _EDGE = "model3", "edge"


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
    study = chosen.study(corrections(method, chosen.population))
    chosen.conduct(study, samples, bar, partial(_show, chosen, compared, about))


def draw_procedures(session: Session) -> None:
    chosen = setting(session, ("order",))
    with (bar := row()):
        chosen = _telling(chosen, "curve", _HARD)
        dependence_switch(session)
        samples = monitor.sample_count("compare", _SAMPLES)
    methods = procedures(chosen.method, chosen.population)
    about = (
        "The paper's procedure is the last row of its Table 1: evenly spaced knots, counted by its plug-in rule. Our "
        "defaults add knots when the data shows something missed, follow uneven x, and allow for small cells. Both "
        "take only the basis, the order, the derivative, the level and the draws from your settings."
    )
    chosen.conduct(chosen.study(methods), samples, bar, partial(_show, chosen, methods[1].name, about))


def draw_partitions(session: Session) -> None:
    chosen = setting(session, ())
    with (bar := row()):
        chosen = _telling(chosen, "surface", _EDGE)
        dependence_switch(session)
        samples = monitor.sample_count("partitions", 50)
    chosen.conduct(chosen.study(partitions(chosen.method, chosen.population)), samples, bar, _show_partitions)


def _telling(chosen: Setting, key: str, process: str) -> Setting:
    """On the default process the methods differ little, so the view opens on this one, and offers both."""
    own = chosen.preview.simulation
    if own is None or own.truth is not PROCESSES[Simulation.process]:
        return chosen
    labels = {name: PROCESSES[name].title for name in (process, own.process)}
    simulation = replace(own, process=controls.pick(key, "True curve", labels, label_visibility="collapsed"))
    view = chosen.preview.view.with_data(simulation=simulation).with_automatic_knots()
    return replace(chosen, population=simulation, preview=Session(view, None))


def _show_partitions(result: SimulationResult) -> None:
    study, summary = result.study, result.summary()
    colours, level = {GRID: theme.FIT, TREE: theme.CORRECTED}, study.methods[0].options.level
    said = [
        f"{row.method.lower()} is off by {row.estimate_rmse:.2g} at a typical row, and its band held the whole "
        f"{'curve' if study.simulation.d == 1 else 'surface'} {row.band_coverage:.0%} of the time"
        for row in summary.itertuples()
    ]
    text.headline(f"In {count(int(summary.samples.max()), 'sample')}, {'; '.join(said)}.")
    left, right = pair()
    with left:
        figure = bar_figure(summary, "estimate_rmse", "Typical error of the fit", colours)
        chart("error", figure, "Each method's error", 260, study)
    with right:
        chart("coverage", coverage_figure(summary, colours, level), "Each method's coverage", 260, study)
    text.caption(
        "The tree is grown afresh on half of each sample, and fitted on the other half. It tends to win at an "
        "edge along an axis, and to lose on a smooth truth. A cut never falls exactly on an edge, so there its band "
        f"can miss in a thin strip. Whiskers show {ERROR}."
    )


def _show(chosen: Setting, compared: str, about: str, result: SimulationResult) -> None:
    study, summary = result.study, result.summary()
    colours = {name: ESTIMATORS[options.correction] for name, options, *_ in study.methods}
    if len(set(colours.values())) < len(colours):
        colours[study.methods[0].name] = ESTIMATORS["plug_in"]
    level = study.methods[0].options.level
    text.headline(verdict(summary, compared, level))
    left, right = pair()
    with left:
        chart("coverage", coverage_figure(summary, colours, level), "Each method's coverage", 225, study)
    with right:
        figure = bar_figure(summary, "band_width", "Mean width of the band", colours)
        chart("width", figure, "Each method's band width", 225, study)
    figure = along_figure(result.pointwise(), colours, chosen.across, level)
    chart("along", figure, "Pointwise coverage along x", 250, study)
    text.caption(f"{about} All see the same samples. Whiskers show {ERROR}.{chosen.slice_note(study)}")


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
    same_knots = not abs(second.n_knots - first.n_knots) > 0.2 * first.n_knots + 0.5
    knots = "" if same_knots else f", on about {second.n_knots:.0f} knots in place of {first.n_knots:.0f}"
    return (
        f"{start}, and {second.band_coverage:.1%} with {second.name.lower()}, "
        f"where it is {wider(second.band_width, first.band_width)}{knots}."
    )
