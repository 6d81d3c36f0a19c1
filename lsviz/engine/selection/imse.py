"""Theorem 4.1's finite-sample IMSE of any partition, weighted by the sample's x."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases import Basis, Functions, Local, Spline, Stack
from lsviz.engine.bases.base import joined
from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.model import shortfall
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.regression import regress
from lsviz.engine.estimation.variance import variances
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.linalg import invert
from lsviz.engine.progress import listening, tracked
from lsviz.engine.selection.automatic import grown, lowered, pilot_count
from lsviz.engine.selection.rot_dpi import constants, most_knots, rule_of_thumb
from lsviz.engine.sums.binning import Rows, binned, binned_noise
from lsviz.engine.sums.cross import design_matrix, gram, sandwich
from lsviz.engine.sums.tiles import Tiles

Sigma = Callable[[Functions, Tiles], Floats]  # the covariance of the functions' weighted sum with the noise
Mean = Callable[[Floats, Deriv], Floats]  # a derivative of the true mean at points of shape (d, ...)
Covariance = Callable[[sparse.csr_array], Floats]
_USUAL_COUNTS = {1: 25, 2: 12, 3: 6}


class Score(NamedTuple):
    variance: float
    bias2: float

    @property
    def imse(self) -> float:
        return self.variance + self.bias2


class KnownMean(Functions):
    """The true mean as a list of one function, in standardised y and rescaled x."""

    size = active = 1
    degree = None

    def __init__(self, problem: Problem, mean: Mean) -> None:
        self._problem, self._mean = problem, mean
        self.blocks = problem.partition(0)

    def local(self, x: Floats, deriv: Deriv) -> Local:
        sample, spans = self._problem.sample, np.diff(self._problem.ends)[:, 0]
        values = self._mean(x, deriv) * np.prod(spans ** np.array(deriv)) - (0 if any(deriv) else sample.centre)
        return Local(np.zeros((x.shape[1], 1), dtype=np.intp), values[:, None] / sample.scale)


@dataclass(frozen=True, eq=False)
class Scorer:
    """Scores partitions against one fixed target: a pilot fit, or the truth.

    ``rows`` are the sample's, binned if it is long. The target is ``target``' beta, and ``moment`` is beta beta' less
    the covariance of beta, which removes the pilot's own noise.
    """

    problem: Problem
    rows: Rows
    sigma: Sigma
    target: Functions
    moment: Floats
    loss: str = "IMSE"  # what the scores measure, for a label

    def partition(self, n_knots: int | Sequence[int]) -> Partition:
        """So many knots on each axis, placed as the options say."""
        return self.problem.partition(n_knots)

    def score(self, partition: Partition) -> Score:
        """The mean variance and squared bias of the plain estimator, in the data's units."""
        basis = self.problem.basis(partition)
        tiles = Tiles(self.rows.x, [basis, self.target], self.rows.weights)
        both, covariance, error = self._matrices(basis, tiles)
        if any(self.problem.deriv):
            both = gram(Stack(basis, self.target), tiles, self.problem.deriv)
        unit = self.problem.unit**2 / self.problem.sample.n
        variance = np.vdot(both[: basis.size, : basis.size], covariance)
        return Score(max(0.0, float(variance)) * unit, max(0.0, float(np.vdot(both, error))) * unit)

    def by_cell(self, partition: Partition) -> pd.DataFrame:
        """Each cell's rows, and its part of the variance and of the squared bias. The parts add up to the score."""
        basis, deriv = self.problem.basis(partition), self.problem.deriv
        tiles = Tiles(self.rows.x, [basis, self.target], self.rows.weights)
        _, covariance, error = self._matrices(basis, tiles)
        rows = partition.rows_per_cell(self.problem.sample.x)
        variance, bias2 = np.zeros((2, len(rows)))
        for batch in tiles:
            cells = partition.locate(self.rows.x[:, batch.row_numbers().ravel()])
            own = batch.local(basis, deriv)
            both = joined([own, batch.local(self.target, deriv)], [basis.size, self.target.size])
            for total, local, matrix in ((variance, own, covariance), (bias2, both, error)):
                total += np.bincount(cells, (batch.quadratic(local, matrix, local) * batch.weight).ravel(), len(rows))
        positive = np.maximum(bias2, 0)  # a cell's estimate can be negative: the others give up that much
        bias2 = positive * (bias2.sum() / positive.sum()) if bias2.sum() > 0 else np.zeros_like(bias2)
        unit = self.problem.unit**2 / self.problem.sample.n
        return pd.DataFrame({"rows": rows, "variance": variance * unit, "bias2": bias2 * unit})

    def curve(self, counts: Sequence[int]) -> pd.DataFrame:
        """The score at each knot count; NaN where the sample is too small for it."""
        scores = []
        for n_knots in tracked("Working out the IMSE curve", counts):
            partition = self.problem.partition(self.problem.allowed(n_knots))
            with listening(None):
                fits = not shortfall(self.problem, self.problem.basis(partition))
                scores.append(self.score(partition) if fits else (np.nan, np.nan))
        table = pd.DataFrame(np.array(scores, dtype=float).reshape(-1, 2), columns=["variance", "bias2"])
        table.insert(0, "n_knots", [self.problem.allowed(n_knots) for n_knots in counts])
        return table.assign(imse=table.variance + table.bias2)

    def _matrices(self, basis: Basis, tiles: Tiles) -> tuple[Floats, Floats, Floats]:
        """The Gram matrix of [basis, target], the fit's covariance, and the error's second moment on that list."""
        both = gram(Stack(basis, self.target), tiles)
        inverse = invert(both[: basis.size, : basis.size]).matrix
        error = np.vstack([inverse @ both[: basis.size, basis.size :], -np.eye(self.target.size)])
        return both, inverse @ self.sigma(basis, tiles) @ inverse, error @ self.moment @ error.T


