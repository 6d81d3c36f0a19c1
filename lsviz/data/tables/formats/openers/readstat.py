"""The variables and labels of an SPSS or SAS file, by pyreadstat."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyreadstat

_CELLS_AT_A_TIME = 5_000_000
_ROWS_IF_UNKNOWN = 100_000  # for which pyreadstat makes room in every column


def read(data: bytes, check_shape: Callable[[int, int], None], form: str, **encoding: str) -> dict[str, Any]:
    """`form` is "sav", "por", "sas7bdat" or "xport". Values that the file declares missing are missing."""
    settings = {"output_format": "dict", "disable_datetime_conversion": True, **encoding}  # pandas is slow to load
    reader = partial(getattr(pyreadstat, f"read_{form}"), **settings)
    _, about = reader(io.BytesIO(data), metadataonly=True)
    names = about.column_names
    check_shape(about.number_rows or 0, len(names))
    step = 1 + _CELLS_AT_A_TIME // (about.number_rows or _ROWS_IF_UNKNOWN)
    opened: dict[str, dict] = {"columns": {}, "titles": {}, "labels": {}, "formats": {}}
    for start in range(0, len(names), step):
        columns, about = reader(io.BytesIO(data), usecols=names[start : start + step])
        check_shape(max(map(len, columns.values())), len(names))
        opened["columns"] |= {name: _compact(values) for name, values in columns.items()}
        opened["titles"] |= about.column_names_to_labels
        opened["labels"] |= about.variable_value_labels
        opened["formats"] |= about.original_variable_types
    return opened


def _compact(values: list) -> list | np.ndarray:
    is_numeric = isinstance(next((value for value in values if value is not None), 0.0), float)
    return np.array(values, float) if is_numeric else values
