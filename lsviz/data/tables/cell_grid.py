"""A table as its format gives it: named columns whose cells have yet to be typed."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lsviz.data.tables.cells import PADDING, Cells
from lsviz.data.tables.loaded import ReadingNote
from lsviz.data.tables.phrases import listed, quoted
from lsviz.data.tables.read_options import ReadOptions

Row = list[str]


@dataclass(frozen=True)
class Grid:
    """Columns are `Cells`, or finished arrays if the format has types. `rows` are the file's numbers.

    `comments` is the text around the table. `titles` and `value_labels` go by the column's name.
    """

    names: Row
    columns: list[Cells | np.ndarray]
    rows: np.ndarray
    notes: tuple[ReadingNote, ...] = ()
    comments: tuple[str, ...] = ()
    titles: dict[str, str] = field(default_factory=dict)
    value_labels: dict[str, dict[float, str]] = field(default_factory=dict)

    def take(self, positions: np.ndarray) -> "Grid":
        """The rows at these positions."""
        return replace(self, columns=[column.take(positions) for column in self.columns], rows=self.rows[positions])

    def noting(self, *notes: ReadingNote) -> "Grid":
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True)
class Found:
    """What a format's reader returns. `kind` completes the words "read from", and `top` is the file's first rows."""

    grid: Grid
    used: ReadOptions
    kind: str
    sheets: tuple[str, ...] = ()
    top: Sequence[Row] = ()


def tidy_name(name: str) -> str:
    """On one line, without padding, and with each accent joined to its letter."""
    return unicodedata.normalize("NFC", re.sub(r"\s*[\n\t\r]\s*", " ", name)).strip(PADDING).strip()


def unique_names(names: Row) -> tuple[Row, list[ReadingNote]]:
    """Tidy names, with blanks as "column 3" and repeats as "x (2)", and a note if there were repeats."""
    tidy = [tidy_name(name) for name in names]
    taken = set(tidy)
    result: Row = []
    repeats: Row = []
    for position, name in enumerate(tidy, 1):
        if not name or name in result:
            free = free_name(name or f"column {position}", taken)
            taken.add(free)
            repeats += [free] if name else []
            name = free
        result.append(name)
    if not repeats:
        return result, []
    concerned = [name for name, old in zip(result, tidy, strict=True) if old and tidy.count(old) > 1]
    return result, [ReadingNote(f"Columns with a repeated name became {listed([*map(quoted, repeats)])}.", concerned)]


def free_name(base: str, taken: set[str]) -> str:
    """`base`, or else "base (2)" and so on."""
    name, copy = base, 1
    while name in taken:
        copy += 1
        name = f"{base} ({copy})"
    return name
