"""What each part of the small-sample adjustment gains: coverage without it, on designs that it wasn't tuned on.

python -m benchmarks.corrections [--design NAME ...] [--samples 200]
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from scipy.special import expit, ndtr
from threadpoolctl import threadpool_limits

import lsviz
from benchmarks.coverage import SEED, generator, holds
from benchmarks.coverage_designs import OPENING, additive, curve, events
from lsviz.engine import adjustment_constants
from lsviz.engine.arrays import Floats
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.small_sample import Estimates

_OPENED = {
    "enzyme": curve(150, lambda x: x / (0.5 + x), x=lambda r, s: r.exponential(2, s), y=additive(lambda x: 0.08)),
    "allometry": curve(
        400, lambda x: x**0.5, x=lambda r, s: r.lognormal(0, 0.8, s), y=additive(lambda x: 0.06 * x**0.5)
    ),
    "decay": curve(
        300, lambda x: np.exp(-x) + 0.2 * np.cos(x), x=lambda r, s: r.gamma(1.5, 1.5, s), y=additive(lambda x: 0.1)
    ),
    "rainfall": curve(250, lambda x: 2 + np.cos(5 * x), y=lambda r, x, mean: mean * r.gamma(0.5, 2, len(x))),
    "defects": curve(400, lambda x: 0.02 + 0.3 * x**3, x=lambda r, s: r.beta(2, 2, s), y=events),
    "visits": curve(
        600, lambda x: np.exp(0.8 * x - 1), x=lambda r, s: r.logistic(0, 0.5, s),
        y=lambda r, x, mean: r.negative_binomial(2, 2 / (2 + mean)),
    ),
}  # fmt: skip
DESIGNS = {
    **{name: replace(design, options=OPENING) for name, design in _OPENED.items()},
    "small": curve(60, lambda x: x**2, y=additive(lambda x: 0.3)),
    "funnel": curve(200, np.tanh, x=lambda r, s: r.standard_t(6, s), y=additive(lambda x: 0.1 + 0.2 * np.abs(x))),
    "two-humps": curve(500, np.sin, x=lambda r, s: r.normal(r.choice([-1.5, 1.5], s), 0.7), y=additive(lambda x: 0.2)),
    "incomes": curve(800, lambda x: 1 + x - x**2, y=lambda r, x, mean: mean * 3 * r.pareto(4, len(x))),
    "scores": curve(300, lambda x: 5 * ndtr(2 * x), y=lambda r, x, mean: mean + 1 - r.chisquare(3, len(x)) / 3),
    "survival": curve(700, lambda x: expit(5 - 5 * x), x=lambda r, s: r.triangular(0, 0.3, 1, s), y=events),
    "side-effects": curve(
        800, lambda x: 0.002 + 0.15 * x**4, y=events, options={"group": np.arange(800) % 2, "weights": [-1, 1]}
    ),
}
WITHOUT = [
    "nothing",
    "Student's t",
    "moderation",
    "skew",
    "the long tail's 4/3",
    "room for events",
    "wide cells",
    "all",
]


def variants(fitted: Curve) -> Iterator[Estimates]:
    """In the order of ``WITHOUT``."""

    def with_constants(**changed: float) -> Estimates:
        with patch.multiple(adjustment_constants, **changed):  # type: ignore[call-overload]
            return Curve(fitted.models, fitted.weights).on_grid

    full, zero = fitted.on_grid, np.zeros(fitted.grid.shape[1])
    yield full
    yield full._replace(inverse_freedom=zero)
    yield with_constants(PRIOR_FREEDOM=0)
    yield full._replace(skew=zero)
    yield with_constants(UNSEEN_TAIL=1)
    yield full._replace(room_below=zero, room_above=zero)
    yield with_constants(WIDE_ALLOWANCE=0)
    yield Estimates(*full[:4], *[zero] * (len(full) - 4))


def replicate(name: str, seed: int, number: int) -> Floats:
    """For each variant: whether its band holds the truth, and its mean width."""
    design, rng = DESIGNS[name], generator(name, seed, number)
    (x, y), compares = design.draw(rng), "group" in design.options
    result = (lsviz.contrast if compares else lsviz.fit)(x, y, seed=int(rng.integers(2**32)), **design.options)
    truth = design.mean(result.grid, None) * (not compares)
    bands = [result.curve.limits(estimates, result.critical_value) for estimates in variants(result.curve)]
    return np.array([[holds(lower, upper, truth), np.nanmean(upper - lower)] for lower, upper in bands])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--design", nargs="+", choices=DESIGNS, default=list(DESIGNS), metavar="NAME")
    parser.add_argument("--samples", type=int, default=200, help="for each design")
    parser.add_argument("--seed", type=int, default=SEED)
    arguments, start, covered, widths = parser.parse_args(), time.process_time(), [], []
    print("| coverage without |", " | ".join(WITHOUT), "|\n|---|" + "--:|" * len(WITHOUT))
    with threadpool_limits(1):
        for name in arguments.design:
            found = np.array([replicate(name, arguments.seed, number) for number in range(arguments.samples)])
            covered.append(100 * found[:, :, 0].mean(axis=0))
            widths.append(np.median(found[:, :, 1], axis=0))
            print(f"| `{name}` |", " | ".join(f"{share:.1f}" for share in covered[-1]), "|", flush=True)
    print("\n| without | mean coverage, % | least, % | largest loss, points | width |\n|---|--:|--:|--:|--:|")
    shares, ratios = np.array(covered).T, np.exp(np.log(widths).mean(axis=0) - np.log(widths)[:, 0].mean())
    for part, own, ratio in zip(WITHOUT, shares, ratios, strict=True):
        loss = shares[0] - own
        where = f"{loss.max():.1f} (`{arguments.design[loss.argmax()]}`)" if loss.any() else ""
        print(f"| {part} | {own.mean():.1f} | {own.min():.1f} | {where} | {ratio:.2f} |")
    print(f"\n{(time.process_time() - start) / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
