"""Each group's curve, and their difference with a band of its own."""

import streamlit as st

from lsviz.plots.curve import captions, curve_figure
from lsviz.plots.groups import groups_figure
from lsviz.ui.panels import downloads, groups_panel, layers_panel, notes_panel, surface_panel
from lsviz.ui.session.session import current
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart

session = current()
headline = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    column = groups_panel.group_column(session)
    weights = groups_panel.weights(session, column)

contrast = session.contrast(column, weights)
truth = groups_panel.truth(session, contrast)
with headline:
    text.headline(groups_panel.verdict(contrast))
along, held = groups_panel.slice_of(contrast)
zoom_key = (session.zoom_key, column, weights, along)

left, right = st.container(key="pair").columns(2, gap="medium")
layers = layers_panel.pick(contrast, truth is not None)
with left:
    figure = groups_figure(contrast, groups_panel.all_fits(session, column, contrast), along, held, layers)
    figures = {"Groups": chart("groups", figure, "Each group's fit", 440, zoom_key)}
    text.caption(
        f"Each group is fitted alone ({contrast.sizes}). {captions(figure)} "
        "Overlapping bands don't mean that the groups agree: judge that by the contrast."
    )
with right:
    figure = curve_figure(contrast, truth, layers=layers, along=along, held=held)
    figures["Contrast"] = chart("contrast", figure, "The weighted combination of the groups", 440, zoom_key)
    sliced = surface_panel.SLICE_CAPTION if session.d > 1 else ""
    text.caption(f"{contrast.formula}, on the range that the groups share. {contrast.assumption} {sliced}")

notes_panel.draw(session, contrast)
downloads.downloads(session, contrast, figures, (column, weights))
