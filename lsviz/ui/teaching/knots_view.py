"""Coverage and width against the number of knots, without a correction and with one."""

from functools import partial

import pandas as pd

from lsviz.engine.words import count
from lsviz.plots.teaching.compare import knots_coverage_figure, knots_width_figure
from lsviz.study.comparisons import CORRECTIONS, knot_counts
from lsviz.study.coverage import CoverageStudy
from lsviz.study.results import SimulationResult
from lsviz.ui import text
from lsviz.ui.chart import chart
from lsviz.ui.session import Session
from lsviz.ui.teaching import live
from lsviz.ui.teaching.common import optimal_knots, pair, percent, row
from lsviz.ui.teaching.studies import ERROR, conduct, setting

_NEARLY = 0.05  # coverage this far below the level still counts as reaching it


def draw(session: Session) -> None:
    simulation, options = setting(session)
    with (bar := row()):
        samples = live.sample_count("knots", 200)
    study = CoverageStudy(simulation, knot_counts(options, simulation.d))
    conduct(study, samples, bar, partial(_show, optimal_knots(session, simulation)))


def _show(best: int, result: SimulationResult) -> None:
    methods, sweep = dict(result.study.methods), result.summary()
    sweep["correction"] = [methods[name].correction for name in sweep.method]
    sweep["knots"] = sweep.n_knots.round().astype(int)
    level = result.study.methods[0][1].level
    text.headline(_verdict(sweep, level))
    left, right = pair()
    with left:
        chart("knots-coverage", knots_coverage_figure(sweep, best, level), "Coverage by knots", 470, result.study)
    with right:
        chart("knots-width", knots_width_figure(sweep, best), "Band width by knots", 470, result.study)
    text.caption(
        "With too few knots the band is narrow and in the wrong place. More knots buy coverage with width, and a "
        f"correction gets there with fewer. Whiskers are {ERROR}; the dashed level is the promised {percent(level)}."
    )


def _verdict(sweep: pd.DataFrame, level: float) -> str:
    parts = []
    for correction, rows in sweep.groupby("correction", sort=False):
        name = (
            "with no correction" if correction == "none" else f"with the {CORRECTIONS[correction].lower()} correction"
        )
        enough = rows[rows.band_coverage >= level - _NEARLY - 1e-9]
        found = [f"at {count(row.knots, 'knot')} (width {row.band_width:.2g})" for row in enough.itertuples()]
        parts.append(f"{found[0] if found else 'at none of these counts'} {name}")
    return f"The {percent(level)} band first covers {level - _NEARLY:.0%} or more {', and '.join(parts)}."
