"""Lets a caller follow long computations without passing a callback through every function."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Listener = Callable[[str, float], None]
Step = TypeVar("Step")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Call ``listener(task, fraction done)`` as the work inside the block goes on."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tracked(task: str, steps: Sequence[Step]) -> Iterable[Step]:
    """Yield the steps, reporting each to the listener."""
    listener = _listener.get()
    for done, step in enumerate(steps):
        if listener:
            listener(task, done / len(steps))
        yield step
