"""Runs a study's samples in chunks on joblib. The records come back in order, the same on any backend."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from numbers import Integral
from threading import Lock
from typing import Any, Protocol, TypeVar

from lsviz.errors import InputError

Record = TypeVar("Record", covariant=True)
Progress = Callable[[int, int], None]  # samples done, samples in all
MAX_SAMPLES = 1_000_000
CHUNK = 10  # samples in one task: long enough to be worth sending to another process
_ROUND = 5  # tasks for each worker between two reports of progress


class Study(Protocol[Record]):
    """A picklable recipe that turns a sample's number into a record."""

    def record(self, number: int) -> Record: ...


def run(
    study: Study[Record], samples: int, n_jobs: int | None = None, progress: Progress | None = None
) -> list[Record]:
    """The records of the first ``samples`` samples. ``n_jobs=None`` follows ``joblib.parallel_config``."""
    _check(samples, n_jobs)
    chunks = [range(first, min(first + CHUNK, samples)) for first in range(0, samples, CHUNK)]
    records: list[Record] = []
    for chunk in _results(study, chunks, n_jobs):
        records += chunk
        if progress:
            progress(len(records), samples)
    return records


def run_chunk(study: Study[Record], numbers: range) -> list[Record]:
    with _ONE_THREAD.held():
        return [study.record(number) for number in numbers]


def _results(study: Study[Record], chunks: list[range], n_jobs: int | None) -> Iterator[list[Record]]:
    """Each chunk's records as they come. A backend that can't stream them (multiprocessing) works in rounds."""
    from joblib import Parallel, delayed, effective_n_jobs  # slow to load
    from joblib.parallel import get_active_backend

    tasks = [delayed(run_chunk)(study, numbers) for numbers in chunks]
    if get_active_backend()[0].supports_return_generator:
        yield from Parallel(n_jobs=n_jobs, return_as="generator")(tasks)
        return
    with Parallel(n_jobs=n_jobs) as parallel:
        size = _ROUND * effective_n_jobs(n_jobs)
        for first in range(0, len(tasks), size):
            yield from parallel(tasks[first : first + size])


def _check(samples: Any, n_jobs: Any) -> None:
    if isinstance(samples, bool) or not (isinstance(samples, Integral) and 1 <= int(samples) <= MAX_SAMPLES):
        raise InputError(f"samples must be a whole number from 1 to {MAX_SAMPLES:,}, not {samples!r}.")
    if n_jobs is not None and not (isinstance(n_jobs, Integral) and n_jobs != 0):
        raise InputError(f"The number of jobs can't be {n_jobs!r}. Give a count of workers, or -1 for every core.")


class _OneThread:
    """Keeps BLAS on one thread, since its rounding depends on how many it has.

    The limit belongs to the whole process, so it is lifted only when the last of its holders is done.
    """

    def __init__(self) -> None:
        self._lock, self._holders, self._limit = Lock(), 0, ExitStack()

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._limit.enter_context(_controller().limit(limits=1, user_api="blas"))
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limit.close()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_ONE_THREAD = _OneThread()
