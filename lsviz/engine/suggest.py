"""Placing a given number of knots to lower the estimated IMSE."""

from collections.abc import Iterator, Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.automatic import MIN_CELL_ROWS
from lsviz.engine.imse import Scorer
from lsviz.engine.model import shortfall
from lsviz.engine.partition import Cuts, Partition, even_knots, quantile_knots
from lsviz.engine.progress import listening, tracked
from lsviz.errors import InputError

_TRIALS = {1: 1500, 2: 250, 3: 60}  # partitions scored, roughly, by the number of covariates
_STEPS = (0.6, 0.3, 0.6, 0.15, 0.3, 0.07, 0.15, 0.07)  # of the way to the neighbour, in successive sweeps


def suggest_partition(scorer: Scorer, n_knots: Sequence[int]) -> Partition:
    """Take the best of a few starting partitions, then move one knot at a time while that lowers the score."""
    problem = scorer.problem
    if problem.dyadic:
        raise InputError("Wavelets need equal cells, so their knots can't be placed. Use a spline or piecewise basis.")
    problem.require_size(n_knots)
    best = min(_starts(scorer, n_knots), key=lambda partition: _cost(scorer, partition))
    lowest = _cost(scorer, best)
    if best.n_knots != tuple(n_knots) or not np.isfinite(lowest):
        raise InputError(f"There aren't {MIN_CELL_ROWS} rows for each cell with that many knots. Ask for fewer.")
    sweeps = max(2, _TRIALS[problem.sample.d] // max(1, 2 * sum(n_knots)))
    moves = [(step, axis, i) for step in _STEPS[:sweeps] for axis, k in enumerate(n_knots) for i in range(k)]
    for step, axis, index in tracked("Placing the knots", moves):
        for moved in _moved(best, axis, index, step):
            if (cost := _cost(scorer, moved)) < lowest:
                best, lowest = moved, cost
                break
    return best


def _cost(scorer: Scorer, partition: Partition) -> float:
    """The estimated IMSE, or infinity if a slab of cells is too thin."""
    problem = scorer.problem
    for cuts, values in zip(partition.axes, problem.sample.sorted_x, strict=True):
        if Partition((cuts,)).rows_per_cell(values[None]).min() < MIN_CELL_ROWS * np.prod(partition.shape) / cuts.cells:
            return np.inf
    with listening(None):
        return np.inf if shortfall(problem, problem.widest_basis(partition)) else scorer.score(partition).imse


def _moved(partition: Partition, axis: int, index: int, step: float) -> Iterator[Partition]:
    edges = partition.axes[axis].edges
    for neighbour in (edges[index], edges[index + 2]):
        moved = edges.copy()
        moved[index + 1] += step * (neighbour - edges[index + 1])
        yield Partition((*partition.axes[:axis], Cuts(moved), *partition.axes[axis + 1 :]))


def _starts(scorer: Scorer, n_knots: Sequence[int]) -> Iterator[Partition]:
    """Even knots, quantile knots, and what is left of finer partitions after dropping the least useful knots."""
    problem = scorer.problem

    def placed(knots: Sequence[Floats]) -> Partition:
        return Partition(tuple(map(Cuts.at, knots, problem.ends)))

    even = placed(list(map(even_knots, n_knots, problem.ends)))
    quantile = placed(list(map(quantile_knots, n_knots, problem.sample.sorted_x)))
    yield even
    if quantile.shape == even.shape:
        yield quantile
    if problem.sample.d == 1:
        for extra in (6, 11) if n_knots[0] <= 15 else (4,):
            finer = problem.partition(n_knots[0] * 3 // 2 + extra if n_knots[0] <= 15 else n_knots[0] + extra)
            if finer.n_knots[0] >= n_knots[0]:
                yield _pruned(scorer, finer.axes[0], n_knots[0])


def _pruned(scorer: Scorer, cuts: Cuts, n_knots: int) -> Partition:
    partition = Partition((cuts,))
    for _ in tracked("Placing the knots", range(cuts.cells - 1 - n_knots)):
        edges = partition.axes[0].edges
        fewer = [Partition((Cuts(np.delete(edges, i)),)) for i in range(1, len(edges) - 1)]
        with listening(None):
            partition = min(fewer, key=lambda candidate: scorer.score(candidate).imse)
    return partition
