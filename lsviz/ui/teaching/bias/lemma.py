"""The exact bias of the fit, beside the two terms of Lemma 3.1."""

import numpy as np
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Cuts
from lsviz.engine.results.result import Fit
from lsviz.engine.words import by_axis
from lsviz.errors import InputError
from lsviz.plots.curve import target_title
from lsviz.plots.teaching.bias_figures import average_fit_figure, lemma_figure
from lsviz.study.bias_terms import BiasTerms, bias_terms
from lsviz.study.transect import Transect
from lsviz.ui.panels import surface_panel
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import pair, require_truth
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart


def draw(session: Session) -> None:
    simulation, fit = require_truth(session, "This view compares the fit with the true curve"), session.fit
    problem, partition = fit.model.problem, fit.model.partition
    headline = st.container()
    cut = transect(fit, partition.axes[0])
    terms = bias_terms(simulation, problem, partition, cut.points)
    require_known(terms.exact)
    with headline:
        text.headline(_verdict(fit, cut, terms))
    left, right = pair(widths=(1.7, 1))
    with left:
        chart("lemma", lemma_figure(cut, terms), "The exact bias and its leading terms", 500, session.zoom_key)
        text.caption(
            "The leading term is what the basis can't follow within a cell: one shape, repeated from cell to cell and "
            f"scaled by derivative {fit.order} of the true curve. Least squares absorbs a part of it, the projection. "
            "Lemma 3.1 says that the rest is the bias, more and more exactly as the cells shrink."
        )
    with right:
        figure = average_fit_figure(cut, simulation.mean(cut.points, problem.deriv), terms.exact, target_title(fit))
        chart("average", figure, "The average fit and the truth", 500, session.zoom_key)
        text.caption(
            "Bias is the gap between these curves: the uncorrected fit, averaged over the noise at these same x, and "
            "the truth. Stripes mark the cells. Move Order and Knots in the sidebar."
        )


def transect(fit: Fit, cuts: Cuts) -> Transect:
    """Along the first covariate, with a slider for each of the others."""
    if len(fit.axes) == 1:
        return Transect.across(fit.axes[0].name, cuts)
    for axis, column in enumerate(st.columns(2)[: len(fit.axes) - 1], 1):
        with column:
            surface_panel.hold_slider(fit, axis)
    return Transect.across(fit.axes[0].name, cuts, surface_panel.held(fit)[1:])


def require_known(bias: Floats) -> None:
    if not np.isfinite(bias).any():
        raise InputError("There is too little data along this slice. Move it, or use fewer knots.")


def _verdict(fit: Fit, cut: Transect, terms: BiasTerms) -> str:
    peak = int(np.nanargmax(np.abs(terms.exact)))
    if not (total := cut.mean(terms.exact**2)):
        return "There is no bias at all: the basis holds the true curve exactly. Lower the order to see some."
    start = (
        f"With {by_axis(fit.model.partition.n_knots, 'knot')} the bias peaks at {abs(terms.exact[peak]):.2g}, "
        f"near {cut.name} = {cut.x[peak]:.2f}"
    )
    share = 1 - cut.mean((terms.exact - terms.approximation) ** 2) / total
    if share < 0.3:
        return f"{start}, and the lemma's terms miss it: the curve changes too sharply for cells this wide."
    return f"{start}, and the lemma's dotted curve accounts for {share:.0%} of the squared bias."
