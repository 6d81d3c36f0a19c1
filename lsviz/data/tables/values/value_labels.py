"""What a column shows when its file gives labels to its numbers."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lsviz.data.labels import labelled
from lsviz.data.tables.cells import Cells
from lsviz.data.tables.values.dates import read_iso_dates
from lsviz.data.tables.values.numbers import read_plain_numbers
from lsviz.data.tables.values.readings import Remark

_SPELLED = Remark("was read from its labels, which are numbers or dates; give it the type number for the stored codes")


def with_labels(numbers: Any, labels: Mapping[float, str], kind: str | None) -> tuple[Any, list[Remark]]:
    """The labels, each keeping its number, if every value has one and they say more than the numbers do.

    `kind` is the type that the user gave to the column, if any.
    """
    if kind not in (None, "text") or numbers.dtype.kind not in "iuf":
        return numbers, []
    used = np.unique(numbers[~np.isnan(numbers)]).tolist()
    if kind is None and (not used or not all(labels.get(number) for number in used)):
        return numbers, []
    words = {number: labels.get(number) or f"{number:.15g}" for number in used}
    if kind is None:
        if sum(_spells(label, number) for number, label in words.items()) > len(words) / 2:
            return numbers, []
        cells = Cells(pa.array(words.values(), pa.string()))
        if spelled := read_plain_numbers(cells, ".") or read_iso_dates(cells):
            values = pd.Series(next(iter(spelled.values.values())), index=used)
            return values.reindex(numbers).to_numpy(), [_SPELLED]
    repeats = Counter(words.values())
    distinct = {number: label if repeats[label] == 1 else f"{label} ({number:.15g})" for number, label in words.items()}
    return labelled(numbers, distinct), []


def _spells(label: str, number: float) -> bool:
    """As "3" and "3 years" do for 3. In "3. Agree" the number is only a prefix."""
    return re.fullmatch(rf"{re.escape(f'{number:.15g}')}(?:\+|\.0+| [a-z].*)?", label) is not None
