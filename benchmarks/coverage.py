"""How often the default 95% band holds the whole true curve. Prints a Markdown table.

python -m benchmarks.coverage [--design model3 ...] [--samples 200] [--seed 1]
"""

import argparse
import time
import zlib
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import lsviz
from benchmarks.coverage_designs import DESIGNS
from lsviz.engine.arrays import Floats

SEED = 2021
SAMPLES = {1: 1000, 2: 500, 3: 250}  # by the number of covariates


class Outcome(NamedTuple):
    """One sample: whether the band holds the truth wherever it is drawn, and whether the paper's band does."""

    covered: bool
    covered_unadjusted: bool
    width: float
    blank: bool


def generator(name: str, seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(name.encode()), number])


def holds(lower: Floats, upper: Floats, truth: Floats) -> bool:
    blank = np.isnan(lower)
    return not blank.all() and bool(np.all(blank | ((lower <= truth) & (truth <= upper))))


def replicate(name: str, seed: int, number: int, **options: Any) -> Outcome:
    """Draw one sample, with its own seed for the data and for the band, and fit it with these options."""
    design, rng = DESIGNS[name], generator(name, seed, number)
    compares, deriv = "group" in design.options, design.options.get("deriv")
    fit = lsviz.contrast if compares else lsviz.fit
    result = fit(*design.draw(rng), seed=int(rng.integers(2**32)), **design.options | options)
    table = result.predict()
    points = table.iloc[:, : design.d].to_numpy().T
    truth = np.zeros(len(table)) if compares else design.mean(points, (deriv,) if deriv else None)
    lower, upper, centre, se = table[["band_lower", "band_upper", "corrected", "robust_se"]].to_numpy().T
    unadjusted = holds(centre - result.critical_value * se, centre + result.critical_value * se, truth)
    return Outcome(holds(lower, upper, truth), unadjusted, float(np.nanmean(upper - lower)), np.isnan(lower).any())


def percent(hits: Floats) -> str:
    """With its Monte Carlo standard error."""
    return f"{100 * hits.mean():.1f} ± {100 * hits.std() / np.sqrt(len(hits)):.1f}"


def row(name: str, outcomes: list[Outcome]) -> str:
    design = DESIGNS[name]
    covered, unadjusted, widths, blank = np.array(outcomes, dtype=float).T
    width, (low, high) = np.median(widths), design.target
    cells = [
        f"`{name}`",
        f"{design.n:,}",
        f"{len(outcomes):,}",
        percent(covered),
        f"{100 * unadjusted.mean():.0f}",
        f"{width:.2f}" + (f" ({width / design.peer_width:.2f})" if design.peer_width else ""),
        f"{blank.sum():.0f}",
        "yes" if low <= 100 * covered.mean() <= high and width <= design.widest else "**no**",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--design", nargs="+", choices=DESIGNS, default=list(DESIGNS), metavar="NAME")
    parser.add_argument("--samples", type=int, help="for each design, in place of the usual number")
    parser.add_argument("--seed", type=int, default=SEED)
    arguments, start = parser.parse_args(), time.process_time()
    print("| design | n | samples | coverage, % | unadjusted, % | width (÷ lspartition's) | with blanks | in bounds |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    with threadpool_limits(1):
        for name in arguments.design:
            numbers = range(arguments.samples or SAMPLES[DESIGNS[name].d])
            print(row(name, [replicate(name, arguments.seed, number) for number in numbers]), flush=True)
    print(f"\n{(time.process_time() - start) / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
