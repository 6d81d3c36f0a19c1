"""Looking at one cell at a time, since a narrow feature is lost among the many directions of a test on all of them."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Partition, even_knots
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inference.lack_of_fit import Trial, f_test, misfit, score_test
from lsviz.engine.sums.binning import Rows
from lsviz.engine.sums.cross import combination
from lsviz.engine.sums.tiles import Tiles

_LEVEL = 0.005  # strict, so that samples without such a feature keep their count


def misses_narrow_feature(problem: Problem, partition: Partition, trial: Trial) -> bool:
    """Whether the order m + 1 fit clearly gains from cutting its most suspect cell in three. For one covariate.

    Both tests must say so: the F test errs where that cell is noisier than the rest, and the robust one where a share
    or a count has no events in it. Choosing the cell leaves their level about as it is, since they look only in
    directions that the fits behind that choice lack.
    """
    if problem.sample.d > 1 or problem.dyadic:
        return False
    (cuts,), cell = partition.axes, int(np.argmax(_corrections(problem, partition, trial.rows)))
    finer = Partition((cuts.with_knots([*cuts.knots, *even_knots(2, cuts.edges[cell : cell + 2])]),))
    if f_test(misfit(problem, finer, trial), misfit(problem, partition, trial), problem.sample.n) >= _LEVEL:
        return False
    bases = [problem.family(cells, problem.order + 1) for cells in (partition, finer)]
    return bool(trial.whitening) or score_test(trial.rows, bases[0], bases[1], problem.sample.rounding) < _LEVEL


def largest_correction(problem: Problem, partition: Partition, trial: Trial) -> float:
    """The most that the fits of order m and m + 1 differ in one cell, in standard deviations of one coefficient."""
    rows = trial.rows
    effect = 1.0 if rows.sampling is None else np.average(rows.sampling, weights=rows.weights)
    if trial.whitening:
        effect *= trial.whitening.inflation(problem.basis(partition))
    return float(np.sqrt(_corrections(problem, partition, rows).max() / effect))


def _corrections(problem: Problem, partition: Partition, rows: Rows) -> Floats:
    """Each cell's sum of squares between those two fits, over its noise variance, or the sample's if greater."""
    bases = [problem.family(partition, problem.order + step) for step in (0, 1)]
    tiles, n = Tiles(rows.x, bases, rows.weights), len(rows.y)
    plain, higher = (combination(basis, tiles, least_squares(basis, tiles, rows.y).coefficients, n) for basis in bases)
    cells, weights = partition.locate(rows.x), np.ones(n) if rows.weights is None else rows.weights
    squares = (rows.y - higher) ** 2 + (0 if rows.spread is None else rows.spread)
    mass, noise, change = (np.bincount(cells, weights * values) for values in (1, squares, (higher - plain) ** 2))
    floor = max(noise.sum() / mass.sum(), (100 * problem.sample.rounding) ** 2 * mass.sum())
    return change / np.maximum(noise / np.where(mass > 0, mass, 1), floor)
