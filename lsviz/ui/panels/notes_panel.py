"""The notes under a chart: routine facts in one quiet line, and each reason to doubt with a button that acts on it."""

import streamlit as st

from lsviz.engine.results.result import Fit, Result
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.basis import set_count
from lsviz.ui.widgets import text

_SPLIT = "Sample splitting is on: half of the rows guide the knots, and the fit and its band use the rest."
_PEEKED = (
    "Sample splitting is off, and knots placed by looking at y void the band's guarantee. "
    "For a band that you can quote, turn it on in Tune, press Reset and tune again."
)
_SPLIT_LATE = (
    "These knots were placed before sample splitting was on, so they have seen all the rows and the band's guarantee "
    "is still void. Press Reset in Tune, and tune again."
)


def all_notes(session: Session, result: Result) -> list[str]:
    view, splitting = session.view, []
    if view.knots_saw_y:
        splitting = [_SPLIT_LATE if view.split else _PEEKED]
    elif view.split:
        splitting = [_SPLIT]
    return [*session.data_notes, *result.notes, *splitting]


def band_in_doubt(session: Session, result: Result) -> bool:
    """Whether a note denies that the band covers as its level says."""
    return session.view.knots_saw_y or not result.corrects or (isinstance(result, Fit) and result.misses_feature)


def draw(session: Session, result: Result) -> None:
    with st.container():
        text.notes(all_notes(session, result))
        if isinstance(result, Fit) and result.misses_feature:
            more = tuple(result.allowed_count(k + 1 + k // 2) for k in result.partition.n_knots)
            st.button("Use more knots", on_click=set_count, args=(more,), icon=":material/add:")
