"""The header among a file's first rows, the names that it spells, and the first row of data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from lsviz.data.tables.cells import BOUND, is_value, is_word, is_year
from lsviz.data.tables.layout.rows import (
    DataShape,
    filled,
    first_table,
    has_values,
    is_comment,
    is_rule,
    is_units,
    later_rows,
    pick,
)
from lsviz.data.tables.loaded import ReadingNote, Repair, Row
from lsviz.data.tables.phrases import named_rows, no_data, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

Merge = tuple[int, int, int]  # a row, and the first and last column of a cell merged across it

_MOST_ROWS = 20
_REMARKS = re.compile(r"(?i).*\b(?:notes?|comments?|source):?")


@dataclass(frozen=True)
class Layout:
    """Positions count rows from 0, and `header` is empty if there is none. `above` is the text before the data."""

    header: range
    start: int
    shape: DataShape
    above: tuple[str, ...]
    names: Row = field(default_factory=list)
    titles: Row = field(default_factory=list)
    notes: tuple[ReadingNote, ...] = ()

    @property
    def used(self) -> ReadOptions:
        """The options that would find this header."""
        rows = len(self.header)
        return ReadOptions(header_row=self.header.start + 1 if rows else 0, header_rows=rows if rows > 1 else None)


def find_layout(rows: list[Row], options: ReadOptions, merges: Sequence[Merge] = ()) -> Layout:
    """Where the table is, as far as the options leave that open."""
    _check_rows(rows, options)
    known = max((options.header_row or 1) - 1, (options.first_row or 1) - 1)
    head = _only(rows, known, options)
    shape = DataShape.of(head[max(known, options.header_row or 0) :])
    header, start = _place(head, shape, options)
    notes = _notes(head, header, start, shape, options)
    if options.first_row:
        start = options.first_row - 1
        if start < header.stop:
            raise InputError(
                f"Row {start + 1} can't be the first row of data, since the header ends in row {header.stop}."
            )
    if not later_rows(head[start:]):
        raise no_data()
    layout = Layout(header, start, shape, tuple(" ".join(row) for row in rows[:start] if row), notes=notes)
    if not header:
        return layout
    return replace(layout, names=joined_names(head, header, merges), titles=questions_below(head, header, start))


def _check_rows(head: list[Row], options: ReadOptions) -> None:
    row = options.header_row
    if options.last_row and options.last_row < max((row or 0) + 1, options.first_row or 0):
        raise InputError(f"Row {options.last_row} can't be the last row, since the data starts after it.")
    if row and (row > len(head) or not any(head[row - 1])):
        raise InputError(f"Row {row} is blank or past the end, so it can't be the header. Choose another row.")
    if options.first_row and options.first_row > len(head):
        raise InputError(f"Row {options.first_row} is past the end, so it can't be the first. Choose another row.")


def _only(head: list[Row], known: int, options: ReadOptions) -> list[Row]:
    """The head without other tables than the one to read."""
    block = first_table(head[known:], skip_details=not (options.header_row or options.first_row))
    if block.start:
        return [*[[]] * block.start, *head[block.start : block.stop]]
    return head[: known + block.stop]


def _place(head: list[Row], shape: DataShape, options: ReadOptions) -> tuple[range, int]:
    """The header's rows, and the first row below all headings."""
    if options.header_row is not None:
        best = options.header_row - 1 if options.header_row else None
    elif options.first_row:
        best = _header_above(head, options.first_row - 1, shape)
    else:
        best = _find_header(head, shape)
    if best is None:
        return range(0), _headless_start(head, shape)
    start = _start_below(head, best + 1, head[best], shape)
    if options.header_row is None and options.first_row:
        start = min(start, options.first_row - 1)
    if options.header_row is None and options.header_rows is None:
        return header_rows(head, best, start, shape), start
    count = options.header_rows or 1
    first = best if options.header_row else max(0, min(best, start - count))
    if first + count >= len(head):
        raise no_data()
    return range(first, first + count), _start_below(head, first + count, head[first + count - 1], shape)


def _header_above(head: list[Row], first: int, shape: DataShape) -> int | None:
    above = [index for index in range(first) if shape.is_names(head[index]) and not is_comment(head[index])]
    found = _find_header(head, shape)
    if above and (found is None or any(map(shape.is_data, head[found + 1 : above[-1]]))):
        return above[-1]
    return found if found is not None and found < first else None


