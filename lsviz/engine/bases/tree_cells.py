"""The cells of a tree: boxes that need not line up in a grid."""

from dataclasses import dataclass

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.inputs.tree import Cut, Tree
from lsviz.engine.lazy import cached_property


@dataclass(frozen=True, eq=False)
class TreeCells(Partition):
    """The leaves of ``tree``, numbered in its order. ``axes`` holds every place where some cell ends."""

    tree: Tree

    @classmethod
    def of(cls, tree: Tree, ends: Floats) -> "TreeCells":
        cuts = [cut for cut in tree.cuts if cut]
        return cls(tuple(Cuts.at([at for a, at in cuts if a == axis], pair) for axis, pair in enumerate(ends)), tree)

    @property
    def n_cells(self) -> int:
        return self.tree.n_cells

    @cached_property
    def boxes(self) -> Floats:
        return self.tree.boxes(self.ends)

    def locate(self, x: Floats) -> Ints:
        return self.tree.cell_of(x)

    def rows_per_cell(self, x: Floats) -> Ints:
        return np.bincount(self.locate(x), minlength=self.n_cells)

    def halved(self) -> Partition:
        """Every cell cut in two along its longest side, as a share of that covariate's range."""
        boxes = iter(self.boxes)
        cuts: list[Cut | None] = []
        for cut in self.tree.cuts:
            if cut is None:
                box = next(boxes)
                axis = int(np.argmax(np.diff(box)[:, 0] / np.diff(self.ends)[:, 0]))
                if box[axis, 0] < box[axis].mean() < box[axis, 1] and (box[:, 0] < box[:, 1]).all():
                    cuts += [(axis, float(box[axis].mean())), None]
            cuts.append(cut)
        return TreeCells.of(Tree(tuple(cuts)), self.ends)
