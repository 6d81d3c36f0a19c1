"""Growing a regression tree and pruning it, as in CART."""

import heapq
from dataclasses import dataclass, field
from itertools import count
from math import comb
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.inputs.tree import Cut, Tree
from lsviz.engine.progress import report
from lsviz.engine.selection.trees.leaves import Leaf, Leaves, Split

_MOST_CELLS = 256  # that a tree grows unasked
_MOST_FUNCTIONS = 1600  # of its bias basis, as for a rule's grid
_LOOK_AHEAD = 24  # cuts that are tried although they gain nothing yet, as the first cut of a chessboard doesn't


class Ledger(NamedTuple):
    """For each of a tree's nodes, what its cut ``gains`` in the sum of squares and its ``price``. Zero for a cell."""

    tree: Tree
    gains: Floats
    prices: Floats


@dataclass(eq=False)
class _Branch:
    cut: Cut | None = None
    gain: float = 0.0
    price: float = 0.0
    sides: list["_Branch"] = field(default_factory=list)


def grow_fully(leaves: Leaves, n_cells: int | None = None) -> Ledger:
    """Make the best cut of any cell, again and again, until most cuts have long stopped paying.

    For a pruning with ``n_cells``, growth reaches that many if it can, and stops not far beyond.
    Each cut is priced with the residuals of the cell that it cuts, as a score test would.
    """
    sample = leaves.sample
    most = most_cells(leaves)
    least, most = (n_cells, min(most, n_cells + _LOOK_AHEAD)) if n_cells else (1, most)
    queue: list[tuple[float, int, Split, Leaf, _Branch]] = []
    tickets, errors = count(), np.empty(sample.n)

    def opened(leaf: Leaf) -> _Branch:
        branch = _Branch()
        if split := leaves.best_split(leaf):
            heapq.heappush(queue, (-split.gain, next(tickets), split, leaf, branch))
        return branch

    root, cells, paid = opened(leaves.fit(np.arange(sample.n))), 1, 0
    while queue and cells < (target := max(least, min(2 * paid + _LOOK_AHEAD, most))):
        report("Growing the tree", cells / target)
        *_, split, leaf, branch = heapq.heappop(queue)
        sides, errors[leaf.rows] = leaves.sides(leaf, split.cut), leaf.residuals
        branch.price = leaves.price(*(leaves.noise(part, errors) for part in (leaf, *sides)))
        branch.cut, branch.gain, branch.sides = split.cut, split.gain, [opened(side) for side in sides]
        cells, paid = cells + 1, paid + (branch.gain > branch.price)
    nodes, waiting = [], [root]
    while waiting:
        nodes.append(waiting.pop())
        waiting += reversed(nodes[-1].sides)
    tree = Tree(tuple(node.cut for node in nodes), sample.axes)
    return Ledger(tree, np.array([node.gain for node in nodes]), np.array([node.price for node in nodes]))


def most_cells(leaves: Leaves) -> int:
    return max(min(_MOST_CELLS, _MOST_FUNCTIONS // comb(leaves.sample.d + leaves.order, leaves.order)), 1)


def cut_order(ledger: Ledger) -> Ints:
    """The cuts from the strongest link to the weakest, so that the first k are the subtree with k + 1 cells.

    Weakest-link pruning removes the branch with the least gain for its price, again and again. The same order comes
    from the cells up: a cut is bundled with the runs of cuts below it that have a better ratio than its own.
    """
    stack: list[list[tuple[float, float, list[int]]]] = []
    for node in reversed(range(len(ledger.tree.cuts))):
        runs = []
        if ledger.tree.cuts[node]:
            runs = sorted(stack.pop() + stack.pop(), key=lambda run: -run[0] / run[1])
            gain, price, bundle = ledger.gains[node], max(ledger.prices[node], 1e-30), [node]
            while runs and runs[0][0] / runs[0][1] >= gain / price:
                more = runs.pop(0)
                gain, price, bundle = gain + more[0], price + more[1], bundle + more[2]
            runs.insert(0, (gain, price, bundle))
        stack.append(runs)
    return np.array([node for run in stack[0] for node in run[2]], dtype=np.intp)


def net_gains(ledger: Ledger, order: Ints) -> Floats:
    """What the subtrees with 1, 2, ... cells gain beyond their price."""
    return np.append(0, np.cumsum((ledger.gains - ledger.prices)[order]))


def pruned(ledger: Ledger, markup: float = 1.0) -> Tree:
    """The subtree that gains the most beyond so many times its price."""
    ledger = ledger._replace(prices=markup * ledger.prices)
    order = cut_order(ledger)
    return ledger.tree.keeping(set(order[: np.argmax(net_gains(ledger, order))].tolist()))
