"""The data, the fit and its band, beside the error curve or the tree, under the sliders that move them."""

import streamlit as st

from lsviz.ui.panels import (
    control_curves,
    downloads,
    explore_panel,
    explore_tree,
    findings_panel,
    fit_sliders,
    ghosts,
    imse_panel,
    layers_panel,
    notes_panel,
    numbers_panel,
    overview_panel,
    promise,
    reference_panel,
    tree_sliders,
)
from lsviz.ui.session.session import current
from lsviz.ui.widgets import progress, text

TITLES = {"fit": "Fit", "map": "Fit", "surface": "Fit", "slices": "Slices", "diagram": "Tree", "cells": "Cells"}

session = current()
on_tree = session.view.on_tree
headline = st.container(key="headline")
if on_tree:
    tree_sliders.draw(session, explore_panel.frames(session))
else:
    fit_sliders.draw(session, explore_panel.frames(session), smooth=True)

fit, display = session.shown, explore_panel.Display.chosen(session)
profiler, charts = display.profiler, display.fit_charts(session)
figures = {TITLES[name]: figure for name, figure in charts.items()}
sliced = "slices" in charts
height = 290 if sliced else 480
with headline:
    text.headline(session.headline(fit))
    if hint := display.hint(session):
        text.caption(hint, live="readout" if profiler else "")
    overview_panel.pointer(session)

if sliced:
    with st.container(key="profiler"):
        display.draw(session, charts, height)
        beside = st.container()
left, right = st.container(key="pair").columns([1.7, 1])
if not sliced:
    with left:
        display.draw(session, charts, height)
with beside if sliced else right, progress.asking("imse"):
    if on_tree:
        explore_tree.draw_diagram(fit, charts["diagram"], height)
    else:
        figures["Estimated error"] = imse_panel.draw(session, height, display.asymptotic, display.rules)

if not on_tree:
    with right:
        imse_panel.draw_controls(session)
with left:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if profiler:
            profiler.draw_controls(session)
        if sliced or not profiler:
            extra = {"ghosts": ghosts.LABEL} if ghosts.offered(session) else None
            menu = layers_panel.pick(fit, explore_panel.truth(session) is not None, extra)
            reference_panel.draw_controls(session, menu)
    amber = st.container(gap="xsmall")  # before the findings, which a doubt may overturn
    with st.container(key="follows-findings"):
        findings_panel.show(session, fit, "slices" if profiler else "fit")
    notes_panel.draw(session, fit, *display.caption(session, charts), promise.offers(session), amber)

if on_tree:
    explore_tree.draw_cells(charts["cells"])
control_curves.draw(session)
with st.container(key="follows-numbers"):
    numbers_panel.show(session, fit)
downloads.downloads(session, fit, figures)
