"""From a grid of cells to a frame: each column gets its type, loses its missing codes and takes its labels."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lsviz.data.tables.cell_grid import Grid
from lsviz.data.tables.cells import Cells
from lsviz.data.tables.loaded import Question, ReadingNote
from lsviz.data.tables.read_options import ReadOptions
from lsviz.data.tables.values.ambiguity import question, settle
from lsviz.data.tables.values.code_notes import note_codes, without_codes
from lsviz.data.tables.values.text_column import TextColumn
from lsviz.data.tables.values.value_labels import with_labels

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
