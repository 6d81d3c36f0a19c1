"""The ways in which one column of cells can be read as values."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Readings:
    """`values` has one array for each choice of `option` that the cells allow, with NaN or NaT where they fail.

    Its only key is None when the option makes no difference. `example` is the position of a cell on which two choices
    disagree. `remarks` complete the words "Column x".
    """

    option: str
    noun: str
    values: dict[str | None, np.ndarray]
    example: int = 0
    remarks: tuple[str, ...] = ()
