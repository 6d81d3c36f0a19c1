"""Dates, whole or without their century or year. Each distinct date and each distinct time is parsed once."""

import re
from datetime import date, datetime, timedelta
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables.cells import MONTH, Cells, cast, matches
from lsviz.data.tables.read_options import DATE_ORDERS
from lsviz.data.tables.values.checks import disorder, is_even
from lsviz.data.tables.values.readings import Readings, Remark, each_distinct
from lsviz.data.tables.values.times import parse_time

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMERIC = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_NUMERIC_SHAPE = r"(?:[A-Za-z]+\.?,? )?[0-9]{1,2}[-/.] ?[0-9]{1,2}[-/.] ?[0-9]+"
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
        rf"{_YEAR}[- ]?w(?P<week>[0-9]{{1,2}})",
    )
]
_DAY_AND_TIME = r"^(?P<day>.*?)(?:(?:^|T|,? +)(?P<time>[0-9]+:[0-9]{2}.*))?$"
_RUN_TOGETHER = "^([0-9]{8})[:_T ]([0-9]{2})([0-9]{2})([0-9]{2})?Z?$"  # as in 20180402:0010
_YEAR_SPAN = "[0-9]{4}[-/–](?:[0-9]{2}){1,2}"
_SHORT_YEAR = (
    r"(?:[0-9]{1,2}(?:[-/.][0-9]{1,2}[-/.]|[-/ ]?[A-Za-z]+[-/ ]?)|[A-Za-z]+[-/ ][0-9]{1,2},?[-/ ]|[A-Za-z]+-)[0-9]{2}"
)
_IN_UTC = Remark("has time zones, and was converted to UTC")
_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:size]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}

_PIVOT = 69  # as in POSIX
_FAR_AHEAD = 40  # few tables lie wholly after 2040
_LONGEST_STEP = 10  # between the years of one series
_AS_DAYS, _AS_YEARS = ("Month and day", "month_day"), ("Month and year", "date")


def read_iso_dates(cells: Cells) -> Readings | None:
    """The quick way, for a column that is all ISO 8601."""
    if (days := cast(cells.text, pa.date32())) is not None:
        return Readings("date_order", "date", {None: days.cast(pa.timestamp("us")).to_numpy()})
    for zone, remarks in ((None, ()), ("UTC", (_IN_UTC,))):
        if (stamps := cast(cells.text, pa.timestamp("us", zone))) is not None:
            return Readings("date_order", "date", {None: stamps.to_numpy()}, remarks=remarks)
    return None


def read_dates(cells: Cells, order: str | None, century: int | None = None, numbers_too: bool = False) -> Readings:
    """The column under the chosen order of day, month and year, or under those that fit the most cells.

    With `numbers_too`, 2021 is a year, 202103 a month and 44259 a spreadsheet's count of days.
    """
    text = cells.text
    if matches(cells.sample().text, _RUN_TOGETHER).any():
        text = pc.replace_substring(pc.replace_substring_regex(text, _RUN_TOGETHER, r"\1 \2:\3:\4|"), ":|", "")
        text = pc.replace_substring(text, "|", "")
    day, time = (part.fill_null("") for part in pc.extract_regex(text, _DAY_AND_TIME).flatten())
    clock = each_distinct(time, parse_time, "timedelta64[us]")
    remarks: tuple[Remark, ...] = (_IN_UTC,) if matches(time, r"(?i).*(?:[-+][0-9:]+|z|utc|gmt)").any() else ()
    if _is_year_spans(day):
        first_years = each_distinct(day, lambda cell: _date(cell[:4], 1, 1), "datetime64[us]")
        remark = Remark("has spans of two years, which were read as 1 January of the first")
        return Readings("date_order", "date", {None: first_years}, remarks=(remark,))
    days = _under_each_order(day, century or 1969, numbers_too)
    orders, on_order = ([order], ()) if order else _by_steps(days, clock, _likely(days, day))
    remarks += on_order
    if century is None and (short := matches(day, _SHORT_YEAR)).any():
        likeliest = days[orders[0]][short]
        years = np.unique(likeliest[~np.isnat(likeliest)].astype("datetime64[Y]").astype(int) + 1970)
        if years.size:
            century, remark = choose_century((years % 100).tolist())
            days = days if century == 1969 else _under_each_order(day, century, numbers_too)
            remarks += (remark,)
    if not matches(day, _NUMERIC_SHAPE).any():
        return Readings("date_order", "date", {None: days["dmy"] + clock}, remarks=remarks)
    example = int(_disputed(days[orders[0]], days[orders[-1]]).argmax())
    if (
        not order
        and len(orders) == 1
        and np.array_equal(days["dmy"], days["mdy"], equal_nan=True)
        and orders != ["ymd"]
    ):
        return Readings("date_order", "date", {None: days["dmy"] + clock}, remarks=remarks)  # as in 01/01/2021
    return Readings("date_order", "date", {key: days[key] + clock for key in orders}, example, remarks)


