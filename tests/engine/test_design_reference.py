"""Weights, controls and clusters against R's sandwich and clubSandwich, statsmodels and pyfixest."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lsviz

FOLDER = Path(__file__).parents[1] / "reference" / "designs"
ROWS, POINTS = pd.read_csv(FOLDER / "survey.csv"), [0.15, 0.4, 0.62, 0.85]
R, PYTHON = (json.loads((FOLDER / name).read_text()) for name in ("r.json", "python.json"))


def fitted(**arguments):
    return lsviz.fit(ROWS.x, ROWS.y, order=3, knots=[0.3, 0.5, 0.7], small_sample=False, draws=100, **arguments)


def assert_agrees(found, recorded):
    estimate, se = np.array(found).T
    np.testing.assert_allclose((estimate - recorded["estimate"]) / se, 0, atol=1e-6)
    np.testing.assert_allclose(se, recorded["se"], rtol=1e-6)


@pytest.mark.parametrize("case", R, ids=lambda case: "-".join(map(str, list(case.values())[:4])))
def test_the_curve_its_slope_and_a_control_equal_r(case):
    design = {
        "sample_weight": ROWS.weight if case["weighted"] else None,
        "cluster": ROWS.school if case["clustered"] else None,
        "controls": ROWS[case["controls"]] if case["controls"] else None,
    }
    curve, slope = (fitted(deriv=deriv, vce=case["vce"], **design) for deriv in (0, 1))
    parts = [result.predict(POINTS)[["estimate", "se"]] for result in (curve, slope)]
    assert_agrees(np.vstack([*parts, curve.controls[["coefficient", "se"]][:1]]), case)


def test_weighted_least_squares_equals_statsmodels():
    result = fitted(sample_weight=ROWS.weight, cluster=ROWS.school, controls=ROWS.age, vce="hc1")
    assert_agrees(result.predict(POINTS)[["estimate", "se"]], PYTHON["statsmodels"])


@pytest.mark.parametrize("factor", ["school", "firm"])
def test_fixed_effects_equal_pyfixest_whether_or_not_they_are_nested(factor):
    controls = {"age": ROWS.age, factor: ROWS[factor].astype("category")}
    result = fitted(sample_weight=ROWS.weight, cluster=ROWS.school, controls=controls, vce="hc1", deriv=1)
    assert_agrees(result.predict(POINTS)[["estimate", "se"]], PYTHON[factor])


@pytest.mark.parametrize("vce", ["hc0", "hc1", "hc2", "hc3"])
def test_two_way_clustering_equals_sandwich(vce):
    panel, recorded = pd.read_csv(FOLDER / "panel.csv"), json.loads((FOLDER / "two_way.json").read_text())[vce]
    for time in (panel.year, "period " + panel.year.astype(str)):
        result = lsviz.fit(panel.x, panel.y, cluster=panel.firm, time=time, order=3, knots=[0.3, 0.5, 0.7], vce=vce)
        assert_agrees(result.predict(POINTS)[["estimate", "se"]], recorded)
