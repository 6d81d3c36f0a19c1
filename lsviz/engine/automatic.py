"""The default knot rule, which aims at a band that covers."""

from math import ceil

import numpy as np

from lsviz.engine.grid import mesh
from lsviz.engine.lack_of_fit import LEVEL, lack_of_fit
from lsviz.engine.linear_form import least_squares
from lsviz.engine.model import shortfall
from lsviz.engine.partition import Partition
from lsviz.engine.problem import Problem
from lsviz.engine.rules import direct_plug_in, most_knots, rule_of_thumb
from lsviz.engine.tiles import Tiles

MIN_CELL_ROWS = 5
_NEARLY_ALL = 0.95  # with several covariates, the share of the rows that must lie in sound cells
_ROUNDS = 3


def automatic_count(problem: Problem) -> int:
    """Start from the plug-in rule, add cells while the lack-of-fit test rejects, and stop at what the rows support."""
    n_knots = problem.allowed(direct_plug_in(problem, rule_of_thumb(problem)))
    for _ in range(_ROUNDS):
        finer = problem.allowed(ceil(1.5 * (n_knots + 1)) - 1)
        p_value = lack_of_fit(problem, problem.partition(n_knots))
        if p_value is None or p_value >= LEVEL or finer > most_knots(problem):
            break
        n_knots = finer
    return lowered(problem, n_knots)


def lowered(problem: Problem, n_knots: int) -> int:
    """The largest count, up to this one, that the rows support."""
    counts = sorted({problem.allowed(k) for k in range(n_knots + 1)}, reverse=True)
    return next((k for k in counts[:-1] if supported(problem, problem.partition(k))), counts[-1])


def supported(problem: Problem, partition: Partition) -> bool:
    """Whether the cells hold enough rows, and the widest basis is identified in them."""
    sample, basis = problem.sample, problem.widest_basis(partition)
    rows = partition.rows_per_cell(sample.x)
    sound = rows >= MIN_CELL_ROWS

    def enough() -> bool:
        return bool(sound.all() if sample.d == 1 else rows[sound].sum() >= _NEARLY_ALL * sample.n)

    if shortfall(problem, basis) or not enough():
        return False
    if sample.d == 1 and basis.degree is not None and sample.distinct[0] == sample.n and rows.min() > 4 * basis.order:
        return True
    form = least_squares(basis, Tiles(sample.x, [basis]), sample.y)
    # An irrational position in each cell, where no unidentified direction vanishes by symmetry.
    probes = mesh([cuts.edges[:-1] + cuts.widths / np.sqrt(5) for cuts in partition.axes])
    sound &= form.identified(form.terms_at(probes, (0,) * sample.d))
    return enough()
