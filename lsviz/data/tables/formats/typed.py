"""Formats whose columns come with names and types: Parquet, Stata, SPSS, SAS, R and JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lsviz.data.tables import limits
from lsviz.data.tables.cells import Cells, trim
from lsviz.data.tables.formats.isolation import open_apart
from lsviz.data.tables.loaded import Found, Grid, ReadingNote, tidy_name, unique_names
from lsviz.data.tables.phrases import damaged, no_data, no_such, quoted
from lsviz.data.tables.read_options import ReadOptions
from lsviz.errors import InputError

_TEXT = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
_READSTAT = {"sav": "SPSS", "por": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}


def read_parquet(data: bytes) -> Found:
    """The footer is checked against the limits before any column is read, and nested columns are never read."""
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        nested = [
            field.name for field in file.schema_arrow if getattr(field.type, "storage_type", field.type).num_fields
        ]
        flat = [field for field in file.schema_arrow if field.name not in nested]
        size = _declared_size(file.metadata, {field.name for field in flat})
        texts = [field.name for field in flat if field.type in _TEXT]
        names = list(dict.fromkeys(field.name for field in flat))
        stream = open_apart("parquet", data, "Parquet file", size, columns=names, texts=texts)
        pa.array(pd.array([], dtype="period[D]"))  # makes pandas tell Arrow of its periods
        table = _with_range_index(pa.ipc.open_stream(stream).read_all())
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise damaged("Parquet file") from error
    return Found(_grid(table, nested=nested), ReadOptions(), "a Parquet file")


def read_stata(data: bytes) -> Found:
    if data.startswith(b"<") and b"</stata_dta>" not in data[-100:]:
        raise damaged("Stata file")
    return Found(_grid(**open_apart("stata", data, "Stata file")), ReadOptions(), "a Stata file")


def read_spss_or_sas(data: bytes, form: str) -> Found:
    kind = f"{_READSTAT[form]} file"
    if form == "xport" and len(data) % 80:  # its records are all that long
        raise damaged(kind)
    opened = open_apart("readstat", data, kind, form=form)
    table = pa.table({name: pa.array(values, from_pandas=True) for name, values in opened.pop("columns").items()})
    grid = _grid(table, **opened)
    return Found(grid, ReadOptions(), f"an {kind}" if kind == "SPSS file" else f"a {kind}")


def read_r(data: bytes, wanted: str | None) -> Found:
    names, frame = open_apart("r_frames", data, "R file", wanted=wanted)
    if frame is None and names and wanted is not None:
        raise no_such("The R file has no data frame", wanted, names)
    if frame is None:
        raise InputError("The R file holds no data frame. Save one, as in saveRDS(as.data.frame(x), file).")
    name = frame.pop("name") or None
    kind = f"data frame {quoted(name)} of an R file" if name else "an R file"
    return Found(_grid(**frame), ReadOptions(sheet=name), kind, tuple(names))


def read_json(data: bytes) -> Found:
    columns, nested = open_apart("json_records", data, "JSON file")
    if not columns:
        raise InputError('The JSON file holds no table. It needs records, as in [{"x": 1, "y": 2}, {"x": 3, "y": 4}].')
    cells = [Cells.joined([text], [stored]) for text, stored in columns.values()]
    names, notes = unique_names(list(columns))
    grid = Grid(names, [*cells], np.arange(len(cells[0].text)) + 1, (*notes, *map(_left_out, nested)))
    return Found(grid, ReadOptions(), "a JSON file")


def _declared_size(metadata: pq.FileMetaData, names: set[str]) -> int:
    """The bytes that these columns take, with at least one for each cell."""
    limits.check_shape(metadata.num_rows, len(names))
    read = [index for index in range(metadata.num_columns) if metadata.schema.column(index).path in names]
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    size = sum(group.column(index).total_uncompressed_size for group in groups for index in read)
    limits.check_unpacked_size(size)
    return max(size, metadata.num_rows * len(names))


def _unpacked_size(chunk: pa.Array) -> int:
    """The size with repeated texts written out."""
    if pa.types.is_dictionary(chunk.type) and chunk.type.value_type in _TEXT:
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


def _grid(
    table: pa.Table,
    titles: Mapping[str, str | None] | None = None,
    labels: Mapping[str, Mapping[Any, str]] | None = None,
    nested: Sequence[str] = (),
) -> Grid:
    """`titles` and value `labels` go by the file's own names. `nested` columns were left unread."""
    limits.check_unpacked_size(sum(_unpacked_size(chunk) for column in table.columns for chunk in column.chunks))
    names, notes = unique_names(["index" if name == "__index_level_0__" else name for name in table.column_names])
    columns = {}
    for name, column in zip(names, table.columns, strict=True):
        if getattr(column.type, "tz", None):
            notes.append(ReadingNote(f"Column {quoted(name)} has time zones, and was converted to UTC.", [name]))
        try:
            columns[name] = _column(column)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            notes.append(_left_out(name))
    if not columns or not table.num_rows:
        raise no_data()
    grid = Grid(list(columns), list(columns.values()), np.arange(table.num_rows) + 1, (*notes, *map(_left_out, nested)))
    own = dict(zip(names, table.column_names, strict=True))
    return replace(
        grid,
        titles={name: tidy_name(title) for name in columns if (title := (titles or {}).get(own[name]))},
        value_labels={name: found for name in columns if (found := _by_number((labels or {}).get(own[name], {})))},
    )


def _by_number(labels: Mapping[Any, str]) -> dict[float, str]:
    numeric = {code: label for code, label in labels.items() if label and not isinstance(code, str | None)}
    return {float(code): tidy_name(label) for code, label in numeric.items() if np.isfinite(code)}


def _left_out(name: str) -> ReadingNote:
    return ReadingNote(f"Column {quoted(name)} was left out, because it doesn't hold numbers, dates or text.", [name])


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
