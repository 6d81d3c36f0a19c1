"""The shape tests' size and power, how often the findings are true, and what they cost. Prints Markdown tables.

python -m benchmarks.shape [--part size power claims spread time] [--samples 1000] [--seed 1]
"""

import argparse
import time
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

import lsviz
from lsviz.engine.arrays import Floats
from lsviz.engine.inference.shape import HYPOTHESES
from lsviz.engine.inference.shape_course import course, summit_ranges
from lsviz.engine.results.read_off import spread
from lsviz.narrative.findings import findings
from lsviz.narrative.results import Result

Mean = Callable[[Floats], Floats]
SAMPLES, SEED, LEVEL = 1000, 2021, 0.95


@dataclass(frozen=True)
class Design:
    """x lies in (0, 1), and the noise has unit variance unless it grows."""

    n: int = 1000
    skewed: bool = False
    growing: bool = False
    rows: str = "independent"
    options: dict[str, Any] = field(default_factory=dict)

    def draw(self, mean: Mean, rng: np.random.Generator) -> tuple[Floats, Floats, dict[str, Any]]:
        x, noise = rng.random(self.n), rng.standard_normal(self.n)
        design: dict[str, Any] = {}
        if self.rows == "clustered":  # of 20 rows, which share half of x's variance and 30% of the noise's
            cluster = design["cluster"] = np.arange(self.n) // 20
            shared = rng.standard_normal((2, cluster[-1] + 1))[:, cluster]
            x = special.ndtr(np.sqrt(0.5) * (shared[0] + special.ndtri(x)))
            noise = np.sqrt(0.3) * shared[1] + np.sqrt(0.7) * noise
        elif self.rows == "serial":
            x = design["time"] = (np.arange(self.n) + 0.5) / self.n
            for i in range(1, self.n):
                noise[i] = 0.5 * noise[i - 1] + np.sqrt(0.75) * noise[i]
        elif self.rows == "survey":  # with a control that follows x
            design = {"sample_weight": rng.lognormal(0, 0.7, self.n), "controls": x + rng.random(self.n)}
            noise = noise + 2 * design["controls"]
        elif self.rows == "two groups":
            design = {"group": rng.random(self.n) < 0.3, "weights": [-1, 1]}
        elif self.rows == "0/1":
            noise = 1.0 * (noise > special.ndtri(0.85))
        if self.skewed:
            x = special.betaincinv(2, 5, x)
        y: np.ndarray = mean(x) + (0.3 + 1.4 * x if self.growing else 1) * noise
        if self.options.get("family") == "binomial":  # the mean is on the link's scale
            y = 1.0 * (rng.random(self.n) < special.expit(mean(x) - 1))
        elif self.options.get("family") == "poisson":
            y = 1.0 * rng.poisson(np.exp(mean(x)) * rng.gamma(3, 1 / 3, self.n))
        design |= self.options
        return np.column_stack([x, rng.random(self.n)]) if self.rows == "two covariates" else x, y, design


DESIGNS = {
    "even x": Design(),
    "even x, n = 200": Design(200),
    "skewed x": Design(skewed=True),
    "growing noise": Design(growing=True),
    "50 clusters of 20": Design(rows="clustered"),
    "AR(1) 0.5, n = 500": Design(500, rows="serial"),
    "weights and a control": Design(rows="survey"),
    "a contrast, 300 and 700 rows": Design(rows="two groups"),
    "0/1 response, 15% ones": Design(rows="0/1"),
    "two covariates, along the first": Design(rows="two covariates"),
    "logit": Design(options={"family": "binomial"}),
    "overdispersed counts": Design(options={"family": "poisson"}),
    "median": Design(options={"quantile": 0.5}),
    "a cycle": Design(options={"period": 1}),
}
MORE_DESIGNS = {
    "a declared jump": Design(options={"jumps": [0.6]}),
    "median, growing noise": Design(growing=True, options={"quantile": 0.5}),
}
# Each mean with the place of its peak, if it has a single one.
COURSES: dict[str, tuple[Mean, float | None]] = {
    "0": (np.zeros_like, None),
    "−4 (x − 0.65)²": (lambda x: -4 * (x - 0.65) ** 2, 0.65),
    "sin 2πx": (lambda x: np.sin(2 * np.pi * x), 0.25),
    "3 min(x, 0.4)": (lambda x: 3 * np.minimum(x, 0.4), None),
    "2 exp(−((x − 0.4) / 0.1)²)": (lambda x: 2 * np.exp(-(((x - 0.4) / 0.1) ** 2)), 0.4),
    "0.4 x": (lambda x: 0.4 * x, None),
    "cos 2πx": (lambda x: np.cos(2 * np.pi * x), 0.0),
    "2x, less 2 from 0.6": (lambda x: 2 * x - 2 * (x >= 0.6), None),
}
CLAIMS = [
    *((name, "even x") for name in list(COURSES)[:6]),
    *(("sin 2πx", design) for design in ("skewed x", "50 clusters of 20", "logit", "overdispersed counts", "median")),
    ("cos 2πx", "a cycle"),
    ("2x, less 2 from 0.6", "a declared jump"),
]
POWER: dict[str, tuple[Mean, str]] = {
    "0": (np.zeros_like, "increasing"),
    "−0.4 x": (lambda x: -0.4 * x, "increasing"),
    "−4 (x − 0.65)²": (COURSES["−4 (x − 0.65)²"][0], "increasing"),
    "x + 0.2 sin 2πx": (lambda x: x + 0.2 * np.sin(2 * np.pi * x), "linear"),
}


