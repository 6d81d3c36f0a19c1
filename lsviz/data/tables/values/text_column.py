"""One column of text: which kind of value it holds, and its values once any ambiguity is settled."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.labels import yes_no
from lsviz.data.tables.cells import (
    FLAGGED_GAP,
    MISSING_LABELS,
    Cells,
    characters,
    composed,
    flags,
    is_few,
    is_missing,
    matches,
)
from lsviz.data.tables.phrases import SHOWN, counted, listed, named_rows, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.data.tables.values.dates import SERIAL_DATES, days_or_years, read_dates, read_iso_dates, read_month_days
from lsviz.data.tables.values.numbers import read_numbers, read_plain_numbers
from lsviz.data.tables.values.readings import Readings, Remark
from lsviz.data.tables.values.times import read_seconds, read_times

_DATE_NAME = re.compile(r"(?i)(?<![a-z])(date|day|datum|yyyymmdd)(?![a-z])")
_TOTALS = ("Total", "TOTAL", "Subtotal", "SUBTOTAL", "Grand Total")
_TIME_SHAPE = r"(?i)[0-9]+:[0-5][0-9][0-9:.,]* ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt)?"
_DASHES = ("-", "–", "—")


@dataclass
class TextColumn:
    """`readings` cover the cells that `present` marks, and are narrowed to one if possible."""

    name: str
    cells: Cells
    present: np.ndarray
    readings: Readings | None
    options: ReadOptions

    @classmethod
    def examine(cls, name: str, cells: Cells, options: ReadOptions) -> "TextColumn":
        present = ~is_missing(cells.text)
        kind = options.type_of(name)
        if not present.any() or kind == "text":
            return cls(name, cells, present, None, options)
        filled = cells if present.all() else cells.keep(present)
        if kind is None and _has_compact_dates(name, filled):
            kind = "date"
        if kind is None and (quick := read_plain_numbers(filled, options.decimal) or read_iso_dates(filled)):
            return cls(name, cells, present, quick, options)
        if np.isin(characters(filled.text[:10_000]), (ord(":"), ord("["))).any():
            present &= ~matches(cells.text, FLAGGED_GAP)
            filled = cells.keep(present)
        if not present.any():
            return cls(name, cells, present, None, options)
        readings = _read_as(kind, filled, name, options) if kind else _detect(filled, name, options)
        return cls(name, cells, present, readings, options)

    def choices(self, option: str) -> list[str]:
        """The values of `option` under which this is a column of numbers or dates."""
        if self.readings is None or self.readings.option != option:
            return []
        keys = [key for key in self.readings.values if key]
        unread = (int(np.count_nonzero(pd.isna(self.readings.values[key]))) for key in keys)
        return keys if any(map(self._tolerates, unread)) else []

    def cell(self, index: int) -> str:
        """The text behind an entry of the readings."""
        return self.cells.text[int(np.flatnonzero(self.present)[index])].as_py()

    def finish(self, rows: np.ndarray) -> tuple[np.ndarray, list[Remark]]:
        """The column's values, and what there is to say about them."""
        readings = self.readings
        if readings is None:
            return self._labels(), self._total_remarks(rows)
        if len(readings.values) > 1 and self.choices(readings.option):
            return self._labels(), []
        values = next(iter(readings.values.values()))
        strays = self._strays(values)
        remarks = list(readings.remarks)
        if strays.size:
            words = self._describe(strays, rows, readings.noun)
            if not self._tolerates(len(strays)):
                own = [remark for remark in remarks if remark.option == "types"]
                return self._labels(), own or [Remark(f"was left as text, because it {words}")]
            remarks.insert(0, Remark(f"{words}, read as missing"))
        values = self._with_gaps(values)
        if readings.noun == "number":
            values, on_dashes = self._with_dashes(values)
            remarks += on_dashes + ([] if self.options.type_of(self.name) else _date_remarks(self.name, values))
        return values, remarks

    def _tolerates(self, strays: int) -> bool:
        """A type that was asked for stands as long as any cell has it."""
        total = int(np.count_nonzero(self.present))
        return strays < total if self.options.type_of(self.name) else is_few(strays, total)

    def _strays(self, values: np.ndarray) -> np.ndarray:
        """The positions of the cells that weren't read, apart from missing values in an unusual letter case."""
        unread = pd.isna(values)
        if not unread.any():
            return np.array([], dtype=int)
        positions = np.flatnonzero(self.present)[unread]
        return positions[~is_missing(pc.utf8_lower(self.cells.text.take(positions)))]

    def _describe(self, strays: np.ndarray, rows: np.ndarray, noun: str) -> str:
        examples = [f"{quoted(self.cells.text[int(at)].as_py())} in row {rows[at]}" for at in strays[:SHOWN]]
        what = f"isn't a {noun}" if len(strays) == 1 else f"aren't {noun}s"
        return f"has {counted(len(strays), 'cell')} that {what} like the rest ({listed(examples, len(strays))})"

    def _total_remarks(self, rows: np.ndarray) -> list[Remark]:
        present = characters(self.cells.text).tobytes()
        if b"otal" not in present and b"OTAL" not in present:
            return []
        totals = np.unique(rows[flags(pc.is_in(self.cells.text, pa.array(_TOTALS)))]).tolist()
        return [Remark(f"marks {named_rows(totals)} as totals, which were kept as data")] if totals else []

    def _with_gaps(self, values: np.ndarray) -> np.ndarray:
        """The values in their rows, with NaN or NaT in the missing ones."""
        if len(values) == len(self.present):
            return values
        is_time = values.dtype.kind in "mM"
        result = np.full(len(self.present), "NaT" if is_time else np.nan, values.dtype if is_time else float)
        result[self.present] = values
        return result

    def _with_dashes(self, values: np.ndarray) -> tuple[np.ndarray, list[Remark]]:
        """Statistics offices and accountants write a dash for zero, and others for a missing value."""
        if self.options.dash == "missing" or self.present.all():
            return values, []
        gaps = np.flatnonzero(~self.present)
        dashes = gaps[flags(pc.is_in(self.cells.text.take(gaps), pa.array(_DASHES)))]
        if self.options.dash == "zero":
            values[dashes] = 0
        elif dashes.size:
            words = f"has a dash in {counted(len(dashes), 'row')}, read as missing, though a dash can mean zero"
            return values, [Remark(words, "dash", (("Read as 0", "zero"), ("Keep as missing", "missing")))]
        return values, []

    def _labels(self) -> np.ndarray:
        text = composed(self.cells.text)
        if not self.present.all():
            text = pc.if_else(pc.is_in(text, pa.array(MISSING_LABELS)), None, text)
        return pd.array(text, dtype="str")


