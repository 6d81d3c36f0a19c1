"""Runs around every page: reads the link, draws the sidebar, and turns bad input into a message."""

import streamlit as st

from lsviz.paths import ASSETS
from lsviz.ui import sidebar
from lsviz.ui.session import session, state, uploaded, visitors
from lsviz.ui.sidebar import upload
from lsviz.ui.teaching.learn import trip
from lsviz.ui.widgets import errors, navigation, progress, text

st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=260)
st.logo(str(ASSETS / "logo.svg"), size="large")
st.html(ASSETS / "app.css")
page = navigation.current_page()
learning = page.url_path == "learn"  # the lessons have no sidebar, and never touch the visitor's data
state.read_link()
trip.end_if_left(learning)

with visitors.attended(), progress.shown():
    current = session.begin(page.url_path or "explore")
    if not learning:
        sidebar.draw(current)
        uploaded.explain_expiry()
    with st.container():
        text.notes(state.take_notices())
        trip.banner()
        if not learning:
            upload.questions(current)
    with st.container(), errors.explained(current), progress.asking("page"):
        page.run()
    if not learning:
        upload.preview(current)
state.write_link()
