"""The points over which a band holds, and at which a fit is reported by default."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Cuts
from lsviz.engine.estimation.model import Model
from lsviz.engine.inputs.sample import FEW_VALUES

_DENSITY = {1: (200, 8), 2: (36, 5), 3: (14, 3)}  # d: the least steps along an axis, and in each of its cells


_INSIDE, _CORNERS = 64, 64  # points in each cell that isn't part of a grid


def band_points(models: Sequence[Model], axis_grids: Sequence[Floats]) -> Floats:
    """Shape (d, n): the mesh of the axes' grids, or where the cells don't line up, some points in each of them."""
    cells = models[0].partition
    if cells.is_grid and len(axis_grids) in _DENSITY:
        return mesh(axis_grids)
    sample, ends = models[0].problem.sample, cells.ends
    low, high = cells.boxes.T[..., None]
    reach = np.where(high < ends[:, 1:, None], 1 - 1e-7, 1)  # a cell doesn't hold its upper faces
    points = (low + reach * (high - low) * _unit_points(sample.d)[:, None]).reshape(sample.d, -1)
    for row, values, distinct in zip(points, axis_grids, sample.distinct, strict=True):
        if distinct <= FEW_VALUES:
            row[:] = values[np.abs(row[:, None] - values).argmin(axis=1)]
    return np.unique(points, axis=1)


def _unit_points(d: int) -> Floats:
    """In the unit cube: a mesh, or in many dimensions its corners, where polynomials vary most, and Sobol's points."""
    if d in _DENSITY:
        return mesh([np.linspace(0, 1, _DENSITY[d][1] + 1)] * d)
    from scipy.stats import qmc  # slow to import, and seldom needed

    spread = qmc.Sobol(d, scramble=False).random(_INSIDE).T
    return np.hstack([spread, np.unique(qmc.Sobol(d, scramble=False).random(_CORNERS).T >= 0.5, axis=1)])


def axis_grid(models: Sequence[Model], axis: int, ends: Floats, density: tuple[int, int] | None = None) -> Floats:
    """Points along one axis: the ends, every knot (from both sides where a curve jumps) and steps in between.

    A covariate with few distinct values gives those values.
    """
    samples = [model.problem.sample for model in models]
    if all(sample.distinct[axis] <= FEW_VALUES for sample in samples):
        values = np.unique(np.concatenate([sample.sorted_x[axis] for sample in samples]))
        return values[(values >= ends[0]) & (values <= ends[1])]
    cuts = Cuts.at(np.concatenate([knots for model in models for knots in _breaks(model, axis)]), ends)
    along, per_cell = density or _DENSITY[min(samples[0].d, max(_DENSITY))]
    steps = np.maximum(per_cell, np.ceil(along * cuts.widths / cuts.span - 1e-4)).astype(int)
    cell = np.repeat(np.arange(cuts.cells), steps)
    part = (np.arange(len(cell)) - (np.cumsum(steps) - steps)[cell]) / steps[cell]
    jumping = np.isin(cuts.knots, jump_points(models, axis)) | any(jumps_along(model, axis) for model in models)
    marked = [ends[1], *cuts.left_limits[jumping], *(() if models[0].reference is None else models[0].reference[axis])]
    return np.unique([*(cuts.edges[cell] + part * cuts.widths[cell]), *marked])


def jumps_along(model: Model, axis: int) -> bool:
    """Whether the fit or its corrected centre can jump at this axis's knots."""
    problem = model.problem
    bases = [model.basis, problem.widest_basis(model.partition)]
    return any(basis.jumps(problem.deriv[axis]) for basis in bases) or problem.options.correction == "plug_in"


def jump_points(models: Sequence[Model], axis: int) -> Floats:
    """Where along this axis the fit or its corrected centre can jump."""
    jumping = [knots for model in models if jumps_along(model, axis) for knots in _breaks(model, axis)]
    declared = models[0].partition.axes[axis]
    return np.unique(
        np.concatenate([declared.jumps, declared.kinks if models[0].problem.deriv[axis] else (), *jumping])
    )


def mesh(axes: Sequence[Floats]) -> Floats:
    """All combinations, shape (d, n), with the last axis running fastest."""
    return np.array([part.ravel() for part in np.meshgrid(*axes, indexing="ij")])


def _breaks(model: Model, axis: int) -> list[Floats]:
    return [functions.blocks.axes[axis].knots for functions in model.corrected.form.terms] + [
        model.partition.axes[axis].knots
    ]
