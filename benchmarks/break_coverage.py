"""Declared jumps and kinks beside rdrobust, and the band on a cycle. Prints Markdown tables.

python -m benchmarks.break_coverage [--design lee ...] [--samples 300] [--peer 50] [--seed 1]
"""

import argparse
import contextlib
import io
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

import lsviz
from benchmarks.coverage import generator, holds
from benchmarks.designs import shared
from lsviz.engine.arrays import Floats, Ints

NOISE = 0.1295
SETTINGS: tuple[dict[str, Any], ...] = ({}, {"preset": "recommended"})


class Sides(NamedTuple):
    """The mean's coefficients left and right of 0, from the constant up."""

    left: tuple[float, ...]
    right: tuple[float, ...]

    def mean(self, x: Floats) -> Floats:
        return np.where(x < 0, polyval(x, self.left), polyval(x, self.right))

    @property
    def deriv(self) -> int:
        """0 for a jump, and 1 for a kink."""
        return int(self.left[0] == self.right[0])


BREAKS = {  # the first two are standard in regression discontinuity
    "lee": Sides((0.48, 1.27, 7.18, 20.21, 21.54, 7.33), (0.52, 0.84, -3, 7.99, -9.01, 3.56)),
    "ludwig-miller": Sides((3.71, 2.3, 3.28, 1.45, 0.23, 0.03), (0.26, 18.49, -54.81, 74.3, -45.02, 9.83)),
    "line": Sides((0.5, 1), (0.7, 1)),
    "kink": Sides((0.5, 0.3, -0.5), (0.5, 1.8, -1.5, 0.7)),
}
CYCLES: dict[str, tuple[int, Callable[[Floats], Floats]]] = {  # rows, and the mean at a share of the cycle
    "wave": (500, lambda t: np.sin(2 * np.pi * t) + 0.5 * np.cos(4 * np.pi * t)),
    "midnight-peak": (1000, lambda t: 2 * np.exp(6 * (np.cos(2 * np.pi * t) - 1))),
    "rush-hours": (3000, lambda t: np.exp(15 * (np.cos(2 * np.pi * (t - np.c_[[0.33, 0.72]])) - 1)).sum(axis=0)),
    "flat": (200, lambda t: 0 * t),
}


def covers(result: lsviz.FitResult, mean: Callable[[Floats], Floats]) -> bool:
    band = result.columns_at()
    return holds(band["band_lower"], band["band_upper"], mean(result.grid[0]))


def peer(x: Floats, y: Floats, cluster: Ints | None, deriv: int) -> Floats:
    """rdrobust's robust bias-corrected interval, with its defaults."""
    from rdrobust import rdrobust

    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        return rdrobust(y, x, cluster=cluster, deriv=deriv).ci.to_numpy()[2]


def break_row(name: str, n: int, clustered: bool, arguments: argparse.Namespace) -> str:
    """Clusters have ten rows, which share 30% of the noise's variance and half of that of x's normal score."""
    sides, own, peers = BREAKS[name], [], []
    size, cluster = sides.right[sides.deriv] - sides.left[sides.deriv], np.arange(n) // 10 if clustered else None
    for number in range(arguments.samples):
        rng = generator(f"{name}{n}{clustered}", arguments.seed, number)
        z, noise = (rng.standard_normal(n) if cluster is None else shared(rng, cluster, share) for share in (0.5, 0.3))
        x = 2 * special.betaincinv(2, 4, special.ndtr(z)) - 1
        y = sides.mean(x) + NOISE * noise
        declared: dict[str, Any] = {"kinks" if sides.deriv else "jumps": [0]}
        for settings in SETTINGS:
            result = lsviz.fit(x, y, cluster=cluster, draws=500, seed=number, **declared, **settings)
            low, high = result.breaks[["ci_lower", "ci_upper"]].to_numpy()[0]
            own.append([100 * (low <= size <= high), high - low, 100 * covers(result, sides.mean)])
        if number < arguments.peer:
            low, high = peer(x, y, cluster, sides.deriv)
            peers.append([100 * (low <= size <= high), high - low])
    (held, length, band), (peer_held, peer_length) = np.reshape(own, (-1, 2, 3)).mean(axis=0).T, np.mean(peers, axis=0)
    shown = [
        "{:.0f} / {:.0f}".format(*held),
        "{:.2f} / {:.2f}".format(*length / peer_length),
        "{:.0f} / {:.0f}".format(*band),
    ]
    return f"| {name} | {n:,}{', clustered' if clustered else ''} | {' | '.join(shown)} | {peer_held:.0f} |"


def cycle_row(name: str, arguments: argparse.Namespace) -> str:
    (n, shape), found = CYCLES[name], []
    for number in range(arguments.samples):
        rng = generator(name, arguments.seed, number)
        x = 24 * rng.random(n)
        y = shape(x / 24) + 0.5 * rng.standard_normal(n)
        results = [lsviz.fit(x, y, period=24, draws=500, seed=number, **settings) for settings in SETTINGS]
        found.append([100 * covers(result, lambda at: shape(at / 24)) for result in results])
    return "| {} | {:,} | {:.0f} / {:.0f} |".format(name, n, *np.mean(found, axis=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--design", nargs="+", choices=[*BREAKS, *CYCLES], default=[*BREAKS, *CYCLES], metavar="NAME")
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--peer", type=int, default=50, help="of the samples that rdrobust is run on")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| default / recommended | rows | interval covers | length over rdrobust's | band covers | rdrobust covers |")
    print("|---|---|--:|--:|--:|--:|")
    for name in filter(BREAKS.get, arguments.design):
        for n, clustered in ((500, False), (3000, False), (3000, True)):
            print(break_row(name, n, clustered, arguments), flush=True)
    print("\n| cycle | rows | band covers |\n|---|--:|--:|")
    for name in filter(CYCLES.get, arguments.design):
        print(cycle_row(name, arguments), flush=True)


if __name__ == "__main__":
    main()
