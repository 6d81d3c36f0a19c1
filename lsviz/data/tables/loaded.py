"""What comes out of the reader: the table, its notes, and the questions that the file leaves open."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from lsviz.data.tables.read_options import ReadOptions


@dataclass(frozen=True)
class Repair:
    """Another way to read the file. `label` suits a button, and `changes` go to `ReadOptions.updated`."""

    label: str
    changes: dict[str, Any]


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
    `rows` are the file's numbers for the frame's rows, and `top` is its first rows as they stand, if it has a layout.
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
    top: Sequence[list[str]] = ()

    def notes_on(self, columns: Iterable[str | None]) -> list[ReadingNote]:
        """The notes on these columns and on the whole table."""
        names = list(columns)
        return [note for note in self.notes if note.concerns(names)]
