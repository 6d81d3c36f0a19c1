"""Choosing the columns to show first."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lsviz.data.labels import as_numbers, coding
from lsviz.data.tables.phrases import quoted
from lsviz.data.tables.reshape import DATE_PARTS
from lsviz.errors import InputError

_ID_WORDS = {"id", "uuid", "idx", "index", "unnamed", "rownames", "zip", "zipcode", "postcode", "fips", "phone", "code"}
_ID_NAMES = re.compile(
    r"#|no|nr|row|obs|case|record|subject|participant|respondent|serial|key|seqn|idno|psu|strat(?:um|a)|cluster"
    r"|person|patient|customer|household"
    r"|(?:p|h|hh|u|s|case|user|person|resp|subj|subject|school|firm|row)id|.+ (?:no|nr|num|number)"
)
_WEIGHT_NAMES = re.compile(
    r"(?:.* )?(?:samp|sample|sampling|survey|design|final|person|household|[adfip]) ?(?:weights?|wts?)(?: .*)?"
    r"|.*(?:wgt|wght)\w*|(?:per|hh|asec|earn)wt|wt(?:ss|int|mec|fin)\w*|pw"
)
_TIME_WORDS = {"date", "time", "week", *DATE_PARTS["year"], "month", "day"}
_CALENDAR_WORDS = {*DATE_PARTS["month"], *DATE_PARTS["day"], "quarter", "qtr", "week", "weekday", "hour", "minute"}
_RESPONSE_NAMES = (
    r"y|target|outcome|response",
    r"(?:.* )?(?:price|sales|revenue|wage|salary|earnings|yield|survived|died|churn)",
)
_FEW_VALUES = 10
_ROWS_LOOKED_AT = 10_000
_MEASUREMENT, _FEW, _BOOKKEEPING, _CONSTANT = range(4)


def usable_columns(frame: pd.DataFrame) -> list[str]:
    """The columns of numbers, dates, times, labelled numbers or yes and no that aren't all missing."""
    return [name for name, c in frame.items() if (c.dtype.kind in "biufmM" or coding(c)) and c.notna().any()]


def suggest_columns(frame: pd.DataFrame) -> tuple[str, str]:
    """A plausible x and y. Columns named x and y win, time makes a good x, and IDs and weights come last."""
    names = usable_columns(frame)
    if len(names) < 2:
        found = f"only {quoted(str(names[0]))}" if names else "none"
        raise InputError(
            f"A fit needs two columns of numbers or dates, and the table has {found}. "
            "Check the delimiter, the decimal mark and the header row."
        )
    columns = [_Candidate.of(frame[name]) for name in names]
    calendar = [column for column in columns if column.is_timeline or column.words in DATE_PARTS["month"]]

    def flaw(column: _Candidate) -> int:
        is_part = column.is_calendar_part and any(other is not column for other in calendar)
        return max(column.flaw, _BOOKKEEPING if is_part else 0)

    def as_x(column: _Candidate) -> tuple:
        finest = (
            -column.distinct if column.is_timeline and not column.is_date else 0
        )  # a year with decimals before the whole year
        return column.words != "x", flaw(column), not column.is_date, not column.is_time, finest, column.may_be_weight

    def as_y(column: _Candidate) -> tuple:
        is_time = column.is_timeline or column.is_duration
        rank = max(flaw(column), _BOOKKEEPING if is_time else 0)
        return column.words != "y", rank, not is_time if rank == _BOOKKEEPING else column.is_time, column.may_be_weight

    x = min(columns, key=lambda column: (column.words == "y", as_x(column)))
    y = min((column for column in columns if column is not x), key=as_y)
    if x.words == "x" or y.words == "y" or x.is_timeline or x.is_duration:
        return x.name, y.name
    # With one measurement, plot it against the years, the doses or the counter, and not the other way round.
    is_outcome = flaw(y) == _FEW and (y.is_answer or x.is_rising)
    swap = y.is_timeline or y.is_duration or (flaw(y) > flaw(x) and not is_outcome)
    return (y.name, x.name) if swap else (x.name, y.name)


