"""Start the app with `streamlit run app.py`."""

import streamlit as st

from lsviz.ui.widgets import server

app = st.App(server.SHELL, routes=server.ROUTES, lifespan=server.lifespan)
