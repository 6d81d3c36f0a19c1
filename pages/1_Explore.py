"""The fit with its intervals and band, beside the IMSE curve."""

import streamlit as st

from lsviz.engine.results.notes import INDEPENDENCE
from lsviz.plots.curve import curve_figure
from lsviz.ui.panels import downloads, imse_panel, surface_panel
from lsviz.ui.session.session import current
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import chart

session = current()
fit = session.fit
height = 520 if session.d == 1 else 440

text.headline(fit.description)
left, right = st.container(key="pair").columns([1.7, 1], gap="medium")
with left:
    if session.d == 1:
        figure = chart("fit", curve_figure(fit, session.truth), fit.description, height, session.zoom_key)
        centre = " Both are centred on the dotted, bias-corrected curve, so the fit may sit off-centre."
        text.caption(
            f"The band holds the whole true curve in {100 * fit.options.level:g}% of samples; a pointwise interval "
            f"holds it at one x only.{centre * fit.model.problem.corrects} {INDEPENDENCE}"
        )
    else:
        figure = surface_panel.main_chart(session, height)
        text.caption(f"The slices below show the intervals and the band. {INDEPENDENCE}")
    downloads.notes(session, fit)
with right:
    asymptotic = controls.stored("asymptotic", "True".__eq__, False)
    figures = {"Fit": figure, "Estimated IMSE": imse_panel.draw(session, height, asymptotic)}
    text.caption(
        "IMSE is the fit's mean squared error, averaged over x. Click a count to use it. "
        "The rules usually land right of the lowest point, which helps the band cover."
    )
    controls.switch("asymptotic", "Asymptotic curve", help="Theorem 4.2's large-sample approximation of the IMSE.")

if session.d > 1:
    figures |= surface_panel.slices(session)
downloads.downloads(session, fit, figures)
