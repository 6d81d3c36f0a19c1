"""Whole clusters, many at a time: their sums, and functions of their blocks of the hat matrix."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Functions
from lsviz.engine.estimation.absorbed import Absorbed
from lsviz.engine.estimation.adjustment import Adjusted, Controls
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.progress import checkpoint, tracked
from lsviz.engine.sums.cross import design_matrix

_ROW_VALUES = 20_000_000  # of the functions at a block's rows, and
_SUM_VALUES = 4_000_000  # of their sums over its clusters, held at a time
_MOST_STEPS = 80
_SHIFT = 1.02  # Lanczos' steps end when they would have solved (_SHIFT - H) z = v
_TOLERANCE = 1e-8


class Block:
    """The clusters numbered in ``units``, their ``rows``, and each row's place among them in ``codes``."""

    def __init__(self, sample: Sample, units: slice, rows: Ints | None) -> None:
        assert sample.clusters is not None
        self.sample, self.units, self._rows = sample, units, rows
        self.rows = slice(None) if rows is None else rows
        self.codes, self.size = sample.clusters[self.rows] - units.start, units.stop - units.start
        self.weights = np.ones(len(self.codes)) if sample.weights is None else sample.weights[self.rows]
        self._matrices: dict[Functions | Controls, sparse.csr_array] = {}

    def sums(self, lists: Sequence[Functions], vector: Floats) -> Floats:
        """Of functions * vector over each cluster, shape (clusters, functions), for these lists one after the other."""
        pieces = [piece for functions in lists for piece in _pieces(functions)]
        found = {piece: (vector @ self._apart(piece)).reshape(self.size, -1) for piece in set(pieces)}
        return np.hstack([found[piece] for piece in pieces])

    def combination(self, functions: Functions, coefficients: Floats) -> Floats:
        """functions' coefficients at each row, where each cluster has its own row of coefficients."""
        total, first = np.zeros(len(self.codes)), 0
        for matrix in map(self._apart, _pieces(functions)):
            width = matrix.shape[1] // self.size
            total += matrix @ coefficients[:, first : first + width].ravel()
            first += width
        return total

    def _apart(self, piece: Functions | Controls) -> sparse.csr_array:
        """Its values at the rows, with separate columns for each cluster."""
        if piece not in self._matrices:
            n = len(self.codes)
            if isinstance(piece, Controls):
                values, size = piece.values[:, self.rows].T.ravel(), len(piece.values)
                columns = np.arange(size, dtype=np.int32)
            else:
                matrix, size = design_matrix(piece, self.sample.x, self._rows), piece.size
                values, columns = matrix.data, matrix.indices.reshape(n, -1)
            columns = columns + (self.codes * size).astype(columns.dtype)[:, None]
            starts = np.arange(0, len(values) + 1, columns.shape[1], dtype=columns.dtype)
            self._matrices[piece] = sparse.csr_array((values, columns.ravel(), starts), (n, self.size * size))
        return self._matrices[piece]

    def hat(self, functions: Functions, solver: Floats, factor: Absorbed | None) -> Callable[[Floats], Floats]:
        """Multiplies by H_g in every cluster, on rows that are scaled by the roots of their weights."""
        root = np.sqrt(self.weights)
        if factor:
            levels = factor.codes[self.rows]
            pairs = np.unique(self.codes * len(factor.mass) + levels, return_inverse=True)[1]
            mass, direction = factor.mass[levels], factor.direction[levels]

        def times(vector: Floats) -> Floats:
            weighted = vector * root
            fitted = self.combination(functions, self.sums([functions], weighted) @ solver)
            if factor:
                fitted += np.bincount(pairs, weighted)[pairs] / mass
                fitted -= direction * np.bincount(self.codes, weighted * direction)[self.codes]
            return fitted * root

        return times

    def function_of(
        self, hat: Callable[[Floats], Floats], function: Callable[[Floats], Floats], vector: Floats
    ) -> Floats:
        """function(H_g) v_g for every cluster, by Lanczos' method.

        H_g has low rank and mostly tiny eigenvalues, so a few products with it do what would otherwise take a
        decomposition of each cluster.
        """
        length = self._norms(vector)
        directions, beside = [vector * _inverse(length)[self.codes]], [np.zeros(self.size)]
        diagonal: list[np.ndarray] = []
        pivot, error = np.ones(self.size), np.ones(self.size)
        while True:
            checkpoint()
            following = hat(directions[-1])
            diagonal.append(np.bincount(self.codes, following * directions[-1]))
            following -= diagonal[-1][self.codes] * directions[-1]
            if len(directions) > 1:
                following -= beside[-1][self.codes] * directions[-2]
            pivot = _SHIFT - diagonal[-1] - beside[-1] ** 2 / pivot
            step = self._norms(following)
            error *= step / np.maximum(np.abs(pivot), 1e-3)
            if error.max() <= _TOLERANCE or len(directions) == _MOST_STEPS:
                break
            beside.append(np.where(error > _TOLERANCE, step, 0))
            directions.append(following * _inverse(beside[-1])[self.codes])
        shares = length * _first_column(function, np.array(diagonal).T, np.array(beside).T[:, 1:]).T
        return sum(
            (share[self.codes] * direction for share, direction in zip(shares, directions, strict=True)), 0 * vector
        )

    def _norms(self, vector: Floats) -> Floats:
        return np.sqrt(np.bincount(self.codes, vector * vector))


def blocks(sample: Sample, functions: Functions) -> Iterator[Block]:
    """All the clusters, in blocks that are small enough for these functions."""
    assert sample.clusters is not None
    sizes = np.bincount(sample.clusters)
    load = np.maximum(sizes * (functions.active / _ROW_VALUES), functions.size / _SUM_VALUES)
    numbers = (np.cumsum(load) - load).astype(np.int32)
    edges = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(sizes)]
    if len(edges) == 2:
        yield Block(sample, slice(0, len(sizes)), None)
        return
    order, first = np.argsort(numbers[sample.clusters], kind="stable"), np.append(0, np.cumsum(sizes))
    for j in tracked("Going through the clusters", range(len(edges) - 1)):
        yield Block(sample, slice(edges[j], edges[j + 1]), order[first[edges[j]] : first[edges[j + 1]]])


def _pieces(functions: Functions) -> list[Functions | Controls]:
    """The controls come apart from the functions of x where they can, so that all bases share their columns."""
    if isinstance(functions, Adjusted) and not functions.controls.factor and len(functions.controls.values):
        return [functions.functions, functions.controls]
    return [functions]


def _inverse(values: Floats) -> Floats:
    return np.divide(1, values, out=np.zeros_like(values), where=values > 1e-150)


def _first_column(function: Callable[[Floats], Floats], diagonal: Floats, beside: Floats) -> Floats:
    """Of the function of each symmetric tridiagonal matrix. One that ended early costs only its own size."""
    result, sizes = np.zeros_like(diagonal), 1 + np.count_nonzero(beside, axis=1)
    for size in np.unique(sizes):
        chosen, place = np.flatnonzero(sizes == size), np.arange(size)
        matrices = np.zeros((len(chosen), size, size))
        matrices[:, place, place] = diagonal[chosen, :size]
        matrices[:, place[1:], place[:-1]] = beside[chosen, : size - 1]
        values, vectors = np.linalg.eigh(matrices)
        result[chosen, :size] = np.einsum("gij,gj->gi", vectors, function(values) * vectors[:, 0])
    return result
