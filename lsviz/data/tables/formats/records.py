"""Splitting UTF-8 text into rows of cells, and finding the delimiter that does it best."""

import csv
import io
import re
from collections.abc import Iterator
from statistics import median_high

from lsviz.data.tables import limits
from lsviz.data.tables.cells import PADDING, is_value, is_word
from lsviz.data.tables.layout.header import Row, is_comment, later_rows, take_head
from lsviz.errors import InputError

DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}  # rarest inside a cell first
_SPACED_COMMENT = re.compile(r"(#+|//) ")


def split_rows(stream: io.BytesIO, delimiter: str) -> Iterator[Row]:
    """Rows of trimmed cells, as a spreadsheet would number them. The stream is read no further than each row."""
    count = 0
    try:
        for row in csv.reader(_lines(stream, delimiter), delimiter=delimiter, skipinitialspace=True):
            count += 1
            yield [cell.strip(PADDING) for cell in row]
    except csv.Error as error:
        raise unclosed_quote(count + 1) from error


def unclosed_quote(row: int) -> InputError:
    """The refusal for a quoted cell without an end."""
    return InputError(f"A quote in row {row} is never closed. Close it, or save the file again if it was cut short.")


def detect_delimiter(data: bytes) -> str:
    """The delimiter that a `sep=` line declares, or else the one that splits the first rows into values."""
    if declared := re.match(rb'(?i)"?sep=([\t !#-/:-@|~^])"?[,;\t ]*\n', data):
        return declared[1].decode()
    heads = {mark: _head(data, mark) if mark in "\t " or mark.encode() in data else [] for mark in DELIMITERS}
    if _is_one_column(heads["\t"]):
        return "\t"
    merits = {delimiter: _merit(head) for delimiter, head in heads.items()}
    if not merits[" "][1]:
        del merits[" "]  # without values to go by, spaces are more likely to part words than cells
    return max(merits, key=merits.__getitem__)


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


def _head(data: bytes, delimiter: str) -> list[Row]:
    try:
        return take_head(split_rows(io.BytesIO(data), delimiter))
    except InputError:
        return []  # the chosen delimiter's own pass reports it


def _is_one_column(head: list[Row]) -> bool:
    """One name above one value on each line, where a comma is a part of the number."""
    rows = [row for row in head if any(row) and not is_comment(row)]
    if len(rows) < 2 or any(len(row) > 1 for row in rows) or not re.fullmatch(r"\w+", rows[0][0]):
        return False
    return not any(is_word(row[0]) or re.search(r"\.\d+,|,\d+,\d\d?$", row[0]) for row in rows[1:])


def _merit(head: list[Row]) -> tuple[bool, bool, bool, bool]:
    """Whether the rows split at all, into some values, into nothing but values, and as their header does."""
    body = later_rows(head)[-30:]
    width = median_high(map(len, body)) if body else 0
    if width < 2:
        return False, False, False, False
    some_values = any(is_value(cell) for row in body for cell in row)
    only_values = sum(any(map(is_word, row)) for row in body) <= len(body) / 10
    headed = any(len(row) == width and not any(map(is_value, row)) for row in head[: len(head) // 2 + 1])
    return True, some_values, only_values, headed
