"""Choosing the columns to show first."""

import re

import numpy as np
import pandas as pd

from lsviz.data.tables.phrases import quoted
from lsviz.errors import InputError

_ID_WORDS = {"id", "uuid", "idx", "index", "unnamed", "rownames", "zip", "zipcode", "postcode", "fips", "phone", "code"}
_ID_NAMES = {"#", "no", "nr", "row", "obs", "case", "record", "subject", "participant", "respondent", "serial", "key"}
_TIME_WORDS = {"year", "yr", "date", "time", "day", "week", "month", "jahr", "année", "año"}
_FEW_VALUES = 10
_ROWS_LOOKED_AT = 10_000


def usable_columns(frame: pd.DataFrame) -> list[str]:
    """The columns of numbers, dates or times that aren't all missing."""
    return [name for name, column in frame.items() if column.dtype.kind in "iufmM" and column.notna().any()]


def suggest_columns(frame: pd.DataFrame) -> tuple[str, str]:
    """A plausible x and y. Columns named x and y win, time makes a good x, and row numbers and IDs come last."""
    names = usable_columns(frame)
    if len(names) < 2:
        found = f"only {quoted(str(names[0]))}" if names else "none"
        raise InputError(
            f"A fit needs two columns of numbers or dates, and the table has {found}. "
            "Check the delimiter, the decimal mark and the header row."
        )
    step = 1 + len(frame) // _ROWS_LOOKED_AT
    samples = {name: frame[name].iloc[::step].dropna() for name in names}
    flaws = {name: _flaw(frame[name], samples[name]) for name in names}
    timely = {name: _is_time(samples[name]) for name in names}
    named_y = next((name for name in names if _plain(name) == "y"), None)
    x = min((n for n in names if n != named_y), key=lambda n: (_plain(n) != "x", flaws[n], not timely[n]))
    y = min((n for n in names if n != x), key=lambda n: (n != named_y, flaws[n], timely[n]))
    if named_y is None and _plain(x) != "x" and flaws[y] > flaws[x]:
        return y, x  # with one measurement, plot it against the doses or the counter and not the other way round
    return x, y


def _plain(name: object) -> str:
    return str(name).strip().lower()


def _words(name: object) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower())


def _flaw(column: pd.Series, sample: pd.Series) -> int:
    """0 for a measurement, 1 for a few categories, 2 for a row number or an ID, and 3 for a constant."""
    distinct = sample.nunique()
    if distinct < 2:
        return 3
    if not _is_time(sample) and (_is_named_like_id(sample) or _counts_rows(column)):
        return 2
    return int(distinct < min(_FEW_VALUES, len(sample) / 2))


def _is_named_like_id(sample: pd.Series) -> bool:
    """By name, and only for whole numbers: a price index is a measurement."""
    words = _words(sample.name)
    numbered = len(words) > 1 and words[-1] in ("no", "nr", "num", "number")
    named = numbered or _plain(sample.name).rstrip(".") in _ID_NAMES or not _ID_WORDS.isdisjoint(words)
    return named and bool((np.floor(sample) == sample).all())


def _counts_rows(column: pd.Series) -> bool:
    if column.dtype.kind not in "iuf" or len(column) < 3:
        return False
    values = column.iloc[:_ROWS_LOOKED_AT].to_numpy(dtype=float, na_value=np.nan)
    return bool(values[0] in (0, 1) and np.array_equal(values, values[0] + np.arange(len(values))))


def _is_time(sample: pd.Series) -> bool:
    return sample.dtype.kind in "mM" or not _TIME_WORDS.isdisjoint(_words(sample.name)[:1])
