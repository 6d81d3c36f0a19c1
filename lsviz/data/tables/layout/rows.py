"""What a row is: seen alone, beside the rows of data, and between two tables."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, takewhile
from statistics import median_high

from lsviz.data.tables.cells import CURRENCY, UNIT, is_date, is_value, is_word, is_year
from lsviz.data.tables.loaded import Row
from lsviz.data.tables.phrases import no_data
from lsviz.data.tables.read_options import ReadOptions

_COMMENT = re.compile(r"(?:#+|//)(?:\s.*)?|#[a-z#].*|#[A-Z][a-z].*|```\w*|sep=.?", re.DOTALL)
_UNITS = re.compile(
    rf"[(\[].*[)\]]|{UNIT}|{CURRENCY}"
    r"|(?i:units?|years?|days?|hours?|count|percent|deg ?[cf]|pp[mb]|[ymd/.-]{8,10}|hh:mm.*)"
    r"|in \W{1,4}|[0-9]{4} ?= ?100"
)
_CODE = re.compile("[0-9]+[a-z]")
_JOINING_WORDS = frozenset(["the", "of", "by", "and", "with", "for", "which", "but"])
_SENTENCE_WORDS = re.compile(r"(?i)\b(?:we|our|please|thanks|this|these|are|was|were|see)\b")
_HEAD_ROWS = 300
_HEAD_CELLS = 10_000
_MOST_ROWS = 100_000
_MOST_CELLS = 1_000_000
_ROWS_OF_TITLES = 25
REACH = 8  # the rows on each side of a header that decide whether it starts a table
_FEWEST_ROWS = 3


def take_head(rows: Iterable[Row], options: ReadOptions) -> list[Row]:
    """Enough rows to see past the titles and well into the table. Those far above a chosen row are left blank."""
    known = max(options.header_row or 0, options.first_row or 0)
    header = options.header_row or 0
    head: list[Row] = []
    blank: Row = []
    seen = cells = kept = 0
    for number, row in enumerate(islice(rows, options.last_row), 1):
        is_far_above = _HEAD_ROWS < number < known - _ROWS_OF_TITLES and not 0 <= number - header < _ROWS_OF_TITLES
        head.append(row if any(row) and not is_far_above else blank)
        kept += len(head[-1])
        if number > known and any(row) and not is_comment(row):
            seen, cells = seen + 1, cells + len(row)
        if seen >= _HEAD_ROWS or (seen >= 30 and cells >= _HEAD_CELLS):
            break
        if number > known + _MOST_ROWS or kept > _MOST_CELLS:
            break
    return head


def later_rows(head: list[Row]) -> list[Row]:
    """Rows that are most likely data: from the second half of the head, without blanks, comments and footnotes."""
    rows = [row for row in head if any(row) and not is_comment(row)]
    rows = [row for row in rows if any(map(is_value, row))] or rows
    return rows[len(rows) // 2 :][-100:]


def is_comment(row: Row) -> bool:
    """Whether a row is a comment, a code fence or Excel's `sep=` line."""
    if not row or not row[0].startswith(("#", "/", "`", "s")) or _COMMENT.fullmatch(row[0]) is None:
        return False
    return " " in row[0] or not any(map(is_value, row))


def has_values(row: Row) -> bool:
    return any(map(is_value, row)) and not is_comment(row)


def is_units(row: Row) -> bool:
    words = [cell for cell in row if is_word(cell)]
    return sum(_UNITS.fullmatch(word) is not None for word in words) >= max(1, len(words) / 2)


def is_rule(row: Row) -> bool:
    return all(re.fullmatch(r"[-=:+ ]{3,}|[-–]?", cell) for cell in row)


def is_cut_sentence(row: Row) -> bool:
    """Whether the cells are the pieces of a sentence, cut at its spaces or commas."""
    cells = [cell for cell in row if cell]
    if any(cell.split(" ")[0] in _JOINING_WORDS for cell in cells[1:]):
        return True
    return bool(_SENTENCE_WORDS.search(" ".join(cells)) or re.search(r"\b[a-z]{5,}[.:!]$", "".join(cells[-1:])))


