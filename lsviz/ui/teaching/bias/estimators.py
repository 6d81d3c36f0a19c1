"""The four estimators side by side: exact bias, standard error, and the coverage that they imply."""

from contextlib import suppress

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.data.simulated import Simulation
from lsviz.engine.bases.partition import Partition
from lsviz.engine.inputs.options import Options
from lsviz.engine.results.linear_estimator import partition_of
from lsviz.engine.words import by_axis
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.plots.teaching.bias_figures import estimators_figure
from lsviz.study.comparisons import CORRECTION_NAMES, a_correction, available_corrections
from lsviz.study.exact import Moments, moments
from lsviz.study.transect import Transect
from lsviz.ui.panels import fit_sliders
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.bias.lemma import hold_others, require_known
from lsviz.ui.teaching.common import (
    allows_for_dependence,
    dependence_switch,
    optimal_knots,
    pair,
    percent,
    row,
    unsplit,
    wants_optimal,
    wider,
)
from lsviz.ui.teaching.needs import require_noise
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart

_FINER = "Undersmoothed"


def draw(session: Session) -> None:
    simulation = require_noise(session, "This view compares the fit with the true curve")
    headline = st.container()
    with row():
        optimal = wants_optimal(session)
        dependence_switch(session)
    fit_sliders.draw(session, only=("order",) if optimal else ("order", "knots"))
    session = unsplit(session)
    fit = session.fit
    partition = partition_of(fit, optimal_knots(session, simulation)) if optimal else fit.partition
    cut = Transect.across(fit.axes[0].name, partition.halved().axes[0], hold_others(session))
    names, level = available_corrections(fit.options), fit.options.level
    estimators = {name: moments(simulation, fit, cut.points, name, partition) for name in names}
    for found in estimators.values():
        require_known(found.bias)
    finer = _undersmoothed(simulation, fit, partition, cut)
    table = _table(cut, {CORRECTION_NAMES[name]: found for name, found in estimators.items()}, finer)
    naive = simulation.dependence_column and not allows_for_dependence(session)
    with headline:
        text.headline(_naive_verdict(table, level) if naive else _verdict(table, partition, fit.options, optimal))
    for half, (column, shown) in enumerate(zip(pair(), (names[:2], names[2:]), strict=True), 1):
        with column:
            figure = estimators_figure(cut, estimators, shown, finer, level)
            label = f"Bias, standard error and coverage: {' and '.join(CORRECTION_NAMES[name] for name in shown)}"
            chart(f"estimators-{half}", figure, label, 440, session.zoom_key)
    text.caption(
        "Coverage falls below the dashed level wherever the bias is a fair share of the standard error. A correction "
        "trades bias for a little variance; the plug-in relies on the lemma, so it needs finer cells. Undersmoothing "
        "halves every cell and corrects nothing. Bias and standard error are exact for these x."
    )
    _show(table)


def _undersmoothed(simulation: Simulation, fit: Fit, partition: Partition, cut: Transect) -> Moments | None:
    """None if the sample is too small for halved cells."""
    with suppress(InputError):
        found = moments(simulation, fit, cut.points, "none", partition.halved())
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


def _naive_verdict(table: pd.DataFrame, level: float) -> str:
    return (
        f"The rows are related and the intervals ignore it, so the best of these {percent(level)} intervals covers "
        f"{table['mean'].max():.0%} on average. Correcting the bias can't mend a standard error that is too small."
    )


def _verdict(table: pd.DataFrame, partition: Partition, options: Options, optimal: bool) -> str:
    name, knots = CORRECTION_NAMES[a_correction(options)], by_axis(partition.n_knots, "knot")
    plain, corrected = table.loc[CORRECTION_NAMES["none"]], table.loc[name]
    sentence = (
        f"With {'the IMSE-optimal ' if optimal else ''}{knots}, an uncorrected {percent(options.level)} interval "
        f"covers {plain.lowest:.0%} at its worst x; the {name.lower()} correction covers {corrected.lowest:.0%} and is "
        f"{wider(corrected.se, plain.se)}"
    )
    if _FINER not in table.index:
        return f"{sentence}."
    finer = table.loc[_FINER]
    return f"{sentence}, while undersmoothing covers {finer.lowest:.0%} and is {wider(finer.se, plain.se)}."
