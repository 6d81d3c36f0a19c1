"""Curved controls: coverage, false alarms of the tests, and held-out error beside mgcv. Prints Markdown tables.

python -m benchmarks.curved_controls [--samples 300] [--part coverage alarms mgcv]

The last part needs Rscript on the PATH.
"""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import lsviz
from benchmarks.coverage import SEED, generator, holds, percent
from benchmarks.held_out import FOLDS, mgcv_predictions, rows_of
from lsviz.engine.arrays import Floats

N = 1000
EFFECTS: dict[str, Callable[[Floats], Floats]] = {
    "2z²": lambda z: 2 * z**2,
    "2 sin 3z": lambda z: 2 * np.sin(3 * z),
    "a step of 2": lambda z: 2.0 * (z > 0),
}
SOURCES = [  # package, data set, y, x and the curved controls
    "MASS Boston medv lstat rm dis crim nox",
    "ISLR Auto mpg horsepower weight displacement acceleration",
    "datasets airquality Ozone Temp Wind Solar.R",
    "AER CASchools read income english lunch expenditure",
    "ISLR College Outstate Expend Top10perc Room.Board PhD perc.alumni Grad.Rate S.F.Ratio Apps Personal",
]


def confounded(name: str, number: int) -> tuple[bool, bool, bool]:
    """Whether the band covers with z straight and with z curved, and whether the straight one is noticed."""
    rng = generator(name, SEED, number)
    x = rng.random(N)
    z = 0.6 * (x - 0.5) * np.sqrt(12) + 0.8 * rng.normal(size=N)
    y = np.sin(6 * x) + EFFECTS[name](z) - EFFECTS[name](z).mean() + rng.normal(size=N)
    designs: list[dict[str, Any]] = [{"controls": z}, {"smooth_controls": z}]
    fits = [lsviz.fit(x, y, preset="recommended", penalty=None, seed=number, **design) for design in designs]
    tables = [fit.predict()[["x", "band_lower", "band_upper"]].to_numpy().T for fit in fits]
    straight, curved = (holds(lower, upper, np.sin(6 * grid)) for grid, lower, upper in tables)
    return straight, curved, bool(fits[0].bent_controls)


def alarms(number: int) -> tuple[bool, bool, bool]:
    """With five straight controls and uneven noise, alone and in 40 clusters; and on an additive surface."""
    rng = generator("alarms", SEED, number)
    x, labels = rng.random(N), rng.integers(0, 40, N)
    z = np.column_stack([rng.normal(size=(N, 3)) + x[:, None], rng.lognormal(size=N), rng.normal(size=40)[labels]])
    y = np.sin(6 * x) + z.sum(axis=1) + rng.normal(size=N) * (0.5 + np.abs(z[:, 0]) / 2)
    alone = lsviz.fit(x, y, controls=z, n_knots=5, order=3)
    shared = lsviz.fit(x, y + rng.normal(size=40)[labels], controls=z, cluster=labels, n_knots=5, order=3)
    surface = np.sin(6 * x) + z[:, 0] ** 2 + rng.normal(size=N)
    p_value = lsviz.fit(np.column_stack([x, z[:, 0]]), surface, preset="recommended", seed=number).additivity().p_value
    return bool(alone.bent_controls), bool(shared.bent_controls), p_value < 0.05


def additive_predictions(x: Floats, y: Floats, fold: np.ndarray) -> Floats:
    """Each fold's rows join its fit with a weight too small to count, which gives their fitted values."""
    predicted = np.empty(len(y))
    for number in range(FOLDS):
        out = fold == number
        n_knots = lsviz.fit(x[~out, 0], y[~out], smooth_controls=x[~out, 1:], preset="recommended").n_knots
        arguments: dict[str, Any] = {"sample_weight": np.where(out, 1e-9, 1), "n_knots": n_knots}
        hidden = np.where(out, y[~out].mean(), y)
        predicted[out] = lsviz.fit(x[:, 0], hidden, smooth_controls=x[:, 1:], preset="recommended", **arguments).fitted[
            out
        ]
    return predicted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--part", nargs="+", default=["coverage", "alarms", "mgcv"])
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if "coverage" in arguments.part:
            print("| z's effect | straight covers, % | curved covers, % | noticed, % |\n|---|--:|--:|--:|")
            for name in EFFECTS:
                found = np.array([confounded(name, number) for number in range(arguments.samples)], dtype=float)
                print(f"| {name} | {' | '.join(map(percent, found.T))} |", flush=True)
        if "alarms" in arguments.part:
            rates = map(percent, np.array([alarms(number) for number in range(arguments.samples)], dtype=float).T)
            print("\nFalse alarms, %: a bent control {}, with clusters {}; an interaction at 5%, {}.".format(*rates))
        if "mgcv" in arguments.part:
            print("\n| data | terms | held-out RMSE over mgcv's |\n|---|--:|--:|")
            for line in SOURCES:
                x, y, fold = rows_of(line)
                ours, theirs = additive_predictions(x, y, fold), mgcv_predictions(x, y, fold, additive=True)
                ratio = np.linalg.norm(y - ours) / np.linalg.norm(y - theirs)
                print(f"| {line.split()[1]} | {x.shape[1]} | {ratio:.3f} |")


if __name__ == "__main__":
    main()
