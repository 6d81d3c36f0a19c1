"""Long work on a page: the question before it, the progress bar with its Stop button, and ending it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

import streamlit as st

from lsviz.engine.progress import listening
from lsviz.ui.session import echoes, jobs, state
from lsviz.ui.widgets import text

_QUIET_SECONDS = 0.6
_REFRESH_SECONDS = 0.15
_ANSWER = "answer on slow work"  # the view, and the seconds that any piece of work on it may take


@contextmanager
def shown() -> Iterator[None]:
    """Around a whole run, which is one job."""
    place = st.container(key="progress").empty()
    due, bar = time.monotonic() + _QUIET_SECONDS, None

    def report(task: str, done: float) -> None:
        nonlocal due, bar
        if time.monotonic() < due:
            return
        due = time.monotonic() + _REFRESH_SECONDS
        if bar is None:
            row = place.container(horizontal=True, vertical_alignment="center", key="working")
            bar = row.empty()
            row.button("Stop", key="stop working", on_click=_answer, args=(jobs.QUICK_SECONDS,))
        bar.progress(done, f"{task}…")

    with listening(report), jobs.running(_wanted, _consent()), asking("run"):
        yield
    if bar is not None:
        place.empty()


@contextmanager
def asking(name: str, otherwise: str = "or choose fewer knots, a lower order or fewer draws") -> Iterator[None]:
    """If the block needs slow work, put the question in its place. ``name`` is unique on the page."""
    try:
        with jobs.asking_if_overdue():
            yield
    except jobs.SlowWorkError as slow:
        stopped = "Stopped. " if _consent() < jobs.ASK_SECONDS else ""
        text.info(f"{stopped}{slow} Go ahead, {otherwise}.")
        st.button("Go ahead", key=f"go ahead {name}", on_click=_answer, args=(inf,), type="primary")


def _answer(seconds: float) -> None:
    echoes.account_for_request()
    st.session_state[_ANSWER] = state.view(), seconds


def _consent() -> float:
    """An answer holds until the view changes."""
    view, seconds = st.session_state.get(_ANSWER, (None, 0))
    return seconds if view == state.view() else jobs.ASK_SECONDS


def _wanted() -> bool:
    """Any look at the session lets Streamlit end a run that another has replaced, or whose tab has closed."""
    return "view" in st.session_state
