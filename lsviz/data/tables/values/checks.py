"""Checking a reading against itself. Each check gives a better reading, or a doubt with the options that settle it."""

import re
from collections.abc import Mapping
from itertools import islice

import numpy as np
import pandas as pd

from lsviz.data.tables.cells import is_few
from lsviz.data.tables.loaded import ReadingNote, Repair
from lsviz.data.tables.phrases import counted, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.data.tables.values.readings import Remark

_GLANCE, _COLUMNS = 2_000, 30
_FEWEST_STEPS = 6
_FAR = 5  # ranges of the other rows
_DATE_NAME = re.compile(r"(?i)(?<![a-z])(date|day|datum|yyyymmdd\w*|(date)?time(stamp)?|zeit|epoch|unix)(?![a-z])")
_STAMP_START = re.compile(r"(1[789]|2[01])\d\d(0[1-9]|1[012])\d*")
_SERIAL_DATES = (25_569, 73_050)  # 1970 to 2099, as spreadsheets count days
_UNIX_TIMES = (3e8, 4.1e9)  # 1979 to 2099, in seconds


def disorder(times: np.ndarray) -> tuple[float, float]:
    """The share of the steps from row to row that go against the usual one, and the share that differ from it.

    Steps within a tenth of each other are alike, as months are. Too few steps are taken to be in disorder.
    """
    known = times[:_GLANCE][~np.isnat(times[:_GLANCE])]
    steps = np.diff(known).astype(float)
    steps = np.sort(steps[steps != 0])
    if len(steps) < _FEWEST_STEPS:
        return 1, 1
    ratios = steps / steps[len(steps) // 2]
    return float(np.mean(ratios < 0)), float(np.mean(np.abs(ratios - 1) > 0.11))


def is_even(times: np.ndarray) -> bool:
    """Whether these are a series in even steps, with no more gaps than working days have."""
    return disorder(times)[1] <= 1 / 3


def stamps(numbers: np.ndarray) -> tuple[str, np.ndarray] | None:
    """The name of the time stamp that most of these numbers are, such as yyyymmddhh, and the times that they give."""
    known = numbers[:_GLANCE][np.isfinite(numbers[:_GLANCE])]
    usual = float(np.median(known)) if known.size else 0
    digits = len(f"{usual:.0f}")
    if digits in (6, 8, 10, 12, 14) and is_few(int(np.isnat(_from_digits(known, digits)).sum()), len(known)):
        return "yyyymmddhhmmss"[:digits], _from_digits(numbers, digits)
    for per_second in (1, 1000):
        if _UNIX_TIMES[0] < usual / per_second < _UNIX_TIMES[1]:
            micro = np.where(np.abs(numbers / usual - 1) < 1, np.round(numbers * (1e6 / per_second)), np.nan)
            return "Unix time", micro.astype("datetime64[us]")
    return None


def _from_digits(numbers: np.ndarray, digits: int) -> np.ndarray:
    is_whole = (np.floor(numbers) == numbers) & (np.abs(numbers) < 10**digits)
    full = np.where(is_whole, numbers, 0).astype(np.int64) * 10 ** (14 - digits) + (10**6 if digits == 6 else 0)
    year, month, day, hour, minute, second = full // 10**10, *(full // 100**place % 100 for place in range(4, -1, -1))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months + (day - 1).astype("timedelta64[D]")
    is_day = (year >= 1700) & (year <= 2100) & (month >= 1) & (month <= 12) & (days.astype(months.dtype) == months)
    times = days.astype("datetime64[us]") + ((hour * 60 + minute) * 60 + second).astype("timedelta64[s]")
    return np.where(is_day & (hour <= 24) & (minute < 60) & (second < 60), times, np.datetime64("NaT", "us"))


def dates_in_numbers(name: str, numbers: np.ndarray) -> tuple[np.ndarray, list[Remark]]:
    """Time stamps become dates if their name or their even steps bear that out. Other likely dates are offered."""
    first = numbers[:100][~np.isnan(numbers[:100])]
    is_named = _DATE_NAME.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)) is not None
    if not first.size or not (is_named or _STAMP_START.fullmatch(f"{first[0]:.15g}")):
        return numbers, []
    answers = (("Read as dates", "date"), ("Keep the numbers", "number"))
    kind, times = (stamps(numbers) if stamps(first) else None) or ("", numbers)
    strays = int(np.count_nonzero(pd.isna(times) & ~np.isnan(numbers)))
    if kind.startswith("yyyymmdd") and (is_few(strays, len(times)) if is_named else not strays and is_even(times)):
        lost = [Remark(f"has {counted(strays, 'cell')} with no such date, read as missing")] if strays else []
        return times, lost if is_named else [Remark(f"was read as dates, written {kind}", "types", answers, False)]
    if kind == "yyyymm" and not strays and np.nanmin(numbers) < np.nanmax(numbers):
        words = f"may hold years and months, as in {first[0]:.0f}, but was kept as numbers"
        return numbers, [Remark(words, "types", (("Read as months", "date"), answers[1]))]
    if kind not in ("", "yyyymm") and not strays and (is_named or kind != "Unix time"):
        return numbers, [Remark(f"may hold dates, written as {kind}, but was kept as numbers", "types", answers)]
    is_serial = _SERIAL_DATES[0] <= np.nanmin(numbers) <= np.nanmax(numbers) <= _SERIAL_DATES[1]
    if is_serial and is_named and "time" not in name.lower().replace("datetime", ""):
        return numbers, [Remark("may hold a spreadsheet's serial dates, which were kept as numbers", "types", answers)]
    return numbers, []


