"""Cutting, moving and joining a tree's cells by hand."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.inputs.tree import Tree
from lsviz.errors import InputError
from lsviz.ui.panels import tree_sliders
from lsviz.ui.panels.knot_editor import pointed_at, tidy
from lsviz.ui.panels.knot_history import History
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets.chart import Event

_RETREATS = 10  # halvings of the way back, for a cut that is dragged too far


class TreeEditor:
    """For a chart ``along`` one or two covariates, with the others ``held``.

    Callbacks run before the next rerun, so each edit starts from the view as it is then.
    """

    def __init__(self, session: Session, along: Sequence[int], held: Sequence[float]) -> None:
        self._fit, self._along, self._held = session.fit, along, held
        self._judge, self.history = tree_sliders.judge_of(session), History.of(session)

    def on_event(self, event: Event, way: int | None = None) -> None:
        """A click cuts across (0) or up (1) the chart or, if ``way`` is None, whichever way lowers the error more."""
        tree = self._tree()
        try:
            if event["type"] == "click":
                self._click(tree, event, way)
            elif event["type"] == "cut":
                self._halve(tree, event["cell"], event["axis"])
            elif event["node"] >= len(tree.cuts) or not tree.cuts[event["node"]]:
                return  # an edit on its way has taken that cut
            elif event["type"] == "remove":
                self._show(tree.joined(event["node"]))
            else:
                self._show(self._dragged(tree, event["node"], event["to"]), event["gesture"])
        except InputError as error:
            state.notify(str(error))

    def cut(self, cell: int, axis: int, at: float) -> None:
        try:
            self._cut(self._tree(), cell, [(axis, at)])
        except InputError as error:
            state.notify(str(error))

    def _click(self, tree: Tree, event: Event, way: int | None) -> None:
        point, ends = np.array(self._held, dtype=float), self._fit.ends
        for name, axis in zip("xy", self._along, strict=False):
            point[axis] = pointed_at(self._fit.axes[axis], event[name], ends[axis])
        if ((ends[:, 0] <= point) & (point <= ends[:, 1])).all():
            self._cut(tree, int(tree.cell_of(point[:, None])[0]), [(axis, point[axis]) for axis in self._ways(way)])

    def _halve(self, tree: Tree, cell: int, way: int | None) -> None:
        """At the median of the cell's guiding rows."""
        x = self._judge.sample.x
        rows = x[:, tree.cell_of(x) == cell]
        if not rows.size:
            raise InputError("That cell has no rows to cut.")
        axes, ends = self._fit.axes, self._fit.ends
        self._cut(tree, cell, [(a, tidy(axes[a], float(np.median(rows[a])), ends[a])) for a in self._ways(way)])

    def _ways(self, way: int | None) -> Sequence[int]:
        return self._along if way is None or len(self._along) == 1 else [self._along[way]]

    def _cut(self, tree: Tree, cell: int, cuts: list[tuple[int, float]]) -> None:
        """Make the best of these cuts that the rows can carry."""
        box = tree.boxes(self._fit.ends)[min(cell, tree.n_cells - 1)]
        tried = [tree.cut(cell, axis, float(at)) for axis, at in cuts if box[axis, 0] < at < box[axis, 1]]
        if allowed := [each for each in tried if not self._refusal(tree, each)]:
            self._show(min(allowed, key=self._judge.error))
        elif tried:
            raise InputError(f"{self._refusal(tree, tried[0])} Cut where there are more rows, or lower the order.")

    def _dragged(self, tree: Tree, node: int, to: str | float) -> Tree:
        """A cut goes as far towards the pointer as leaves its cells enough rows."""
        (axis, good), (low, high) = tree.cuts[node] or (0, 0.0), tree.leeway(node, self._fit.ends)
        along, ends = self._fit.axes[axis], self._fit.ends[axis]
        at = bad = pointed_at(along, to, ends)
        for _ in range(_RETREATS):
            if low < at < high and not self._refusal(tree, tree.moved(node, at)):
                good = at
            else:
                bad = at
            if (at := tidy(along, (good + bad) / 2, ends)) in (good, bad):
                break
        return tree.moved(node, good)

    def _refusal(self, before: Tree, after: Tree) -> str | None:
        """A tree that already has too thin a cell must stay open to editing."""
        if self._judge.refusal(before, self._fit.sample):
            return None
        return self._judge.refusal(after, self._fit.sample)

    def _tree(self) -> Tree:
        given = state.view().options.tree
        return (given if isinstance(given, Tree) else self._fit.tree or Tree()).on(self._fit.axes)

    def _show(self, tree: Tree, gesture: object = None) -> None:
        self.history.show(tree_sliders.honest(state.view()).with_options(tree=tree), gesture)
