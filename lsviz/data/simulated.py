"""Seeded samples from a known process."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd

from lsviz.data.processes import PROCESSES, Floats
from lsviz.errors import InputError

Draw = Callable[[np.random.Generator, tuple[int, ...]], Floats]
MAX_ROWS = 10_000_000
X_SHAPES: dict[str, Draw] = {
    "uniform": lambda rng, size: rng.random(size),
    "skewed": lambda rng, size: rng.beta(2, 5, size),
    "bell": lambda rng, size: rng.beta(4, 4, size),
}
NOISE_SHAPES: dict[str, Draw] = {  # each has mean 0 and variance 1
    "normal": lambda rng, size: rng.standard_normal(size),
    "heavy": lambda rng, size: rng.standard_t(3, size) / np.sqrt(3),
    "skewed": lambda rng, size: rng.standard_exponential(size) - 1,
}
VARIANCES: dict[str, Callable[[Floats], Floats]] = {  # the noise's standard deviation along the first covariate
    "constant": np.ones_like,
    "growing": lambda x: 0.25 + 1.5 * x,
}


@dataclass(frozen=True)
class Simulation:
    """n rows of y = mu(x) + noise, where ``noise`` is the typical standard deviation."""

    process: str = "model1"
    n: int = 1000
    noise: float = 1.0
    x_shape: str = "uniform"
    noise_shape: str = "normal"
    variance: str = "constant"
    seed: int = 0

    def __post_init__(self) -> None:
        known: dict[str, dict] = {
            "process": PROCESSES,
            "x_shape": X_SHAPES,
            "noise_shape": NOISE_SHAPES,
            "variance": VARIANCES,
        }
        for name, choices in known.items():
            if not isinstance(value := getattr(self, name), str) or value not in choices:
                raise InputError(f"{name} can't be {value!r}. Use one of {', '.join(choices)}.")
        if not (isinstance(self.n, Integral) and 20 <= self.n <= MAX_ROWS):
            raise InputError(f"n must be a whole number from 20 to {MAX_ROWS:,}, not {self.n!r}.")
        if not (isinstance(self.noise, Real) and 0 <= self.noise <= 1e6):
            raise InputError(f"noise must be a number from 0 to 1,000,000, not {self.noise!r}.")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"seed must be a whole number of at least 0, not {self.seed!r}.")

    @property
    def d(self) -> int:
        return PROCESSES[self.process].d

    @property
    def x_names(self) -> tuple[str, ...]:
        return ("x",) if self.d == 1 else tuple(f"x{axis + 1}" for axis in range(self.d))

    def mean(self, x: Floats, deriv: tuple[int, ...] | None = None) -> Floats:
        """A derivative of the true mean of y at points of shape (d, ...)."""
        return PROCESSES[self.process].mean(x, deriv)

    def group_mean(self, group: str, x: Floats, deriv: tuple[int, ...] | None = None) -> Floats:
        """The same within group A or B."""
        return self.mean(x, deriv) + {"A": -0.5, "B": 0.5}[group] * PROCESSES[self.process].gap(x, deriv)

    def sd(self, x: Floats) -> Floats:
        """The true standard deviation of y about ``mean`` at points of shape (d, ...)."""
        return np.hypot(self.noise * VARIANCES[self.variance](x[0]), PROCESSES[self.process].gap(x) / 2)

    def draw(self, rng: np.random.Generator | None = None) -> pd.DataFrame:
        """The x columns, y, and ``group`` if the process has groups. Uses ``seed`` unless given a generator."""
        rng, process = rng or np.random.default_rng(self.seed), PROCESSES[self.process]
        x = X_SHAPES[self.x_shape](rng, (self.d, self.n))
        y = self.mean(x) + self.noise * VARIANCES[self.variance](x[0]) * NOISE_SHAPES[self.noise_shape](rng, (self.n,))
        columns = dict(zip(self.x_names, x, strict=True))
        if process.difference is None:
            return pd.DataFrame(columns | {"y": y})
        second = rng.integers(2, size=self.n)
        groups = pd.Categorical.from_codes(second, ["A", "B"])
        return pd.DataFrame(columns | {"y": y + (second - 0.5) * process.gap(x), "group": groups})
