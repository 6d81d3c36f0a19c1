"""From the options to a partition: given by hand, or chosen by a rule."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lsviz.engine.bases.partition import Partition
from lsviz.engine.estimation.losses.stand_ins import for_rules
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.options import one_per_axis, per_axis
from lsviz.engine.selection.automatic import automatic_count, side_count
from lsviz.engine.selection.imse import pilot_scorer, usual_counts
from lsviz.engine.selection.rot_dpi import direct_plug_in, rule_of_thumb
from lsviz.engine.selection.sides import fitting, has_sides, partition_by
from lsviz.engine.selection.surface import surface_count
from lsviz.errors import InputError


@dataclass(frozen=True)
class Selection:
    """A rule's choice: ``n_knots`` interior knots on each axis. For wavelets, the ``resolution`` that it leads to."""

    rule: str
    n_knots: int
    resolution: int | None = None


class Choice(NamedTuple):
    """A partition, and the knots asked for on each axis before equal ones merged."""

    partition: Partition
    asked: tuple[int, ...]


def select(problem: Problem, rule: str) -> Selection:
    problem = for_rules(problem)
    if has_sides(problem) and rule in _SIDE_RULES:
        return Selection(rule, partition_by(_SIDE_RULES[rule], problem).n_knots[0])
    n_knots = _RULES[rule](problem)
    return Selection(rule, n_knots, problem.allowed(n_knots).bit_length() if problem.dyadic else None)


def choose_partition(problem: Problem) -> Choice:
    options, d = problem.options, problem.sample.d
    if options.knots is not None:
        return _given(problem, one_per_axis("knots", options.knots, d))
    if options.resolution is not None:
        asked = _dyadic(problem, per_axis("resolution", options.resolution, d))
    elif options.n_knots is not None:
        asked = tuple(map(problem.allowed, per_axis("n_knots", options.n_knots, d)))
    elif has_sides(problem) and options.rule in _SIDE_RULES:
        partition = partition_by(_SIDE_RULES[options.rule], problem)
        return Choice(partition, partition.n_knots)
    else:
        asked = (fitting(problem, select(problem, options.rule).n_knots),) * d
    return Choice(problem.partition(asked), asked)


def _lowest_imse(problem: Problem) -> int:
    curve = pilot_scorer(problem).curve(usual_counts(problem, select(problem, "auto").n_knots)).dropna()
    # An exact fit ties everywhere, up to the rounding of a sum of squares: take the first.
    floor = (max(100 * problem.sample.rounding, 1e-7) * problem.unit) ** 2
    return int(curve.n_knots.iloc[np.argmin(np.maximum(curve.imse, floor))]) if len(curve) else 0


def _dyadic(problem: Problem, resolutions: tuple[int, ...]) -> tuple[int, ...]:
    least = problem.fewest_knots.bit_length()
    if min(resolutions) < least:
        raise InputError(
            f"Wavelets of order {problem.order} need a resolution of at least {least}"
            f"{' with a bias correction' if problem.corrects else ''}. Raise the resolution, or lower the order."
        )
    return tuple(2 ** min(s, 64) - 1 for s in resolutions)


def _given(problem: Problem, knots: tuple[tuple[float, ...], ...]) -> Choice:
    partition = problem.partition_at(knots)
    if problem.dyadic:
        even = problem.partition([problem.allowed(k) for k in partition.n_knots])
        pairs = zip(partition.axes, even.axes, strict=True)
        if even.shape != partition.shape or any(np.abs(a.edges - b.edges).max() > 1e-9 * a.span for a, b in pairs):
            raise InputError(
                "Wavelets need 2^s equal cells. Give a resolution, or use basis='spline' for your own knots."
            )
    inner = [sum(low < knot < high for knot in axis) for axis, (low, high) in zip(knots, problem.ends, strict=True)]
    return Choice(partition, tuple(map(int, inner)))


_RULES = {
    "surface": surface_count,
    "auto": automatic_count,
    "rot": rule_of_thumb,
    "dpi": direct_plug_in,
    "imse": _lowest_imse,
}
_SIDE_RULES = {"auto": side_count, "surface": side_count, "rot": rule_of_thumb, "dpi": direct_plug_in}
