"""CSV and its relatives: the comment mark, the delimiter and the names."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from statistics import median_high

from lsviz.data.tables import limits
from lsviz.data.tables.cells import is_value, is_word, is_year
from lsviz.data.tables.formats.rewriting import from_arff, from_fixed_widths
from lsviz.data.tables.formats.splitter import Splitter, UnevenError, split_rows
from lsviz.data.tables.layout.cut import make_grid, table_end
from lsviz.data.tables.layout.header import Layout, find_layout
from lsviz.data.tables.layout.rows import has_values, is_comment, is_phrase, later_rows, take_head
from lsviz.data.tables.loaded import Found, ReadingNote, Row
from lsviz.data.tables.phrases import no_data, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}  # rarest inside a cell first
_FEWEST_LINES = 10
_FIRST_LINE_UNSPLIT = re.compile(rb"(?:\s|(?:#|//|```).*\n)*+[^,;|\n]*+(?:\n|$)")
_OTHER_COMMENTS = re.compile(rb"\n*([%!])(?:.*\n+\1|[^,;\t\n]*\n)")  # not a first name such as "% change"


def read_delimited(data: bytes, options: ReadOptions) -> Found:
    """The table in UTF-8 text. Columns that spaces don't part evenly may have fixed widths."""
    data, comment = plain_comments(arff if (arff := from_arff(data)) else data, options)
    delimiter = " " if options.widths else options.delimiter or detect_delimiter(data, options)
    try:
        found = _read_fixed(data, options) if options.widths else _read_split(data, delimiter, options)
    except UnevenError:
        if delimiter != " " or not (found := _read_fixed(data, options)):
            raise
    if found is None:
        raise no_data()
    if len(found.grid.names) == 1 and not options.delimiter and b"  " in data:
        found = _read_fixed(data, options) or found
    return replace(found, kind="ARFF text" if arff else found.kind, used=replace(found.used, comment=comment))


def _read_fixed(data: bytes, options: ReadOptions) -> Found | None:
    if tabbed := from_fixed_widths(data, options.widths):
        with suppress(UnevenError):
            found = _read_split(tabbed, "\t", options)
            return replace(found, kind="fixed-width text", used=replace(found.used, delimiter=" "))
    return None


def text_rows(data: bytes, options: ReadOptions) -> Iterator[str]:
    """The lines, with those that a quoted cell spans as one row."""
    plain, _ = plain_comments(data, options)
    lines, stream, start = io.BytesIO(data), io.BytesIO(plain), 0
    if b'"' in plain and not options.widths:
        with suppress(InputError):
            for _ in split_rows(stream, options.delimiter or detect_delimiter(plain, options)):
                spanned, start = max(1, plain.count(b"\n", start, stream.tell())), stream.tell()
                yield b"".join(islice(lines, spanned)).decode().rstrip("\n")
    yield from (line.decode().rstrip("\n") for line in lines)


def _read_split(data: bytes, delimiter: str, options: ReadOptions) -> Found:
    head = take_head(split_rows(io.BytesIO(data), delimiter), options)
    limits.check_shape(0, max(map(len, head), default=0))
    if delimiter == " ":
        head = [_spaced_names(row) for row in head]
    layout = find_layout(head, options)
    names, notes = _names(layout, head, data, delimiter)
    splitter = Splitter(data, delimiter, layout, len(names), bool(options.skip_uneven))
    columns = splitter.columns()
    end, on_end = table_end(columns, layout, options.last_row, splitter.uneven, splitter.refusal is not None)
    columns = [column.take(slice(end)) for column in columns]
    grid = make_grid(names, columns, layout, [*notes, *splitter.notes(end), *on_end])
    separated = f"{DELIMITERS.get(delimiter, quoted(delimiter))}-separated " if len(grid.names) > 1 else ""
    return Found(grid, replace(layout.used, delimiter=delimiter), f"{separated}text")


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


