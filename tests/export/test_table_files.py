"""The table for reading, and as files."""

import io
import shutil
import subprocess
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openpyxl import load_workbook

import lsviz
from lsviz.export.table import readable, save_table, table_excel, table_latex
from lsviz.narrative.wording import decimals_for, show_y

RNG = np.random.default_rng(0)
X = pd.Series(RNG.integers(18, 66, 900), name="=cost_$ & 5%")
Y = pd.Series(X - 40 + RNG.standard_normal(900), name="=wage")
FIT = lsviz.fit(X, Y)
read_excel = partial(pd.read_excel, engine="calamine")


@pytest.mark.parametrize(
    ("value", "se", "shown"),
    [
        (12.3456, 0.25, "12.35"),
        (-1234567.8, 4321, "−1,234,568"),
        (-0.0001, 0.5, "0.00"),
        (1.23456e-12, 2e-14, "1.235e-12"),
        (1.23456e15, 2e13, "1.235e+15"),
        (2.5, 0, "2.50000"),
        (np.nan, 1, ""),
    ],
)
def test_numbers_show_what_their_error_allows(value, se, shown):
    assert show_y(value, decimals_for(se, abs(value))) == shown


def test_the_readable_table():
    frame = FIT.table([20, 60, 99])
    shown = readable(FIT, frame)
    assert list(shown) == [X.name, "Estimate", "Std. error", "Bias-corrected", "95% interval", "95% band"]
    assert shown.iloc[2].tolist() == ["99", "", "", "", "", ""]
    band = shown["95% band"][:2].str.replace("−", "-").str.split(" to ", expand=True).astype(float)
    assert_allclose(band, frame[["band_lower", "band_upper"]][:2], atol=0.0051)


def test_a_contrasts_readable_table_has_its_groups():
    result = lsviz.contrast(X, Y, np.arange(900) % 2 == 0, [-1, 1])
    assert list(readable(result, result.table()))[1:4] == ["group False (fit)", "group True (fit)", "Contrast"]


def test_files_hold_every_number(tmp_path):
    frame = FIT.table([20, 60, 99])
    for name, read in (("a.csv", pd.read_csv), ("a.XLSX", read_excel)):
        save_table(FIT, frame, tmp_path / name)
        assert_allclose(read(tmp_path / name), frame, rtol=1e-13)
    with pytest.raises(lsviz.InputError, match=r"\.csv, \.xlsx or \.tex"):
        save_table(FIT, frame, tmp_path / "a.doc")


def test_excel_runs_no_formula():
    book = load_workbook(io.BytesIO(table_excel(FIT, FIT.table(), ["=1+1"])))
    assert book["Estimates"]["A1"].value == X.name
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


@pytest.mark.parametrize(("start", "zone"), [("2020-01-01", "Asia/Tokyo"), ("1850-01-01", None)])
def test_excel_keeps_dates(start, zone):
    result = lsviz.fit(pd.Series(pd.date_range(start, periods=900, tz=zone), name="day"), Y)
    found = read_excel(io.BytesIO(table_excel(result, result.table()))).day
    assert pd.to_datetime(found).tolist() == result.table().day.dt.tz_localize(None).tolist()


def test_latex_escapes_text():
    latex = table_latex(FIT, FIT.table([20]), ["Only rows where age is at least 25 are used."])
    assert r"=cost\_\$ \&\\ 5\%} & Estimate & Std. error" in latex
    assert "    20 & $-$" in latex
    assert "Only rows where age is at least 25 are used.}" in latex
    assert latex.isascii()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_and_fits_the_page(tmp_path):
    penguins = lsviz.EXAMPLES["penguins"].load()
    names = "CO₂ ≥ 5 µg/m³, ΔT °C, αβλΩ", 'Größe é ç ő ą þ «½» 漢字 Ж [1] \\ ~^#"|'
    results = [
        lsviz.fit(X.rename(names[0]), Y.rename(names[1])),
        lsviz.contrast(penguins.flipper_length_mm, penguins.body_mass_g, penguins.sex, [-1, 1]),
        lsviz.contrast(X, 10 * np.sin(np.arange(900)) < Y, np.arange(900) % 2, [-1, 1], family="binomial", draws=100),
        lsviz.contrast(X, 1e6 * Y, np.arange(900) % 4, [-1, -1, 1, 1], draws=100),
    ]
    tables = [table_latex(result, result.table()) for result in results]
    sizes = penguins[["flipper_length_mm", "bill_length_mm"]]
    tree = lsviz.fit(sizes, penguins.body_mass_g, tree=lsviz.Tree([(0, 200), None, (1, 45), None, None]))
    tables.append(table_latex(tree, tree.cells))
    assert r"CO\textsubscript{2} $\geq$ 5 $\mu$g/m\textsuperscript{3}, $\Delta$T" in tables[0]
    page = "\n".join([r"\documentclass{article}\usepackage{booktabs}\begin{document}", *tables, r"\end{document}"])
    (tmp_path / "tables.tex").write_text(page, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1000:]
    assert "Overfull" not in run.stdout


def test_a_saved_csv_tells_excel_that_it_is_utf8(tmp_path):
    result = lsviz.fit(X.rename("Größe"), Y)
    save_table(result, result.table(), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes().startswith("Größe".encode("utf-8-sig"))


def test_a_smooth_fits_table_gives_the_error_that_its_limits_rest_on():
    fit = FIT.refit(n_knots=8, penalty="auto")
    frame = fit.table([20, 60])
    shown = readable(fit, frame)
    assert list(shown)[1:4] == ["Estimate", "Bias-corrected", "Std. error"]
    assert_allclose(shown["Std. error"].astype(float), frame.robust_se, atol=0.006)
