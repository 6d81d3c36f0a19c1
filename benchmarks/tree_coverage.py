"""Honest trees beside the default grid: error, coverage, speed and memory. Prints Markdown tables.

python -m benchmarks.tree_coverage [--mean step ...] [--samples 200] [--seed 1] [--speed]
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd

import lsviz
from benchmarks.coverage import generator, holds
from lsviz.engine.arrays import Floats

ROWS, NOISE = 2000, 0.5
MEANS: dict[str, tuple[int, Callable[[Floats], Floats]]] = {  # of so many uniform covariates
    "step": (2, lambda x: 2.0 * (x[0] > 0.43) * (x[1] > 0.3)),
    "ridges": (2, lambda x: 5 * np.maximum(0, x[0] - 0.55) + 2 * np.abs(x[1] - 0.4)),
    "hill": (2, lambda x: np.sin(np.pi * x[0]) * np.sin(np.pi * x[1])),
    "bump": (2, lambda x: 3 * _bump(x, 0.7, 0.3, 0.02)),
    "five": (5, lambda x: 5 * np.maximum(0, x[0] - 0.55) + x[1]),
    "two-bumps": (2, lambda x: 2 * _bump(x, 0.2, 0.2, 0.03) + 2 * _bump(x, 0.75, 0.75, 0.03)),
    "diagonal": (2, lambda x: 1.5 * np.tanh(6 * (x[0] - x[1]))),
    "waves": (2, lambda x: np.sin(8 * x[0]) * np.cos(5 * x[1])),
    "peak": (1, lambda x: 2 * np.exp(-(((x[0] - 0.6) / 0.06) ** 2))),
    "friedman": (5, lambda x: 2 * np.sin(np.pi * x[0] * x[1]) + 4 * (x[2] - 0.5) ** 2 + 2 * x[3] + x[4]),
}


def _bump(x: Floats, first: float, second: float, spread: float) -> Floats:
    return np.exp(-((x[0] - first) ** 2 + (x[1] - second) ** 2) / spread)


def judged(result: lsviz.FitResult, mean: Callable[[Floats], Floats], points: Floats) -> list[float]:
    """The squared error at new points, whether the band holds the whole mean, and its median width at those points."""
    band, new = result.columns_at(), result.columns_at(points)
    covered = holds(band["band_lower"], band["band_upper"], mean(result.grid))
    error = np.nanmean((new["estimate"] - mean(points)) ** 2)
    return [float(error), 100 * covered, float(np.nanmedian(new["band_upper"] - new["band_lower"]))]


def replicate(name: str, seed: int, number: int, grid: bool) -> list[float]:
    (d, mean), rng = MEANS[name], generator(name, seed, number)
    x, points = rng.random((d, ROWS)), rng.random((d, 100_000))
    y = mean(x) + NOISE * rng.standard_normal(ROWS)
    result = lsviz.fit(x.T, y, tree="auto", seed=number, draws=1000)
    cells, cell = result.cells, result.partition.locate(points)
    truth = np.bincount(cell, mean(points)) / np.bincount(cell)
    means_held = holds(cells.band_lower.to_numpy(), cells.band_upper.to_numpy(), truth)
    rival = judged(lsviz.fit(x.T, y, draws=1000), mean, points[:, :1000]) if grid and d <= 3 else [np.nan] * 3
    return [len(cells), 100 * means_held, *judged(result, mean, points[:, :1000]), *rival]


def speed() -> None:
    from sklearn.tree import DecisionTreeRegressor

    rng = np.random.default_rng(0)
    x = rng.random((10**6, 5))
    y = MEANS["five"][1](x.T) + NOISE * rng.standard_normal(len(x))
    tasks: dict[str, Callable[[], object]] = {
        "scikit-learn, 64 leaves": lambda: DecisionTreeRegressor(max_leaf_nodes=64).fit(x, y),
        "`grow_tree`, 64 constant cells": lambda: lsviz.grow_tree(x, y, 64, order=1),
        "that, and `fit` with its band and cells": lambda: _whole(x, y, lsviz.grow_tree(x, y, 64, order=1), 1),
        '`fit(tree="auto")`, linear cells': lambda: _whole(x, y, "auto", 2),
    }
    print("| 10⁶ rows, five covariates | CPU seconds | peak memory over the input's |\n|---|--:|--:|")
    for name, task in tasks.items():
        start = time.process_time()
        task()
        seconds = time.process_time() - start
        tracemalloc.start()
        task()
        print(f"| {name} | {seconds:.1f} | {tracemalloc.get_traced_memory()[1] / (x.nbytes + y.nbytes):.1f} |")
        tracemalloc.stop()


def _whole(x: Floats, y: Floats, tree: lsviz.Tree | str, order: int) -> object:
    result = lsviz.fit(x, y, tree=tree, order=order)
    return result.predict(), result.cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--mean", nargs="+", choices=MEANS, default=list(MEANS), metavar="NAME")
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--grids", type=int, default=50, help="of the samples that the grid is fitted to as well")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--speed", action="store_true", help="time and memory, in place of coverage")
    arguments = parser.parse_args()
    if arguments.speed:
        return speed()
    print("| mean | cells | cells' means covered | error | band covers | width | grid: error | covers | width |")
    print(f"|---{'|--:' * 8}|")
    for name in arguments.mean:
        found = [replicate(name, arguments.seed, i, i < arguments.grids) for i in range(arguments.samples)]
        means = pd.DataFrame(found).mean()
        shown = [
            f"{value:.{digits}f}".replace("nan", "")
            for value, digits in zip(means, (0, 1, 4, 1, 2, 4, 0, 2), strict=True)
        ]
        print(f"| {name} | {' | '.join(shown)} |", flush=True)
    return None


if __name__ == "__main__":
    main()
