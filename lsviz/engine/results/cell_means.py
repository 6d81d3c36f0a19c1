"""The mean of y in each of a tree's cells, which a fit estimates without bias whatever the truth is."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases.tree_cells import TreeCells
from lsviz.engine.estimation.model import Model, fit_model
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.small_sample import Estimates
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.cross import gram
from lsviz.engine.sums.tiles import Tiles
from lsviz.errors import InputError


class CellMeans(NamedTuple):
    """The ``estimates`` in the ``filled`` cells, by a ``curve`` that is constant in each."""

    curve: Curve
    filled: Ints
    estimates: Estimates


def cell_means(model: Model) -> CellMeans:
    """Weighted means of y less the controls' effect. Their variance includes that of where in a cell the rows fall."""
    if not isinstance(model.partition, TreeCells):
        raise InputError("Only a fit on a tree has cells with rules. Give tree='auto', or a tree from grow_tree.")
    sample = model.adjusted_sample
    filled, first = np.unique(model.partition.locate(sample.x), return_index=True)
    points = sample.x[:, first]
    curve = _constants(model, sample, points)
    estimates = curve.on_grid
    if model.regression.controls:
        residuals = sample.with_response(sample.scale * model.residuals())
        added = _variance_with_controls(model, filled) - _constants(model, residuals, points).on_grid.se ** 2
        estimates = estimates._replace(robust_se=np.sqrt(estimates.robust_se**2 + np.maximum(added, 0)))
    return CellMeans(curve, filled, estimates)


def cell_table(model: Model, means: CellMeans, level: float) -> pd.DataFrame:
    """Šidák's multiplier makes the intervals hold together, however the means are correlated."""
    assert isinstance(model.partition, TreeCells)
    normal = float(special.ndtri((1 + level ** (1 / len(means.filled))) / 2))
    lower, upper = means.curve.limits(means.estimates, normal)
    columns = {
        "mean": means.estimates.estimate,
        "se": means.estimates.robust_se,
        "band_lower": lower,
        "band_upper": upper,
    }
    table = pd.DataFrame({"rule": model.partition.tree.rules(), "rows": model.rows_per_cell})
    return table.join(pd.DataFrame(columns, index=means.filled)).rename_axis("cell")


def _constants(model: Model, sample: Sample, points: Floats) -> Curve:
    plain: dict[str, Any] = dict.fromkeys(("bias_order", "bias_n_knots", "smoothness", "bias_smoothness"))
    options = replace(model.problem.options, order=1, deriv=0, correction="none", **plain)
    return Curve([fit_model(Problem(sample, options), model.partition)], [1.0], points)


def _variance_with_controls(model: Model, filled: Ints) -> Floats:
    """Of the fitted curve's mean over each cell's rows. Its first function is 1, so the Gram matrix has the sums."""
    sample, basis = model.problem.sample, model.basis
    first = filled * basis.active
    sums = gram(basis, Tiles(sample.x, [basis], sample.weights))[first]
    terms = np.pad(sums / sums[np.arange(len(first)), first, None], ((0, 0), (0, model.plain.form.size - basis.size)))
    return sample.scale**2 * model.plain.at(sparse.csr_array(terms))
