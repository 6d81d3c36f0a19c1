"""Other shapes for a table over time: years down the rows, one frequency, and one column for the date."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables import limits
from lsviz.data.tables.cells import MONTH, Cells, is_date, is_value, is_year, matches
from lsviz.data.tables.loaded import Grid, ReadingNote, Repair, free_name, unique_names
from lsviz.data.tables.phrases import counted, listed, quoted
from lsviz.data.tables.values.dates import MONTHS
from lsviz.errors import InputError

DATE_PARTS = {
    "year": ("year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno", "jaar"),
    "month": ("month", "mn", "mo", "mon", "mm", "mnth", "monat", "mois", "mes", "mese", "maand"),
    "day": ("day", "dy", "dd", "da", "tag", "jour", "día", "dia", "giorno", "dag"),
}
_YEAR_NAME = re.compile(r"(?:X|Y|YR|F)?([0-9]{4})(?: \[YR[0-9]{4}\])?")  # R puts an X before a name of digits
_PERIODS = {
    "year": "[12][0-9]{3}",
    "quarter": "[12][0-9]{3}[- ]?[Qq][1-4]|[Qq][1-4][- ][12][0-9]{3}",
    "month": rf"[12][0-9]{{3}}(?:[- ]{MONTH}|[- ]?M[01]?[0-9]|-(?:0[1-9]|1[0-2]))|{MONTH}[- ][12][0-9]{{3}}",
}
_ANY_PERIOD = re.compile("|".join(_PERIODS.values()))


def offer_years_to_rows(names: list[str]) -> list[ReadingNote]:
    periods, noun = _period_columns(names)
    if len(periods) < 2:
        return []
    first, *_, last = periods.values() if noun in ("year", "period") else periods
    repair = Repair(f"Turn {noun}s into rows", {"years_to_rows": True})
    return [ReadingNote(f"The table has a column for each {noun}, from {first} to {last}.", periods, repairs=[repair])]


def years_to_rows(grid: Grid) -> Grid:
    """One row for each row and period, with the other columns repeated. Months and quarters take their row's year."""
    periods, noun = _period_columns(grid.names)
    if len(periods) < 2:
        raise InputError(
            "No two columns are named by a year or a date, or by a month or a quarter beside a column named year, "
            "so none can be turned into rows."
        )
    named = dict(zip(grid.names, grid.columns, strict=True))
    year = _date_part(grid.names, "year") if noun in ("month", "quarter") else None
    after = grid.names[grid.names.index(list(periods)[-1]) + 1 :] if year else []
    if summaries := [name for name in after if name != year and any(map(is_value, _first_cells(named[name])))]:
        words = f"Left out {listed([*map(quoted, summaries)])}, after the last {noun}, as figures for the whole year."
        grid, named = grid.noting(ReadingNote(words)), {k: v for k, v in named.items() if k not in summaries}
    kept = [pair for name in named if name not in periods for pair in _split_keys(name, named[name])]
    height, count = len(grid.rows), len(periods)
    limits.check_shape(height * count, len(kept) + 2)
    limits.check_unpacked_size(count * sum(column.text.nbytes for _, column in kept if isinstance(column, Cells)))
    row, period = np.divmod(np.arange(height * count), count)
    when = Cells(pa.array(periods.values(), pa.string()).take(period))
    if year:
        when = Cells(pc.binary_join_element_wise(Cells.of(named[year]).text.take(row), when.text, "-"))
    values = _stacked([named[name] for name in periods]).take(period * height + row)
    names, _ = unique_names([*(name for name, _ in kept), "year" if noun == "year" else "period", "value"])
    labels = {name: labels for name, labels in grid.value_labels.items() if name in named and name not in periods}
    columns = [*(column.take(row) for _, column in kept), when, values]
    return replace(grid, names=names, columns=columns, rows=grid.rows[row], value_labels=labels)


def one_frequency(grid: Grid, frequency: str | None) -> tuple[Grid, str | None]:
    """The rows of the chosen frequency. Without one: all rows, a note, and the column that mixes several, if any."""
    for name, column in zip(grid.names, grid.columns, strict=True):
        if not isinstance(column, Cells) or not (found := _frequencies(column)):
            continue
        if frequency in found:
            return grid.take(np.flatnonzero(found[frequency])), None
        if frequency and len(found) > 1:
            raise InputError(f"Column {quoted(name)} has no {frequency}s. Choose from {listed(list(found))}.")
        if len(found) > 1:
            counts = {kind: counted(int(rows.sum()), kind) for kind, rows in reversed(found.items())}
            repairs = [Repair(f"Keep the {count}", {"frequency": kind}) for kind, count in counts.items()]
            words = f"Column {quoted(name)} mixes {listed(list(counts.values()))}, so the same time counts again."
            return grid.noting(ReadingNote(words, doubt=True, repairs=repairs)), name
    return grid, None


