"""Placing a given number of knots to lower the estimated IMSE."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.estimation.model import shortfall
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.progress import listening, tracked
from lsviz.engine.selection.automatic import MIN_CELL_ROWS
from lsviz.engine.selection.imse import Scorer, pilot_target
from lsviz.engine.selection.scoring import comparing
from lsviz.engine.selection.sharp_features import movable, sharpened, with_knot
from lsviz.errors import InputError

_TRIALS = {1: 1500, 2: 250, 3: 60}  # partitions scored, roughly, by the number of covariates
_REFINEMENTS = (1.5, 2)  # the cells of the other pilots, over those of the first
_TOO_MANY = f"There aren't {MIN_CELL_ROWS} rows for each cell with that many knots. Ask for fewer."
_MARGIN = 4  # functions' worth of variance, by which knots that were fitted to the noise must win
_STEPS = (0.6, 0.3, 0.6, 0.15, 0.3, 0.07, 0.15, 0.07)  # of the way to the neighbour, in successive sweeps


class MeanScore:
    """The mean of several scorers' IMSEs."""

    def __init__(self, *scorers: Scorer) -> None:
        self.scorers, self.problem = scorers, scorers[0].problem

    def imse(self, partition: Partition) -> float:
        with listening(None):
            return float(np.mean([scorer.score(partition).imse for scorer in self.scorers]))


def suggest_partition(pilot: Scorer, n_knots: Sequence[int]) -> Partition:
    """Knots with a low IMSE: a search against smooth pilots, then one for the jumps and kinks that those blur.

    A search against one pilot chases the ripples around that pilot's own knots. Finer pilots ripple elsewhere, so it
    is against them too. Searching on the repaired score alone would chase the noise, so that score judges the results.
    """
    problem = pilot.problem
    if problem.dyadic:
        raise InputError("Wavelets need equal cells, so their knots can't be placed. Use a spline or piecewise basis.")
    if min(n_knots) < problem.fewest_knots:
        raise InputError(f"A cycle needs at least {problem.fewest_knots} knots at this order. Ask for more.")
    problem.require_size(n_knots)
    if MIN_CELL_ROWS * np.prod(np.add(n_knots, 1)) > problem.sample.n:
        raise InputError(_TOO_MANY)
    finer = [pilot.against(pilot_target(problem, factor)) for factor in _REFINEMENTS]
    smooth = search(MeanScore(*(replace(scorer, new_rows=False) for scorer in (pilot, *finer))), n_knots)
    even, roomy = _placed(problem, "even", n_knots), partial(_roomy, problem)
    found = sharpened(problem, smooth, roomy)
    if not roomy(even):
        return found
    # The pilots draw several knots around a jump, which then stand in each other's way. Even knots leave room.
    rival = sharpened(problem, even, roomy)
    scorer = comparing(pilot, [found, rival])
    own, other = scorer.score(found), scorer.score(rival)
    if other.imse < own.imse - _MARGIN * own.variance / problem.basis(found).size:
        found = rival
    return next((partition for partition in (found, rival) if not _loses(pilot, partition, even)), even)


def _loses(pilot: Scorer, partition: Partition, rival: Partition) -> bool:
    scorer = comparing(pilot, [partition, rival])
    return scorer.score(partition).imse > scorer.score(rival).imse


def _placed(problem: Problem, placement: str, n_knots: Sequence[int]) -> Partition:
    return problem.with_options(placement=placement).partition(n_knots)


def search(score: MeanScore, n_knots: Sequence[int]) -> Partition:
    """Take the best of a few starting partitions, then move one knot at a time while that lowers the score."""
    problem = score.problem
    best = min(_starts(score, n_knots), key=lambda partition: _cost(score, partition))
    lowest = _cost(score, best)
    if best.n_knots != tuple(n_knots) or not np.isfinite(lowest):
        raise InputError(_TOO_MANY)
    sweeps = max(2, _TRIALS[problem.sample.d] // max(1, 2 * sum(n_knots)))
    moves = [(step, axis, i) for step in _STEPS[:sweeps] for axis, cuts in enumerate(best.axes) for i in movable(cuts)]
    for step, axis, index in tracked("Placing the knots", moves):
        for moved in _moved(best, axis, index, step):
            if (cost := _cost(score, moved)) < lowest:
                best, lowest = moved, cost
                break
    return best


def _cost(score: MeanScore, partition: Partition) -> float:
    return score.imse(partition) if _roomy(score.problem, partition) else np.inf


def _roomy(problem: Problem, partition: Partition) -> bool:
    """Whether every slab of cells holds enough rows."""
    for cuts, values in zip(partition.axes, problem.sample.sorted_x, strict=True):
        if Partition((cuts,)).rows_per_cell(values[None]).min() < MIN_CELL_ROWS * np.prod(partition.shape) / cuts.cells:
            return False
    return not shortfall(problem, problem.widest_basis(partition))


def _moved(partition: Partition, axis: int, index: int, step: float) -> Iterator[Partition]:
    low, knot, high = partition.axes[axis].edges[index : index + 3]
    return (with_knot(partition, axis, index, knot + step * (neighbour - knot)) for neighbour in (low, high))


def _starts(score: MeanScore, n_knots: Sequence[int]) -> Iterator[Partition]:
    """Even knots, quantile knots, and what is left of finer partitions after dropping the least useful knots."""
    problem = score.problem
    even, quantile = _placed(problem, "even", n_knots), _placed(problem, "quantile", n_knots)
    yield even
    if quantile.shape == even.shape:
        yield quantile
    if problem.sample.d == 1:
        (k,) = n_knots
        for start in (k * 3 // 2 + 6, k * 3 // 2 + 11) if k <= 15 else (k + 4,):  # pruning takes quadratic time
            finer = problem.partition(start)
            if finer.n_knots[0] >= k:
                yield _pruned(score, finer.axes[0], k)


def _pruned(score: MeanScore, cuts: Cuts, n_knots: int) -> Partition:
    partition = Partition((cuts,))
    for _ in tracked("Placing the knots", range(len(cuts.free_knots) - n_knots)):
        knots = partition.axes[0].free_knots
        fewer = [Partition((cuts.with_knots(np.delete(knots, i)),)) for i in range(len(knots))]
        partition = min(fewer, key=score.imse)
    return partition
