"""The table cut out of a file: named columns of cells, without blank rows, comments, totals and footnotes."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from lsviz.data.tables.cells import PADDING, Cells, characters, flags, is_filled, is_value, is_word
from lsviz.data.tables.layout.header import Layout, Row, is_comment
from lsviz.data.tables.phrases import listed, named_rows, no_data, quoted
from lsviz.data.tables.read_options import ReadOptions

_TOTAL = r"(?:(?:grand |sub)?totals?|sum|mean|average|summe|gesamt|totaal|totale|合计|合計|итого)(?: ?\(.*\))?:?$"
FOOTER = re.compile(rf"{_TOTAL}|(?:sources?|notes?|quelle)(?::|$)|[*©]|\(\d+ rows?", re.IGNORECASE)
_FOOTER_ROWS = 50


@dataclass(frozen=True)
class Grid:
    """Columns are `Cells`, or finished arrays if the format has types. `rows` are the file's numbers."""

    names: list[str]
    columns: list[Cells | np.ndarray]
    rows: np.ndarray
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Found:
    """What a format's reader returns. `kind` completes the words "read from"."""

    grid: Grid
    used: ReadOptions
    kind: str
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def make_grid(names: Row, columns: list[Cells], layout: Layout, notes: list[str]) -> Grid:
    """Tidy the cells below the header, which still have one entry for each row of the file."""
    rows = np.arange(layout.start + 1, layout.start + 1 + len(columns[0].text), dtype=np.int32)
    filled = [is_filled(column.text) for column in columns]
    keep = np.logical_or.reduce(filled)
    notes = notes + _header_notes(layout)
    for what, find in (("a comment", _comments), ("a total or a footnote", _footer)):
        if positions := find(columns, keep, layout):
            keep[positions] = False
            first = next(filter(None, _row(columns, positions[0])))
            notes.append(f"Left out {named_rows(rows[positions].tolist())} as {what} ({quoted(first)}).")
    if not keep.any():
        raise no_data()
    shown = [index for index, name in enumerate(names) if name or (filled[index] & keep).any()]
    names, renamed = unique_names([names[index] for index in shown])
    count = np.count_nonzero(keep)
    kept = slice(count) if keep[:count].all() else np.flatnonzero(keep)  # a slice copies nothing
    return Grid(names, [columns[index].take(kept) for index in shown], rows[kept], (*notes, *renamed))


def unique_names(names: Row) -> tuple[Row, list[str]]:
    """Trimmed names, with blanks as "column 3" and repeats as "x (2)", and a note if there were repeats."""
    tidy = [unicodedata.normalize("NFC", re.sub(r"\s*[\n\t\r]\s*", " ", name)).strip(PADDING).strip() for name in names]
    taken = set(tidy)
    result: Row = []
    repeats: Row = []
    for position, name in enumerate(tidy, 1):
        if not name or name in result:
            free = _free_name(name or f"column {position}", taken)
            taken.add(free)
            repeats += [quoted(free)] if name else []
            name = free
        result.append(name)
    return result, [f"Columns with a repeated name became {listed(repeats)}."] if repeats else []


def _free_name(base: str, taken: set[str]) -> str:
    name, copy = base, 1
    while name in taken:
        copy += 1
        name = f"{base} ({copy})"
    return name


def _row(columns: list[Cells], position: int) -> Row:
    return [column.text[position].as_py() for column in columns]


def _header_notes(layout: Layout) -> list[str]:
    if layout.header is None:
        return []
    notes = [f"Left out row {layout.start} as units or a rule."] if layout.start > layout.header + 1 else []
    if layout.header_may_be_data:
        notes.append(
            f"Row {layout.header + 1} has numbers but was taken as the header. If it is data, set header row 0."
        )
    return notes


def _comments(columns: list[Cells], keep: np.ndarray, layout: Layout) -> list[int]:
    """Comments among the data. Where labels are expected, "# 1" beside values is a label."""
    first = columns[0].text
    present = characters(first)
    low, high = present.min(initial=127), present.max(initial=0)
    marks = [mark for mark in ("#", "//", "```") if low <= ord(mark[0]) <= high and (present == ord(mark[0])).any()]
    starts = [flags(pc.starts_with(first, mark)) for mark in marks]
    candidates = np.flatnonzero(np.logical_or.reduce(starts) & keep).tolist() if starts else []
    if 0 not in layout.value_columns and len(candidates) > keep.sum() / 2:
        return []
    rows = ((position, _row(columns, position)) for position in candidates)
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
    if not layout.value_columns or not is_word(filled[0]):
        return False
    if FOOTER.match(filled[0]) and ":" in filled[0] and not any(map(is_value, filled[2:])) and len(filled) < len(row):
        return True
    is_prose = after_gap or FOOTER.match(filled[0]) is not None or len(filled[0].split()) > 3
    return is_prose and len(row) > 1 and not any(map(is_value, filled))
