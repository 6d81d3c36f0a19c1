"""Time `read_table` against `pandas.read_csv` on clean files of a million rows."""

import io
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from lsviz.data.tables import read_table

ROWS = 10**6
REPEATS = 5


def clean_tables() -> dict[str, pd.DataFrame]:
    """Tables that strain different parts of a reader."""
    rng = np.random.default_rng(0)
    x, y = rng.uniform(size=ROWS), rng.normal(size=ROWS)
    days = np.datetime64("2000-01-01") + rng.integers(9000, size=ROWS)
    gaps = np.where(rng.uniform(size=ROWS) < 0.01, np.nan, y.round(3))
    return {
        "full-precision floats": pd.DataFrame({"x": x, "y": y}),
        "short floats": pd.DataFrame({"x": x.round(3), "y": y.round(2)}),
        "integers": pd.DataFrame({"x": np.arange(ROWS), "y": rng.integers(1000, size=ROWS)}),
        "dates, labels and gaps": pd.DataFrame({"x": days, "y": gaps, "group": rng.choice(["a", "b c"], ROWS)}),
    }


def seconds(read: Callable[[io.BytesIO], pd.DataFrame], data: bytes) -> tuple[float, float]:
    """The time that one read takes, on the clock and summed over the cores."""
    start, used = time.perf_counter(), time.process_time()
    read(io.BytesIO(data))
    return time.perf_counter() - start, time.process_time() - used


def main() -> None:
    """Print each reader's best time and their ratio, as a Markdown table."""
    print("| Columns | `read_table` | `pandas.read_csv` | Ratio | Ratio of CPU time |\n|---|---|---|---|---|")
    for name, frame in clean_tables().items():
        data = frame.to_csv(index=False).encode()
        ours, theirs = np.min([(seconds(read_table, data), seconds(pd.read_csv, data)) for _ in range(REPEATS)], axis=0)
        ratio, in_cpu = ours / theirs
        print(f"| {name.capitalize()} | {ours[0]:.3f} s | {theirs[0]:.3f} s | {ratio:.2f} | {in_cpu:.2f} |")


if __name__ == "__main__":
    main()
