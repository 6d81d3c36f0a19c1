"""What the steps of the reader hand on: a grid of cells, then the table, each with its notes."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from lsviz.data.tables.cells import PADDING, Cells
from lsviz.data.tables.phrases import listed, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

Row = list[str]


@dataclass(frozen=True)
class Repair:
    """Another way to read the file. `label` suits a button, and `changes` go to `ReadOptions.updated`."""

    label: str
    changes: dict[str, Any]


class ReadingError(InputError):
    """A refusal that other options may get past."""

    def __init__(self, words: str, repairs: Iterable[Repair] = ()) -> None:
        super().__init__(words)
        self.repairs = tuple(repairs)


class ReadingNote(str):
    """A sentence about the reading, with the columns that it concerns: none, if it concerns the whole table.

    `doubt` marks a reason to doubt the numbers, as against a routine fact.
    """

    columns: tuple[str, ...]
    doubt: bool
    repairs: tuple[Repair, ...]

    def __new__(
        cls, words: str, columns: Iterable[str] = (), doubt: bool = False, repairs: Iterable[Repair] = ()
    ) -> "ReadingNote":
        note = super().__new__(cls, words)
        note.columns, note.doubt, note.repairs = tuple(columns), doubt, tuple(repairs)
        return note

    def concerns(self, columns: Iterable[str | None]) -> bool:
        """Whether someone who uses only these columns needs to know."""
        return not self.columns or not set(self.columns).isdisjoint(columns)


@dataclass(frozen=True)
class Question:
    """What the file leaves open. Its columns stay text until `option` is set to one of the (value, label) pairs."""

    option: str
    columns: tuple[str, ...]
    message: str
    choices: tuple[tuple[str, str], ...]

    @property
    def repairs(self) -> tuple[Repair, ...]:
        """The answers. A type is set for the question's columns, and any other option for the whole file."""
        return tuple(
            Repair(label, {self.option: dict.fromkeys(self.columns, value) if self.option == "types" else value})
            for value, label in self.choices
        )


@dataclass(frozen=True)
class Table:
    """A file's contents, and how they were read. Reading again with `used` gives the same frame.

    `offers` are other shapes that the table could take. `titles` are the longer names that the file gives to columns.
    `rows` are the file's numbers for the frame's rows.
    """

    frame: pd.DataFrame
    used: ReadOptions
    description: str
    sheets: tuple[str, ...] = ()
    notes: tuple[ReadingNote, ...] = ()
    questions: tuple[Question, ...] = ()
    offers: tuple[ReadingNote, ...] = ()
    titles: dict[str, str] = field(default_factory=dict)
    rows: Sequence[int] | np.ndarray = ()

    def notes_on(self, columns: Iterable[str | None]) -> list[ReadingNote]:
        """The notes on these columns and on the whole table."""
        names = list(columns)
        return [note for note in self.notes if note.concerns(names)]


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
    """What a format's reader returns. `kind` completes the words "read from". `sheets` has each table's length."""

    grid: Grid
    used: ReadOptions
    kind: str
    sheets: dict[str, int] = field(default_factory=dict)


def advised(words: str, repairs: Iterable[Repair], spell: Callable[[str, Any], str] = "{}={!r}".format) -> str:
    """The sentence, with the arguments that act on it. `spell` writes one option with its value."""
    ways = [
        " with ".join(spell(*change) for change in repair.changes.items() if change[1] is not None)
        + f" ({repair.label})"
        for repair in repairs
    ]
    return f"{words} Pass {' or '.join(ways)}." if ways else str(words)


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
