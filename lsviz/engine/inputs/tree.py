"""A partition by successive cuts, as a plain value."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.words import count, listing
from lsviz.errors import InputError

Cut = tuple[int, float]  # a covariate's number from 0, and a position along it


class Node(NamedTuple):
    """A cut with the numbers of the nodes on its ``lower`` and ``upper`` side, or else a ``cell``'s number.

    ``box`` has shape (d, 2). The parts that don't apply are None.
    """

    box: Floats
    depth: int
    cut: Cut | None
    lower: int | None
    upper: int | None
    cell: int | None


@dataclass(frozen=True, repr=False)
class Tree:
    """Cells made by cutting one covariate at a time. ``print`` gives each cell's rule.

    Parameters
    ----------
    cuts : list
        The nodes in preorder: a cut, then all of its lower side, then all of its upper side. A cut is a covariate's
        number from 0 and a position, and None is a cell. A point on a cut belongs to the upper side. Nodes are
        numbered by their place in this list, and cells by their order in it, both from 0.
    axes : list of names, optional
        The covariates. With them, ``fit`` finds each one by its name in a table. They play no part in equality.

    Examples
    --------
    >>> import lsviz
    >>> print(lsviz.Tree(axes=["age", "dose"]).cut(0, "age", 65).cut(1, "dose", 2.5))
    0: age < 65
    1: age ≥ 65 and dose < 2.5
    2: age ≥ 65 and dose ≥ 2.5
    """

    cuts: tuple[Cut | None, ...] = (None,)
    axes: tuple[Axis, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.cuts, list | tuple):
            raise InputError(f"The tree is malformed: {self.cuts!r} isn't a list of cuts and cells.")
        object.__setattr__(self, "cuts", tuple(map(_node, self.cuts)))
        object.__setattr__(self, "axes", tuple(a if isinstance(a, Axis) else Axis(str(a)) for a in self.axes))
        open_sides = 1 + np.cumsum([-1 if cut is None else 1 for cut in self.cuts])
        if not self.cuts or open_sides[-1] != 0 or (open_sides[:-1] <= 0).any():
            raise InputError("The tree is malformed: each cut must be followed by its two sides, and a cell is None.")
        if self.axes:
            self._require_covariates(len(self.axes))
        self._require_cuts_inside()

    @property
    def n_cells(self) -> int:
        return (len(self.cuts) + 1) // 2

    @property
    def covariates(self) -> list[int]:
        """The numbers of those that are cut."""
        return sorted({cut[0] for cut in self.cuts if cut})

    def to_list(self) -> list[list[float] | None]:
        """``cuts`` as JSON holds them. ``Tree`` and ``tree=`` read this back."""
        return [None if cut is None else list(cut) for cut in self.cuts]

    def __repr__(self) -> str:
        return f"Tree({list(self.cuts)})"

    def __str__(self) -> str:
        return "\n".join(f"{cell}: {rule}" for cell, rule in enumerate(self.rules()))

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))

    def rules(self) -> list[str]:
        """Each cell in words: '30 ≤ age < 65 and dose ≥ 2.5'."""
        axes = self._labels
        boxes = self.boxes(np.tile([-np.inf, np.inf], (len(axes), 1)))
        return [" and ".join(filter(None, map(_condition, axes, box))) or "all rows" for box in boxes]

    def nodes(self, ends: Floats) -> list[Node]:
        """Every node within the box ``ends``, shape (d, 2). A cut beyond the ends leaves one side without width."""
        found: list[Node] = []
        waiting: list[tuple[Floats, int, int | None]] = [(np.array(ends, dtype=float), 0, None)]
        cells = iter(range(self.n_cells))
        for number, cut in enumerate(self.cuts):
            box, depth, upper_of = waiting.pop()
            if upper_of is not None:
                found[upper_of] = found[upper_of]._replace(upper=number)
            found.append(Node(box, depth, cut, number + 1 if cut else None, None, None if cut else next(cells)))
            if cut:
                lower, upper = box.copy(), box.copy()
                lower[cut[0], 1] = upper[cut[0], 0] = np.clip(cut[1], *box[cut[0]])
                waiting += [(upper, depth + 1, number), (lower, depth + 1, None)]
        return found

    def boxes(self, ends: Floats) -> Floats:
        """Each cell's low and high end along each covariate, shape (cells, d, 2)."""
        return np.array([node.box for node in self.nodes(ends) if not node.cut])

    def members(self, points: Floats) -> Iterator[Ints]:
        """For each node in turn, which of the points, shape (d, n), lie in it."""
        waiting = [np.arange(points.shape[1])]
        for cut in self.cuts:
            yield (rows := waiting.pop())
            if cut:
                upper = points[cut[0]][rows] >= cut[1]
                waiting += [rows[upper], rows[~upper]]

    def cell_of(self, points: Floats) -> Ints:
        """The cell of each point, shape (d, n)."""
        cells = np.empty(points.shape[1], dtype=np.intp)
        leaves = (rows for cut, rows in zip(self.cuts, self.members(points), strict=True) if not cut)
        for cell, rows in enumerate(leaves):
            cells[rows] = cell
        return cells

    def cut(self, cell: int, covariate: int | str, at: float) -> "Tree":
        """With one cell cut in two."""
        leaves, names = [i for i, cut in enumerate(self.cuts) if not cut], [axis.name for axis in self._labels]
        if not isinstance(cell, Integral) or not 0 <= cell < len(leaves):
            raise InputError(f"There is no cell {cell!r}. The cells are numbered from 0 to {len(leaves) - 1}.")
        if isinstance(covariate, str) and covariate not in names:
            raise InputError(f"The tree has no covariate {covariate!r}. Use {listing(names, 'or')}, or a number.")
        axis, node = names.index(covariate) if isinstance(covariate, str) else covariate, leaves[cell]
        return replace(self, cuts=(*self.cuts[:node], (axis, at), None, None, *self.cuts[node + 1 :]))

    def moved(self, node: int, at: float) -> "Tree":
        """With one cut at another position, which must lie within its ``leeway``."""
        return replace(self, cuts=(*self.cuts[:node], (self._cut_at(node)[0], at), *self.cuts[node + 1 :]))

    def leeway(self, node: int, ends: Floats) -> tuple[float, float]:
        """The positions between which a cut can move: its own box, and the parallel cuts inside that."""
        (axis, at), box = self._cut_at(node), self.nodes(ends)[node].box
        stops = [cut[1] for cut in self.cuts[node + 1 : self._after(node)] if cut and cut[0] == axis]
        low, high = box[axis].tolist()
        return max([low, *(stop for stop in stops if stop < at)]), min([high, *(stop for stop in stops if stop > at)])

    def joined(self, node: int) -> "Tree":
        """With one cut gone, and all the cuts on both of its sides."""
        self._cut_at(node)
        return self.keeping(set(range(len(self.cuts))) - {node})

    def without_side(self, node: int, upper: bool) -> "Tree":
        """With one cut and one of its sides gone. The other side's cells stretch over it."""
        self._cut_at(node)
        middle, end = self._after(node + 1), self._after(node)
        kept = self.cuts[node + 1 : middle] if upper else self.cuts[middle:end]
        return replace(self, cuts=(*self.cuts[:node], *kept, *self.cuts[end:]))

    def keeping(self, nodes: Collection[int]) -> "Tree":
        """The subtree of these cuts. Any other cut becomes a cell."""
        cuts, node = [], 0
        while node < len(self.cuts):
            cuts.append(self.cuts[node] if node in nodes else None)
            node = node + 1 if node in nodes else self._after(node)
        return replace(self, cuts=tuple(cuts))

    def on(self, axes: Sequence[Axis]) -> "Tree":
        """The same cells on a sample's covariates: by name where both have names, and otherwise by position."""
        own, names = [axis.name for axis in self.axes], [axis.name for axis in axes]
        if not own or (not set(own) <= set(names) and (_unnamed(own) or _unnamed(names))):
            if own and len(own) != len(names):
                raise InputError(f"The tree is for {count(len(own), 'covariate')}, and x has {len(names)}. Give those.")
            self._require_covariates(len(names))
            return Tree(self.cuts, tuple(axes))
        if missing := [own[axis] for axis in self.covariates if own[axis] not in names]:
            raise InputError(
                f"The tree cuts {listing(missing)}, but x has {listing(names)}. "
                "Give the columns that it was grown on, or pass tree.cuts to match them by position."
            )
        return Tree(tuple(cut and (names.index(own[cut[0]]), cut[1]) for cut in self.cuts), tuple(axes))

    @property
    def _labels(self) -> tuple[Axis, ...]:
        return self.axes or tuple(Axis(f"x{axis + 1}") for axis in range(1 + max(self.covariates, default=0)))

    def _cut_at(self, node: int) -> Cut:
        if not isinstance(node, Integral) or not 0 <= node < len(self.cuts) or (cut := self.cuts[node]) is None:
            raise InputError(f"Node {node!r} isn't a cut. Give the place of one in tree.cuts.")
        return cut

    def _after(self, node: int) -> int:
        """The first node that isn't this one or on one of its sides."""
        open_sides = 1
        while open_sides:
            open_sides += 1 if self.cuts[node] else -1
            node += 1
        return node

    def _require_covariates(self, d: int) -> None:
        if (last := max(self.covariates, default=0)) >= d:
            raise InputError(
                f"The tree cuts covariate {last}, counting from 0, but x has only {count(d, 'column')}. "
                "Give the columns that it was grown on."
            )

    def _require_cuts_inside(self) -> None:
        waiting: list[dict[int, tuple[float, float]]] = [{}]
        for cut in self.cuts:
            box = waiting.pop()
            if cut:
                (axis, at), (low, high) = cut, box.get(cut[0], (-np.inf, np.inf))
                if not low < at < high:
                    raise InputError(
                        f"The tree is malformed: the cut at {at:g} lies outside the cell that it cuts, "
                        f"which runs from {low:g} to {high:g}. Move it inside."
                    )
                waiting += [box | {axis: (at, high)}, box | {axis: (low, at)}]


