"""How close the IMSE curve and the knot scores are to the truth, and how often the contrast test rejects a true null.

python -m benchmarks.accuracy [--part imse features contrast] [--samples 100] [--seed 1]
"""

import argparse
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import lsviz
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.keywords import BasisName
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.imse import Mean, true_scorer

SEED = 2021
COUNTS = range(26)
MOST_ERROR, MOST_RATIO, REJECTIONS = 0.12, 1.25, (0.03, 0.07)


class Null(NamedTuple):
    """Two groups with the same mean. The second has ``share`` of the rows, and ``noise`` times the first's noise."""

    process: str
    n: int
    share: float = 0.5
    noise: float = 1.0


NULLS = (Null("model1", 200), Null("model1", 1000), Null("model2", 1000, 0.25, 2.0), Null("model3", 1000))


class Feature(NamedTuple):
    """A jump or a kink at 0.43, in noise of standard deviation 0.5. One of so many even knots moves onto it."""

    name: str
    mean: Mean
    basis: BasisName
    n_knots: int


def _kink(x: Floats, deriv: Deriv) -> Floats:
    return 4 * np.abs(x[0] - 0.43)


FEATURES = (
    Feature("jump", PROCESSES["jump"].mean, "piecewise", 8),
    Feature("jump", PROCESSES["jump"].mean, "piecewise", 3),
    Feature("kink", _kink, "spline", 1),
    Feature("kink", _kink, "spline", 2),
    Feature("kink", _kink, "spline", 3),
)


def imse_errors(simulation: Simulation, rng: np.random.Generator) -> tuple[Floats, float, float]:
    """The curve's relative errors, and the true IMSE at its minimum and at the automatic count, over the best."""
    table = simulation.draw(rng)
    scorer = true_scorer(Problem(make_sample(table.x, table.y), lsviz.Options()), simulation.mean, simulation.sd)
    true, estimated = (
        curve.imse.to_numpy() for curve in (scorer.curve(COUNTS), lsviz.imse_curve(table.x, table.y, COUNTS))
    )
    automatic = scorer.curve([lsviz.select_knots(table.x, table.y).n_knots]).imse[0]
    return np.abs(estimated / true - 1), true[estimated.argmin()] / true.min(), automatic / true.min()


def imse_table(samples: int, seed: int) -> Iterator[str]:
    yield "| model | samples | median error | 90th percentile | IMSE ratio at the minimum | ratio of `auto` | met |"
    yield "|---|--:|--:|--:|--:|--:|---|"
    for number in (1, 2, 3):
        draws = [
            imse_errors(Simulation(f"model{number}"), np.random.default_rng([seed, number, i])) for i in range(samples)
        ]
        errors, ratios, automatic = (np.array(column) for column in zip(*draws, strict=True))
        median, high = np.quantile(errors, [0.5, 0.9])
        met = _verdict(median <= MOST_ERROR and ratios.mean() <= MOST_RATIO)
        ratio = f"{ratios.mean():.2f} ± {ratios.std() / np.sqrt(samples):.2f}"
        yield f"| {number} | {samples:,} | {median:.1%} | {high:.1%} | {ratio} | {automatic.mean():.2f} | {met} |"


def feature_ratios(feature: Feature, rng: np.random.Generator) -> tuple[float, float]:
    """The IMSE with the knot on the feature over that of even knots: estimated, and true."""
    x, even = rng.random(1000), np.arange(1, feature.n_knots + 1) / (feature.n_knots + 1)
    y = feature.mean(x[None], (0,)) + 0.5 * rng.standard_normal(len(x))
    moved = np.where(np.arange(len(even)) == np.abs(even - 0.43).argmin(), 0.43, even)
    estimated = lsviz.score_knots(x, y, [moved, even], basis=feature.basis).imse
    problem = Problem(make_sample(x, y), lsviz.Options(basis=feature.basis))
    scorer = true_scorer(problem, feature.mean, lambda x: np.full(x.shape[1], 0.5))
    true = [scorer.score(problem.partition_at([knots.tolist()])).imse for knots in (moved, even)]
    return estimated[0] / estimated[1], true[0] / true[1]


def feature_table(samples: int, seed: int) -> Iterator[str]:
    yield "| feature | basis | knots | samples | knot on the feature wins, % | true ratio | estimated ratio |"
    yield "|---|---|--:|--:|--:|--:|--:|"
    for number, feature in enumerate(FEATURES):
        ratios = np.array(
            [feature_ratios(feature, np.random.default_rng([seed, 20 + number, i])) for i in range(samples)]
        )
        estimated, true = np.median(ratios, axis=0)
        found = f"{100 * np.mean(ratios[:, 0] < 1):.1f} | {true:.2f} | {estimated:.2f}"
        yield f"| {feature.name} | `{feature.basis}` | {feature.n_knots} | {samples:,} | {found} |"


def rejects(null: Null, rng: np.random.Generator) -> bool:
    x, second = rng.random(null.n), rng.random(null.n) < null.share
    y = Simulation(null.process).mean(x[None]) + np.where(second, null.noise, 1) * rng.standard_normal(null.n)
    return lsviz.contrast(x, y, second, [-1, 1], seed=int(rng.integers(2**32))).p_value < 0.05


def contrast_table(samples: int, seed: int) -> Iterator[str]:
    yield "| mean | n | second group's share | its noise | samples | rejected, % | met |"
    yield "|---|--:|--:|--:|--:|--:|---|"
    for number, null in enumerate(NULLS):
        rate = np.mean([rejects(null, np.random.default_rng([seed, 10 + number, i])) for i in range(samples)])
        shown = f"{100 * rate:.1f} ± {100 * np.sqrt(rate * (1 - rate) / samples):.1f}"
        met = _verdict(REJECTIONS[0] <= rate <= REJECTIONS[1])
        yield f"| `{null.process}` | {null.n:,} | {null.share:.0%} | {null.noise:g} | {samples:,} | {shown} | {met} |"


def _verdict(met: bool | np.bool_) -> str:
    return "yes" if met else "**no**"


# Each with its usual number of samples.
PARTS = {"imse": (imse_table, 1000), "features": (feature_table, 200), "contrast": (contrast_table, 1000)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--part", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--samples", type=int, help="for each row")
    parser.add_argument("--seed", type=int, default=SEED)
    arguments, start = parser.parse_args(), time.process_time()
    with threadpool_limits(1):
        for table, samples in map(PARTS.__getitem__, arguments.part):
            print(*table(arguments.samples or samples, arguments.seed), "", sep="\n", flush=True)
    print(f"{(time.process_time() - start) / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
