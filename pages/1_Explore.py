"""The data, the fit and its band, beside the IMSE curve, under the sliders that move them."""

import streamlit as st

from lsviz.ui.panels import (
    downloads,
    explore_panel,
    findings_panel,
    fit_sliders,
    ghosts,
    imse_panel,
    layers_panel,
    notes_panel,
    numbers_panel,
)
from lsviz.ui.session.session import current
from lsviz.ui.widgets import progress, text
from lsviz.ui.widgets.chart import chart

session = current()
headline = st.container(key="headline")
fit_sliders.draw(session, explore_panel.frames(session))

fit, display = session.fit, explore_panel.Display.chosen(session)
profiler, charts = display.profiler, display.fit_charts(session)
height = 290 if profiler else 480
with headline:
    text.headline(session.headline(fit))
    text.caption(display.hint(session))

if profiler:
    with st.container(key="profiler"):
        profiler.draw_top(session, charts[profiler.kind], height)
        profiler.draw_slices(session, charts["slices"], 280)
        beside = st.container()
    figures = {"Fit": charts[profiler.kind], "Slices": charts["slices"]}
left, right = st.container(key="pair").columns([1.7, 1])
if not profiler:
    with left:
        figures = {"Fit": chart("fit", charts["fit"], fit.description, height, session.zoom_key, shrink=True)}
with beside if profiler else right, progress.asking("imse"):
    figures["Estimated IMSE"] = imse_panel.draw(session, height, display.asymptotic, display.rules)

with right:
    imse_panel.draw_controls()
with left:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if profiler:
            profiler.draw_controls()
        layers_panel.pick(fit, session.truth is not None, {"ghosts": ghosts.LABEL} if ghosts.offered(session) else None)
    with st.container(key="follows-findings"):
        findings_panel.show(session, fit, "slices" if profiler else "fit")
    with st.container(key="follows-notes"):
        notes_panel.draw(session, fit)
    text.caption(display.caption(session, charts), live="caption")

with st.container(key="follows-numbers"):
    numbers_panel.show(session, fit)
downloads.downloads(session, fit, figures)