def read_tree(value: Any) -> Tree:
    """A tree from what users give for one: itself, its cuts, or a fitted tree of scikit-learn."""
    if isinstance(value, Tree):
        return value
    if hasattr(value, "tree_"):
        return Tree(tuple(_scikit_learn_cuts(value.tree_)), tuple(getattr(value, "feature_names_in_", ())))
    if hasattr(value, "estimators_"):
        raise InputError("tree takes a single tree, and this is an ensemble. Pass one of its estimators_.")
    if hasattr(value, "get_n_leaves"):
        raise InputError("This scikit-learn tree isn't fitted. Call its fit first, on rows that lsviz won't fit.")
    if not isinstance(value, list | tuple):
        raise InputError(f"tree can't be {value!r}. Use 'auto', or a tree from grow_tree.")
    return Tree(tuple(value))


def _scikit_learn_cuts(tree: Any) -> Iterator[Cut | None]:
    waiting = [0]
    while waiting:
        node = waiting.pop()
        if tree.children_left[node] < 0:
            yield None
        elif np.isinf(tree.threshold[node]):  # it parts the missing values from the rest, and a fit drops those
            waiting.append(tree.children_left[node])
        else:
            yield int(tree.feature[node]), _least_above(float(tree.threshold[node]))
            waiting += [tree.children_right[node], tree.children_left[node]]


