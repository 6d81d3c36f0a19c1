"""Splitting UTF-8 text into rows of cells, and finding the delimiter that does it best."""

import csv
import io
import re
from collections.abc import Iterator
from statistics import median_high

from lsviz.data.tables import limits
from lsviz.data.tables.cell_grid import Row
from lsviz.data.tables.cells import PADDING, is_value, is_word, is_year
from lsviz.data.tables.layout.rows import is_comment, later_rows, take_head
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}  # rarest inside a cell first
_SPACED_COMMENT = re.compile(r"(#+|//) ")
_FIRST_LINE_UNSPLIT = re.compile(rb"(?:\s|(?:#|//|```).*\n)*+[^,;|\n]*+(?:\n|$)")
_OTHER_COMMENTS = re.compile(rb"\n*([%!])(?:.*\n+\1|[^,;\t\n]*\n)")  # not a first name such as "% change"


def split_rows(stream: io.BytesIO, delimiter: str, count: int = 0) -> Iterator[Row]:
    """Rows of trimmed cells, as a spreadsheet would number them. `count` rows came before the stream's position.

    The stream is read no further than each row.
    """
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))
    try:
        for row in csv.reader(_lines(stream, delimiter), delimiter=delimiter, skipinitialspace=True):
            count += 1
            yield [cell.strip(PADDING) for cell in row]
    except csv.Error as error:
        raise InputError(
            f"A quote in row {count + 1} is never closed, or its cell is longer than the limit of 1 MB. "
            "Close the quote, or shorten the cell."
        ) from error


def unclosed_quote(row: int) -> InputError:
    """The refusal for a quoted cell without an end."""
    return InputError(f"A quote in row {row} is never closed. Close it, or save the file again if it was cut short.")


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


def _lines(stream: io.BytesIO, delimiter: str) -> Iterator[str]:
    while raw := stream.readline(limits.MAX_LINE_BYTES + 1):
        if len(raw) > limits.MAX_LINE_BYTES:
            raise InputError("The file has a line longer than the limit of 1 MB. Save it with one row on each line.")
        line = raw.decode()
        if delimiter == " ":
            line = line.replace("\t", " ").strip()
            if _SPACED_COMMENT.match(line):
                line = '"' + line.replace('"', '""') + '"'
        yield line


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
