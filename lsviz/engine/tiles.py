"""Sums over rows, cell by cell, without an n x K matrix.

Rows are grouped by cell and cut into *tiles* of one length L, the last of a cell padded with weight zero. A *batch*
of T tiles then takes a few stacked matrix products, whether cells hold five rows or a million, in bounded memory.
"""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lsviz.engine.arrays import Deriv, Floats, Ints
from lsviz.engine.bases import Functions, Local
from lsviz.engine.partition import Partition
from lsviz.engine.progress import tracked

_LONGEST = 4096  # rows in a tile
_BATCH = 300_000  # values in a batch: small enough to stay in the processor's cache
_KEPT = 3_000_000  # values up to which the batches are kept for the next pass


class Layout(NamedTuple):
    """What all batches of one set of tiles share."""

    x: Floats
    weights: Floats | None
    order: Ints | None  # groups the rows by cell; None if they already are
    length: int
    degree: int


class Batch:
    """T tiles of L rows. Row vectors have shape (T, L); ``weight`` is 0 on the padding."""

    def __init__(self, layout: Layout, starts: Ints, sizes: Ints) -> None:
        self._layout, self._starts = layout, starts
        self.real = np.arange(layout.length, dtype=np.int16) < sizes.astype(np.int16)[:, None]
        self.weight = self.real.astype(float) if layout.weights is None else self.real * self.take(layout.weights)
        self._locals: dict[tuple[Functions, Deriv], Local] = {}
        self.points = self._evaluation_points(sizes)

    def _evaluation_points(self, sizes: Ints) -> Floats:
        return self._layout.x[:, self.row_numbers()]

    def row_numbers(self) -> Ints:
        """Each entry's row of the sample. Padding repeats the tile's first row."""
        return self.rows_at(np.arange(len(self.real))[:, None], np.arange(self._layout.length) * self.real)

    def rows_at(self, tile: Ints, place: Ints) -> Ints:
        """The sample's rows at some real entries."""
        positions = self._starts[tile] + place
        return positions if self._layout.order is None else self._layout.order[positions]

    def take(self, column: Floats) -> Floats:
        """A column of the sample as a row vector."""
        return column[self.row_numbers()]

    def local(self, functions: Functions, deriv: Deriv | None = None) -> Local:
        key = (functions, deriv or (0,) * len(self.points))
        if key not in self._locals:
            self._locals[key] = functions.local(self.points, key[1])
        return self._locals[key]

    def add_cross(self, total: Floats, left: Local, right: Local, weight: Floats) -> None:
        """Add the sum of weight * left right' to a matrix."""
        entries = left.numbers[:, :, None] * total.shape[1] + right.numbers[:, None, :]
        np.add.at(total.reshape(-1), entries.ravel(), self._cross(left.values, right.values, weight).ravel())

    def add_dot(self, total: Floats, local: Local, vector: Floats) -> None:
        """Add the weighted sum of local * vector to a vector."""
        np.add.at(total, local.numbers.ravel(), self._dot(local.values, vector * self.weight).ravel())

    def combine(self, local: Local, coefficients: Floats) -> Floats:
        """local' coefficients at each row."""
        return self._spread(coefficients[local.numbers][:, None] @ local.values)[:, 0]

    def quadratic(self, left: Local, matrix: Floats, right: Local) -> Floats:
        """left' matrix right at each row."""
        return quadratic(left, matrix, right)

    def _cross(self, left: Floats, right: Floats, weight: Floats) -> Floats:
        return (left * weight[:, None]) @ right.transpose(0, 2, 1)

    def _dot(self, values: Floats, vector: Floats) -> Floats:
        return values @ vector[:, :, None]

    def _spread(self, values: Floats) -> Floats:
        return values


