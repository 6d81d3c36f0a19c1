"""Moving knots onto jumps and kinks, which any smooth pilot blurs.

Between two partitions of one size, the repaired score differs by about their residual sums of squares. Those are far
quicker to compute, so they lead the way here.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inference.lack_of_fit import Trial, trial_of
from lsviz.engine.progress import listening, tracked
from lsviz.engine.sums.cross import combination
from lsviz.engine.sums.tiles import Tiles

_CHANCE = 12  # noise variances: what the best place for a knot seldom gains by luck alone
_FIRST_LOOKS = 8  # between a knot's neighbours
_HALVINGS = {1: 12, 2: 5, 3: 2}  # of the step after that, by the number of covariates


def sharpened(problem: Problem, partition: Partition, allowed: Callable[[Partition], bool]) -> Partition:
    """Each knot in turn goes to its best place between its neighbours, if that gains more than chance would.

    The partition itself comes back if no knot moves.
    """
    trial = trial_of(problem.sample)
    knots = [(axis, index) for axis, cuts in enumerate(partition.axes) for index in movable(cuts)]
    for axis, index in tracked("Looking for jumps and kinks", knots):
        with listening(None):
            moved = _best_place(problem, trial, partition, axis, index, allowed)
            gain = residual_squares(problem, trial, partition) - residual_squares(problem, trial, moved)
            if gain > _CHANCE * _noise_around(problem, trial, moved, axis, index):
                partition = moved
    return partition


def movable(cuts: Cuts) -> list[int]:
    """The places among the knots of those that aren't declared breaks."""
    return np.flatnonzero(np.isin(cuts.knots, cuts.free_knots)).tolist()


def with_knot(partition: Partition, axis: int, index: int, place: float) -> Partition:
    """One knot moved to a place between its neighbours."""
    edges = partition.axes[axis].edges.copy()
    edges[index + 1] = place
    return Partition((*partition.axes[:axis], replace(partition.axes[axis], edges=edges), *partition.axes[axis + 1 :]))


def _best_place(
    problem: Problem, trial: Trial, partition: Partition, axis: int, index: int, allowed: Callable[[Partition], bool]
) -> Partition:
    """A few even looks at the gaps between the rows, then ever smaller steps from the best of them."""
    low, knot, high = partition.axes[axis].edges[index : index + 3]
    x = trial.rows.x[axis]
    values = np.unique(x[(x >= low) & (x <= high)])
    places = (values[:-1] + values[1:]) / 2
    if not len(places):
        return partition

    @cache
    def squares(gap: int) -> float:
        moved = with_knot(partition, axis, index, places[gap]) if 0 <= gap < len(places) else None
        return residual_squares(problem, trial, moved) if moved and allowed(moved) else np.inf

    step = -(-len(places) // _FIRST_LOOKS)
    best = min([int(np.abs(places - knot).argmin()), *range(step // 2, len(places), step)], key=squares)
    for _ in range(_HALVINGS[problem.sample.d]):
        step = -(-step // 2)
        best = min([best, best - step, best + step], key=squares)
    return with_knot(partition, axis, index, places[best]) if np.isfinite(squares(best)) else partition


def residual_squares(problem: Problem, trial: Trial, partition: Partition) -> float:
    basis, rows = problem.basis(partition), trial.rows
    if trial.whitening:
        return trial.whitening.misfit(basis)[0]
    form = least_squares(basis, Tiles(rows.x, [basis], rows.weights), rows.y)
    return float(trial.squares - form.coefficients @ form.moments)


def _noise_around(problem: Problem, trial: Trial, partition: Partition, axis: int, index: int) -> float:
    """The noise variance in the cells beside a knot, or in the whole sample if that is greater."""
    basis, rows = problem.basis(partition), trial.rows
    overall = max(residual_squares(problem, trial, partition) / max(problem.sample.n - basis.size, 1), 1e-12)
    if trial.whitening:
        return overall
    tiles = Tiles(rows.x, [basis], rows.weights)
    fitted = combination(basis, tiles, least_squares(basis, tiles, rows.y).coefficients, len(rows.y))
    squares = (rows.y - fitted) ** 2 * (1 if rows.sampling is None else rows.sampling)
    squares += 0 if rows.spread is None else rows.spread
    low, _, high = partition.axes[axis].edges[index : index + 3]
    beside = (rows.x[axis] >= low) & (rows.x[axis] <= high)
    return max(
        overall, float(np.average(squares[beside], weights=None if rows.weights is None else rows.weights[beside]))
    )
