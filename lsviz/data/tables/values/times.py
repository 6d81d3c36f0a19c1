"""Times of day and durations, as time since midnight."""

import re
from functools import partial

import numpy as np
import pyarrow as pa

from lsviz.data.tables.cells import Cells, matches
from lsviz.data.tables.values.checks import is_even
from lsviz.data.tables.values.readings import Readings, Remark, each_distinct

_TIME = re.compile(
    r"(?P<hour>[0-9]{1,5}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?\s?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hours>[01]?[0-9]):?(?P<zone_minutes>[0-5][0-9])?)?"
)
_MINUTES = r"([0-9]{1,5}):([0-5][0-9](?:[.,][0-9]+)?)"
_NAMED_UNITS = {
    "hours": re.compile(r"(?i)(?<![a-z])(h+|hrs?|hours?) ?: ?m"),
    "minutes": re.compile(r"(?i)(?<![a-z])(m+|mins?|minutes?) ?: ?s|[(\[](mins?|minutes)[)\]]|(?<![a-z])pace|min/"),
}
_CLOCK_NAME = re.compile(r"(?i)hour|clock|of.?day|start|end|arriv|depart|wake|bed|sleep|sun|uhr|heure|hora")
_WHICH_UNIT = Remark(
    "was left as text, because a time such as 45:30 may be in hours or in minutes",
    "types",
    (("Minutes and seconds", "minutes"), ("Hours and minutes", "hours")),
)


def read_times(cells: Cells, name: str, unit: str | None = None) -> Readings:
    """`unit` says whether 12:30 starts with "hours" or "minutes". If it isn't given, the column's name may say."""
    text = cells.text
    unit = unit or next((unit for unit, pattern in _NAMED_UNITS.items() if pattern.search(name)), None)
    if unit == "minutes" or (unit is None and matches(text, "[0-9]+:[0-9]{2}[.,][0-9]+").any()):
        return Readings("date_order", "time", {None: _read_minutes(text)})
    values = each_distinct(text, partial(parse_time, longest=99_999), "timedelta64[us]")
    undecided = unit is None and matches(text, r"(?:2[5-9]|[3-9][0-9]|[0-9]{3,}):[0-9]{2}").any()
    if undecided or matches(text, ".*:.*[-+].*").any():
        values[:] = np.timedelta64("NaT", "us")
    remarks: tuple[Remark, ...] = (_WHICH_UNIT,) if undecided else ()
    if not (unit or undecided or _CLOCK_NAME.search(name)) and _may_be_minutes(text, values):
        words = f"has times such as {text[0]}, which were read as hours but may be minutes"
        remarks = (Remark(words, "types", _WHICH_UNIT.choices),)
    return Readings("date_order", "time", {None: values}, remarks=remarks)


def _may_be_minutes(text: pa.Array, hours: np.ndarray) -> bool:
    """Times of day come in even steps, at round minutes, or spread over half the day."""
    minutes = hours[~np.isnat(hours)].astype("timedelta64[m]").astype(int)
    if not minutes.size or matches(text, ".*:.*[: A-Za-z].*").any():
        return False
    return bool((minutes % 5).any() and np.ptp(minutes) < 12 * 60 and not is_even(hours))


def read_seconds(cells: Cells, name: str) -> Readings:
    """Times as numbers, which a response must be. A column with cells such as 45:30 is taken to be in minutes."""
    times = read_times(cells, name)
    times = read_times(cells, name, "minutes") if _WHICH_UNIT in times.remarks else times
    seconds = times.values[None] / np.timedelta64(1, "s")
    shown = int(np.isnan(seconds).argmin())
    remark = Remark(f"holds times, which were read as seconds: {cells.text[shown]} is {seconds[shown]:,.10g}")
    return Readings("decimal", "time", {None: seconds}, remarks=(remark,))


def parse_time(cell: str, longest: int = 24) -> int | None:
    """Microseconds since midnight UTC. A date without a time is at midnight."""
    found = _TIME.fullmatch(cell)
    if not found:
        return None if cell else 0
    hour = int(found["hour"])
    if hour > (12 if found["half"] else longest):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    offset = 60 * int(found["zone_hours"] or 0) + int(found["zone_minutes"] or 0)
    minutes = 60 * hour + int(found["minute"]) + (offset if found["sign"] == "-" else -offset)
    return minutes * 60_000_000 + _microseconds(found["second"] or "0")


def _read_minutes(text: pa.Array) -> np.ndarray:
    """A spreadsheet takes a typed 12:07 for hours, and saves it as 12:07:00."""
    values = each_distinct(text, _parse_minutes, "timedelta64[us]")
    with_hours = matches(text, "[0-9]+:[0-9]{2}:[0-9.]+")
    mistaken = matches(text, r"0*[1-9][0-9]*:[0-9]{2}:00(?:\.0+)?")
    if mistaken.any() and np.array_equal(with_hours, mistaken) and not matches(text, _MINUTES).any():
        return values // 60
    return values


def _parse_minutes(cell: str) -> int | None:
    found = re.fullmatch(_MINUTES, cell)
    return int(found[1]) * 60_000_000 + _microseconds(found[2]) if found else parse_time(cell, longest=99_999)


def _microseconds(seconds: str) -> int:
    return round(float(seconds.replace(",", ".")) * 1e6)
