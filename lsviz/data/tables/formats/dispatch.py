"""From a file's bytes to its grid: unpack it, tell its format, and hand it to that format's reader."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lsviz.data.tables.formats.delimited import read_delimited, text_rows
from lsviz.data.tables.formats.encoding import decode
from lsviz.data.tables.formats.source import decompress, detect_kind, is_zip_of_files, unzip, wrong_kind
from lsviz.data.tables.formats.typed import read_json, read_parquet, read_r, read_spss_or_sas, read_stata
from lsviz.data.tables.formats.workbook import open_sheet, read_workbook
from lsviz.data.tables.loaded import Found, ReadingNote
from lsviz.data.tables.phrases import quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

_JSON = re.compile(rb'(?:\s*(?://|```).*\n)*\s*(\{\s*"|\[\s*[\[{"]|\[\s*\]|\{\s*\})')  # after any comment or code fence


def find_table(data: bytes, options: ReadOptions) -> Found:
    if not is_zip_of_files(data):
        return _from_file(data, options)
    data, name, names = unzip(data, options.sheet)
    if len(names) == 1:
        found = _from_file(data, options)
    else:
        found = _from_file(data, replace(options, sheet=None))
        note = ReadingNote(f"The ZIP archive has {len(names):,} files that may be tables, and the largest was read.")
        grid = found.grid.noting(note) if options.sheet is None else found.grid
        found = replace(found, grid=grid, used=replace(found.used, sheet=name), sheets=dict.fromkeys(names, 0))
    return replace(found, kind=f"{found.kind} in {quoted(name)}")


def raw_rows(data: bytes, options: ReadOptions) -> Iterator[str]:
    """The rows of a text file or a sheet as they stand, even if no table is found in them. Other formats have none."""
    if is_zip_of_files(data):
        data, _, names = unzip(data, options.sheet)
        options = options if len(names) == 1 else replace(options, sheet=None)
    data, _ = decompress(data)
    if (kind := detect_kind(data)) == "workbook":
        yield from (" | ".join(row).rstrip(" |") for row in open_sheet(data, options.sheet)[0].rows())
    elif kind == "text" and not _JSON.match((text := decode(data, options.encoding).data)[:4096]):
        yield from text_rows(text, options)


def _from_file(data: bytes, options: ReadOptions) -> Found:
    data, compression = decompress(data)
    if is_zip_of_files(data):
        raise wrong_kind("an archive inside another")
    match kind := detect_kind(data):
        case "text":
            found = _from_text(data, options)
        case "workbook":
            found = read_workbook(data, options)
        case "parquet":
            found = _rows_of(read_parquet(data), options)
        case "stata":
            found = _rows_of(read_stata(data, options.encoding), options)
        case "r":
            return _rows_of(read_r(data, options.sheet), options)  # R compresses every file
        case _:
            found = _rows_of(read_spss_or_sas(data, kind, options.encoding), options)
    return replace(found, kind=f"{found.kind}, compressed by {compression}") if compression else found


def _from_text(data: bytes, options: ReadOptions) -> Found:
    text = decode(data, options.encoding)
    if json := _JSON.match(text.data[:4096]):
        found = _rows_of(read_json(text.data[json.start(1) :].rstrip(b"` \n"), options.sheet), options)
    else:
        found = read_delimited(text.data, options)
    return replace(
        found,
        grid=replace(found.grid, notes=(*map(ReadingNote, text.notes), *found.grid.notes)),
        used=replace(found.used, encoding=text.encoding),
        kind=f"{found.kind} ({text.encoding or 'mixed encodings'})",
    )


def _rows_of(found: Found, options: ReadOptions) -> Found:
    """The chosen rows of a format that has no header among them."""
    if options.first_row is None and options.last_row is None:
        return found
    count = len(found.grid.rows)
    kept = np.arange((options.first_row or 1) - 1, min(count, options.last_row or count))
    if not kept.size:
        raise InputError(f"None of the file's {count:,} rows lies between the first and the last row. Choose others.")
    return replace(found, grid=found.grid.take(kept))