def is_phrase(words: Row) -> bool:
    """Whether words between spaces are joined by "of" or the like, as names aren't."""
    return 5 * sum(word in _JOINING_WORDS for word in words[1:-1]) >= max(1, len(words))


def pick(row: Row, columns: Sequence[int]) -> Row:
    return [row[index] if index < len(row) else "" for index in columns]


def filled(row: Row) -> int:
    return sum(map(bool, row))


@dataclass(frozen=True)
class DataShape:
    """The columns in use, those that hold values, and those among them that hold no dates or years.

    `filled` and `width` count a usual row's cells. `seen` has the column and text of the cells in rows of values.
    `bare` are the columns whose values never end in a letter, and `keyed` says that the first is never blank.
    """

    columns: tuple[int, ...]
    value_columns: tuple[int, ...]
    number_columns: frozenset[int]
    filled: int
    width: int
    seen: frozenset[tuple[int, str]]
    bare: frozenset[int]
    keyed: bool

    @classmethod
    def of(cls, rows: list[Row]) -> "DataShape":
        body = later_rows(rows)
        if not body:
            raise no_data()
        width = median_high(map(len, body))
        columns = {index: [row[index] for row in body if index < len(row)] for index in range(width)}
        used = tuple(index for index, cells in columns.items() if any(cells))
        values = {i: sum(map(is_value, columns[i])) for i in used}
        most = (i for i in used if 2 * values[i] >= len(columns[i]) or values[i] >= sum(map(is_word, columns[i])))
        valued = tuple(i for i in most if values[i])
        numbers = frozenset(i for i in valued if not any(is_date(cell) or is_year(cell) for cell in columns[i][:20]))
        seen = frozenset(pair for row in body if has_values(row) for pair in enumerate(row) if pair[1])
        bare = frozenset(i for i in valued if not any(cell[-1:].isalpha() and is_value(cell) for cell in columns[i]))
        keyed = 0 in valued and len(body) >= _FEWEST_ROWS and all(columns[0])
        return cls(used, valued, numbers, median_high(map(filled, body)), width, seen, bare, keyed)

    def fits(self, column: int, cell: str) -> bool:
        """Whether a cell is a value of its column's kind. Above plain numbers, a date is a name and "14s" a code."""
        if column in self.bare and _CODE.fullmatch(cell):
            return False
        return is_value(cell) and not (column in self.number_columns and is_date(cell))

    def values(self, row: Row) -> int:
        return sum(map(self.fits, self.value_columns, pick(row, self.value_columns)))

    def words(self, row: Row) -> int:
        return sum(map(is_word, pick(row, self.value_columns)))

    def dates_as_names(self, row: Row) -> list[str]:
        return [cell for cell in pick(row, sorted(self.number_columns)) if is_date(cell)]

    def is_alien(self, row: Row) -> bool:
        """Whether a row has another length than the data, and a word where the data starts with a value."""
        is_other_length = len(row) < self.width or any(row[self.width :])
        return self.keyed and is_other_length and bool(row) and is_word(row[0])

    def is_data(self, row: Row) -> bool:
        """More values than words, in a row too full to be a detail such as "Exported,2024-01-31"."""
        if is_comment(row) or filled(row) <= self.filled / 2 or (filled(row) == 2 < self.filled and is_word(row[0])):
            return False
        return not self.is_alien(row) and self.values(row) > self.words(row) + len(self.dates_as_names(row))

    def is_names(self, row: Row) -> bool:
        """Words or dates where the data has numbers, in more cells than a title fills."""
        names = pick(row, self.columns)
        enough = filled(names) >= max(2, len(names) / 2) or (any(names) and all(names[1:]))
        named = self.words(row) > 0 or len(set(self.dates_as_names(row))) > 1 or not self.value_columns
        is_record = (  # as in "SITE,52.5,13.4"
            abs(len(row) - self.width) > 1
            and self.is_alien(row)
            and any(is_value(cell) and not is_year(cell) and not is_date(cell) for cell in row)
        )
        return enough and named and not is_record and not self.is_prose(row)

    def is_prose(self, row: Row) -> bool:
        """Names may be questions, so a row is taken for a sentence only if it is a comment or outruns the data."""
        return (is_comment(row) or filled(row) > self.width) and is_cut_sentence(row)

    def recurs(self, row: Row) -> bool:
        """Whether a word of the row is also in its column of data, as a group's label is and a name isn't."""
        return any(pair in self.seen and is_word(pair[1]) for pair in enumerate(row))

    def is_heading(self, row: Row, header: Row) -> bool:
        """Whether a row below the header still belongs to it. "Ann,refused,refused" is data without numbers."""
        cells = pick(row, self.value_columns)
        has_no_key = self.keyed and not row[0] and not any(map(is_value, row))
        if has_no_key and any(is_word(cell) and (index, cell) not in self.seen for index, cell in enumerate(row)):
            return True
        if is_comment(row) or not any(cells) or self.values(row):
            return False
        has_units = is_units(row) and (self.words(row) or is_rule(cells))
        if is_rule(row) or (has_units and not any(map(is_value, row)) and not self.recurs(row)):
            return True
        misfits = {cell for cell in cells if is_word(cell) or is_value(cell)}
        labels = [index for index in self.columns if index not in self.value_columns]
        is_labelled = any(
            cell and cell != name for cell, name in zip(pick(row, labels), pick(header, labels), strict=True)
        )
        return len(misfits) > is_labelled and not self.recurs(row)

    def has_numeric_names(self, rows: list[Row]) -> bool:
        """Whether the first row names its columns with years, or with 0, 1, 2 as pandas does."""
        names = [cell for cell in pick(rows[0], self.value_columns) if is_value(cell)]
        if len(set(names)) < 2 or not all(re.fullmatch("[0-9]{1,4}", name) for name in names):
            return False
        below = [cell for row in rows[1:6] for cell in pick(row, self.value_columns[-len(names) :])]
        if names == [str(number) for number in range(len(names))]:
            return rows[0][0] == "" or (len(names) > 2 and not any(map(str.isdigit, below)))
        in_order = names == sorted(set(names)) or len(names) > 2
        return all(map(is_year, names)) and in_order and sum(map(is_year, below)) <= len(below) / 10


