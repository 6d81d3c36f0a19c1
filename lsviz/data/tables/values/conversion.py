"""From a grid of cells to a frame: each column gets its type, loses its missing codes and takes its labels.

What one column shows about the decimal mark or the date order settles the others. What none shows is asked.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsviz.data.tables.cells import Cells, flags
from lsviz.data.tables.loaded import Grid, Question, ReadingNote
from lsviz.data.tables.phrases import quoted
from lsviz.data.tables.read_options import DATE_ORDERS, DECIMALS, ReadOptions
from lsviz.data.tables.values.checks import dates_in_numbers
from lsviz.data.tables.values.codes import is_numeric, note_codes, with_labels, without_codes
from lsviz.data.tables.values.text_column import TextColumn

_THREADS = 4


@dataclass(frozen=True)
class Converted:
    """`settled` has the decimal mark and date order that hold for the whole file, or None if there isn't one.

    `coded` counts the cells that were read as missing because the options name them as codes.
    """

    frame: pd.DataFrame
    settled: dict[str, str | None]
    notes: list[ReadingNote]
    questions: list[Question]
    coded: int


def convert(grid: Grid, options: ReadOptions, usual_decimal: str | None) -> Converted:
    """Type the grid's columns. `usual_decimal` is the mark that the format implies in a cell such as 1.234."""
    named: dict[str, Any] = dict(zip(grid.names, grid.columns, strict=True))
    for name, _ in options.types or ():
        if name not in grid.value_labels or options.type_of(name) not in ("number", "text"):
            named[name] = Cells.of(named[name])
    coded = _drop_codes(named, options)
    texts = {name: cells for name, cells in named.items() if isinstance(cells, Cells)}
    with ThreadPoolExecutor(min(_THREADS, pa.cpu_count())) as pool:  # Arrow and NumPy release the GIL
        columns = list(pool.map(partial(TextColumn.examine, options=options), texts, texts.values()))
    settled, questions, notes = {}, [], []
    for option, usual in (("decimal", usual_decimal), ("date_order", None)):
        settled[option], unsettled = settle(columns, option, usual)
        questions += [question(option, unsettled)] if unsettled else []
    for column in columns:
        named[column.name], remarks = column.finish(grid.rows)
        notes += [remark.about(column.name) for remark in remarks]
    coded += _drop_codes(named, options)  # those that were spelled another way, such as -99,90
    for name, values in named.items():
        if is_numeric(values) and not options.type_of(name) and name not in grid.value_labels:
            named[name], remarks = dates_in_numbers(name, values)
            notes += [remark.about(name) for remark in remarks]
    notes += note_codes(named, grid, options)
    for name, labels in grid.value_labels.items():
        named[name], remarks = with_labels(named[name], labels, options.type_of(name))
        notes += [remark.about(name) for remark in remarks]
    frame = pd.DataFrame({name: _writable(values) for name, values in named.items()}, copy=False)
    return Converted(frame, settled, notes, questions, coded)


def _drop_codes(named: dict[str, Any], options: ReadOptions) -> int:
    """Make the codes missing, and count them."""
    total = 0
    for name in named:
        if codes := options.codes_for(name):
            named[name], count = without_codes(named[name], codes)
            total += count
    return total


def _writable(values: Any) -> Any:
    """Arrow lends its arrays read-only, and only those need a copy."""
    return values.copy() if isinstance(values, np.ndarray) and not values.flags.writeable else values


def settle(columns: list[TextColumn], option: str, usual: str | None) -> tuple[str | None, list[TextColumn]]:
    """Narrow the columns that the others decide. Returns the file's one choice, and the columns left open."""
    allowed = [(column, choices) for column in columns if (choices := column.choices(option))]
    shown = {choices[0] for _, choices in allowed if len(choices) == 1}
    unsettled = []
    for column, choices in allowed:
        if len(choices) > 1 and not _narrow(column, shown, usual):
            unsettled.append(column)
    chosen = {choice for column, _ in allowed for choice in column.choices(option)}
    return (chosen.pop() if len(chosen) == 1 else None), unsettled


def _narrow(column: TextColumn, shown: set[str], usual: str | None) -> bool:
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


def question(option: str, columns: list[TextColumn]) -> Question:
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
        f"In column {quoted(first.name)}, {quoted(first.cell(index))} could be "
        f"{' or '.join(dict.fromkeys(readings.values()))}, and nothing in the file decides it."
    )
    return Question(option, tuple(column.name for column in columns), message, choices)


def _spell(value: np.generic) -> str:
    if isinstance(value, np.datetime64):
        day = pd.Timestamp(value)
        return f"{day.day} {day.month_name()} {day.year}"
    return f"{value:.15g}"