def _find_header(head: list[Row], shape: DataShape) -> int | None:
    if not shape.value_columns:
        return max(range(len(head)), key=lambda i: (not is_comment(head[i]), min(filled(head[i]), shape.filled)))
    first = next((i for i, row in enumerate(head) if shape.is_data(row)), len(head) - 1)
    if shape.has_numeric_names(head[first:]):
        return first
    above = [i for i in range(first) if shape.is_names(head[i])]
    if plain := [i for i in above if not is_comment(head[i]) or _names_every_column(head[i : first + 1], shape)]:
        return max(plain, key=lambda i: _merit(head, i, shape))
    has_bands = all(re.match(BOUND, cell) for cell in pick(head[first], shape.value_columns))  # as in "<5" and ">5"
    return first if shape.words(head[first]) or has_bands else None


def _merit(head: list[Row], index: int, shape: DataShape) -> tuple[bool, bool, int, bool, int]:
    """The header is neither units nor data, names the most columns, and is the nearest such row to the data."""
    row = head[index]
    names = pick(row, shape.columns)
    above = head[index - 1] if index else []
    units = filled(above) >= filled(row) and is_comment(above) == is_comment(row) and is_units(row)
    dates = set(shape.dates_as_names(row))
    count = len({name for name in names if name and not is_value(name)}) + (len(dates) if len(dates) > 1 else 0)
    blank_corner = not names[0] and all(names[1:])
    return not units, not shape.recurs(row), count + blank_corner, not is_comment(row), index


def _names_every_column(rows: list[Row], shape: DataShape) -> bool:
    """Whether the first of these rows, a comment, could be a header such as "# x,y", which NumPy and gnuplot write.

    Away from the data, one capital followed by lower case is a sentence.
    """
    row, *between, _ = rows
    words = " ".join(row).lstrip("#/ ")
    is_apart = any(not is_rule([" ".join(other).lstrip("#/ ")]) and not is_units(other) for other in between)
    if is_apart and words == words.capitalize() and words.replace(" ", "").isalpha():
        return False
    return filled(row) >= len(shape.columns) and len(row) <= shape.width and not shape.values(row)


def _start_below(head: list[Row], start: int, header: Row, shape: DataShape) -> int:
    """The first row from `start` on that isn't units, a rule or more of the header."""
    below = (index for index in range(start, len(head)) if head[index])
    return max(takewhile(lambda index: shape.is_heading(head[index], header), below), default=start - 1) + 1


def _headless_start(head: list[Row], shape: DataShape) -> int:
    """The first row that isn't a title or a comment."""
    fits = (shape.is_data(row) or shape.is_names(row) or (shape.values(row) and not shape.words(row)) for row in head)
    return next((i for i, fit in enumerate(fits) if fit and not is_comment(head[i])), 0)


def _notes(
    head: list[Row], header: range, start: int, shape: DataShape, options: ReadOptions
) -> tuple[ReadingNote, ...]:
    notes = []
    if not header:
        if options.first_row is None and (above := [i + 1 for i in range(start) if has_values(head[i])]):
            notes.append(ReadingNote(f"Left out {named_rows(above)} above the data ({quoted(head[above[0] - 1][0])})."))
        return tuple(notes)
    answers = [Repair("It is the header", {"header_row": header.stop}), Repair("There is none", {"header_row": 0})]
    if start > header.stop and options.first_row is None:
        rows = named_rows(range(header.stop + 1, start + 1))
        cell = next(cell for row in head[header.stop : start] for cell in row if cell)
        words = f"Left out {rows} as units or other details of the header ({quoted(cell)})."
        notes.append(ReadingNote(words, repairs=[Repair("Read as data", {"first_row": header.stop + 1})]))
    line = " ".join(head[header.start])
    if options.header_row is None and re.fullmatch(r"#+ ?[A-Z]?[a-z]{2,}(?: [a-z]+)+", line):
        words = f"The names are a guess, from the comment in row {header.stop} ({quoted(line)})."
        notes.append(ReadingNote(words, doubt=not line.islower(), repairs=answers))
    names = pick(head[header[-1]], shape.value_columns) if options.header_row is None else []
    if any(
        shape.fits(index, name) and not is_year(name) and not name.isalpha()
        for index, name in zip(shape.value_columns, names, strict=False)
    ):
        words = f"Row {header.stop} has numbers but was taken as the header."
        notes.append(ReadingNote(words, (), len(header) == 1, answers if len(header) == 1 else ()))
    return tuple(notes)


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
