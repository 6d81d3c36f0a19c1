"""Reading tables as people save them. `docs/files.md` is the manual.

A file goes `formats` -> `layout` -> `reshape` -> `values`, and `load` joins the steps.
"""

from lsviz.data.tables.csv_output import safe_csv, spreadsheet_csv
from lsviz.data.tables.formats.dispatch import raw_rows
from lsviz.data.tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from lsviz.data.tables.load import load_table, read_table
from lsviz.data.tables.loaded import Question, ReadingError, ReadingNote, Repair, Table
from lsviz.data.tables.opening import suggest_columns, usable_columns
from lsviz.data.tables.read_options import ReadOptions, find_column

__all__ = [
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_FILE_BYTES",
    "MAX_UNPACKED_BYTES",
    "Question",
    "ReadOptions",
    "ReadingError",
    "ReadingNote",
    "Repair",
    "Table",
    "find_column",
    "load_table",
    "raw_rows",
    "read_table",
    "safe_csv",
    "spreadsheet_csv",
    "suggest_columns",
    "usable_columns",
]
