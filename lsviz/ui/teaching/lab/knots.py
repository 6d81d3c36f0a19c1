"""Coverage and width against the number of knots, without a correction and with one."""

from functools import partial

import pandas as pd

from lsviz.engine.words import count
from lsviz.plots.teaching.method_figures import knots_coverage_figure, knots_width_figure
from lsviz.study.comparisons import knot_counts
from lsviz.study.tallies import SimulationResult
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import dependence_switch, has_optimal, optimal_knots, pair, percent, row, wider
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.studies import ERROR, setting
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart


def draw(session: Session) -> None:
    chosen = setting(session, ("order",))
    with (bar := row()):
        dependence_switch(session)
        samples = monitor.sample_count("knots", 40)
    study = chosen.study(knot_counts(chosen.method, chosen.population))
    best = optimal_knots(chosen.preview, chosen.simulation) if has_optimal(session) else None
    chosen.conduct(study, samples, bar, partial(_show, best))


def _show(best: int | None, result: SimulationResult) -> None:
    methods, sweep = {method.name: method.options for method in result.study.methods}, result.summary()
    sweep["correction"] = [methods[name].correction for name in sweep.method]
    sweep["knots"] = sweep.n_knots.round().astype(int)
    level = result.study.methods[0].options.level
    text.headline(_verdict(sweep, best, level))
    left, right = pair()
    with left:
        chart("knots-coverage", knots_coverage_figure(sweep, best, level), "Coverage by knots", 400, result.study)
    with right:
        chart("knots-width", knots_width_figure(sweep, best), "Band width by knots", 400, result.study)
    text.caption(
        "With too few knots the band is narrow and in the wrong place. More knots buy coverage with width, and a "
        f"correction gets there with fewer. Whiskers show {ERROR}. "
        f"The dashed level is the promised {percent(level)}."
    )


def _verdict(sweep: pd.DataFrame, best: int | None, level: float) -> str:
    """At the count nearest to the best one, or else the middle one, and at the most knots."""
    aim = sweep.knots.median() if best is None else best
    knots = min(sweep.knots, key=lambda k: abs(k - aim))
    near = [next(rows.itertuples()) for _, rows in sweep[sweep.knots == knots].groupby("correction", sort=False)]
    how = [f"{row.band_coverage:.0%} with {'no' if row.correction == 'none' else 'the'} correction" for row in near]
    start = f"At {count(knots, 'knot')} the {percent(level)} band covers {' and '.join(how)}"
    most = sweep[sweep.correction == "none"].iloc[-1]
    if most.knots == knots:
        return f"{start}."
    return (
        f"{start}; uncorrected at {count(most.knots, 'knot')} it covers {most.band_coverage:.0%}, "
        f"and is {wider(most.band_width, near[0].band_width)}."
    )
