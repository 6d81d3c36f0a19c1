"""The variables and labels of an SPSS or SAS file, by pyreadstat."""

import io
from collections.abc import Callable
from typing import Any

import pyarrow as pa
import pyreadstat


def read(data: bytes, check_shape: Callable[[int, int], None], form: str) -> dict[str, Any]:
    """`form` is "sav", "por", "sas7bdat" or "xport". Values that the file declares missing are missing."""
    if form == "xport" and len(data) % 80:
        raise EOFError("not a whole number of records")
    reader = getattr(pyreadstat, f"read_{form}")
    _, about = reader(io.BytesIO(data), metadataonly=True, output_format="dict")
    check_shape(about.number_rows or 0, about.number_columns)
    frame, about = reader(io.BytesIO(data))
    check_shape(*frame.shape)
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    return {"table": table, "titles": about.column_names_to_labels, "labels": about.variable_value_labels}