def odd_ends(frame: pd.DataFrame, rows: np.ndarray, options: ReadOptions, has_header: bool) -> list[ReadingNote]:
    """A first or last row that adds up the others, or that is far from them in most columns, may be no row of data."""
    numeric = [column.to_numpy() for _, column in islice(frame.items(), _COLUMNS) if column.dtype.kind in "iuf"]
    notes = []
    for option, at, step in (("first_row", 0, 1), ("last_row", -1, -1)):
        if getattr(options, option) or len(frame) <= _FEWEST_STEPS or rows[at] == rows[at + step]:
            continue
        oddities = [
            _oddity(values[at], values[1:] if step > 0 else values[:-1])
            for values in numeric
            if np.isfinite(values[at])
        ]
        if 2 * oddities.count("sum") >= max(1, len(oddities)):
            words = "is the sum of the other rows"
        elif len(oddities) - oddities.count("") > max(1, len(oddities) / 2):
            words = "is far from all other rows in most columns"
        else:
            continue
        row = int(rows[at])
        repairs = [Repair("Leave it out", {option: row + step}), Repair("Keep it", {option: row})]
        if step > 0 and not has_header:
            repairs.insert(0, Repair("It is the header", {"header_row": row}))
        notes.append(ReadingNote(f"Row {row} {words}, so it may not be data.", doubt=True, repairs=repairs))
    return notes


def _oddity(value: float, others: np.ndarray) -> str:
    """A sample of the other values spares nearly every column a full pass."""
    for values in (others[:: 1 + len(others) // _GLANCE], others):
        values = values[np.isfinite(values)].astype(float)
        if len(values) < _FEWEST_STEPS or (low := values.min()) == (high := values.max()):
            return ""
        if low - (high - low) / 2 <= value <= high + (high - low) / 2:
            return ""
    if np.isclose(value, values.sum(), rtol=1e-3, atol=0):
        return "sum"
    return "far" if max(low - value, value - high) > _FAR * (high - low) else ""


def longer_table(lengths: Mapping[str, int], read: str | None, length: int) -> list[ReadingNote]:
    """Where the table that was read has less than half the rows of another in the same file."""
    longest = max(lengths, key=lengths.__getitem__, default="")
    if read is None or longest == read or lengths.get(longest, 0) <= 2 * max(length + 1, lengths.get(read, 0)):
        return []
    words = (
        f"The file also has {quoted(longest)}, with about {counted(lengths[longest], 'row')}, which was left unread."
    )
    repairs = [Repair("Read that table", {"sheet": longest}), Repair("Keep this one", {"sheet": read})]
    return [ReadingNote(words, doubt=True, repairs=repairs)]
