"""Shares one server between visitors: quick work goes first, long work takes turns, and any of it can be ended.

Python runs one thread at a time, so three simulations would slow every page fourfold. Work is therefore paced at the
engine's checkpoints (``engine.progress``). A job is quick until it has computed for ``QUICK_SECONDS``. After that it
queues with the other long jobs for turns, and pauses while quick ones run. Nothing here needs Streamlit.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from threading import Condition

from lsviz.engine.progress import guarded, report
from lsviz.errors import InputError
from lsviz.ui.session.cost import Cost

QUICK_SECONDS = 0.5
ASK_SECONDS = 4  # work expected to take longer waits for the visitor's consent
_TURN_SECONDS = 0.5
_POLL_SECONDS = 0.1  # how often a waiting job asks whether it is still wanted
_PAUSE = 10  # a long job pauses for quick ones at most this many times as long as it has just worked
_LARGE_MEGABYTES = 250  # jobs that need more run one after another, not in turns

_changed = Condition()
_quick: set["Job"] = set()
_turns: deque["Job"] = deque()  # the first one works
_large: deque["Job"] = deque()
_current: ContextVar["Job | None"] = ContextVar("job", default=None)


class CancelledError(Exception):
    """Nobody wants the work any longer."""


class OverdueError(Exception):
    """The work has outlasted its allowance. The engine recovers from some ``InputError``s, so this isn't one."""


class SlowWorkError(InputError):
    """The work needs the visitor's consent."""


class Job:
    """One thread's work. ``wanted()`` returns False, or raises, to end it.

    It may start nothing expected to take over ``consent`` seconds, and may overrun that by as much again.
    """

    def __init__(self, wanted: Callable[[], bool], consent: float, long: bool) -> None:
        self._wanted, self._consent, self._long = wanted, consent, long
        self._began = self._resumed = self._turn_ends = 0.0

    @property
    def large(self) -> bool:
        return self in _large

    def admit(self, cost: Cost) -> None:
        """Ask first if the work is slow, and wait for room if it is large."""
        if cost.seconds > self._consent:
            raise SlowWorkError(f"This takes {cost.duration} to work out.")
        self._began = time.thread_time() if self._began else 0.0
        self._long |= cost.seconds > QUICK_SECONDS
        if cost.megabytes > _LARGE_MEGABYTES and not self.large:
            with _changed:
                _large.append(self)
            self.wait(lambda: _large[0] is self)

    def pace(self) -> None:
        """At each checkpoint."""
        self._require_wanted()
        self._began = self._began or time.thread_time()
        worked = time.thread_time() - self._began
        if worked > 2 * self._consent:
            raise OverdueError
        self._long |= worked > QUICK_SECONDS
        if not self._long:
            return
        if time.monotonic() >= self._turn_ends:
            self.step_aside()
            with _changed:
                _turns.append(self)
            self._block(lambda: _turns[0] is self)
            self._turn_ends = time.monotonic() + _TURN_SECONDS
        with _changed:
            _changed.wait_for(lambda: not _quick, min(_PAUSE * (time.thread_time() - self._resumed), 0.5))
        self._resumed = time.thread_time()

    def wait(self, ready: Callable[[], bool]) -> None:
        """Let the others work until ``ready()``."""
        self.step_aside()
        self._block(ready)
        self.step_in()

    def step_in(self) -> None:
        if not self._long:
            with _changed:
                _quick.add(self)

    def step_aside(self, for_good: bool = False) -> None:
        self._turn_ends = 0.0
        with _changed:
            _quick.discard(self)
            for queue in (_turns, _large) if for_good else (_turns,):
                if self in queue:
                    queue.remove(self)
            _changed.notify_all()

    def _block(self, ready: Callable[[], bool]) -> None:
        while True:
            with _changed:
                if _changed.wait_for(ready, _POLL_SECONDS):
                    return
            with guarded(self._require_wanted):
                report("Waiting for other visitors' work", 0)

    def _require_wanted(self) -> None:
        if not self._wanted():
            raise CancelledError


@contextmanager
def running(wanted: Callable[[], bool], consent: float = inf, long: bool = False) -> Iterator[Job]:
    """Run the block as a job. It ends with ``CancelledError`` at the first checkpoint at which ``wanted()`` is False.

    A ``long`` job queues from the start, as background work should.
    """
    job = Job(wanted, consent, long)
    token = _current.set(job)
    try:
        job.step_in()
        with guarded(job.pace):
            yield job
    finally:
        job.step_aside(for_good=True)
        _current.reset(token)


def current() -> Job | None:
    """The job that this thread is running, if any."""
    return _current.get()


@contextmanager
def asking_if_overdue() -> Iterator[None]:
    """Outside the engine, work that outlasts its allowance is a question like any other slow work."""
    try:
        yield
    except OverdueError:
        raise SlowWorkError("This takes more than a few seconds to work out.") from None
