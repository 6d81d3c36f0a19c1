"""Options resolved against a sample: the orders and ends, and the bases they lead to."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np

from lsviz.engine.arrays import Deriv
from lsviz.engine.bases import FAMILIES, Basis, Piecewise
from lsviz.engine.bases.partition import Cuts, Partition, within
from lsviz.engine.bases.tree_cells import TreeCells
from lsviz.engine.estimation.domain import Domain
from lsviz.engine.estimation.losses.families import LINKS
from lsviz.engine.estimation.placement import Placement
from lsviz.engine.inputs.far_rows import require_resolvable
from lsviz.engine.inputs.options import Options, per_axis, usual_order
from lsviz.engine.inputs.sample import FEW_VALUES, MAX_COVARIATES, Sample, too_many_covariates
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.lazy import cached_property
from lsviz.errors import InputError

MAX_FUNCTIONS = 5000


class Problem:
    """What to estimate from which rows. Only the partition is still open."""

    def __init__(self, sample: Sample, options: Options) -> None:
        self.link = LINKS.get(options.family)
        self.is_least_squares = not self.link and options.quantile is None
        if not self.is_least_squares and options.correction == "least_squares":
            options = replace(options, correction="higher_order")  # the other needs a linear estimator
        self.options = options
        if sample.d > MAX_COVARIATES and options.tree is None:
            raise too_many_covariates(sample.d)
        self.domain = Domain(sample, options)
        self.sample, self.ends = self.domain.sample, self.domain.ends
        for axis, values in zip(self.sample.axes, self.sample.sorted_x, strict=True):
            require_resolvable(values, axis)
        self.deriv: Deriv = per_axis("deriv", options.deriv, sample.d)
        self.corrects = options.correction != "none"
        self.usual_order = usual_order(self.deriv)
        self.order = options.order or self._order_that_fits()
        self.bias_order = options.bias_order or self.order + 1
        self.kind = FAMILIES[options.basis] if options.tree is None else Piecewise
        self.family, self.dyadic = self.kind.of_order(self.order), self.kind.dyadic
        method = "even" if self.dyadic else options.placement
        self.placement = Placement(self.sample, self.ends, method, self.domain.frame.axes[0].knots)
        self._check_orders()

    def with_options(self, **changes: Any) -> "Problem":
        """The same rows and order, with some options changed."""
        return Problem(self.sample, replace(self.options, **{"order": self.order, **changes}))

    def on(self, sample: Sample) -> "Problem":
        """The same options and order, for other rows or another response."""
        return Problem(sample, replace(self.options, order=self.order))

    @cached_property
    def max_functions(self) -> tuple[int, ...]:
        """The most functions that each axis can carry: one for each of its distinct values.

        A covariate with few values doesn't hold back a richer one. Spare functions along it do no harm at those values,
        unless a derivative is taken along it, as the plug-in correction does along every axis.
        """
        distinct = self.sample.distinct
        if self.options.tree is not None:
            return (self.sample.n,) * self.sample.d
        if max(distinct) <= FEW_VALUES or self.options.correction == "plug_in":
            return distinct
        pairs = zip(distinct, self.deriv, strict=True)
        return tuple(self.sample.n if values <= FEW_VALUES and not q else values for values, q in pairs)

    def without_far_rows(self) -> "Problem":
        """The same problem on the bulk of the rows, and without a support that plays no part in placing the knots."""
        if self.options.period or self.options.jumps or self.options.kinks:
            return self
        idle_support = self.options.support and "even" not in self.placement.kinds
        if not idle_support and all(len(values) == self.sample.n for values in self.placement.bulk):
            return self
        inside = [
            (x >= values[0]) & (x <= values[-1]) for x, values in zip(self.sample.x, self.placement.bulk, strict=True)
        ]
        try:
            sample = self.sample.subset(np.logical_and.reduce(inside))
        except InputError:  # another covariate varies only in the far rows
            return self
        return Problem(sample, replace(self.options, order=self.order, support=None))

    @cached_property
    def unit(self) -> float:
        """Turns an estimate in standardised y and rescaled x into the data's units."""
        scale = 1.0 if self.link else self.sample.scale
        logarithm = np.log(scale) - np.dot(self.deriv, np.log(self.ends[:, 1] - self.ends[:, 0]))
        if abs(logarithm) > 280:
            raise InputError("This derivative is on too extreme a scale to compute with. Change the units of x or y.")
        return scale / prod(float(high - low) ** q for (low, high), q in zip(self.ends, self.deriv, strict=True))

    @property
    def rounding(self) -> float:
        """The size, in the data's units, below which an estimate is rounding error."""
        return self.unit * self.sample.rounding

    @property
    def fewest_knots(self) -> int:
        """The least count that the basis can have on an axis."""
        if self.options.period:  # a function mustn't overlap itself round the cycle
            return self.highest_order - 1
        return self.kind.fewest_knots(self.order, self.highest_order)

    @property
    def highest_order(self) -> int:
        return self.bias_order if self.corrects else self.order

    def allowed(self, n_knots: int) -> int:
        """The least count that the basis can have, at or above this one."""
        return max(self.kind.allowed(n_knots), self.fewest_knots)

    def functions(self, n_knots: Sequence[int]) -> int:
        """The size of the largest basis in use with so many knots on each axis."""
        cells = [number + 1 for number in n_knots]
        main = self.family.count(cells, self.order, self.options.smoothness)
        bias = self.family.count(cells, self.bias_order, self.options.bias_smoothness)
        return max(main, bias) if self.corrects else main

    def require_size(self, n_knots: Sequence[int]) -> None:
        _require_few(self.functions(n_knots), "knots")

    def partition(self, n_knots: int | Sequence[int]) -> Partition:
        """So many knots on each axis, placed as the options say. Equal knots merge."""
        counts = [n_knots] * self.sample.d if isinstance(n_knots, int) else n_knots
        self.require_size(counts)
        return self._framed([self.placement.knots(axis, k) for axis, k in enumerate(counts)])

    def partition_at(self, knots: Sequence[Sequence[float]]) -> Partition:
        """The partition with these knots on each axis."""
        for axis, positions, ends in zip(self.sample.axes, knots, self.ends, strict=True):
            outside = np.array(positions)[~within(np.array([positions]), ends[None])]
            if len(outside):
                raise InputError(
                    f"The knot at {axis.show(outside[0])} is outside the range of {axis.name}, "
                    f"{axis.show(ends[0])} to {axis.show(ends[1])}. Move or remove it."
                )
        partition = self._framed(knots)
        self.require_size(partition.n_knots)
        return partition

    def partition_by(self, tree: Tree) -> Partition:
        """The cells of a tree."""
        _require_few(tree.n_cells * self.functions([0] * self.sample.d), "cells")
        return TreeCells.of(tree.on(self.sample.axes), self.ends)

    def _framed(self, knots: Sequence[Any]) -> Partition:
        """These free knots on each axis, with the breaks and the cycles."""
        return Partition(tuple(map(Cuts.with_knots, self.domain.frame.axes, knots)))

    def basis(self, partition: Partition) -> Basis:
        return self.family(partition, self.order, self.options.smoothness)

    def bias_basis(self, partition: Partition) -> Basis:
        if self.options.bias_n_knots is not None:
            partition = self.partition(per_axis("bias_n_knots", self.options.bias_n_knots, self.sample.d))
        return self.family(partition, self.bias_order, self.options.bias_smoothness)

    def widest_basis(self, partition: Partition) -> Basis:
        """The basis that asks the most of the rows."""
        return self.bias_basis(partition) if self.corrects else self.basis(partition)

    def _order_that_fits(self) -> int:
        """The usual order, lowered if a covariate has too few values for it and its correction."""
        highest = min(self.max_functions) - self.corrects
        return max(min(self.usual_order, highest), sum(self.deriv) + 1)

    def _check_orders(self) -> None:
        if sum(self.deriv) >= self.order:
            total = sum(self.deriv)
            raise InputError(
                f"Order {self.order} is too low for a derivative of order {total}. "
                f"Use order {total + 1} or more, or a lower derivative."
            )
        if self.bias_order <= self.order:
            raise InputError(
                f"bias_order must be above the order, {self.order}. Use {self.order + 1}, or leave it out."
            )
        for name, order in (("smoothness", self.order), ("bias_smoothness", self.bias_order)):
            if (value := getattr(self.options, name)) is not None and value > order - 2:
                raise InputError(f"{name} can be at most {order - 2} at order {order}. Lower it, or raise the order.")
        if self.options.kinks and self.order == 1:
            raise InputError("A fit of order 1 has no slope that could change at a kink. Use order 2 or more.")
        self.require_size([self.fewest_knots] * self.sample.d)
        self.domain.require_sides(self.highest_order)


def _require_few(functions: int, parts: str) -> None:
    if functions > MAX_FUNCTIONS:
        shown = f"{functions:,}" if functions < 10**15 else "far more"
        raise InputError(
            f"That takes {shown} basis functions, and the limit is {MAX_FUNCTIONS:,}. "
            f"Use fewer {parts} or a lower order."
        )
