"""The default knot rules, which aim at a band that covers.

The IMSE-optimal count balances bias and variance on average, but a band fails where the bias peaks. So both rules start
from the direct plug-in count (Cattaneo, Farrell and Feng 2020, Theorem 4.2) and undersmooth: one by a fixed margin, the
other only where the rows show bias. Both then refine while a lack-of-fit test rejects. A third, more sparing
rule serves each side of a jump or kink.
"""

from collections.abc import Callable
from contextlib import suppress
from math import ceil, sqrt

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.model import shortfall
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inference.grid import mesh
from lsviz.engine.inference.lack_of_fit import LEVEL, Trial, against_halved, f_test, misfit, trial_of
from lsviz.engine.selection.close_up import largest_correction, misses_narrow_feature
from lsviz.engine.selection.rot_dpi import direct_plug_in, most_knots, rule_of_thumb
from lsviz.engine.selection.sharp_features import residual_squares
from lsviz.engine.sums.tiles import Tiles
from lsviz.errors import InputError

MIN_CELL_ROWS = 5
_NEARLY_ALL = 0.95  # with several covariates, the share of the rows that must lie in sound cells
_SPARE_KNOT_ROWS = 50  # with so many rows in a cell, a spare knot widens the band little
# The level of each round's test. The first is strict, since a false alarm refines just where the noise misleads most.
# After it a feature is known to be there, and the risk is in stopping while part of it remains.
_LEVELS = (0.025, 0.2, 0.2)
_CLEAR_CORRECTION = 1.5  # noise alone gives about 0.8, and from here on the bias that is left costs coverage
_SIDE_ROWS = 6  # for each function on one side of a break
_CP_COUNTS = 40  # that Cp is worked out for, at most
_READABLE = 40  # knots: beyond this, refining follows ripples that no reader wants, and a note offers more
_QUICK_FUNCTIONS = 512  # with three covariates, more than this waits for 20 rows to each function

Rule = Callable[[Problem, Trial], int]


def automatic_count(problem: Problem) -> int:
    """The number of knots on each axis for ``rule="auto"``."""
    return _apply(_adaptive_rule if _is_balanced_quadratic(problem) else _fixed_margin_rule, problem)


def pilot_count(problem: Problem) -> int:
    """The count for the IMSE curve's pilot, which the spare knots of a band would only make noisier."""
    return _apply(_pilot_rule, problem)


def side_count(problem: Problem) -> int:
    """The count for ``rule="auto"`` in one stretch between jumps or kinks."""
    return automatic_count(problem) if any(problem.deriv) else _apply(_sparing_rule, problem)


def _apply(rule: Rule, problem: Problem) -> int:
    """A rule sees the rows that knots go among. Far rows then get cells of their own, and every cell needs rows."""
    bulk = _without_heaps(problem).without_far_rows()
    return lowered(problem, rule(bulk, trial_of(bulk.sample)) + max(map(len, problem.placement.fences)))


def _without_heaps(problem: Problem) -> Problem:
    """A heap is fitted well by any knots, and would only dilute the bias that the other rows show."""
    sample, skipped = problem.sample, problem.placement.skipped
    if sample.d == 1 and len(skipped[0]):
        with suppress(InputError):  # the other rows may all be in one cluster
            return problem.on(sample.subset(~np.isin(sample.x[0], skipped[0])))
    return problem


def _fixed_margin_rule(problem: Problem, trial: Trial) -> int:
    """Undersmooth by a fixed margin: a third more cells for a derivative, and otherwise one spare knot."""
    n_knots, most = _plug_in(problem), _most(problem)
    if n_knots and not problem.dyadic:
        if any(problem.deriv):
            n_knots = grown(problem, n_knots, 4 / 3)
        elif problem.sample.d == 1 and problem.sample.n >= _SPARE_KNOT_ROWS * (n_knots + 1):
            n_knots += 1
    n_knots = _forward_selection(problem, trial, min(n_knots, most), most)
    return _refinement(problem, trial, n_knots, most, misses_narrow_feature)


def _adaptive_rule(problem: Problem, trial: Trial) -> int:
    """Undersmooth where the rows ask: up to twice the cells while some cell's bias correction stands out."""
    most = _most(problem)
    start = n_knots = _forward_selection(problem, trial, min(_plug_in(problem), most), most)
    most = min(most, max(_READABLE, start + 1))
    stop = min(grown(problem, start, 2), most - 1)
    while n_knots < stop and largest_correction(problem, problem.partition(n_knots), trial) > _CLEAR_CORRECTION:
        n_knots = min(grown(problem, n_knots, 1.08), stop)
    if n_knots > start:
        n_knots += 1
    return _refinement(problem, trial, n_knots, most, misses_narrow_feature)


def _sparing_rule(problem: Problem, trial: Trial) -> int:
    """One knot more than Mallows' Cp chooses, up to the plug-in count.

    A break's size rests on the end cells, and their variance grows with every knot. The plug-in count is mostly
    noise on the few rows that one side may have.
    """
    n = problem.sample.n
    most = _within(problem, _most(problem), n / _SIDE_ROWS)
    top = min(_plug_in(problem), most)
    finest = misfit(problem, problem.partition(top), trial)
    noise = finest.effect * finest.squares / max(n - finest.rank, 1)

    def cp(n_knots: int) -> float:
        partition = problem.partition(n_knots)
        return residual_squares(problem, trial, partition) + 2 * noise * problem.basis(partition).size

    best = min(np.unique(np.geomspace(1, top + 1, _CP_COUNTS).round().astype(int) - 1).tolist(), key=cp)
    return _refinement(problem, trial, min(best + 1, top), most, misses_narrow_feature)


