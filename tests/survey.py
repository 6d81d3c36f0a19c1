"""A made-up wage survey, sampled by town with unequal weights."""

import numpy as np
import pandas as pd


def survey(towns=40, people=20):
    rng, n = np.random.default_rng(0), towns * people
    town = np.repeat(np.arange(towns), people)
    age = np.clip(42 + 6 * rng.normal(size=towns)[town] + 11 * rng.normal(size=n), 18, 70).round().astype(int)
    schooling, male = rng.integers(8, 19, n), rng.integers(2, size=n)
    noise = 2 * rng.normal(size=towns)[town] + 2.5 * rng.normal(size=n)
    return pd.DataFrame(
        {
            "age": age,
            "wage": (12 - 0.012 * (age - 48) ** 2 + 0.6 * schooling + 2 * male + noise).round(2),
            "sex": np.array(["female", "male"])[male],
            "schooling": schooling,
            "town": [f"T{number:02}" for number in town],
            "weight": rng.lognormal(5, 0.5, n).round(1),
            "wave": rng.integers(1, 5, n),
            "interview": pd.Timestamp("2021") + pd.to_timedelta(rng.integers(365, size=n), "D"),
        }
    )
