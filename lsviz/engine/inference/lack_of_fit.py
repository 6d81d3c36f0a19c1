"""Does a partition miss something? Tests of the order m + 1 fit against the same on other cells."""

from typing import NamedTuple

import numpy as np
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Basis
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.pilot import spare_rows, without_controls
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.variance import Whitening, whitening_of
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.linalg import chi_square, invert
from lsviz.engine.sums.binning import Rows, binned, unbinned
from lsviz.engine.sums.tiles import Tiles

LEVEL = 0.05
_MOST_FUNCTIONS = 2000  # beyond this the test costs more than the fit


class Trial(NamedTuple):
    """A sample made ready for these tests: its ``rows`` without the controls' effect, and their sum of ``squares``.

    Rows that depend on each other have a ``whitening``, and are tested through it by F tests alone.
    """

    rows: Rows
    squares: float
    whitening: Whitening | None


class Misfit(NamedTuple):
    """A regression's residual sum of squares and its rank.

    Weights or dependence raise chance falls in it by ``effect``. An estimated whitening limits a test's ``freedom``.
    """

    squares: float
    rank: int
    effect: float = 1.0
    freedom: float = np.inf


def trial_of(sample: Sample, exact: bool = False) -> Trial:
    """A long sample's rows are binned, unless ``exact``."""
    plain = without_controls(sample)
    rows = (unbinned if exact else binned)(plain.x, plain.y, plain.weights)
    weighted = plain.y if plain.weights is None else plain.y * plain.weights
    return Trial(rows, float(weighted @ plain.y), whitening_of(sample))


def lack_of_fit(problem: Problem, partition: Partition) -> float | None:
    """The p-value against halved cells, or None if that basis would have more than one function for every four rows."""
    return against_halved(problem, partition, trial_of(problem.sample, exact=True))


def against_halved(problem: Problem, partition: Partition, trial: Trial) -> float | None:
    """``lack_of_fit`` on the problem's rows, which may be binned."""
    sample, order, finer = problem.sample, problem.order + 1, partition.halved()
    if problem.kind.fewest_knots(problem.order, order) > min(partition.n_knots):
        order = problem.order
    if problem.family.count(finer.shape, order) > min(spare_rows(sample) / 4, _MOST_FUNCTIONS):
        return None
    basis, finer_basis = problem.family(partition, order), problem.family(finer, order)
    if trial.whitening:
        return _whitened_test(trial.whitening, basis, finer_basis)
    return score_test(trial.rows, basis, finer_basis, sample.rounding)


def _whitened_test(whitening: Whitening, basis: Basis, finer: Basis) -> float:
    """The F test's p-value, averaged over the models of the dependence that the rows leave plausible."""

    def under(model: Whitening) -> float:
        return f_test(_whitened(model, finer), _whitened(model, basis), model.sample.n)

    if whitening.rival is None:
        return under(whitening)
    chance, rival = whitening.rival
    return (1 - chance) * under(whitening) + chance * under(rival)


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
        if rows.sampling is not None:
            squares *= batch.take(rows.sampling)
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


def misfit(problem: Problem, partition: Partition, trial: Trial) -> Misfit:
    """What the order m + 1 fit leaves unexplained."""
    basis, rows = problem.family(partition, problem.order + 1), trial.rows
    if trial.whitening:
        return _whitened(trial.whitening, basis)
    form = least_squares(basis, Tiles(rows.x, [basis], rows.weights), rows.y)
    effect = 1.0 if rows.sampling is None else float(np.average(rows.sampling, weights=rows.weights))
    return Misfit(float(trial.squares - form.coefficients @ form.moments), form.rank, effect)


def _whitened(whitening: Whitening, basis: Basis) -> Misfit:
    return Misfit(*whitening.misfit(basis), whitening.effect, whitening.freedom)


def f_test(new: Misfit, old: Misfit, n: int) -> float:
    """The p-value for the fall in the squares, as if the two fits were nested."""
    added, left = max(new.rank - old.rank, 1), max(n - new.rank, 1)
    noise = max(new.squares / left, 1e-12)  # smaller differences between sums of squares are rounding error
    return float(
        special.fdtrc(added, min(left, new.freedom), max(old.squares - new.squares, 0) / added / noise / new.effect)
    )


def against_one_more(problem: Problem, partition: Partition, trial: Trial) -> float | None:
    """The F test against one more knot on each axis: for several covariates, where halved cells are often too many."""
    counts = [k + 1 for k in partition.n_knots]
    functions = max(problem.functions(counts), problem.family.count([k + 1 for k in counts], problem.order + 1))
    if problem.sample.d == 1 or problem.dyadic or functions > min(problem.sample.n / 2, _MOST_FUNCTIONS):
        return None
    return f_test(
        misfit(problem, problem.partition(counts), trial), misfit(problem, partition, trial), problem.sample.n
    )
