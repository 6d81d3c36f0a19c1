"""The reader's two entrances: `load_table` for the app and `read_table` for scripts."""

import io
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, Literal, Never

import pandas as pd

from lsviz.data.tables import reshape
from lsviz.data.tables.formats.dispatch import find_table
from lsviz.data.tables.formats.source import Source, read_bytes
from lsviz.data.tables.limits import MEGABYTE
from lsviz.data.tables.loaded import ReadingError, Repair, Table, advised
from lsviz.data.tables.phrases import counted, listed, quoted
from lsviz.data.tables.read_options import DATE_ORDERS, Code, ReadOptions, find_column
from lsviz.data.tables.values.checks import longer_table, odd_ends
from lsviz.data.tables.values.conversion import convert
from lsviz.errors import InputError

_DETECT = ReadOptions()
_LARGEST_RETRIED = 20 * MEGABYTE
# Spreadsheets that write 1.234 for a thousand put tabs or semicolons between cells, never these.
_DECIMAL_POINT_DELIMITERS = (",", " ", "|")


def load_table(source: Source, options: ReadOptions = _DETECT, name: str | None = None) -> Table:
    """Read a path, bytes or an open file, and say how it was read.

    The format is detected from the contents, so `name` only labels error messages. A column that can be read in two
    ways stays text and gets a `Question`. A refusal is a `ReadingError`, with the repairs that get past it.
    """
    if name is None and isinstance(source, str | os.PathLike):
        name = os.fspath(source)
    if isinstance(source, io.TextIOBase):
        options = replace(options, encoding="utf-8")  # it is decoded already
    data = b""
    try:
        data = read_bytes(source)
        return _load(data, options)
    except InputError as error:
        repairs = [repair for repair in getattr(error, "repairs", ()) if _works(data, options, repair)]
        raise ReadingError(f"{quoted(name, limit=200)}: {error}" if name else str(error), repairs) from error.__cause__


def read_table(
    path_or_file: Source,
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    header_row: int | None = None,
    header_rows: int | None = None,
    first_row: int | None = None,
    last_row: int | None = None,
    comment: str | None = None,
    missing: Code | Sequence[Any] | Mapping[str, Code | Sequence[Code]] | None = None,
    dash: Literal["missing", "zero"] | None = None,
    century: int | None = None,
    types: Mapping[str, str] | None = None,
    frequency: Literal["year", "quarter", "month"] | None = None,
    years_to_rows: bool | None = None,
    join_date: Sequence[str] | None = None,
    bounded: Literal["half", "limit", "zero", "missing"] | None = None,
    widths: Sequence[int] | None = None,
    skip_hidden: bool | None = None,
    skip_uneven: bool | None = None,
    **unknown: Never,
) -> pd.DataFrame:
    """Read a table from text, Excel, OpenDocument, Parquet, Stata, SPSS, SAS, R or JSON, compressed or not.

    Whatever is not given is detected. Rows are numbered from 1, as a spreadsheet shows them.

    Parameters
    ----------
    path_or_file
        A path, bytes or an open file.
    columns
        Return only these columns, and report only what concerns them.
    sheet
        A workbook's sheet, a zip's file, an R file's data frame or the path to a table in JSON.
    encoding, delimiter
        A Python codec, and one character. A space means runs of white space.
    decimal, date_order
        How to read 1,234 and 03/04/2021.
    header_row, header_rows
        The header's first row, or 0 for none, and how many rows are joined into the names.
    first_row, last_row
        Where the data starts and ends.
    comment
        Lines that start with this mark are left out.
    missing
        Codes for a missing value: ``[-999]`` for the file, or ``{"age": [998, 999]}`` by column. An empty list says
        that the numbers are all real.
    dash
        What a dash among numbers means.
    century
        Two-digit years lie in the hundred years from this one.
    types
        By column: "number", "text", "date", "month_day", "hours" (h:mm) or "minutes" (m:ss).
    frequency
        The rows to keep, where a column mixes years, quarters and months.
    years_to_rows
        Turn a column for each year, quarter or month into rows.
    join_date
        The year, month and perhaps day columns, to be joined into a column named "date".
    bounded
        What a cell such as "<1" stands for.
    widths
        Each column's number of characters, in text of fixed widths.
    skip_hidden, skip_uneven
        Leave out a sheet's hidden rows, and rows of text with too many or too few cells.

    Returns
    -------
    DataFrame
        ``attrs["notes"]`` says what was left out or is in doubt, such as numbers that look like missing codes. Each
        note is also a warning. ``attrs["titles"]`` has the variable labels, if the file has any.

    Raises
    ------
    InputError
        If the file can't be read, or can be read in two ways. The message names the argument to pass.

    Examples
    --------
    >>> import lsviz
    >>> lsviz.read_table(b"day;level\\n1;50,5\\n2;-999\\n", missing=[-999])
       day  level
    0    1   50.5
    1    2    NaN
    """
    given = locals()
    known = [option.name for option in fields(ReadOptions)]
    if unknown:
        raise InputError(f"read_table has no option {next(iter(unknown))!r}. The options are {', '.join(known)}.")
    try:
        table = load_table(path_or_file, ReadOptions(**{name: given[name] for name in known}))
    except ReadingError as error:
        raise InputError(advised(str(error), error.repairs)) from error.__cause__
    frame = table.frame
    if columns is not None:
        wanted = [columns] if isinstance(columns, str) else columns
        frame = frame[list(dict.fromkeys(find_column(str(name), frame.columns) for name in wanted))]
    if questions := [question for question in table.questions if frame.columns.isin(question.columns).any()]:
        raise InputError(" ".join(advised(question.message, question.repairs) for question in questions))
    frame.attrs["notes"] = tuple(advised(note, note.repairs) for note in table.notes_on(frame.columns))
    if titles := {name: title for name, title in table.titles.items() if name in frame}:
        frame.attrs["titles"] = titles
    for note in frame.attrs["notes"]:
        warnings.warn(note, stacklevel=2)
    return frame


