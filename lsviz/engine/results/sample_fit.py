"""The result for one sample: its knots, its rows' fitted values, and its controls."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Partition, within
from lsviz.engine.bases.tree_cells import TreeCells
from lsviz.engine.estimation.held_out import HeldOut, held_out
from lsviz.engine.estimation.losses.stand_ins import for_rules
from lsviz.engine.estimation.model import Model, fit_model, shortfall
from lsviz.engine.estimation.pairings import obstacle
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.estimation.saturated import misses_means, through_the_means
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.bent_controls import bent_controls
from lsviz.engine.inference.every_count import EveryCount, require_room
from lsviz.engine.inference.lack_of_fit import LEVEL, lack_of_fit
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.lazy import cached_property
from lsviz.engine.results.cell_means import cell_means, cell_table
from lsviz.engine.results.fan import fan
from lsviz.engine.results.partial_curves import swapped
from lsviz.engine.results.parts import control_table, residuals_at
from lsviz.engine.results.result import BaseResult
from lsviz.engine.selection.rot_dpi import most_knots
from lsviz.engine.selection.select import choose_partition
from lsviz.engine.selection.trees.honesty import honest
from lsviz.errors import InputError


class BaseFit(BaseResult):
    """One sample's regression function, or a derivative of it."""

    def __init__(self, sample: Sample, options: Options) -> None:
        if reason := obstacle(sample, options):
            raise InputError(reason)
        self._given = sample
        problem, partition, self.asked = _partitioned(Problem(sample, options))
        self.model: Model = fit_model(problem, partition)
        if options.any_count:
            require_room(problem)
        super().__init__((EveryCount if options.any_count else Curve)([self.model], [1.0]), options)
        if options.support and np.isnan(self.model.evaluate(self.model.plain, self.curve.grid).value).all():
            raise InputError("The rows fill too little of the support to determine the fit. Give ends nearer to them.")

    @property
    def sample(self) -> Sample:
        return self.model.problem.sample

    @property
    def problem(self) -> Problem:
        """The rows and the resolved options, from which other partitions can be fitted or scored."""
        return self._problem

    @property
    def adjusted_sample(self) -> Sample:
        """The rows to draw beside the curve: y less the controls' effect, if there are any."""
        return self.model.adjusted_sample

    @property
    def residuals(self) -> Floats:
        """y less ``fitted``, in the order of the rows as given, with NaN for those that were dropped."""
        return self.sample.in_given_order(self._exposure * residuals_at(self.model))

    @property
    def fitted(self) -> Floats:
        """The estimate of y itself at each row, with the controls' effect, in the same order."""
        return self.sample.in_given_order(self._exposure * (self.sample.response - residuals_at(self.model)))

    @property
    def _exposure(self) -> Floats | float:
        return self.sample.design.exposure.values if self.sample.design.exposure else 1.0

    @property
    def working_problem(self) -> Problem:
        """The weighted least squares problem that stands for this fit, on which other partitions can be scored."""
        if not self.model.working:
            return self._problem
        options = replace(self._problem.options, order=self.order, family="gaussian", quantile=None)
        return self.cached("working", lambda: Problem(self.model.working[0].sample, options))

    def fan(self, levels: Sequence[float], points: Floats) -> Floats:
        """These quantiles on this fit's knots, at points of shape (1, n), as curves that don't cross."""
        return fan(self.curve, levels, points)

    @property
    def controls(self) -> pd.DataFrame:
        """Each control's ``coefficient``, ``se``, ``ci_lower`` and ``ci_upper``. Absorbed fixed effects have none.

        Under a family ``ratio``, ``ratio_lower`` and ``ratio_upper`` give its odds ratio or rate ratio.
        """
        return control_table(self.model, self.options.level)

    @property
    def curved_controls(self) -> list[str]:
        """The names of the ``smooth_controls`` that are in use."""
        controls = self.model.regression.controls
        return [term.name for term in controls.curved] if controls else []

    def partial_curve(self, name: str) -> Self:
        """The curve of y along one of the ``smooth_controls``, adjusted for x and the others, as a result."""
        fit = self.cached(("partial", name), lambda: type(self)(*swapped(self._problem, self.options, name)))
        return fit.at_level(self.options.level)

    @property
    def bent_controls(self) -> list[str]:
        """The straight controls that leave a curve in the residuals, and so belong among the ``smooth_controls``."""
        return self.cached("bent controls", lambda: bent_controls(self.model))

    @property
    def edf(self) -> float:
        """The curve's effective degrees of freedom: its number of functions, less what a penalty takes away."""
        return self.model.edf

    @property
    def cv_rmse(self) -> float:
        """The root mean squared error on held-out rows, from ten folds with this partition and penalty.

        A fold is made of whole clusters, or is a stretch of time, where the rows have those.
        """
        return self._held_out.rmse

    @property
    def cv_r2(self) -> float:
        """The share of a constant's held-out error that the fit, with its controls, removes."""
        return self._held_out.r2

    @property
    def _held_out(self) -> HeldOut:
        return self.cached("held out", lambda: held_out(self.model))

    def design_matrix(self, points: Any = None) -> Floats:
        """The basis functions, a column each, at these points or else at the rows in their given order.

        NaN outside the ends. The bias basis is that of ``refit(order=order + 1, knots=knots)``.
        """
        sample, problem = self.sample, self._problem
        where = np.array([sample.in_given_order(x) for x in sample.x]) if points is None else self.read_points(points)
        where = problem.domain.wrapped(where)
        inside, matrix = within(where, self.ends), np.full((where.shape[1], self.model.basis.size), np.nan)
        if inside.any():
            matrix[inside] = self.model.basis.at(where[:, inside], (0,) * sample.d).rows(matrix.shape[1]).toarray()
        return matrix

    @property
    def tree(self) -> Tree | None:
        """The tree whose cells were fitted, or None on a grid."""
        return self.partition.tree if isinstance(self.partition, TreeCells) else None

    @property
    def cells(self) -> pd.DataFrame:
        """A row for each of a tree's cells: its ``rule``, ``rows``, and the ``mean`` of y with its ``se``.

        The intervals from ``band_lower`` to ``band_upper`` hold for all the cells together. NaN in an empty cell.
        """
        return cell_table(self.model, self.cached("cells", lambda: cell_means(self.model)), self.options.level)

    def refit(self, **changes: Any) -> Self:
        return self._with_same_reference(type(self)(self._given, self._changed(changes)))

    @property
    def partition(self) -> Partition:
        return self.model.partition

    @property
    def fewest_knots(self) -> int:
        """The least count that this basis can have on an axis."""
        return self._problem.fewest_knots

    @property
    def most_knots(self) -> int:
        """The most that a rule may choose on these rows."""
        return most_knots(self._problem)

    @property
    def movable_knots(self) -> bool:
        """Whether the basis takes knots anywhere, and any number of them."""
        return not self._problem.dyadic

    def allowed_count(self, n_knots: int) -> int:
        """The least count that this basis can have, at or above this one."""
        return self._problem.allowed(n_knots)

    def refusal(self, knots: Sequence[Sequence[float]]) -> str | None:
        """Why these knots on each axis can't be fitted, if they can't."""
        try:
            return shortfall(self._problem, self._problem.widest_basis(self._problem.partition_at(knots)))
        except InputError as error:
            return str(error)

    @property
    def n(self) -> int:
        """The rows used."""
        return self.sample.n

    @property
    def order(self) -> int:
        return self.model.problem.order

    @property
    def n_knots(self) -> int | tuple[int, ...]:
        """The interior knots in use: an int if all axes agree, else one for each."""
        return _collapsed(self.model.partition.n_knots)

    @property
    def resolution(self) -> int | tuple[int, ...] | None:
        """For wavelets, s: there are 2^s cells along an axis."""
        counts = self.model.partition.n_knots
        return _collapsed(tuple(k.bit_length() for k in counts)) if self.model.problem.dyadic else None

    @property
    def knots(self) -> Any:
        """The interior knots: an array for one covariate, else a list with one for each. Dates stay dates."""
        knots = [
            axis.restore(c.free_knots.copy()) for axis, c in zip(self.axes, self.model.partition.axes, strict=True)
        ]
        return knots[0] if len(knots) == 1 else knots

    @cached_property
    def lack_of_fit(self) -> float | None:
        """The p-value of the test against halved cells, or None if the sample is too small for it."""
        return lack_of_fit(self.working_problem, self.model.partition)

    @property
    def misses_feature(self) -> bool:
        by_hand = not self.options.automatic and self.tree is None
        return by_hand and self.lack_of_fit is not None and self.lack_of_fit < LEVEL


def _partitioned(problem: Problem) -> tuple[Problem, Partition, tuple[int, ...]]:
    """The problem to solve, its partition, and the knots that were asked for."""
    if problem.options.tree == "auto":
        problem = honest(problem)
    if isinstance(problem.options.tree, Tree):
        cells = problem.partition_by(problem.options.tree)
        return problem, cells, cells.n_knots
    exact = through_the_means(problem)
    if exact and (
        not problem.options.automatic
        or shortfall(problem, problem.widest_basis(problem.partition(problem.fewest_knots)))
    ):
        return *exact, exact[1].n_knots
    partition, asked = choose_partition(for_rules(problem) if problem.options.automatic else problem)
    if exact and misses_means(problem, partition, *exact):
        return *exact, exact[1].n_knots
    return problem, partition, asked


def _collapsed(numbers: tuple[int, ...]) -> int | tuple[int, ...]:
    return numbers[0] if len(set(numbers)) == 1 else numbers
