"""Does a partition miss something? Tests of the order m + 1 fit against the same on other cells."""

from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Basis
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.linalg import chi_square, invert
from lsviz.engine.sums.binning import Rows
from lsviz.engine.sums.tiles import Tiles

LEVEL = 0.05
_MOST_FUNCTIONS = 2000  # beyond this the test costs more than the fit


class Misfit(NamedTuple):
    """A regression's residual sum of squares and its rank."""

    squares: float
    rank: int


def lack_of_fit(problem: Problem, partition: Partition) -> float | None:
    """The p-value against halved cells, or None if that basis would have more than one function for every four rows."""
    return against_halved(problem, partition, Rows(problem.sample.x, problem.sample.y))


def against_halved(problem: Problem, partition: Partition, rows: Rows) -> float | None:
    """``lack_of_fit`` on the problem's rows, which may be binned."""
    order = problem.order + 1
    if problem.dyadic and problem.order > 1 and min(partition.shape) < 2 * order:
        order = problem.order
    finer = partition.halved()
    if problem.family.count(finer.shape, order) > min(problem.sample.n / 4, _MOST_FUNCTIONS):
        return None
    return score_test(rows, problem.family(partition, order), problem.family(finer, order), problem.sample.rounding)


def score_test(rows: Rows, basis: Basis, finer: Basis, rounding: float) -> float:
    """The robust p-value for the null that the mean lies in the span of ``basis``, which ``finer`` contains."""
    tiles = Tiles(rows.x, [basis, finer], rows.weights)
    coefficients, projection = _regress(rows, tiles, basis, finer)
    score, total, n = np.zeros(finer.size), 0.0, 0.0
    gram, cross, finer_gram = np.zeros((basis.size,) * 2), np.zeros_like(projection), np.zeros((finer.size,) * 2)
    for batch in tiles:
        coarse, fine = batch.local(basis), batch.local(finer)
        residuals = batch.take(rows.y) - batch.combine(coarse, coefficients)
        squares = residuals**2 * batch.weight
        total, n = total + squares.sum(), n + batch.weight.sum()
        if rows.spread is not None:
            squares += batch.take(rows.spread) * batch.weight
        batch.add_dot(score, fine, residuals)
        batch.add_cross(gram, coarse, coarse, squares)
        batch.add_cross(cross, coarse, fine, squares)
        batch.add_cross(finer_gram, fine, fine, squares)
    if total <= n * (100 * rounding) ** 2:
        return 1.0
    mixed = projection.T @ (cross - gram @ projection / 2)
    scale = np.sqrt(np.maximum(np.diag(finer_gram), 1e-6 * total / n))
    statistic, freedom = chi_square(score, finer_gram - mixed - mixed.T, scale)
    return float(special.chdtrc(freedom, statistic)) if freedom else 1.0


def _regress(rows: Rows, tiles: Tiles, basis: Basis, finer: Basis) -> tuple[Floats, Floats]:
    """The coefficients of y, and of each finer function, on ``basis``."""
    gram, cross, moments = np.zeros((basis.size,) * 2), np.zeros((basis.size, finer.size)), np.zeros(basis.size)
    for batch in tiles:
        coarse = batch.local(basis)
        batch.add_cross(gram, coarse, coarse, batch.weight)
        batch.add_cross(cross, coarse, batch.local(finer), batch.weight)
        batch.add_dot(moments, coarse, batch.take(rows.y))
    inverse = invert(gram).matrix
    return inverse @ moments, inverse @ cross


def misfit(problem: Problem, partition: Partition, rows: Rows) -> Misfit:
    """What the order m + 1 fit leaves unexplained."""
    basis = problem.family(partition, problem.order + 1)
    form = least_squares(basis, Tiles(rows.x, [basis], rows.weights), rows.y)
    squares = problem.sample.y @ problem.sample.y - form.coefficients @ form.moments
    return Misfit(float(squares), form.size - form.null.shape[1])


def f_test(new: Misfit, old: Misfit, n: int) -> float:
    """The p-value for the fall in the squares, as if the two fits were nested."""
    added, left = max(new.rank - old.rank, 1), n - new.rank
    noise = max(new.squares / left, 1e-12)  # smaller differences between sums of squares are rounding error
    return float(special.fdtrc(added, left, max(old.squares - new.squares, 0) / added / noise))


def against_one_more(problem: Problem, partition: Partition, rows: Rows) -> float | None:
    """The F test against one more knot on each axis: for several covariates, where halved cells are often too many."""
    counts = [k + 1 for k in partition.n_knots]
    functions = max(problem.functions(counts), problem.family.count([k + 1 for k in counts], problem.order + 1))
    if problem.sample.d == 1 or problem.dyadic or functions > min(problem.sample.n / 2, _MOST_FUNCTIONS):
        return None
    return f_test(misfit(problem, problem.partition(counts), rows), misfit(problem, partition, rows), problem.sample.n)
