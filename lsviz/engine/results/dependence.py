"""Noticing rows that are not independent: residuals that resemble each other within a column's levels, or along time.

Both tests first take out whatever is smooth in x, so that a fit that is merely too stiff raises no alarm.
"""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import fft, special

from lsviz.engine.arrays import Floats, Ints

FALSE_ALARMS = 0.01  # the tests' level, shared among the columns of a table
_FEWEST_LEVELS = 10  # fewer are groups to compare or adjust for, and too few to serve as clusters
_FEWEST_TIMES = 30
MOST_ROWS = 200_000  # of a table, which are plenty to show dependence
_LEAST_WITHIN = 0.02  # weaker correlations hardly move the band, however sure they are
_LEAST_SERIAL = 0.2
_TIME_WORDS = {"t", "time", "year", "yr", "date", "day", "week", "month", "quarter", "period", "jahr", "année", "año"}
_UNIT_WORDS = _TIME_WORDS | {
    *("id", "code", "key", "nr", "cluster", "group", "unit", "psu", "stratum", "batch", "block", "wave"),
    *("person", "subject", "patient", "participant", "respondent", "student", "worker", "teacher", "doctor"),
    *("family", "household", "firm", "company", "plant", "store", "school", "classroom", "hospital", "clinic", "team"),
    *("site", "station", "village", "town", "city", "district", "county", "state", "region", "country", "zip", "fips"),
}
_KIND_WORDS = {"type", "style", "kind", "category", "subclass", "quality", "condition", "band", "range", "level"}
_FILLED = 0.8  # of the codes from 1 to the largest, which a numbering of units uses


class Resemblance(NamedTuple):
    """``role`` is the argument of a fit that allows for it."""

    role: Literal["cluster", "time"]
    column: str
    correlation: float

    @property
    def sentence(self) -> str:
        if self.role == "time":
            return (
                f"Neighbouring residuals along {self.column} are correlated ({self.correlation:.2f}). "
                "The band takes rows as independent, so it is probably too narrow."
            )
        return (
            f"Rows with the same {self.column} resemble each other (residuals correlate at {self.correlation:.2f}). "
            "If they were sampled together, the band is probably too narrow."
        )


class Suspects:
    """The columns of a table that could be clusters or times. ``covariates`` can be times only."""

    def __init__(self, table: pd.DataFrame, covariates: Collection[str] = ()) -> None:
        self._table = table
        self.times = {
            name: values
            for name, column in table.items()
            if (values := _as_times(name, column, name in covariates)) is not None
        }
        self.clusters = {
            name: codes
            for name, column in table.items()
            if name not in covariates
            and (codes := _as_levels(column)) is not None
            and _looks_like_units(name, column, codes)
        }

    def __bool__(self) -> bool:
        return bool(self.times or self.clusters)

    def resemblances(self, x: Floats, residuals: Floats, functions: int = 0) -> list[Resemblance]:
        """What the residuals show, the likeliest explanation first: a series, then clusters, then shared times.

        ``x`` has shape (d, n), a row that wasn't fitted has a NaN residual, and the fit used so many ``functions``.
        """
        level, fitted = FALSE_ALARMS / max(len(self.times) + len(self.clusters), 1), np.isfinite(residuals)
        flattened = np.full(len(residuals), np.nan)
        flattened[fitted] = _without_trend(x[:, fitted], residuals[fitted])
        ranked: list[tuple[int, float, Resemblance]] = []
        for name, times in self.times.items():
            rows = fitted & np.isfinite(times)
            excess, p_value = _along_time(times[rows], residuals[rows], functions)
            if excess > _LEAST_SERIAL and p_value < level:
                correlation = _lag_one(times[rows], residuals[rows])
                ranked.append((2 if _has_ties(times[rows]) else 0, p_value, Resemblance("time", name, correlation)))
        for name, codes in self.clusters.items():
            rows = fitted & (codes >= 0)
            correlation, p_value = _within_levels(codes[rows], flattened[rows])
            found = correlation > _LEAST_WITHIN and p_value < level
            if found and not (self._table[name].dtype.kind in "iuf" and _is_measurement(codes[rows], flattened[rows])):
                ranked.append((1, -correlation, Resemblance("cluster", name, correlation)))
        return [resemblance for *_, resemblance in sorted(ranked)]


