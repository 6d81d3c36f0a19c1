"""Notes on a tree's cells, and on a heap of rows at one value."""

from collections.abc import Iterator
from math import comb

import numpy as np

from lsviz.engine.results.heap_effects import heap_effects
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.selection.trees.leaves import fewest_rows
from lsviz.engine.words import count, listing
from lsviz.narrative.notes import Note

_LARGE_HEAP = 0.1  # of the rows: it pins the band so tightly that a difference too small to detect would leave it
_SPARE_ROWS = 2  # beyond a cell's functions, to show its noise
_NAMED = 2  # cells in one note


def partition_notes(fit: BaseFit) -> Iterator[Note]:
    yield from _tree(fit)
    yield from _heaps(fit)


def _tree(fit: BaseFit) -> Iterator[Note]:
    if not (tree := fit.tree):
        return
    if fit.options.tree == "auto":
        halves = "clusters" if fit.sample.design.cluster else "rows"
        yield Note(f"The tree was grown on half of the {halves}, and is fitted to the other {count(fit.n, 'row')}.")
        if tree.n_cells == 1 and fit.n < (needed := 2 * fewest_rows(fit.sample.d, fit.order)):
            lower = " Use order 1, for a constant in each cell, or fewer covariates." if fit.order > 1 else ""
            yield Note(f"A cut takes {needed:,} rows in each half, so the tree could make none.{lower}", "thin_cells")
    elif tree.n_cells > 1:
        words = "The intervals and the band hold if the tree was chosen without looking at y in these rows."
        yield Note(words, offer="unseen_tree")
    if tree.n_cells > 1:
        yield Note(
            "Where the mean jumps, a cut is never exactly on the edge, so the band can miss in a thin strip beside a "
            "cut. The intervals for the cells' means don't depend on that."
        )
    rows, rules = fit.partition.rows_per_cell(fit.sample.x), np.array(tree.rules())
    needed = comb(fit.sample.d + fit.order - (not fit.corrects), fit.sample.d) + _SPARE_ROWS
    if len(empty := rules[rows == 0]):
        yield Note(f"No rows lie in {_cells(empty)}, so the fit is blank there.")
    if len(thin := rules[(rows > 0) & (rows < needed)]):
        lower = ", or use order 1 for a constant in each" if fit.order > 1 else ""
        words = f"Fewer than {needed} rows lie in {_cells(thin)}: the band is rough or blank there. Join cells{lower}."
        yield Note(words, "thin_cells")


def _cells(rules: np.ndarray) -> str:
    """'2 cells (a < 1; a ≥ 3)'."""
    shown = [*rules[:_NAMED], *(["and others"] if len(rules) > _NAMED else [])]
    return f"{count(len(rules), 'cell')} ({'; '.join(shown)})"


def _heaps(fit: BaseFit) -> Iterator[Note]:
    axis = fit.axes[0]
    for heap in heap_effects(fit):
        rows = f"{min(heap.share, 0.99):.0%} of the rows have {axis.name} = {axis.show(heap.at)}"
        jumps = heap.jumps and listing([axis.show(at) for at in heap.jumps])
        apart = f"it apart, with {'jumps' if len(heap.jumps or ()) > 1 else 'a jump'} at {jumps}"
        if heap.differs:
            words = f"{rows}, and {fit.y_name} there differs from the curve beside it, which the fit can't follow."
            yield Note(f"{words} {f'Fit {apart}' if jumps else 'Leave those rows out'}.", "heap", detail=heap)
        elif heap.share >= _LARGE_HEAP and jumps and heap.at in fit.sample.bounds:
            words = f"{rows}. The fit joins that heap to the curve beside it. If it may differ, fit {apart}."
            yield Note(words, offer="heap", detail=heap)
