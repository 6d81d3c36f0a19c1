"""Finding the header and the first row of data among a file's first rows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median_high

from lsviz.data.tables.cells import CURRENCY, UNIT, is_value, is_word
from lsviz.data.tables.phrases import no_data
from lsviz.errors import InputError

Row = list[str]

COMMENT = r"(?:#+|//)(?:\s.*)?|#[a-z#].*|#[A-Z][a-z].*|```\w*|sep=.?"
_COMMENT = re.compile(COMMENT, re.DOTALL)
_UNITS = re.compile(rf"[(\[].*[)\]]|{UNIT}|{CURRENCY}|(?i:units?|years?|days?|count|percent|[ymd/.-]{{8,10}}|hh:mm.*)")
_HEAD_ROWS = 300
_HEAD_CELLS = 10_000


@dataclass(frozen=True)
class Layout:
    """Positions count rows from 0. `value_columns` are those that hold mostly numbers, dates or times."""

    header: int | None
    start: int
    value_columns: tuple[int, ...]
    header_may_be_data: bool


def take_head(rows: Iterable[Row], header_row: int | None = None) -> list[Row]:
    """Enough rows to see past the titles and well into the table."""
    head: list[Row] = []
    seen = cells = 0
    for row in rows:
        head.append(row)
        if len(head) > (header_row or 0) and any(row) and not is_comment(row):
            seen, cells = seen + 1, cells + len(row)
        if seen >= _HEAD_ROWS or (seen >= 30 and cells >= _HEAD_CELLS) or len(head) > (header_row or 0) + 100_000:
            break
    return head


def is_comment(row: Row) -> bool:
    """Whether a row is a comment, a code fence or Excel's `sep=` line."""
    if not row or _COMMENT.fullmatch(row[0]) is None:
        return False
    return " " in row[0] or not any(map(is_value, row))


