"""The generated script reproduces the numbers on screen."""

import io
import runpy

import pandas as pd
import pytest

from lsviz import Options
from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.export.script import script
from lsviz.settings.view import View
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload

NAME = 'it\'s "x" {0}\\'
FILE = "a'b.csv"
CONTENT = pd.DataFrame({NAME: range(-5, 95), "y": [f"1,{i * i % 900 + 100}" for i in range(100)]}).to_csv(
    index=False, sep="\t"
)
VIEWS = {
    "simulated": View(simulation=Simulation("model2", 300, seed=4), options=Options(order=3, deriv=1, level=0.9)),
    "split": View(split=True, options=Options(knots=[0.3, 0.7], band="bootstrap")),
    "surface": View(simulation=Simulation("model4", 400), options=Options(n_knots=(1, 2))),
    "logs": View(source="example", example="engel", log_x=True, log_y=True),
    "upload": View(source="upload", x=(NAME,), y="y", log_x=True, reading=ReadOptions(decimal=".")),
    "groups": View(source="example", example="penguins", split=True),
}


@pytest.mark.parametrize("name", VIEWS)
def test_script_prints_what_the_app_shows(name, tmp_path, monkeypatch, capsys):
    session = Session(VIEWS[name], Upload(FILE, CONTENT.encode()))
    groups = ("sex", (-1.0, 1.0)) if name == "groups" else None
    shown = session.contrast(*groups) if groups else session.fit
    monkeypatch.chdir(tmp_path)
    (tmp_path / FILE).write_text(CONTENT)
    (tmp_path / "view.py").write_text(script(session.view, session.table, session.columns, shown.options, FILE, groups))
    runpy.run_path("view.py")
    printed, expected = pd.read_csv(io.StringIO(capsys.readouterr().out)), shown.predict()
    pd.testing.assert_frame_equal(printed[expected.columns], expected, rtol=1e-10)
