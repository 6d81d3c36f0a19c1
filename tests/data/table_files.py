"""Writers for the reader's tests."""

import io
import zipfile

import openpyxl
import pandas as pd
import xlwt

from lsviz.data.tables import ReadOptions, load_table

_ODF = "urn:oasis:names:tc:opendocument:xmlns"


def load(text, **options):
    """Load a table, checking on the way that the options it reports give the same frame."""
    data = text.encode() if isinstance(text, str) else text
    table = load_table(data, ReadOptions(**options))
    pd.testing.assert_frame_equal(load_table(data, table.used).frame, table.frame)
    return table


def saved(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for top, left, bottom, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book.save)


def xls(rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            if value is not None:
                sheet.write(row, column, value)
    return saved(book.save)


def ods(rows):
    """From the XML of its rows."""
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    sheet = f'<office:spreadsheet><table:table table:name="A">{rows}</table:table></office:spreadsheet>'
    content = f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_cell(value, attributes=""):
    if value is None:
        return f"<table:table-cell {attributes}/>"
    kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    return f"<table:table-cell {attributes} office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"


def ods_row(cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{"".join(cells)}</table:table-row>'


def merged_sheet(form, rows, merged):
    """`merged` has each area's top, left, bottom and right, from 0."""
    if form != "ods":
        return xls(rows, merged) if form == "xls" else workbook(merged, A=rows)
    spans = {
        (top, left): f'table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merged
    }
    cells = ([ods_cell(value, spans.get((i, j), "")) for j, value in enumerate(row)] for i, row in enumerate(rows))
    return ods("".join(map(ods_row, cells)))
