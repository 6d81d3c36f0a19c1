"""The tables that a coverage study's records add up to."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.lazy import cached_property
from lsviz.errors import InputError
from lsviz.study.coverage import CoverageStudy, Record, Scores, Trial

COVERAGES = {  # each sample's score, and the name of its mean
    "pointwise_coverage": "pointwise_coverage",
    "intervals_cover": "joint_coverage",
    "band_covers": "band_coverage",
}
_MEANS = ("n_knots", "critical_value", "interval_length", "band_width", "rmse", "sup_error", "estimate_rmse")


class SimulationResult:
    """What ``simulate`` returns. Coverage is a share from 0 to 1, and ``_se`` marks its Monte Carlo standard error."""

    def __init__(self, study: CoverageStudy, records: Sequence[Record]) -> None:
        self.study, self._records = study, records
        if all(isinstance(trial, str) for record in records for trial in record):
            raise InputError(str(records[0][0]))

    @cached_property
    def trials(self) -> dict[str, dict[int, Trial]]:
        """For each method that could be fitted, its trials by the sample's number."""
        found = {
            name: {
                number: trial for number, record in enumerate(self._records) if isinstance(trial := record[j], Trial)
            }
            for j, (name, *_) in enumerate(self.study.methods)
        }
        return {name: trials for name, trials in found.items() if trials}

    @cached_property
    def samples(self) -> pd.DataFrame:
        """A row for each method and sample."""
        rows = [(name, k, *trial.scores) for name, trials in self.trials.items() for k, trial in trials.items()]
        return pd.DataFrame(rows, columns=["method", "sample", *Scores._fields])

    def summary(self) -> pd.DataFrame:
        """A row for each method: the three kinds of coverage, and the means of the other scores."""
        groups = self.samples.astype(dict.fromkeys(COVERAGES, float)).groupby("method", sort=False)
        table = groups.size().to_frame("samples")
        for score, name in COVERAGES.items():
            table[name] = groups[score].mean()
            table[f"{name}_se"] = groups[score].std(ddof=0) / np.sqrt(table["samples"])
        return table.join(groups[list(_MEANS)].mean()).reset_index()

    def pointwise(self) -> pd.DataFrame:
        """For each method, along the first covariate with any others held: the intervals' coverage, and the bias.

        A point counts only the samples whose fit reaches it.
        """
        return pd.concat(
            [_along(name, self.study.line, list(trials.values())) for name, trials in self.trials.items()],
            ignore_index=True,
        )

    def running(self, method: str) -> pd.DataFrame:
        """The three kinds of coverage after each sample."""
        rows = self.samples[self.samples.method == method]
        done = np.arange(1, len(rows) + 1)
        table = pd.DataFrame({"samples": done})
        for score, name in COVERAGES.items():
            values = rows[score].to_numpy(dtype=float)
            mean, square = np.cumsum(values) / done, np.cumsum(values**2) / done
            table[name], table[f"{name}_se"] = mean, np.sqrt(np.maximum(square - mean**2, 0) / done)
        return table

    @property
    def notes(self) -> list[str]:
        """A sentence for each method that some samples couldn't support."""
        notes = []
        for j, (name, *_) in enumerate(self.study.methods):
            if reasons := [record[j] for record in self._records if isinstance(record[j], str)]:
                notes.append(f"{name}: left out {len(reasons):,} of {len(self._records):,} samples. {reasons[0]}")
        return notes

    def __repr__(self) -> str:
        return f"<SimulationResult: {len(self._records):,} samples, {len(self.study.methods)} method(s)>"


def plausible_range(share: Any, se: Any, samples: Any) -> tuple[Floats, Floats]:
    """Wilson's interval of two standard errors for a coverage. Unlike share ± 2 se, it has width after 13 of 13.

    A mean of shares counts as the number of all-or-nothing samples that would be as precise.
    """
    share, se = np.asarray(share, dtype=float), np.asarray(se, dtype=float)
    varies = (se > 1e-6) & (share * (1 - share) > 0)
    pull = 4 / np.where(varies, share * (1 - share) / np.where(varies, se, 1) ** 2, np.maximum(samples, 1))
    centre, half = share + pull / 2, np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return np.clip((centre - half) / (1 + pull), 0, share), np.clip((centre + half) / (1 + pull), share, 1)


def _along(method: str, x: Floats, trials: list[Trial]) -> pd.DataFrame:
    covered = np.array([trial.covered for trial in trials], dtype=float)
    reached = np.isfinite(covered).sum(axis=0)
    coverage = _mean(covered)
    return pd.DataFrame(
        {
            "method": method,
            "x": x,
            "samples": reached,
            "coverage": coverage,
            "coverage_se": np.sqrt(coverage * (1 - coverage) / np.maximum(reached, 1)),
            "bias": _mean(np.array([trial.error for trial in trials], dtype=float)),
        }
    )


def _mean(values: Floats) -> Floats:
    """Of each column's finite values; NaN if it has none."""
    known = np.isfinite(values)
    totals = np.where(known, values, 0).sum(axis=0)
    return np.divide(totals, known.sum(axis=0), out=np.full(len(totals), np.nan), where=known.any(axis=0))
