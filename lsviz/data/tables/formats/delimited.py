"""CSV and its relatives."""

import io
import re
from dataclasses import replace

from lsviz.data.tables import limits
from lsviz.data.tables.cell_grid import Found, Row
from lsviz.data.tables.cells import is_value
from lsviz.data.tables.formats.records import DELIMITERS, detect_delimiter, plain_comments, split_rows
from lsviz.data.tables.formats.splitter import Splitter
from lsviz.data.tables.layout.cut import make_grid, table_end
from lsviz.data.tables.layout.header import Layout, find_layout
from lsviz.data.tables.layout.rows import has_values, is_phrase, take_head
from lsviz.data.tables.loaded import ReadingNote
from lsviz.data.tables.phrases import quoted
from lsviz.data.tables.read_options import ReadOptions


def read_delimited(data: bytes, options: ReadOptions) -> Found:
    """The table in UTF-8 text."""
    data, comment = plain_comments(data, options)
    delimiter = options.delimiter or detect_delimiter(data, options)
    head = take_head(split_rows(io.BytesIO(data), delimiter), options)
    limits.check_shape(0, max(map(len, head), default=0))
    if delimiter == " ":
        head = [_spaced_names(row) for row in head]
    layout = find_layout(head, options)
    names, notes = _names(layout, head, data, delimiter)
    splitter = Splitter(data, delimiter, layout, len(names))
    columns = splitter.columns()
    end, on_end = table_end(columns, layout, options.last_row, splitter.uneven)
    columns = [column.take(slice(end)) for column in columns]
    grid = make_grid(names, columns, layout, [*notes, *splitter.notes(end), *on_end])
    separated = f"{DELIMITERS.get(delimiter, quoted(delimiter))}-separated " if len(grid.names) > 1 else ""
    return Found(grid, replace(layout.used, delimiter=delimiter, comment=comment), f"{separated}text", top=head)


def _spaced_names(row: Row) -> Row:
    """Between spaces, "# x y", "# x, y" and "x (m) y (kg)" are all two names, and "Height of tide" is a title."""
    if is_phrase(row) and not any(map(is_value, row)):
        return [" ".join(row)]
    if len(row) == 1 and row[0].startswith("# ") and not any(map(is_value, row[0][2:].split())):
        words = row[0][2:].strip().split(", ") if ", " in row[0] else row[0][2:].split()
        row = [f"# {words[0]}", *words[1:]]
    names: Row = []
    for cell in row:
        if names and re.fullmatch(r"[(\[]\D.*[)\]]", cell) and not is_value(names[-1]):
            names[-1] += f" {cell}"
        else:
            names.append(cell)
    return names


def _names(layout: Layout, head: list[Row], data: bytes, delimiter: str) -> tuple[Row, list[ReadingNote]]:
    """One name for each cell of a row, blank where the file gives none."""
    body = [row for row in head[layout.start :][:100] if has_values(row)] or head[layout.start :]
    width = layout.shape.width
    if not layout.header:
        return [""] * width, []
    names = [re.sub(r"^#(?:\s+(?!of )|(?=[A-Za-z]))", "", layout.names[0]), *layout.names[1:]]
    if delimiter == " " and len(names) > width:
        words = f"Row {layout.header.stop} has more words than there are columns, so they were numbered."
        return [""] * width, [ReadingNote(words)]
    one_more = [row for row in body if len(row) == width]
    if len(names) == width - 1 and len(one_more) == len(body) and _has_row_names(one_more, data, delimiter):
        words = "The header is one name short, so the first column was taken as row names, as R writes."
        return ["", *names], [ReadingNote(words)]
    return names, []


def _has_row_names(body: list[Row], data: bytes, delimiter: str) -> bool:
    """Between commas the extra cell may be a piece of 1,234 or 0,5, so it takes R's quotes around every name."""
    if not all(row[-1] for row in body):
        return False
    if delimiter != ",":
        return True
    top, names = data[: limits.MEGABYTE], [row[0] for row in body]
    return len(set(names)) == len(names) and all(f'\n"{name}",'.encode() in top for name in names[:5])
