"""CSV that is safe to open in a spreadsheet."""

import csv

import pandas as pd

from lsviz.data.tables.cells import clock

_FORMULA_STARTS = ("=", "+", "-", "@")


def safe_csv(frame: pd.DataFrame) -> str:
    """The frame as CSV without its index, with numbers at full precision and dates in ISO 8601.

    Text and column names that a spreadsheet would run as a formula get an apostrophe in front.
    """
    safe = pd.DataFrame({index: _safe_column(column) for index, (_, column) in enumerate(frame.items())})
    header = [_neutral(str(name)) for name in frame.columns]
    # Text is quoted only where needed, and "\r\n" makes a lone carriage return need it too.
    return safe.to_csv(index=False, header=header, quoting=csv.QUOTE_MINIMAL, lineterminator="\r\n")


def spreadsheet_csv(frame: pd.DataFrame) -> str:
    """`safe_csv` for a file, to be saved as UTF-8. Without a byte-order mark, Excel on Windows garbles accents."""
    text = safe_csv(frame)
    return text if text.isascii() else f"\ufeff{text}"


def _safe_column(column: pd.Series) -> pd.Series:
    column = column.reset_index(drop=True)
    if column.dtype.kind == "m":
        return column.map(lambda time: _neutral(clock(time)), na_action="ignore")
    if column.dtype.kind in "biufM":
        return column
    return pd.Series([_neutral(cell) if isinstance(cell, str) else cell for cell in column], dtype=object)


def _neutral(text: str) -> str:
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(_FORMULA_STARTS) else text
