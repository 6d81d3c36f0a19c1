"""Dates that leave something out: the century, or the whole year."""

import re
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from lsviz.data.tables.cells import MONTH, Cells, matches
from lsviz.data.tables.values.readings import Readings, Remark, each_distinct

_MONTH_NAMES = "january february march april may june july august september october november december"
MONTHS = {name[:size]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}

_PIVOT = 69  # as in POSIX
_FAR_AHEAD = 40  # few tables lie wholly after 2040
_LONGEST_STEP = 10  # between the years of one series
_AS_DAYS, _AS_YEARS = ("Month and day", "month_day"), ("Month and year", "date")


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
