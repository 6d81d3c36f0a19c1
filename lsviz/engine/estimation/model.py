"""One sample fitted on one partition: the plain and the bias-corrected estimator."""

from dataclasses import dataclass
from math import gamma, pi
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.bases import Basis
from lsviz.engine.bases.partition import Partition, within
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.regression import Regression, control_columns, regress
from lsviz.engine.estimation.variance import Variance, variances
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.sums.cross import design_matrix
from lsviz.errors import InputError


class Values(NamedTuple):
    """An estimator at some points, in the data's units. NaN where it says nothing; ``terms`` has a row for each."""

    value: Floats
    se: Floats
    terms: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Model:
    """``plain`` and ``corrected`` each hold an estimator's linear form with its variance."""

    problem: Problem
    basis: Basis
    plain: Variance  # j = 0
    corrected: Variance  # the chosen j

    @property
    def partition(self) -> Partition:
        return self.basis.partition

    @property
    def regression(self) -> Regression:
        return self.plain.regression

    @cached_property
    def adjusted_sample(self) -> Sample:
        return self.regression.adjusted()

    @cached_property
    def rows_per_cell(self) -> Ints:
        return self.partition.rows_per_cell(self.problem.sample.x)

    def evaluate(self, estimator: Variance, points: Floats, combine: sparse.csr_array | None = None) -> Values:
        """``plain`` or ``corrected`` at points of shape (d, n), or the combinations ``combine`` @ those values."""
        problem = self.problem
        inside = within(points, problem.ends)
        points = np.clip(np.where(inside, points, problem.ends[:, :1]), problem.ends[:, :1], problem.ends[:, 1:])
        terms = estimator.form.terms_at(points, problem.deriv)
        unit = np.where(inside & estimator.form.identified(terms) & self._near_data(points), problem.unit, np.nan)
        origin = 0.0 if any(problem.deriv) else problem.sample.centre
        value = origin + unit * (terms @ estimator.form.coefficients)
        if combine is not None:
            value, terms = combine @ value, combine @ terms
            unit = np.where(np.isfinite(value), problem.unit, np.nan)
        return Values(value, unit * np.sqrt(estimator.at(terms)), terms)

    def unsmoothed(self, points: Floats) -> Floats:
        """The plain fit without any penalty, which is the one that the correction corrects."""
        return self.evaluate(self.plain, points).value

    def linear_map(self, estimator: Variance, points: Floats) -> tuple[Floats, sparse.csr_array]:
        """gamma, shape (points, K), and Pi, shape (n, K), such that the estimate is gamma Pi' y in the data's units.

        The rows of Pi are in the sample's order and carry its weights. gamma is NaN where the fit says nothing.
        """
        sample, (value, _, terms) = self.problem.sample, self.evaluate(estimator, points)
        unit = np.where(np.isfinite(value), self.problem.unit / sample.scale, np.nan)
        regressors = design_matrix(estimator.form.all_regressors, sample.x, weights=sample.weights)
        return unit[:, None] * (terms @ estimator.form.solver), regressors

    def _near_data(self, points: Floats) -> Bools:
        """With several covariates the box has corners that no row comes near, and the fit there is extrapolation.

        A point is near if a row lies within the radius at which a corner of an evenly filled box expects 12 rows.
        """
        d, n = self.problem.sample.x.shape
        if d == 1:
            return np.ones(points.shape[1], dtype=bool)
        radius = max(2 * (12 / n * gamma(d / 2 + 1) / pi ** (d / 2)) ** (1 / d), 0.08)
        return self._tree.query(self._rescaled(points), distance_upper_bound=radius)[0] < np.inf

    @cached_property
    def _tree(self) -> KDTree:
        rows = self._rescaled(self.problem.sample.x)
        if len(rows) > 50_000:  # one row for each small box is enough
            boxes = (rows * 99).astype(int) @ 100 ** np.arange(rows.shape[1])
            rows = rows[np.unique(boxes, return_index=True)[1]]
        return KDTree(rows)

    def _rescaled(self, points: Floats) -> Floats:
        low, high = self.problem.sample.bounds.T
        return (points.T - low) / (high - low)


def fit_model(problem: Problem, partition: Partition) -> Model:
    options = problem.options
    basis, widest = problem.basis(partition), problem.widest_basis(partition)
    _require_data(problem, basis)
    _require_data(problem, widest)
    bias_basis = widest if problem.corrects else None
    regression, tiles = regress(problem.sample, basis, bias_basis, options.correction, options.projection)
    found = variances(regression, tiles, options.vce)
    return Model(problem, basis, found[0], found[-1])


def shortfall(problem: Problem, basis: Basis) -> str | None:
    """Why the sample is too small for a basis, if it is."""
    sample = problem.sample
    fewer = "Use fewer knots or a lower order" if max(basis.partition.n_knots) > problem.fewest_knots else None
    way_out = fewer or ("Use a lower order or a spline basis" if problem.dyadic else "Use a lower order")
    way_out += ", or no bias correction." if basis.order > problem.order else "."
    if basis.size >= sample.n:
        return f"Too few rows: {sample.n:,} for {basis.size:,} basis functions. {way_out}"
    if basis.size + (controls := control_columns(sample)) >= sample.n:
        return (
            f"Too few rows: {sample.n:,} for {basis.size:,} basis functions and {controls:,} columns of controls. "
            "Use fewer knots, or leave out a control with many levels."
        )
    for axis, cells, distinct in zip(sample.axes, basis.partition.shape, problem.max_functions, strict=True):
        needed = basis.count([cells], basis.order, basis.smoothness)
        if needed > distinct:
            return f"{axis.name} has only {distinct:,} distinct values, and this fit needs {needed:,}. {way_out}"
    return None


def _require_data(problem: Problem, basis: Basis) -> None:
    if reason := shortfall(problem, basis):
        raise InputError(reason)
