"""A Stata file's variables, formats and labels, by pandas."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
import pyarrow as pa


def read(data: bytes, check_shape: Callable[[int, int], None]) -> dict[str, Any]:
    with pd.read_stata(io.BytesIO(data), convert_categoricals=False, convert_dates=False, iterator=True) as reader:
        titles = reader.variable_labels()
        # pandas has no public way to the count of rows, or to each variable's format and set of labels.
        check_shape(reader._nobs, len(titles))
        frame = reader.read() if reader._nobs else pd.DataFrame()
        sets = reader.value_labels()
        labels = {name: sets[used] for name, used in zip(titles, reader._lbllist, strict=True) if used in sets}
        formats = dict(zip(titles, reader._fmtlist, strict=True))
    table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    return {"table": table, "titles": titles, "labels": labels, "formats": formats}
