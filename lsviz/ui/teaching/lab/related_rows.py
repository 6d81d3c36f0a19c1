"""Clustered or serial noise: the band that takes the rows as independent, beside the one that allows for it."""

from dataclasses import replace
from functools import partial

from lsviz.data.simulated import Simulation
from lsviz.study.comparisons import dependence
from lsviz.study.tallies import SimulationResult
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import pair, row
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.bands import pile
from lsviz.ui.teaching.lab.compare import verdict
from lsviz.ui.teaching.lab.studies import Setting, setting
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import chart

_KINDS = {"clustered": "Clusters", "serial": "A series"}


def draw(session: Session) -> None:
    chosen = setting(session, simulated=True)
    with (bar := row()):
        if chosen.simulation.dependence not in _KINDS:
            kind = controls.pick("related", "Rows are", _KINDS, label_visibility="collapsed")
            chosen = replace(chosen, population=replace(chosen.simulation, dependence=kind))
        samples = monitor.sample_count("related", 50)
    chosen.conduct(
        chosen.study(dependence(chosen.method, chosen.simulation), sketches=True), samples, bar, partial(_show, chosen)
    )


def _show(chosen: Setting, result: SimulationResult) -> None:
    text.headline(verdict(result.summary(), result.study.methods[1].name, chosen.method.options.level))
    figures = {method: pile(chosen, result, method) for method in result.trials}
    ranges = [figure["layout"]["yaxis"]["range"] for figure in figures.values()]
    shared = [min(low for low, _ in ranges), max(high for _, high in ranges)]
    for number, (column, (method, figure)) in enumerate(zip(pair(), figures.items(), strict=False), 1):
        figure["layout"]["yaxis"]["range"] = shared
        with column:
            text.section(method)
            chart(f"pile-{number}", figure, f"{method}: the latest bands", 350, result.study)
    text.caption(
        f"{_about(chosen.simulation)} Both fits see the same samples. The first takes that shared noise for the curve, "
        f"and is too sure of it. The simulator's More menu sets how they are related.{chosen.slice_note(result.study)}"
    )


def _about(simulation: Simulation) -> str:
    if simulation.dependence == "serial":
        return f"Each row's noise carries over to the next, with a correlation of {simulation.correlation:g}."
    size, share = simulation.cluster_size, simulation.correlation
    return f"Rows come in clusters of {size:,}, which share {share:.0%} of the noise's variance."
