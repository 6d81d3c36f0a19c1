"""Records weighted, clustered fits with statsmodels, and with fixed effects by pyfixest. Run it in this folder."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyfixest
import statsmodels.api as sm
from scipy.interpolate import BSpline

rows, points = pd.read_csv("survey.csv"), [0.15, 0.4, 0.62, 0.85]
spline = BSpline([*[rows.x.min()] * 3, 0.3, 0.5, 0.7, *[rows.x.max()] * 3], np.eye(6), 2)
design = np.column_stack([spline(rows.x), rows.age - np.average(rows.age, weights=rows.weight)])
model = sm.WLS(rows.y, design, rows.weight).fit(cov_type="cluster", cov_kwds={"groups": rows.school})
curve = model.t_test(np.pad(spline(points), ((0, 0), (0, 1))))
recorded = {"statsmodels": {"estimate": curve.effect.tolist(), "se": curve.sd.tolist()}}

names = [f"b{j}" for j in range(1, 6)]
rows[names] = spline(rows.x)[:, 1:]
slopes = np.pad(spline(points, nu=1)[:, 1:], ((0, 0), (0, 1)))
for factor in ("school", "firm"):
    formula = f"y ~ {' + '.join(names)} + age | {factor}"
    model = pyfixest.feols(formula, rows, vcov={"CRV1": "school"}, weights="weight", fixef_rm="none")
    se = np.sqrt(np.diag(slopes @ model._vcov @ slopes.T))
    recorded[factor] = {"estimate": (slopes @ model.coef()).tolist(), "se": se.tolist()}
Path("python.json").write_text(json.dumps(recorded, indent=1) + "\n")