def could_be_time(name: str, x: Floats, is_date: bool) -> bool:
    """Whether a covariate looks like the clock of a series."""
    return is_date or _is_named_like_time(name) or _counts_steps(x)


def serial_correlation(name: str, x: Floats, residuals: Floats, functions: int) -> Resemblance | None:
    """The test along one covariate, for a fit that sees no table. ``functions`` are those along it."""
    excess, p_value = _along_time(x, residuals, functions)
    found = excess > _LEAST_SERIAL and p_value < FALSE_ALARMS
    return Resemblance("time", name, _lag_one(x, residuals)) if found else None


def shared_shocks(codes: Ints, residuals: Floats) -> float | None:
    """The correlation of two residuals that share a code, if it is more than chance."""
    correlation, p_value = _within_levels(codes, residuals)
    return correlation if correlation > _LEAST_WITHIN and p_value < FALSE_ALARMS else None


def _as_times(name: str, column: pd.Series, is_covariate: bool) -> Floats | None:
    if column.dtype.kind in "mM":
        return (column - column.min()).dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)
    if column.dtype.kind not in "iuf":
        return None
    values = column.to_numpy(dtype=float, na_value=np.nan)
    return values if _is_named_like_time(name) or (is_covariate and _counts_steps(values)) else None


def _as_levels(column: pd.Series) -> Ints | None:
    """Codes for labels or whole numbers that repeat, in the order of the numbers, with -1 for missing."""
    if column.dtype.kind == "f" and (column % 1 > 0).any():
        return None
    codes, labels = pd.factorize(column, sort=column.dtype.kind in "iuf")
    return codes if _FEWEST_LEVELS <= len(labels) <= 0.75 * np.sum(codes >= 0) else None


def _looks_like_units(name: str, column: pd.Series, codes: Ints) -> bool:
    """Labels do, unless they are named as kinds. Numbers need a unit's name, or the layout of a numbering.

    That is a run of rows for each, as many rows for each, or nearly all of 1, 2, 3 and so on. A measurement such as
    age can fill those too, but its neighbouring values are about equally common.
    """
    words = _words(name) or [""]
    if words[-1] in _KIND_WORDS or "".join(words[-2:]) in _KIND_WORDS:
        return False
    if column.dtype.kind not in "iuf" or {words[-1], words[-1].removesuffix("id")} & _UNIT_WORDS:
        return True
    codes = codes[codes >= 0]
    rows = np.bincount(codes)
    if np.count_nonzero(np.diff(codes)) < len(rows) or rows.min() == rows.max():
        return True
    is_numbering = 0 <= column.min() <= 1 and len(rows) >= _FILLED * column.max()
    return bool(is_numbering and np.mean(np.diff(rows) ** 2) > np.var(rows))  # von Neumann's ratio is 2 by chance


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower())


def _is_named_like_time(name: str) -> bool:
    return bool(words := _words(name)) and words[0] in _TIME_WORDS


def _counts_steps(values: Floats) -> bool:
    """Whether there is one row at each of a run of mostly equal steps, as in a series."""
    first = values[:MOST_ROWS]
    steps = np.diff(np.sort(first[np.isfinite(first)]))
    usual = np.median(steps) if len(steps) else 0
    return bool(usual > 0 and np.mean(np.abs(steps / usual - 1) < 0.1) > 0.8)


def _has_ties(values: Floats) -> bool:
    return len(np.unique(values)) < 0.9 * len(values)


def _without_trend(x: Floats, residuals: Floats) -> Floats:
    """Less their mean in each cell of a grid of quantiles, which leaves little that a missed feature could explain."""
    d, n = x.shape
    bins = max(2, round((np.sqrt(n) / 2) ** (1 / d)))
    cells = np.zeros(n, dtype=np.intp)
    for values in x:
        cells = cells * bins + np.searchsorted(np.quantile(values, np.arange(1, bins) / bins), values)
    return residuals - (np.bincount(cells, residuals) / np.maximum(np.bincount(cells), 1))[cells]


