"""Caches that share one budget in real bytes, and are safe to use from visitors' threads.

Streamlit's own caches hash only a sample of a large array, and know nothing of what two results share. Keys here are
small exact values: a content digest and frozen options.
"""

import gc
import os
import time
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Lock
from typing import Any, TypeVar

from lsviz.ui.session import jobs
from lsviz.ui.session.cost import Cost
from lsviz.ui.session.footprint import Footprint, footprint

Value = TypeVar("Value")
MEGABYTE = 2**20
_LEAST = MEGABYTE // 4  # an entry counts for at least this much, which bounds their number
_REMEASURE_SECONDS = 2
_lock = Lock()
_in_use: ContextVar[set["Entry"] | None] = ContextVar("entries in use", default=None)


class Entry:
    def __init__(self, value: Any, memo: "Memo") -> None:
        self.value, self.memo = value, weakref.ref(memo)
        self.size = footprint(value, apart=(Memo,))
        self.measured = 0.0

    def remeasure(self) -> bool:
        """Whether it has grown, as results do when their lazy parts are worked out."""
        if time.monotonic() < self.measured + _REMEASURE_SECONDS:
            return False
        before, self.size = self.size, footprint(self.value, apart=(Memo,))
        self.measured = time.monotonic()
        return self.size.total > before.total + _LEAST


class Budget:
    """Keeps the most recently used entries of all memos, as far as they fit. What they share counts once."""

    def __init__(self, megabytes: float) -> None:
        self.limit = megabytes * MEGABYTE
        self.used = 0
        self._entries: OrderedDict[weakref.ref[Entry], None] = OrderedDict()  # weak, so that they go with their memo
        self._dropped = 0

    def touch(self, entry: Entry) -> None:
        with _lock:
            if memo := entry.memo():
                memo.kept.add(entry)
            self._entries[weakref.ref(entry)] = None
            self._entries.move_to_end(weakref.ref(entry))

    def trim(self) -> None:
        with _lock:
            used, counted, full = 0, set[int](), False
            for reference in list(reversed(self._entries)):
                entry = reference()
                extra = _beyond(entry.size, counted) if entry else 0
                oversized = extra > self.limit / 2  # it would push out everyone else's results
                full |= not oversized and used + extra > self.limit
                if entry and not (full or oversized):
                    used += extra
                    counted.update(entry.size.blocks)
                    continue
                del self._entries[reference]
                self._dropped += extra
                if entry and (memo := entry.memo()):
                    memo.kept.discard(entry)
            self.used = used
            collect = self._dropped > self.limit / 8
            self._dropped = 0 if collect else self._dropped
        if collect:  # few but large arrays in reference cycles never trigger the collector themselves
            gc.collect()


def _beyond(size: Footprint, counted: set[int]) -> int:
    return max(_LEAST, size.small + sum(part for block, part in size.blocks.items() if block not in counted))


BUDGET = Budget(float(os.environ.get("LSVIZ_CACHE_MB", 600)))


class Memo:
    """Values by key. They last while the budget has room for them, or while someone holds them (see ``holding``)."""

    def __init__(self) -> None:
        self.kept: set[Entry] = set()
        self._cache: weakref.WeakValueDictionary[Hashable, Entry] = weakref.WeakValueDictionary()
        self._making: set[Hashable] = set()

    def get(self, key: Hashable, make: Callable[[], Value], *, cost: Cost | None = None) -> Value:
        """The value, made if need be. With a ``cost``, slow work is asked about first and large work queues."""
        found = self._cache.get(key)
        entry = found or self._made(key, make, cost)
        BUDGET.touch(entry)
        if (in_use := _in_use.get()) is not None:
            in_use.add(entry)
        if not found:
            BUDGET.trim()
        return entry.value

    def _made(self, key: Hashable, make: Callable[[], Any], cost: Cost | None) -> Entry:
        """A class that opens one link makes its fit once: the others wait for it."""
        if job := jobs.current():
            if cost:
                job.admit(cost)
            if key in self._making and not job.large:  # whoever is making it may be waiting for a large job's place
                job.wait(lambda: key not in self._making)
        if entry := self._cache.get(key):
            return entry
        self._making.add(key)
        try:
            with jobs.asking_if_overdue():
                entry = self._cache[key] = Entry(make(), self)
            return entry
        finally:
            self._making.discard(key)


@contextmanager
def holding() -> Iterator[set[Entry]]:
    """Collects the entries that the block uses. They stay for as long as the set is held, whatever their size."""
    entries: set[Entry] = set()
    token = _in_use.set(entries)
    try:
        yield entries
    finally:
        _in_use.reset(token)
        if sum(entry.remeasure() for entry in entries):
            BUDGET.trim()
