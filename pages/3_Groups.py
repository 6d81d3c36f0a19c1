"""Each group's curve, and their difference with a band of its own."""

import streamlit as st

from lsviz.engine.words import listing
from lsviz.ui.panels import (
    downloads,
    findings_panel,
    fit_sliders,
    groups_panel,
    layers_panel,
    notes_panel,
    numbers_panel,
)
from lsviz.ui.session.session import current
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart

session = current()
headline = st.container(key="follows-headline", gap="xxsmall")
with st.container(horizontal=True, vertical_alignment="bottom"):
    column = groups_panel.group_column(session)
    weights = groups_panel.weights(session, column)
if absent := session.absent_groups(column):
    text.notes([f"No rows are left in {listing(absent)}, so the groups above are compared instead."])
fit_sliders.draw(session, groups_panel.frames(session, column, weights), by_group=True, smooth=True)

contrast, display = session.contrast(column, weights), groups_panel.Display.chosen(session, column, weights)
charts, zoom_key = display.charts(session), (session.zoom_key, column, weights, display.along, "far" in display.layers)
labels = {"groups": "Each group's fit", "contrast": "The weighted combination of the groups"}
for place, (name, label) in zip(st.container(key="pair").columns(2, gap="medium"), labels.items(), strict=True):
    with place:
        chart(name, charts[name], label, 440, zoom_key, shrink=True)
if session.d > 1:
    groups_panel.slice_controls(contrast)
layers_panel.pick(contrast, groups_panel.truth(session, contrast) is not None)
with headline:
    findings_panel.show(session, contrast, "groups contrast", headline=True)
    if design := session.design_of(contrast).description:
        text.caption(design)

notes_panel.draw(session, contrast, *display.caption(session, charts))
with st.container(key="follows-numbers"):
    numbers_panel.show(session, contrast)
downloads.downloads(session, contrast, {name.title(): charts[name] for name in labels}, (column, weights))
