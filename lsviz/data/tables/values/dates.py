"""Dates and times of day. Each distinct date and each distinct time is parsed once."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables.cells import Cells, cast, matches
from lsviz.data.tables.values.readings import Readings

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMERIC = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_NUMERIC_SHAPE = r"(?:[A-Za-z]+\.?,? )?[0-9]{1,2}[-/.] ?[0-9]{1,2}[-/.] ?[0-9]+"
_SHORT_YEAR = (
    r"(?:[0-9]{1,2}(?:[-/.][0-9]{1,2}[-/.]|[-/ ]?[A-Za-z]+[-/ ]?)|[A-Za-z]+[-/ ][0-9]{1,2},?[-/ ]|[A-Za-z]+-)[0-9]{2}"
)
_NAME, _DAY = r"(?P<name>[a-z]{3,9})\.?", r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|\.)?"
_YEAR, _ANY_YEAR = r"(?P<year>[12][0-9]{3})", r"(?P<year>[0-9]{4}|[0-9]{2})"
_CLEAR_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>[0-9]{4})([-/.]) ?(?P<month>[0-9]{1,2})\2 ?(?P<day>[0-9]{1,2})",
        rf"{_YEAR}(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})",
        rf"{_YEAR}年(?P<month>[0-9]{{1,2}})月(?P<day>[0-9]{{1,2}})日",
        rf"{_DAY}[-/ ]?{_NAME},?[-/ ]?{_ANY_YEAR}",
        rf"{_NAME}[-/ ]{_DAY},?[-/ ]{_ANY_YEAR}",
        rf"{_YEAR}[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
        rf"{_NAME},?[-/ ]{_YEAR}",
        rf"{_NAME}-(?P<year>[0-9]{{2}})",  # Excel's Jan-24; it writes a day first, as 24-Jan
        rf"{_YEAR}(?:[-/](?=[0-9]{{2}})|m)(?P<month>[0-9]{{1,2}})",
        rf"(?P<month>[0-9]{{1,2}})[-/]{_YEAR}",
        rf"{_YEAR}[- ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[- ]{_YEAR}",
    )
]
_DAY_AND_TIME = r"^(?P<day>.*?)(?:(?:^|T|,? +)(?P<time>[0-9]+:[0-9]{2}.*))?$"
_TIME = re.compile(
    r"(?P<hour>[0-9]{1,5}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9](?:[.,][0-9]+)?))?\s?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hours>[01][0-9]):?(?P<zone_minutes>[0-5][0-9])?)?"
)
_CENTURY_PIVOT = 69  # as in POSIX
_IN_UTC = "has time zones, and was converted to UTC"


def read_iso_dates(cells: Cells) -> Readings | None:
    """The quick way, for a column that is all ISO 8601."""
    if (days := cast(cells.text, pa.date32())) is not None:
        return Readings("date_order", "date", {None: days.cast(pa.timestamp("us")).to_numpy()})
    for zone, remarks in ((None, ()), ("UTC", (_IN_UTC,))):
        if (stamps := cast(cells.text, pa.timestamp("us", zone))) is not None:
            return Readings("date_order", "date", {None: stamps.to_numpy()}, remarks=remarks)
    return None


def read_dates(cells: Cells, order: str | None) -> Readings:
    """The column under the chosen order of day, month and year, or under those that fit the most cells."""
    day, time = (part.fill_null("") for part in pc.extract_regex(cells.text, _DAY_AND_TIME).flatten())
    clock = _each_distinct(time, _parse_time, "timedelta64[us]")
    days = {key: _each_distinct(day, partial(_parse_day, order=key), "datetime64[us]") for key in ("dmy", "mdy", "ymd")}
    if _is_year_spans(day):
        days = dict.fromkeys(days, np.full(len(day), np.datetime64("NaT", "us")))
    remarks = _remarks(day, time)
    if not matches(day, _NUMERIC_SHAPE).any():
        return Readings("date_order", "date", {None: days["dmy"] + clock}, remarks=remarks)
    orders = [order] if order else _likely(days, day)
    example = int(_disputed(days[orders[0]], days[orders[-1]]).argmax())
    if (
        not order
        and len(orders) == 1
        and np.array_equal(days["dmy"], days["mdy"], equal_nan=True)
        and orders != ["ymd"]
    ):
        return Readings("date_order", "date", {None: days["dmy"] + clock}, remarks=remarks)  # as in 01/01/2021
    return Readings("date_order", "date", {key: days[key] + clock for key in orders}, example, remarks)


def read_times(cells: Cells) -> Readings:
    """Times of day or durations, as time since midnight. Left unread if a cell such as 45:30 may be minutes."""
    values = _each_distinct(cells.text, partial(_parse_time, longest=99_999), "timedelta64[us]")
    if matches(cells.text, r"(?:2[5-9]|[3-9][0-9]|[0-9]{3,}):[0-9]{2}|.*:.*[-+].*").any():
        values[:] = np.timedelta64("NaT", "us")
    return Readings("date_order", "time", {None: values})


def _each_distinct(text: pa.Array, parse: Callable[[str], object], dtype: str) -> np.ndarray:
    encoded = text.dictionary_encode()
    return np.array([parse(cell.lower()) for cell in encoded.dictionary.to_pylist()], dtype)[encoded.indices.to_numpy()]


def _likely(days: dict[str, np.ndarray], day: pa.Array) -> list[str]:
    """The order that reads the most cells, with each rival that reads some cell differently and isn't ruled out.

    A year of two digits is taken to come last, unless the cells rule that out or use hyphens, as in 21-03-04.
    """
    valid = {order: ~np.isnat(values) for order, values in days.items()}
    best = max(valid, key=lambda order: valid[order].sum())
    year_may_lead = best == "ymd" or matches(day, "[0-9]{2}-[0-9]{2}-[0-9]{2}").any()

    def is_rival(order: str) -> bool:
        ruled_out = (valid[best] & ~valid[order]).any() and not (valid[order] & ~valid[best]).any()
        return bool((order != "ymd" or year_may_lead) and not ruled_out and _disputed(days[best], days[order]).any())

    return [order for order in days if order == best or is_rival(order)]


def _disputed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return ~np.isnat(first) & ~np.isnat(second) & (first != second)


def _is_year_spans(day: pa.Array) -> bool:
    """Whether cells such as 2010-11 and 2011-12 are school or fiscal years, not months."""
    if not matches(day, "[0-9]{4}[-/][0-9]{2}").all():
        return False
    return all((int(cell[:4]) + 1) % 100 == int(cell[5:]) for cell in day.unique().to_pylist())


def _remarks(day: pa.Array, time: pa.Array) -> tuple[str, ...]:
    remarks = [_IN_UTC] if matches(time, r"(?i).*(?:[-+][0-9:]+|z|utc|gmt)").any() else []
    if matches(day, _SHORT_YEAR).any():
        remarks.append(f"has two-digit years, which were read as 19{_CENTURY_PIVOT} to 20{_CENTURY_PIVOT - 1}")
    return tuple(remarks)


def _parse_day(cell: str, order: str) -> date | None:
    cell = _WEEKDAY.sub("", cell)
    if numeric := _NUMERIC.fullmatch(cell):
        first, separator, second, third = numeric.groups()
        if separator == "." and len(third) == 2 and len(first + second) < 4:
            return None  # a version or section number such as 1.2.10
        parts = dict(zip(order, (first, second, third), strict=True))
        return _date(parts["y"], int(parts["m"]), int(parts["d"]))
    for spelling in _CLEAR_SPELLINGS:
        if found := spelling.fullmatch(cell):
            return _date(found["year"], _month(found.groupdict()), int(found.groupdict().get("day") or 1))
    return None


def _month(parts: dict[str, str]) -> int:
    if "quarter" in parts:
        return 3 * int(parts["quarter"]) - 2
    return _MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])


def _date(year: str, month: int, day: int) -> date | None:
    century = 0 if len(year) == 4 else 1900 if int(year) >= _CENTURY_PIVOT else 2000
    try:
        return date(century + int(year), month, day) if len(year) > 1 else None
    except ValueError:
        return None


def _parse_time(cell: str, longest: int = 24) -> int | None:
    """Microseconds since midnight UTC. A date without a time is at midnight."""
    found = _TIME.fullmatch(cell)
    if not found:
        return None if cell else 0
    hour = int(found["hour"])
    if hour > (12 if found["half"] else longest):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    offset = (60 * int(found["zone_hours"] or 0) + int(found["zone_minutes"] or 0)) * (
        -1 if found["sign"] == "-" else 1
    )
    seconds = float((found["second"] or "0").replace(",", "."))
    return (60 * hour + int(found["minute"]) - offset) * 60_000_000 + round(seconds * 1e6)
