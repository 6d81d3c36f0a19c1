"""The IMSE-optimal number of knots when the truth is known: the paper's infeasible kappa_IMSE."""

from functools import partial
from math import ceil

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Ints
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.selection.imse import Scorer, true_scorer, usual_counts
from lsviz.narrative.results import Fit
from lsviz.study.bias_terms import leading_error

_TRUSTED = 1.5  # Theorem 4.2's count stands if its exact IMSE is within this factor of the least
_REFERENCE = {1: 7, 2: 4, 3: 2}  # the least knots on which to measure its constants
_ROWS = 20_000


def exact_scorer(simulation: Simulation, problem: Problem, positions: Ints | None = None) -> Scorer:
    """Scores against the true mean and noise. If only some drawn rows were given, ``positions`` says which."""
    sample = problem.sample
    rows = sample.rows if positions is None else positions[sample.rows]
    related = partial(simulation.covariance, x=sample.x, rows=rows) if simulation.dependence_column else None
    return true_scorer(problem, simulation.mean, simulation.sd, related)


def optimal_count(simulation: Simulation, fit: Fit, around: int = 0) -> int:
    """Theorem 4.2's count with the true constants, looking well past ``around``.

    Where its expansion fails, as it does at a jump, the count with the least exact IMSE.
    """
    problem = fit.problem
    scorer = exact_scorer(simulation, problem)
    curve = scorer.curve(usual_counts(problem, around)).dropna().set_index("n_knots").imse
    if curve.empty:
        return problem.fewest_knots
    least = int(curve.idxmin())
    reference = min(problem.allowed(max(least, _REFERENCE[simulation.d])), int(curve.index.max()))
    theory = _by_theory(simulation, scorer, reference)
    return theory if curve.get(theory, np.inf) <= _TRUSTED * curve[least] else least


def _by_theory(simulation: Simulation, scorer: Scorer, reference: int) -> int:
    """Round up the cells that balance V kappa^(d + 2q) / n against B kappa^-2(m - q)."""
    problem, partition = scorer.problem, scorer.problem.partition(reference)
    m, q, d = problem.order, sum(problem.deriv), simulation.d
    rows = problem.sample.x[:, :: 1 + problem.sample.n // _ROWS]
    bias2 = np.mean(leading_error(simulation, problem.basis(partition), rows, problem.deriv) ** 2)
    ratio = 2 * (m - q) * bias2 / ((d + 2 * q) * max(scorer.score(partition).variance, 1e-100))
    return problem.allowed(max(ceil((reference + 1) * ratio ** (1 / (2 * m + d))) - 1, 0))
