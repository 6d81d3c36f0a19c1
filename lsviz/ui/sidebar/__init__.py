"""The one sidebar that serves every page."""

import streamlit as st

from lsviz.ui.session.session import Session
from lsviz.ui.sidebar import advanced, basis, data, inference, settings


def draw(session: Session) -> None:
    with st.sidebar:
        data.draw(session)
        if session.view.address == "overview":  # it chooses each column's fit itself
            inference.level(session.view.options)
        else:
            fit, names = basis.fit_if_any(session)
            basis.draw(session.view, len(names))
            inference.draw(session.view, fit, names)
            advanced.draw(session.view, fit)
        settings.draw(session.view)
