"""Move the knots by hand, and watch the fit, the band and the IMSE respond."""

import streamlit as st

from lsviz.ui.panels import downloads, fit_sliders, imse_panel, notes_panel, tuning_panel
from lsviz.ui.panels.knot_editor import KnotEditor
from lsviz.ui.panels.tuning_score import Comparison
from lsviz.ui.session.session import current
from lsviz.ui.widgets import text

session = current()
tuning_panel.require_movable_knots(session)
headline = st.container(key="headline")
fit_sliders.draw(session, tuning_panel.frames(session))

editor, comparison = KnotEditor(session), Comparison(session, tuning_panel.pinned(session))
with headline:
    text.headline(comparison.verdict)
    if design := session.columns.design.description:
        text.caption(design)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="tools"):
    editor.suggester()
    st.space("xsmall")
    editor.history_buttons()
    tuning_panel.pin_button(session, comparison)

left, right = st.container(key="pair").columns([1.7, 1], gap="medium")
with left:
    draw = tuning_panel.curve_chart if session.d == 1 else tuning_panel.map_chart
    figures = {"Fit": draw(session, editor, comparison)}
    with st.container(key="follows-notes"):
        notes_panel.draw(session, session.fit)
with right:
    figures["Estimated IMSE"] = imse_panel.show(session, tuning_panel.imse_figure(session, comparison), 360)
    editor.lists()
    tuning_panel.split_switch(session)

downloads.downloads(session, session.fit, figures)