def plain_comments(data: bytes, options: ReadOptions) -> tuple[bytes, str | None]:
    """The text with its opening comments marked by #, later ones blank, and the mark that it used, if not #."""
    found = _OTHER_COMMENTS.match(data)
    mark = options.comment or (found[1].decode() if found else None)
    start = re.escape((mark or "#").encode())
    opening = re.match(rb"(?:[ \t]*+(?:%b.*+)?\n){0,100000}+" % start, data)
    assert opening is not None
    top, rest = opening[0], opening.end()
    if mark is None and b'"' not in top:
        return data, None
    top = re.sub(rb"(?m)^[ \t]*#.* .*", lambda line: re.sub(rb'(?<=[, ])"(?=[^"]*$)', b"", line[0]), top)  # unclosed
    if mark is None:
        return top + data[rest:], None
    top = re.sub(rb"(?m)^[ \t]*(?:%b)+[ \t]*" % start, b"# ", top)
    return top + re.sub(rb"(?m)^[ \t]*+%b.*" % start, b"", data[rest:]), mark


def detect_delimiter(data: bytes, options: ReadOptions) -> str:
    """The delimiter that a `sep=` line declares, or else the one that splits the first rows into values."""
    if declared := re.match(rb'(?i)"?sep=([\t !#-/:-@|~^])"?[,;\t ]*\n', data):
        return declared[1].decode()
    if _is_one_column(data, options):
        return "\t"
    top = data if options.header_row or options.first_row else data[: 2 * limits.MAX_LINE_BYTES]
    possible = [mark for mark in DELIMITERS if mark.encode() in top or (mark == " " and b"\t" in top)]
    merits = {mark: _merit(_head(data, mark, options), mark) for mark in possible}
    # Without values to go by, spaces are more likely to part words than cells.
    merits = {mark: merit for mark, merit in merits.items() if merit[0] and (mark != " " or merit[1])}
    return max(merits, key=merits.__getitem__, default="\t")


def _head(data: bytes, delimiter: str, options: ReadOptions) -> list[Row]:
    try:
        head = take_head(split_rows(io.BytesIO(data), delimiter), options)
        return head[(options.header_row or options.first_row or 1) - 1 :]
    except InputError:
        return []  # the chosen delimiter's own pass reports it


def _is_one_column(data: bytes, options: ReadOptions) -> bool:
    """One name above one value on each line, where a comma is a part of the number."""
    if not _FIRST_LINE_UNSPLIT.match(data):
        return False
    rows = [row for row in _head(data, "\t", options) if any(row) and not is_comment(row)]
    if len(rows) < 2 or any(len(row) > 1 for row in rows) or not re.fullmatch(r"\w+", rows[0][0]):
        return False
    return not any(is_word(row[0]) or re.search(r"\.\d+,|,\d+,\d\d?$", row[0]) for row in rows[1:])


def _merit(head: list[Row], delimiter: str) -> tuple[bool, bool, bool, bool, int, bool]:
    """Whether the rows split at all, into some values, into nothing but values, and as their first row or header does.

    After that, the more columns of values the better, and then a header of words.
    """
    body = later_rows(head)[-30:]
    if len(body) == 1 and sum(len(row) == 1 for row in head[head.index(body[0]) :]) > _FEWEST_LINES:
        body = []  # a title with numbers, above rows that this mark doesn't split
    width = median_high(map(len, body)) if body else 0
    if not 2 <= width <= 10 * limits.MAX_COLUMNS:
        return width > 1, False, False, False, 0, False
    some_values = any(is_value(cell) for row in body for cell in row)
    only_values = sum(any(map(is_word, row)) for row in body) <= len(body) / 10
    even = [row for row in head[: len(head) // 2 + 1] if len(row) == width]
    headed = any(all(is_year(cell) or not is_value(cell) for cell in row) for row in even)
    from_the_top = next(len(row) for row in head if any(row) and not is_comment(row)) == width
    columns = zip(*(row for row in body if len(row) == width), strict=True)
    value_columns = sum(any(cells) and not any(map(is_word, cells)) for cells in columns)
    if len(body) < 3 or (delimiter == " " and not headed):
        value_columns = 0  # too little to go by, since labels such as "12 High Street" hold numbers too
    return True, some_values, only_values, headed or from_the_top, value_columns, headed
