"""The cells of a workbook's sheets, by calamine."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import timedelta
from itertools import islice
from typing import Any
from xml.etree.ElementTree import fromstring, iterparse

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_CELLS_AT_A_TIME = 200_000
_ROWS_LOOKED_AT = 300
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_LOCKED = re.compile(  # the encrypted stream of an .xlsx, and the record that follows the start of an .xls
    re.escape("EncryptedPackage".encode("utf-16-le")) + rb"|\x09\x08\x10\0\0\x06\x05\0.{12}(?:\x86\0\0\0)?\x2f\0",
    re.DOTALL,
)


def read(data: bytes, check_shape: Callable[[int, int], None], wanted: str | None) -> tuple[dict[str, int], list[dict]]:
    """The worksheets' lengths, hidden ones last, and the wanted sheet, or all up to one that is plainly a table."""
    if b"encryption-data" in _part(data, "META-INF/manifest.xml") if data.startswith(b"PK") else _LOCKED.search(data):
        raise PermissionError("password")
    paths = _sheet_paths(data)
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        shown = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
        lengths = dict.fromkeys([*shown, *(sheet.name for sheet in worksheets)], 0)
        sheets = []
        for name in (name for name in lengths if wanted in (None, name)):
            sheet = book.get_sheet_by_name(name)
            if sheet.end is None:
                continue
            check_shape(sheet.end[0] + 1, sheet.end[1] + 1)
            extras = _in_excel(_part(data, paths[name])) if name in paths else _in_ods(_part(data, "content.xml"), name)
            extras["merged"] = sheet.merged_cell_ranges or extras.get("merged", [])
            sheets.append({"name": name, "width": sheet.end[1] + 1, "blocks": list(_blocks(sheet)), **extras})
            if _is_plainly_a_table(sheet):
                break
    for name in shown:
        size = re.search(rb'dimension ref="[A-Z0-9]+:[A-Z]+([0-9]+)"', _part(data, paths.get(name, ""), 4096))
        lengths[name] = int(size[1]) if size else 0
    return lengths, sheets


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


def _part(data: bytes, path: str, size: int = -1) -> bytes:
    """The start of a file in the workbook's zip, or nothing."""
    if not data.startswith(b"PK"):
        return b""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.open(path).read(size) if path in archive.namelist() else b""


def _sheet_paths(data: bytes) -> dict[str, str]:
    book, links = (
        fromstring(_part(data, f"xl/{path}") or "<a/>") for path in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    sheets = book.iterfind(".//{*}sheet")
    return {
        sheet.get("name", ""): targets.get(v, "") for sheet in sheets for k, v in sheet.items() if k.endswith("}id")
    }


def _in_excel(xml: bytes) -> dict[str, Any]:
    """What calamine doesn't tell: the hidden rows, and the formulas without a result.

    Programs that write formulas without working them out save no result, or 0 for them all.
    """
    rows = re.findall(rb'row (?=[^>]*hidden="[1t])[^>]*?\br="([0-9]+)"', xml) if b"hidden=" in xml else []
    formula = rb'<c r="([A-Z]+[0-9]+)"([^>]*)><f(?:[^>]*/>|[^<]*</f>)(?:<v>([^<]*))?'
    formulas = re.findall(formula, xml) if b"</f>" in xml else []
    all_zero = len(formulas) > 2 and all(result == b"0" for *_, result in formulas)
    unsaved = [cell.decode() for cell, kind, result in formulas if all_zero or not (result or b'"str"' in kind)]
    return {"hidden": [int(row) - 1 for row in rows], "unsaved": unsaved}


def _in_ods(xml: bytes, name: str) -> dict[str, Any]:
    """The hidden rows, and the first and last cell of each merged area."""
    found: dict[str, list] = {"hidden": [], "merged": []}
    row, is_wanted = 0, False
    for event, element in (
        iterparse(io.BytesIO(xml), ("start", "end")) if re.search(b"-spanned|:visibility", xml) else ()
    ):
        if event == "start" and element.tag == f"{_TABLE}table":
            row, is_wanted = 0, element.get(f"{_TABLE}name") == name
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            column, following = 0, row + _number(element, "rows-repeated")
            for cell in element:
                down, across = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
                if is_wanted and down * across > 1:
                    found["merged"].append(((row, column), (row + down - 1, column + across - 1)))
                column += _number(cell, "columns-repeated")
            if is_wanted and element.get(f"{_TABLE}visibility", "visible") != "visible":
                found["hidden"] += range(row, following)
            row = following
            element.clear()
    return found


def _number(element: Any, of: str) -> int:
    return int(element.get(f"{_TABLE}number-{of}", 1))
