"""Estimates, positions and p-values as they appear in findings and tables."""

import re
from typing import Literal, NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.outcome import is_binary
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.engine.results.result import BaseResult
from lsviz.engine.words import listing

_PLAIN_DECIMALS = range(-9, 8)  # beyond these, numbers take an exponent
_LARGEST_LOGARITHM = 100  # of a ratio, beyond which its limit says nothing more
_READABLE_DIGITS = 7  # a position with more is a measurement, not a round value

Spans = tuple[tuple[float, float], ...]


class Finding(NamedTuple):
    """A plain sentence, and the ranges that it speaks of along the covariate numbered ``axis``."""

    text: str
    kind: Literal["course", "summit", "line", "gap", "matters", "break", "cells", "spread", "caveat"]
    spans: Spans = ()
    axis: int = 0


def in_shares(result: BaseResult) -> bool:
    """Whether the curve is a share, or a contrast of shares, and so reads best in percent."""
    return is_yes_or_no(result) and not result.is_ratio


def is_yes_or_no(result: BaseResult) -> bool:
    """Whether the curve comes from the mean of a 0/1 response."""
    return not (any(result.deriv) or result.options.quantile) and all(map(is_binary, result.samples))


def opening(words: str) -> str:
    """For the start of a sentence. A name that is not a plain word keeps its case: 'y', 'pH', 'log(wage)'."""
    first = words.split(" ")[0].rstrip(",")
    return words[0].upper() + words[1:] if len(first) > 1 and first.isalpha() and first.islower() else words


def spans_of(ranges: Floats) -> Spans:
    return tuple((float(low), float(high)) for low, high in ranges)


def marked(result: BaseResult, spans: Spans) -> Spans:
    """These ranges of the first covariate as a chart has them: one that passes the end of a cycle is cut in two."""
    period, (start, end) = result.periods[0], result.ends[0].tolist()
    if not period:
        return spans
    turns = [(low - turn * period, high - turn * period) for low, high in spans for turn in range(3)]
    return tuple((max(low, start), min(high, end)) for low, high in turns if low < end and high >= start)


def show_x(axis: Axis, value: float, span: float = 0) -> str:
    """A position, with a date on the clock of its own time zone.

    It has all its digits, unless the axis's ``span`` is given and shows that most of them say nothing.
    """
    if axis.kind == "number":
        if span and float(f"{value:.{_READABLE_DIGITS}g}") != float(f"{value:.12g}"):
            value = round(float(value), 2 - int(np.floor(np.log10(min(span, abs(value))))))
        return f"{value:.{12 if abs(value) < 1e8 else 15}g}".replace("-", "−", int(value < 0))
    if axis.kind == "duration":
        return axis.show(value)
    return str(axis.restore(np.array([value])).tz_localize(None).round("ms")[0]).removesuffix(" 00:00:00")


def show_place(result: BaseResult, value: float, along: int = 0) -> str:
    """A position on one of a result's covariates. One past the end of a cycle comes round again."""
    period, start = result.periods[along], result.ends[along, 0]
    counted = start or result.samples[0].distinct[along] <= FEW_VALUES
    if period and (value > start + period or (counted and value == start + period)):  # 24 hours, but not day 8
        value = start + (value - start) % period
    place = show_x(result.axes[along], value, float(np.ptp(result.ends[along])))
    return show_y(value, 0) if re.fullmatch(r"−?\d{5,}", place) and value % 1 == 0 else place


def show_named(result: BaseResult, value: float, along: int = 0) -> str:
    """'age 40', 'x = 0.4'. A date or a time needs no name."""
    axis, place = result.axes[along], show_place(result, value, along)
    if axis.kind != "number":
        return place
    return f"{axis.name} = {place}" if len(axis.name) < 3 or not axis.name[-1].isalpha() else f"{axis.name} {place}"


def show_point(result: BaseResult, point: Floats) -> str:
    """'age 40', 'age 40, tenure 5'."""
    return ", ".join(show_named(result, value, along) for along, value in enumerate(point))


def show_spans(
    result: BaseResult, spans: Spans, form: str = "from {} to {}", last: str = "and", single: str = "at {}"
) -> str:
    """'from 18 to 38 and at 60', along the first covariate."""
    ends = [(show_place(result, low), show_place(result, high)) for low, high in spans]
    return listing([single.format(low) if low == high else form.format(low, high) for low, high in ends], last)


def decimals_for(uncertainty: float, size: float) -> int:
    """The decimal places that show two digits of the uncertainty, or six of an exact value of this size."""
    smallest = uncertainty if uncertainty > 1e-9 * size else 1e-4 * size
    return 1 - int(np.floor(np.log10(smallest))) if smallest > 0 else 0


