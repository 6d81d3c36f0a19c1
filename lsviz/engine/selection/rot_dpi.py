"""The two IMSE-optimal knot rules of the authors' R package: the rule of thumb and the direct plug-in.

Both round up the best number of cells and use it as the number of knots, as R does, so published counts replicate.
"""

from bisect import bisect_right
from dataclasses import replace
from math import ceil, prod
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases import Basis, Piecewise, Spline, Stack
from lsviz.engine.bases.leading_error import error_terms
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.pilot import control_inflation, spare_rows, without_controls
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.regression import Regression, regress, without_adjustment
from lsviz.engine.estimation.variance import variances, whitening_of
from lsviz.engine.sums.cross import gram
from lsviz.engine.sums.tiles import Batch, Tiles

_MOST_FUNCTIONS = {1: 500, 2: 1600, 3: 2200}  # that a rule may ask for; only nearly noiseless data gets there


class Constants(NamedTuple):
    """On a partition with ``cells`` cells along each axis: the mean variance and the mean squared leading bias."""

    cells: int
    variance: float
    bias2: float


def most_knots(problem: Problem) -> int:
    """The most that a rule may choose: the basis stays quick to fit and has two rows for each function."""
    sample = problem.sample
    limit = min(_MOST_FUNCTIONS[sample.d], spare_rows(sample) // 2)
    counts = range(1, min(min(problem.max_functions), limit))
    return bisect_right(counts, limit, key=lambda k: problem.functions([k] * sample.d))


def rule_of_thumb(problem: Problem) -> int:
    """Theorem 4.2 with a global polynomial of degree m + 1 for the mean and for the second moment."""
    sample, m = without_controls(problem.sample), problem.order
    polynomial = Piecewise(problem.partition(0), m + 2)
    tiles = Tiles(sample.x, [polynomial], sample.weights)
    mean = least_squares(polynomial, tiles, sample.y)
    square = np.zeros(polynomial.size)
    for batch in tiles:
        batch.add_dot(square, batch.local(polynomial), batch.take(sample.y) ** 2)
    basis, density = _smallest_basis(problem), _ReferenceDensity(problem)
    variance = residual = bias = 0.0
    for batch in tiles:
        local, f = batch.local(polynomial), density(batch)
        fitted = batch.combine(local, mean.coefficients)
        weight = batch.weight * _product(f, _variance_powers(problem, basis))
        weight = weight * batch.weight if batch.weighted else weight
        variance += np.vdot(batch.combine(local, mean.solver @ square) - fitted**2, weight)
        residual += np.vdot((batch.take(sample.y) - fitted) ** 2, weight)
        for u, r in error_terms(basis, problem.deriv):
            slope = batch.combine(batch.local(polynomial, u), mean.coefficients) * _product(
                f, _bias_powers(problem, basis, u, r)
            )
            bias += basis.error_constant(r) * np.vdot(slope**2, batch.weight)
    variance = (variance if variance > 0 else residual) * basis.variance_constant(problem.deriv)
    variance *= control_inflation(problem.sample)
    if whitening := whitening_of(problem.sample):
        variance *= whitening.inflation(polynomial)
    return _count(problem, 2 * m * bias / sample.n, sample.d * variance / sample.n)


def direct_plug_in(problem: Problem, start: int | None = None) -> int:
    """Theorem 4.2 with its constants estimated on the ``start`` partition: the rule of thumb's, by default."""
    m, q, d = problem.order, sum(problem.deriv), problem.sample.d
    cells, variance, bias2 = constants(problem, rule_of_thumb(problem) if start is None else start)
    bias = cells ** (2 * (m - q)) * bias2
    # For d > 1 Theorem 4.2 has no division by d in this exponent, but R has.
    return _count(problem, 2 * (m - q) * bias, (d + 2 * q) * problem.sample.n * variance / cells ** ((d + 2 * q) / d))


def constants(problem: Problem, n_knots: int) -> Constants:
    """The plain estimator's variance, and the square of the plug-in correction, as means over the rows."""
    sample, options = problem.sample, problem.options
    if "plug_in" not in problem.family.corrections:
        return _through_a_spline(problem, n_knots)
    n_knots = problem.allowed(n_knots)
    partition = problem.partition(n_knots)
    basis, bias_basis = problem.basis(partition), problem.family(partition, problem.bias_order, options.bias_smoothness)
    regression, tiles = regress(sample, basis, bias_basis, "plug_in", options.projection)
    plain, corrected = regression.plain, regression.corrected
    main, bias = np.split(corrected.coefficients, [plain.size])
    correction = np.append((main - plain.coefficients)[: basis.size], bias[: bias_basis.size])
    terms = Stack(*map(without_adjustment, corrected.terms))
    bias2 = sum(np.vdot(b.combine(b.local(terms, problem.deriv), correction) ** 2, b.weight) for b in tiles)
    variance = _mean_variance(problem, replace(regression, widest=plain, corrected=plain), tiles)
    return Constants(n_knots + 1, variance, float(bias2) / sample.n)


def _through_a_spline(problem: Problem, n_knots: int) -> Constants:
    """For a basis that is too rough to estimate mu's m-th derivatives, as wavelets are."""
    sample, m = problem.sample, problem.order
    basis = problem.basis(problem.partition(problem.allowed(n_knots)))
    spline = Spline(problem.partition(n_knots), m + 1)
    smooth, tiles = regress(sample, spline)
    beta = smooth.plain.coefficients
    slopes = sum(
        np.vdot(b.combine(b.local(spline, u), beta) ** 2, b.weight) for b in tiles for u in basis.error_indices()
    )
    bias2 = basis.error_constant(()) * float(slopes) / sample.n / (n_knots + 1) ** (2 * m)
    return Constants(n_knots + 1, _mean_variance(problem, *regress(sample, basis)), bias2)


def _mean_variance(problem: Problem, regression: Regression, tiles: Tiles) -> float:
    own = slice(regression.basis.size)
    covariance = variances(regression, tiles, problem.options.vce)[0].covariance[own, own]
    return float(np.vdot(gram(regression.basis, tiles, problem.deriv), covariance)) / problem.sample.n


def _count(problem: Problem, bias: float, variance: float) -> int:
    """ceil((bias n / variance)^(1 / (2m + d))), or no knots if a polynomial leaves only rounding error."""
    sample = problem.sample
    if bias <= (100 * sample.rounding) ** 2 and variance <= (100 * sample.rounding) ** 2:
        return 0
    ratio = bias * sample.n / max(variance, sample.rounding**2)
    return min(ceil(min(ratio, 1e300) ** (1 / (2 * problem.order + sample.d))), most_knots(problem))


def _smallest_basis(problem: Problem) -> Basis:
    """The problem's basis on any partition, for its constants."""
    return problem.basis(problem.partition(problem.fewest_knots))


class _ReferenceDensity:
    """For each axis, rescaled to [0, 1]: the normal density fitted to it, floored at its value 1.96 deviations out."""

    def __init__(self, problem: Problem) -> None:
        columns = zip(problem.sample.x, problem.ends, strict=True)
        self._axes = [(x, x.mean(), x.std(ddof=1), high - low) for x, (low, high) in columns]
        self._flat = not problem.options.normal_reference

    def __call__(self, batch: Batch) -> list[Floats]:
        if self._flat:
            return []
        return [
            np.exp(-0.5 * np.minimum(((batch.take(x) - mean) / sd) ** 2, 1.96**2)) * (span / sd / np.sqrt(2 * np.pi))
            for x, mean, sd, span in self._axes
        ]


def _product(densities: list[Floats], powers: list[int]) -> Floats | float:
    return prod(f**power if power >= 0 else 1 / f**-power for f, power in zip(densities, powers, strict=False) if power)


def _variance_powers(problem: Problem, basis: Basis) -> list[int]:
    powers = basis.density_powers(problem.deriv, (0,) * problem.sample.d)[1]
    return [-1 if kind == "even" else power for kind, power in zip(problem.placement.kinds, powers, strict=True)]


def _bias_powers(problem: Problem, basis: Basis, u: Deriv, r: Deriv) -> list[int]:
    powers = basis.density_powers(u, r)[0]
    return [-power if kind == "even" else 0 for kind, power in zip(problem.placement.kinds, powers, strict=True)]
