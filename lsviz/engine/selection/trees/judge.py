"""One sample's trees on one scale of error: the grown one, its prunings, any cut by hand, and the best grid."""

from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.problem import MAX_FUNCTIONS, Problem
from lsviz.engine.estimation.regression import control_columns, regress
from lsviz.engine.inputs.options import Options, usual_order
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.lazy import cached_property
from lsviz.engine.selection.imse import pilot_scorer, usual_counts
from lsviz.engine.selection.trees.growth import Ledger, cut_order, grow_fully, most_cells, net_gains, pruned
from lsviz.engine.selection.trees.leaves import Leaves, Noise
from lsviz.engine.selection.trees.undersmoothing import bends, undersmoothed
from lsviz.engine.words import count
from lsviz.errors import InputError

_GRID_COVARIATES = 3
_BEYOND_DOUBT = 1.5  # times a cut's price. Noise pays the price itself in about a third of cells, and this seldom


class GridScore(NamedTuple):
    """The spline with so many knots on each axis, and its error."""

    n_knots: int
    error: float


class TreeJudge:
    """Judges trees on the rows that may guide them.

    The error is the mean squared distance from the true mean, by Mallows' Cp: the residual sum of squares, plus each
    cut's price, less the noise. The price allows for the cut's having been chosen on these rows. The noise is the
    residuals of a first pruning. ``n_cells`` is the size that will be asked for, if that is known.
    """

    def __init__(self, sample: Sample, options: Options, n_cells: int | None = None) -> None:
        if options.family != "gaussian" or options.quantile is not None:
            raise InputError("A tree is grown for the mean of y. Leave out family and quantile, or use a grid.")
        self._options, self._order = options, options.order or usual_order(options.deriv, sample.d)
        self._functions = comb(sample.d + self._order, self._order)
        if (functions := (n_cells or 1) * self._functions) > MAX_FUNCTIONS:
            raise InputError(
                f"That takes {functions:,} basis functions, and the limit is {MAX_FUNCTIONS:,}. "
                "Use fewer cells or a lower order."
            )
        if sample.controls:  # their effect is estimated beside a plane, and again beside the tree that this gives
            rough = grow_fully(Leaves(self._adjusted(sample, Tree()), self._order)).tree
            sample = self._adjusted(sample, rough)
        self._leaves = Leaves(sample, self._order)
        self._first = grow_fully(self._leaves, n_cells)
        self.sample, self._unit = self._leaves.sample, sample.scale**2 / sample.n

    def grow(self, n_cells: int | None = None) -> Tree:
        """The pruning with so many cells, or by default the tree to fit.

        If the cuts that are beyond doubt are all at jumps, that is the tree. Otherwise the mean bends: it is the
        pruning with the least error, with more cells for the band's sake unless they are constant, and so subgroups.
        """
        most, leaves = self._ledger.tree.n_cells, self._leaves
        if n_cells is None:
            if not bends(leaves, sure := pruned(self._ledger, _BEYOND_DOUBT), self._errors):
                return sure
            best = pruned(self._ledger)
            return best if self._order == 1 else undersmoothed(leaves, best, most_cells(leaves))
        if n_cells > most:
            raise InputError(
                f"These rows give at most {count(most, 'cell')}, since each keeps {self._leaves.fewest_rows} rows and "
                "one that fits exactly isn't cut. Ask for fewer cells, or use a lower order."
            )
        return self._ledger.tree.keeping(set(cut_order(self._ledger)[: n_cells - 1].tolist()))

    @cached_property
    def path(self) -> pd.DataFrame:
        """The ``error`` of ``grow(n_cells)`` for each ``n_cells`` from 1."""
        gains = net_gains(self._ledger, cut_order(self._ledger))
        errors = self._excess(Tree()) - gains
        return pd.DataFrame({"n_cells": np.arange(1, len(gains) + 1), "error": self._error(errors)})

    def error(self, tree: Tree) -> float:
        return float(self._error(self._excess(tree.on(self.sample.axes))))

    def by_cell(self, tree: Tree) -> pd.DataFrame:
        """Each cell's ``rows``, and its part of the ``variance`` and of the squared bias, which add up to ``error``.

        The variance includes that of choosing the cuts.
        """
        tree = tree.on(self.sample.axes)
        ledger, squares, noises = self._audit(tree)
        cells = [node for node, cut in enumerate(tree.cuts) if not cut]
        rows, _, noise, absorb = np.array([noises[node] for node in cells]).T
        error = self.error(tree)
        variance = _shared(absorb, min(self._unit * (ledger.prices.sum() + 2 * noises[0].absorb - absorb.sum()), error))
        bias2 = _shared(np.maximum(squares[cells] + absorb - noise, 0) + 1e-9 * absorb, error - variance.sum())
        return pd.DataFrame({"rows": rows.astype(int), "variance": variance, "bias2": bias2})

    def best_cut(self, tree: Tree) -> tuple[int, int, float] | None:
        """The cell, covariate and position of the cut that gains the most, or None if no cell can be cut."""
        splits = [self._leaves.best_split(leaf) for leaf in self._leaves.of(tree.on(self.sample.axes))]
        best = max(((split.gain, cell, split.cut) for cell, split in enumerate(splits) if split), default=None)
        return best and (best[1], *best[2])

    def refusal(self, tree: Tree, fitted: Sample | None = None) -> str | None:
        """Why a cut by hand shouldn't stand: it leaves too few of these rows, or of the ``fitted`` ones, in a cell."""
        sample = fitted or self.sample
        rows = int(np.bincount(tree.on(sample.axes).cell_of(sample.x), minlength=tree.n_cells).min())
        needed = self._functions + 2
        if tree.n_cells * self._functions > MAX_FUNCTIONS:
            return f"That takes more than {MAX_FUNCTIONS:,} basis functions. Join some cells first."
        return None if rows >= needed else f"That leaves a cell with {count(rows, 'row')}, and its fit needs {needed}."

    @property
    def best_grid(self) -> GridScore | None:
        """The best spline grid, linear for constant or linear cells. None if there are too many covariates for one."""
        return self._grid and GridScore(self._grid[0], float(self._error(self._grid[1])))

    def _adjusted(self, sample: Sample, tree: Tree) -> Sample:
        """Without the controls' effect, as estimated on the tree's cells, or on one cell if those are too many."""
        problem = Problem(sample, Options(order=max(self._order, 2), tree=tree, correction="none"))
        basis = problem.basis(problem.partition_by(tree))
        if tree.n_cells > 1 and 2 * basis.size > sample.n - control_columns(sample):
            return self._adjusted(sample, Tree())
        return regress(sample, basis)[0].adjusted()

    @cached_property
    def _errors(self) -> Floats:
        """The first pruning's residuals, scaled up for what its fits absorb."""
        errors = np.empty(self.sample.n)
        for leaf in self._leaves.of(pruned(self._first)):
            errors[leaf.rows] = leaf.residuals * np.sqrt(len(leaf.rows) / max(len(leaf.rows) - leaf.basis.shape[1], 1))
        return errors

    @cached_property
    def _ledger(self) -> Ledger:
        """The full tree, priced with noise that is rid of the signal."""
        return self._audit(self._first.tree)[0]

    def _audit(self, tree: Tree) -> tuple[Ledger, Floats, list[Noise]]:
        """A tree's ledger, and each node's residual sum of squares and noise."""
        squares, noises = np.zeros(len(tree.cuts)), []
        for node, leaf in enumerate(map(self._leaves.fit, tree.members(self.sample.x))):
            squares[node] = leaf.squares
            noises.append(self._leaves.noise(leaf, self._errors))
        gains, prices = np.zeros((2, len(tree.cuts)))
        for node, (*_, lower, upper, _) in enumerate(tree.nodes(self.sample.bounds)):
            if lower and upper:
                gains[node] = squares[node] - squares[lower] - squares[upper]
                prices[node] = self._leaves.price(noises[node], noises[lower], noises[upper])
        return Ledger(tree, gains, prices), squares, noises

    def _excess(self, tree: Tree) -> float:
        """The sum of squares that the tree would leave in a new y at the same x."""
        ledger, squares, noises = self._audit(tree)
        return float(squares[0] + 2 * noises[0].absorb - (ledger.gains - ledger.prices).sum())

    def _error(self, excess: Floats | float) -> Floats:
        return self._unit * np.maximum(excess - self._noise, 0)

    @cached_property
    def _noise(self) -> float:
        """The noise's sum of squares. Each estimate of it holds its own fit's bias, so the least is the best."""
        return min(float(self._errors @ self._errors), self._grid[2] if self._grid else np.inf)

    @cached_property
    def _grid(self) -> tuple[int, float, float] | None:
        """The best count, its sum of squares in a new y, and the least estimate of the noise's from any count."""
        sample = self.sample
        if sample.d > _GRID_COVARIATES:
            return None
        try:
            problem = Problem(sample, Options(order=max(self._order, 2), placement=self._options.placement))
            curve = pilot_scorer(problem).curve(usual_counts(problem)).dropna()
        except InputError:
            return None
        squares = np.zeros(len(curve))
        for row, n_knots in enumerate(curve.n_knots.tolist()):
            regression, tiles = regress(sample, problem.basis(problem.partition(n_knots)))
            squares[row] = sample.n * np.average(
                regression.residuals(regression.plain, tiles) ** 2, weights=sample.weights
            )
        absorb = curve.variance.to_numpy() / self._unit
        best = int(np.argmin(squares + 2 * absorb))
        return (
            int(curve.n_knots.iloc[best]),
            squares[best] + 2 * absorb[best],
            (squares + absorb)[best : best + 3].min(),
        )


def _shared(parts: Floats, total: float) -> Floats:
    """``total`` in proportion to the parts."""
    return parts * (max(total, 0) / parts.sum()) if parts.sum() > 0 else parts
