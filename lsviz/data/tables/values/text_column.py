"""One column of text: which kind of value it holds, and its values once any ambiguity is settled."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.labels import yes_no
from lsviz.data.tables.cells import (
    BOUND,
    FLAGGED_GAP,
    MISSING_LABELS,
    Cells,
    as_it_looks,
    cast,
    characters,
    flags,
    is_few,
    is_missing,
    matches,
    respelled,
)
from lsviz.data.tables.phrases import SHOWN, counted, listed, named_rows, quoted
from lsviz.data.tables.read_options import BOUNDS, ReadOptions
from lsviz.data.tables.values.checks import stamps
from lsviz.data.tables.values.dates import days_or_years, read_dates, read_iso_dates, read_month_days
from lsviz.data.tables.values.numbers import read_numbers, read_plain_numbers
from lsviz.data.tables.values.readings import Readings, Remark
from lsviz.data.tables.values.times import read_seconds, read_times

_TOTALS = ("Total", "TOTAL", "Subtotal", "SUBTOTAL", "Grand Total")
_TIME_SHAPE = r"(?i)[0-9]+:[0-5][0-9][0-9:.,]* ?(?:[ap]\.?m\.?)? ?(?:z|utc|gmt)?"
_DASHES = ("-", "–", "—")


@dataclass
class TextColumn:
    """`readings` cover the cells that `present` marks, and are narrowed to one if possible.

    `bounded` marks the cells that give only a limit, such as "<1".
    """

    name: str
    cells: Cells
    present: np.ndarray
    readings: Readings | None
    options: ReadOptions
    bounded: np.ndarray | None = None

    @classmethod
    def examine(cls, name: str, cells: Cells, options: ReadOptions) -> "TextColumn":
        present = ~is_missing(cells.text)
        kind = options.type_of(name)
        if not present.any() or kind == "text":
            return cls(name, cells, present, None, options)
        filled = cells if present.all() else cells.keep(present)
        if kind is None and (quick := read_plain_numbers(filled, options.decimal) or read_iso_dates(filled)):
            return cls(name, cells, present, quick, options)
        if np.isin(characters(filled.text[:10_000]), (ord(":"), ord("["))).any():
            present &= ~matches(cells.text, FLAGGED_GAP)
            filled = cells.keep(present)
        if not present.any():
            return cls(name, cells, present, None, options)
        if kind in (None, "number") and (found := _without_bounds(cells, present, options.decimal)):
            return cls(name, cells, present, found[0], options, found[1])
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
            values, on_bounds = self._with_bounds(values, rows)
            remarks += on_dashes + on_bounds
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

    def _with_bounds(self, values: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, list[Remark]]:
        """Half and zero stand for what is below a limit. What is above one is then read as that limit."""
        if self.bounded is None:
            return values, []
        is_below = matches(self.cells.text, "[<≤].*")
        factor = {"half": 0.5, "zero": 0.0, "limit": 1.0}.get(self.options.bounded or "", np.nan)
        values[self.bounded] *= np.where(is_below | np.isnan(factor), factor, 1)[self.bounded]
        if self.options.bounded:
            return values, []
        first = int(self.bounded.argmax())
        words = (
            f"has only a limit in {counted(int(self.bounded.sum()), 'row')}, such as "
            f"{quoted(self.cells.text[first].as_py())} in row {rows[first]}. Such cells were read as missing, which "
            "biases the curve. Choose what they stand for"
        )
        choices = [(label, key) for key, label in BOUNDS.items() if is_below.any() or key in ("limit", "missing")]
        return values, [Remark(words, "bounded", tuple(choices))]

    def _labels(self) -> np.ndarray:
        text = respelled(self.cells.text, as_it_looks)
        if not self.present.all():
            text = pc.if_else(pc.is_in(text, pa.array(MISSING_LABELS)), None, text)
        return pd.array(text, dtype="str")


def _without_bounds(cells: Cells, present: np.ndarray, decimal: str | None) -> tuple[Readings, np.ndarray] | None:
    """The numbers, and which are bounds such as "<1". A column with next to nothing else holds labels."""
    written = characters(cells.text).tobytes()
    if not any(sign.encode() in written for sign in "<>≤≥"):
        return None
    bounded = matches(cells.text, rf"{BOUND}[-−]?[.,]?[0-9].*")
    plain = cells.text.filter(present & ~bounded)
    if not bounded.any() or (len(plain.unique()) < 3 and not is_few(int(bounded.sum()), int(present.sum()))):
        return None
    readings = read_numbers(
        Cells(pc.replace_substring_regex(cells.text, f"^{BOUND}", ""), cells.stored).keep(present), decimal
    )
    is_numeric = any(is_few(int(np.isnan(values).sum()), len(values)) for values in readings.values.values())
    return (readings, bounded) if is_numeric else None


def _read_as(kind: str, cells: Cells, name: str, options: ReadOptions) -> Readings:
    match kind:
        case "date":
            if (numbers := cast(cells.text, pa.float64())) is not None and (found := stamps(numbers.to_numpy())):
                return Readings("date_order", "date", {None: found[1]})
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