def show_y(value: float, decimals: int) -> str:
    """An estimate to so many decimal places, with a real minus sign. Blank where there is none."""
    if not np.isfinite(value):
        return ""
    value = round(float(value), decimals if decimals not in _PLAIN_DECIMALS else max(decimals, 0))
    if value == 0 and decimals not in _PLAIN_DECIMALS:
        return "0"
    if decimals in _PLAIN_DECIMALS:
        digits = f"{abs(value):,.{max(decimals, 0)}f}"
    else:
        digits = f"{abs(value):.{max(int(np.floor(np.log10(abs(value)))) + decimals, 0)}e}"
    return f"−{digits}" if value < 0 else digits


def show_size(result: BaseResult, centre: float, lower: float, upper: float, limits: str = "") -> str:
    """'58 (48 to 68)', or '5.2 (95% band 3.1 to 7.3)' if the ``limits`` are named. Shares differ by percentage points.

    ``centre`` is the corrected estimate, whose limits these are.
    """
    scale, unit = (100, " percentage points") if in_shares(result) else (1, "")
    values = np.array([np.clip(centre, lower, upper), lower, upper])
    if in_shares(result) and len(result.samples) == 1:
        values = values.clip(-1, 1)
    return with_limits(result, scale * np.where(np.abs(values) > result.rounding, values, 0), unit, limits)


def with_limits(result: BaseResult, values: Floats, unit: str = "", limits: str = "") -> str:
    """A centre and its two limits, to one or two digits of their half distance."""
    centre, lower, upper = values
    decimals = decimals_for(1.5 * (upper - lower), abs(centre))
    places = [_clear_of(0, value, decimals) for value in values]
    if lower <= 0 <= upper:
        places[0] = decimals
    return _bracketed(result, values, places, unit, limits)


def show_ratio(result: BaseResult, centre: float, lower: float, upper: float, limits: str = "") -> str:
    """'2.4 (1.3 to 11)', with two digits of each, and more where the limits are close."""
    values = np.array([centre, lower, upper])
    decimals = decimals_for(1.5 * (upper - lower), centre)
    usual = [max(decimals, decimals_for(value, value)) for value in values]
    places = [_clear_of(1, value, each) for value, each in zip(values, usual, strict=True)]
    if lower <= 1 <= upper:
        places[0] = usual[0]
    return _bracketed(result, values, places, "", limits)


def _clear_of(null: float, value: float, decimals: int) -> int:
    """So many decimal places, or a few more if the value would otherwise read as no effect."""
    return next((decimals + more for more in range(4) if round(value, decimals + more) != null), decimals)


def _bracketed(result: BaseResult, values: Floats, places: list[int], unit: str, limits: str) -> str:
    middle, low, high = (show_y(round(value, each), each) for value, each in zip(values, places, strict=True))
    return f"{middle}{unit} ({f'{show_level(result.options)} {limits} ' if limits else ''}{low} to {high})"


def ratio_name(result: BaseResult) -> str | None:
    """What compares two values of a curve that is fitted on a logarithmic scale. None where they are subtracted."""
    return {"binomial": "odds ratio", "poisson": "rate ratio"}.get(result.options.family)


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def show_move(result: BaseResult, size: float, lower: float, upper: float, verbs: tuple[str, str], where: str) -> str:
    """'rises by 58 (48 to 68) from age 18 to 39', with the first verb for a positive change and the second otherwise.

    The change is on the scale that is fitted, and one in a logarithm is given as a ratio.
    """
    if ratio := ratio_name(result):
        shown = show_ratio(result, *exponential(size, lower, upper))
        return f"{verbs[size < 0]}{where}, with {with_article(ratio)} of {shown}"
    limits = sorted(np.sign(size) * np.array([lower, upper]))
    return f"{verbs[size < 0]} by {show_size(result, abs(size), *limits)}{where}"


def show_step(result: BaseResult, size: float, lower: float, upper: float) -> str:
    """'the change is −0.3 (−0.7 to 0.2)', from a change on the scale that is fitted."""
    if ratio := ratio_name(result):
        return f"the {ratio} is {show_ratio(result, *exponential(size, lower, upper))}"
    return f"the change is {show_size(result, size, lower, upper)}"


def exponential(*logarithms: float) -> Floats:
    return np.exp(np.clip(logarithms, -_LARGEST_LOGARITHM, _LARGEST_LOGARITHM))


def show_value(result: BaseResult, value: float) -> str:
    """A probability or a rate, to two digits."""
    if result.scale != "probability":
        return show_y(round(value, decimals := decimals_for(value, value)), decimals)
    percent = 100 * value
    return "under 0.1%" if percent < 0.1 else "over 99%" if percent > 99 else f"{percent:.2g}%"


def show_level(options: Options) -> str:
    return f"{100 * options.level:g}%"


def show_p(p_value: float, least: float = 0.001) -> str:
    return f"p < {least:.2g}" if p_value < least else f"p = {p_value:.2g}"


def show_p_value(p_value: float, options: Options) -> str:
    """To the precision of the draws, and with enough digits to tell which side of the level it is on."""
    size = 1 - options.level
    least = min(max(0.001, 2 / options.draws), size)
    return f"p = {p_value:.4f}" if least <= p_value and abs(p_value - size) < 0.02 * size else show_p(p_value, least)
