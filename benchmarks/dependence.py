"""How often the app's note on dependence appears, in tables that also hold ten unrelated columns."""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import signal, special

from lsviz.settings.variables import Columns
from lsviz.ui.session.workspace import Workspace
from tests.engine.test_dependence import NOISES, unrelated

Draw = Callable[[np.random.Generator, int], dict[str, np.ndarray]]


def independent(response: Callable[[np.random.Generator, np.ndarray], np.ndarray]) -> Draw:
    return lambda rng, n: {"x": (x := rng.random(n)), "y": response(rng, x)}


def series(mean: Callable[[np.ndarray], np.ndarray], persistence: float) -> Draw:
    def draw(rng: np.random.Generator, n: int) -> dict[str, np.ndarray]:
        noise = signal.lfilter([0.5], [1, -persistence], rng.normal(size=n))
        return {"x": np.arange(n), "y": mean(np.arange(n) / n) + noise}

    return draw


def schools(correlation: float) -> Draw:
    def draw(rng: np.random.Generator, n: int) -> dict[str, np.ndarray]:
        school = np.arange(n) // 20
        x = special.ndtr(0.7 * rng.normal(size=n)[school] + 0.7 * rng.normal(size=n))
        noise = correlation**0.5 * rng.normal(size=n)[school] + (1 - correlation) ** 0.5 * rng.normal(size=n)
        return {"x": x, "y": np.sin(5 * x) + noise, "school": school}

    return draw


# Each design, and the column that the note should name. With none, any note is a false alarm.
DESIGNS: dict[str, tuple[Draw, str | None]] = {
    **{f"independent, {name}": (independent(response), None) for name, response in NOISES.items()},
    "independent, a jump along a series": (series(lambda u: 2.0 * (u > 0.43), 0), None),
    "schools of 20, correlation 0.1": (schools(0.1), "school"),
    "schools of 20, correlation 0.3": (schools(0.3), "school"),
    "a series, AR(1) of 0.5": (series(lambda u: np.sin(5 * u), 0.5), "x"),
}


def noted(draw: Draw, culprit: str | None, n: int, seed: int) -> bool:
    rng = np.random.default_rng([n, seed])
    table = pd.concat([pd.DataFrame(draw(rng, n)), unrelated(rng, n)], axis=1)
    found = Workspace(seed, table, Columns(("x",), "y"), None).resemblances
    return bool(found) and culprit in (None, found[0].column)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--rows", type=int, nargs="+", default=[200, 2000])
    arguments = parser.parse_args()
    print("| design |", *(f"{n:,} rows |" for n in arguments.rows), "\n|---|" + "--:|" * len(arguments.rows))
    for name, design in DESIGNS.items():
        shares = (np.mean([noted(*design, n, seed) for seed in range(arguments.samples)]) for n in arguments.rows)
        print(f"| {name} |", *(f"{share:.1%} |" for share in shares), flush=True)


if __name__ == "__main__":
    main()