def _pilot_rule(problem: Problem, trial: Trial) -> int:
    most = _most(problem)
    return _refinement(problem, trial, _forward_selection(problem, trial, min(_plug_in(problem), most), most), most)


def _is_balanced_quadratic(problem: Problem) -> bool:
    """Such a spline and the cubic on its knots span nearly the same curves, so noise alone hardly parts their fits."""
    options = problem.options
    plain_spline = options.basis == "spline" and options.smoothness in (None, 1) and problem.deriv == (0,)
    return plain_spline and problem.order == 3 and options.placement == "balanced"


def _plug_in(problem: Problem) -> int:
    """In a series the plug-in rule adds a knot or two just where the noise swings most, so only a large step counts."""
    start = min(rule_of_thumb(problem), _most(problem))
    found = direct_plug_in(problem, start)
    return start if problem.sample.design.time and found < grown(problem, start, 4 / 3) else found


def _forward_selection(problem: Problem, trial: Trial, wanted: int, most: int) -> int:
    """One more knot if an F test prefers it, as when the knots then line up with a feature.

    With several covariates the plug-in count mostly measures noise. So the search starts at 4 sqrt(n) functions if
    that is fewer, and goes a knot at a time up to the count that is ``wanted``.
    """
    if problem.dyadic:
        return problem.allowed(wanted)
    start = problem.allowed(wanted if problem.sample.d == 1 else _within(problem, wanted, 4 * sqrt(problem.sample.n)))
    stop = max(min(max(wanted, start + 1), most), start)
    old = misfit(problem, problem.partition(start), trial)
    for n_knots in range(start, stop):
        new = misfit(problem, problem.partition(n_knots + 1), trial)
        if f_test(new, old, problem.sample.n) >= LEVEL:
            return n_knots
        old = new
    return stop


def _refinement(
    problem: Problem, trial: Trial, n_knots: int, most: int, *checks: Callable[[Problem, Partition, Trial], bool]
) -> int:
    """Half as many cells again while the lack-of-fit test rejects, or one of the other ``checks`` does."""
    for level in _LEVELS:
        finer = problem.allowed(min(grown(problem, n_knots, 1.5), most))
        if not n_knots < finer <= most:
            break
        partition = problem.partition(n_knots)
        p_value = against_halved(problem, partition, trial)
        if p_value is None or not (p_value < level or any(check(problem, partition, trial) for check in checks)):
            break
        n_knots = finer
    return n_knots


def grown(problem: Problem, n_knots: int, factor: float) -> int:
    """The count that multiplies the cells, over all axes, by at least this factor."""
    return ceil((n_knots + 1) * factor ** (1 / problem.sample.d)) - 1


def _most(problem: Problem) -> int:
    most = most_knots(problem)
    return _within(problem, most, max(_QUICK_FUNCTIONS, problem.sample.n / 20)) if problem.sample.d == 3 else most


def _within(problem: Problem, n_knots: int, functions: float) -> int:
    """The largest count, up to this one, that takes no more than so many functions."""
    return next((k for k in range(n_knots, 0, -1) if problem.functions([k] * problem.sample.d) <= functions), 0)


def lowered(problem: Problem, n_knots: int) -> int:
    """The largest count, up to this one, that the rows support."""
    counts = sorted({problem.allowed(k) for k in range(n_knots + 1)}, reverse=True)
    return next((k for k in counts[:-1] if supported(problem, problem.partition(k))), counts[-1])


def supported(problem: Problem, partition: Partition) -> bool:
    """Whether the cells hold enough rows, and the widest basis is identified in them."""
    sample, basis = problem.sample, problem.widest_basis(partition)
    rows = partition.rows_per_cell(sample.x)
    far = problem.placement.far_cells(partition)
    sound = (rows >= MIN_CELL_ROWS) | far

    def enough() -> bool:
        return bool(sound.all() if sample.d == 1 else rows[sound].sum() >= _NEARLY_ALL * sample.n)

    if shortfall(problem, basis) or not enough():
        return False
    if sample.d == 1 and basis.degree is not None and sample.distinct[0] == sample.n and rows.min() > 4 * basis.order:
        return True
    form = least_squares(basis, Tiles(sample.x, [basis]), sample.y)
    probes = mesh([_probes(problem, axis, cuts) for axis, cuts in enumerate(partition.axes)])
    sound &= form.identified(form.terms_at(probes, (0,) * sample.d)) | far
    return enough()


def _probes(problem: Problem, axis: int, cuts: Cuts) -> Floats:
    """An irrational position in each cell, where no unidentified direction vanishes by symmetry.

    An axis that may have spare functions is identified only at its own values, so it gives the first in each cell.
    """
    if problem.max_functions[axis] == problem.sample.distinct[axis]:
        return cuts.edges[:-1] + cuts.widths / np.sqrt(5)
    values = problem.sample.sorted_x[axis]
    return values.take(np.searchsorted(values, [values[0], *cuts.thresholds]), mode="clip")
