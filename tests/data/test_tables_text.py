"""Encodings, delimiters and the place of the table in a text file."""

import gzip
import io

import numpy as np
import pytest

from lsviz.data.tables import ReadOptions, load_table, read_table
from lsviz.errors import InputError
from tests.data.table_files import load

CLEAN = "x,y\n1.5,10\n2.25,-20\n3,30\n"
VALUES = [[1.5, 10], [2.25, -20], [3, 30]]


SAME_AS_CLEAN = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "   x    y\n 1.5   10 \n2.25\t -20\n   3   30\n",
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'x,y\n"1,5",10\n"2,25",-20\n3,30\n',
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "padded": ' x , "y" \n 1.5, "10"\n2.25\u00a0, -20\n3,30\0\n',
    "title": "Survey results, spring wave\n\n" + CLEAN,
    "padded title": "Survey,\n,\n" + CLEAN,
    "export details": "Exported:,2024-01-31\nRows,3\n\n" + CLEAN,
    "title above semicolons": "One, two, three\n" + CLEAN.replace(",", ";").replace(".", ","),
    "title above spaces": "Results of run 12\n" + CLEAN.replace(",", " "),
    "comments": "# a, b\n" * 1200 + CLEAN.replace("3,", "# checked, twice, by me\n3,"),
    "percent comments": "% made by us\n% 1.5 2.5 9\n% x, y\n"
    + CLEAN[4:].replace(",", " ").replace("3 3", "% 7 8\n3 3"),
    "a quote in a comment": '# the 12, "long rod\n' + CLEAN,
    "prose above a commented header": "# Kept by Ann, with thanks\n# " + CLEAN,
    "details above": "latitude,longitude,height\n52.5,13.4,38\n\n" + CLEAN,
    "header again": CLEAN.replace("3,", "x,y\n3,"),
    "remark after a row": CLEAN.replace(",", " ").replace("30", "30 Provisional"),
    "comment below header": CLEAN.replace("y\n", "y\n# first, second\n"),
    "commented header": "# made by a script\n# " + CLEAN,
    "commented header and spaces": "# made by a script\n# " + CLEAN.replace(",", " "),
    "code fence": f"```csv\n{CLEAN}```\n",
    "markdown": "| x | y |\n|---|---|\n| 1.5 | 10 |\n| 2.25 | -20 |\n| 3 | 30 |\n",
    "units row": CLEAN.replace("y\n", "y\nm,kg\n"),
    "units row with gaps": CLEAN.replace("y\n", "y\n$,-\n"),
    "units row of dashes": CLEAN.replace("y\n", "y\n-,-\n"),
    "base year and a rule": CLEAN.replace("y\n", "y\n2020=100,in (%)\n") + "______\n© Office\n",
    "group row": "Inputs,Outputs\n" + CLEAN,
    "blank rows": "\n\nx,y\n\n1.5,10\n  \n2.25,-20\n,\n3,30\n,\n\n",
    "blank columns": ",,,,\n,x,,y,\n,1.5,,10,\n,2.25,,-20,\n,3,,30,\n",
    "trailing delimiters": "x,y\n1.5,10,\n2.25,-20,\n3,30,\n",
    "total and footnote": CLEAN + "Total,20\n\nSource: a, b, c and d\n",
}


@pytest.mark.parametrize("data", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_same_numbers_as_a_clean_file(data):
    table = load(data)
    assert list(table.frame) == ["x", "y"]
    assert table.frame.to_numpy().tolist() == VALUES
    assert not table.questions


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", ["Größe", "Zürich", "São Paulo"]),
        ("cp1251", ["Город", "Москва и область", "Нижний Новгород"]),
        ("cp1250", ["Město", "Plzeň", "Přerov"]),
        ("cp1250", ["Miasto", "Łódź", "Wrocław"]),
        ("cp1254", ["Şehir", "İzmir", "Muğla"]),
        ("cp1254", ["Yıl", "Aydın", "Düzce"]),
        ("cp1252", ["Città", "Genève", "Tromsø"]),
        ("cp1252", ["Ville", "Nîmes", "Liège"]),
        ("cp1252", ["Staður", "Þingvellir", "Reykjavík"]),
        ("cp1252", ["£m", "cœur", "Història"]),
        ("cp1252", ["m³", "£5 note", "España"]),
        ("cp932", ["都市の名前", "東京都のデータ", "大阪府のデータ"]),
    ],
)
def test_code_pages(encoding, words):
    table = load("{},y\n{},1\n{},2\n".format(*words).encode(encoding))
    assert table.frame[words[0]].tolist() == words[1:]
    assert "encoding" in table.notes[0]


