"""The one sidebar that serves every page."""

from contextlib import suppress

import streamlit as st

from lsviz.errors import InputError
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar import advanced, basis, data, inference, settings


def draw(session: Session, by_group: bool) -> None:
    """``by_group`` says that the page fits each group alone, so that there is no one automatic count to show."""
    with st.sidebar:
        _sections(session, by_group)


def _sections(session: Session, by_group: bool) -> None:
    data.draw(session)
    fit = None
    names = (session.view.x if session.view.source != "simulated" else ()) or ("x",)
    with suppress(InputError):  # the page explains; the controls stay, so that the visitor can put it right
        names = session.columns.x
        fit = session.fit
    basis.draw(session.view.options, fit, names, by_group)
    inference.draw(session.view.options, names)
    advanced.draw(session.view.options, fit)
    settings.draw(session.view)