def _under_each_order(day: pa.Array, century: int, numbers_too: bool) -> dict[str, np.ndarray]:
    parse = partial(_parse_day, century=century, numbers_too=numbers_too)
    return {key: each_distinct(day, partial(parse, order=key), "datetime64[us]") for key in ("dmy", "mdy", "ymd")}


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


def _by_steps(
    days: dict[str, np.ndarray], clock: np.ndarray, likely: list[str]
) -> tuple[list[str], tuple[Remark, ...]]:
    """The order that gives even steps where the likely ones are out of order. One that is no worse is a doubt."""
    usual = days[likely[0]]
    covering = [key for key in days if not (np.isnat(days[key]) & ~np.isnat(usual)).any()]
    possible = [key for key in days if key in likely or (key in covering and _disputed(usual, days[key]).any())]
    if len(possible) < 2:
        return likely, ()
    scores = {key: disorder(days[key] + clock) for key in possible}
    best, second, *_ = sorted(possible, key=lambda key: (scores[key], key in likely))
    is_series = is_even(days[best] + clock)
    choices = tuple((DATE_ORDERS[key].capitalize(), key) for key in possible)
    if is_series and scores[best][0] < scores[second][0] and [best] != likely:
        words = f"was read {DATE_ORDERS[best]}, the only way in which its dates are in order"
        return [best], (Remark(words, "date_order", choices, doubt=False),)
    if len(likely) == 1 and best not in likely and (is_series or not scores[best][0]):
        words = f"was read {DATE_ORDERS[likely[0]]}, but its dates are in order if they are written {DATE_ORDERS[best]}"
        return likely, (Remark(words, "date_order", choices),)
    return likely, ()


def _disputed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return ~np.isnat(first) & ~np.isnat(second) & (first != second)


def _is_year_spans(day: pa.Array) -> bool:
    """Whether cells such as 2010-11 and 2011-12 are school or fiscal years, not months."""
    if not matches(day, _YEAR_SPAN).all():
        return False
    return all(str(int(cell[:4]) + 1).endswith(cell[5:]) for cell in day.unique().to_pylist())


def _parse_day(cell: str, order: str, century: int, numbers_too: bool) -> date | None:
    if numbers_too and re.fullmatch(r"[0-9]{4,6}|[0-9]{5}\.[0-9]+", cell):
        return _parse_number(cell)
    cell = _WEEKDAY.sub("", cell)
    if numeric := _NUMERIC.fullmatch(cell):
        first, separator, second, third = numeric.groups()
        if separator == "." and len(third) == 2 and len(first + second) < 4:
            return None  # a version or section number such as 1.2.10
        parts = dict(zip(order, (first, second, third), strict=True))
        return _date(parts["y"], int(parts["m"]), int(parts["d"]), century)
    for spelling in _CLEAR_SPELLINGS:
        if found := spelling.fullmatch(cell):
            parts = found.groupdict()
            if "week" in parts:
                return _monday(int(parts["year"]), int(parts["week"]))
            return _date(parts["year"], _month(parts), int(parts.get("day") or 1), century)
    return None


def _parse_number(cell: str) -> date | None:
    if cell.isdigit() and len(cell) != 5:
        return _date(cell[:4], int(cell[4:] or 1), 1)
    return datetime(1899, 12, 30) + timedelta(seconds=round(float(cell) * 86_400))


def _month(parts: dict[str, str]) -> int:
    if "quarter" in parts:
        return 3 * int(parts["quarter"]) - 2
    return MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])


def _monday(year: int, week: int) -> date | None:
    try:
        return date.fromisocalendar(year, week, 1)
    except ValueError:
        return None


