"""What a result lets one claim: the shape tests, and two or three plain sentences."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lsviz.engine.inference.shape import HYPOTHESES, Shape, shape_of
from lsviz.engine.inference.shape_course import Stretch, stretches, summit_ranges
from lsviz.engine.inputs.options import Options
from lsviz.engine.words import count, listing
from lsviz.narrative.findings_zero import against_zero
from lsviz.narrative.wording import Finding, in_shares, quantity, show_p_value, show_spans, show_x, spans_of

if TYPE_CHECKING:
    from lsviz.narrative.results import Result

_MOST_STRETCHES = 4  # named in a sentence
_VERBS = {1: "rises", -1: "falls"}
_IGNORES_BIAS = "With no bias correction, these findings may reflect the fit's bias."
_TOO_STIFF = "These knots miss some of the data's detail, so these findings may mislead."


def shape_tests(result: "Result") -> pd.DataFrame:
    """Each null hypothesis with its statistic and p-value. With several covariates, along each in turn."""
    tables = {}
    for along, axis in enumerate(result.axes):
        rows = [shape_of(result.curve, along).test(hypothesis) for hypothesis in HYPOTHESES]
        tables[axis.name] = pd.DataFrame(rows, pd.Index(HYPOTHESES, name="hypothesis"), ["statistic", "p_value"])
    return pd.concat(tables, names=["covariate"]) if len(tables) > 1 else tables[result.axes[0].name]


def findings(result: "Result") -> list[Finding]:
    """Worked out once for each curve and level."""
    return list(result.curve.cached(("findings", result.options.level), lambda: _findings(result)))


def _findings(result: "Result") -> list[Finding]:
    """A contrast or a derivative is compared with zero. A mean is described by its course."""
    if result.compared or any(result.deriv):
        found = list(against_zero(result))
    elif len(result.axes) > 1:
        found = list(_each_covariate(result))
    else:
        found = list(_course(result, shape_of(result.curve)))
    if not result.corrects:
        found.append(Finding(_IGNORES_BIAS, "caveat"))
    elif result.misses_feature:
        found.append(Finding(_TOO_STIFF, "caveat"))
    return found


def _course(result: "Result", shape: Shape) -> Iterator[Finding]:
    parts = stretches(shape, result.options.level)
    if parts:
        yield _rises_and_falls(result, shape, parts)
        yield from _summits(result, shape, parts)
    else:
        yield Finding(_no_change(result, [shape]), "course")
    if len(shape.x) > 2:
        yield _straight_line(shape, result.options)


def _rises_and_falls(result: "Result", shape: Shape, parts: list[Stretch]) -> Finding:
    spans = spans_of(shape.x[[[part.first, part.last] for part in parts]])
    name, y = shape.axis.name, quantity(result)
    if len(parts) > _MOST_STRETCHES:
        turns = sum(before.sign != after.sign for before, after in pairwise(parts))
        course = f"{_VERBS[parts[0].sign]} over {len(parts)} stretches of {name}"
        if turns:
            course = f"rises and falls with {name}, turning at least {count(turns, 'time')}"
        extent = show_spans(shape.axis, ((spans[0][0], spans[-1][1]),), "between {} and {}")
        return Finding(f"On average, {y} {course} {extent}.", "course", spans)
    clauses = []
    for position, (part, span) in enumerate(zip(parts, spans, strict=True)):
        verb = "again" if position and part.sign == parts[position - 1].sign else _VERBS[part.sign]
        clauses.append(f"{verb} {'' if position else f'as {name} goes '}{show_spans(shape.axis, (span,))}")
    return Finding(f"On average, {y} {listing(clauses)}.", "course", spans)


def _summits(result: "Result", shape: Shape, parts: list[Stretch]) -> Iterator[Finding]:
    """Where the curve turns or levels off, the confidence set for its top, its bottom or both."""
    turns = {before.sign for before, after in pairwise(parts) if before.sign != after.sign}
    levels_off = parts[-1].last < 0.85 * (len(shape.x) - 1)
    clauses, marked = [], []
    for sign in sorted(turns or ([parts[-1].sign] if levels_off else []), reverse=True):
        spans = spans_of(summit_ranges(shape, result.options.level, sign))
        inside = turns and spans[0][0] > shape.x[0] and spans[-1][1] < shape.x[-1]
        verb = "is lowest" if sign < 0 else "peaks" if inside else "is highest"
        if len(spans) > 2:
            spans = ((spans[0][0], spans[-1][1]),)
        if spans != ((shape.x[0], shape.x[-1]),):
            clauses.append(f"{verb} {show_spans(shape.axis, spans, 'between {} and {}', 'or')}")
            marked.append(spans)
    if clauses:
        yield Finding(f"It {', and '.join(clauses)}.", "summit", tuple(span for spans in marked for span in spans))


def _straight_line(shape: Shape, options: Options) -> Finding:
    p_value = shape.test("linear")[1]
    if np.isnan(p_value):
        return Finding("This fit can't bend, so it can't test a straight line.", "line")
    shown = show_p_value(p_value, options)
    if p_value >= 1 - options.level:
        return Finding(f"A straight line is not rejected ({shown}), which does not prove one.", "line")
    sharpest = shape.x[shape.curvatures.clearest]
    return Finding(f"A straight line is rejected ({shown}).", "line", spans_of(sharpest[None]))


def _each_covariate(result: "Result") -> Iterator[Finding]:
    """Whether each matters, with the others held fixed. Those with no sign of it share a sentence."""
    idle = []
    for along in range(len(result.axes)):
        shape = shape_of(result.curve, along)
        if signs := set(shape.slopes.signs(result.options.level).tolist()) - {0}:
            yield _matters(result, shape, "both rises and falls" if len(signs) > 1 else _VERBS[signs.pop()])
        elif len(shape.slopes.windows):
            idle.append(shape)
        else:
            yield Finding(_no_change(result, [shape]), "matters", axis=along)
    if idle:
        yield Finding(_no_change(result, idle), "matters", axis=idle[0].along)


def _matters(result: "Result", shape: Shape, verb: str) -> Finding:
    clearest = shape.x[shape.slopes.clearest]
    low, high = (show_x(shape.axis, end) for end in clearest)
    return Finding(
        f"At fixed {_others(result, shape)}, {quantity(result)} {verb} with {shape.axis.name}, most clearly from "
        f"{low} to {high} ({show_p_value(shape.test('flat')[1], result.options)}).",
        "matters",
        spans_of(clearest[None]),
        shape.along,
    )


def _no_change(result: "Result", shapes: list[Shape]) -> str:
    p_values, names = [shape.test("flat")[1] for shape in shapes], [shape.axis.name for shape in shapes]
    change = f"{quantity(result)} {'across' if in_shares(result) else 'with'} {listing(names, 'or')}"
    if len(shapes) > 1:
        change += ", each with the others fixed,"
    elif len(result.axes) > 1:
        change += f" at fixed {_others(result, shapes[0])}"
    if np.isnan(p_values).any():
        return f"This fit can't test for a change in {change}."
    shown = ", ".join(show_p_value(p_value, result.options) for p_value in p_values)
    return f"No change in {change} is detected ({shown}), which does not rule one out."


def _others(result: "Result", shape: Shape) -> str:
    return listing([axis.name for along, axis in enumerate(result.axes) if along != shape.along])
