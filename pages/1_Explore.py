"""The data, the fit and its band, beside the IMSE curve, under the sliders that move them."""

import streamlit as st

from lsviz.ui.panels import downloads, explore_panel, fit_sliders, ghosts, imse_panel, layers_panel, notes_panel
from lsviz.ui.session.session import current
from lsviz.ui.widgets import controls, progress, text
from lsviz.ui.widgets.chart import chart

session = current()
headline = st.container(key="headline")
fit_sliders.draw(session, explore_panel.frames(session))

fit, display = session.fit, explore_panel.Display.chosen(session)
profiler = display.profiler
height = 290 if profiler else 480
with headline:
    text.headline(session.headline(fit))
    if profiler:
        text.caption("Click the map, or drag a crosshair, to move the slices.")
    elif session.simulation:
        text.caption(
            "Start here: drag Knots, or press play, and watch the fit and its error. Upload takes your own data."
        )

left, right = st.container(key="pair").columns([1.7, 1], gap="small")
charts = display.fit_charts(session)
with left:
    if profiler:
        profiler.draw_top(session, charts[profiler.kind], height)
        figures = {"Fit": charts[profiler.kind], "Slices": charts["slices"]}
    else:
        figures = {"Fit": chart("fit", charts["fit"], fit.description, height, session.zoom_key, shrink=True)}
if profiler:
    profiler.draw_slices(session, charts["slices"], 270)
with right, progress.asking("imse"):
    figures["Estimated IMSE"] = imse_panel.draw(session, height, display.asymptotic, display.rules)

if profiler:
    left, right = st.container(key="pair-below").columns([1.7, 1], gap="small")
with left:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if profiler:
            profiler.draw_controls()
        layers_panel.pick(fit, session.truth is not None, {"ghosts": ghosts.LABEL} if ghosts.offered(session) else None)
    with st.container(key="follows-notes"):
        notes_panel.draw(session, fit)
    text.caption(display.caption(session, charts), live="caption")
with right:
    with st.popover("Compare with"):
        controls.switch(
            "rules", "Other rules' counts", help="The counts that the paper's rules pick, and the lowest point."
        )
        controls.switch("asymptotic", "Asymptotic curve", help="Theorem 4.2's large-sample approximation of the IMSE.")
    text.caption(
        "IMSE is the fit's mean squared error, averaged over x. Click a count to use it. "
        "The automatic count usually lies right of the lowest point, which helps the band cover."
    )

downloads.downloads(session, fit, figures)
