"""The values that lspartition returns."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lsviz

FOLDER = Path(__file__).parents[1] / "reference"
CASES = json.loads((FOLDER / "cases.json").read_text())


@cache
def table(name):
    return pd.read_csv(FOLDER / "data" / f"{name}.csv")


def data(case):
    frame = table(case["data"])
    return frame.filter(regex="^x"), frame.y


def cases(section):
    names = ["-".join([case["data"], *map(str, case["options"].values())]) for case in CASES[section]]
    return pytest.mark.parametrize("case", CASES[section], ids=names)


def assert_matches(found, expected, tolerance):
    for column, unit in {"estimate": "se", "se": "se", "corrected": "robust_se", "robust_se": "robust_se"}.items():
        assert np.max(np.abs(found[column].to_numpy() - expected[column]) / expected[unit]) <= tolerance, column


@cases("fits")
def test_fit(case):
    found = lsviz.fit(*data(case), **case["options"]).predict(CASES["points"][case["data"]])
    assert_matches(found, case["expected"], 5e-3 if case["options"]["basis"] == "wavelet" else 1e-6)


@cases("selections")
def test_selection(case):
    found = {rule: lsviz.select_knots(*data(case), rule=rule, **case["options"]).n_knots for rule in ("rot", "dpi")}
    assert found == case["expected"]


@cases("bands")
def test_critical_value(case):
    found = lsviz.fit(*data(case), draws=20000, **case["options"]).critical_value
    assert found == pytest.approx(case["expected"]["critical_value"], abs=0.05)


@cases("contrasts")
def test_contrast(case):
    result = lsviz.contrast(*data(case), table(case["data"]).group, case["contrast"], **case["options"])
    assert_matches(result.predict(case["at"]), case["expected"], 1e-6)
