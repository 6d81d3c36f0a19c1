"""How fast the plain estimator's error falls with n, when a rule adds knots as the sample grows (Theorem 4.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.inference.grid import mesh
from lsviz.engine.inputs.options import Options
from lsviz.engine.results.linear_estimator import LinearEstimator
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.study.comparisons import corrected_by, with_knots
from lsviz.study.replication import DesignColumns, replicate

SIZES = (250, 500, 1000, 2000, 4000, 8000, 16000)
NORMS = ("l2", "sup")
_STEPS = {1: 400, 2: 40, 3: 12}


@dataclass(frozen=True)
class RateStudy:
    """Knots set in ``options`` are ignored: with a fixed partition the error stops falling."""

    simulation: Simulation
    options: Options
    sizes: tuple[int, ...] = SIZES
    design: DesignColumns = ()

    def record(self, number: int) -> Floats:
        """For each size: the L2 error, the sup-norm error, the knots, and the exponent that theory gives."""
        return np.array([self._errors(n, number) for n in self.sizes])

    def _errors(self, n: int, number: int) -> tuple[float, float, float, float]:
        sample = replicate(replace(self.simulation, n=n), number, self.design).sample
        fit = Fit(sample, with_knots(corrected_by(self.options, "none"), None))
        steps = _STEPS[sample.d]
        points = mesh([low + (high - low) * (np.arange(steps) + 0.5) / steps for low, high in fit.ends])
        error = LinearEstimator.of(fit).at(points) - self.simulation.mean(points, fit.deriv)
        error = np.abs(error[np.isfinite(error)])
        if not len(error):
            raise InputError(f"At n = {n:,} the rows determine the fit nowhere. Use a lower order or another basis.")
        exponent = -(fit.order - sum(fit.deriv)) / (2 * fit.order + sample.d)
        return np.sqrt(np.mean(error**2)), error.max(), float(np.mean(fit.n_knots)), exponent


def tabulate(study: RateStudy, records: Sequence[Floats]) -> pd.DataFrame:
    """A row for each n: the mean errors, their Monte Carlo standard errors, and theory's curves.

    With knots that balance bias and variance, the L2 error is at most of order n^-((m - q) / (2m + d)), and the
    sup-norm error sqrt(log n) times that. Theory gives no constant, so each curve starts at the first error.
    """
    stacked, n = np.array(records), np.array(study.sizes)
    mean, se = stacked.mean(axis=0), stacked.std(axis=0) / np.sqrt(len(stacked))
    rate = n ** mean[-1, 3]
    table = pd.DataFrame({"n": n, "n_knots": mean[:, 2]})
    for j, (norm, shape) in enumerate(zip(NORMS, (rate, rate * np.sqrt(np.log(n))), strict=True)):
        errors = np.maximum(mean[:, j], 1e-300)
        table[norm], table[f"{norm}_se"] = errors, se[:, j]
        table[f"{norm}_theory"] = shape * errors[0] / shape[0]
    return table


def slope(table: pd.DataFrame, column: str) -> float:
    """Of a column against n, on log-log axes."""
    return float(np.polyfit(np.log(table["n"]), np.log(table[column]), 1)[0])