def _has_compact_dates(name: str, cells: Cells) -> bool:
    """Whether 20210304 is a date. Only the column's name can tell it from a number."""
    if not _DATE_NAME.search(name):
        return False
    return bool(matches(cells.sample().text, "(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]").all())


def _read_as(kind: str, cells: Cells, name: str, options: ReadOptions) -> Readings:
    match kind:
        case "date":
            return read_iso_dates(cells) or read_dates(cells, options.date_order, options.century, numbers_too=True)
        case "month_day":
            return read_month_days(cells, options.date_order)
        case "hours" | "minutes":
            return read_times(cells, name, kind)
    words = cells.text.unique()
    if len(words) < 10 and (answers := yes_no(words.to_pylist())):
        return Readings("decimal", "number", {None: cells.text.to_pandas().map(answers).to_numpy(float)})
    if _has_times(cells.sample()):
        return read_seconds(cells, name)
    return read_plain_numbers(cells, options.decimal) or read_numbers(cells, options.decimal)


def _detect(cells: Cells, name: str, options: ReadOptions) -> Readings | None:
    """The first kind of value that a fair share of a sample has."""
    sample = cells.sample()
    if matches(sample.text, "(?s).*[0-9０-９].*").mean() < 1 / 3:
        return None
    as_days, remarks = days_or_years(cells) if options.century is None else (False, ())
    if remarks:
        readings = _read_as("month_day" if as_days else "date", cells, name, options)
        return replace(readings, remarks=remarks + readings.remarks)
    readers: list[tuple[Callable[..., Readings], str | None]] = [
        (read_numbers, options.decimal),
        (partial(read_dates, century=options.century), options.date_order),
    ]
    for reader, choice in readers:
        if any(pd.notna(values).mean() >= 1 / 3 for values in reader(sample, None).values.values()):
            return reader(cells, choice)
    return read_times(cells, name) if _has_times(sample) else None


def _has_times(sample: Cells) -> bool:
    return bool(matches(sample.text, _TIME_SHAPE).mean() >= 1 / 3)


def _date_remarks(name: str, values: np.ndarray) -> list[Remark]:
    """Numbers that may be dates stay numbers, because nothing in the file says so."""
    first = values[:100][~np.isnan(values[:100])]
    if not first.size or first.min() < SERIAL_DATES[0]:
        return []
    known = values[~np.isnan(values)]
    low, high = known.min(), known.max()
    keep = ("Keep the numbers", "number")
    if _DATE_NAME.search(name) and SERIAL_DATES[0] <= low <= high <= SERIAL_DATES[1]:
        words = "may hold a spreadsheet's serial dates, which were kept as numbers"
        return [Remark(words, "types", (("Read as dates", "date"), keep))]
    if 170_000 < low < high < 210_100 and np.isin(known % 100, range(1, 13)).all():
        words = f"may hold years and months, as in {known[0]:.0f}, but was kept as numbers"
        return [Remark(words, "types", (("Read as months", "date"), keep))]
    return []
