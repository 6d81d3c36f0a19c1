"""One sample fitted on one partition: the plain and the bias-corrected estimator."""

from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases import Basis
from lsviz.engine.bases.partition import Partition, within
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.losses.irls import Likelihood
from lsviz.engine.estimation.losses.quantiles import quantile_fit
from lsviz.engine.estimation.losses.working import Working
from lsviz.engine.estimation.penalty import Smooth, smooth
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.regression import Regression, control_columns, regress
from lsviz.engine.estimation.variance import Variance, variances
from lsviz.engine.inputs.reach import near_rows
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import quadratic_forms
from lsviz.engine.stepwise import product
from lsviz.engine.sums.cross import combination, design_matrix
from lsviz.engine.sums.tiles import Tiles
from lsviz.errors import InputError


class Values(NamedTuple):
    """An estimator at some points, in the data's units. NaN where it says nothing; ``terms`` has a row for each."""

    value: Floats
    se: Floats
    terms: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Model:
    """``plain`` and ``corrected`` each hold an estimator's linear form with its variance.

    Under a family or a quantile they come from the ``working`` fits, and a family's values are on the link's scale.
    """

    problem: Problem
    basis: Basis
    plain: Variance  # j = 0
    corrected: Variance  # the chosen j
    working: tuple[Working, ...] = ()
    reference: Floats | None = None

    @property
    def partition(self) -> Partition:
        return self.basis.partition

    @property
    def regression(self) -> Regression:
        return self.plain.regression

    @cached_property
    def adjusted_sample(self) -> Sample:
        """The sample without its controls, and without their effect in y: the plain curve plus the residuals."""
        sample, link = self.problem.sample, self.problem.link
        if not self.working or not sample.controls:
            return self.regression.adjusted() if not self.working else sample
        own = self.plain.form.coefficients[: self.basis.size]
        curve, fitted = combination(self.basis, Tiles(sample.x, [self.basis]), own, sample.n), self.working[0].fitted
        effect = (link.mean(fitted) - link.mean(curve)) / sample.scale if link else fitted - curve
        return replace(sample, y=sample.y - effect, design=replace(sample.design, controls=()))

    @cached_property
    def rows_per_cell(self) -> Ints:
        return self.partition.rows_per_cell(self.problem.sample.x)

    def relative_to(self, reference: Floats | None) -> "Model":
        """The same fit, less its value at a point of shape (d, 1)."""
        other = copy(self)
        vars(other)["reference"] = reference
        return other

    @property
    def smooth(self) -> Smooth | None:
        """The penalised fit, if the options ask for one."""
        return self._smoothed[0]

    @property
    def reported(self) -> Regression:
        """The regression that gives the reported estimate. A family's weights move with its penalty."""
        return self._smoothed[1]

    @cached_property
    def _smoothed(self) -> tuple[Smooth | None, Regression]:
        problem = self.problem
        if not problem.options.penalty:
            return None, self.regression
        degrees = [min(q + 2, problem.order) for q in problem.deriv]
        penalty = problem.options.penalty
        if not problem.link:
            return smooth(self.regression, self.plain.sigma, degrees, penalty), self.regression
        return _likelihood(problem).smoothed(self.basis, self.working[0], self.plain.sigma, degrees, penalty)

    @property
    def coefficients(self) -> Floats:
        """Of the reported estimate: the basis functions', and then the controls'."""
        return self.smooth.coefficients if self.smooth else self.plain.form.coefficients

    @property
    def edf(self) -> float:
        """The curve's effective degrees of freedom: the trace of its part of the hat matrix."""
        form = self.plain.form
        if not self.smooth:
            return float(form.rank - (form.size - self.basis.size))
        return float(np.diag(self.smooth.shrinkage)[: self.basis.size].sum())

    def residuals(self) -> Floats:
        """y less the reported estimate, in standardised y and in the sample's order."""
        form, sample = self.reported.plain, self.problem.sample
        own = combination(form.all_terms, Tiles(sample.x, form.terms), self.coefficients, sample.n)
        return self.from_working(self.reported.y - own)

    def from_working(self, residuals: Floats) -> Floats:
        """The residuals of y itself, standardised, given those of the reported regression."""
        if not self.working:
            return residuals
        sample, link, fitted = self.problem.sample, self.problem.link, self.reported.sample.y - residuals
        return sample.y - ((link.mean(fitted) - sample.centre) / sample.scale if link else fitted)

    def evaluate(self, estimator: Variance, points: Floats, combine: sparse.csr_array | None = None) -> Values:
        """``plain`` or ``corrected`` at points of shape (d, n), or the combinations ``combine`` @ those values."""
        value, terms = self._values(estimator.form, estimator.form.coefficients, points, combine)
        return Values(value, self._unit_where(value) * np.sqrt(estimator.at(terms)), terms)

    def estimate(self, points: Floats, combine: sparse.csr_array | None = None) -> Values:
        """Likewise the reported estimate. A penalty carries it across stretches that the rows leave open."""
        if not self.smooth:
            return self.evaluate(self.plain, points, combine)
        value, terms = self._values(self.smooth.determined, self.coefficients, points, combine)
        return Values(value, self._unit_where(value) * np.sqrt(quadratic_forms(terms, self._smooth_covariance)), terms)

    def in_plain_terms(self, values: Values) -> Values:
        """The reported estimate, with terms that apply to the plain coefficients."""
        return values._replace(terms=sparse.csr_array(values.terms @ self.smooth.shrinkage)) if self.smooth else values

    def estimate_at(self, points: Floats) -> Floats:
        """The reported estimate alone."""
        return self._values(self.smooth.determined if self.smooth else self.plain.form, self.coefficients, points)[0]

    def unsmoothed(self, points: Floats) -> Floats:
        """The plain fit without any penalty, which is the one that the correction corrects."""
        return self._values(self.plain.form, self.plain.form.coefficients, points)[0]

    def _values(
        self,
        form: LinearForm,
        coefficients: Floats,
        points: Floats,
        combine: sparse.csr_array | None = None,
    ) -> tuple[Floats, sparse.csr_array]:
        problem = self.problem
        if self.reference is not None:
            n = points.shape[1]
            less = sparse.hstack([sparse.eye_array(n), -np.ones((n, 1))], "csr")
            points, combine = np.hstack([points, self.reference]), less if combine is None else combine @ less
        points = problem.domain.wrapped(points)
        inside = within(points, problem.ends)
        points = np.clip(np.where(inside, points, problem.ends[:, :1]), problem.ends[:, :1], problem.ends[:, 1:])
        terms = form.terms_at(points, problem.deriv)
        known = inside & form.identified(terms) & near_rows(problem.sample, points)
        origin = 0.0 if any(problem.deriv) else self.plain.sample.centre
        value = np.where(known, origin + problem.unit * (terms @ coefficients), np.nan)
        return (value, terms) if combine is None else (combine @ value, combine @ terms)

    def _unit_where(self, value: Floats) -> Floats:
        return np.where(np.isfinite(value), self.problem.unit, np.nan)

    @cached_property
    def _smooth_covariance(self) -> Floats:
        assert self.smooth
        return product(product(self.smooth.shrinkage, self.plain.covariance), self.smooth.shrinkage.T)

    def linear_map(self, estimator: Variance, points: Floats) -> tuple[Floats, sparse.csr_array]:
        """gamma, shape (points, K), and Pi, shape (n, K), such that the estimate is gamma Pi' y in the data's units.

        The rows of Pi are in the sample's order and carry its weights. gamma is NaN where the fit says nothing.
        """
        sample, (value, _, terms) = self.problem.sample, self.evaluate(estimator, points)
        unit = np.where(np.isfinite(value), self.problem.unit / sample.scale, np.nan)
        regressors = design_matrix(estimator.form.all_regressors, sample.x, weights=sample.weights)
        return unit[:, None] * (terms @ estimator.form.solver), regressors


