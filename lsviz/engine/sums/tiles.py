"""Sums over rows, cell by cell, without an n x K matrix.

Rows are grouped by cell and cut into *tiles* of one length L, the last of a cell padded with weight zero. A *batch*
of T tiles then takes a few stacked matrix products, whether cells hold five rows or a million, in bounded memory.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.bases.partition import Partition
from lsviz.engine.progress import tracked
from lsviz.engine.sums.batch import Batch, Evaluated, Layout, PolynomialBatch

__all__ = ["Batch", "Tiles"]

_LONGEST = 4096  # rows in a tile
_BATCH = 600_000  # values in a batch: small enough to stay in the processor's cache
_KEPT = 3_000_000  # values up to which the batches are kept for the next pass


class Tiles:
    """The rows x, shape (d, n) and sorted, laid out for these lists of functions. Iterating yields the batches.

    ``every_row`` asks for batches whose ``local`` values are those at the rows themselves. If x holds only some of a
    sample's rows, ``sample_rows`` says which, for the functions that depend on more than x.
    """

    def __init__(
        self,
        x: Floats,
        functions: Sequence[Functions],
        weights: Floats | None = None,
        every_row: bool = False,
        sample_rows: Ints | None = None,
    ) -> None:
        order, rows = _grouped(x, reduce(Partition.refined, [f.blocks for f in functions]))
        active = sum(f.active for f in functions)
        length = _tile_length(rows[rows > 0], max(256, min(_LONGEST, _BATCH // active)), active)
        degrees = [f.degree for f in functions if f.degree is not None]
        self._layout = Layout(x, weights, order, length, max(degrees, default=0), sample_rows)
        polynomial = len(x) == 1 and len(degrees) == len(functions) and self._layout.degree <= 6
        self._kind = PolynomialBatch if polynomial and length >= 256 and not every_row else Batch
        self._starts, self._sizes = _cut(rows, length)
        self._step = max(1, _BATCH // (active * max(length, active // 8)))
        self._keep = len(self._starts) * length * active <= _KEPT
        self._kept: dict[int, Batch] = {}
        self._at_nodes: defaultdict[int, Evaluated] = defaultdict(dict)  # small, so always kept for the next pass

    def __iter__(self) -> Iterator[Batch]:
        return self.passing("Going through the rows")

    def passing(self, task: str) -> Iterator[Batch]:
        """The batches, with progress reported under this name."""
        for first in tracked(task, range(0, len(self._starts), self._step)):
            part = slice(first, first + self._step)
            evaluated = self._at_nodes[first] if self._kind is PolynomialBatch else {}
            batch = self._kept.get(first) or self._kind(self._layout, self._starts[part], self._sizes[part], evaluated)
            if self._keep:
                self._kept[first] = batch
            yield batch


def _grouped(x: Floats, partition: Partition) -> tuple[Ints | None, Ints]:
    """The order that groups the rows by cell (None if they already are), and the rows in each cell."""
    if len(x) == 1:
        return None, partition.rows_per_cell(x)
    cells = partition.locate(x)
    return np.argsort(cells.astype(np.min_scalar_type(cells.max())), kind="stable"), np.bincount(cells)


def _tile_length(rows: Ints, longest: int, active: int) -> int:
    """The length with the least work, counting both the padding and each tile's own block."""
    lengths = np.minimum(np.ceil([rows.max(), *(rows.mean() * np.array([1.2, 0.6, 0.3]))]), longest)
    return int(lengths[np.argmin(np.ceil(rows / lengths[:, None]).sum(axis=1) * (lengths + 30 + active))])


def _cut(rows: Ints, length: int) -> tuple[Ints, Ints]:
    """Where each tile starts, and how many real rows it has."""
    tiles = -(-rows // length)
    offsets = (np.arange(tiles.sum()) - np.repeat(np.cumsum(tiles) - tiles, tiles)) * length
    return np.repeat(np.cumsum(rows) - rows, tiles) + offsets, np.minimum(np.repeat(rows, tiles) - offsets, length)
