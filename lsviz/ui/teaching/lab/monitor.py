"""The frame of every view in the lab: the number of samples, Stop, the downloads, the progress and the redrawing."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from lsviz.engine.progress import listening
from lsviz.errors import InputError
from lsviz.ui.session import echoes
from lsviz.ui.teaching.lab.run import Run
from lsviz.ui.widgets import controls, text

Show = Callable[[list[Any]], None]  # draws the records so far
Table = Callable[[list[Any]], pd.DataFrame]
_REDRAW_SECONDS = 1.6  # drawing takes its time from the run itself
_PROGRESS_SECONDS = 0.8
_COUNTS = (20, 50, 100, 200, 500, 1000, 2000, 5000)


def sample_count(name: str, default: int) -> int:
    labels = {count: f"{count:,} samples" for count in sorted({*_COUNTS, default})}
    settings = {"default": default, "label_visibility": "collapsed", "width": 150}
    return controls.pick(f"{name}_samples", "Number of samples", labels, st.selectbox, **settings)


def buttons(run: Run[Any], files: Mapping[str, Table], start: str = "Start") -> None:
    """Stop or go on, a CSV file for each of ``files`` with the samples done so far, and the progress."""
    if run.active:  # one key and type for both, so that the keyboard's focus stays on the button
        st.button("Stop", on_click=run.stop, key="run", type="primary", icon=":material/stop:")
    elif run.waiting:
        label = "Continue" if run.done else start
        st.button(label, on_click=run.go, key="run", type="primary", icon=":material/play_arrow:")
    with st.popover("Download", icon=":material/download:", disabled=not (run.done or run.active)):
        for label, table in files.items():
            name = f"lsviz-{label.lower().replace(' ', '-')}.csv"
            make = partial(_csv, run, table)
            st.download_button(f"{label} (CSV)", make, name, "text/csv", on_click="ignore", type="tertiary")
    if run.active:
        with st.container(width=190):
            _every(_PROGRESS_SECONDS, partial(_progress, run))
    elif run.waiting and run.done:
        state = "Stopped after" if run.stopped else "Done so far:"
        text.caption(f"{state} {run.done:,} of {run.wanted:,} samples. The rest take {run.remaining.duration}.")


def watch(run: Run[Any], show: Show) -> None:
    """Draw the run, and again and again while it lasts."""
    if run.active:
        _every(_REDRAW_SECONDS, partial(_redraw, run, show))
    elif records := run.records:
        with st.container():  # as a fragment has, so that the charts stay in place when the run ends
            show(records)
    elif run.waiting:
        text.info(
            f"These {run.wanted:,} samples take {run.remaining.duration}, so they wait for the button. Results appear "
            "as they come, and you can stop at any time."
        )


def _every(seconds: float, draw: Callable[[], None]) -> None:
    @st.fragment(run_every=seconds)
    def tick() -> None:
        echoes.resolve(accounted_for=True)  # by the timer
        draw()

    with listening(None):  # a fragment must not draw in the page's progress bar
        tick()


def _redraw(run: Run[Any], show: Show) -> None:
    run.watch()
    with suppress(InputError):  # later samples may do better; if none does, the finished run explains
        if records := run.records:
            show(records)


def _progress(run: Run[Any]) -> None:
    if not run.active:
        st.rerun()
    st.progress(run.done / run.wanted, f"{run.done:,} of {run.wanted:,} samples")


def _csv(run: Run[Any], table: Table) -> str:
    records = run.records
    return table(records).to_csv(index=False, float_format="%.6g") if records else ""
