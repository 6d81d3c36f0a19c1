"""Seeded samples from a known process."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse, special

from lsviz.data.formula import Floats
from lsviz.data.processes import PROCESSES, Expression, Process, own_process, require_finite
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
_NOISE_QUANTILES: dict[str, Callable[[float], float]] = {
    "normal": special.ndtri,
    "heavy": lambda level: special.stdtrit(3, level) / np.sqrt(3),
    "skewed": lambda level: -np.log1p(-level) - 1,
}
VARIANCES: dict[str, Callable[[Floats], Floats]] = {  # the noise's standard deviation along the first covariate
    "constant": np.ones_like,
    "growing": lambda x: 0.25 + 1.5 * x,
}
DEPENDENCES: dict[str, str | None] = {  # each adds a column, named as the argument of ``fit`` that takes it
    "independent": None,
    "clustered": "cluster",
    "serial": "time",
}
MAX_CORRELATION = 0.99
_X_CORRELATION = 0.9  # within a cluster, of the normal scores that rank the first covariate
_BLOCK = 4_000_000  # numbers filtered at a time


@dataclass(frozen=True)
class Simulation:
    """n rows of y = mu(x) + noise, where ``noise`` is the typical standard deviation.

    mu is the ``process``, or a ``formula`` on [0, 1]: text such as ``"sin(6*x) + (x > 0.5)"``, in x or in x1, x2 and
    x3, or a Python function with an array for each covariate.

    With ``dependence="clustered"`` the rows come in clusters of ``cluster_size``, which are alike in the first
    covariate and share the part ``correlation`` of the noise's variance. With ``"serial"`` they are a series in the
    order of the first covariate, and the noise is an autoregression whose neighbours have that ``correlation``.
    """

    process: str = "model1"
    n: int = 1000
    noise: float = 1.0
    x_shape: str = "uniform"
    noise_shape: str = "normal"
    variance: str = "constant"
    seed: int = 0
    dependence: str = "independent"
    correlation: float = 0.5
    cluster_size: int = 20
    formula: Expression | None = None

    def __post_init__(self) -> None:
        known: dict[str, dict] = {
            "process": PROCESSES,
            "x_shape": X_SHAPES,
            "noise_shape": NOISE_SHAPES,
            "variance": VARIANCES,
            "dependence": DEPENDENCES,
        }
        for name, choices in known.items():
            if not isinstance(value := getattr(self, name), str) or value not in choices:
                own = ", or give a formula" if name == "process" else ""
                raise InputError(f"{name} can't be {value!r}. Use one of {', '.join(choices)}{own}.")
        if self.formula is not None:
            if not (isinstance(self.formula, str) or (callable(self.formula) and isinstance(self.formula, Hashable))):
                raise InputError(f"formula can't be {self.formula!r}. Give text such as 'sin(6*x)', or a function.")
            if self.process != Simulation.process:
                raise InputError("process and formula each set the true curve. Give only one.")
            own_process(self.formula)
        if not (isinstance(self.n, Integral) and 20 <= self.n <= MAX_ROWS):
            raise InputError(f"n must be a whole number from 20 to {MAX_ROWS:,}, not {self.n!r}.")
        if not (isinstance(self.noise, Real) and 0 <= self.noise <= 1e6):
            raise InputError(f"noise must be a number from 0 to 1,000,000, not {self.noise!r}.")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"seed must be a whole number of at least 0, not {self.seed!r}.")
        if not (isinstance(self.correlation, Real) and 0 <= self.correlation <= MAX_CORRELATION):
            raise InputError(f"correlation must be a number from 0 to {MAX_CORRELATION}, not {self.correlation!r}.")
        if not (isinstance(self.cluster_size, Integral) and 2 <= self.cluster_size <= MAX_ROWS):
            raise InputError(f"cluster_size must be a whole number from 2 to {MAX_ROWS:,}, not {self.cluster_size!r}.")

    @property
    def truth(self) -> Process:
        return PROCESSES[self.process] if self.formula is None else own_process(self.formula)

    @property
    def d(self) -> int:
        return self.truth.d

    @property
    def x_names(self) -> tuple[str, ...]:
        return ("x",) if self.d == 1 else tuple(f"x{axis + 1}" for axis in range(self.d))

    @property
    def dependence_column(self) -> str | None:
        """The column that a fit needs to allow for the dependence: ``cluster``, ``time`` or None."""
        return DEPENDENCES[self.dependence]

    @property
    def description(self) -> str:
        """Every setting that matters, as a phrase."""
        dependence = {
            "independent": "",
            "clustered": f"correlation {self.correlation:g} within clusters of {self.cluster_size:,}, ",
            "serial": f"serial correlation {self.correlation:g}, ",
        }
        return (
            f"{self.truth.title}, {self.n:,} rows, {self.x_shape} x, {self.noise_shape} noise of size "
            f"{self.noise:g}, {self.variance} variance, {dependence[self.dependence]}seed {self.seed}"
        )

    def mean(self, x: Floats, deriv: tuple[int, ...] | None = None) -> Floats:
        """A derivative of the true mean of y at points of shape (d, ...)."""
        return self.truth.mean(x, deriv)

    def group_mean(self, group: str, x: Floats, deriv: tuple[int, ...] | None = None) -> Floats:
        """The same within group A or B."""
        return self.mean(x, deriv) + {"A": -0.5, "B": 0.5}[group] * self.truth.gap(x, deriv)

    def sd(self, x: Floats) -> Floats:
        """The true standard deviation of y about ``mean`` at points of shape (d, ...)."""
        return np.hypot(self._noise_sd(x), self.truth.gap(x) / 2)

    def quantile(self, level: float, x: Floats, deriv: tuple[int, ...] | None = None) -> Floats:
        """A derivative of that quantile of y, given x."""
        if self.truth.difference or (self.dependence_column and self.noise_shape != "normal"):
            raise InputError("This y is a mixture, whose true quantiles aren't known. Use one group and normal noise.")
        start, end = self._noise_sd(np.array([[0.0, 1.0]]))  # it is linear in the first covariate
        first, *others = deriv or (0,)
        spread = 0.0 if first > 1 or any(others) else end - start if first else self._noise_sd(x)
        return self.mean(x, deriv) + spread * _NOISE_QUANTILES[self.noise_shape](level)

    def covariance(self, terms: sparse.csr_array, x: Floats, rows: NDArray[np.integer]) -> Floats:
        """The true covariance, shape (K, K), of the sums ``terms.T @ y``, given x.

        ``terms`` has shape (r, K) and x shape (d, r). ``rows`` gives their r positions in the drawn table.
        """
        scaled = sparse.csr_array(terms.multiply(self._noise_sd(x)[:, None]))
        own = (terms.T @ terms.multiply(self.sd(x)[:, None] ** 2)).toarray()
        if self.dependence == "clustered":
            members = sparse.csr_array((np.ones(len(rows)), (rows // self.cluster_size, np.arange(len(rows)))))
            totals = members @ scaled
            return own + self.correlation * (totals.T @ totals - scaled.T @ scaled).toarray()
        if self.dependence == "serial":
            earlier = self._with_earlier_rows(scaled, rows)
            return own + earlier + earlier.T
        return own

    def draw(self, rng: np.random.Generator | None = None) -> pd.DataFrame:
        """The x columns and y, then ``group``, ``cluster`` or ``time`` where there is one.

        Uses ``seed`` unless given a generator.
        """
        rng, process = rng or np.random.default_rng(self.seed), self.truth
        x, errors = X_SHAPES[self.x_shape](rng, (self.d, self.n)), NOISE_SHAPES[self.noise_shape](rng, (self.n,))
        design = {}
        if self.dependence == "clustered":
            cluster = np.arange(self.n) // self.cluster_size
            scores = _mixed(rng.standard_normal(cluster[-1] + 1)[cluster], rng.standard_normal(self.n), _X_CORRELATION)
            x = x[:, np.argsort(x[0])[np.argsort(np.argsort(scores))]]
            errors = _mixed(NOISE_SHAPES[self.noise_shape](rng, (cluster[-1] + 1,))[cluster], errors, self.correlation)
            design["cluster"] = cluster + 1
        elif self.dependence == "serial":
            x = x[:, np.argsort(x[0])]
            errors[1:] *= np.sqrt(1 - self.correlation**2)
            errors = _carried_forward(errors, self.correlation)
            design["time"] = np.arange(1, self.n + 1)
        mean = require_finite(self.mean(x), x)
        columns = dict(zip(self.x_names, x, strict=True)) | {"y": mean + self._noise_sd(x) * errors}
        if process.difference is not None:
            second = rng.integers(2, size=self.n)
            columns["y"] += (second - 0.5) * process.gap(x)
            columns["group"] = pd.Categorical.from_codes(second, ["A", "B"])
        return pd.DataFrame(columns | design)

    def _noise_sd(self, x: Floats) -> Floats:
        return self.noise * VARIANCES[self.variance](x[0])

    def _with_earlier_rows(self, scaled: sparse.csr_array, rows: NDArray[np.integer]) -> Floats:
        """The sum over times t > s of correlation^(t - s) scaled_t scaled_s'."""
        placed = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape=(self.n, len(rows)))
        series, width = (placed @ scaled).tocsc(), max(1, _BLOCK // self.n)
        blocks = (series[:, first : first + width].toarray() for first in range(0, series.shape[1], width))
        return np.hstack([series.T @ (_carried_forward(block, self.correlation) - block) for block in blocks])


def _mixed(shared: Floats, own: Floats, share: float) -> Floats:
    return np.sqrt(share) * shared + np.sqrt(1 - share) * own


def _carried_forward(values: Floats, correlation: float) -> Floats:
    """u_t = correlation u_(t-1) + values_t, along the first axis."""
    from scipy.signal import lfilter  # slow to load

    return lfilter([1], [1, -correlation], values, axis=0)
