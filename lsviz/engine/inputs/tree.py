"""A partition by successive cuts, as a plain value."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from lsviz.errors import InputError

Cut = tuple[int, float]  # a covariate's number from 0, and a position along it


@dataclass(frozen=True)
class Tree:
    """``cuts`` lists the nodes in preorder: a cut, then all of its lower side, then all of its upper side.

    None stands for a cell. A point on a cut belongs to the upper side.
    """

    cuts: tuple[Cut | None, ...] = (None,)

    def __post_init__(self) -> None:
        object.__setattr__(self, "cuts", tuple(map(_node, self.cuts)))
        open_sides = 1 + np.cumsum([-1 if cut is None else 1 for cut in self.cuts])
        if not self.cuts or open_sides[-1] != 0 or (open_sides[:-1] <= 0).any():
            raise InputError("The tree is malformed: each cut must be followed by its two sides, and a cell is None.")

    @property
    def n_cells(self) -> int:
        return (len(self.cuts) + 1) // 2


def read_tree(value: Any) -> Tree:
    """A tree from what users give for one."""
    if isinstance(value, Tree):
        return value
    if not isinstance(value, list | tuple):
        raise InputError(f"tree can't be {value!r}. Use 'auto', or a tree from grow_tree.")
    return Tree(tuple(value))


def _node(node: Any) -> Cut | None:
    if node is None:
        return None
    if isinstance(node, list | tuple) and len(node) == 2 and all(isinstance(part, Real) for part in node):
        axis, at = node
        if axis >= 0 and axis % 1 == 0 and np.isfinite(at):
            return int(axis), float(at)
    raise InputError(f"The tree is malformed: {node!r} is neither None nor a covariate's number and a position.")
