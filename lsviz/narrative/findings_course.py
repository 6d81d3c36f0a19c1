"""Findings for a mean: where it rises and falls and by how much, where it peaks, and whether a line would do."""

from collections.abc import Iterator

import numpy as np

from lsviz.engine.inference.shape import Shape
from lsviz.engine.inference.shape_course import Change, course, located_summit, main_change, room_for_change
from lsviz.engine.results.result import BaseResult
from lsviz.engine.words import count, listing
from lsviz.narrative.describe import quantity
from lsviz.narrative.wording import (
    Finding,
    marked,
    opening,
    ratio_name,
    show_move,
    show_named,
    show_p_value,
    show_place,
    show_spans,
    show_step,
    show_value,
    spans_of,
)

_MOST_CHANGES = 3  # named in a sentence
_SCALES = {"binomial": " in the log odds", "poisson": " on the log scale"}


def along_one(result: BaseResult) -> Iterator[Finding]:
    """For a single covariate."""
    shape = result.shape()
    if changes := course(shape, result.options.level):
        yield _rises_and_falls(result, changes)
        yield from _summits(result, shape, changes) if not len(shape.jumps) else ()
    elif len(shape.jumps):
        words = f"Elsewhere, no rise or fall in {quantity(result)} stands out, which does not rule one out."
        yield Finding(words, "course")
    else:
        yield Finding(_no_change(result, [shape]), "course")
        yield from _room_left(result, shape)
    yield from straight_line(result)


def along_each(result: BaseResult) -> Iterator[Finding]:
    """Whether each covariate matters with the others fixed, the largest change first. Idle ones share a sentence."""
    shapes = [result.shape(along) for along in range(len(result.axes))]
    changes = {shape: change for shape in shapes if (change := main_change(shape, result.options.level))}
    for shape in sorted(changes, key=lambda shape: -min(abs(changes[shape].lower), abs(changes[shape].upper))):
        yield _matters(result, shape, changes[shape])
    if idle := [shape for shape in shapes if shape not in changes and len(shape.slopes.windows)]:
        yield Finding(_no_change(result, idle), "matters", axis=idle[0].along)
    for shape in shapes:
        if not len(shape.slopes.windows):
            yield Finding(_no_change(result, [shape]), "matters", axis=shape.along)
    if len(shapes) == 2 and changes:
        yield from _additive(result, both_matter=len(changes) == 2)


def _additive(result: BaseResult, both_matter: bool) -> Iterator[Finding]:
    """Whether the surface is just the sum of two curves, on the scale that is fitted."""
    p_value, (first, second) = result.additivity().p_value, (axis.name for axis in result.axes)
    claim = f"A sum of two curves{_SCALES.get(result.options.family, '')}"
    shown = show_p_value(p_value, result.options)
    if p_value < 1 - result.options.level:
        yield Finding(f"{claim} is rejected ({shown}): the effect of {first} depends on {second}.", "line")
    elif both_matter and np.isfinite(p_value):
        yield Finding(f"{claim} is not rejected ({shown}), which does not prove one.", "line")


def _rises_and_falls(result: BaseResult, changes: list[Change]) -> Finding:
    """The largest change, and then the others in order. Of many, only the largest is given."""
    main = max(changes, key=lambda change: abs(change.size))
    rest = [change for change in changes if change is not main]
    who = f"Elsewhere, {quantity(result)}" if result.options.jumps else opening(quantity(result))
    words = f"{who} {_clause(result, main, named=True)}"
    if len(changes) > _MOST_CHANGES:
        extent = show_spans(result, ((changes[0].start, changes[-1].end),), "between {} and {}")
        turns = np.count_nonzero(np.diff(np.sign([change.size for change in changes])))
        words += f", and turns at least {count(int(turns), 'time')} {extent}" if turns else ", among other steps"
    elif rest:
        clauses = [_clause(result, change) for change in rest]
        words += "".join(f", {clause}" for clause in clauses[:-1]) + f", and {clauses[-1]}"
    return Finding(f"{words}.", "course", marked(result, tuple((each.start, each.end) for each in [main, *rest])))


def _clause(result: BaseResult, change: Change, named: bool = False, along: int = 0) -> str:
    """'rises by 58 (48 to 68) from age 18 to 39'."""
    start = (show_named if named else show_place)(result, change.start, along)
    end = show_place(result, change.end, along)
    where = f" from {start} to {end}"
    if ratio_name(result) and not change.trend and len(result.axes) == 1:
        levels = result.columns_at(np.array([[change.start, change.end]]))["corrected"].tolist()
        where = f" from {show_value(result, levels[0])} at {start} to {show_value(result, levels[1])} at {end}"
    verbs = ("trends up", "trends down") if change.trend else ("rises", "falls")
    return show_move(result, change.size, change.lower, change.upper, verbs, where)


