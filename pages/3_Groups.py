"""Each group's curve, and their difference with a band of its own."""

import streamlit as st

from lsviz.engine.results.notes import INDEPENDENCE
from lsviz.plots.curve import curve_figure
from lsviz.plots.groups import groups_figure
from lsviz.ui.panels import downloads, groups_panel, surface_panel
from lsviz.ui.session.session import current
from lsviz.ui.widgets import text
from lsviz.ui.widgets.chart import chart

session = current()
headline = st.container()
with st.container(horizontal=True):
    column = groups_panel.group_column(session)
    weights = groups_panel.weights(session, column)

contrast = session.inference.contrast(column, weights, session.view.options)
with headline:
    text.headline(groups_panel.verdict(contrast))
along, held = groups_panel.slice_of(contrast)
zoom_key = (session.zoom_key, column, weights, along)

left, right = st.container(key="pair").columns(2, gap="medium")
with left:
    figure = groups_figure(contrast, groups_panel.all_fits(session, column, contrast), along, held)
    figures = {"Groups": chart("groups", figure, "Each group's fit", 470, zoom_key)}
    text.caption(
        f"Each group is fitted alone ({contrast.sizes}). "
        "Overlapping bands don't mean that the groups agree: judge that by the contrast."
    )
with right:
    figure = curve_figure(contrast, along=along, held=held)
    figures["Contrast"] = chart("contrast", figure, "The weighted combination of the groups", 470, zoom_key)
    text.caption(
        "The weighted sum of the curves, on the range that the groups share. Green marks where its band excludes "
        f"zero. {INDEPENDENCE} {surface_panel.SLICE_CAPTION * (session.d > 1)}"
    )

downloads.notes(session, contrast)
downloads.downloads(session, contrast, figures, (column, weights))
