"""The IMSE chart beside the fit. Clicking a count selects it."""

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.engine.selection.scoring import comparing
from lsviz.plots.imse import imse_figure
from lsviz.plots.theme import Figure
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.basis import set_count
from lsviz.ui.widgets import controls
from lsviz.ui.widgets.chart import Event, chart

_LOSSES = {
    "mean": "IMSE is the fit's mean squared error, averaged over x.",
    "family": "Excess deviance is how much worse the fit predicts new rows than the true curve would, in likelihood.",
    "quantile": "Excess check loss is how much worse the fit predicts this quantile than the true curve would.",
}
_COUNT = "The automatic count usually lies right of the lowest point, which helps the band cover."


def figure(session: Session, asymptotic: bool = False, rules: bool = False, own: float | None = None) -> Figure:
    """The curves reach the count in use. ``rules`` marks the count that each rule picks.

    ``own`` is the IMSE of the knots in use, for a caller that has it already.
    """
    fit, profile = session.fit, session.imse_profile
    count = round(float(np.prod(np.add(fit.asked, 1)) ** (1 / session.d) - 1), 6)  # the even grid with as many cells
    further = profile.further_counts(int(np.ceil(count)), fit.most_knots, fit.allowed_count)
    title = "Number of knots" if fit.movable_knots else "Number of knots (2^s − 1)"
    curve = profile.curve_with(further)
    return imse_figure(
        curve,
        profile.rules if rules else {},
        (count, _in_use(session, curve) if own is None or fit.smoothed else own),
        "In use" if fit.options.knots is None else "Your knots",
        profile.truth_with(further),
        profile.asymptotic_with(further) if asymptotic else None,
        title if session.d == 1 else f"{title} on each axis",
        profile.scorer.loss,
    )


def _in_use(session: Session, curve: pd.DataFrame) -> float:
    """Knots placed by hand get the score that Tune's verdict gives them."""
    fit, scorer = session.fit, session.imse_profile.scorer
    on_curve = curve["smoothed" if fit.smoothed else "imse"][curve.n_knots == fit.asked[0]].dropna()
    if fit.options.n_knots is not None and len(set(fit.asked)) == 1 and len(on_curve):
        return float(on_curve.iloc[0])  # a slider's frames needn't score it again
    if fit.options.knots is not None:
        scorer = comparing(scorer, [fit.partition])
    return scorer.score(fit.partition, fit.smoothed).imse


def draw(session: Session, height: int, asymptotic: bool = False, rules: bool = False) -> Figure:
    return show(session, figure(session, asymptotic, rules), height)


def show(session: Session, drawn: Figure, height: int) -> Figure:
    """Draw what ``figure`` returned."""
    counts = np.array(drawn["data"][0]["x"])
    choices = np.arange(max(*counts, *session.imse_profile.rules.values()) + 1) if session.fit.movable_knots else counts

    def clicked(event: Event) -> None:
        set_count(int(choices[np.argmin(np.abs(choices - event["x"]))]))

    return chart("imse", drawn, "Estimated error against the number of knots", height, on_event=clicked, shrink=True)


def draw_controls(session: Session) -> None:
    """What else the chart can show, and how to read it."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.popover("Compare with"):
            tip = "The counts that the paper's rules pick, and the lowest point."
            controls.switch("rules", "Other rules' counts", help=tip)
            tip = "Theorem 4.2's large-sample approximation of the IMSE."
            controls.switch("asymptotic", "Asymptotic curve", help=tip)
        options = session.options
        loss = "quantile" if options.quantile else "mean" if options.family == "gaussian" else "family"
        st.caption("Click a count to use it.", help=f"{_LOSSES[loss]} {_COUNT}", width="content")