def fits(mean: Mean, design: str, label: str, samples: int, seed: int, **options: Any) -> Iterator[Result]:
    """Each sample has its own seed, for the data and for the draws, and is fitted with the defaults."""
    for number in range(samples):
        rng = np.random.default_rng([seed, zlib.crc32(f"{label} {design}".encode()), number])
        x, y, columns = (DESIGNS | MORE_DESIGNS)[design].draw(mean, rng)
        fit: Callable[..., Result] = lsviz.contrast if "group" in columns else lsviz.fit
        yield fit(x, y, seed=int(rng.integers(2**32)), **columns, **options)


def size(samples: int, seed: int) -> None:
    """A constant mean is the least favourable case of all six hypotheses."""
    heading("rejections, %", *HYPOTHESES)
    for design in DESIGNS:
        shapes = (result.shape() for result in fits(np.zeros_like, design, "size", samples, seed))
        row(design, *percent(rejected(np.array([[shape.test(null)[1] for null in HYPOTHESES] for shape in shapes]))))


def claims(samples: int, seed: int) -> None:
    """On half as many samples, fitted as the app opens real data."""
    heading("mean", "design", "states a change, %", "all sizes hold, %", "set holds the peak, %")
    for name, design in CLAIMS:
        mean, peak = COURSES[name]
        results = fits(mean, design, name, samples // 2, seed, preset="recommended")
        stated, true, held = percent([judge(result, mean, peak) for result in results])
        row(name, design, stated, true, held if peak is not None else "")


def judge(result: Result, mean: Mean, peak: float | None) -> tuple[bool, bool, bool]:
    """Each stated change must have limits that hold the truth's. A trend is that of the least squares line."""
    shape, true = result.shape(), True
    changes = course(shape, LEVEL)
    for change in changes:
        x = shape.x[(shape.x >= change.start) & (shape.x <= change.end)]
        size = np.polyfit(x, mean(x), 1)[0] * np.ptp(x) if change.trend else np.diff(mean(x[[0, -1]]))[0]
        true &= change.lower <= size <= change.upper
    if peak is None:
        return bool(changes), true, True
    low, high = summit_ranges(shape, LEVEL, 1).T
    peaks = peak + shape.period * np.arange(3)[:, None]
    return bool(changes), true, bool(np.any((low <= peaks) & (peaks <= high)))


def spreads(samples: int, seed: int) -> None:
    """The change in the distance from the 10% to the 90% quantile, on half as many samples."""
    heading("design", "interval holds the change in spread, %")
    for design, slope in (("median", 0.0), ("median, growing noise", 1.4)):
        found = filter(None, map(spread, fits(COURSES["sin 2πx"][0], design, "spread", samples // 2, seed)))
        truths = ((each.change, 2 * special.ndtri(0.9) * slope * np.ptp(each.x)) for each in found)
        row(design, *percent([change.ci_lower <= truth <= change.ci_upper for change, truth in truths]))


def power(samples: int, seed: int) -> None:
    heading("mean", "null", "lsviz rejects, %", "binstest rejects, %")
    for name, (mean, null) in POWER.items():
        ours, theirs = [], []
        for number, result in enumerate(fits(mean, "even x", name, samples, seed)):
            ours.append(result.shape().test(null)[1] < 1 - LEVEL)
            theirs.append(binstest(result.samples[0].x[0], result.samples[0].response, null, number) < 1 - LEVEL)
        row(name, null, *percent(ours), *percent(theirs))


def binstest(x: Floats, y: Floats, null: str, seed: int) -> float:
    """binsreg's p-value, with its defaults but for the draws and the grid that it recommends."""
    import binsreg

    settings = {"nsims": 2000, "simsgrid": 50, "simsseed": seed}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if null == "linear":
            return float(np.ravel(binsreg.binstest(y, x, testmodelpoly=1, **settings).testpoly.pval)[0])
        return float(np.ravel(binsreg.binstest(y, x, deriv=1, testshaper=0, **settings).testshapeR.pval)[0])


def cost(samples: int, seed: int) -> None:
    """Medians of CPU time. The fit includes its band and its notes, as on the page."""
    heading("rows", "knots", "fit, ms", "findings, ms")
    rng = np.random.default_rng(seed)
    for n, n_knots in ((1000, 5), (1000, 20), (100_000, 20), (100_000, 50)):
        x, times = rng.random(n), []
        for _ in range(min(samples, 21)):
            y, start = np.sin(2 * np.pi * x) + rng.standard_normal(n), time.process_time()
            result = lsviz.fit(x, y, n_knots=n_knots)
            result.predict(), result.notes
            fitted = time.process_time()
            findings(result)
            times.append([fitted - start, time.process_time() - fitted])
        row(f"{n:,}", n_knots, *(f"{1000 * seconds:.1f}" for seconds in np.median(times, axis=0)))


def rejected(p_values: Floats) -> Floats:
    return np.where(np.isnan(p_values), np.nan, p_values < 1 - LEVEL)


def percent(outcomes: Any) -> list[str]:
    return [
        f"{100 * share:.1f}".replace("nan", "")
        for share in np.atleast_1d(np.mean(np.array(outcomes, dtype=float), axis=0))
    ]


def heading(*names: str) -> None:
    print()
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


PARTS = {"size": size, "power": power, "claims": claims, "spread": spreads, "time": cost}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--part", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--samples", type=int, default=SAMPLES, help="for each design")
    parser.add_argument("--seed", type=int, default=SEED)
    arguments, start = parser.parse_args(), time.process_time()
    with threadpool_limits(1):
        for part in arguments.part:
            PARTS[part](arguments.samples, arguments.seed)
    print(f"\n{(time.process_time() - start) / 60:.1f} CPU-minutes.")


if __name__ == "__main__":
    main()
