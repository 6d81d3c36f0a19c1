"""Runs around every page: reads the link, draws the sidebar, and turns bad input into a message."""

import streamlit as st

from lsviz.paths import ASSETS
from lsviz.ui import sidebar
from lsviz.ui.session import session, state
from lsviz.ui.sidebar import upload
from lsviz.ui.widgets import errors, navigation, progress, text

st.set_page_config(page_title="lsviz", page_icon=str(ASSETS / "icon.svg"), layout="wide", initial_sidebar_state="auto")
st.logo(str(ASSETS / "logo.svg"), size="large")
st.html(ASSETS / "app.css")
page = navigation.current_page()
state.read_link()

with progress.shown():
    current = session.begin()
    sidebar.draw(current, by_group=page.url_path == "groups")
    with st.container():
        text.notes(state.take_notices())
        upload.questions(current)
    with st.container(), errors.explained(current):
        page.run()
    upload.preview(current)
state.write_link()
