"""The two kinds of batch that ``Tiles`` yields: one works row by row, the other through power sums."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Bools, Deriv, Floats, Ints
from lsviz.engine.bases import Functions, Local
from lsviz.engine.lazy import cached_property

Evaluated = dict[tuple[Functions, Deriv], Local]


class Layout(NamedTuple):
    """What all batches of one set of tiles share."""

    x: Floats
    weights: Floats | None
    order: Ints | None  # groups the rows by cell; None if they already are
    length: int
    degree: int
    sample_rows: Ints | None  # where x holds only some of a sample's rows, which ones


class Batch:
    """T tiles of L rows. Row vectors have shape (T, L); ``weight`` is 0 on the padding."""

    def __init__(self, layout: Layout, starts: Ints, sizes: Ints, evaluated: Evaluated) -> None:
        self._layout, self._starts, self._sizes, self._evaluated = layout, starts, sizes, evaluated

    @cached_property
    def real(self) -> Bools:
        """Which entries aren't padding."""
        return np.arange(self._layout.length, dtype=np.int16) < self._sizes.astype(np.int16)[:, None]

    @property
    def weighted(self) -> bool:
        return self._layout.weights is not None

    @cached_property
    def weight(self) -> Floats:
        return self._ones() if self._layout.weights is None else self.real * self.take(self._layout.weights)

    @cached_property
    def points(self) -> Floats:
        """Where functions are evaluated, shape (d, T, points in a tile)."""
        return self._layout.x[:, self.row_numbers()]

    def row_numbers(self) -> Ints:
        """Each entry's place in x. Padding repeats the tile's first row."""
        return self.rows_at(np.arange(len(self._starts))[:, None], np.arange(self._layout.length) * self.real)

    def sample_rows(self) -> Ints:
        """As ``row_numbers``, but counted in the whole sample where the tiles hold only some of its rows."""
        chosen = self._layout.sample_rows
        return self.row_numbers() if chosen is None else chosen[self.row_numbers()]

    def put(self, column: Floats, vector: Floats) -> None:
        """The inverse of ``take``: write a row vector into a column."""
        if self._layout.order is None:
            column[self._starts[0] : self._starts[-1] + self._sizes[-1]] = vector[self.real]
        else:
            column[self.row_numbers()[self.real]] = vector[self.real]

    def runs(self, places: Ints | None = None) -> Iterator[tuple[slice | Ints, int]]:
        """For each tile: its rows' places in x, or the entries of ``places`` there, and how many they are."""
        for start, size in zip(self._starts.tolist(), self._sizes.tolist(), strict=True):
            run = slice(start, start + size)
            rows = run if self._layout.order is None else self._layout.order[run]
            yield rows if places is None else places[rows], size

    def rows_at(self, tile: Ints, place: Ints) -> Ints:
        """The sample's rows at some real entries."""
        positions = self._starts[tile] + place
        return positions if self._layout.order is None else self._layout.order[positions]

    def take(self, column: Floats) -> Floats:
        """A column of the sample as a new row vector."""
        return column[self.row_numbers()]

    def local(self, functions: Functions, deriv: Deriv | None = None) -> Local:
        key = (functions, deriv or (0,) * len(self._layout.x))
        if key not in self._evaluated:
            self._evaluated[key] = functions.on(self, key[1])
        return self._evaluated[key]

    def add_cross(self, total: Floats, left: Local, right: Local, weight: Floats) -> None:
        """Add the sum of weight * left right' to a matrix."""
        entries = left.numbers[:, :, None] * total.shape[1] + right.numbers[:, None, :]
        np.add.at(total.reshape(-1), entries.ravel(), self._cross(left.values, right.values, weight).ravel())

    def add_dot(self, total: Floats, local: Local, vector: Floats) -> None:
        """Add the weighted sum of local * vector to a vector."""
        np.add.at(total, local.numbers.ravel(), self._dot(local.values, vector).ravel())

    def combine(self, local: Local, coefficients: Floats) -> Floats:
        """local' coefficients at each row."""
        return self._spread(coefficients[local.numbers][:, None] @ local.values)[:, 0]

    def quadratic(self, left: Local, matrix: Floats, right: Local) -> Floats:
        """left' matrix right at each row."""
        return np.einsum("tal,tal->tl", left.values, _blocks(left, matrix, right) @ right.values)

    def _ones(self) -> Floats:
        return self.real.astype(float)

    def _cross(self, left: Floats, right: Floats, weight: Floats) -> Floats:
        return (left * weight[:, None]) @ right.transpose(0, 2, 1)

    def _dot(self, values: Floats, vector: Floats) -> Floats:
        return values @ (vector * self.weight)[:, :, None]

    def _spread(self, values: Floats) -> Floats:
        return values


