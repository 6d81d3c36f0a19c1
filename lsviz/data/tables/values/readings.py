"""The ways in which one column of cells can be read as values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from lsviz.data.tables.loaded import ReadingNote, Repair
from lsviz.data.tables.phrases import quoted


@dataclass(frozen=True)
class Remark:
    """`words` complete "Column x". `choices` are the labels and values of `option` for other readings.

    They settle a `doubt`, unless the file all but rules them out.
    """

    words: str
    option: str = ""
    choices: tuple[tuple[str, Any], ...] = ()
    doubt: bool = True

    def about(self, column: str) -> ReadingNote:
        by_column = self.option in ("types", "missing")
        repairs = [Repair(label, {self.option: {column: v} if by_column else v}) for label, v in self.choices]
        return ReadingNote(f"Column {quoted(column)} {self.words}.", [column], self.doubt and bool(repairs), repairs)


@dataclass(frozen=True)
class Readings:
    """`values` has one array for each choice of `option` that the cells allow, with NaN or NaT where they fail.

    Its only key is None when the option makes no difference. `example` is the position of a cell on which two choices
    disagree.
    """

    option: str
    noun: str
    values: dict[str | None, np.ndarray]
    example: int = 0
    remarks: tuple[Remark, ...] = ()


def each_distinct(text: pa.Array, parse: Callable[[str], object], dtype: str) -> np.ndarray:
    """Parse each distinct cell once, in lower case."""
    encoded = text.dictionary_encode()
    return np.array([parse(cell.lower()) for cell in encoded.dictionary.to_pylist()], dtype)[encoded.indices.to_numpy()]
