"""The least squares problem on which the knot rules work, whatever the loss."""

from dataclasses import replace

from lsviz.engine.bases import Spline
from lsviz.engine.bases.partition import Partition, quantile_knots
from lsviz.engine.estimation.losses.quantiles import quantile_fit
from lsviz.engine.estimation.problem import Problem


def for_rules(problem: Problem) -> Problem:
    """A family takes the knots of the mean itself. A quantile takes those of a coarse fit's working response, whose
    mean is that quantile, and which no wild row can dominate."""
    if problem.is_least_squares:
        return problem
    sample, tau = problem.sample, problem.options.quantile
    if tau is not None:
        n_knots = int(min(2 * (sample.n * min(tau, 1 - tau)) ** 0.2 - 2, sample.distinct[0] // 3))
        cuts = problem.domain.frame.axes[0].with_knots(quantile_knots(max(n_knots, 0), sample.x[0]))
        pilot = Spline(Partition((replace(cuts, cyclic=False),)), 2)
        rows = sample
        sample = rows.cached(
            ("stand-in", tau, cuts.jumps, cuts.kinks),
            lambda: rows.with_response(quantile_fit(rows, pilot, tau).sample.response),
        )
    return Problem(sample, replace(problem.options, order=problem.order, family="gaussian", quantile=None))