def _least_above(threshold: float) -> float:
    """scikit-learn sends x to the lower side if float32(x) <= threshold. This is the least x that it doesn't."""
    nearest, infinity = np.float32(threshold), np.float32(np.inf)
    below = nearest if float(nearest) <= threshold else np.nextafter(nearest, -infinity)
    middle = (float(below) + float(np.nextafter(below, infinity))) / 2
    return middle if np.float32(middle) > below else float(np.nextafter(middle, np.inf))


def _node(node: Any) -> Cut | None:
    if node is None:
        return None
    if isinstance(node, list | tuple) and len(node) == 2 and all(isinstance(part, Real) for part in node):
        axis, at = node
        if 0 <= axis < 10_000 and axis % 1 == 0 and abs(at) < 1e300:
            return int(axis), float(at)
    raise InputError(f"The tree is malformed: {node!r} is neither None nor a covariate's number and a position.")


def _unnamed(names: list[str]) -> bool:
    """Whether these are the names that the columns of a bare array get."""
    return names == ["x"] or names == [f"x{axis + 1}" for axis in range(len(names))]


def _condition(axis: Axis, ends: Floats) -> str:
    low, high = (axis.show(0.0 if abs(end) < 1e-44 else end) if np.isfinite(end) else None for end in ends)
    if low and high:
        return f"{low} ≤ {axis.name} < {high}"
    return f"{axis.name} ≥ {low}" if low else f"{axis.name} < {high}" if high else ""
