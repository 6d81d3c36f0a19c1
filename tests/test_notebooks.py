"""The homework's solutions pass its own checks, and the exercises are the same notebooks without the answers."""

import json
import re

import matplotlib
import pytest

from lsviz.paths import ROOT

EXERCISES = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", EXERCISES, ids=lambda path: path.stem)


def cells(path):
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def solution(path):
    return path.parent / "solutions" / f"{path.stem}-solved.ipynb"


def run(path):
    """With few samples, so that the simulations are quick."""
    matplotlib.use("Agg")
    names = {}
    for cell in cells(path):
        if cell["cell_type"] == "code":
            exec(re.sub(r"^SAMPLES = \d+", "SAMPLES = 12", "".join(cell["source"]), flags=re.M), names)


@each_notebook
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
def test_the_solution_passes_the_checks(path):
    run(solution(path))


@each_notebook
def test_the_exercises_differ_only_by_the_answers_and_fail_unanswered(path):
    pairs = list(zip(cells(path), cells(solution(path)), strict=True))
    assert [blank != solved for blank, solved in pairs] == ["tags" in blank["metadata"] for blank, _ in pairs]
    with pytest.raises((AssertionError, AttributeError, TypeError)):
        run(path)