def later_rows(head: list[Row]) -> list[Row]:
    """Rows that are most likely data: from the second half of the head, without blanks, comments and footnotes."""
    rows = [row for row in head if any(row) and not is_comment(row)]
    rows = [row for row in rows if any(map(is_value, row))] or rows
    return rows[len(rows) // 2 :][-100:]


def find_layout(head: list[Row], header_row: int | None) -> Layout:
    """Where the table is. `header_row` is the user's choice: from 1, 0 for no header, or None to detect it."""
    if header_row and (header_row > len(head) or not any(head[header_row - 1])):
        raise InputError(f"Row {header_row} is blank or past the end, so it can't be the header. Choose another row.")
    body = later_rows(head[header_row or 0 :])
    if not body:
        raise no_data()
    shape = _Shape.of(body)
    header = _find_header(head, shape) if header_row is None else (header_row - 1 if header_row else None)
    start = _headless_start(head, shape) if header is None else _start_below(head, header, shape)
    if not later_rows(head[start:]):
        raise no_data()
    names = _pick(head[header], shape.value_columns) if header is not None and header_row is None else []
    return Layout(header, start, shape.value_columns, any(is_value(name) and not _is_year(name) for name in names))


@dataclass(frozen=True)
class _Shape:
    """What the rows of data look like: which columns they use, which hold values, and how many cells they fill."""

    columns: tuple[int, ...]
    value_columns: tuple[int, ...]
    filled: int
    width: int

    @classmethod
    def of(cls, body: list[Row]) -> "_Shape":
        width = median_high(map(len, body))
        columns = {index: [row[index] for row in body if index < len(row)] for index in range(width)}
        used = tuple(index for index, cells in columns.items() if any(cells))
        valued = tuple(i for i in used if sum(map(is_value, columns[i])) >= max(1, sum(map(is_word, columns[i]))))
        return cls(used, valued, median_high(map(_filled, body)), width)

    def values(self, row: Row) -> int:
        return sum(map(is_value, _pick(row, self.value_columns)))

    def words(self, row: Row) -> int:
        return sum(map(is_word, _pick(row, self.value_columns)))

    def is_data(self, row: Row) -> bool:
        """More values than words, in a row too full to be a detail such as "Exported,2024-01-31"."""
        if is_comment(row) or _filled(row) <= self.filled / 2 or (_filled(row) == 2 < self.filled and is_word(row[0])):
            return False
        return self.values(row) > self.words(row)

    def is_names(self, row: Row) -> bool:
        """Words where the data has values, in more cells than a title fills."""
        names = _pick(row, self.columns)
        enough = _filled(names) >= max(2, len(names) / 2) or (any(names) and all(names[1:]))
        return enough and (self.words(row) > 0 or not self.value_columns)


def _find_header(head: list[Row], shape: _Shape) -> int | None:
    if not shape.value_columns:
        return max(range(len(head)), key=lambda i: (not is_comment(head[i]), min(_filled(head[i]), shape.filled)))
    first = next((i for i, row in enumerate(head) if shape.is_data(row)), len(head) - 1)
    if _has_numeric_names(head[first:], shape):
        return first
    above = [i for i in range(first) if shape.is_names(head[i])]
    if plain := [i for i in above if not is_comment(head[i]) or _names_every_column(head[i], shape)]:
        return max(plain, key=lambda i: _merit(head, i, shape))
    return first if shape.words(head[first]) else None


def _merit(head: list[Row], index: int, shape: _Shape) -> tuple[bool, int, bool, int]:
    """The header isn't a row of units, names the most columns, and is the nearest such row to the data."""
    names = _pick(head[index], shape.columns)
    units = index > 0 and _filled(head[index - 1]) >= _filled(head[index]) and _is_units(head[index])
    blank_corner = not names[0] and all(names[1:])
    return (
        not units,
        len({name for name in names if name and not is_value(name)}) + blank_corner,
        not is_comment(head[index]),
        index,
    )


def _is_units(row: Row) -> bool:
    words = [cell for cell in row if is_word(cell)]
    return sum(_UNITS.fullmatch(word) is not None for word in words) >= max(1, len(words) / 2)


def _names_every_column(row: Row, shape: _Shape) -> bool:
    """Whether a comment could be a header such as "# x,y", which NumPy and gnuplot write."""
    return _filled(row) >= len(shape.columns) and len(row) <= shape.width and not shape.values(row)


def _has_numeric_names(rows: list[Row], shape: _Shape) -> bool:
    """Whether the first row names its columns with years, or with 0, 1, 2 as pandas does."""
    names = [cell for cell in _pick(rows[0], shape.value_columns) if is_value(cell)]
    if len(names) < 2 or not all(re.fullmatch("[0-9]{1,4}", name) for name in names):
        return False
    below = [cell for row in rows[1:6] for cell in _pick(row, shape.value_columns[-len(names) :])]
    if names == [str(number) for number in range(len(names))]:
        return rows[0][0] == "" or (len(names) > 2 and not any(map(str.isdigit, below)))
    return all(map(_is_year, names)) and names == sorted(set(names)) and not any(map(_is_year, below))


def _is_year(cell: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d", cell) is not None


def _start_below(head: list[Row], header: int, shape: _Shape) -> int:
    """The row after the header, or after the row of units or dashes beneath it."""
    below = head[header + 1] if header + 1 < len(head) else []
    is_rule = all(re.fullmatch(r"[-=:+ ]{3,}|", cell) for cell in below)
    is_subheading = shape.words(below) > 0 and not any(map(is_value, below)) and (is_rule or _is_units(below))
    return header + 1 + is_subheading


def _headless_start(head: list[Row], shape: _Shape) -> int:
    """The first row that isn't a title or a comment."""
    fits = (shape.is_data(row) or shape.is_names(row) or (shape.values(row) and not shape.words(row)) for row in head)
    return next((i for i, fit in enumerate(fits) if fit and not is_comment(head[i])), 0)


def _pick(row: Row, columns: tuple[int, ...]) -> Row:
    return [row[index] if index < len(row) else "" for index in columns]


def _filled(row: Row) -> int:
    return sum(map(bool, row))
