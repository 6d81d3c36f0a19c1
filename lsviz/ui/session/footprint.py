"""The memory that a value holds, found by following its references."""

import gc
import sys
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

_BLOCK = 2**16  # bytes from which a block is worth telling apart, so that two values that share it count it once
_SAMPLED = 200  # items of a longer collection that stand for the rest
_NOT_OWNED = (type, ModuleType, FunctionType, np.dtype)


class Footprint(NamedTuple):
    """The bytes in small objects, and in each large block by its identity."""

    small: int
    blocks: dict[int, int]

    @property
    def total(self) -> int:
        return self.small + sum(self.blocks.values())


def footprint(value: object, apart: tuple[type, ...] = ()) -> Footprint:
    """``apart`` are the kinds of object that are counted elsewhere."""
    small, blocks, seen = 0, dict[int, int](), dict[int, object]()
    waiting: list[tuple[Any, float]] = [(value, 1.0)]
    while waiting:
        item, stands_for = waiting.pop()
        if id(item) in seen or isinstance(item, _NOT_OWNED + apart):
            continue
        seen[id(item)] = item
        for identity, size in _own_blocks(item):
            if size >= _BLOCK and stands_for == 1:
                blocks[identity] = size
            else:
                small += int(size * stands_for)
        parts = _references(item)
        sample = parts[:: len(parts) // _SAMPLED + 1]
        waiting += [(part, stands_for * len(parts) / len(sample)) for part in sample]
    return Footprint(small, blocks)


def _own_blocks(item: Any) -> Iterator[tuple[int, int]]:
    if isinstance(item, pa.Array):
        yield from ((buffer.address, buffer.size) for buffer in item.buffers() if buffer)
    elif isinstance(item, np.ndarray):
        is_view = isinstance(item.base, np.ndarray | bytes)
        yield id(item), 100 if is_view else 100 + item.nbytes
    else:  # a frame's own __sizeof__ would count its columns again
        yield id(item), sys.getsizeof(item) if type(item).__module__ == "builtins" else 100


def _references(item: Any) -> Any:
    if isinstance(item, pa.ChunkedArray):
        return item.chunks
    if isinstance(item, np.ndarray):
        if isinstance(item.base, np.ndarray | bytes):
            return [item.base]
        return item.ravel("K") if item.dtype == object else []
    return item if isinstance(item, list | tuple) else gc.get_referents(item)
