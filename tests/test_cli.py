import io

import pandas as pd
import pytest

import lsviz
from lsviz.cli import main
from lsviz.data.simulated import Simulation

TABLE = Simulation("model4", 300).draw().assign(day=pd.date_range("2020-01-01", periods=300))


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
