"""Honest trees: grown on one half of the rows, and fitted on the other."""

from dataclasses import replace

import numpy as np

from lsviz.engine.arrays import Ints
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.sample import MIN_ROWS, Sample
from lsviz.engine.inputs.split import inference_half
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.selection.trees.judge import TreeJudge
from lsviz.engine.selection.trees.leaves import fewest_rows
from lsviz.errors import InputError

_CELL_CLUSTERS = 5  # the fewest whose spread says anything about a cell's variance


def honest(problem: Problem) -> Problem:
    """For ``tree="auto"``: the problem on the ``inference_half``, with the tree that the other rows grow.

    The ends stay those of all the rows.
    """
    sample, options = problem.sample, replace(problem.options, order=problem.order)
    if sample.design.dependence:
        fitted = inference_half(sample.n, sample.clusters, sample.times)
    else:
        fitted = inference_half(sample.given)[sample.rows]
    try:
        guide, half = sample.subset(~fitted), sample.subset(fitted)
    except InputError as error:
        raise InputError(
            f"tree='auto' splits the rows in two, and each half needs {MIN_ROWS} rows and some variety. In one of "
            f"them: {error}"
        ) from error
    tree = _without_thin_cells(TreeJudge(guide, options).grow(), half, fewest_rows(sample.d, problem.order) // 2)
    return Problem(half, replace(options, tree=tree, support=problem.ends.tolist()))


def _without_thin_cells(tree: Tree, sample: Sample, fewest: int) -> Tree:
    """Drop each cut that leaves one side too thin, with that side. This looks at x alone, so it stays honest."""

    def is_thin(rows: Ints) -> bool:
        clusters = sample.clusters
        return len(rows) < fewest or (clusters is not None and len(np.unique(clusters[rows])) < _CELL_CLUSTERS)

    while True:
        thin = list(map(is_thin, tree.members(sample.x)))
        nodes = tree.nodes(sample.bounds)
        found = (
            (i, n.lower, n.upper)
            for i, n in enumerate(nodes)
            if n.lower and n.upper and (thin[n.lower] or thin[n.upper])
        )
        if not (cut := next(found, None)):
            return tree
        node, lower, upper = cut
        tree = tree.without_side(node, upper=thin[upper] and not thin[lower])
