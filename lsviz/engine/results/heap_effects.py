"""Whether y at a heap of x differs from the curve beside it, as non-smokers may from those who smoke at all."""

from typing import NamedTuple

import numpy as np

from lsviz.engine.estimation.pilot import without_controls
from lsviz.engine.inputs.heaps import heaps, round_above
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.selection.contest import Contest
from lsviz.errors import InputError

_LEVEL = 0.01
_CLEAR_WIN = 6.6  # the same level for chi-square, in the contest that keeps a spline's own bias from passing for it
_MOST_HEAPS = 3


class Heap(NamedTuple):
    """A ``share`` of the rows lies ``at`` one value. ``jumps`` is the option that fits it apart, if any can."""

    at: float
    share: float
    differs: bool
    jumps: tuple[float, ...] | None


def heap_effects(fit: BaseFit) -> list[Heap]:
    """The largest heaps of a lone covariate that the curve passes through."""
    if fit.sample.d > 1 or fit.tree:
        return []
    places, shares = heaps(fit.sample.x[0])
    if not len(places):
        return []
    sample, breaks = fit.working_problem.sample, fit.partition.axes[0].with_knots([]).knots.tolist()
    contest, y, found = Contest(sample, breaks), without_controls(sample).y, []
    for heap in np.argsort(-shares)[: _MOST_HEAPS if contest.entrants else 0]:
        at, best = float(places[heap]), min(contest.entrants, key=lambda entrant: entrant.criterion)
        rows = sample.x[0] == at
        if (p_value := contest.p_value(best, rows)) is not None:
            mean = np.average(y[rows], weights=None if sample.weights is None else sample.weights[rows])
            differs = p_value < _LEVEL and contest.win_apart(at, mean, y[rows].var() / rows.sum()) > _CLEAR_WIN
            found.append(Heap(at, float(shares[heap]), differs, _jumps_around(fit, at)))
    return found


def _jumps_around(fit: BaseFit, at: float) -> tuple[float, ...] | None:
    """The heap's own cell starts at it, and ends about at the next value, since a point on a jump is on its right."""
    x, problem = fit.sample.x[0], fit.model.problem
    below, above = x[x < at], x[x > at]
    if len(above):
        around = [at] if len(below) or problem.ends[0, 0] < at else []
        around.append(round_above(fit.axes[0], at, above[0]))
    else:
        around = [round_above(fit.axes[0], below[-1], (below[-1] + at) / 2)]
    jumps = (*(fit.options.jumps or ()), *map(float, around))
    try:
        problem.with_options(jumps=jumps)
    except InputError:
        return None
    return jumps
