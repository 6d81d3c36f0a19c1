"""The cells of a workbook's sheets, by calamine."""

import io
import zipfile
from collections.abc import Callable, Iterator
from datetime import timedelta
from itertools import islice
from typing import Any
from xml.etree.ElementTree import iterparse

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Area = tuple[tuple[int, int], tuple[int, int]]  # the first row and column, and the last

_CELLS_AT_A_TIME = 200_000
_ROWS_LOOKED_AT = 300
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def read(data: bytes, check_shape: Callable[[int, int], None], wanted: str | None) -> tuple[list[str], list[dict]]:
    """The worksheets' names, hidden ones last, and the wanted sheet, or else all up to one that is plainly a table."""
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sorted(worksheets, key=lambda s: s.visible != SheetVisibleEnum.Visible)]
        sheets = []
        for name in (name for name in names if wanted in (None, name)):
            sheet = book.get_sheet_by_name(name)
            if sheet.end is None:
                continue
            check_shape(sheet.end[0] + 1, sheet.end[1] + 1)
            merged = sheet.merged_cell_ranges
            areas = list(_merged_in_ods(data, name)) if merged is None else merged
            sheets.append({"name": name, "width": sheet.end[1] + 1, "blocks": list(_blocks(sheet)), "merged": areas})
            if _is_plainly_a_table(sheet):
                break
    return names, sheets


def _filled_rows(sheet: CalamineSheet) -> Iterator[tuple[int, list]]:
    """Each with its position. They start at the sheet's first column in use."""
    blank = [""] * sheet.width
    return ((position, row) for position, row in enumerate(sheet.iter_rows()) if row != blank and row)


def _blocks(sheet: CalamineSheet) -> Iterator[tuple[list[int], list[str], list[bytes]]]:
    """Some rows' positions, each column's cells joined by NUL, and which of them are stored as numbers."""
    rows = _filled_rows(sheet)
    while block := list(islice(rows, 1 + _CELLS_AT_A_TIME // sheet.width)):
        columns = list(zip(*(row for _, row in block), strict=True))
        texts = ["\0".join(map(_text, column)) for column in columns]
        stored = [bytes(type(value) in (int, float) for value in column) for column in columns]
        yield [position for position, _ in block], texts, stored


def _is_plainly_a_table(sheet: CalamineSheet) -> bool:
    rows = islice(_filled_rows(sheet), _ROWS_LOOKED_AT)
    numbers = [sum(not isinstance(value, str | bool) for value in row) for _, row in rows]
    return sum(count > 1 for count in numbers) > max(3, len(numbers) / 2)


def _text(value: Any) -> str:
    """A cell as text that loses nothing: floats in full, dates as ISO 8601 and durations as h:mm:ss."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).replace("\0", "")


def _merged_in_ods(data: bytes, name: str) -> Iterator[Area]:
    """Calamine gives the merged cells of Excel's formats only."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"-spanned" not in content:
        return
    row, is_wanted = 0, False
    for event, element in iterparse(io.BytesIO(content), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            row, is_wanted = 0, element.get(f"{_TABLE}name") == name
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            column = 0
            for cell in element:
                down, across = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
                if is_wanted and down * across > 1:
                    yield (row, column), (row + down - 1, column + across - 1)
                column += _number(cell, "columns-repeated")
            row += _number(element, "rows-repeated")
            element.clear()


def _number(element: Any, of: str) -> int:
    return int(element.get(f"{_TABLE}number-{of}", 1))
