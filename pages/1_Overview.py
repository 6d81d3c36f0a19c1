"""A small curve of y along every other column, best first."""

import streamlit as st

from lsviz.narrative import glance
from lsviz.ui.panels import overview_panel
from lsviz.ui.session.session import current
from lsviz.ui.widgets import errors, progress, text

session = current()
if session.simulation:
    offers = {"Open an example with many columns": errors.example("health")}
    offers["Upload a table"] = session.view.with_source("upload")
    raise errors.NeedsError("Overview ranks all of a table's columns by how well each predicts y.", offers)

with progress.asking("ranking", "or filter the rows"):
    ranking = overview_panel.ranking_of(session)
    with st.container(key="headline"):
        text.headline(glance.headline(ranking))
        overview_panel.legend(session, ranking)
    with st.container(gap="xsmall"):
        overview_panel.held(session)
        overview_panel.pairs(session, ranking)
        if len(ranking.entries) > 1:
            overview_panel.caveat(session, ranking)
    if ranking.entries:
        with st.container(key="cards"), progress.asking("cards", "or work with the panels above"):
            overview_panel.cards(session, ranking)
    overview_panel.unusable(ranking)
