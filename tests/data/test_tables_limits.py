"""The limits on size, and small files that would take gigabytes to open."""

import bz2
import gzip
import io
import json
import lzma
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from lsviz.data.tables import MAX_COLUMNS, MAX_FILE_BYTES, ReadOptions, limits, load_table
from lsviz.errors import InputError
from tests.data.table_files import ods, ods_cell, ods_row, saved, workbook, xls, zipped

ROWS = [["x", "y", "z"], *([row, row**2, 1] for row in range(4))]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
LONG = "a" * 30_000


def test_file_size_limit(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="200 MB"):
        load_table(path)


def test_unpacked_size_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    text, repeated = b"1,2\n" * 5000, pd.DataFrame({"text": ["a" * 1000] * 100})
    packed = [module.compress(text) for module in (gzip, bz2, lzma)]
    for data in (*packed, zipped({"a.csv": text}), workbook(A=ROWS), saved(repeated.to_parquet)):
        with pytest.raises(InputError, match="unpacks to more"):
            load_table(data)


def test_column_limit():
    wide = pd.DataFrame(np.ones((1, MAX_COLUMNS + 1))).add_prefix("v")
    for data in (wide.to_csv(index=False).encode(), saved(wide.to_parquet), workbook(A=[list(wide)])):
        with pytest.raises(InputError, match="2,001 columns"):
            load_table(data)


def test_cell_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 10)
    typed = [saved(FRAME.to_parquet), FRAME.to_json(orient="records").encode()]
    for data in (FRAME.to_csv().encode(), workbook(A=ROWS), *typed):
        with pytest.raises(InputError, match="10 cells"):
            load_table(data)
    with pytest.raises(InputError, match="10 cells"):
        load_table(b"a,2001,2002\nb,1,2\nc,3,4\n", ReadOptions(years_to_rows=True))


def test_a_slow_file_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "allowance", lambda size: (2**30, 0.01))
    with pytest.raises(InputError, match="seconds"):
        load_table(saved(FRAME.to_stata))


def far_cell(place):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.active[place] = "note"
    return saved(book.save)


def repeated_string():
    """30,000 cells that all point to one long string."""
    with zipfile.ZipFile(io.BytesIO(workbook(A=ROWS))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    rows = '<row><c t="s"><v>0</v></c></row>' * 30_000
    files["xl/worksheets/sheet1.xml"] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return zipped(files | {"xl/sharedStrings.xml": f"<sst><si><t>{LONG}</t></si></sst>"})


def parquet(**columns):
    return saved(lambda file: pq.write_table(pa.table(columns), file, store_schema=False))


def lying_sav(path):
    pyreadstat.write_sav(FRAME, str(path))
    data = bytearray(path.read_bytes())
    struct.pack_into("<i", data, 80, 2_000_000_000)  # the count of cases
    return data


def lying_zip():
    data = bytearray(zipped({"a.csv": b"1,2\n" * 1000}))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 2**31)  # the unpacked size
    return data


def bombs(folder):
    """Each file, with a part of what the reader should say of it."""
    table = "".join(ods_row(map(ods_cell, row)) for row in ROWS)
    far_row = ods_row([ods_cell(None, 'table:number-columns-repeated="89"'), ods_cell("note")])
    same = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int8), [LONG])
    lists = pa.chunked_array([pa.FixedSizeListArray.from_arrays(np.zeros(1_000_000, np.int8), 10_000)] * 5)
    sequence = """A 3 262658 197888 5 UTF-8 787 1 238 2 1 262153 14 compact_intseq 2 1 262153 4 base 2 13 1 13 254 14 3
    1000000000 1 1 254 1026 1 262153 5 names 16 1 262153 1 x 1026 1 262153 5 class 16 1 262153 10 data.frame 254"""
    return {
        "far.ods": (ods(table + ods_row([ods_cell(None)], 1_048_000) + far_row), "Stray cells"),
        "full.ods": (ods(ods_row([ods_cell(LONG, 'table:number-columns-repeated="1000"')], 1000)), "memory"),
        "far.xlsx": (far_cell("Z1048576"), "Stray cells"),
        "corner.xlsx": (far_cell("XFD1048576"), "Stray cells"),
        "strings.xlsx": (repeated_string(), "memory"),
        "far.xls": (xls([*ROWS, *[[]] * 65_000, [*[None] * 255, "note"]]), "Stray cells"),
        "lists.parquet": (parquet(x=range(500), y=range(500), embedding=lists), "500 rows and 2 columns"),
        "strings.parquet": (parquet(text=same), "unpacks to more"),
        "cases.sav": (lying_sav(folder / "cases.sav"), "4 rows"),
        "sequence.rds": ("".join(f"{word}\n" for word in sequence.split()).encode(), "memory"),
        "keys.json": (json.dumps([{f"k{n}": 1} for n in range(50_000)]).encode(), "50,000 columns"),
        "zeros.gz": (gzip.compress(b"0,0\n" * 2**20) * 1000, "unpacks to more"),
        "commas.gz": (gzip.compress((b"," * 500_000 + b"1\n") * 20), "500,001 columns"),
        "size.zip": (lying_zip(), "unpacks to more"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap that makes this safe to try")
def test_small_files_can_not_take_much_memory_or_time(tmp_path):
    files = bombs(tmp_path)
    for name, (data, _) in files.items():
        (tmp_path / name).write_bytes(data)
    command = [sys.executable, Path(__file__).with_name("capped_reads.py"), tmp_path]
    outcomes = json.loads(subprocess.check_output(command, timeout=600))
    assert outcomes.keys() == files.keys()
    for name, (outcome, megabytes, seconds) in outcomes.items():
        assert files[name][1] in outcome, name
        assert megabytes < 500, name
        assert seconds < 5, name
