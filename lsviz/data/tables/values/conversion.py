"""Giving each column its type. What one column shows about the decimal mark or the date order settles the others."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables.cells import MISSING_LABELS, Cells, characters, flags, is_ascii, is_few, is_missing, matches
from lsviz.data.tables.layout.cut import Grid
from lsviz.data.tables.loaded import Question
from lsviz.data.tables.phrases import SHOWN, counted, listed, named_rows, quoted
from lsviz.data.tables.read_options import DATE_ORDERS, DECIMALS, ReadOptions
from lsviz.data.tables.values.dates import read_dates, read_iso_dates, read_times
from lsviz.data.tables.values.numbers import read_numbers, read_plain_numbers
from lsviz.data.tables.values.readings import Readings

_THREADS = 4
_DATE_NAME = re.compile(r"(?i)(?<![a-z])(date|day|datum|yyyymmdd)(?![a-z])")
_SERIAL_DATES = (25_569, 73_050)  # 1970 to 2099, as spreadsheets count days
_TOTALS = ("Total", "TOTAL", "Subtotal", "SUBTOTAL", "Grand Total")


@dataclass
class Converted:
    """The frame, with the decimal mark and date order that hold for the whole file (None if there isn't one)."""

    frame: pd.DataFrame
    settled: dict[str, str | None]
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


@dataclass
class _Column:
    """A column of text. `readings` cover the cells that `present` marks, and are narrowed to one if possible."""

    name: str
    cells: Cells
    present: np.ndarray
    readings: Readings | None

    def choices(self, option: str) -> list[str]:
        """The values of `option` under which this is a column of numbers or dates."""
        if self.readings is None or self.readings.option != option:
            return []
        keys = [key for key in self.readings.values if key]
        return keys if any(_fits(self.readings.values[key]) for key in keys) else []

    def positions(self, indices: np.ndarray | list[int]) -> np.ndarray:
        """Where these entries of the readings are in the column."""
        return np.flatnonzero(self.present)[indices]

    def cell(self, position: int) -> str:
        return self.cells.text[int(position)].as_py()


def convert(grid: Grid, options: ReadOptions, usual_decimal: str | None) -> Converted:
    """Type the grid's columns. `usual_decimal` is the mark that the format implies in a cell such as 1.234."""
    named = dict(zip(grid.names, grid.columns, strict=True))
    texts = {name: cells for name, cells in named.items() if isinstance(cells, Cells)}
    with ThreadPoolExecutor(min(_THREADS, pa.cpu_count())) as pool:  # Arrow and NumPy release the GIL
        columns = list(pool.map(partial(_examine, options=options), texts, texts.values()))
    settled, questions, notes = {}, [], []
    for option, usual in (("decimal", usual_decimal), ("date_order", None)):
        settled[option], unsettled = _settle(columns, option, usual)
        questions += [_question(option, unsettled)] if unsettled else []
    for column in columns:
        named[column.name], remarks = _finish(column, grid.rows)
        notes += [f"Column {quoted(column.name)} {remark}." for remark in remarks]
    return Converted(
        pd.DataFrame({name: _writable(values) for name, values in named.items()}, copy=False), settled, notes, questions
    )


def _writable(values: Cells | np.ndarray) -> Cells | np.ndarray:
    """Arrow lends its arrays read-only, and only those need a copy."""
    return values.copy() if isinstance(values, np.ndarray) and not values.flags.writeable else values


def _examine(name: str, cells: Cells, options: ReadOptions) -> _Column:
    present = ~is_missing(cells.text)
    if not present.any():
        return _Column(name, cells, present, None)
    filled = cells if present.all() else cells.keep(present)
    return _Column(name, cells, present, _read(filled, options, _has_compact_dates(name, filled)))


def _has_compact_dates(name: str, cells: Cells) -> bool:
    """Whether 20210304 is a date. Only the column's name can tell it from a number."""
    if not _DATE_NAME.search(name):
        return False
    return bool(matches(cells.sample().text, "(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]").all())


def _read(cells: Cells, options: ReadOptions, compact_dates: bool) -> Readings | None:
    """The first kind of value that a fair share of a sample has."""
    if compact_dates:
        return read_dates(cells, options.date_order)
    if quick := read_plain_numbers(cells, options.decimal) or read_iso_dates(cells):
        return quick
    sample = cells.sample()
    if matches(sample.text, "(?s).*[0-9０-９].*").mean() < 1 / 3:
        return None
    readers: list[tuple[Callable[..., Readings], str | None]] = [
        (read_numbers, options.decimal),
        (read_dates, options.date_order),
        (lambda cells, _: read_times(cells), None),
    ]
    for reader, choice in readers:
        if any(pd.notna(values).mean() >= 1 / 3 for values in reader(sample, None).values.values()):
            return reader(cells, choice)
    return None


def _fits(values: np.ndarray) -> bool:
    return is_few(int(np.count_nonzero(pd.isna(values))), len(values))


def _settle(columns: list[_Column], option: str, usual: str | None) -> tuple[str | None, list[_Column]]:
    """Narrow the columns that the others decide. Returns the file's one choice, and the columns left open."""
    allowed = [(column, choices) for column in columns if (choices := column.choices(option))]
    shown = {choices[0] for _, choices in allowed if len(choices) == 1}
    unsettled = []
    for column, choices in allowed:
        if len(choices) > 1 and not _narrow(column, shown, usual):
            unsettled.append(column)
    chosen = {choice for column, _ in allowed for choice in column.choices(option)}
    return (chosen.pop() if len(chosen) == 1 else None), unsettled


def _narrow(column: _Column, shown: set[str], usual: str | None) -> bool:
    """Take the choice that the rest of the file shows, or else the usual one, unless the column contradicts itself."""
    assert column.readings is not None
    values = column.readings.values
    if usual and shown != {","} and not flags(pc.match_substring(column.cells.text, ",")).any():
        shown = {usual}
    if len(shown) != 1 or (choice := min(shown)) not in values:
        return False
    if any((pd.notna(other) & pd.isna(values[choice])).any() for other in values.values()):
        return False
    for other in [key for key in values if key != choice]:
        del values[other]
    return True


def _question(option: str, columns: list[_Column]) -> Question:
    first = columns[0]
    assert first.readings is not None
    index = first.readings.example
    readings = {key: _spell(values[index]) for key, values in first.readings.values.items() if pd.notna(values[index])}
    labels = DECIMALS if option == "decimal" else DATE_ORDERS
    offered = [key for key in labels if any(key in column.choices(option) for column in columns)]
    choices = tuple(
        (key, labels[key].capitalize() + (f": {readings[key]}" if key in readings else "")) for key in offered
    )
    message = (
        f"In column {quoted(first.name)}, {quoted(first.cell(first.positions([index])[0]))} could be "
        f"{' or '.join(dict.fromkeys(readings.values()))}, and nothing in the file decides it."
    )
    return Question(option, tuple(column.name for column in columns), message, choices)


def _spell(value: np.generic) -> str:
    if isinstance(value, np.datetime64):
        day = pd.Timestamp(value)
        return f"{day.day} {day.month_name()} {day.year}"
    return f"{value:.15g}"


def _finish(column: _Column, rows: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The column's values, and remarks that complete the words "Column x"."""
    readings = column.readings
    if readings is None:
        return _labels(column), _total_remarks(column, rows)
    values = next(iter(readings.values.values()))
    if len(readings.values) > 1 and column.choices(readings.option):
        return _labels(column), []
    strays = _strays(column, values)
    describe = partial(_describe_strays, column, strays, rows, readings.noun)
    if strays.size and not is_few(len(strays), len(values)):
        return _labels(column), [f"was left as text, because it {describe()}"]
    remarks = [f"{describe()}, read as missing"] if strays.size else []
    return _with_gaps(values, column), [*remarks, *readings.remarks, *_serial_remarks(column.name, values)]


def _strays(column: _Column, values: np.ndarray) -> np.ndarray:
    """The positions of the cells that weren't read, apart from missing values in an unusual letter case."""
    unread = pd.isna(values)
    if not unread.any():
        return np.array([], dtype=int)
    positions = column.positions(unread)
    return positions[~is_missing(pc.utf8_lower(column.cells.text.take(positions)))]


def _describe_strays(column: _Column, strays: np.ndarray, rows: np.ndarray, noun: str) -> str:
    examples = [f"{quoted(column.cell(position))} in row {rows[position]}" for position in strays[:SHOWN]]
    what = f"isn't a {noun}" if len(strays) == 1 else f"aren't {noun}s"
    return f"has {counted(len(strays), 'cell')} that {what} like the rest ({listed(examples, len(strays))})"


def _serial_remarks(name: str, values: np.ndarray) -> list[str]:
    """Day counts stay numbers, because the file doesn't say from which day they count."""
    if values.dtype.kind not in "if" or not _DATE_NAME.search(name):
        return []
    if not _SERIAL_DATES[0] <= np.nanmin(values) <= np.nanmax(values) <= _SERIAL_DATES[1]:
        return []
    return ["may hold a spreadsheet's serial dates, which were kept as numbers; format them as dates and save again"]


def _total_remarks(column: _Column, rows: np.ndarray) -> list[str]:
    present = characters(column.cells.text).tobytes()
    if b"otal" not in present and b"OTAL" not in present:
        return []
    totals = rows[flags(pc.is_in(column.cells.text, pa.array(_TOTALS)))]
    return [f"marks {named_rows(totals.tolist())} as totals, which were kept as data"] if totals.size else []


def _with_gaps(values: np.ndarray, column: _Column) -> np.ndarray:
    """The values in their rows, with NaN or NaT in the missing ones."""
    if len(values) == len(column.cells.text):
        return values
    is_time = values.dtype.kind in "mM"
    result = np.full(len(column.cells.text), "NaT" if is_time else np.nan, values.dtype if is_time else float)
    result[column.present] = values
    return result


def _labels(column: _Column) -> np.ndarray:
    text = column.cells.text
    if not column.present.all():
        text = pc.if_else(pc.is_in(text, pa.array(MISSING_LABELS)), None, text)
    if not is_ascii(text):
        text = pc.utf8_normalize(text, "NFC")
    return pd.array(text, dtype="str")
