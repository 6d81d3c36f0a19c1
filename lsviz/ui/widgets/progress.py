"""A progress bar for whatever takes long. Reporting also lets Streamlit stop a run that is no longer wanted."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from lsviz.engine.progress import listening

_QUIET_SECONDS = 0.6
_REFRESH_SECONDS = 0.15


@contextmanager
def shown() -> Iterator[None]:
    place = st.container(key="progress").empty()
    first = due = time.monotonic() + _QUIET_SECONDS

    def report(task: str, done: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _REFRESH_SECONDS
            place.progress(done, f"{task}…")

    with listening(report):
        yield
    if due != first:
        place.empty()
