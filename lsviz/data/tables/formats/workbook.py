"""Excel and OpenDocument workbooks, read by calamine."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from lsviz.data.tables import limits
from lsviz.data.tables.cells import PADDING, Cells, is_value
from lsviz.data.tables.formats.source import wrong_kind
from lsviz.data.tables.layout.cut import Found, make_grid
from lsviz.data.tables.layout.header import find_layout, later_rows, take_head
from lsviz.data.tables.phrases import damaged, listed, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

Sheet = list[list]

_PAST_COLUMN_Z = re.compile(rb' r="([A-Z]{2,3})[0-9]+"[^>/]*>')
_FILLED_ROW = re.compile(rb' r="[A-Z]+([0-9]+)"[^>/]*>')


def read_workbook(data: bytes, options: ReadOptions) -> Found:
    """The table on the chosen sheet, or on the first one that has a table of values."""
    try:
        if data.startswith(b"PK"):
            _check_archive(data)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = _sheet_names(book)
            name, sheet = _choose_sheet(book, sheets, options.sheet)
    except PasswordError as error:
        raise InputError("The workbook is protected by a password. Save a copy without one.") from error
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise damaged("workbook") from error
    head = _head(sheet, options.header_row)
    layout = find_layout(head, options.header_row)
    names = [""] * len(head[0]) if layout.header is None else head[layout.header]
    columns = [_cells([row[index] for row in sheet[layout.start :]]) for index in range(len(names))]
    used = ReadOptions(sheet=name, header_row=0 if layout.header is None else layout.header + 1)
    return Found(make_grid(names, columns, layout, []), used, f"sheet {quoted(name)} of a workbook", sheets)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if not any(name.startswith("xl/") or name == "content.xml" for name in names):
            raise wrong_kind("a ZIP archive or a document")
        limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        for name in names:
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _check_span(archive, name)


def _check_span(archive: zipfile.ZipFile, name: str) -> None:
    """Calamine lays a sheet out in full, so one cell in a far corner would use up the memory."""
    far = {letters for chunk in _chunks(archive, name) for letters in _PAST_COLUMN_Z.findall(chunk)}
    if far:
        rows = max(max(map(int, _FILLED_ROW.findall(chunk)), default=0) for chunk in _chunks(archive, name))
        limits.check_shape(rows, max(map(_column_number, far)))


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Pieces of a member that overlap by more than a cell's opening tag."""
    with archive.open(name) as member:
        tail = b""
        while chunk := member.read(limits.MEGABYTE):
            yield tail + chunk
            tail = chunk[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_names(book: CalamineWorkbook) -> tuple[str, ...]:
    """The worksheets, with hidden ones last."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return tuple(sheet.name for sheet in sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible))


def _choose_sheet(book: CalamineWorkbook, names: tuple[str, ...], wanted: str | None) -> tuple[str, Sheet]:
    if wanted is not None and wanted not in names:
        raise InputError(f"The workbook has no sheet {quoted(wanted)}. Choose from {listed([*map(quoted, names)])}.")
    fallback = None
    for name in names if wanted is None else [wanted]:
        sheet = _load(book, name)
        body = later_rows(_head(sheet, None))
        if len(body) > 1 and any(sum(map(is_value, row)) > 1 for row in body):
            return name, sheet
        if body and (fallback is None or len(sheet) > len(fallback[1])):
            fallback = name, sheet
    if fallback is None:
        what, other = ("The workbook", "file") if wanted is None else (f"Sheet {quoted(wanted)}", "sheet")
        raise InputError(f"{what} is empty. Choose another {other}.")
    return fallback


def _load(book: CalamineWorkbook, name: str) -> Sheet:
    """A sheet's cells from A1 on, so that positions are the row numbers on screen."""
    sheet = book.get_sheet_by_name(name)
    if sheet.end is None:
        return []
    limits.check_shape(sheet.end[0] + 1, sheet.end[1] + 1)
    return sheet.to_python(skip_empty_area=False)


def _head(sheet: Sheet, header_row: int | None) -> list[list[str]]:
    return take_head(([_text(value) for value in row] for row in sheet), header_row)


def _cells(values: list) -> Cells:
    stored = np.array([type(value) in (int, float) for value in values], dtype=bool)
    return Cells(pa.array([_text(value) for value in values], pa.string()), stored)


def _text(value: object) -> str:
    """A cell as text that loses nothing: floats in full, dates as ISO 8601 and durations as h:mm:ss."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip(PADDING)
