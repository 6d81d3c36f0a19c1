"""CSV that is safe to open in a spreadsheet."""

import csv

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")


def safe_csv(frame: pd.DataFrame) -> str:
    """The frame as CSV without its index, with numbers at full precision and dates in ISO 8601.

    Text and column names that a spreadsheet would run as a formula get an apostrophe in front.
    """
    safe = pd.DataFrame({index: _safe_column(column) for index, (_, column) in enumerate(frame.items())})
    header = [_neutral(str(name)) for name in frame.columns]
    # Text is quoted only where needed, and "\r\n" makes a lone carriage return need it too.
    return safe.to_csv(index=False, header=header, quoting=csv.QUOTE_MINIMAL, lineterminator="\r\n")


def _safe_column(column: pd.Series) -> pd.Series:
    column = column.reset_index(drop=True)
    if column.dtype.kind == "m":
        return column.map(_clock, na_action="ignore")
    if column.dtype.kind in "biufM":
        return column
    return pd.Series([_neutral(cell) if isinstance(cell, str) else cell for cell in column], dtype=object)


def _neutral(text: str) -> str:
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS) else text


def _clock(time: pd.Timedelta) -> str:
    """A time of day or a duration as hh:mm:ss."""
    seconds, micro = divmod(abs(time) // pd.Timedelta(microseconds=1), 10**6)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}" + (f".{micro:06}" if micro else "")
    return f"'-{clock}" if time < pd.Timedelta(0) else clock