def is_identifier(column: pd.Series) -> bool:
    """Whether these are whole numbers that label the rows, going by their name or by their counting the rows."""
    return _Candidate.of(column).is_id


def measurements(frame: pd.DataFrame) -> list[str]:
    """The columns of numbers with many values, other than times, identifiers and weights."""
    columns = (_Candidate.of(frame[name]) for name in usable_columns(frame))
    return [column.name for column in columns if column.flaw == _MEASUREMENT and not column.is_time]


def named_response(frame: pd.DataFrame) -> str | None:
    """The column whose name most suggests that it is the one to be explained, if any does."""
    names = [name for name in usable_columns(frame) if frame[name].dtype.kind not in "mM"]
    for pattern in _RESPONSE_NAMES:
        for name in names:
            if re.fullmatch(pattern, " ".join(_words(name))) and _Candidate.of(frame[name]).flaw < _BOOKKEEPING:
                return name
    return None


def _words(name: object) -> list[str]:
    return re.findall(r"[^\W_]+|^#$", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower())


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A column, judged by its name and a sample. `words` is the name in lower case, with a space between words."""

    name: str
    words: str
    distinct: int
    flaw: int
    is_date: bool
    is_duration: bool
    is_timeline: bool  # dates or years
    is_rising: bool
    is_time: bool
    is_calendar_part: bool
    is_answer: bool
    may_be_weight: bool
    is_id: bool

    @classmethod
    def of(cls, column: pd.Series) -> "_Candidate":
        parts = _words(column.name)
        words, first = " ".join(parts), "".join(parts[:1])
        sample = as_numbers(column.iloc[:: 1 + len(column) // _ROWS_LOOKED_AT]).dropna()
        distinct, is_number = sample.nunique(), sample.dtype.kind not in "mM"
        values = sample.to_numpy(float) if is_number and distinct else np.array([np.nan])
        is_whole = bool((np.floor(values) == values).all())
        like_years = values.min() >= 1700 and values.max() <= 2100
        is_year = bool(like_years and (not _TIME_WORDS.isdisjoint(parts) or sample.is_monotonic_increasing))
        is_time = is_year or not is_number or first in _TIME_WORDS
        is_months = first == "column" and is_whole and distinct == 12 and (values.min(), values.max()) == (1, 12)
        may_be_weight = words in ("weight", "weights", "wt", "w")
        is_weight = _WEIGHT_NAMES.fullmatch(words) or (may_be_weight and 0.5 < values.mean() < 1.5)
        is_id = is_whole and (_ID_NAMES.fullmatch(words) or not _ID_WORDS.isdisjoint(parts) or _counts_rows(column))
        if distinct < 2:
            flaw = _CONSTANT
        elif is_weight or (is_id and not is_time):
            flaw = _BOOKKEEPING
        else:
            flaw = _FEW if distinct < min(_FEW_VALUES, len(sample) / 2) else _MEASUREMENT
        return cls(
            column.name,
            words,
            distinct,
            flaw,
            is_date=sample.dtype.kind == "M",
            is_duration=sample.dtype.kind == "m",
            is_timeline=is_year or sample.dtype.kind == "M",
            is_rising=distinct == len(sample) and sample.is_monotonic_increasing,
            is_time=is_time,
            is_calendar_part=is_months or (words in _CALENDAR_WORDS and is_whole and bool(values.max() <= 366)),
            is_answer=column.dtype.kind in "bO",
            may_be_weight=may_be_weight,
            is_id=bool(is_id and not is_time),
        )


def _counts_rows(column: pd.Series) -> bool:
    """From 0 or 1, or from a number such as 1001 that is too large for an age."""
    if column.dtype.kind not in "iuf" or len(column) < 3:
        return False
    values = column.iloc[:_ROWS_LOOKED_AT].to_numpy(dtype=float, na_value=np.nan)
    starts_like_one = values[0] in (0, 1) or values[0] > 1000
    return bool(starts_like_one and np.array_equal(values, values[0] + np.arange(len(values))))
