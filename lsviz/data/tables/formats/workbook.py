"""Excel and OpenDocument workbooks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables import limits
from lsviz.data.tables.cells import Cells, flags, is_filled, is_value
from lsviz.data.tables.formats.isolation import open_apart
from lsviz.data.tables.formats.source import unpacked_size
from lsviz.data.tables.layout.cut import make_grid, table_end
from lsviz.data.tables.layout.header import find_layout
from lsviz.data.tables.layout.rows import later_rows, pick, take_head
from lsviz.data.tables.loaded import Found, Grid, ReadingError, ReadingNote, Repair, Row
from lsviz.data.tables.phrases import counted, listed, named_rows, no_such, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

_ADVICE = (
    "Stray cells far from the table can cause that: find them with Ctrl+End and delete them, "
    "or copy the table to a new workbook."
)
_ROWS_AT_A_TIME = 100


@dataclass(frozen=True)
class _Sheet:
    """`columns` hold only the rows that aren't blank, which are at `positions`. `merged` has an area in each row.

    `hidden` are the positions of hidden rows, and `unsaved` names the cells whose formulas have no saved result.
    """

    name: str
    positions: np.ndarray
    columns: list[Cells]
    merged: np.ndarray
    hidden: Sequence[int] = ()
    unsaved: Sequence[str] = ()

    @classmethod
    def of(cls, name: str, width: int, blocks: list, merged: list, **extras: Any) -> "_Sheet":
        positions, texts, stored = zip(*blocks, strict=True)
        columns = list(map(Cells.joined, zip(*texts, strict=True), zip(*stored, strict=True)))
        blank = columns[0].blanked(np.ones(len(columns[0].text), bool))
        areas = np.array(merged, dtype=np.int64).reshape(-1, 4)
        return cls(name, np.concatenate(positions), [blank] * (width - len(columns)) + columns, areas, **extras)

    def rows(self) -> Iterator[Row]:
        """From row 1, so that positions are the row numbers on screen."""
        following = 0
        for start in range(0, len(self.positions), _ROWS_AT_A_TIME):
            part = slice(start, start + _ROWS_AT_A_TIME)
            cells = zip(*(column.text[part].to_pylist() for column in self.columns), strict=True)
            for position, row in zip(self.positions[part].tolist(), cells, strict=True):
                yield from ([] for _ in range(position - following))
                yield list(row)
                following = position + 1

    def from_row(self, start: int) -> list[Cells]:
        """The columns from this position on, with their blank rows."""
        count = len(self.positions)
        if self.positions[-1] == count - 1:
            return [column.take(slice(start, None)) for column in self.columns]
        index = np.full(self.positions[-1] + 1, count)
        index[self.positions] = np.arange(count)
        return [_with_blank(column).take(index[start:]) for column in self.columns]

    def filled_down(self) -> tuple["_Sheet", np.ndarray]:
        """With each cell repeated in the rows that it is merged over, and the positions of the rows that got one."""
        tall = self.merged[(self.merged[:, 2] > self.merged[:, 0]) & (self.merged[:, 1] < len(self.columns))]
        tall = tall[np.isin(tall[:, 0], self.positions)]
        columns, changed = list(self.columns), np.zeros(len(self.positions), bool)
        own = np.arange(len(self.positions))
        for index in np.unique(tall[:, 1]).tolist():
            areas = tall[tall[:, 1] == index]
            areas = areas[np.argsort(areas[:, 0])]
            above = areas[np.maximum(np.searchsorted(areas[:, 0], self.positions, "right") - 1, 0)]
            covered = (above[:, 0] < self.positions) & (self.positions <= above[:, 2]) & ~is_filled(columns[index].text)
            source = np.where(covered, np.searchsorted(self.positions, above[:, 0]), own)
            limits.check_unpacked_size(
                int(pc.binary_length(columns[index].text).to_numpy()[source].sum(dtype=np.int64))
            )
            columns[index] = columns[index].take(source)
            changed |= covered
        return replace(self, columns=columns), self.positions[changed]

    def without_comments(self, mark: str, header_row: int | None) -> "_Sheet":
        first = next((column.text for column in self.columns if is_filled(column.text).any()), self.columns[0].text)
        comments = flags(pc.starts_with(first, mark)) & (self.positions + 1 != header_row)
        return replace(self, columns=[column.blanked(comments) for column in self.columns])


def open_sheet(data: bytes, wanted: str | None) -> tuple[_Sheet, dict[str, int]]:
    """The chosen sheet, or the first one that has a table of values, and the lengths of them all."""
    size = unpacked_size(data) if data.startswith(b"PK") else len(data)
    lengths, opened = open_apart("sheets", data, "workbook", size, _ADVICE, wanted=wanted)
    if wanted is not None and wanted not in lengths:
        raise no_such("The workbook has no sheet", wanted, list(lengths))
    return _choose([_Sheet.of(**each) for each in opened if each["blocks"]], wanted), lengths


def read_workbook(data: bytes, options: ReadOptions) -> Found:
    sheet, lengths = open_sheet(data, options.sheet)
    sheet, repeated = sheet.filled_down()
    if options.comment:
        sheet = sheet.without_comments(options.comment, options.header_row)
    head = take_head(sheet.rows(), options)
    wide = sheet.merged[(sheet.merged[:, 3] > sheet.merged[:, 1]) & (sheet.merged[:, 0] < len(head))]
    layout = find_layout(head, options, [(top, left, right) for top, left, _, right in wide.tolist()])
    columns = sheet.from_row(layout.start)
    end, notes = table_end(columns, layout, options.last_row, {})
    if count := np.count_nonzero((layout.start <= repeated) & (repeated < layout.start + end)):
        notes.append(ReadingNote(f"Merged cells were repeated in the {counted(int(count), 'row')} that they cover."))
    grid = make_grid(pick(layout.names, range(len(columns))), [c.take(slice(end)) for c in columns], layout, notes)
    if sheet.unsaved:
        cells = f"{counted(len(sheet.unsaved), 'formula')} ({listed(sheet.unsaved, most=3)})"
        words = f"The workbook has no result, or only 0, for {cells}. Open it in a spreadsheet and save it again."
        grid = grid.noting(ReadingNote(words, doubt=True))
    grid = _with_hidden_rows(grid, np.isin(grid.rows - 1, sheet.hidden), options.skip_hidden)
    return Found(grid, replace(layout.used, sheet=sheet.name), f"sheet {quoted(sheet.name)} of a workbook", lengths)


def _with_hidden_rows(grid: Grid, hidden: np.ndarray, skip: bool | None) -> Grid:
    """A filter hides rows to look at the others, or to be rid of them, so the user has to say."""
    if skip is False or not hidden.any():
        return grid
    rows = f"{counted(int(hidden.sum()), 'hidden row')} of {len(hidden):,} ({named_rows(grid.rows[hidden].tolist())})"
    if skip and hidden.all():
        raise ReadingError("Every row of data is hidden.", [Repair("Read them", {"skip_hidden": False})])
    if skip:
        return grid.take(np.flatnonzero(~hidden)).noting(ReadingNote(f"Left out {rows}."))
    repairs = [Repair("Leave them out", {"skip_hidden": True}), Repair("Keep them", {"skip_hidden": False})]
    return grid.noting(ReadingNote(f"The sheet has {rows}, which were read too.", doubt=True, repairs=repairs))


def _choose(sheets: list[_Sheet], wanted: str | None) -> _Sheet:
    bodies = [(sheet, later_rows(take_head(sheet.rows(), ReadOptions()))) for sheet in sheets]
    for sheet, body in bodies:
        if len(body) > 1 and any(sum(map(is_value, row)) > 1 for row in body):
            return sheet
    if filled := [sheet for sheet, body in bodies if body]:
        return max(filled, key=lambda sheet: sheet.positions[-1])
    what, other = ("The workbook", "file") if wanted is None else (f"Sheet {quoted(wanted)}", "sheet")
    raise InputError(f"{what} is empty. Choose another {other}.")


def _with_blank(column: Cells) -> Cells:
    assert column.stored is not None
    return Cells(pa.concat_arrays([column.text, pa.array([""])]), np.append(column.stored, False))
