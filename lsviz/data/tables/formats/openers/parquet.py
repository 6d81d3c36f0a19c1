"""The named columns of a Parquet file."""

from collections.abc import Callable

import pyarrow as pa
import pyarrow.parquet as pq


def read(data: bytes, check_shape: Callable[[int, int], None], columns: list[str], texts: list[str]) -> pa.Buffer:
    """As an Arrow stream, which keeps pandas' own types. `texts` keep each distinct value only once."""
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts, pre_buffer=False)
    table = file.read(columns, use_threads=False)
    check_shape(table.num_rows, table.num_columns)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema, options=pa.ipc.IpcWriteOptions(use_threads=False)) as stream:
        stream.write_table(table)
    return sink.getvalue()
