"""A study that runs beside the page, so that the page can draw it as it fills in and can stop it."""

import time
from threading import Event, Thread
from typing import Any, Generic, TypeVar

import streamlit as st
from cachetools import LRUCache

from lsviz.study.runner import Study, run_chunk

Record = TypeVar("Record")
_UNWATCHED_SECONDS = 5  # after which the work pauses: the visitor has gone to another page, or gone altogether
_KEPT = 8  # runs for each visitor


class Run(Generic[Record]):
    """Records are only ever appended, by one thread at a time, so stopping and going on changes no result."""

    def __init__(self, study: Study[Record], stopped: bool = False) -> None:
        self.study, self.stopped, self.wanted = study, stopped, 0
        self._records: list[Record] = []
        self._error: Exception | None = None
        self._watched_until = 0.0
        self._started = Event()
        self._thread: Thread | None = None

    @property
    def records(self) -> list[Record]:
        """Those so far. Raises whatever ended the work."""
        if self._error:
            raise self._error.with_traceback(None)
        return self._records[: self.wanted]

    @property
    def done(self) -> int:
        return min(len(self._records), self.wanted)

    @property
    def active(self) -> bool:
        return self.done < self.wanted and not self.stopped and not self._error

    def watch(self) -> None:
        """Keep the work going for a while longer, and give the first record a moment to arrive."""
        self._watched_until = time.monotonic() + _UNWATCHED_SECONDS
        if self.active and not (self._thread and self._thread.is_alive()):
            self._thread = Thread(target=self._work, name="lsviz-study", daemon=True)
            self._thread.start()
            self._started.wait(0.5)

    def pause(self) -> None:
        """Until it is next watched."""
        self._watched_until = 0.0

    def _work(self) -> None:
        try:
            while self.active and time.monotonic() < self._watched_until:
                number = len(self._records)
                self._records += run_chunk(self.study, range(number, number + 1))
                self._started.set()
        except Exception as error:
            self._error = error
        finally:
            self._started.set()


def run_of(study: Study[Record], samples: int, stopped: bool = False) -> Run[Record]:
    """This visitor's run of a study, which takes over from their others. A new one waits if ``stopped``."""
    runs: LRUCache[Study[Any], Run[Any]] = st.session_state.setdefault("runs", LRUCache(_KEPT))
    for key, other in list(runs.items()):
        if key != study:
            other.pause()
    run = runs.setdefault(study, Run(study, stopped))
    run.wanted = samples
    return run
