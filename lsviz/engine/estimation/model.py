"""One sample fitted on one partition: the plain and the bias-corrected estimator."""

from dataclasses import dataclass
from functools import cached_property
from math import gamma, pi
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.bases import Basis
from lsviz.engine.bases.partition import Partition, within
from lsviz.engine.estimation.estimator import Estimator, studentize
from lsviz.engine.estimation.linear_form import corrected_forms, least_squares
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.sums.tiles import Tiles
from lsviz.errors import InputError


class Values(NamedTuple):
    """An estimator at some points, in the data's units. NaN where it says nothing; ``terms`` has a row for each."""

    value: Floats
    se: Floats
    terms: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Model:
    problem: Problem
    basis: Basis
    plain: Estimator  # j = 0
    corrected: Estimator  # the chosen j

    @property
    def partition(self) -> Partition:
        return self.basis.partition

    @cached_property
    def rows_per_cell(self) -> Ints:
        return self.partition.rows_per_cell(self.problem.sample.x)

    def evaluate(self, estimator: Estimator, points: Floats) -> Values:
        """``plain`` or ``corrected`` at points of shape (d, n)."""
        problem = self.problem
        inside = within(points, problem.ends)
        points = np.clip(np.where(inside, points, problem.ends[:, :1]), problem.ends[:, :1], problem.ends[:, 1:])
        terms = estimator.form.terms_at(points, problem.deriv)
        unit = np.where(inside & estimator.form.identified(terms) & self._near_data(points), problem.unit, np.nan)
        origin = 0.0 if any(problem.deriv) else problem.sample.centre
        value = origin + unit * (terms @ estimator.form.coefficients)
        return Values(value, unit * np.sqrt(estimator.variance(terms)), terms)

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
    sample, options = problem.sample, problem.options
    basis, widest = problem.basis(partition), problem.widest_basis(partition)
    _require_data(problem, basis)
    _require_data(problem, widest)
    if problem.corrects:
        tiles = Tiles(sample.x, [basis, widest])
        forms = list(corrected_forms(basis, widest, options.correction, options.projection, tiles, sample.y))
    else:
        tiles = Tiles(sample.x, [basis])
        forms = [least_squares(basis, tiles, sample.y)]
    estimators = studentize(forms, sample, tiles, options.vce)
    return Model(problem, basis, estimators[0], estimators[-1])


def shortfall(problem: Problem, basis: Basis) -> str | None:
    """Why the sample is too small for a basis, if it is."""
    sample = problem.sample
    fewer = "Use fewer knots or a lower order" if max(basis.partition.n_knots) > problem.fewest_knots else None
    way_out = fewer or ("Use a lower order or a spline basis" if problem.dyadic else "Use a lower order")
    way_out += ", or no bias correction." if basis.order > problem.order else "."
    if basis.size >= sample.n:
        return f"Too few rows: {sample.n:,} for {basis.size:,} basis functions. {way_out}"
    for axis, cells, distinct in zip(sample.axes, basis.partition.shape, problem.max_functions, strict=True):
        needed = basis.count([cells], basis.order, basis.smoothness)
        if needed > distinct:
            return f"{axis.name} has only {distinct:,} distinct values, and this fit needs {needed:,}. {way_out}"
    return None


def _require_data(problem: Problem, basis: Basis) -> None:
    if reason := shortfall(problem, basis):
        raise InputError(reason)
