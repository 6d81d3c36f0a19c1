"""Move the knots by hand, and watch the fit, the band and the IMSE respond."""

import streamlit as st

from lsviz.ui.panels import downloads, imse_panel, tuning_panel
from lsviz.ui.panels.knot_editor import KnotEditor
from lsviz.ui.session.session import current
from lsviz.ui.widgets import text

session = current()
tuning_panel.require_movable_knots(session)
editor = KnotEditor(session)

text.headline(tuning_panel.verdict(session))
with st.container(horizontal=True, vertical_alignment="center"):
    editor.undo_and_reset()
    tuning_panel.pin_button(session)
    tuning_panel.split_switch(session)

left, right = st.container(key="pair").columns([1.7, 1], gap="medium")
with left:
    figures = {"Fit": (tuning_panel.curve_chart if session.d == 1 else tuning_panel.map_chart)(session, editor)}
    downloads.notes(session, session.fit)
with right:
    figures["Estimated IMSE"] = imse_panel.draw(session, 430)
    editor.lists()
    editor.suggester()

downloads.downloads(session, session.fit, figures)