def _within_levels(codes: Ints, residuals: Floats) -> tuple[float, float]:
    """The correlation of two residuals that share a level, and the p-value for its being zero.

    The statistic is the sum of e_i e_j over such pairs. Its variance and skewness allow each row its own noise, and a
    gamma distribution with those moments gives the p-value.
    """
    if not residuals.any():
        return 0.0, 1.0
    e = residuals / np.sqrt(np.mean(residuals**2))
    squares = e * e
    rows = np.bincount(codes).astype(float)
    s1, s2, s3, s4, s6 = (np.bincount(codes, power) for power in (e, squares, squares * e, squares**2, squares**3))
    statistic, pairs = np.sum(s1**2 - s2), np.sum(rows * (rows - 1))
    if not pairs:
        return 0.0, 1.0
    variance = 2 * max(np.sum(s2**2 - s4), pairs)
    triples = max(np.sum(s2**3 - 3 * s2 * s4 + 2 * s6), np.sum(rows * (rows - 1) * (rows - 2)))
    third = 8 * triples + 4 * max(np.sum(s3**2 - s6), pairs * np.mean(squares * e) ** 2)
    shape = 4 * variance**3 / max(third, 1e-3 * variance**1.5) ** 2
    p_value = special.gammaincc(shape, max(shape + statistic * np.sqrt(shape / variance), 0))
    return min(float(statistic / pairs), 1.0), float(p_value)


def _is_measurement(codes: Ints, residuals: Floats) -> bool:
    """Whether the levels' means follow the numbers smoothly, as with years of schooling and unlike with an ID."""
    rows = np.bincount(codes)
    used = np.flatnonzero(rows)
    root = np.sqrt(rows[used])
    means = np.bincount(codes, residuals)[used] / root
    left = _less_polynomial(means, 2, root)
    spare = len(used) - 3
    share = left @ left / (means @ means)
    return bool(spare > 0 and share < 0.5 and share ** (spare / 2) < 0.01)  # the F test of two terms, in closed form


def _lag_one(times: Floats, residuals: Floats) -> float:
    """The plain correlation between the mean residuals at neighbouring times, which a reader can check."""
    step = np.unique(times, return_inverse=True)[1]
    means = np.bincount(step, residuals) / np.bincount(step)
    return float(np.corrcoef(means[1:], means[:-1])[0, 1])


def _along_time(times: Floats, residuals: Floats, functions: int) -> tuple[float, float]:
    """The correlation at neighbouring times that a missed trend can't explain, and the p-value for its being zero.

    The slowest cosines, where a missed trend would show and which the fit has thinned, are left out. Independent noise
    then alternates a little, by a known amount that is added back.
    """
    step = np.unique(times, return_inverse=True)[1]
    rows = np.bincount(step)
    slowest = max(len(rows) // 10, functions, 6)
    if len(rows) < _FEWEST_TIMES or slowest > len(rows) / 2:
        return 0.0, 1.0
    means = np.bincount(step, residuals) / np.sqrt(rows)
    cosines = fft.dct(_less_polynomial(means, min(slowest, 10), np.sqrt(rows)), norm="ortho")
    cosines[:slowest] = 0
    if (total := cosines @ cosines) <= 1e-12 * (means @ means):
        return 0.0, 1.0
    lag_one = np.cos(np.pi * np.arange(slowest, len(rows)) / len(rows))
    excess = cosines[slowest:] ** 2 @ lag_one / total - lag_one.mean()
    fast = fft.idct(cosines, norm="ortho")
    variance = max(2 * lag_one.var() / len(lag_one), np.sum((fast[1:] * fast[:-1] / total) ** 2))
    return min(float(excess), 1.0), float(special.ndtr(-excess / np.sqrt(variance)))


def _less_polynomial(values: Floats, degree: int, weights: Floats) -> Floats:
    terms = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(values)), degree) * weights[:, None]
    return values - terms @ np.linalg.lstsq(terms.T @ terms, terms.T @ values)[0]