def _summits(result: BaseResult, shape: Shape, changes: list[Change]) -> Iterator[Finding]:
    """Where the curve turns, the best guess at its top, its bottom or both, with a confidence set.

    A curve that is only seen to go one way has a summit if the whole set lies inside the range.
    """
    clauses, spans = [], []
    turns = {1, -1} if shape.wraps else {int(np.sign(change.size)) for change in changes[:-1]}
    for sign in sorted(turns or {int(np.sign(changes[0].size))}, reverse=True):
        found = located_summit(shape, result.options.level, sign)
        if found and (shape.wraps or all(shape.x[0] < x < shape.x[-1] for x in (found[:1] if turns else found))):
            verb = "is lowest" if sign < 0 else "peaks" if turns else "is highest"
            span, guess = (found.low, found.high), show_place(result, found.guess)
            where = f"{show_spans(result, (span,), 'between {} and {}')} (best guess {guess})"
            clauses.append(f"{verb} {where if found.low < found.high else f'at {guess}'}")
            spans.append(span)
    if clauses:
        yield Finding(f"It {', and '.join(clauses)}.", "summit", marked(result, tuple(spans)))


def _room_left(result: BaseResult, shape: Shape) -> Iterator[Finding]:
    """How large a change could have gone unseen. Round a cycle no two points stand for that."""
    room = None if shape.period else room_for_change(shape, result.options.level)
    if room and room.lower < 0 < room.upper:
        where = f"From {show_named(result, room.start)} to {show_place(result, room.end)}"
        step = show_step(result, room.size, room.lower, room.upper)
        yield Finding(f"{where} {step}.", "course", ((room.start, room.end),))


def straight_line(result: BaseResult) -> Iterator[Finding]:
    """On the scale that is fitted. A line is no rival to a curve that is declared to break or to come round."""
    if len(result.shape().x) > 2 and not (result.periods[0] or result.options.jumps or result.options.kinks):
        yield _line_test(result)


def _line_test(result: BaseResult) -> Finding:
    shape = result.shape()
    p_value, line = shape.test("linear")[1], f"A straight line{_SCALES.get(result.options.family, '')}"
    if np.isnan(p_value):
        return Finding("This fit can't bend, so it can't test a straight line.", "line")
    shown = show_p_value(p_value, result.options)
    if p_value >= 1 - result.options.level:
        return Finding(f"{line} is not rejected ({shown}), which does not prove one.", "line")
    sharpest = shape.x[shape.curvatures.clearest]
    return Finding(f"{line} is rejected ({shown}).", "line", spans_of(sharpest[None]))


def _matters(result: BaseResult, shape: Shape, change: Change) -> Finding:
    others = [along for along in range(len(result.axes)) if along != shape.along]
    held = listing([show_named(result, *pair) for pair in zip(change.held, others, strict=True)]) if change.held else ""
    words = f"{quantity(result)} {_clause(result, change, True, shape.along)}"
    words = f"At {held}, {words}" if held else f"At fixed {_others(result, shape)}, {words}"
    if -np.sign(change.size) in shape.slopes.signs(result.options.level):
        words += f", and {'falls' if change.size > 0 else 'rises'} elsewhere"
    return Finding(f"{words}.", "matters", ((change.start, change.end),), shape.along)


def _no_change(result: BaseResult, shapes: list[Shape]) -> str:
    p_values, names = [shape.test("flat")[1] for shape in shapes], [shape.axis.name for shape in shapes]
    change = f"{quantity(result)} {'across' if ' with ' in quantity(result) else 'with'} {listing(names, 'or')}"
    if len(shapes) > 1:
        change += ", each with the others fixed,"
    elif len(result.axes) > 1:
        change += f" at fixed {_others(result, shapes[0])}"
    if np.isnan(p_values).any():
        return f"This fit can't test for a change in {change}."
    shown = ", ".join(show_p_value(p_value, result.options) for p_value in p_values)
    if min(p_values) < 1 - result.options.level:  # in slivers only
        return f"A change in {change} is detected ({shown}), but no rise or fall of any length stands out."
    return f"No change in {change} is detected ({shown}), which does not rule one out."


def _others(result: BaseResult, shape: Shape) -> str:
    return listing([axis.name for along, axis in enumerate(result.axes) if along != shape.along])
