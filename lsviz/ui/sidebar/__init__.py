"""The one sidebar that serves every page."""

from contextlib import suppress

import streamlit as st

from lsviz.errors import InputError
from lsviz.ui.session import Session
from lsviz.ui.sidebar import advanced, basis, data, inference, settings


def draw(session: Session) -> None:
    with st.sidebar:
        _sections(session)


def _sections(session: Session) -> None:
    data.draw(session)
    fit = None
    names = (session.view.x if session.view.source != "simulated" else ()) or ("x",)
    with suppress(InputError):  # the page explains; the controls stay, so that the visitor can put it right
        names = session.columns.x
        fit = session.fit
    basis.draw(session.view.options, fit, names)
    inference.draw(session.view.options, names)
    advanced.draw(session.view.options, fit)
    settings.draw(session.view)
