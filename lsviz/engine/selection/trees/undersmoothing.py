"""More cells than the least error asks for, so that a band covers.

Pruning leaves large cells wherever no misfit is clear, but a band fails on the one corner that a feature's tail
reaches, and it is narrowest in a large cell. The paper assumes cells of comparable size (Assumption 2), so the large
ones are halved. A tree whose cuts are all at jumps needs none of that, since nothing shows that its mean bends.
"""

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.inputs.tree import Cut, Tree
from lsviz.engine.selection.trees.leaves import Leaves, position_between

_FINER = 2  # a cell keeps at most the mean rows of so many times the cells
_JUMP = 4  # standard errors between the fits on the two sides of a cut; pieces of a smooth mean differ by about 2
_PROBES = 200  # points on a cut at which they are compared


def bends(leaves: Leaves, tree: Tree, errors: Floats) -> bool:
    """Whether some cut isn't at a clear jump."""
    return bool((_gaps(leaves, tree, errors) < _JUMP).any())


def undersmoothed(leaves: Leaves, tree: Tree, most_cells: int) -> Tree:
    """Halve the largest cell, along its widest covariate among those that are cut, until none is large."""
    sample = leaves.sample
    most_rows = sample.n / (_FINER * tree.n_cells)
    cells = [rows for cut, rows in zip(tree.cuts, tree.members(sample.x), strict=True) if not cut]
    while tree.n_cells < most_cells:
        cell = max(range(len(cells)), key=lambda number: len(cells[number]))
        if len(rows := cells[cell]) <= most_rows:
            break
        if cut := _halving(leaves, rows, tree.covariates):
            upper = sample.x[cut[0]][rows] >= cut[1]
            tree, cells[cell : cell + 1] = tree.cut(cell, *cut), [rows[~upper], rows[upper]]
        else:
            cells[cell] = rows[:0]
    return tree


def _halving(leaves: Leaves, rows: Ints, covariates: list[int]) -> Cut | None:
    """Width is the share of all the rows that a cell spans. None if no covariate leaves enough rows on both sides."""
    sample, found = leaves.sample, []
    for axis in covariates:
        x = np.sort(sample.x[axis][rows])
        if len(places := leaves.places(x)):
            place = places[np.argmin(np.abs(places - len(x) / 2))]
            low, high = np.searchsorted(sample.sorted_x[axis], x[[0, -1]])
            found.append((high - low, axis, position_between(sample.axes[axis], x[place - 1], x[place])))
    return max(found)[1:] if found else None


def _gaps(leaves: Leaves, tree: Tree, errors: Floats) -> Floats:
    """For each cut, the root mean square of the t-statistic between the cells that meet at it."""
    fits, gaps = list(leaves.of(tree)), []
    variances = [(noise := leaves.noise(leaf, errors)).absorb / noise.rank for leaf in fits]
    for cut, rows in zip(tree.cuts, tree.members(leaves.sample.x), strict=True):
        if cut:
            points = leaves.sample.x[:, rows[:: 1 + len(rows) // _PROBES]]
            gap, variance = np.zeros((2, points.shape[1]))
            for sign, at in ((1, cut[1]), (-1, np.nextafter(cut[1], -np.inf))):
                points[cut[0]] = at
                cells = tree.cell_of(points)
                for cell in np.unique(cells):
                    terms = fits[cell].terms(points[:, cells == cell])
                    gap[cells == cell] += sign * terms @ fits[cell].coefficients
                    variance[cells == cell] += variances[cell] * np.sum(terms**2, axis=1)
            gaps.append(np.sqrt(np.mean(gap**2 / np.maximum(variance, leaves.sample.rounding**2))))
    return np.array(gaps)
