"""The reader's two entrances: `load_table` for the app and `read_table` for scripts."""

import io
import os
import warnings
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from lsviz.data.tables.columns import convert
from lsviz.data.tables.delimited import read_delimited
from lsviz.data.tables.grid import Found
from lsviz.data.tables.model import DATE_ORDERS, Question, ReadOptions, Table
from lsviz.data.tables.phrases import counted, listed, quoted
from lsviz.data.tables.source import GZIP, Source, detect_kind, gunzip, read_bytes
from lsviz.data.tables.typed import read_parquet, read_stata
from lsviz.data.tables.workbook import read_workbook
from lsviz.errors import InputError

_DETECT = ReadOptions()
# Spreadsheets that write 1.234 for a thousand put tabs or semicolons between cells, never these.
_DECIMAL_POINT_DELIMITERS = (",", " ", "|")


def load_table(source: Source, options: ReadOptions = _DETECT, name: str | None = None) -> Table:
    """Read a path, bytes or an open file, and say how it was read.

    The format is detected from the contents, so `name` only labels error messages. A column that can be read in two
    ways stays text and gets a `Question`.
    """
    if name is None and isinstance(source, str | os.PathLike):
        name = os.fspath(source)
    if isinstance(source, io.TextIOBase):
        options = replace(options, encoding="utf-8")  # it is decoded already
    try:
        return _load(read_bytes(source), options)
    except InputError as error:
        if not name:
            raise
        raise InputError(f"{quoted(name, limit=200)}: {error}") from error.__cause__


def read_table(path_or_file: Source, **read_options: Any) -> pd.DataFrame:
    """Read delimited text, gzip, Excel, Parquet or Stata into a DataFrame.

    The options are `sheet`, `encoding`, `delimiter`, `decimal`, `date_order` and `header_row`, and each is detected
    unless given. If the file leaves one open, as with 1,234 or 03/04/2021, the `InputError` names the argument to
    pass. Notes, such as words found among numbers, are given as warnings and kept in `frame.attrs["notes"]`.
    """
    known = [option.name for option in fields(ReadOptions)]
    if unknown := [option for option in read_options if option not in known]:
        raise InputError(f"read_table has no option {unknown[0]!r}. The options are {', '.join(known)}.")
    table = load_table(path_or_file, ReadOptions(**read_options))
    if table.questions:
        raise InputError(" ".join(map(_with_arguments, table.questions)))
    for note in table.notes:
        warnings.warn(note, stacklevel=2)
    table.frame.attrs["notes"] = table.notes
    return table.frame


def _load(data: bytes, options: ReadOptions) -> Table:
    packed = data.startswith(GZIP)
    found = _find(gunzip(data) if packed else data, options)
    usual_decimal = "." if found.used.delimiter in _DECIMAL_POINT_DELIMITERS else None
    converted = convert(found.grid, options, usual_decimal)
    decimal, date_order = converted.settled["decimal"], converted.settled["date_order"]
    used = replace(found.used, decimal=options.decimal or decimal, date_order=options.date_order or date_order)
    details = _details(replace(used, decimal=decimal, date_order=date_order))
    rows, columns = converted.frame.shape
    kind = found.kind + (", gzipped" if packed else "")
    description = f"Read {counted(rows, 'row')} and {counted(columns, 'column')} from {kind}{details}."
    notes = (*found.notes, *found.grid.notes, *converted.notes)
    return Table(converted.frame, used, description, found.sheets, notes, tuple(converted.questions))


def _find(data: bytes, options: ReadOptions) -> Found:
    match detect_kind(data):
        case "workbook":
            return read_workbook(data, options)
        case "parquet":
            return read_parquet(data)
        case "stata":
            return read_stata(data)
    return read_delimited(data, options)


def _details(used: ReadOptions) -> str:
    details = []
    if used.header_row is not None:
        details.append(f"the header in row {used.header_row}" if used.header_row else "no header")
    if used.decimal:
        details.append("decimal points" if used.decimal == "." else "decimal commas")
    if used.date_order:
        details.append(f"dates written {DATE_ORDERS[used.date_order]}")
    return f", with {listed(details)}" if details else ""


def _with_arguments(question: Question) -> str:
    arguments = " or ".join(f"{question.option}={value!r} ({label})" for value, label in question.choices)
    return f"{question.message} Pass {arguments}."