def pilot_scorer(problem: Problem, refinement: float = 1) -> Scorer:
    """Against the order m + 1 spline on nearly the automatic partition, with its hc2 residuals for the noise.

    ``refinement`` multiplies the pilot's cells, as far as the rows allow.
    """
    options = problem.options
    smooth = problem.with_options(
        **dict.fromkeys(
            ("n_knots", "resolution", "knots", "bias_n_knots", "bias_order", "smoothness", "bias_smoothness")
        ),
        **{
            "basis": "spline",
            "correction": "least_squares",
            "vce": "hc2",
            "projection": True,
            "normal_reference": True,
        },
        placement="auto" if problem.dyadic else options.placement,
    )
    n_knots = pilot_count(smooth)
    if refinement > 1:
        n_knots = max(n_knots, lowered(smooth, min(grown(smooth, n_knots, refinement), most_knots(smooth))))
    return scorer_against(problem, Spline(smooth.partition(n_knots), problem.order + 1))


def scorer_against(problem: Problem, target: Functions) -> Scorer:
    """Against the regression on these functions, whose hc2 residuals give the noise under the sample's design.

    Controls are in that regression alone. They raise each candidate's variance by the factor that they raise its own.
    """
    sample, own = problem.sample, slice(target.size)
    regression, tiles = regress(sample, target)
    variance = variances(regression, tiles, "hc2")[0]
    beta, covariance = regression.plain.coefficients[own], variance.covariance[own, own]
    rows, factor = binned(sample.x, sample.y, sample.weights), 1.0
    if sample.controls:
        tiles = Tiles(rows.x, [target], rows.weights)
        cross = gram(target, tiles)
        alone = np.vdot(invert(cross).matrix, variance.sigma_for(target, tiles))
        factor = float(np.vdot(cross, covariance) / alone) if alone > 0 else 1.0
    return Scorer(
        problem,
        rows,
        lambda *laid_out: factor * variance.sigma_for(*laid_out),
        target,
        np.outer(beta, beta) - covariance,
    )


def true_scorer(
    problem: Problem, mean: Mean, sd: Callable[[Floats], Floats], covariance: Covariance | None = None
) -> Scorer:
    """The exact IMSE given the sample's x, for a known mean and noise.

    For dependent noise e, ``covariance`` takes a matrix P with the sample's rows, in its order, and gives that of P'e.
    """
    sample = problem.sample
    noise = binned_noise(sample.x, (sd(sample.x) / sample.scale) ** 2, sample.weights)

    def sigma(functions: Functions, tiles: Tiles) -> Floats:
        if covariance is None:
            return sandwich(functions, tiles, noise)
        return covariance(design_matrix(functions, sample.x, weights=sample.weights)) / sample.scale**2

    return Scorer(problem, binned(sample.x, sample.y, sample.weights), sigma, KnownMean(problem, mean), np.ones((1, 1)))


def true_scorer_for(
    sample: Sample, options: Options, mean: Mean, sd: Callable[[Floats], Floats], covariance: Covariance | None = None
) -> Scorer:
    """``true_scorer`` for a fit's ``sample`` and ``options``."""
    return true_scorer(Problem(sample, options), mean, sd, covariance)


def usual_counts(problem: Problem, around: int = 0) -> list[int]:
    """The counts worth showing: from none to well past ``around``, and at most about 40 of them."""
    d = problem.sample.d
    top = min(max(_USUAL_COUNTS[d], int(1.5 * around) if d == 1 else around + 1), most_knots(problem))
    if problem.dyadic:
        top = min(max(top, 63 if d == 1 else 15), most_knots(problem))
        return [k for k in (2**s - 1 for s in range(13)) if problem.fewest_knots <= k <= max(top, problem.fewest_knots)]
    return sorted({*np.linspace(0, top, min(top, 40) + 1).round().astype(int).tolist(), min(around, top)})


def asymptotic_curve(problem: Problem, counts: Sequence[int]) -> Floats:
    """Theorem 4.2's V kappa^(d + 2q) / n + B kappa^-2(m - q), with V and B from the rule of thumb's partition."""
    cells, variance, bias2 = constants(problem, problem.allowed(rule_of_thumb(problem)))
    ratio, q = (np.asarray(counts) + 1) / cells, sum(problem.deriv)
    return problem.unit**2 * (
        variance * ratio ** (problem.sample.d + 2 * q) + bias2 / ratio ** (2 * (problem.order - q))
    )