def _load(data: bytes, options: ReadOptions) -> Table:
    found = find_table(data, options)
    grid = reshape.years_to_rows(found.grid) if options.years_to_rows else found.grid
    options = options.matched_to(grid.names)
    grid, mixed = reshape.one_frequency(grid, options.frequency)
    typed = options.updated(types={mixed: options.type_of(mixed) or "date"}) if mixed else options
    converted = convert(grid, typed, "." if found.used.delimiter in _DECIMAL_POINT_DELIMITERS else None)
    frame, notes = converted.frame, [*grid.notes, *converted.notes]
    if options.sheet is None:
        notes += longer_table(found.sheets, found.used.sheet, len(found.grid.rows))
    notes += odd_ends(frame, grid.rows, options, found.used.header_row != 0)
    if options.join_date:
        frame, on_date = reshape.with_joined_date(frame, options.join_date)
        notes += on_date
    offers = [*reshape.offer_years_to_rows(grid.names), *reshape.offer_joined_date(frame)]
    detected = replace(found.used, decimal=converted.settled["decimal"], date_order=converted.settled["date_order"])
    used = replace(options, **{**detected.changed(), **options.changed(), "sheet": found.used.sheet})
    size = f"{counted(frame.shape[0], 'row')} and {counted(frame.shape[1], 'column')}"
    return Table(
        frame,
        used,
        f"Read {size} from {found.kind}{_details(detected, converted.coded)}.",
        tuple(found.sheets),
        tuple(notes),
        tuple(converted.questions),
        tuple(offers),
        {name: title for name, title in grid.titles.items() if name in frame},
        grid.rows,
    )


def _works(data: bytes, options: ReadOptions, repair: Repair) -> bool:
    """Whether the file can be read with this repair. That of a large file is offered untried."""
    try:
        return len(data) > _LARGEST_RETRIED or len(find_table(data, options.updated(**repair.changes)).grid.rows) > 0
    except InputError:
        return False


def _details(used: ReadOptions, coded: int) -> str:
    details = []
    if used.header_row and used.header_rows:
        details.append(f"the header in rows {used.header_row} to {used.header_row + used.header_rows - 1}")
    elif used.header_row is not None:
        details.append(f"the header in row {used.header_row}" if used.header_row else "no header")
    if used.decimal:
        details.append("decimal points" if used.decimal == "." else "decimal commas")
    if used.date_order:
        details.append(f"dates written {DATE_ORDERS[used.date_order]}")
    if coded:
        details.append(f"{counted(coded, 'code')} read as missing")
    return f", with {listed(details)}" if details else ""
