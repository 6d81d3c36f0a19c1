"""The generated script reproduces the numbers on screen."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import lsviz
from lsviz import Options, Tree
from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.engine.results.read_off import round_points
from lsviz.export.script import Shown, script
from lsviz.narrative.table import difference
from lsviz.settings.design import Design, RowFilter
from lsviz.settings.view import View
from lsviz.ui.panels.numbers_panel import frame_of
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from tests.survey import survey

NAME = 'Δ it\'s "x" {0}\\'
FILE = "a'b.csv"
CONTENT = pd.DataFrame({NAME: range(-5, 95), "y": [f"1,{i * i % 900 + 100}" for i in range(100)]}).to_csv(
    index=False, sep="\t"
)
SURVEY = survey()
DESIGN = Design(
    sample_weight="weight",
    cluster="town",
    controls=("schooling", "wave"),
    factors=("wave",),
    filters=(RowFilter("wave", ("1", "2", "4")), RowFilter("age", low=20.0, high=65.0)),
)
SPRING = (RowFilter("interview", high="2021-06-30"),)
VIEWS = {
    "simulated": View(simulation=Simulation("model2", 300, seed=4), options=Options(order=3, deriv=1, level=0.9)),
    "split": View(split=True, options=Options(knots=[0.3, 0.7], band="bootstrap")),
    "surface": View(simulation=Simulation("model4", 400), options=Options(n_knots=(1, 2))),
    "logs": View(source="example", example="engel", log_x=True, log_y=True),
    "upload": View(source="upload", x=(NAME,), y="y", log_x=True, reading=ReadOptions(decimal=".")),
    "groups": View(source="example", example="penguins", split=True),
    "clusters": replace(View.opening("upload"), x=("age",), y="wage", split=True, design=DESIGN),
    "series": View(source="upload", x=("interview",), y="wage", design=Design(time="interview", filters=SPRING)),
    "repairs": View(source="upload", x=("age",), y="wage", reading=ReadOptions(last_row=500, missing={"age": [70]})),
    "season": View(source="upload", x=("day of the year (interview)",), y="wage", options=Options(period=366)),
    "jump": View(source="upload", x=("age",), y="wage", options=Options(jumps=[40]), design=Design(left_out=(3, 8))),
    "odds": replace(View.opening("example"), example="election").with_reference(12.0),
    "tree": View(source="example", example="airports", options=Options(tree=Tree([(0, -100), None, None]))),
    "labels": View(source="upload", x=("q1",), y="q2", log_x=True),
}


def upload_for(view):
    if view.x == ("q1",):
        table, content = (
            pd.DataFrame({"q1": SURVEY.age, "q2": 5 * (SURVEY.wave - 1), "sex": SURVEY.wave % 2}),
            io.BytesIO(),
        )
        scales = {"q2": {0: "never", 5: "at times", 10: "often", 15: "always"}, "sex": {0: "woman", 1: "man"}}
        table.to_stata(content, write_index=False, variable_labels={"q1": "Âge"}, value_labels=scales)
        return Upload("t.dta", content.getvalue())
    return Upload(FILE, (CONTENT if view.x == (NAME,) else SURVEY.to_csv(index=False)).encode())


@pytest.mark.parametrize("name", VIEWS)
def test_script_prints_what_the_app_shows(name, tmp_path, monkeypatch, capsys):
    upload = upload_for(VIEWS[name])
    session = Session(VIEWS[name], upload)
    groups = ("sex", (-1.0, 1.0)) if name in ("groups", "labels") else None
    shown = session.contrast(*groups) if groups else session.shown
    points = round_points(shown, most=5)
    asked = Shown(shown, [np.unique(row) for row in points], None if name == "tree" else (points[:, 1], points[:, -2]))
    figure = {"title": NAME}
    source = script(session.view, session.table, session.columns, shown.options, upload.name, groups, figure, asked)
    monkeypatch.chdir(tmp_path)
    (tmp_path / upload.name).write_bytes(upload.content)
    windows = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", newline="\r\n", write_through=True)
    monkeypatch.setattr("sys.stdout", windows)
    monkeypatch.setattr("os.linesep", "\r\n")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, path: Path(path).touch())
    exec(source, made := {})

    said = capsys.readouterr().err
    assert all(sentence in said for sentence in shown.findings)
    assert name == "tree" or difference(shown, *asked.ends).sentence in said
    assert np.allclose(pd.read_csv("lsviz-estimates.csv").estimate, shown.predict().estimate, equal_nan=True)
    assert "preset" not in source
    printed, expected = windows.buffer.getvalue(), frame_of(asked)
    assert printed.count(b"\r") == printed.count(b"\n") == len(expected) + 1
    estimates = pd.read_csv(io.BytesIO(printed))
    assert list(estimates) == list(expected)
    numbers = expected.select_dtypes("number").reset_index(drop=True)
    pd.testing.assert_frame_equal(estimates[numbers.columns], numbers, rtol=1e-8)
    assert made["result"].description == shown.description
    assert NAME in [text.get_text() for text in made["figure"].findobj(Text)]
    assert (tmp_path / "lsviz-figure.pdf").exists()
    assert set(re.findall(r"^(?:import|from) (\S+)", source, re.MULTILINE)) <= {"sys", "itertools", "numpy", "lsviz"}
    assert set(re.findall(r"\blsviz\.(\w+)", source)) <= set(lsviz.__all__)
