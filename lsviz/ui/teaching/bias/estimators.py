"""The four estimators side by side: exact bias, standard error, and the coverage that they imply."""

from contextlib import suppress

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.data.simulated import Simulation
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.words import by_axis
from lsviz.errors import InputError
from lsviz.plots.teaching.bias_figures import estimators_figure
from lsviz.study.comparisons import CORRECTIONS
from lsviz.study.exact import Moments, four_estimators, moments
from lsviz.study.transect import Transect
from lsviz.ui.panels import fit_sliders
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.bias.lemma import hold_others, require_known
from lsviz.ui.teaching.common import optimal_knots, pair, percent, wants_optimal, wider
from lsviz.ui.teaching.needs import require_noise
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart

_FINER = "Undersmoothed"


def draw(session: Session) -> None:
    simulation = require_noise(session, "This view compares the fit with the true curve")
    headline = st.container()
    optimal = wants_optimal(session)
    fit_sliders.draw(session, only=("order",) if optimal else ("order", "knots"))
    fit = session.fit
    problem = fit.model.problem
    partition = problem.partition(optimal_knots(session, simulation)) if optimal else fit.partition
    cut = Transect.across(fit.axes[0].name, partition.halved().axes[0], hold_others(session))
    estimators = four_estimators(simulation, problem, partition, cut.points)
    for found in estimators.values():
        require_known(found.bias)
    finer = _undersmoothed(simulation, problem, partition, cut)
    table = _table(cut, {CORRECTIONS[name]: found for name, found in estimators.items()}, finer)
    with headline:
        text.headline(_verdict(table, partition, problem, optimal))
    names, level = list(estimators), problem.options.level
    for half, (column, shown) in enumerate(zip(pair(), (names[:2], names[2:]), strict=True), 1):
        with column:
            figure = estimators_figure(cut, estimators, shown, finer, level)
            label = f"Bias, standard error and coverage: {' and '.join(CORRECTIONS[name] for name in shown)}"
            chart(f"estimators-{half}", figure, label, 440, session.zoom_key)
    text.caption(
        "Coverage falls below the dashed level wherever the bias is a fair share of the standard error. A correction "
        "trades bias for a little variance; the plug-in relies on the lemma, so it needs finer cells. Undersmoothing "
        "halves every cell and corrects nothing. Bias and standard error are exact for these x."
    )
    _show(table)


def _undersmoothed(simulation: Simulation, problem: Problem, partition: Partition, cut: Transect) -> Moments | None:
    """None if the sample is too small for halved cells."""
    with suppress(InputError):
        finer = partition.halved()
        problem.with_options(correction="none", bias_n_knots=None).require_size(finer.n_knots)
        found = moments(simulation, problem, finer, "none", cut.points)
        return found if np.isfinite(found.bias).any() else None
    return None


def _table(cut: Transect, estimators: dict[str, Moments], finer: Moments | None) -> pd.DataFrame:
    everything = estimators | ({_FINER: finer} if finer else {})
    rows = {
        name: (np.nanmax(np.abs(found.bias)), cut.mean(found.se), np.nanmin(found.coverage), cut.mean(found.coverage))
        for name, found in everything.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["bias", "se", "lowest", "mean"])


def _show(table: pd.DataFrame) -> None:
    shown = {
        "Largest bias": table.bias.map("{:.3g}".format),
        "Mean standard error": table.se.map("{:.3g}".format),
        "Lowest coverage": table.lowest.map("{:.1%}".format),
        "Mean coverage": table["mean"].map("{:.1%}".format),
    }
    st.table(pd.DataFrame(shown).rename_axis("Estimator").reset_index(), border="horizontal", hide_index=True)


def _verdict(table: pd.DataFrame, partition: Partition, problem: Problem, optimal: bool) -> str:
    chosen = problem.options.correction if problem.corrects else "least_squares"
    plain, corrected = table.loc[CORRECTIONS["none"]], table.loc[CORRECTIONS[chosen]]
    sentence = (
        f"With {'the IMSE-optimal ' * optimal}{by_axis(partition.n_knots, 'knot')}, an uncorrected "
        f"{percent(problem.options.level)} interval covers {plain.lowest:.0%} at its worst x; the "
        f"{CORRECTIONS[chosen].lower()} correction covers {corrected.lowest:.0%} and is {wider(corrected.se, plain.se)}"
    )
    if _FINER not in table.index:
        return f"{sentence}."
    finer = table.loc[_FINER]
    return f"{sentence}, while undersmoothing covers {finer.lowest:.0%} and is {wider(finer.se, plain.se)}."
