"""Findings for a comparison or a derivative: where its band leaves zero, or 1 for a ratio, and by how much."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsviz.data.labels import yes_no
from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inference.shape_course import runs
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.read_off import round_middle, round_point
from lsviz.engine.results.result import BaseResult
from lsviz.engine.words import listing
from lsviz.narrative.describe import compared, quantity, subject, target
from lsviz.narrative.findings_course import straight_line
from lsviz.narrative.wording import (
    Finding,
    Spans,
    opening,
    ratio_name,
    show_named,
    show_p_value,
    show_place,
    show_point,
    show_ratio,
    show_size,
    show_spans,
    spans_of,
    with_article,
)

_SLIVER = 0.1  # of the longest stretch: a shorter one is not named


class _Words(NamedTuple):
    """'In wage, Male' is above or below 'Female', and the curve is a 'gap'."""

    subject: str
    baseline: str
    noun: str


def against_zero(result: BaseResult) -> Iterator[Finding]:
    """Whatever the band excludes is excluded all together, so these claims hold at the band's level."""
    words, columns = _words(result), result.columns_at()
    margins = {1: columns["band_lower"], -1: -columns["band_upper"]}
    if result.is_ratio:
        margins = {1: np.log(columns["band_lower"].clip(1e-300)), -1: -np.log(columns["band_upper"].clip(1e-300))}
    away = {sign: margin > result.rounding for sign, margin in margins.items()}
    sides = sorted((sign for sign in away if away[sign].any()), key=lambda sign: -away[sign].sum())
    for sign in sides:
        start = f"{words.subject} is" if sign == sides[0] else "It is"
        where, spans = _where(result, away[sign], np.isfinite(margins[sign]))
        size = _size(result, words, _clearest(result, margins[sign], spans), sign)
        yield Finding(f"{start} {'above' if sign > 0 else 'below'} {words.baseline} {where}; {size}.", "gap", spans)
    zero = show_p_value(result.zero_p_value, result.options)
    if not sides:
        yield Finding(f"{words.subject} can't be told from {words.baseline} anywhere ({zero}).", "gap")
        flat = np.nan if result.reference is None else result.shape(0).test("flat")[1]
        if flat < 1 - result.options.level:
            shown = show_p_value(flat, result.options)
            yield Finding(f"Other values do differ from each other: a flat curve is rejected ({shown}).", "line")
        elif size := _size(result, words, _typical(result)):
            yield Finding(f"That does not rule out a {'gap' if result.is_ratio else words.noun}: {size}.", "gap")
    elif result.reference is not None:
        yield from straight_line(result)
    else:
        none = f"{with_article(words.noun).capitalize()} of {'1' if result.is_ratio else 'zero'}"
        yield Finding(f"{none} everywhere is rejected ({zero}){_constant(result, words)}.", "line")


def _typical(result: BaseResult) -> Floats:
    """The middle of the rows, or whichever of their outer deciles is further from a reference."""
    if result.reference is None:
        return round_middle(result)
    deciles = result.positions().quantiles(np.array([0.1, 0.9]))
    return deciles[[np.argmax(np.abs(deciles - result.reference))]]


def _words(result: BaseResult) -> _Words:
    weights, ratio = compared(result), ratio_name(result)
    if result.reference is not None:
        who = f"the contrast {subject(result)}" if weights else quantity(result)
        return _Words(opening(who), f"its value at {show_named(result, result.reference)}", ratio or "difference")
    if sorted(weights.values()) == [-1, 1]:
        other, first = sorted(weights, key=weights.__getitem__)
        if isinstance(result, BaseContrast) and yes_no([first, other]):
            first, other = (f"{result.group_name} = {answer}" for answer in (first, other))
        return _Words(f"In {quantity(result)}, {first}", other, ratio or "gap")
    if weights:
        return _Words(f"The contrast {subject(result)}", "1" if ratio else "zero", ratio or "contrast")
    return _Words(f"The {target(result)}", "zero", "slope" if sum(result.deriv) == 1 else "derivative")


def _where(result: BaseResult, away: Bools, known: Bools) -> tuple[str, Spans]:
    if len(result.axes) > 1:
        share = away.sum() / known.sum()
        part = "all" if share == 1 else "under 1%" if share < 0.01 else f"{int(100 * share)}%"
        return f"over {part} of the region with data", ()
    positions, stretches = result.positions(), runs(away)
    lengths = np.diff(stretches)[:, 0] + 1
    named = result.grid[0, stretches[lengths >= _SLIVER * lengths.max()]]
    spans, name = spans_of(np.array([positions.inside(*ends) for ends in named])), positions.axis.name
    if away.all():
        return f"at every {name} {show_spans(result, spans)}", spans
    if len(spans) > 3:
        extent = show_spans(result, ((spans[0][0], spans[-1][1]),), "between {} and {}")
        return f"over {len(spans)} stretches of {name} {extent}", spans
    single = "{}" if positions.few else "near {}"
    return f"where {name} is {show_spans(result, spans, single=single, last='or')}", spans


def _clearest(result: BaseResult, margin: Floats, spans: Spans) -> Floats:
    """A round point near where the band is furthest from zero: among the middle nine tenths of the rows, if it can."""
    low, high = result.positions().quantiles(np.array([0.05, 0.95]))
    central = np.where((result.grid[0] >= low) & (result.grid[0] <= high), margin, np.nan)
    margin = central if (central > result.rounding).any() else margin
    furthest = result.grid[:, np.nanargmax(margin)]
    point = round_point(result, furthest)
    if spans:
        inside = np.array([np.clip(point[0], *span) for span in spans])
        point[0] = inside[np.argmin(np.abs(inside - point[0]))]
    return point if np.isfinite(result.columns_at(point[:, None])["corrected"][0]) else furthest


def _size(result: BaseResult, words: _Words, point: Floats, sign: int = 0) -> str:
    """'at 45 the gap is 5.2 (95% band 3.1 to 7.3)'. A gap whose side has been named is given as a positive number."""
    columns = result.columns_at(point[:, None])
    centre, lower, upper = (float(columns[name][0]) for name in ("corrected", "band_lower", "band_upper"))
    if not np.isfinite([centre, lower, upper]).all():
        return ""
    if sign < 0 and words.noun == "gap":
        centre, lower, upper = -centre, -upper, -lower
    place = show_place(result, point[0]) if sign and len(point) == 1 else show_point(result, point)
    size = (show_ratio if result.is_ratio else show_size)(result, centre, lower, upper, "band")
    named = result.is_ratio or (sign and words.noun in ("gap", "difference"))
    return f"at {place} {f'the {words.noun}' if named else 'it'} is {size}"


def _constant(result: BaseResult, words: _Words) -> str:
    """The test that the curve is flat. With several covariates they share the level equally."""
    p_values = np.array([result.shape(along).test("flat")[1] for along in range(len(result.axes))])
    if np.isnan(p_values).all():
        return ""
    p_values = np.minimum(p_values * len(p_values), 1)
    size, shown = 1 - result.options.level, show_p_value(float(np.nanmin(p_values)), result.options)
    varying = [axis.name for axis, p_value in zip(result.axes, p_values, strict=True) if p_value < size]
    if not varying:
        return f", but a constant {words.noun} is not ({shown})"
    along = f": it varies with {listing(varying)}" if len(p_values) > 1 else ""
    return f", and so is a constant {words.noun} ({shown}){along}"
