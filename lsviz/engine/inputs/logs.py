"""Users' columns on a log scale."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.inputs.axis import as_floats, split_columns
from lsviz.engine.words import count, listing
from lsviz.errors import InputError


def in_logs(table: Any, which: bool | str | Sequence[str], name: str) -> Any:
    """The table with natural logarithms, named 'log(income)', for the named columns or for all that hold numbers.

    ``name`` is the argument that the table was given as.
    """
    if not isinstance(which, bool | np.bool_ | str | list | tuple):
        raise InputError(f"log_{name} can't be {which!r}. Use True, or the names of some columns.")
    if not which:
        return table
    columns = split_columns(table, name)
    numbers = {label: read[0] for label, values in columns if (read := as_floats(values, label))[1].kind == "number"}
    chosen = [which] if isinstance(which, str) else list(which if isinstance(which, list | tuple) else numbers)
    if not chosen or not set(chosen) <= numbers.keys():
        able = f"Name {listing(list(numbers), 'or')}." if numbers else "Dates and durations have no logarithm."
        raise InputError(f"log_{name} needs a column of {name} that holds numbers. {able}")
    parts = [
        _logarithms(numbers[label], label) if label in chosen else pd.Series(values, name=label).reset_index(drop=True)
        for label, values in columns
    ]
    return pd.concat(parts, axis=1)


def _logarithms(values: np.ndarray, name: str) -> pd.Series:
    if lost := int(np.count_nonzero(values <= 0)):
        raise InputError(
            f"{name} is zero or negative in {count(lost, 'row')}, where it has no logarithm. "
            "Leave out those rows, or fit it on its own scale."
        )
    return pd.Series(np.log(values), name=f"log({name})")