def find_break(rows: list[Row], index: int) -> tuple[int, int] | None:
    """If a table starts here, where the one before it ends and where its own header is.

    A table starts with names, after a gap or a title, and above rows of values.
    """
    if index == 0 or (filled(rows[index - 1]) > 1 and not is_comment(rows[index - 1])) or not _is_names(rows[index]):
        return None
    following = rows[index : index + REACH]
    headings = list(takewhile(lambda row: any(row) and not has_values(row), following))
    data = following[len(headings) :][:2]
    if len(data) < 2 or not all(map(has_values, data)) or has_values(rows[index - 1]):
        return None
    if any(rows[index][0] and row[:1] == rows[index][:1] for row in rows if has_values(row)):
        return None  # a group's label, in a row without numbers
    header = max(range(len(headings)), key=lambda i: min(filled(headings[i]), filled(data[0])))
    if filled(headings[header]) < filled(data[0]) - 1:
        return None
    above = takewhile(lambda i: not has_values(rows[i]), range(index - 1, max(-1, index - REACH), -1))
    return min((i for i in above if not any(rows[i])), default=index - 1), index + header


def first_table(head: list[Row], skip_details: bool) -> range:
    """The rows of the first table, and perhaps not of a short block of details above it, such as "Latitude,52"."""
    first_value = next((index for index, row in enumerate(head) if has_values(row)), len(head))
    ends = [found[0] for index in range(first_value, len(head)) if (found := find_break(head, index))]
    blocks = [range(*pair) for pair in pairwise([0, *dict.fromkeys(ends), len(head)])]
    for block, following in pairwise(blocks):
        rows, next_rows = ([head[i] for i in part if has_values(head[i])] for part in (block, following))
        if not skip_details or sum(map(_is_mostly_values, rows)) >= _FEWEST_ROWS or len(rows) >= len(next_rows):
            return block
    return blocks[-1]


def _is_names(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    return len(set(cells)) > min(2, len(cells) - 1) > 0 and all(map(is_word, cells)) and not is_comment(row)


def _is_mostly_values(row: Row) -> bool:
    return sum(map(is_value, row)) > min(1, sum(map(is_word, row)))
