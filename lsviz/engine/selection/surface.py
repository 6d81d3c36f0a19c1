"""The number of knots for a smooth surface, which is what ``rule="surface"`` chooses.

Functions multiply across the axes, so on real data the band's usual count soon leaves a row or two for each, and the
band then shows nothing. A penalised estimate, for its part, needs a few knots whatever the band asks for.
"""

from math import prod

from lsviz.engine.estimation.held_out import held_out
from lsviz.engine.estimation.model import fit_model, shortfall
from lsviz.engine.estimation.pilot import spare_rows
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.selection.automatic import automatic_count
from lsviz.engine.selection.rot_dpi import rule_of_thumb

_LEAST_FUNCTIONS, _MOST_FUNCTIONS = 36, 256  # of the bias basis: enough to bend both ways, and quick enough to drag
_THIN, _AMPLE = 4, 10  # rows for each function: below the first even those are too many, and more need the second
_CLEARLY_BETTER = 0.95  # the held-out error, as a share of the count's before it, for which thin rows take more knots
_FEWEST_ROWS_EACH = 1.3


def surface_count(problem: Problem) -> int:
    """The automatic count within those limits. With one covariate it is the automatic count itself."""
    if problem.sample.d == 1 or problem.dyadic:
        return automatic_count(problem)
    rows = spare_rows(problem.sample)
    least = min(max(_within(problem, _LEAST_FUNCTIONS), 1), _within(problem, rows / _THIN))
    roomy = _within(problem, rows / _AMPLE)
    if roomy <= least or rule_of_thumb(problem) >= roomy:
        n_knots = max(least, roomy)
    else:
        n_knots = min(max(automatic_count(problem), least), roomy)
    if n_knots < roomy or rows > _AMPLE * _MOST_FUNCTIONS:
        return n_knots
    more = range(n_knots + 1, min(n_knots + 2, _within(problem, rows / _FEWEST_ROWS_EACH)) + 1)
    error = _held_out_error(problem, n_knots) if more else 0.0
    for candidate in more:
        if (own := _held_out_error(problem, candidate)) < _CLEARLY_BETTER * error:
            n_knots, error = candidate, own
    return n_knots


def _within(problem: Problem, functions: float) -> int:
    """The most knots for which the rows can tell no more than so many functions apart."""
    sample, n_knots = problem.sample, problem.fewest_knots
    while problem.functions([n_knots + 1] * sample.d) <= _MOST_FUNCTIONS:
        along = round(problem.functions([n_knots + 1] * sample.d) ** (1 / sample.d))
        if prod(min(along, distinct) for distinct in sample.distinct) > functions:
            break
        n_knots += 1
    return n_knots


def _held_out_error(problem: Problem, n_knots: int) -> float:
    partition = problem.partition(n_knots)
    if shortfall(problem, problem.widest_basis(partition)):
        return float("inf")
    penalty = "auto" if problem.kind.has_smoothness else None
    plain = problem.with_options(correction="none", bias_n_knots=None, penalty=penalty)
    return held_out(fit_model(plain, partition)).rmse
