"""Positions along an axis as text that a visitor can edit."""

import re

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.errors import InputError

_LENGTHS = {"number": "a number such as 24", "date": "days, such as 365.25", "duration": "a time such as 24:00"}
_WANTED = {"number": "numbers such as 0.25", "date": "dates such as 2021-03-04", "duration": "times such as 9:30"}


def show_position(axis: Axis, value: float, span: float) -> str:
    """To about a ten-thousandth of the range."""
    if axis.kind == "date":
        moment = axis.restore(np.array([value])).tz_localize(None)[0]
        return str(moment.round("D" if span > 1000 else "s" if span > 0.01 else "us")).removesuffix(" 00:00:00")
    if axis.kind == "duration" and span > 60:
        return axis.show(round(value / 60) * 60 if span > 6 * 3600 else round(value))
    digits = int(np.clip(np.ceil(np.log10(max(abs(value) / span, 1e-3))) + 4, 1, 17))
    return f"{float(f'{value:.{digits}g}'):.15g}"


def show_positions(axis: Axis, values: Floats, span: float) -> str:
    return ", ".join(show_position(axis, value, span) for value in values)


def read_positions(axis: Axis, typed: str, known: Floats, span: float | None = None) -> list[float]:
    """The positions in a list. One that reads the same as a ``known`` position keeps that one's exact value."""
    if axis.kind != "date" and (doubtful := re.search(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)", typed)):
        raise InputError(
            f"Is {doubtful[0]} one value or two? Leave out a thousands mark, or put a space after the comma."
        )
    exact = {show_position(axis, value, span or float(np.ptp(known))): float(value) for value in known}
    words = re.split(r"[,;\n]" if axis.kind == "date" or "day" in typed else r"[,;\s]", typed.replace("−", "-"))
    return [exact[word] if word in exact else read_position(axis, word) for word in map(str.strip, words) if word]


def show_period(axis: Axis, length: float | None) -> str:
    """Along dates, in days."""
    return "" if length is None else axis.show(length) if axis.kind == "duration" else f"{length:.12g}"


def read_period(axis: Axis, typed: str) -> float | None:
    if not typed.strip():
        return None
    if axis.kind == "duration" and re.fullmatch(r"[\d.]+", typed.strip()):
        raise InputError(f"Is {typed.strip()[:30]} in hours, minutes or seconds? Give {_LENGTHS[axis.kind]}.")
    try:
        length = read_position(axis if axis.kind == "duration" else Axis(axis.name), typed)
    except InputError:
        length = 0
    if length <= 0:
        raise InputError(f"Can't read {typed[:30]!r} as the length of a cycle. Give {_LENGTHS[axis.kind]}.")
    return length


def read_position(axis: Axis, word: str | float) -> float:
    """What the visitor typed, or where a chart says they clicked."""
    try:
        value = float(word if axis.kind == "number" else axis.read([word])[0])
    except ValueError:
        value = np.nan
    if not np.isfinite(value):
        raise InputError(f"Can't read {str(word)[:30]!r}. Give {_WANTED[axis.kind]}, with commas between them.")
    return value