def _date(year: str, month: int, day: int, century: int = 1969) -> date | None:
    """A year of two digits lies in the hundred years from `century`."""
    number = int(year) if len(year) == 4 else century + (int(year) - century) % 100
    try:
        return date(number, month, day) if len(year) > 1 else None
    except ValueError:
        return None


def choose_century(years: list[int]) -> tuple[int, Remark]:
    """Where the century of these two-digit years starts: 1969, unless that cuts a series or sets it far ahead."""
    first = _PIVOT
    if min(years) >= _FAR_AHEAD:
        first = min(*years, _PIVOT)
    elif any(_PIVOT <= year < _PIVOT + _LONGEST_STEP for year in years):
        while earlier := [year for year in years if first - _LONGEST_STEP <= year < first]:
            first = min(earlier)
    century = 1900 + first
    read = [century + (year - century) % 100 for year in years]
    words = f"has two-digit years, which were read as {_span(read)}"
    if first == _PIVOT and max(read) < 2000 + _FAR_AHEAD:
        return century, Remark(words)
    other = century + 100 if first < _PIVOT else 1900 + min(year for year in years if year >= _FAR_AHEAD)
    otherwise = [other + (year - other) % 100 for year in years]
    return century, Remark(words, "century", ((f"Keep {_span(read)}", century), (f"Use {_span(otherwise)}", other)))


def days_or_years(cells: Cells) -> tuple[bool, tuple[Remark, ...]]:
    """Whether cells such as Jan-02 are days, with a remark if they could be either.

    From row to row, days change more often than their month, and years less often.
    """
    pattern = rf"{MONTH}-(?:0[1-9]|[12][0-9]|3[01])"
    if not matches(cells.text[:20], pattern).all() or not matches(cells.text, pattern).all():
        return False, ()
    months, numbers = _months_and_days(cells.text, day_first=False)
    month_steps, number_steps = np.count_nonzero(np.diff(months)), np.count_nonzero(np.diff(numbers))
    if number_steps <= 0.75 * month_steps or len(np.unique(numbers)) < 3:
        return False, ()
    as_days = len(np.unique(months)) > 1 and (number_steps > 2 * month_steps or numbers.max() > 28)
    read, other = (_AS_DAYS, _AS_YEARS) if as_days else (_AS_YEARS, _AS_DAYS)
    words = f"has dates such as {cells.text[0]}, which were read as {read[0].lower()} but may be {other[0].lower()}"
    return bool(as_days), (Remark(words, "types", (read, other)),)


def read_month_days(cells: Cells, order: str | None) -> Readings:
    """Days without a year, set in 2001, or in 2000 if there is a 29 February. One series may run over New Year."""
    day_first = order == "dmy" or (order is None and matches(cells.text, r"(?:1[3-9]|[23][0-9])\D.*|.*\..*").any())
    months, days = _months_and_days(cells.text, bool(day_first))
    position = pd.Series(months * 100 + days)
    years = np.full(len(months), 2000 if (position == 229).any() else 2001)
    backwards = (position.diff() < 0).to_numpy()
    if backwards.sum() == 1 and position.iloc[-1] < position.iloc[0]:
        later = backwards.cumsum()
        years += later - int(((position == 229) & (later == 1)).any())
    dates = pd.to_datetime(pd.DataFrame({"year": years, "month": months, "day": days}), errors="coerce")
    remark = Remark(f"has no year, so its dates were set in {years.min()}")
    return Readings("date_order", "date", {None: dates.to_numpy("datetime64[us]")}, remarks=(remark,))


def _months_and_days(text: pa.Array, day_first: bool) -> np.ndarray:
    return each_distinct(text, partial(_month_and_day, day_first=day_first), "int64").T


def _month_and_day(cell: str, day_first: bool) -> tuple[int, int]:
    parts = re.findall(r"[a-z]{3,}|[0-9]+", cell)
    if len(parts) != 2 or any(part.isdigit() and len(part) > 2 for part in parts):
        return 0, 0
    month, day = parts[::-1] if parts[1].isalpha() or (day_first and parts[0].isdigit()) else parts
    return int(month) if month.isdigit() else MONTHS.get(month, 0), int(day) if day.isdigit() else 0


def _span(years: list[int]) -> str:
    return f"{min(years)} to {max(years)}" if min(years) < max(years) else str(years[0])
