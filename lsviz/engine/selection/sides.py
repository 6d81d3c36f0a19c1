"""Rules on a curve with jumps or kinks: each stretch between them is a problem of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.model import shortfall
from lsviz.engine.estimation.pilot import without_controls
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.heaps import heaps
from lsviz.errors import InputError

Count = Callable[[Problem], int]


def has_sides(problem: Problem) -> bool:
    return len(problem.placement.breaks) > 0


def partition_by(rule: Count, problem: Problem) -> Partition:
    """The knots that a rule chooses, in each stretch if there are breaks."""
    if not has_sides(problem):
        return problem.partition(fitting(problem, rule(problem)))
    counts = [_count(rule, problem, side) for side in range(problem.domain.frame.n_cells)]
    if sum(counts) < problem.fewest_knots:
        return problem.partition(problem.fewest_knots)
    knots = problem.placement.knots_by_side(counts).tolist()
    freed = problem.partition_at([knots + _beside_end_heaps(problem)])
    return problem.partition_at([knots]) if shortfall(problem, problem.widest_basis(freed)) else freed


def fitting(problem: Problem, n_knots: int) -> int:
    """A rule's count, lowered if the sample has too few rows or distinct values for it."""
    counts = sorted({problem.allowed(k) for k in range(n_knots + 1)}, reverse=True)
    return next((k for k in counts if not shortfall(problem, problem.widest_basis(problem.partition(k)))), counts[-1])


def _beside_end_heaps(problem: Problem) -> list[float]:
    """A knot next to a heap at either end gives it a function of its own. Otherwise a heap that differs, such as the
    uncontested seats among vote shares, would tilt its whole side, and the step at the break with it."""
    x, knots = problem.sample.x[0], []
    for heap in np.intersect1d(heaps(x)[0], x[[0, -1]]) if not problem.options.period else ():
        nearest = x[np.searchsorted(x, heap, "right") if heap == x[0] else np.searchsorted(x, heap) - 1]
        if np.ptp(problem.domain.frame.locate(np.array([[heap, nearest]]))) == 0:
            knots.append(float(nearest if heap == x[0] else (nearest + heap) / 2))
    return knots


def _count(rule: Count, problem: Problem, side: int) -> int:
    """No knots where the rows are too few to be a sample. Controls are taken out first, on all the rows.

    Heaps are left out: knots that chase one would widen the interval at the break, and it has a note of its own.
    """
    if not (placement := problem.placement.sides[side]):
        return 0
    options = replace(problem.options, order=problem.order, placement=placement.method)
    x = problem.sample.x
    wanted = (problem.domain.frame.locate(x) == side) & ~np.isin(x[0], heaps(placement.sample.x[0])[0])
    try:
        rows = without_controls(problem.sample).subset(wanted)
        own = Problem(rows, replace(options, jumps=None, kinks=None, period=None, support=None))
        return fitting(own, rule(own))
    except InputError:
        return 0
