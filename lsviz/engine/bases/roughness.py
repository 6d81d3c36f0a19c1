"""How rough a spline is: the quadratic penalties that smooth a fit (Eilers and Marx, 1996; Wood, 2006).

Along one axis, rescaled to [0, 1], the roughness of f is the integral of (h(x) / mean h)^gamma f^(r)(x)^2, where h is
the cell's width. A derivative j < r that can jump at a knot adds h^(2j - 2r + 1) jump^2, which is what it would cost
if it were spread over a cell. Nothing is charged for a declared jump or kink.
"""

from collections.abc import Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from scipy import linalg

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases.base import Basis

_gauss = cache(np.polynomial.legendre.leggauss)


class Roughness(NamedTuple):
    """Coefficients ``directions`` @ a have a roughness along axis i of ``sizes[i]`` @ a^2."""

    directions: Floats
    sizes: Floats


def roughness(basis: Basis, degrees: Sequence[int], gamma: float) -> Roughness:
    """For a tensor product, with the derivative r for each axis. The margins' eigenvectors diagonalise all at once."""
    margins = [basis.margin(cuts) for cuts in basis.partition.axes]
    found = [_diagonalised(margin, r, gamma) for margin, r in zip(margins, degrees, strict=True)]
    sizes = np.meshgrid(*(margin.sizes for margin in found), indexing="ij")
    return Roughness(reduce(np.kron, [margin.directions for margin in found]), np.array([s.ravel() for s in sizes]))


def partial_roughness(margin: Basis, functions: Ints, gamma: float) -> Roughness:
    """For a curve in one covariate that uses only some of the functions."""
    found = _diagonalised(margin, 2, gamma, functions)
    return Roughness(found.directions, found.sizes[None])


def difference_penalty(basis: Basis) -> Floats:
    """S such that b' S b sums the squared second differences over the cells and axes: the integral of h^3 f''^2."""
    margins, r = [basis.margin(cuts) for cuts in basis.partition.axes], min(2, basis.order)
    rough, level = [], []
    for margin, cuts in zip(margins, basis.partition.axes, strict=True):
        root, values = _root(margin, r, 2 * r - 1), _integrand(margin, 0, cuts.span / cuts.widths)
        rough.append(root.T @ root / cuts.cells ** (2 * r - 1))
        level.append(values.T @ values)
    return np.sum([reduce(np.kron, [*level[:i], own, *level[i + 1 :]]) for i, own in enumerate(rough)], axis=0)


def _root(margin: Basis, r: int, gamma: float) -> Floats:
    """R such that the roughness of a spline in one covariate is |R b|^2."""
    (cuts,) = margin.partition.axes
    widths = cuts.widths / cuts.span
    emphasis = (widths * cuts.cells) ** gamma
    rows = [_integrand(margin, r, emphasis)]
    after = np.arange(0 if cuts.cyclic else 1, cuts.cells)  # the cell after each knot
    for j in range(margin.smoothness + 1, r):
        cells = after[~np.isin(cuts.edges[after], [*cuts.jumps, *(cuts.kinks if j else ())])]
        width = (widths[cells] + widths[cells - 1]) / 2
        step = _values(margin, cells, np.zeros(1), j) - _values(margin, (cells - 1) % cuts.cells, np.ones(1), j)
        rows.append(step * np.sqrt((width * cuts.cells) ** gamma * width ** (2 * j - 2 * r + 1))[:, None])
    return np.vstack(rows)


def _diagonalised(margin: Basis, r: int, gamma: float, functions: Ints | slice = slice(None)) -> Roughness:
    """Directions that are orthonormal along the axis. Working with roots keeps the smooth ones accurate."""
    cells = margin.partition.axes[0].cells
    values, root = _integrand(margin, 0, np.ones(cells))[:, functions], _root(margin, r, gamma)[:, functions]
    size = values.shape[1]
    to_orthonormal = linalg.solve_triangular(linalg.cholesky(values.T @ values), np.eye(size))
    root = root[root.any(axis=1)]
    if not len(root):
        return Roughness(to_orthonormal, np.zeros(size))
    rank = np.linalg.matrix_rank(root / np.abs(root).max(axis=1, keepdims=True), tol=1e-9)
    _, singular, vectors = linalg.svd(root @ to_orthonormal, full_matrices=len(root) < size)
    sizes = np.maximum(singular[:rank], 1e-15 * singular[0]) ** 2
    return Roughness(to_orthonormal @ vectors.T, np.pad(sizes, (0, size - rank)))


def _integrand(margin: Basis, deriv: int, emphasis: Floats) -> Floats:
    """The functions' derivative at Gauss's nodes in each cell, weighted so that sums of squares are integrals."""
    (cuts,) = margin.partition.axes
    nodes, weights = _gauss(max(margin.order - deriv, 1))
    weight = np.outer(emphasis * cuts.widths / cuts.span, weights / 2).ravel()
    return _values(margin, np.arange(cuts.cells), (nodes + 1) / 2, deriv) * np.sqrt(weight)[:, None]


def _values(margin: Basis, cells: np.ndarray, z: Floats, deriv: int) -> Floats:
    """A row for each of these cells and each z in [0, 1], taken from within the cell."""
    (cuts,) = margin.partition.axes
    x = cuts.edges[cells, None] + cuts.widths[cells, None] * np.append(0.5, z)  # a tile's first point names its cell
    numbers, values = margin.local(x[None], (deriv,))
    table = np.zeros((len(cells), margin.size, len(z)))
    np.add.at(table, (np.arange(len(cells))[:, None], numbers), values[:, :, 1:])
    return table.transpose(0, 2, 1).reshape(-1, margin.size)
