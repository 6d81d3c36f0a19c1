"""Theorem 4.1's finite-sample IMSE of any partition, weighted by the sample's x."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases import Basis, Functions, Local, Spline, Stack
from lsviz.engine.bases.base import joined
from lsviz.engine.bases.partition import Partition, within
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.losses.irls import Likelihood
from lsviz.engine.estimation.losses.quantiles import quantile_fit
from lsviz.engine.estimation.losses.stand_ins import for_rules
from lsviz.engine.estimation.model import shortfall
from lsviz.engine.estimation.penalty import smooth
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.regression import Regression, regress
from lsviz.engine.estimation.variance import variances
from lsviz.engine.inputs.far_rows import bulk
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import invert
from lsviz.engine.progress import listening, tracked
from lsviz.engine.selection.automatic import grown, lowered, pilot_count
from lsviz.engine.selection.rot_dpi import constants, most_knots, rule_of_thumb
from lsviz.engine.selection.sides import partition_by
from lsviz.engine.sums.binning import Rows, binned, binned_noise
from lsviz.engine.sums.cross import design_matrix, gram, sandwich
from lsviz.engine.sums.tiles import Tiles

Sigma = Callable[[Functions, Tiles], Floats]  # the covariance of the functions' weighted sum with the noise
Mean = Callable[[Floats, Deriv], Floats]  # a derivative of the true mean at points of shape (d, ...)
Covariance = Callable[[sparse.csr_array], Floats]
_MOST_LEVERAGE = 0.999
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
    the covariance of beta, which removes the pilot's own noise. ``loss`` names what the scores measure, and ``factor``
    turns the mean squared error into that.

    A fit can be close at every row and wild between them, where few rows hold up a function. With ``new_rows`` the
    variance counts that too: the mean of (e h / (1 - h))^2 for residuals e and leverages h, which is what leaving a row
    out costs beyond Mallows' Cp.
    """

    problem: Problem
    rows: Rows
    sigma: Sigma
    target: Functions
    moment: Floats
    loss: str = "IMSE"
    factor: float = 1.0
    new_rows: bool = False

    def partition(self, n_knots: int | Sequence[int]) -> Partition:
        """So many knots on each axis, placed as the options say."""
        return self.problem.partition(n_knots)

    def against(self, target: Functions) -> "Scorer":
        """The same measure, with the regression on other functions as the target."""
        found = scorer_against(self.problem, target)
        return replace(self, rows=found.rows, sigma=found.sigma, target=target, moment=found.moment)

    def score(self, partition: Partition, smoothed: bool = False) -> Score:
        """The mean variance and squared bias in the data's units: of the plain fit, or under the options' penalty."""
        basis = self.problem.basis(partition)
        tiles = Tiles(self.rows.x, [basis, self.target], self.rows.weights)
        both, solver, covariance, error = self._matrices(basis, tiles, smoothed)
        if any(self.problem.deriv):
            both = gram(Stack(basis, self.target), tiles, self.problem.deriv)
        variance = np.vdot(both[: basis.size, : basis.size], covariance)
        variance += sum(part.sum() for part in self._between_rows(basis, tiles, solver))
        return Score(max(0.0, float(variance)) * self._unit, max(0.0, float(np.vdot(both, error))) * self._unit)

    def by_cell(self, partition: Partition) -> pd.DataFrame:
        """Each cell's rows, and its part of the variance and of the squared bias. The parts add up to the score."""
        basis, deriv = self.problem.basis(partition), self.problem.deriv
        tiles = Tiles(self.rows.x, [basis, self.target], self.rows.weights)
        _, solver, covariance, error = self._matrices(basis, tiles)
        rows = partition.rows_per_cell(self.problem.sample.x)
        variance, bias2 = np.zeros((2, len(rows)))
        for batch, between in zip_longest(tiles, self._between_rows(basis, tiles, solver)):
            cells = partition.locate(self.rows.x[:, batch.row_numbers().ravel()])
            own = batch.local(basis, deriv)
            both = joined([own, batch.local(self.target, deriv)], [basis.size, self.target.size])
            for total, local, matrix in ((variance, own, covariance), (bias2, both, error)):
                total += np.bincount(cells, (batch.quadratic(local, matrix, local) * batch.weight).ravel(), len(rows))
            variance += 0 if between is None else np.bincount(cells, between.ravel(), len(rows))
        positive = np.maximum(bias2, 0)  # a cell's estimate can be negative: the others give up that much
        bias2 = positive * (bias2.sum() / positive.sum()) if bias2.sum() > 0 else np.zeros_like(bias2)
        return pd.DataFrame({"rows": rows, "variance": variance * self._unit, "bias2": bias2 * self._unit})

    def curve(self, counts: Sequence[int]) -> pd.DataFrame:
        """The score at each knot count, and under a penalty the ``smoothed`` fit's too. NaN where rows are too few."""
        counts, penalised = [self.problem.allowed(n_knots) for n_knots in counts], bool(self.problem.options.penalty)
        scores = np.full((len(counts), 3), np.nan)
        for row, n_knots in enumerate(tracked("Working out the IMSE curve", counts)):
            partition = self.problem.partition(n_knots)
            with listening(None):
                if not shortfall(self.problem, self.problem.basis(partition)):
                    scores[row] = *self.score(partition), self.score(partition, True).imse if penalised else np.nan
        variance, bias2, smoothed = scores.T
        table = pd.DataFrame({"n_knots": counts, "variance": variance, "bias2": bias2, "imse": variance + bias2})
        return table.assign(smoothed=smoothed) if penalised else table

    @property
    def _unit(self) -> float:
        return self.factor * self.problem.unit**2 / self.problem.sample.n

    def _matrices(self, basis: Basis, tiles: Tiles, smoothed: bool = False) -> tuple[Floats, Floats, Floats, Floats]:
        """The Gram matrix of [basis, target], the fit's solver and covariance, and the error's second moment."""
        problem, both, sigma = self.problem, gram(Stack(basis, self.target), tiles), self.sigma(basis, tiles)
        own = both[: basis.size, : basis.size]
        if smoothed and (penalty := problem.options.penalty):
            form, degrees = least_squares(basis, tiles, self.rows.y), [min(q + 2, problem.order) for q in problem.deriv]
            solver = smooth(Regression(problem.sample, form, form, form), sigma, degrees, penalty).solver_for(own)
        else:
            solver = invert(own).matrix
        error = np.vstack([solver @ both[: basis.size, basis.size :], -np.eye(self.target.size)])
        return both, solver, solver @ sigma @ solver, error @ self.moment @ error.T

    def _between_rows(self, basis: Basis, tiles: Tiles, solver: Floats) -> Iterator[Floats]:
        """For each batch, its rows' part in what ``new_rows`` adds. Rows that were binned are too many to need it."""
        if not self.new_rows or any(self.problem.deriv) or len(self.rows.y) < self.problem.sample.n:
            return
        moments = np.zeros(basis.size)
        for batch in tiles:
            batch.add_dot(moments, batch.local(basis), batch.take(self.rows.y))
        for batch in tiles:
            local = batch.local(basis)
            leverage = np.minimum(batch.quadratic(local, solver, local) * batch.weight, _MOST_LEVERAGE)
            residuals = batch.take(self.rows.y) - batch.combine(local, solver @ moments)
            yield batch.weight * batch.take(self._usual_rows) * (residuals * leverage / (1 - leverage)) ** 2

    @cached_property
    def _usual_rows(self) -> Floats:
        """0 for a far row, which no partition could predict, and 1 for the others."""
        ends = np.array([bulk(values)[[0, -1]] for values in self.problem.sample.sorted_x])
        return within(self.rows.x, ends).astype(float)