def test_one_legacy_byte_in_utf8():
    table = load("a,y\nZürich,1\nKöln,2\n".encode() + b"Gen\xe8ve,3\n")
    assert table.frame["a"].tolist() == ["Zürich", "Köln", "Genève"]


def test_composed_and_decomposed_accents_are_one_label():
    assert load("a,y\nKo\u0308ln,1\nKöln,2\n").frame["a"].tolist() == ["Köln", "Köln"]


@pytest.mark.parametrize(
    "text", ["1.5,10\n2.25,-20\n3,30\n", "1,5;10\n2,25;-20\n3;30", "Title\n1.5 10\n2.25 -20\n3 30"]
)
def test_no_header(text):
    table = load(text)
    assert list(table.frame) == ["column 1", "column 2"]
    assert table.frame.to_numpy().tolist() == VALUES
    assert "no header" in table.description


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("x, x ,x (2),\n1,2,3,4\n", ["x", "x (3)", "x (2)", "column 4"]),
        ("country,2019,2020\nA,1.5,2\nB,3,4\n", ["country", "2019", "2020"]),
        ("dose,2019,2020\n1,1.5,2\n2,3,4\n", ["dose", "2019", "2020"]),
        ("dose,10,20\n1,1.5,2\n2,3,4\n", ["dose", "10", "20"]),
        (",0,1\n0,1.5,2\n1,3,4\n", ["column 1", "0", "1"]),
        (",y\n0,1.5\n1,3\n", ["column 1", "y"]),
        ("#,y\n1,1.5\n2,3\n", ["#", "y"]),
        ("# of cars,y\n1,1.5\n2,3\n", ["# of cars", "y"]),
        ("id,by,value\n1,2,3\n", ["id", "by", "value"]),
        ("# made today, by hand\nday,count\n1,2\n", ["day", "count"]),
        ("m,kg\n1,1.5\n2,3\n", ["m", "kg"]),
        ('"x" "y"\n"1" 5 6\n"2" 7 8\n', ["column 1", "x", "y"]),
        ("time (s) height (m)\n1 2\n3 4\n", ["time (s)", "height (m)"]),
        ('"two\nlines",y\n1,2\n', ["two lines", "y"]),
        ("x\n1,5\n2,25\n", ["x"]),
        ("name,city\nAnn Lee,New York\nBo,Rome\n", ["name", "city"]),
        ("x,tags,y\n1,a;3;b,2\n2,c;4;d,3\n", ["x", "tags", "y"]),
    ],
)
def test_column_names(text, names):
    assert list(load(text).frame) == names


def test_a_long_cell():
    assert load(f'x,note\n1,"{"a" * 200_000}"\n2,b\n').frame["note"].str.len().tolist() == [200_000, 1]


def test_overrides():
    assert load(CLEAN, header_row=0).frame.shape == (4, 2)
    assert list(load("1,2\n3,4\n5,6\n", header_row=2).frame) == ["3", "4"]
    assert load("x~y\n1~2\n", delimiter="~").frame.to_numpy().tolist() == [[1, 2]]
    assert list(load("Łódź,y\n1,2\n".encode("cp1250"), encoding="cp1250").frame) == ["Łódź", "y"]


