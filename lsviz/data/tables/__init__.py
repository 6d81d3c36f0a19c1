"""Reading tables as people save them. `docs/files.md` is the manual.

A file goes `source` -> `delimited`, `workbook` or `typed` -> `grid` -> `columns`, and `load` joins the steps.
"""

from lsviz.data.tables.export import safe_csv
from lsviz.data.tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from lsviz.data.tables.load import load_table, read_table
from lsviz.data.tables.model import Question, ReadOptions, Table
from lsviz.data.tables.suggest import suggest_columns, usable_columns

__all__ = [
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_FILE_BYTES",
    "MAX_UNPACKED_BYTES",
    "Question",
    "ReadOptions",
    "Table",
    "load_table",
    "read_table",
    "safe_csv",
    "suggest_columns",
    "usable_columns",
]
