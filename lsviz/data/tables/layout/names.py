"""Which rows make up the header, and the names that they spell together."""

import re
from collections.abc import Sequence

from lsviz.data.tables.cell_grid import Row
from lsviz.data.tables.cells import is_word
from lsviz.data.tables.layout.data_shape import DataShape
from lsviz.data.tables.layout.rows import filled, is_comment, is_rule, is_units, pick

Merge = tuple[int, int, int]  # a row, and the first and last column of a cell merged across it

_MOST_ROWS = 20
_REMARKS = re.compile(r"(?i).*\b(?:notes?|comments?|source):?")


def header_rows(head: list[Row], best: int, start: int, shape: DataShape) -> range:
    """The rows to join, around the one that looks most like names. The data begins at `start`."""
    if is_comment(head[best]):
        return range(best, best + 1)
    top = best
    while top > max(0, start - _MOST_ROWS) and any(head[top - 1]) and not is_comment(head[top - 1]):
        top -= 1
    if start - top > 2 and _ends_in_details(head[best:start], shape):
        full = (i for i in range(top, best) if shape.is_names(head[i]) and all(pick(head[i], shape.columns)))
        first = next(full, best)
        return range(first, first + 1)
    first, last = best, best
    names_index = sum(map(any, head[top:start])) > 2 and start > best + 1 and _is_corner_only(head[start - 1])
    while last + 1 < min(start, best + _MOST_ROWS) and (names_index or _continues(head[last + 1], head[best], shape)):
        last += 1
    if names_index or last > best or not _is_complete(head[best], shape):
        while first > top and _groups_columns(head[first - 1], shape):
            first -= 1
    return range(first, last + 1)


def joined_names(head: list[Row], rows: range, merges: Sequence[Merge]) -> Row:
    """One name for each column. A cell heads those that it is merged across, or else those that need it to differ."""
    width = max(len(head[index]) for index in rows)
    levels = [pick(head[index], range(width)) for index in rows]
    if len(levels) == 1:
        return levels[0]
    for row, left, right in merges:
        if row in rows and left < width:
            level = levels[row - rows.start]
            level[left : right + 1] = [level[left]] * len(level[left : right + 1])
    if len(levels) > 2 and _is_corner_only(levels[-1]):  # pandas names the index below the levels of the columns
        telling = [level for level in levels[:-1] if len(set(level[1:])) > 1] or levels[:1]
        return [levels[-1][0], *_join(telling)[1:]]
    names = [name for name in _join(levels) if name]
    if len(set(names)) < len(names):
        levels[:-1] = [_spread(level, levels[-1]) for level in levels[:-1]]
    return _join(levels)


def questions_below(head: list[Row], rows: range, start: int) -> Row:
    """A survey's export has its questions under the short names."""
    row = head[rows.stop] if rows.stop < start else []
    return row if sum(cell.count(" ") >= 2 for cell in row) > len(row) / 4 and not is_units(row) else []


def _ends_in_details(rows: list[Row], shape: DataShape) -> bool:
    """Whether dates, remarks or a program's records lie just above the data. The names then head the block."""
    if any(cell.startswith("{") for cell in rows[-1]) or any(shape.dates_as_names(row) for row in rows[1:]):
        return True
    return 0 in shape.value_columns and _REMARKS.fullmatch(rows[-1][0]) is not None


def _continues(row: Row, above: Row, shape: DataShape) -> bool:
    """Whether a row holds the next words of the names. Units are mostly in lower case, and are left out."""
    words = [cell for cell in pick(row, shape.columns) if cell]
    if is_rule(row) or is_units(row) or len(set(words)) < 2 or any(word.count(" ") > 2 for word in words):
        return False
    return not _is_complete(above, shape) or all(word[0].isupper() for word in words)


def _groups_columns(row: Row, shape: DataShape) -> bool:
    """As against a title, or a detail such as "Exported,2024-01-31"."""
    return any(row[1:]) and all(is_word(cell) for cell in row if cell) and not shape.is_prose(row)


def _is_complete(row: Row, shape: DataShape) -> bool:
    names = pick(row, shape.columns)
    return all(names[1:]) and len(set(names)) == len(names)


def _is_corner_only(row: Row) -> bool:
    return filled(row) == 1 and bool(row[0])


def _spread(level: Row, lowest: Row) -> Row:
    spread = level[:1]
    for cell, below in zip(level[1:], lowest[1:], strict=True):
        spread.append(cell or (spread[-1] if below else ""))
    return spread


def _join(levels: list[Row]) -> Row:
    return [" ".join(dict.fromkeys(filter(None, column))) for column in zip(*levels, strict=True)]
