"""Formats whose columns come with names and types: Parquet, Stata, SPSS, SAS, R and JSON."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lsviz.data.tables import limits
from lsviz.data.tables.cells import Cells, is_ascii, respelled, trim
from lsviz.data.tables.formats.declared_times import as_declared
from lsviz.data.tables.formats.encoding import decode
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


def read_stata(data: bytes, encoding: str | None) -> Found:
    """Up to Stata 13, a file doesn't say what its text is encoded in."""
    if data.startswith(b"<") and b"</stata_dta>" not in data[-100:]:
        raise damaged("Stata file")
    grid = _grid(**open_apart("stata", data, "Stata file"), program="Stata")
    is_old = not data.startswith(b"<") or b"<release>117" in data[:100]
    return Found(_recoded(grid, encoding) if is_old else grid, ReadOptions(), "a Stata file")


def read_spss_or_sas(data: bytes, form: str, encoding: str | None) -> Found:
    kind = f"{_READSTAT[form]} file"
    if form == "xport" and len(data) % 80:  # its records are all that long
        raise damaged(kind)
    given: dict[str, Any] = {"encoding": codecs.lookup(encoding).name} if encoding and form != "por" else {}
    opened = open_apart("readstat", data, kind, form=form, **given)
    table = pa.table({name: pa.array(values, from_pandas=True) for name, values in opened.pop("columns").items()})
    grid = _grid(table, **opened, program=_READSTAT[form])
    return Found(grid, ReadOptions(), f"an {kind}" if kind == "SPSS file" else f"a {kind}")


def read_r(data: bytes, wanted: str | None) -> Found:
    lengths, frame = open_apart("r_frames", data, "R file", wanted=wanted)
    if frame is None and lengths and wanted is not None:
        raise no_such("The R file has no data frame", wanted, list(lengths))
    if frame is None:
        raise InputError("The R file holds no data frame. Save one, as in saveRDS(as.data.frame(x), file).")
    name = frame.pop("name") or None
    kind = f"data frame {quoted(name)} of an R file" if name else "an R file"
    return Found(_grid(**frame, program="R"), ReadOptions(sheet=name), kind, lengths)


def read_json(data: bytes, wanted: str | None) -> Found:
    lengths, path, columns, nested = open_apart("json_records", data, "JSON file", wanted=wanted)
    if len(lengths) > 1 and wanted not in (None, path):
        raise no_such("The JSON file has no table", str(wanted), list(lengths))
    if not columns:
        raise InputError('The JSON file holds no table. It needs records, as in [{"x": 1, "y": 2}, {"x": 3, "y": 4}].')
    cells = [Cells.joined([text], [stored]) for text, stored in columns.values()]
    names, notes = unique_names(list(columns))
    grid = Grid(names, [*cells], np.arange(len(cells[0].text)) + 1, (*notes, *map(_left_out, nested)))
    if len(lengths) == 1:
        return Found(grid, ReadOptions(), "a JSON file")
    return Found(grid, ReadOptions(sheet=path), f"{quoted(path)} in a JSON file", lengths)


def _recoded(grid: Grid, encoding: str | None) -> Grid:
    """Text that was taken for Latin-1, in the given encoding or else in the one that its letters suggest."""
    cells = [column.text for column in grid.columns if isinstance(column, Cells) and not is_ascii(column.text)]
    words = [*grid.names, *grid.titles.values(), *(w for labels in grid.value_labels.values() for w in labels.values())]
    words += [word for text in cells for word in text.unique().to_pylist()]
    raw = {word: word.encode("latin-1") for word in words if not word.isascii() and max(word) <= "\xff"}
    if not raw:
        return grid
    text = decode(b"\n".join(raw.values()), encoding)
    right = {word: each.decode(text.encoding or "utf-8", "replace") for word, each in raw.items()}

    def mend(word: str) -> str:
        return right.get(word, word)

    return replace(
        grid.noting(*map(ReadingNote, text.notes)),
        names=[*map(mend, grid.names)],
        columns=[Cells(respelled(c.text, mend)) if isinstance(c, Cells) else c for c in grid.columns],
        titles={mend(name): mend(title) for name, title in grid.titles.items()},
        value_labels={mend(name): {k: mend(v) for k, v in each.items()} for name, each in grid.value_labels.items()},
    )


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
    formats: Mapping[str, str | None] | None = None,
    program: str = "",
) -> Grid:
    """`titles`, value `labels` and the `program`'s `formats` go by the file's names. `nested` weren't read."""
    limits.check_unpacked_size(sum(_unpacked_size(chunk) for column in table.columns for chunk in column.chunks))
    names, notes = unique_names(["index" if name == "__index_level_0__" else name for name in table.column_names])
    own, columns = dict(zip(names, table.column_names, strict=True)), {}
    for name, column in zip(names, table.columns, strict=True):
        declared = (formats or {}).get(own[name]) or ""
        if getattr(column.type, "tz", None) or declared.endswith("zoned"):
            notes.append(ReadingNote(f"Column {quoted(name)} has time zones, and was converted to UTC.", [name]))
        try:
            values = _column(column)
            columns[name] = values if isinstance(values, Cells) else as_declared(values, program, declared)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            notes.append(_left_out(name))
    if not columns or not table.num_rows:
        raise no_data()
    grid = Grid(list(columns), list(columns.values()), np.arange(table.num_rows) + 1, (*notes, *map(_left_out, nested)))
    return replace(
        grid,
        titles={name: tidy_name(title) for name in columns if (title := (titles or {}).get(own[name]))},
        value_labels={name: found for name in columns if (found := _by_number((labels or {}).get(own[name], {})))},
    )


def _by_number(labels: Mapping[Any, str]) -> dict[float, str]:
    numeric = {code: label for code, label in labels.items() if label and not isinstance(code, str | None)}
    return {float(code): tidy_name(label) for code, label in numeric.items() if np.isfinite(code)}


def _left_out(name: str) -> ReadingNote:
    return ReadingNote(f"Column {quoted(name)} was left out, because it doesn't hold numbers, dates or text.")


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
