"""Edit the partition by hand, as a grid or a tree, and watch the fit, the band and the error respond."""

import streamlit as st

from lsviz.ui.panels import downloads, notes_panel, tuning_controls
from lsviz.ui.panels.tree_panel import TreePanel
from lsviz.ui.panels.tuning_panel import GridPanel
from lsviz.ui.session.session import current
from lsviz.ui.widgets import text

session = current()
tuning_controls.require_tunable(session)
headline = st.container(key="headline")
panel = TreePanel(session) if tuning_controls.is_tree(session) else GridPanel(session)
with headline:
    text.headline(panel.comparison.verdict)
    if design := session.columns.design.description:
        text.caption(design)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="tools"):
    tuning_controls.partition_choice(session)
    panel.tools()
    tuning_controls.pin_button(session)

left, right = st.container(key="pair").columns([1.7, 1], gap="medium")
with left:
    figures = panel.main()
    notes_panel.draw(session, session.fit)
with right:
    figures |= panel.side()
    tuning_controls.split_switch(session)

downloads.downloads(session, session.fit, figures)
