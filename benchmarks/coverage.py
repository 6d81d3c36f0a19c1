"""How often the default 95% band holds the whole true curve. Prints a Markdown table.

python -m benchmarks.coverage [--design model3 ...] [--samples 200] [--seed 1]
"""

import argparse
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import lsviz
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import NOISE_SHAPES
from lsviz.engine.arrays import Deriv, Floats

SAMPLES = 2000
SEED = 2021
NOMINAL, AIM = (92.5, 97.5), (90.0, 100.0)
WIDEST = 1.35  # times lspartition's median width


@dataclass(frozen=True)
class Design:
    """y = mean(x) + sd(x) * noise. ``target`` bounds the coverage in %; ``peer_width`` is that of lspartition 0.5."""

    n: int
    mean: Callable[[Floats, Deriv | None], Floats]
    d: int = 1
    x: Callable[[np.random.Generator, tuple[int, int]], Floats] = lambda rng, size: rng.random(size)
    sd: Callable[[Floats], Floats | float] = lambda x: 1.0
    noise: str = "normal"
    options: dict[str, Any] = field(default_factory=dict)
    target: tuple[float, float] = AIM
    peer_width: float | None = None

    def draw(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        x = self.x(rng, (self.d, self.n))
        return x.T, self.mean(x, None) + self.sd(x[0]) * NOISE_SHAPES[self.noise](rng, (self.n,))


def model(number: int, n: int = 1000, **settings: Any) -> Design:
    """One of the paper's seven models."""
    process = PROCESSES[f"model{number}"]
    return Design(n, process.mean, process.d, **settings)


def skewed(mean: Callable[[Floats], Floats], **settings: Any) -> Design:
    return Design(500, lambda x, _: mean(x[0]), target=NOMINAL, **settings)


DESIGNS = {
    "model1-200": model(1, 200, target=NOMINAL, peer_width=1.13),
    "model1": model(1, target=NOMINAL, peer_width=0.57),
    "model2-200": model(2, 200, target=NOMINAL, peer_width=1.35),
    "model2": model(2, target=NOMINAL, peer_width=0.68),
    "model3-200": model(3, 200, target=(82, 100), peer_width=1.28),
    "model3": model(3, target=(88, 100), peer_width=0.66),
    "beta": skewed(lambda x: np.sin(7 * x), x=lambda rng, size: rng.beta(2, 5, size), sd=lambda x: 0.3 + x),
    "lognormal": skewed(np.log, x=lambda rng, size: rng.lognormal(0, 0.6, size), sd=lambda x: 0.3 * np.sqrt(x)),
    "normal": skewed(lambda x: np.sin(2 * x), x=lambda rng, size: rng.standard_normal(size), sd=lambda x: 0.5),
    **{f"model{number}": model(number) for number in (4, 5, 6, 7)},
    **{f"model{number}-slope": model(number, options={"deriv": 1}) for number in (1, 2, 3)},
    **{
        f"model{number}-{basis}": model(number, options={"basis": basis})
        for basis in ("piecewise", "wavelet")
        for number in (1, 2, 3)
    },
    **{f"model{number}-heavy": model(number, noise="heavy") for number in (1, 2, 3)},
    "narrow-bump": Design(1000, lambda x, _: 3.3 * np.exp(-(((x[0] - 0.37) / 0.03) ** 2))),
}


class Outcome(NamedTuple):
    """One sample: whether the band holds the truth wherever it is drawn, and the share of its grid left blank."""

    covered: bool
    blank: float
    width: float
    n_knots: float


def replicate(name: str, seed: int, number: int) -> Outcome:
    """Draw one sample, with its own seed for the data and for the band, and fit it with the defaults."""
    design, rng = DESIGNS[name], np.random.default_rng([seed, zlib.crc32(name.encode()), number])
    result = lsviz.fit(*design.draw(rng), seed=int(rng.integers(2**32)), **design.options)
    return judge(design, result)


def judge(design: Design, result: lsviz.FitResult) -> Outcome:
    table = result.predict()
    truth = design.mean(table.iloc[:, : design.d].to_numpy().T, result.model.problem.deriv)
    lower, upper = table.band_lower.to_numpy(), table.band_upper.to_numpy()
    blank = np.isnan(lower)
    covered = not blank.all() and bool(np.all(blank | ((lower <= truth) & (truth <= upper))))
    return Outcome(covered, float(blank.mean()), float(np.nanmean(upper - lower)), float(np.mean(result.n_knots)))


def row(name: str, outcomes: list[Outcome]) -> str:
    design = DESIGNS[name]
    covered, blank, widths, n_knots = np.array(outcomes, dtype=float).T
    coverage, width, (low, high) = 100 * covered.mean(), np.median(widths), design.target
    ratio = width / design.peer_width if design.peer_width else None
    cells = [
        f"`{name}`",
        f"{design.n:,}",
        f"{len(outcomes):,}",
        f"{coverage:.1f} ± {np.sqrt(coverage * (100 - coverage) / len(outcomes)):.1f}",
        f"{low:g} to {high:g}" if high < 100 else f"≥ {low:g}",
        f"{width:.2f}" + (f" ({ratio:.2f})" if ratio else ""),
        f"{np.median(n_knots):g}",
        f"{np.count_nonzero(blank)}" + (f" ({100 * blank.max():.1f}%)" if blank.any() else ""),
        "yes" if low <= coverage <= high and (ratio or 0) <= WIDEST else "**no**",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--design", nargs="+", choices=DESIGNS, default=list(DESIGNS), metavar="NAME")
    parser.add_argument("--samples", type=int, default=SAMPLES, help="for each design")
    parser.add_argument("--seed", type=int, default=SEED)
    arguments, start = parser.parse_args(), time.process_time()
    print("| design | n | samples | coverage, % | target | width (ratio) | knots | with blanks (largest) | met |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|---|")
    with threadpool_limits(1):
        for name in arguments.design:
            numbers = range(arguments.samples)
            print(row(name, [replicate(name, arguments.seed, number) for number in numbers]), flush=True)
    print(f"\n{(time.process_time() - start) / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
