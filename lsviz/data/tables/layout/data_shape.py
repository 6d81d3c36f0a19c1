"""What a table's rows of data look like, and so what any other row is."""

import re
from dataclasses import dataclass
from statistics import median_high

from lsviz.data.tables.cell_grid import Row
from lsviz.data.tables.cells import is_date, is_value, is_word, is_year
from lsviz.data.tables.layout.rows import (
    filled,
    has_values,
    is_comment,
    is_cut_sentence,
    is_rule,
    is_units,
    later_rows,
    pick,
)
from lsviz.data.tables.phrases import no_data


@dataclass(frozen=True)
class DataShape:
    """The columns in use, those that hold values, and those among them that hold no dates or years.

    `filled` and `width` count a usual row's cells. `seen` has the column and text of the cells in rows of values.
    """

    columns: tuple[int, ...]
    value_columns: tuple[int, ...]
    number_columns: frozenset[int]
    filled: int
    width: int
    seen: frozenset[tuple[int, str]]

    @classmethod
    def of(cls, rows: list[Row]) -> "DataShape":
        body = later_rows(rows)
        if not body:
            raise no_data()
        width = median_high(map(len, body))
        columns = {index: [row[index] for row in body if index < len(row)] for index in range(width)}
        used = tuple(index for index, cells in columns.items() if any(cells))
        valued = tuple(i for i in used if sum(map(is_value, columns[i])) >= max(1, sum(map(is_word, columns[i]))))
        numbers = frozenset(i for i in valued if not any(is_date(cell) or is_year(cell) for cell in columns[i][:20]))
        seen = frozenset(pair for row in body if has_values(row) for pair in enumerate(row) if pair[1])
        return cls(used, valued, numbers, median_high(map(filled, body)), width, seen)

    def fits(self, column: int, cell: str) -> bool:
        """Whether a cell is a value of its column's kind. Above numbers, a date is a name."""
        return is_value(cell) and not (column in self.number_columns and is_date(cell))

    def values(self, row: Row) -> int:
        return sum(map(self.fits, self.value_columns, pick(row, self.value_columns)))

    def words(self, row: Row) -> int:
        return sum(map(is_word, pick(row, self.value_columns)))

    def dates_as_names(self, row: Row) -> list[str]:
        return [cell for cell in pick(row, sorted(self.number_columns)) if is_date(cell)]

    def is_data(self, row: Row) -> bool:
        """More values than words, in a row too full to be a detail such as "Exported,2024-01-31"."""
        if is_comment(row) or filled(row) <= self.filled / 2 or (filled(row) == 2 < self.filled and is_word(row[0])):
            return False
        return self.values(row) > self.words(row) + len(self.dates_as_names(row))

    def is_names(self, row: Row) -> bool:
        """Words or dates where the data has numbers, in more cells than a title fills."""
        names = pick(row, self.columns)
        enough = filled(names) >= max(2, len(names) / 2) or (any(names) and all(names[1:]))
        named = self.words(row) > 0 or len(set(self.dates_as_names(row))) > 1 or not self.value_columns
        return enough and named and not self.is_prose(row)

    def is_prose(self, row: Row) -> bool:
        """Names may be questions, so a row is taken for a sentence only if it is a comment or outruns the data."""
        return (is_comment(row) or filled(row) > self.width) and is_cut_sentence(row)

    def recurs(self, row: Row) -> bool:
        """Whether a word of the row is also in its column of data, as a group's label is and a name isn't."""
        return any(pair in self.seen and is_word(pair[1]) for pair in enumerate(row))

    def is_heading(self, row: Row, header: Row) -> bool:
        """Whether a row below the header still belongs to it. "Ann,refused,refused" is data without numbers."""
        cells = pick(row, self.value_columns)
        if is_comment(row) or not any(cells) or self.values(row):
            return False
        has_units = is_units(row) and (self.words(row) or is_rule(cells))
        if is_rule(row) or (has_units and not any(map(is_value, row)) and not self.recurs(row)):
            return True
        misfits = {cell for cell in cells if is_word(cell) or is_date(cell)}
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
