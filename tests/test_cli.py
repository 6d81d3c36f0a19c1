import errno
import io
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz.cli import main
from lsviz.data.simulated import Simulation

TABLE = Simulation("model4", 300).draw().assign(day=pd.date_range("2020-01-01", periods=300))
TABLE = TABLE.assign(arm=["Low", "high", "none"] * 100, site=[1.0, 2.0] * 150, school=TABLE.index // 10)


@pytest.fixture
def file(tmp_path):
    TABLE.to_csv(tmp_path / "t.csv", index=False)
    return str(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("x", "flags", "options"),
    [
        (["x1"], "", {}),
        (
            ["x1"],
            "--order 3 --deriv 1 --no-small-sample --level 0.9",
            {"order": 3, "deriv": 1, "small_sample": False, "level": 0.9},
        ),
        (["x1"], "--knots 0.6,0.3 --support -0.5 2", {"knots": [0.3, 0.6], "support": [-0.5, 2]}),
        (["x1", "x2"], "--n-knots 1 2 --basis piecewise", {"n_knots": [1, 2], "basis": "piecewise"}),
        (["x1", "x2"], "--knots 0.5 --knots", {"knots": [[0.5], []]}),
        (
            ["x1"],
            "--sample-weight x2 --cluster school --controls arm site",
            {"sample_weight": TABLE.x2, "cluster": TABLE.school, "controls": TABLE[["arm", "site"]]},
        ),
        (["x1"], "--time day", {"time": TABLE.day}),
        (["x1"], "--preset recommended", {"preset": "recommended"}),
        (["x1"], "--preset recommended --penalty none", {"order": 3, "placement": "balanced"}),
        (["x1"], "--jumps 0.6 0.2 --kinks 0.4 --penalty 2", {"jumps": [0.2, 0.6], "kinks": [0.4], "penalty": 2}),
        (["x1", "x2"], "--period 1 none --n-knots 3", {"period": [1, None], "n_knots": 3}),
        (["x1", "x2"], "--tree [[1,0.5],null,null]", {"tree": [(1, 0.5), None, None]}),
        (["x1"], "--any-count 0-2,5 --n-knots 1", {"any_count": [0, 1, 2, 5], "n_knots": 1}),
        (
            ["x1"],
            "--smooth-controls x2 --control-periods x2=1 --controls arm",
            {"smooth_controls": TABLE[["x2"]], "control_periods": {"x2": 1}, "controls": TABLE[["arm"]]},
        ),
        (["x1"], "--k 0.5 --smooth 0 --pr --or 3", {"knots": [0.5], "smoothness": 0, "order": 3}),
        (["day"], "--knots 2020-04-01", {"knots": [pd.Timestamp("2020-04-01")]}),
    ],
)
def test_fit_prints_the_prediction(file, x, flags, options, capsys):
    assert main(["fit", file, *(f"--x={name}" for name in x), "--y", "y", *flags.split()]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    expected = lsviz.fit(TABLE[x], TABLE.y, **options).predict()
    pd.testing.assert_frame_equal(
        printed.drop(columns="day", errors="ignore"), expected.drop(columns="day", errors="ignore")
    )


def printed_table(command, file, capsys):
    assert main(command.format(file).split()) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


def test_at_gives_every_combination(file, capsys):
    printed = printed_table("fit {} --x x1 --x x2 --y y --at 0.2,0.8 --at 0.5 9", file, capsys)
    expected = lsviz.fit(TABLE[["x1", "x2"]], TABLE.y).predict([[0.2, 0.5], [0.2, 9], [0.8, 0.5], [0.8, 9]])
    pd.testing.assert_frame_equal(printed, expected)
    assert printed.estimate.isna().tolist() == [False, True, False, True]


@pytest.mark.parametrize(
    ("flags", "group", "weights"),
    [
        ("--group arm --compare low high", "arm", {"Low": 1, "high": -1}),
        ("--group arm --weights none=-1 high=0.5 Low=0.5", "arm", {"Low": 0.5, "high": 0.5, "none": -1}),
        ("--group site --compare 2 1", "site", [-1, 1]),
    ],
)
def test_contrast_takes_groups_by_name(file, flags, group, weights, capsys):
    printed = printed_table("contrast {} --x x1 --y y --at 0.5 " + flags, file, capsys)
    pd.testing.assert_frame_equal(printed, lsviz.contrast(TABLE.x1, TABLE.y, TABLE[group], weights).table([0.5]))


def test_tests_coefficients_and_sentences(file, capsys):
    command, result = "fit {} --x x1 --y y --controls x2 ", lsviz.fit(TABLE.x1, TABLE.y, controls=TABLE.x2)
    tables = {"--tests": result.shape_tests().reset_index(), "--coefficients": result.controls.reset_index()}
    for flag, expected in (tables | {"--at": result.table()}).items():
        pd.testing.assert_frame_equal(printed_table(command + flag, file, capsys), expected)
    main((command + "--summary").format(file).split())
    assert capsys.readouterr().out == "\n".join([result.summary(), "", *result.findings, ""])


def test_logs_and_a_reference_value(file, capsys):
    printed = printed_table("fit {} --x x1 --log-x --y x2 --log-y --relative-to -1 --at -1 -0.5", file, capsys)
    expected = lsviz.fit(np.log(TABLE.x1).rename("log(x1)"), np.log(TABLE.x2)).relative_to(-1).table([-1, -0.5])
    pd.testing.assert_frame_equal(printed, expected)


def test_a_rate_per_exposure(file, capsys):
    printed = printed_table("fit {} --x x1 --y school --family poisson --exposure site --at 0.5", file, capsys)
    expected = lsviz.fit(TABLE.x1, TABLE.school, family="poisson", exposure=TABLE.site).table([0.5])
    pd.testing.assert_frame_equal(printed, expected)


def test_the_season_comes_from_a_date(file, capsys):
    day = TABLE.day.dt.day_of_year.astype(float).rename("day of the year (day)")
    assert main(["fit", file, "--x", "day of the year (DAY)", "--y", "y", "--at", "50"]) == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    pd.testing.assert_frame_equal(printed, lsviz.fit(day, TABLE.y, period=366).table([50]))
    expected = lsviz.fit(TABLE.x1, TABLE.y, smooth_controls=day, control_periods={day.name: 366}).table([0.5])
    pd.testing.assert_frame_equal(printed_table("fit {} --x x1 --y y --season day --at 0.5", file, capsys), expected)


def test_breaks_held_out_error_and_matrices(file, capsys):
    command, result = "fit {} --x x1 --y y --jumps 0.5 ", lsviz.fit(TABLE.x1, TABLE.y, jumps=[0.5])
    pd.testing.assert_frame_equal(printed_table(command + "--breaks", file, capsys), result.breaks)
    scores = printed_table(command + "--held-out", file, capsys).iloc[0].to_dict()
    assert scores == pytest.approx({"n": 300, "edf": result.edf, "cv_rmse": result.cv_rmse, "cv_r2": result.cv_r2})
    for flag, matrix in (("--covariance", result.covariance), ("--design-matrix", result.design_matrix)):
        printed = printed_table(f"{command}{flag} --at 0.2 0.7", file, capsys)
        np.testing.assert_allclose(printed.set_index("x1"), matrix([0.2, 0.7]), atol=1e-15)


def test_what_a_search_prints_can_be_fitted(tmp_path, capsys):
    table = TABLE.assign(y=TABLE.y + 9 * (TABLE.x1 >= 0.4))
    table.to_csv(file := tmp_path / "t.csv", index=False)
    assert main(f"find-jump {file} --x x1 --y y".split()) == 0
    assert float(capsys.readouterr().out) == pytest.approx(0.4, abs=0.01)
    assert main(f"grow-tree {file} --x x1 --x x2 --y y --n-cells 2".split()) == 0
    (tmp_path / "tree.json").write_text(capsys.readouterr().out)
    cells = printed_table(f"fit {file} --x x1 --x x2 --y y --tree {tmp_path / 'tree.json'} --cells", file, capsys)
    assert cells["rows"].tolist() == (table.x1 >= 0.4).value_counts().sort_index().tolist()


@pytest.mark.parametrize("name", ["t.csv", "link.csv", "./t.csv"])
def test_the_data_is_never_written_over(name, file, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    os.link(file, "link.csv")
    before = Path(file).read_bytes()
    assert main(["fit", file, "--x", "x1", "--y", "y", "--save", name]) == 2
    assert "over the data" in capsys.readouterr().err
    assert Path(file).read_bytes() == before


def test_a_full_disk_gives_one_line(file, monkeypatch, capsys):
    class Full(io.StringIO):
        def write(self, text):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(sys, "stdout", Full())
    assert main(["fit", file, "--x", "x1", "--y", "y"]) == 2
    assert capsys.readouterr().err.startswith("lsviz: Can't write the output: No space left")


def test_a_figure_and_a_table_are_saved(file, tmp_path, capsys):
    flags = f"--figure {tmp_path / 'f.pdf'} --width 5 --height 2 --at 0.3 0.6 --save {tmp_path / 't.xlsx'}"
    printed = printed_table("fit {} --x x1 --y y " + flags, file, capsys)
    assert b"/MediaBox [ 0 0 360 144 ]" in (tmp_path / "f.pdf").read_bytes()
    pd.testing.assert_frame_equal(pd.read_excel(tmp_path / "t.xlsx", engine="openpyxl"), printed)


def test_names_match_in_any_case_and_notes_keep_to_the_columns_in_use(tmp_path, capsys):
    TABLE.assign(spoilt=["broken", *TABLE.x2[1:]]).rename(columns={"day": "DATE"}).to_csv(
        tmp_path / "t.csv", index=False
    )
    main(["fit", str(tmp_path / "t.csv"), "--x", "date", "--y", "y", "--at", "2020-02-01"])
    printed = capsys.readouterr()
    assert printed.out.splitlines()[0].startswith("DATE,")
    assert printed.out.splitlines()[1].startswith("2020-02-01,")
    assert "spoilt" not in printed.err
    main(["fit", str(tmp_path / "t.csv"), "--x", "date", "--y", "spoilt"])
    assert "broken" in capsys.readouterr().err


def test_everything_prints_on_a_windows_code_page(tmp_path, monkeypatch):
    table = TABLE.rename(columns={"x1": "Δt"})
    table.to_csv(tmp_path / "t.csv", index=False)
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for _ in range(2))
    monkeypatch.setattr(sys, "stdout", out)
    monkeypatch.setattr(sys, "stderr", err)
    summary = lsviz.contrast(table["Δt"], table.y, table.arm, [1, -1, 0]).summary()
    assert b"Low - high in y against Deltat" in summary.encode("cp1252")
    assert main(f"contrast {tmp_path / 't.csv'} --x Δt --y y --group arm --compare low high".split()) == 0
    assert out.buffer.getvalue().decode("utf-8").startswith("Δt,estimate,")
    assert b"Low - high" in err.buffer.getvalue()


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"lsviz {lsviz.__version__}\n"


def test_notes_go_to_standard_error(file, capsys):
    main(["fit", file, "--x", "x1", "--y", "y", "--correction", "none"])
    printed = capsys.readouterr()
    assert "ignores bias" in printed.err
    assert printed.out.startswith("x1,estimate,se,")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fit {} --x size --y y", "no column 'size'"),
        ("fit {} --x x1", "--y"),
        ("fit {} --x x1 --y y --order 0", "order must be"),
        ("fit {} --x x1 --y y --basis fourier", "fourier"),
        ("fit {} --x x1 --y y --knots a", "--knots"),
        ("fit nowhere.csv --x x1 --y y", "nowhere.csv"),
        ("fit {} --x x1 --x x2 --y y --at 0.5", "once for each"),
        ("fit {} --x x1 --y y --cluster town", "no column 'town'"),
        ("contrast {} --x x1 --y y --group arm", "--compare"),
        ("contrast {} --x x1 --y y --group arm --compare low medium", "Low, high and none"),
        ("contrast {} --x x1 --y y --group arm --compare low Low", "twice"),
        ("contrast {} --x x1 --y y --group arm --weights 1 -1", "LABEL=WEIGHT"),
        ("fit {} --x x1 --y y --grey", "--figure"),
        ("fit {} --x x1 --y y --coefficients", "--controls"),
        ("fit {} --x x1 --y y --tests --at 1", "not allowed"),
        ("fit {0} --x x1 --y y --save {0}.doc", ".xlsx"),
        ("fit {0} --x x1 --y y --save {0}/t.csv", "Can't write"),
        ("fit {} --x x1 --y y --breaks", "--jumps or --kinks"),
        ("fit {} --x x1 --y y --tree nowhere.json", "grow-tree"),
        ("fit {} --x x1 --y y --season x2", "doesn't hold dates"),
        ("fit {} --x x1 --y y --log-y", "zero or negative"),
        ("fit {} --x x1 --y y --controls x2 --control-periods x2=1", "--smooth-controls"),
        ("fit {} --x day --y y --at 2020", "2020-01-01"),
        ("plot", "plot"),
    ],
)
def test_bad_input_gives_one_line(file, arguments, cause, capsys):
    assert main(arguments.format(file).split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, len(printed.err.splitlines())) == ("", 1)
    assert cause in printed.err


def test_an_ambiguous_column_names_the_flag(tmp_path, capsys):
    (tmp_path / "t.tsv").write_text("x\ty\n" + "".join(f"{i}\t1,{100 + i}\n" for i in range(30)))
    assert main(["fit", str(tmp_path / "t.tsv"), "--x", "x", "--y", "y"]) == 2
    assert "--decimal" in capsys.readouterr().err
