import io

import pandas as pd
import pytest

import lsviz
from lsviz.cli import main


def printed(capsys, *arguments):
    assert not main(list(arguments))
    return capsys.readouterr().out


def test_simulate_prints_what_the_function_returns(capsys):
    flags = ["--process", "model2", "--n", "200", "--samples", "4", "--seed", "5", "--n-knots", "6", "--noise", "0.5"]
    result = lsviz.simulate("model2", 4, n=200, seed=5, n_knots=6, noise=0.5, compare="corrections")
    for name, expected in (("summary", result.summary()), ("samples", result.samples)):
        text = printed(capsys, "simulate", *flags, "--compare", "corrections", "--table", name)
        pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(text)), expected, check_dtype=False, rtol=1e-5)


def test_table1_prints_both_panels_beside_the_paper(capsys):
    table = pd.read_csv(io.StringIO(printed(capsys, "table1", "--samples", "2", "--csv")))
    lines = printed(capsys, "table1", "--samples", "2").splitlines()
    rows = [line for line in lines if "(j = " in line]
    assert len(rows) == len(table) == 21
    assert f"{table.band_width[0]:.3f} (0.384)" in rows[0]
    assert f"{table.length[20]:.3f} (0.523)" in rows[20]


@pytest.mark.parametrize("arguments", [["simulate", "--n", "3"], ["table1", "--samples", "0"], ["table1", "--seed=-1"]])
def test_bad_input_gives_one_line_and_status_2(capsys, arguments):
    assert main(arguments) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
