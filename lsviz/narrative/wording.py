"""Estimates, positions and p-values as they appear in findings and tables."""

from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.outcome import is_binary
from lsviz.engine.words import listing

if TYPE_CHECKING:
    from lsviz.narrative.results import Result

_PLAIN_DECIMALS = range(-9, 8)  # beyond these, numbers take an exponent

Spans = tuple[tuple[float, float], ...]


class Finding(NamedTuple):
    """A plain sentence, and the ranges that it speaks of along the covariate numbered ``axis``."""

    text: str
    kind: Literal["course", "summit", "line", "gap", "matters", "caveat"]
    spans: Spans = ()
    axis: int = 0


def in_shares(result: "Result") -> bool:
    """Whether the curve is a share, or a contrast of shares, and so reads best in percent."""
    return not any(result.deriv) and all(map(is_binary, result.samples))


def quantity(result: "Result") -> str:
    """'wage', 'the share with union = 1', 'the slope of wage per unit of age'."""
    if any(result.deriv):
        return f"the {result.target}"
    return f"the share with {result.y_name} = 1" if in_shares(result) else result.target


def spans_of(ranges: Floats) -> Spans:
    return tuple((float(low), float(high)) for low, high in ranges)


def show_spans(axis: Axis, spans: Spans, form: str = "from {} to {}", last: str = "and", single: str = "at {}") -> str:
    """'from 18 to 38 and at 60'."""
    ends = [(show_x(axis, low), show_x(axis, high)) for low, high in spans]
    return listing([single.format(low) if low == high else form.format(low, high) for low, high in ends], last)


def show_x(axis: Axis, value: float) -> str:
    """A position with all its digits, and a date on the clock of its own time zone."""
    if axis.kind == "number":
        return f"{value:.{12 if abs(value) < 1e8 else 15}g}".replace("-", "−", int(value < 0))
    if axis.kind == "duration":
        return str(axis.restore(np.array([value]))[0]).removeprefix("0 days ").removesuffix(" 00:00:00")
    return str(axis.restore(np.array([value])).tz_localize(None).round("ms")[0]).removesuffix(" 00:00:00")


def show_point(axes: tuple[Axis, ...], point: Floats) -> str:
    """'age 40', 'age 40, tenure 5'."""
    return ", ".join(f"{axis.name} {show_x(axis, value)}" for axis, value in zip(axes, point, strict=True))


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


def show_estimate(result: "Result", values: Floats, limits: str) -> str:
    """'5.2 (95% band 3.1 to 7.3)', from the estimate, the corrected one and two limits, which ``limits`` names.

    A difference of shares is in percentage points. An estimate outside its own limits gives way to the corrected one.
    """
    scale, unit = (100, " percentage points") if in_shares(result) else (1, "")
    estimate, corrected, lower, upper = scale * np.where(np.abs(values) > result.rounding, values, 0)
    decimals = decimals_for((upper - lower) / 2, abs(estimate))
    if not round(lower, decimals) <= round(estimate, decimals) <= round(upper, decimals):
        estimate, unit = np.clip(corrected, lower, upper), f"{unit} after correcting for bias"
    if any(round(limit, decimals) == 0 != round(limit, decimals + 1) for limit in (lower, upper)):
        decimals += 1  # or a limit just clear of zero would read as zero
    centre, low, high = (show_y(value, decimals) for value in (estimate, lower, upper))
    return f"{centre}{unit} ({show_level(result.options)} {limits} {low} to {high})"


def show_level(options: Options) -> str:
    return f"{100 * options.level:g}%"


def show_p_value(p_value: float, options: Options) -> str:
    """To the precision of the draws, and with enough digits to tell which side of the level it is on."""
    size = 1 - options.level
    least = min(max(0.001, 2 / options.draws), size)
    if p_value < least:
        return f"p < {least:.2g}"
    return f"p = {p_value:.4f}" if abs(p_value - size) < 0.02 * size else f"p = {p_value:.2g}"