class PolynomialBatch(Batch):
    """Long tiles in one covariate. Polynomials are evaluated at a few nodes, and meet the rows only as power sums."""

    def __init__(self, layout: Layout, starts: Ints, sizes: Ints, evaluated: Evaluated) -> None:
        super().__init__(layout, starts, sizes, evaluated)
        low, high = layout.x[0, starts, None], layout.x[0, starts + sizes - 1, None]
        half = (high - low) / 2
        inverse = 1 / np.where(half > 0, half, 1)
        nodes, self._to_powers, self._exponents = _nodes(layout.degree)
        self.points = np.minimum(low + half * (nodes + 1), high)[None]
        if (np.abs(self.points[0] - low - half * (nodes + 1)) > 1e-12 * half).any():
            # Far from the origin the nodes are rounded, so interpolate where they really are.
            vandermonde = ((self.points[0] - low) * inverse - 1)[:, None] ** np.arange(len(nodes))[:, None]
            self._to_powers = np.linalg.pinv(vandermonde)
        self._powers = self._powers_of_z(low, inverse)
        self._summed: tuple[Floats, Floats] | None = None

    def _powers_of_z(self, low: Floats, inverse: Floats) -> Floats:
        """z runs from -1 to 1 along a tile. Shape (T, 2 * degree + 1, L), and zero on the padding."""
        powers = np.empty((max(2 * self._layout.degree + 1, 2), len(low), self._layout.length))
        z = np.subtract(self.take(self._layout.x[0]), low, out=powers[1])
        z *= inverse
        z -= 1
        powers[0] = 1
        for tile in np.flatnonzero(self._sizes < self._layout.length):
            powers[:2, tile, self._sizes[tile] :] = 0
        for j in range(2, len(powers)):
            np.multiply(powers[j - 1], z, out=powers[j])
        return powers[: 2 * self._layout.degree + 1].transpose(1, 0, 2)

    def take(self, column: Floats) -> Floats:
        """Whole runs are copied, so the padding holds the rows that follow."""
        length, first = self._layout.length, self._starts[0]
        part = np.ascontiguousarray(column[first : self._starts[-1] + length], dtype=float)
        if missing := self._starts[-1] + length - first - len(part):
            part = np.concatenate([part, np.zeros(missing)])
        return np.ndarray((len(part) - length + 1, length), float, part, strides=(8, 8))[self._starts - first]

    def quadratic(self, left: Local, matrix: Floats, right: Local) -> Floats:
        first, second = left.values @ self._to_powers, right.values @ self._to_powers
        products = first.transpose(0, 2, 1) @ _blocks(left, matrix, right) @ second
        collect = self._exponents.reshape(-1, 1) == np.arange(self._powers.shape[1])
        return ((products.reshape(len(first), 1, -1) @ collect) @ self._powers)[:, 0]

    def _ones(self) -> Floats:
        return self._powers[:, 0]

    def _power_sums(self, vector: Floats) -> Floats:
        """Callers often pass the same vector several times in a row, so the last sums are kept."""
        if self._summed is None or self._summed[0] is not vector:
            self._summed = vector, (self._powers @ vector[:, :, None])[:, :, 0]
        return self._summed[1]

    def _cross(self, left: Floats, right: Floats, weight: Floats) -> Floats:
        moments = self._power_sums(weight)[:, self._exponents]
        return (left @ self._to_powers) @ moments @ (right @ self._to_powers).transpose(0, 2, 1)

    def _dot(self, values: Floats, vector: Floats) -> Floats:
        sums = self._power_sums(vector if self._layout.weights is None else vector * self.weight)
        return (values @ self._to_powers) @ sums[:, : len(self._exponents), None]

    def _spread(self, values: Floats) -> Floats:
        return (values @ self._to_powers) @ self._powers[:, : len(self._exponents)]


def _blocks(left: Local, matrix: Floats, right: Local) -> Floats:
    return matrix[left.numbers[:, :, None], right.numbers[:, None, :]]


@cache
def _nodes(degree: int) -> tuple[Floats, Floats, Ints]:
    """Chebyshev nodes, the matrix from a polynomial's values there to its coefficients, and the table of i + j."""
    nodes, exponents = np.polynomial.chebyshev.chebpts1(degree + 1), np.arange(degree + 1)
    return nodes, np.linalg.inv(nodes ** exponents[:, None]), np.add.outer(exponents, exponents)