def pilot_scorer(problem: Problem) -> Scorer:
    """Against the regression on the ``pilot_target``, with its hc2 residuals for the noise."""
    target = pilot_target(problem)
    return scorer_against(problem, target) if problem.is_least_squares else _linearised(problem, target)


def pilot_target(problem: Problem, refinement: float = 1) -> Spline:
    """The order m + 1 spline on nearly the automatic partition. ``refinement`` multiplies its cells, if rows allow."""
    options = problem.options
    plain = for_rules(problem).with_options(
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

    def count(part: Problem) -> int:
        n_knots = pilot_count(part)
        finer = lowered(part, min(grown(part, n_knots, refinement), most_knots(part))) if refinement > 1 else 0
        return max(n_knots, finer)

    return Spline(partition_by(count, plain), problem.order + 1)


def _linearised(problem: Problem, target: Basis) -> Scorer:
    """Near the pilot, another loss is the weighted sum of squares of its working response, up to a constant.

    The excess deviance is the mean of w (error in eta)^2, with w the information. The excess check loss is the mean
    of f (error in the quantile)^2 / 2, with f the density there.
    """
    sample, options = problem.sample, replace(problem.options, order=problem.order, family="gaussian", quantile=None)
    if problem.link:
        rows, loss = Likelihood(sample, problem.link, safeguard=True).fit(target).sample, "excess deviance"
    else:
        rows, loss = quantile_fit(sample, target, problem.options.quantile or 0.5).sample, "excess check loss"
    scorer = scorer_against(Problem(rows, options), target)
    if any(problem.deriv):
        return scorer
    assert rows.design.weights
    weight = float(rows.design.weights.values.mean())
    return replace(scorer, loss=loss, factor=weight if problem.link else weight / sample.scale / 2)


def scorer_against(problem: Problem, target: Functions) -> Scorer:
    """Against the regression on these functions, whose hc2 residuals give the noise under the sample's design.

    Controls are in that regression alone. They raise each candidate's variance by the factor that they raise its own.
    """
    sample, own = problem.sample, slice(target.size)
    regression, tiles = regress(sample, target)
    variance = variances(regression, tiles, "hc2")[0]
    beta, covariance = regression.plain.coefficients[own], variance.covariance[own, own]
    rows, factor = binned(sample.x, regression.adjusted().y, sample.weights), 1.0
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
    counts = [*np.linspace(0, top, min(top, 40) + 1).round().astype(int).tolist(), min(around, top)]
    return sorted(set(map(problem.allowed, counts)))


def asymptotic_curve(problem: Problem, counts: Sequence[int]) -> Floats:
    """Theorem 4.2's V kappa^(d + 2q) / n + B kappa^-2(m - q), with V and B from the rule of thumb's partition."""
    cells, variance, bias2 = constants(problem, problem.allowed(rule_of_thumb(problem)))
    ratio, q = (np.asarray(counts) + 1) / cells, sum(problem.deriv)
    return problem.unit**2 * (
        variance * ratio ** (problem.sample.d + 2 * q) + bias2 / ratio ** (2 * (problem.order - q))
    )
