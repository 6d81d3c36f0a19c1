"""The table cut out of a file: named columns of cells, without blank rows, comments, totals and footnotes."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables.cells import (
    MONTH,
    Cells,
    characters,
    flags,
    is_filled,
    is_missing,
    is_value,
    is_word,
    matches,
    starts_like_number,
)
from lsviz.data.tables.layout.header import Layout
from lsviz.data.tables.layout.rows import REACH, find_break, is_comment, pick
from lsviz.data.tables.loaded import Grid, ReadingNote, Repair, Row, tidy_name, unique_names
from lsviz.data.tables.phrases import named_rows, no_data, quoted

_TOTAL = r"(?:(?:grand |sub)?totals?|sum|mean|average|summe|gesamt|totaal|totale|合计|合計|итого)(?: ?\(.*\))?:?$"
FOOTER = re.compile(rf"{_TOTAL}|(?:sources?|notes?|quelle)(?::|$)|[*©]|[-_=]{{5,}}$|\(\d+ rows?", re.IGNORECASE)
_FOOTER_ROWS = 50
_MOST_COMMENTS = 200_000  # any more show up as cells that aren't numbers
_MOST_LOOKED_AT = 4_000  # cells, in the rows that may start another table


def table_end(
    columns: list[Cells], layout: Layout, last_row: int | None, uneven: Mapping[int, Row], is_cut_off: bool = False
) -> tuple[int, list[ReadingNote]]:
    """How many rows from the start belong to the table. `uneven` has the rows that `columns` couldn't hold.

    `is_cut_off` says that the file goes on after them.
    """
    count = len(columns[0].text)
    if last_row is not None:
        return min(count, last_row - layout.start), []
    for position in _wordy_rows(columns, layout):
        near = range(max(0, position - REACH), min(count, position + REACH))
        if found := find_break([uneven.get(at) or _row(columns, at) for at in near], position - near.start):
            end, header = (near.start + index for index in found)
            row = layout.start + header + 1
            repair = Repair("Read that table", {"header_row": row, "header_rows": None, "first_row": None})
            keep = Repair("Keep this one", {"last_row": layout.start + end})
            is_longer = count - header > end or is_cut_off
            words = f"Another table starts in row {row}, and was left out."
            return end, [ReadingNote(words, doubt=is_longer, repairs=[repair, keep])]
    return count, []


def make_grid(names: Row, columns: list[Cells], layout: Layout, notes: list[ReadingNote]) -> Grid:
    """Tidy the cells below the header, which still have one entry for each row of the table."""
    rows = np.arange(layout.start + 1, layout.start + 1 + len(columns[0].text), dtype=np.int32)
    filled = [is_filled(column.text) for column in columns]
    keep = np.logical_or.reduce(filled)
    if not keep.any():
        raise no_data()
    notes, comments = [*notes, *layout.notes], list(layout.above)
    for what, find in (("a comment", _comments), ("the header again", _headers), ("a total or a footnote", _footer)):
        if keep.any() and (positions := find(columns, keep, layout)):
            keep[positions] = False
            comments += [" ".join(_row(columns, position)) for position in positions[-_FOOTER_ROWS:]]
            first = next(filter(None, _row(columns, positions[0])))
            notes.append(ReadingNote(f"Left out {named_rows(rows[positions].tolist())} as {what} ({quoted(first)})."))
    if not keep.any():
        raise no_data()
    shown = [index for index, name in enumerate(names) if name or (filled[index] & keep).any()]
    names, renamed = unique_names(pick(names, shown))
    titles = {name: tidy_name(title) for name, title in zip(names, pick(layout.titles, shown), strict=True) if title}
    count = np.count_nonzero(keep)
    kept = slice(count) if keep[:count].all() else np.flatnonzero(keep)  # a slice copies nothing
    cut = [columns[index].take(kept) for index in shown]
    return Grid(names, [*cut], rows[kept], (*notes, *renamed), tuple(comments), titles)


def _row(columns: list[Cells], position: int) -> Row:
    return [column.text[position].as_py() for column in columns]


def _wordy_rows(columns: list[Cells], layout: Layout) -> list[int]:
    """The rows that have a word, and nothing like a value in the first columns of values."""
    valued = [columns[index].text for index in layout.shape.value_columns[:3] if index < len(columns)]
    if not valued or _is_all_digits(valued[0]):
        return []
    positions = np.flatnonzero(~starts_like_number(valued[0]))
    for text in valued:
        positions = positions[~matches(text.take(positions), rf"[^\pL]*[0-9].*|{MONTH}[- ]?[0-9].*")]
    if not positions.size:
        return []
    has_word = np.logical_or.reduce([~is_missing(text.take(positions)) for text in (columns[0].text, *valued)])
    return positions[has_word][: max(20, _MOST_LOOKED_AT // len(columns))].tolist()


def _is_all_digits(text: pa.Array) -> bool:
    """Whether every cell is filled and has no letter, which is quick to see and true of most columns of values."""
    return bool(is_filled(text).all() and characters(text).view(np.uint8).max(initial=0) <= ord(":"))


def _headers(columns: list[Cells], keep: np.ndarray, layout: Layout) -> list[int]:
    """Files that were joined end to end each bring their header."""
    if len(layout.names) != len(columns) or not any(map(is_word, pick(layout.names, layout.shape.value_columns))):
        return []
    first, *others = sorted(range(len(columns)), key=lambda index: index not in layout.shape.value_columns)
    if _is_all_digits(columns[first].text):
        return []
    positions = np.flatnonzero(keep & ~starts_like_number(columns[first].text))
    for index in (first, *others):
        if positions.size:
            positions = positions[flags(pc.equal(columns[index].text.take(positions), layout.names[index]))]
    return positions.tolist()


def _comments(columns: list[Cells], keep: np.ndarray, layout: Layout) -> list[int]:
    """Comments among the data. Where labels are expected, "# 1" beside values is a label."""
    first = columns[0].text
    present = characters(first)
    low, high = present.min(initial=127), present.max(initial=0)
    marks = [mark for mark in ("#", "//", "```") if low <= ord(mark[0]) <= high and (present == ord(mark[0])).any()]
    starts = [flags(pc.starts_with(first, mark)) for mark in marks]
    candidates = np.flatnonzero(np.logical_or.reduce(starts) & keep).tolist() if starts else []
    if 0 not in layout.shape.value_columns and len(candidates) > keep.sum() / 2:
        return []
    rows = ((position, _row(columns, position)) for position in candidates[:_MOST_COMMENTS])
    return [position for position, row in rows if is_comment(row) and not any(map(is_value, row[1:]))]


def _footer(columns: list[Cells], keep: np.ndarray, layout: Layout) -> list[int]:
    """The totals and footnotes that end the table."""
    positions: list[int] = []
    end = len(keep) - int(keep[::-1].argmax())
    start = max(int(keep.argmax()) + 1, end - _FOOTER_ROWS)
    for position in start + np.flatnonzero(keep[start:end])[::-1]:
        row = _row(columns, position)
        if not (_is_total(row, columns) or _is_footnote(row, layout, after_gap=not keep[position - 1])):
            break
        positions.insert(0, int(position))
    return positions


def _is_total(row: Row, columns: list[Cells]) -> bool:
    """A row that starts with "Total" or the like, unless that is one of the column's regular labels."""
    index, label = next((index, cell) for index, cell in enumerate(row) if cell)
    if not re.match(_TOTAL, label, re.IGNORECASE):
        return False
    return pc.sum(pc.equal(columns[index].text, label)).as_py() == 1


def _is_footnote(row: Row, layout: Layout, after_gap: bool) -> bool:
    filled = [cell for cell in row if cell]
    if not layout.shape.value_columns or not is_word(filled[0]):
        return False
    if FOOTER.match(filled[0]) and ":" in filled[0] and not any(map(is_value, filled[2:])) and len(filled) < len(row):
        return True
    is_prose = after_gap or FOOTER.match(filled[0]) is not None or len(filled[0].split()) > 3
    is_alien = layout.shape.keyed and is_word(row[0]) and len(filled) < layout.shape.filled
    return is_prose and len(row) > 1 and (is_alien or not any(map(is_value, filled)))