def test_description_and_options_used():
    table = load("Title\nx;d\n1,5;31.01.2024\n2;01.02.2024\n")
    assert table.used == ReadOptions(encoding="utf-8", delimiter=";", decimal=",", date_order="dmy", header_row=2)
    assert table.description == (
        "Read 2 rows and 2 columns from semicolon-separated text (utf-8), "
        "with the header in row 2, decimal commas and dates written day first."
    )


def test_rows_left_out_are_named():
    assert load(CLEAN + "Total,20\n").notes == ('Left out row 5 as a total or a footnote ("Total").',)


@pytest.mark.parametrize(
    "text",
    [
        "g,x,y\nPart,1,2\nTotal,3,4\nPart,5,6\nTotal,7,8\n",
        "g,x,y\n#a,1,2\n# b,3,4\n#N/A,5,6\nZimbabwe,,\n",
        "g,x,y\n1,2,oops\n2,3,4\n3,5,6\n4,7,8\n",
        "g,x,y\nAnn,NA,NA\nBo,,4\nCy,5,6\nDi,7,8\n",
        "g,x,y\nAnn,refused,refused\nBo,3,4\nCy,5,6\nDi,7,8\n",
    ],
)
def test_unusual_rows_of_data_are_kept(text):
    frame = load(text).frame
    assert (list(frame), len(frame)) == (["g", "x", "y"], 4)


def test_short_rows_are_padded_with_a_note():
    table = load("x,y,z\n1,2,3\n4,5\n6,7,8\n")
    np.testing.assert_array_equal(table.frame["z"], [3, np.nan, 8])
    assert "row 3" in table.notes[0]


def test_a_row_cut_off_before_its_values_is_reported():
    assert "row 4" in load("name,x,y\nAnn,1,2\nBob,3,4\nCa").notes[0]


def test_a_header_that_may_be_data_is_reported():
    assert "taken as the header" in load("1,oops\n2,3\n3,4\n").notes[0]


def test_rows_hidden_by_stray_quotes_are_reported():
    table = load('x,y,note\n1,2,a\n3,4,"\n5,6,"\n7,8,b\n')
    assert "row 3" in table.notes[0]


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "wrong extension.xlsx"
    path.write_text(CLEAN)
    with path.open("rb") as binary, path.open() as text:
        for source in (path, str(path), binary, binary, text, io.StringIO(CLEAN)):
            assert read_table(source).to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b",,\n,,\n", "empty"),
        (b"x,y\n", "no rows"),
        (b"x,y,z\n1,2,3\n4,5,6\n7,8", "middle of row 4"),
        (b'x,y\n1,2\n3,"4\n5,6\n', "quote in row 3"),
        (b'x,y\n1,2\n"3,4\n5,6\n', "quote in row 3"),
        (b"x,y\n1,2\n3,1,234\n5,6\n", "Row 3 has 3 cells"),
        (b"x,y\n1,1,234\n3,2,345\n", "Row 2 has 3 cells"),
        (b"x y z\n1 2 3\n4 6\n7 8 9\n", "Row 3 has 2 cells"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n", "image"),
        (b'{"x": 1}', "JSON file holds no table"),
        (b'[{"x": 1},\n]', "isn't valid.*line 2"),
        (b"<!DOCTYPE html><html>", "web page"),
        (np.random.default_rng(0).bytes(2000), "binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(data, cause):
    with pytest.raises(InputError, match=rf'^"a\.csv": .*{cause}.*$'):
        load_table(data, name="a.csv")


def test_the_frame_can_be_edited():
    frame = read_table(CLEAN.encode())
    frame.loc[0] = [7, 8]
    assert frame.loc[0].tolist() == [7, 8]


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_table(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    "option",
    [
        {"sheet": 1},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"delimiter": ";;"},
        {"decimal": ";"},
        {"date_order": "dym"},
        {"header_row": -1},
        {"header_row": True},
        {"sep": ","},
    ],
)
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        read_table(CLEAN.encode(), **option)


def test_header_past_the_end():
    with pytest.raises(InputError, match="Row 9"):
        load(CLEAN, header_row=9)
