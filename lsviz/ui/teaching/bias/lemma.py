"""The exact bias of the fit, beside the two terms of Lemma 3.1."""

import numpy as np
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.words import by_axis
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.plots.curve import target_title
from lsviz.plots.teaching.bias_figures import average_fit_figure, lemma_figure
from lsviz.study.bias_terms import BiasTerms, bias_terms
from lsviz.study.transect import Transect
from lsviz.ui.panels import fit_sliders, surface_panel
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import pair
from lsviz.ui.teaching.needs import require_truth
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart
from lsviz.ui.widgets.frames import Frame


def draw(session: Session) -> None:
    require_truth(session, "This view compares the fit with the true curve")
    headline = st.container()
    fit_sliders.draw(session, lambda other: _frame(held, other))
    held = hold_others(session)
    shown, order = _frame(held, session), session.fit.order
    with headline:
        text.headline(shown.texts["headline"])
    left, right = pair(widths=(1.7, 1))
    with left:
        chart("lemma", shown.charts["lemma"], "The exact bias and its leading terms", 420, session.zoom_key)
        text.caption(
            "The leading term is what the basis can't follow within a cell: one shape, repeated from cell to cell and "
            f"scaled by derivative {order} of the true curve. Least squares absorbs a part of it, the projection. "
            "Lemma 3.1 says that the rest is the bias, more and more exactly as the cells shrink."
        )
    with right:
        chart("average", shown.charts["average"], "The average fit and the truth", 420, session.zoom_key)
        text.caption(
            "Bias is the gap between these curves: the uncorrected fit, averaged over the noise at these same x, and "
            "the truth. Stripes mark the cells."
        )


def _frame(held: list[float], session: Session) -> Frame:
    simulation, fit = session.view.simulation, session.fit
    cut = Transect.across(fit.axes[0].name, fit.partition.axes[0], held)
    terms = bias_terms(simulation, fit, cut.points)
    require_known(terms.exact)
    average = average_fit_figure(cut, simulation.mean(cut.points, fit.deriv), terms.exact, target_title(fit))
    return Frame({"lemma": lemma_figure(cut, terms), "average": average}, {"headline": _verdict(fit, cut, terms)})


def hold_others(session: Session) -> list[float]:
    """Draws a slider for each covariate after the first, and returns where they stand."""
    if session.d > 1:
        for axis, column in enumerate(st.columns(2)[: session.d - 1], 1):
            with column:
                surface_panel.hold_slider(session.fit, axis, session.truth)
    return surface_panel.held(session.fit, session.truth)[1:]


def require_known(bias: Floats) -> None:
    if not np.isfinite(bias).any():
        raise InputError("There is too little data along this slice. Move it, or use fewer knots.")


def _verdict(fit: Fit, cut: Transect, terms: BiasTerms) -> str:
    peak = int(np.nanargmax(np.abs(terms.exact)))
    if not (total := cut.mean(terms.exact**2)):
        return "There is no bias at all: the basis holds the true curve exactly. Lower the order to see some."
    start = (
        f"With {by_axis(fit.partition.n_knots, 'knot')} the bias peaks at {abs(terms.exact[peak]):.2g}, "
        f"near {cut.name} = {cut.x[peak]:.2f}"
    )
    share = 1 - cut.mean((terms.exact - terms.approximation) ** 2) / total
    if share < 0.3:
        return f"{start}, and the lemma's terms miss it: the curve changes too sharply for cells this wide."
    return f"{start}, and the lemma's dotted curve accounts for {share:.0%} of the squared bias."
