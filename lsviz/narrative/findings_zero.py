"""Findings for a contrast or a derivative: where its band leaves zero, and by how much."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inference.round_positions import Positions
from lsviz.engine.inference.shape import shape_of
from lsviz.engine.inference.shape_course import runs
from lsviz.engine.words import listing
from lsviz.narrative.table import round_middle, round_point
from lsviz.narrative.wording import (
    Finding,
    Spans,
    quantity,
    show_estimate,
    show_p_value,
    show_point,
    show_spans,
    show_x,
    spans_of,
)

if TYPE_CHECKING:
    from lsviz.narrative.results import Result


class _Words(NamedTuple):
    """'In wage, Male' is above or below 'Female', and the curve is a 'gap'."""

    subject: str
    baseline: str
    noun: str


def against_zero(result: "Result") -> Iterator[Finding]:
    """Whatever the band excludes is excluded all together, so these claims hold at the band's level."""
    words, columns = _words(result), result.columns(result.curve.on_grid)
    margins = {1: columns["band_lower"], -1: -columns["band_upper"]}
    away = {sign: margin > result.rounding for sign, margin in margins.items()}
    sides = sorted((sign for sign in away if away[sign].any()), key=lambda sign: -away[sign].sum())
    for sign in sides:
        opening = f"{words.subject} is" if sign == sides[0] else "It is"
        where, spans = _where(result, away[sign])
        size = _size(result, words, _clearest(result, margins[sign], spans), sign)
        yield Finding(f"{opening} {'above' if sign > 0 else 'below'} {words.baseline} {where}; {size}.", "gap", spans)
    zero = show_p_value(result.curve.p_value, result.options)
    if sides:
        yield Finding(f"A {words.noun} of zero everywhere is rejected ({zero}){_constant(result, words)}.", "line")
        return
    yield Finding(f"{words.subject} can't be told from {words.baseline} anywhere ({zero}).", "gap")
    if size := _size(result, words, round_middle(result)):
        yield Finding(f"That does not rule out a {words.noun}: {size}.", "gap")


def _words(result: "Result") -> _Words:
    if sorted(result.compared.values()) == [-1, 1]:
        other, first = sorted(result.compared, key=result.compared.__getitem__)
        return _Words(f"In {quantity(result)}, {first}", other, "gap")
    if result.compared:
        return _Words(f"The contrast {result.subject}", "zero", "contrast")
    return _Words(f"The {result.target}", "zero", "slope" if sum(result.deriv) == 1 else "derivative")


def _where(result: "Result", away: Bools) -> tuple[str, Spans]:
    if len(result.axes) > 1:
        share = away.sum() / np.isfinite(result.curve.on_grid.corrected).sum()
        part = "all" if share == 1 else "under 1%" if share < 0.01 else f"{int(100 * share)}%"
        return f"over {part} of the region with data", ()
    positions = Positions(result.curve, 0)
    spans = spans_of(np.array([positions.inside(*ends) for ends in result.curve.grid[0, runs(away)]]))
    name = positions.axis.name
    if away.all():
        return f"at every {name} {show_spans(positions.axis, spans)}", spans
    if len(spans) > 3:
        extent = show_spans(positions.axis, ((spans[0][0], spans[-1][1]),), "between {} and {}")
        return f"over {len(spans)} stretches of {name} {extent}", spans
    single = "{}" if positions.few else "near {}"
    return f"where {name} is {show_spans(positions.axis, spans, single=single, last='or')}", spans


def _clearest(result: "Result", margin: Floats, spans: Spans) -> Floats:
    """A round point near where the band is furthest from zero."""
    point = round_point(result, result.curve.grid[:, np.nanargmax(margin)])
    if spans:
        inside = np.array([np.clip(point[0], *span) for span in spans])
        point[0] = inside[np.argmin(np.abs(inside - point[0]))]
    known = len(point) == 1 or np.isfinite(result.curve.at(point[:, None]).corrected[0])
    return point if known else result.curve.grid[:, np.nanargmax(margin)]


def _size(result: "Result", words: _Words, point: Floats, sign: int = 0) -> str:
    """'at 45 the gap is 5.2 (95% band 3.1 to 7.3)'. A gap whose side has been named is given as a positive number."""
    columns = result.columns(result.curve.at(point[:, None]))
    values = np.array([columns[name][0] for name in ("estimate", "corrected", "band_lower", "band_upper")])
    if not np.isfinite(values).all():
        return ""
    if sign < 0 and words.noun == "gap":
        values = -values[[0, 1, 3, 2]]
    place = show_x(result.axes[0], point[0]) if sign and len(point) == 1 else show_point(result.axes, point)
    size = show_estimate(result, values, "band")
    return f"at {place} {'the gap' if sign and words.noun == 'gap' else 'it'} is {size}"


def _constant(result: "Result", words: _Words) -> str:
    """The test that the curve is flat. With several covariates they share the level equally."""
    p_values = np.array([shape_of(result.curve, along).test("flat")[1] for along in range(len(result.axes))])
    if np.isnan(p_values).all():
        return ""
    p_values = np.minimum(p_values * len(p_values), 1)
    size, shown = 1 - result.options.level, show_p_value(float(np.nanmin(p_values)), result.options)
    varying = [axis.name for axis, p_value in zip(result.axes, p_values, strict=True) if p_value < size]
    if not varying:
        return f", but a constant {words.noun} is not ({shown})"
    along = f": it varies with {listing(varying)}" if len(p_values) > 1 else ""
    return f", and so is a constant {words.noun} ({shown}){along}"
