"""A file's first rows, and what one row is when seen alone."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from lsviz.data.tables.cell_grid import Row
from lsviz.data.tables.cells import CURRENCY, UNIT, is_value, is_word
from lsviz.data.tables.read_options import ReadOptions

_COMMENT = re.compile(r"(?:#+|//)(?:\s.*)?|#[a-z#].*|#[A-Z][a-z].*|```\w*|sep=.?", re.DOTALL)
_UNITS = re.compile(
    rf"[(\[].*[)\]]|{UNIT}|{CURRENCY}"
    r"|(?i:units?|years?|days?|hours?|count|percent|deg ?[cf]|pp[mb]|[ymd/.-]{8,10}|hh:mm.*)"
    r"|in \W{1,4}|[0-9]{4} ?= ?100"
)
_JOINING_WORDS = frozenset(["the", "of", "by", "and", "with", "for", "which", "but"])
_SENTENCE_WORDS = re.compile(r"(?i)\b(?:we|our|please|thanks|this|these|are|was|were|see)\b")
_HEAD_ROWS = 300
_HEAD_CELLS = 10_000
_MOST_ROWS = 100_000
_MOST_CELLS = 1_000_000
_ROWS_OF_TITLES = 25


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
