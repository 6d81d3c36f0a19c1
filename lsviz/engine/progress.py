"""Lets a caller follow, pause or end long computations without passing a callback through every function."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Listener = Callable[[str, float], None]
Step = TypeVar("Step")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_guard: ContextVar[Callable[[], None] | None] = ContextVar("guard", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Call ``listener(task, fraction done)`` as the work inside the block goes on. None mutes an inner task."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def guarded(guard: Callable[[], None]) -> Iterator[None]:
    """Call ``guard`` at every step inside the block, muted or not. It waits to pause the work, and raises to end it."""
    token = _guard.set(guard)
    try:
        yield
    finally:
        _guard.reset(token)


def is_guarded() -> bool:
    """Whether anyone may want to pause or end the work."""
    return _guard.get() is not None


def checkpoint() -> None:
    """A place where the work can be paused or ended. Long work passes one at least every second."""
    if guard := _guard.get():
        guard()


def report(task: str, done: float) -> None:
    """A checkpoint that also tells the listener how far the task has come."""
    checkpoint()
    if listener := _listener.get():
        listener(task, done)


def tracked(task: str, steps: Sequence[Step]) -> Iterable[Step]:
    """Yield the steps, reporting each."""
    for done, step in enumerate(steps):
        report(task, done / len(steps))
        yield step
