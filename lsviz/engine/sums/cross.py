"""The sums over rows that regressions and their variances are made of."""

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Deriv, Floats, Ints
from lsviz.engine.bases import Functions, Local
from lsviz.engine.sums.tiles import Batch, Tiles


def add_sandwich(total: Floats, batch: Batch, local: Local, noise: Floats) -> None:
    """Add the batch's part of Sigma = sum of weight * noise * local local', as it is for independent rows."""
    batch.add_cross(total, local, local, noise * batch.weight)


def sandwich(functions: Functions, tiles: Tiles, noise: Floats) -> Floats:
    """Sigma for these functions, given each row's noise variance."""
    total = np.zeros((functions.size, functions.size))
    for batch in tiles:
        add_sandwich(total, batch, batch.local(functions), batch.take(noise))
    return total


def gram(functions: Functions, tiles: Tiles, deriv: Deriv | None = None) -> Floats:
    """The weighted sum of f f' over the rows, where f is this derivative of the functions."""
    total = np.zeros((functions.size, functions.size))
    for batch in tiles:
        local = batch.local(functions, deriv)
        batch.add_cross(total, local, local, batch.weight)
    return total


def combination(functions: Functions, tiles: Tiles, coefficients: Floats, n: int) -> Floats:
    """f' coefficients at each of the n rows."""
    values = np.empty(n)
    for batch in tiles:
        batch.put(values, batch.combine(batch.local(functions), coefficients))
    return values


def design_matrix(
    functions: Functions, x: Floats, rows: Ints | None = None, weights: Floats | None = None
) -> sparse.csr_array:
    """The functions at a sample's rows, or at some of them in any order, with ``active`` entries in each row.

    ``weights`` multiply the rows of the result.
    """
    ascending = None if rows is None or (rows[1:] > rows[:-1]).all() else np.argsort(rows)
    if rows is not None:
        rows = rows if ascending is None else rows[ascending]
        x = x[:, rows]
    n, active = x.shape[1], functions.active
    values, numbers = np.empty((n, active)), np.empty((n, active), dtype=np.int32)
    for batch in Tiles(x, [functions], every_row=True, sample_rows=rows):
        local = batch.local(functions)
        for (target, real), own_numbers, own_values in zip(batch.runs(ascending), *local, strict=True):
            values[target], numbers[target] = own_values[:, :real].T, own_numbers
    if weights is not None:
        values *= weights[:, None]
    starts = np.arange(0, n * active + 1, active, dtype=np.int32 if n * active < 2**31 else np.int64)
    return sparse.csr_array((values.ravel(), numbers.ravel(), starts), shape=(n, functions.size))
