"""How often the band covers when many rows share one x, and whether a heap that differs is noticed.

python -m benchmarks.heap_coverage [--samples 200] [--seed 1]
"""

import argparse
from typing import Any

import numpy as np

import lsviz
from benchmarks.coverage import generator, holds
from lsviz.engine.arrays import Floats

ROWS = 2000
DESIGNS = {  # the other rows' x, the heaps, their share, and how much higher y is there, in standard deviations
    "30% at 0": ("uniform", [0.0], 0.3, 0.0),
    "60% at 0": ("uniform", [0.0], 0.6, 0.0),
    "90% at 0": ("uniform", [0.0], 0.9, 0.0),
    "90% at 0, the rest skewed": ("skewed", [0.0], 0.9, 0.0),
    "80% in the middle": ("uniform", [0.4], 0.8, 0.0),
    "80% at both ends": ("uniform", [0.0, 1.0], 0.8, 0.0),
    "90% at 0, which differ": ("uniform", [0.0], 0.9, 2.0),
    "60% at 0, which differ a little": ("skewed", [0.0], 0.6, 0.7),
    "15% in the middle, which differ": ("uniform", [0.4], 0.15, 0.7),
}


def replicate(name: str, seed: int, number: int, preset: str | None) -> list[float]:
    """Knots; whether the band covers; whether a note names the heap; and whether it covers once that is followed."""
    (spread, heaps, share, step), rng = DESIGNS[name], generator(name, seed, number)

    def mean(x: Floats) -> Floats:
        return np.sin(7 * x) + 0.5 * step * np.isin(x, heaps)

    def covers(result: lsviz.FitResult) -> bool:
        points = np.append(result.grid[0], heaps)
        band = result.columns_at(points[None])
        return holds(band["band_lower"], band["band_upper"], mean(points))

    x = rng.random(ROWS) if spread == "uniform" else rng.beta(1.2, 3, ROWS)
    x = np.where(rng.random(ROWS) < share, rng.choice(heaps, ROWS), x)
    options: dict[str, Any] = {"preset": preset} if preset else {}
    result = lsviz.fit(x, mean(x) + 0.5 * rng.standard_normal(ROWS), draws=1000, seed=number, **options)
    note = next((note for note in result.notes if note.doubt == "heap"), None)
    followed = result.refit(jumps=note.detail.jumps) if note else result
    return [result.partition.n_knots[0], 100 * covers(result), 100 * bool(note), 100 * covers(followed)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--design", nargs="+", choices=DESIGNS, default=list(DESIGNS), metavar="NAME")
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print("| default / recommended | knots | covers | noted | covers, following the note |\n|---|--:|--:|--:|--:|")
    for name in arguments.design:
        found = [
            np.mean([replicate(name, arguments.seed, number, preset) for number in range(arguments.samples)], axis=0)
            for preset in (None, "recommended")
        ]
        print(f"| {name} | {' | '.join(f'{a:.0f} / {b:.0f}' for a, b in zip(*found, strict=True))} |", flush=True)


if __name__ == "__main__":
    main()