def fit_model(problem: Problem, partition: Partition) -> Model:
    options = problem.options
    basis, widest = problem.basis(partition), problem.widest_basis(partition)
    _require_data(problem, basis)
    _require_data(problem, widest)
    if not problem.is_least_squares:
        working = _working_fits(problem, [basis, widest] if problem.corrects else [basis])
        found = [variances(fit.regression, fit.tiles(), options.vce)[0] for fit in working]
        return Model(problem, basis, found[0], found[-1], tuple(working))
    bias_basis = widest if problem.corrects else None
    regression, tiles = regress(problem.sample, basis, bias_basis, options.correction, options.projection)
    found = variances(regression, tiles, options.vce)
    return Model(problem, basis, found[0], found[-1])


def _working_fits(problem: Problem, bases: list[Basis]) -> list[Working]:
    """The corrected estimator is the fit on the bias basis, as in the paper's higher-order correction."""
    if problem.options.quantile is not None:
        return [quantile_fit(problem.sample, basis, problem.options.quantile) for basis in bases]
    likelihood = _likelihood(problem)
    plain = likelihood.fit(bases[0])
    return [plain, *(likelihood.fit(basis, plain.fitted) for basis in bases[1:])]


def _likelihood(problem: Problem) -> Likelihood:
    assert problem.link
    return Likelihood(problem.sample, problem.link, problem.options.small_sample)


def shortfall(problem: Problem, basis: Basis) -> str | None:
    """Why the sample is too small for a basis, if it is."""
    sample = problem.sample
    parts, tree = ("knots", False) if problem.options.tree is None else ("cells", True)
    fewer = f"Use fewer {parts} or a lower order" if max(basis.partition.n_knots) > problem.fewest_knots else None
    way_out = fewer or ("Use a lower order or a spline basis" if problem.dyadic else "Use a lower order")
    way_out += ", or no bias correction." if basis.order > problem.order else "."
    if basis.size >= sample.n:
        return f"Too few rows: {sample.n:,} for {basis.size:,} basis functions. {way_out}"
    if basis.size + (controls := control_columns(sample)) >= sample.n:
        return (
            f"Too few rows: {sample.n:,} for {basis.size:,} basis functions and {controls:,} columns of controls. "
            "Use fewer knots, or leave out a control with many levels."
        )
    for axis, cuts, distinct in zip(sample.axes, basis.partition.axes, problem.max_functions, strict=True):
        if cuts.cyclic and cuts.cells < basis.order:
            return (
                f"A cycle in {axis.name} needs at least {basis.order - 1} distinct knots at this order, and has "
                f"{cuts.cells - 1}. Use more knots, even placement or a lower order."
            )
        if not tree and (needed := basis.margin(cuts).size) > distinct:
            return f"{axis.name} has only {distinct:,} distinct values, and this fit needs {needed:,}. {way_out}"
    return None


def _require_data(problem: Problem, basis: Basis) -> None:
    if reason := shortfall(problem, basis):
        raise InputError(reason)
