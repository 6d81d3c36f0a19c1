"""What statistics packages and workbooks declare about their cells."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from lsviz.data.tables import ReadOptions, load_table, raw_rows
from lsviz.data.tables.formats.declared_times import as_declared
from lsviz.errors import InputError
from tests.data.table_files import ods, ods_cell, ods_row, saved, zipped

NEW_YEAR = pd.Timestamp("2020-01-01")
SPSS_NEW_YEAR = 13_797_216_000


@pytest.mark.parametrize(
    ("program", "declared", "number", "expected"),
    [
        ("SPSS", "DATETIME23.2", SPSS_NEW_YEAR + 0.25, NEW_YEAR + pd.Timedelta("250ms")),
        ("SPSS", "WKDAY3", 2, 2),
        ("SAS", "E8601DT19.", 21_915 * 86_400, NEW_YEAR),
        ("SAS", "YEARFMT.", 2020, 2020),
        ("SAS", "HHMM5.", 90_000, pd.Timedelta("25h")),
        ("Stata", "%tdCCYY-NN-DD", 21_915, NEW_YEAR),
        ("Stata", "%tC", 1_893_456_027_000, NEW_YEAR),
        ("Stata", "%tw", 3121, pd.Timestamp("2020-01-08")),
        ("Stata", "%-tm", -1, pd.Timestamp("1959-12-01")),
        ("Stata", "%tq", 241, pd.Timestamp("2020-04-01")),
        ("Stata", "%th", 121, pd.Timestamp("2020-07-01")),
        ("Stata", "%ty", 2020, NEW_YEAR),
        ("R", "difftime mins", -1.5, pd.Timedelta("-90s")),
    ],
)
def test_declared_formats(program, declared, number, expected):
    read = pd.Series(as_declared(np.array([number, np.nan]), program, declared))
    assert (read[0], pd.isna(read[1])) == (expected, True)


@pytest.mark.parametrize(
    ("write", "origin", "formats"),
    [(pyreadstat.write_sav, SPSS_NEW_YEAR, ["MOYR8", "QYR8"]), (pyreadstat.write_xport, 21_915, ["MONYY7.", "YYQ6."])],
)
def test_durations_do_not_wrap_and_months_are_dates(write, origin, formats, tmp_path):
    frame = pd.DataFrame({"m": origin, "q": origin, "took": [90_000, -600]}, dtype=float)
    write(frame, str(tmp_path / "a"), variable_format=dict(zip(frame, [*formats, "TIME11.2"], strict=True)))
    read = load_table(tmp_path / "a").frame
    assert read.iloc[0].tolist() == [NEW_YEAR, NEW_YEAR, pd.Timedelta("25h")]
    assert read["took"][1] == pd.Timedelta("-10min")


@pytest.mark.parametrize("encoding", [None, "cp1251"])
def test_old_stata_text(encoding):
    city, title = (word.encode("cp1251").decode("latin-1") for word in ("Москва", "Город и область"))
    frame = pd.DataFrame({"city": [city], "y": [1.5]})
    data = saved(frame.to_stata, write_index=False, version=117, variable_labels={"city": title})
    table = load_table(data, ReadOptions(encoding=encoding))
    assert (table.frame["city"][0], table.titles) == ("Москва", {"city": "Город и область"})
    assert len(table.notes) == (encoding is None)


def test_an_r_workspace():
    """Saved by R:

    small <- data.frame(x = 1:3, inc = c(10, 97, 99), sat = c(1, 9, 2))
    attr(small$inc, "na_range") <- c(97, 99); attr(small$sat, "na_values") <- 9
    small$t <- as.POSIXlt(c("2020-01-01 00:00:00", "2021-03-04 05:06:07", NA), "UTC"); small$l <- list(1, 2, 3:4)
    long <- data.frame(x = 1:50); bytes <- as.raw(1:3); home <- .BaseNamespaceEnv; f <- function(x) x
    save(bytes, home, f, small, long, file = "workspace.rda")
    """
    table = load_table(Path(__file__).with_name("workspace.rda"))
    np.testing.assert_array_equal(table.frame[["inc", "sat"]].T, [[10, np.nan, np.nan], [1, np.nan, 2]])
    assert table.frame["t"].tolist() == [NEW_YEAR, pd.Timestamp("2021-03-04 05:06:07"), pd.NaT]
    left_out, longer = table.notes_on(["x"])
    assert '"l" was left out' in left_out
    assert longer.repairs[0].changes == {"sheet": "long"}


def test_hidden_rows_unsaved_formulas_and_a_longer_sheet():
    book = openpyxl.Workbook()
    for row in [["x", "y", "z"], *([n, n / 2, f"=A{n + 2}*2"] for n in range(6))]:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = book.active.row_dimensions[4].hidden = True
    book.create_sheet("All")["B1"] = book["All"]["B90"] = 1
    data = saved(book.save)
    formulas, hidden, longer = load_table(data).notes
    assert "6 formulas (C2, C3, C4" in formulas
    assert "2 hidden rows of 6" in hidden
    assert longer.repairs[0].changes == {"sheet": "All"}
    assert load_table(data, ReadOptions(**hidden.repairs[0].changes)).frame["x"].tolist() == [0, 3, 4, 5]
    assert list(raw_rows(data, ReadOptions()))[:2] == ["x | y | z", "0 | 0"]


def test_hidden_rows_in_opendocument():
    rows = [ods_row(map(ods_cell, row)) for row in [["x", "y"], [1, 2], [3, 4], [5, 6]]]
    rows[2] = rows[2].replace("table-row ", 'table-row table:visibility="filter" ', 1)
    assert load_table(ods("".join(rows)), ReadOptions(skip_hidden=True)).frame["x"].tolist() == [1, 5]


def test_a_password_is_not_damage():
    with zipfile.ZipFile(io.BytesIO(ods(""))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    excel = b"\xd0\xcf\x11\xe0" + bytes(500) + "EncryptedPackage".encode("utf-16-le")
    spss = b"\x1c" + bytes(7) + b"ENCRYPTEDSAV"
    for data in (excel, spss, zipped(files | {"META-INF/manifest.xml": "<m><encryption-data/></m>"})):
        with pytest.raises(InputError, match="password"):
            load_table(data)
