"""Covariates with so few values that a fit can pass through the mean at each of them.

Such a fit has no bias at those values. It needs no correction, and leaves no room for one.
"""

import numpy as np
from scipy import special

from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.regression import control_columns, regress
from lsviz.engine.inputs.options import per_axis
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.errors import InputError

_LEVEL = 0.05  # of the F test at which a rule's fit gives way to the means


def through_the_means(problem: Problem) -> tuple[Problem, Partition] | None:
    """The linear spline with a knot at each value, if the rows can carry it and the options leave it open."""
    options, sample = problem.options, problem.sample
    plain = not (any(problem.deriv) or options.jumps or options.kinks or problem.dyadic) and options.order in (None, 2)
    if max(sample.distinct) > FEW_VALUES or not plain:
        return None
    knots = []
    for x, period, (low, high) in zip(sample.sorted_x, problem.domain.periods, problem.ends, strict=True):
        if period and x[0] != low:  # the seam would be one knot more than there are values
            return None
        knots.append(np.unique(x[x < high] if period else x[x < x[-1]])[1:].tolist())
    if not _left_open(problem, knots):
        return None
    if np.prod(sample.distinct) + control_columns(sample) >= sample.n - 1:
        return None
    exact = problem.with_options(basis="spline", order=2, smoothness=None, correction="none", bias_n_knots=None)
    return exact, exact.partition_at(knots)


def _left_open(problem: Problem, knots: list[list[float]]) -> bool:
    """A named rule keeps its own count unless that could only be flat. Knots by hand must be these very ones."""
    options = problem.options
    if options.automatic:
        return options.rule in ("auto", "surface") or problem.order < 2
    if options.basis != "spline" or not problem.corrects:
        return False
    if options.n_knots is not None:
        return per_axis("n_knots", options.n_knots, len(knots)) == tuple(map(len, knots))
    return list(map(sorted, options.knots or ())) == knots


def misses_means(problem: Problem, partition: Partition, exact: Problem, at_values: Partition) -> bool:
    """Whether a fit is flat only for want of room for its correction, or fails the F test against the means.

    Round a cycle the correction has no more functions than the fit, so it can't make up for a near miss.
    """
    if problem.order < exact.order or problem.options.period:
        return True
    try:
        (squares, rank), (least, most) = _misfit(problem, partition), _misfit(exact, at_values)
    except InputError:  # fixed effects leave some of the means undetermined
        return False
    left = problem.sample.n - most
    if most <= rank or left < 1 or squares <= least + problem.sample.n * problem.sample.rounding**2:
        return False
    return bool(special.betainc(left / 2, (most - rank) / 2, least / squares) < _LEVEL)


def _misfit(problem: Problem, partition: Partition) -> tuple[float, int]:
    """The residual sum of squares and the rank."""
    regression, tiles = regress(problem.sample, problem.basis(partition))
    squares = np.average(regression.residuals(regression.plain, tiles) ** 2, weights=problem.sample.weights)
    return problem.sample.n * float(squares), regression.rank(regression.plain)
