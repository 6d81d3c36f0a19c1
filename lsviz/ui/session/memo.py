"""A cache that is bounded in bytes and safe to share between visitors' threads.

Streamlit's own caches hash only a sample of a large array, and bound only the number of entries. Keys here are
small exact values: a content digest and frozen options.
"""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

from cachetools import LRUCache

Value = TypeVar("Value")
MEGABYTE = 2**20


class Memo:
    def __init__(self, megabytes: int) -> None:
        self._cache: LRUCache[Hashable, tuple[Any, int]] = LRUCache(megabytes * MEGABYTE, lambda entry: entry[1])
        self._lock = Lock()

    def get(self, key: Hashable, make: Callable[[], Value], size: Callable[[Value], int] | None = None) -> Value:
        """``size`` estimates a value's bytes. No value counts for over a third of the room, so three always fit."""
        with self._lock:
            entry = self._cache.get(key)
        if entry is None:
            value = make()
            entry = value, min(size(value) if size else MEGABYTE // 4, int(self._cache.maxsize) // 3)
            with self._lock:
                self._cache[key] = entry
        return entry[0]
