"""A study that runs beside the page, so that the page can draw it as it fills in and can stop it."""

import time
from collections.abc import Callable
from threading import Event, Thread
from typing import Any, Generic, TypeVar

import streamlit as st
from cachetools import LRUCache

from lsviz.study.runner import Study, run_chunk
from lsviz.ui.session import jobs, visitors
from lsviz.ui.session.cost import Cost
from lsviz.ui.session.uploaded import Upload

Record = TypeVar("Record")
UNASKED_SECONDS = 10  # a run may take longer than a fit without asking, since it shows its results as they come
_UNWATCHED_SECONDS = 5  # after which the work pauses: the visitor has gone to another page
_ENOUGH_TO_TIME = 5  # samples
_KEPT = 8  # runs for each visitor


class Run(Generic[Record]):
    """Records are only ever appended, by one thread at a time, so stopping and going on changes no result.

    ``cost`` is that of one sample. The work ends, even within a sample, once ``connected()`` is False.
    """

    def __init__(
        self, study: Study[Record], cost: Cost, stopped: bool = False, connected: Callable[[], bool] = lambda: True
    ) -> None:
        self.study, self.cost, self.stopped, self.wanted = study, cost, stopped, 0
        self._connected = connected
        self._agreed = 0  # the number of samples that the visitor has said yes to
        self._records: list[Record] = []
        self._error: Exception | None = None
        self._watched_until = self._seconds = 0.0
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
    def remaining(self) -> Cost:
        """By the samples so far, once there are a few."""
        timed = len(self._records) >= _ENOUGH_TO_TIME
        each = self.cost._replace(seconds=self._seconds / len(self._records)) if timed else self.cost
        return each.times(self.wanted - self.done)

    @property
    def asking(self) -> bool:
        """Whether the rest is slow enough to need the visitor's consent, and lacks it."""
        return self.wanted > self._agreed and self.cost.times(self.wanted - self.done).seconds > UNASKED_SECONDS

    @property
    def waiting(self) -> bool:
        """Whether there is more to do when the visitor says so."""
        return self.done < self.wanted and (self.stopped or self.asking)

    @property
    def active(self) -> bool:
        return self.done < self.wanted and not self.waiting and not self._error

    def go(self) -> None:
        self.stopped, self._agreed = False, self.wanted

    def stop(self) -> None:
        self.stopped = True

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

    def _needed(self) -> bool:
        return self.active and time.monotonic() < self._watched_until and self._connected()

    def _work(self) -> None:
        try:
            with jobs.running(self._needed, long=True) as job:
                job.admit(self.cost)
                while self._needed():
                    job.pace()
                    number, began = len(self._records), time.thread_time()
                    self._records += run_chunk(self.study, range(number, number + 1))
                    self._seconds += time.thread_time() - began
                    self._started.set()
        except jobs.CancelledError:
            pass  # the sample under way is drawn again if the run goes on
        except Exception as error:
            self._error = error
        finally:
            self._started.set()


def run_of(
    study: Study[Record], samples: int, cost: Cost, stopped: bool = False, upload: Upload | None = None
) -> Run[Record]:
    """This visitor's run of a study, which takes over from their others. A new one waits if ``stopped``.

    A study that holds the rows of an ``upload`` is kept with it, so that it goes when they do.
    """
    runs: LRUCache[Study[Any], Run[Any]] = LRUCache(_KEPT)
    runs = upload.memo.get("runs", lambda: runs) if upload else st.session_state.setdefault("runs", runs)
    for key, other in list(runs.items()):
        if key != study:
            other.pause()
    run = runs.setdefault(study, Run(study, cost, stopped, visitors.connection()))
    run.wanted = samples
    return run


def together(costs: list[Cost]) -> Cost:
    """Of several fits, one after another."""
    return Cost(sum(each.seconds for each in costs), max(each.megabytes for each in costs))
