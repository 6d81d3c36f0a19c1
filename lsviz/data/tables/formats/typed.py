"""Parquet and Stata, whose columns come with names and types."""

import io
import struct
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lsviz.data.tables import limits
from lsviz.data.tables.cells import Cells, trim
from lsviz.data.tables.layout.cut import Found, Grid, unique_names
from lsviz.data.tables.phrases import damaged, no_data, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError


def read_parquet(data: bytes) -> Found:
    """The table in a Parquet file. Its footer is checked against the limits before any column is read."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        _check_footer(file.metadata)
        texts = [field.name for field in file.schema_arrow if field.type in (pa.string(), pa.large_string())]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read(use_threads=False)
        table = _with_range_index(table)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise damaged("Parquet file") from error
    limits.check_unpacked_size(sum(_unpacked_size(chunk) for column in table.columns for chunk in column.chunks))
    return Found(_grid(table), ReadOptions(), "a Parquet file")


def read_stata(data: bytes) -> Found:
    """The table in a Stata file. A variable shows its value labels if all its values have one."""
    try:
        with warnings.catch_warnings(action="ignore"):
            limits.check_shape(0, _read_stata_head(data).shape[1])
            frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
            limits.check_shape(*frame.shape)
            frame = frame.assign(**_value_labels(data))
    except InputError:
        raise
    except StopIteration as error:
        raise no_data() from error
    except (
        ValueError,
        struct.error,
        OSError,
        LookupError,
        OverflowError,
        TypeError,
        AttributeError,
        MemoryError,
    ) as error:
        raise damaged("Stata file") from error
    if data.startswith(b"<") and b"</stata_dta>" not in data[-100:]:
        raise damaged("Stata file")
    return Found(_grid(pa.Table.from_pandas(frame, preserve_index=False)), ReadOptions(), "a Stata file")


def _read_stata_head(data: bytes) -> pd.DataFrame:
    with pd.read_stata(io.BytesIO(data), convert_categoricals=False, iterator=True) as reader:
        return reader.read(1)


def _value_labels(data: bytes) -> dict[str, pd.Series]:
    try:
        labelled = pd.read_stata(io.BytesIO(data), convert_dates=False).select_dtypes("category")
    except ValueError:  # pandas refuses labels that repeat, and then the codes will do
        return {}
    columns = labelled.items()
    return {name: column for name, column in columns if all(isinstance(label, str) for label in column.cat.categories)}


def _check_footer(metadata: pq.FileMetaData) -> None:
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    limits.check_unpacked_size(sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups)))


def _unpacked_size(chunk: pa.Array) -> int:
    """The size with repeated texts written out, which the footer doesn't count."""
    if pa.types.is_dictionary(chunk.type) and chunk.type.value_type in (pa.string(), pa.large_string()):
        return pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    return chunk.nbytes


def _with_range_index(table: pa.Table) -> pa.Table:
    """Restore a named index such as the years 1990 to 2020, which pandas stores only as a range in the metadata."""
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict) and index.get("name"):
            values = range(index["start"], index["stop"], index["step"])
            if len(values) == table.num_rows:
                table = table.add_column(0, str(index["name"]), pa.array(values))
    return table


def _grid(table: pa.Table) -> Grid:
    names, notes = unique_names(["index" if name == "__index_level_0__" else name for name in table.column_names])
    columns = {}
    for name, column in zip(names, table.columns, strict=True):
        if getattr(column.type, "tz", None):
            notes.append(f"Column {quoted(name)} has time zones, and was converted to UTC.")
        try:
            columns[name] = _column(column)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            notes.append(f"Column {quoted(name)} was left out, because it doesn't hold numbers, dates or text.")
    if not columns or not table.num_rows:
        raise no_data()
    return Grid(list(columns), list(columns.values()), np.arange(table.num_rows) + 1, tuple(notes))


def _column(column: pa.ChunkedArray) -> Cells | np.ndarray:
    """Numbers, dates and times as NumPy values, and the rest as text that may still spell them."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_decimal(kind):
        return column.cast(pa.string()).cast(pa.float64()).to_numpy()  # the direct cast can be off in the last digit
    if pa.types.is_floating(kind) or kind == pa.uint64():
        return column.cast(pa.float64(), safe=False).to_numpy()
    if pa.types.is_integer(kind):
        return column.cast(pa.int64()).to_numpy()
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind):
        return column.cast(pa.timestamp("us"), safe=False).to_numpy()
    if pa.types.is_time(kind):
        column = column.cast(pa.time64("us"), safe=False).cast(pa.int64())
    if pa.types.is_time(kind) or pa.types.is_duration(kind):
        return column.cast(pa.duration("us"), safe=False).to_numpy()
    if isinstance(kind, pa.BaseExtensionType) and kind.extension_name == "pandas.period":
        return pd.PeriodIndex(column.to_pandas()).to_timestamp().as_unit("us").to_numpy()
    return Cells(trim(column.cast(pa.string()).fill_null("").combine_chunks()))