def offer_joined_date(frame: pd.DataFrame) -> list[ReadingNote]:
    """Where the table has a year and a month, and no date."""
    parts = [_date_part(list(frame), part) for part in DATE_PARTS]
    if parts[0] is None or parts[1] is None or any(dtype.kind == "M" for dtype in frame.dtypes):
        return []
    for names in ([name for name in parts if name], parts[:2]):
        if _dates(frame[names].iloc[:: 1 + len(frame) // 1000]).notna().mean() > 0.9:
            words = f"Columns {listed([quoted(str(name)) for name in names])} make up a date."
            return [ReadingNote(words, map(str, names), repairs=[Repair("Join into a date", {"join_date": names})])]
    return []


def with_joined_date(frame: pd.DataFrame, parts: tuple[str, ...]) -> tuple[pd.DataFrame, list[ReadingNote]]:
    """With a first column named "date", made of the year, the month and perhaps the day."""
    dates, name = _dates(frame[list(parts)]), free_name("date", set(frame))
    shown = listed([quoted(part) for part in parts])
    if dates.isna().all():
        raise InputError(f"Columns {shown} don't make a date. Name the year, the month and perhaps the day, in order.")
    lost = int(dates.isna().sum())
    words = f"Columns {shown} make no date in {counted(lost, 'row')}, where it is missing."
    return pd.concat([dates.rename(name), frame], axis=1), [ReadingNote(words, [name])] if lost else []


def _date_part(names: list[str], part: str) -> str | None:
    plain = {name.lower().strip(" ."): name for name in names}
    return next((plain[word] for word in DATE_PARTS[part] if word in plain), None)


def _period_columns(names: list[str]) -> tuple[dict[str, str], str]:
    """The names that are periods, each with its plain spelling, and what kind of period they are."""
    if _date_part(names, "year"):
        months = {name: f"{MONTHS[word]:02}-01" for name in names if (word := name.lower().rstrip(".")) in MONTHS}
        quarters = {name: f"Q{found[1]}" for name in names if (found := re.fullmatch(r"(?i)q(?:tr)? ?(\d)", name))}
        if len(months) > 2:
            return months, "month"
        if list(quarters.values()) == ["Q1", "Q2", "Q3", "Q4"]:
            return quarters, "quarter"
    plain = {name: found[1] if (found := _YEAR_NAME.fullmatch(name)) else name for name in names}
    periods = {name: period for name, period in plain.items() if is_year(period) or is_date(period)}
    return periods, "year" if all(map(is_year, periods.values())) else "period"


def _first_cells(column: Cells | np.ndarray) -> list[str]:
    return Cells.of(column).text[:20].to_pylist()


def _split_keys(name: str, column: Cells | np.ndarray) -> list[tuple[str, Cells | np.ndarray]]:
    """A column named "unit,geo\\time" has two keys in each cell, and its last word heads the periods."""
    keys = name.partition("\\")[0].split(",")
    if "\\" not in name or not isinstance(column, Cells):
        return [(name, column)]
    parts = pc.split_pattern(column.text, ",")
    if (pc.list_value_length(parts).to_numpy() != len(keys)).any():
        return [(name, column)]
    return [(key, Cells(pc.list_element(parts, index))) for index, key in enumerate(keys)]


def _stacked(columns: list[Cells | np.ndarray]) -> Cells | np.ndarray:
    arrays = [column for column in columns if isinstance(column, np.ndarray) and column.dtype.kind in "iuf"]
    if len(arrays) == len(columns):
        return np.concatenate(arrays)
    cells = [Cells.of(column) for column in columns]
    text = pa.concat_arrays([column.text for column in cells])
    if all(column.stored is None for column in cells):
        return Cells(text)
    return Cells(text, np.concatenate([np.zeros(len(c.text), bool) if c.stored is None else c.stored for c in cells]))


def _frequencies(column: Cells) -> dict[str, np.ndarray]:
    """The rows of each frequency, if the column holds periods and not only years."""
    spread = column.text.take(np.linspace(0, len(column.text) - 1, 21).astype(int)).to_pylist()
    if sum(_ANY_PERIOD.fullmatch(cell) is not None for cell in spread) < 17 or all(map(str.isdigit, spread)):
        return {}
    rows = {kind: matches(column.text, pattern) for kind, pattern in _PERIODS.items()}
    return {kind: found for kind, found in rows.items() if found.any()}


def _dates(parts: pd.DataFrame) -> pd.Series:
    year, month, day = [*(_whole_numbers(column) for _, column in parts.items()), 1.0][:3]
    table = pd.DataFrame({"year": year, "month": month, "day": day})
    valid = table[table.year.between(1000, 2999) & table.month.between(1, 12) & table.day.between(1, 31)]
    return pd.to_datetime(valid, errors="coerce").astype("datetime64[us]").reindex(parts.index)


def _whole_numbers(column: pd.Series) -> pd.Series:
    """Months may be named, or written as M01."""
    if column.dtype.kind not in "iuf":
        words = column.astype("str").str.lower().str.rstrip(".")
        column = words.map(MONTHS).astype(float).fillna(pd.to_numeric(words.str.removeprefix("m"), errors="coerce"))
    return column.where(np.floor(column) == column).astype(float)
