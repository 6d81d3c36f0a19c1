"""Each row of docs/binsreg.md's table of arguments: binsreg's line and intervals beside ours, on one sample."""

import warnings
from typing import Any

import binsreg
import numpy as np

import lsviz

rng = np.random.default_rng(0)
N = 2000
X, CLUSTER, WEIGHTS = rng.beta(2, 3, N), rng.integers(0, 100, N), rng.uniform(0.5, 2, N)
W = rng.normal(size=(N, 2)) + X[:, None]
Y = np.sin(5 * X) + W @ [1, -0.5] + rng.normal(size=100)[CLUSTER] + rng.normal(size=N)
THEIRS = {"nbins": 10, "binspos": "es", "line": (0, 0), "ci": (1, 1), "noplot": True}
OURS: dict[str, Any] = {"order": 1, "n_knots": 9, "placement": "even", "vce": "hc1"}
CASES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "even bins": ({}, {}),
    "given knots": ({"binspos": np.array([0.2, 0.6]), "nbins": None}, {"knots": [0.2, 0.6], "n_knots": None}),
    "controls": ({"w": W}, {"controls": W}),
    "weights": ({"weights": WEIGHTS}, {"sample_weight": WEIGHTS}),
    "weights and controls": ({"weights": WEIGHTS, "w": W}, {"sample_weight": WEIGHTS, "controls": W}),
    "clusters": ({"cluster": CLUSTER}, {"cluster": CLUSTER}),
    **{vce: ({"vce": vce}, {"vce": vce.lower()}) for vce in ("HC0", "HC2", "HC3")},
    "slope": ({"deriv": 1, "dots": (1, 1), "line": (1, 1), "ci": (2, 2)}, {"deriv": 1, "order": 2}),
    "less smooth": ({"line": (2, 1), "ci": (3, 2)}, {"order": 3, "smoothness": 0, "bias_smoothness": 1}),
    "level": ({"level": 80}, {"level": 0.8}),
    "quantile bins": ({"binspos": "qs"}, {"placement": "quantile"}),
}


def main() -> None:
    warnings.simplefilter("ignore")
    print("| largest gap, in standard errors | line | interval |\n|---|---|---|")
    for name, (theirs, ours) in CASES.items():
        drawn = binsreg.binsreg(Y, X, **THEIRS | theirs).data_plot[0]
        result = lsviz.fit(X, Y, correction="higher_order", small_sample=False, **OURS | ours)
        line = drawn.line.dropna().query("isknot == 0")
        at_line, at_ci = result.predict(line.x.to_numpy()), result.predict(drawn.ci.x.to_numpy())
        limits = at_ci[["ci_lower", "ci_upper"]].to_numpy() - drawn.ci[["ci_l", "ci_r"]].to_numpy(float)
        gaps = (at_line.estimate - line.fit.to_numpy(float)) / at_line.se, limits.T / at_ci.robust_se.to_numpy()
        print(f"| {name} | {' | '.join(f'{np.nanmax(np.abs(gap)):.0e}' for gap in gaps)} |")


if __name__ == "__main__":
    main()
