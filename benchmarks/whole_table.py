"""The time that an overview takes beside plain fits, how it grows, and how often it names a pattern in noise."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import lsviz
from lsviz.engine.results.ranking import Ranking

ROUNDS = 3
NULL_TABLES = 40


def table(n: int, columns: int, seed: int = 0, signal: float = 1) -> pd.DataFrame:
    """Normal, skewed and even columns in turn. y bends with the first five."""
    generator = np.random.default_rng(seed)
    draws = (generator.standard_normal, generator.standard_exponential, generator.random)
    frame = pd.DataFrame({f"x{j}": draws[j % 3](n) for j in range(columns)})
    return frame.assign(y=signal * np.sin(2 * frame.iloc[:, :5]).sum(axis=1) + generator.standard_normal(n))


def seconds(work: Callable[[pd.DataFrame], object], frame: pd.DataFrame) -> float:
    """The least processor time of a few rounds."""
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        work(frame)
        times.append(time.process_time() - start)
    return min(times)


def ranked(frame: pd.DataFrame) -> pd.DataFrame:
    return lsviz.overview(frame, y="y")


def drawn(frame: pd.DataFrame) -> object:
    """What the page works out."""
    ranking = Ranking(frame, frame.y, {}, ["y"])
    return ranking.pairs, [ranking.sketch(entry, 0.95) for entry in ranking.entries]


def plain(frame: pd.DataFrame) -> list[lsviz.FitResult]:
    return [lsviz.fit(frame[name], frame.y) for name in frame.columns[:-1]]


def main() -> None:
    works = {
        "overview": ranked,
        "plain fits": plain,
        "overview with every band": drawn,
        "plain fits with their bands": lambda frame: [fit.predict() for fit in plain(frame)],
    }
    for name, work in works.items():
        print(f"80 columns of 3,000 rows, {name}: {seconds(work, table(3000, 80)):.2f} s")
    for name in ("overview", "overview with every band"):
        rows, columns = (seconds(works[name], table(*size)) for size in ((30_000, 80), (3000, 500)))
        usual, narrow = (seconds(works[name], table(*size)) for size in ((3000, 80), (3000, 50)))
        print(f"{name}: ten times the rows costs {rows / usual:.1f} times, and the columns {columns / narrow:.1f}")
    noise = [ranked(table(500, 20, seed, signal=0)) for seed in range(NULL_TABLES)]
    named = np.mean([each["shape"] != "no clear pattern" for each in noise])
    paired = np.mean([each.partner.notna().any() for each in noise])
    print(f"{NULL_TABLES} tables of noise, 500 by 20: a shape for {named:.1%} of columns, a pair in {paired:.0%}")


if __name__ == "__main__":
    main()
