"""The error against the number of knots, for one sample and order: all that a chart of it needs."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases import Basis
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.selection.imse import Scorer, asymptotic_curve, pilot_scorer, usual_counts
from lsviz.engine.selection.select import select
from lsviz.engine.selection.sides import fitting

_GROWTH = 1.2  # from one count to the next, past the usual ones
_TRUSTED = 1.5  # Theorem 4.2's count stands if its exact IMSE is within this factor of the least
_REFERENCE = {1: 7, 2: 4, 3: 2}  # the least knots on which to measure its constants
_ROWS = 20_000  # over which the leading error is averaged

LeadingError = Callable[[Basis, Floats, Deriv], Floats]  # the true one of a basis, at points of shape (d, n)


class ImseProfile:
    """The estimated ``curve`` over the usual counts, and each of the ``rules``' counts. The knots in use play no part.

    For simulated data, ``exact`` makes a scorer against the truth, from the rows within the support. Real data
    is scored at ``new_rows``, so that the lowest point is a count that predicts well.
    """

    def __init__(
        self, sample: Sample, options: Options, exact: Callable[[Sample, Options], Scorer] | None = None
    ) -> None:
        problem = Problem(sample, replace(options, n_knots=None, resolution=None, knots=None, tree=None))
        self.rules = {rule: fitting(problem, select(problem, rule).n_knots) for rule in ("auto", "dpi", "rot")}
        squared = options.quantile is None  # the check loss of a large error isn't its square
        self.scorer = replace(pilot_scorer(problem), new_rows=exact is None and squared)
        self.curve = self.scorer.curve(usual_counts(problem, self.rules["auto"]))
        if self.curve.imse.notna().any():
            self.rules["imse"] = int(self.curve.n_knots[np.nanargmin(self.curve.imse)])
        self.true_scorer = exact(problem.sample, problem.options) if exact and problem.is_least_squares else None
        self._further: dict[tuple[object, ...], pd.DataFrame] = {}

    @cached_property
    def truth(self) -> pd.DataFrame | None:
        return self.true_scorer.curve(self.curve.n_knots.tolist()) if self.true_scorer else None

    def further_counts(self, count: int, most: int, allowed: Callable[[int], int]) -> list[int]:
        """Ever sparser counts after the usual ones, until one reaches ``count``. None overshoots it past ``most``."""
        counts, last = [], int(self.curve.n_knots.max())
        while last < count:
            last = allowed(min(max(last + 1, int(last * _GROWTH)), max(count, most)))
            counts.append(last)
        return counts

    def curve_with(self, further: list[int]) -> pd.DataFrame:
        return self._extended(self.curve, self.scorer, further)

    def truth_with(self, further: list[int]) -> pd.DataFrame | None:
        if self.truth is None or self.true_scorer is None:
            return None
        return self._extended(self.truth, self.true_scorer, further)

    def asymptotic_with(self, further: list[int]) -> Floats:
        return self.scorer.factor * asymptotic_curve(self.scorer.problem, [*self.curve.n_knots.tolist(), *further])

    def _extended(self, curve: pd.DataFrame, scorer: Scorer, counts: list[int]) -> pd.DataFrame:
        """Each count is scored once, for all the frames of a slider that reach it."""
        if not counts:
            return curve
        key = (scorer, *counts)
        if key not in self._further:
            shorter = self._extended(curve, scorer, counts[:-1])
            self._further[key] = pd.concat([shorter, scorer.curve(counts[-1:])], ignore_index=True)
        return self._further[key]


def oracle_count(exact: Scorer, leading_error: LeadingError, around: int = 0) -> int:
    """Theorem 4.2's count with the true constants, the paper's infeasible kappa_IMSE, looking well past ``around``.

    Where its expansion fails, as it does at a jump, the count with the least exact IMSE.
    """
    problem = exact.problem
    curve = exact.curve(usual_counts(problem, around)).dropna().set_index("n_knots").imse
    if curve.empty:
        return problem.fewest_knots
    least = int(curve.idxmin())
    reference = min(problem.allowed(max(least, _REFERENCE[problem.sample.d])), int(curve.index.max()))
    theory = _by_theory(exact, leading_error, reference)
    return theory if curve.get(theory, np.inf) <= _TRUSTED * curve[least] else least


def _by_theory(exact: Scorer, leading_error: LeadingError, reference: int) -> int:
    """Round up the cells that balance V kappa^(d + 2q) / n against B kappa^-2(m - q)."""
    problem, partition = exact.problem, exact.problem.partition(reference)
    m, q, d = problem.order, sum(problem.deriv), problem.sample.d
    rows = problem.sample.x[:, :: 1 + problem.sample.n // _ROWS]
    bias2 = np.mean(leading_error(problem.basis(partition), rows, problem.deriv) ** 2)
    ratio = 2 * (m - q) * bias2 / ((d + 2 * q) * max(exact.score(partition).variance, 1e-100))
    return problem.allowed(max(ceil((reference + 1) * ratio ** (1 / (2 * m + d))) - 1, 0))