class PolynomialBatch(Batch):
    """Long tiles in one covariate. Polynomials are evaluated at a few nodes, and meet the rows only as power sums."""

    def _evaluation_points(self, sizes: Ints) -> Floats:
        x = self._layout.x[0]
        low, high = x[self._starts, None], x[self._starts + sizes - 1, None]
        half = (high - low) / 2
        nodes, self._to_powers = _nodes(self._layout.degree)
        points = np.minimum(low + half * (nodes + 1), high)
        if (np.abs(points - low - half * (nodes + 1)) > 1e-12 * half).any():
            # Far from the origin the nodes are rounded, so interpolate where they really are.
            self._to_powers = np.linalg.pinv(_powers((points - low) / np.where(half, half, 1) - 1, len(nodes)))
        z = self.take(x)
        z -= low
        z *= 1 / np.where(half, half, 1)
        z -= 1
        z *= self.real
        self._powers = _powers(z, 2 * len(nodes) - 1)
        self._sums = np.add.outer(np.arange(len(nodes)), np.arange(len(nodes)))
        return points[None]

    def take(self, column: Floats) -> Floats:
        """Whole runs are copied, so the padding holds the rows that follow."""
        length = self._layout.length
        if self._starts[-1] + length > len(column):
            tail = np.pad(column[self._starts[0] :], (0, length))
            return sliding_window_view(tail, length)[self._starts - self._starts[0]]
        return sliding_window_view(column, length)[self._starts]

    def quadratic(self, left: Local, matrix: Floats, right: Local) -> Floats:
        block = matrix[left.numbers[:, :, None], right.numbers[:, None, :]]
        products = (left.values @ self._to_powers).transpose(0, 2, 1) @ block @ (right.values @ self._to_powers)
        collect = self._sums.reshape(-1, 1) == np.arange(self._powers.shape[1])
        return ((products.reshape(len(block), 1, -1) @ collect) @ self._powers)[:, 0]

    def _cross(self, left: Floats, right: Floats, weight: Floats) -> Floats:
        moments = (self._powers @ weight[:, :, None])[:, self._sums, 0]
        return (left @ self._to_powers) @ moments @ (right @ self._to_powers).transpose(0, 2, 1)

    def _dot(self, values: Floats, vector: Floats) -> Floats:
        return (values @ self._to_powers) @ (self._powers[:, : len(self._sums)] @ vector[:, :, None])

    def _spread(self, values: Floats) -> Floats:
        return (values @ self._to_powers) @ self._powers[:, : len(self._sums)]


class Tiles:
    """The rows x, shape (d, n) and sorted, laid out for these lists of functions. Iterating yields the batches.

    ``every_row`` asks for batches whose ``local`` values are those at the rows themselves.
    """

    def __init__(
        self, x: Floats, functions: Sequence[Functions], weights: Floats | None = None, every_row: bool = False
    ) -> None:
        order, rows = _grouped(x, reduce(Partition.refined, [f.blocks for f in functions]))
        active = sum(f.active for f in functions)
        length = _tile_length(rows[rows > 0], max(256, min(_LONGEST, _BATCH // active)), active)
        degrees = [f.degree for f in functions if f.degree is not None]
        self._layout = Layout(x, weights, order, length, max(degrees, default=0))
        polynomial = len(x) == 1 and len(degrees) == len(functions) and self._layout.degree <= 6
        self._kind = PolynomialBatch if polynomial and length >= 256 and not every_row else Batch
        self._starts, self._sizes = _cut(rows, length)
        self._step = max(1, _BATCH // (active * max(length, active // 8)))
        self._keep = len(self._starts) * length * active <= _KEPT
        self._kept: dict[int, Batch] = {}

    def __iter__(self) -> Iterator[Batch]:
        return self.passing("Going through the rows")

    def passing(self, task: str) -> Iterator[Batch]:
        """The batches, with progress reported under this name."""
        for first in tracked(task, range(0, len(self._starts), self._step)):
            part = slice(first, first + self._step)
            batch = self._kept.get(first) or self._kind(self._layout, self._starts[part], self._sizes[part])
            if self._keep:
                self._kept[first] = batch
            yield batch


def quadratic(left: Local, matrix: Floats, right: Local) -> Floats:
    """left' matrix right at each point of each tile, shape (T, L)."""
    block = matrix[left.numbers[:, :, None], right.numbers[:, None, :]]
    return np.einsum("tal,tal->tl", left.values, block @ right.values)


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


def _powers(z: Floats, count: int) -> Floats:
    """z^0 .. z^(count - 1), shape (T, count, L)."""
    powers = np.empty((len(z), count, z.shape[1]))
    powers[:, 0] = 1
    for j in range(1, count):
        np.multiply(powers[:, j - 1], z, out=powers[:, j])
    return powers


@cache
def _nodes(degree: int) -> tuple[Floats, Floats]:
    """Chebyshev nodes in [-1, 1], and the matrix from a polynomial's values there to its coefficients."""
    nodes = np.polynomial.chebyshev.chebpts1(degree + 1)
    return nodes, np.linalg.inv(_powers(nodes[None], degree + 1)[0])
