"""A table's columns, ranked by how well each predicts a response on rows that it hasn't seen."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.candidates import LEAST_ROWS, candidate
from lsviz.engine.inputs.design import Column, read_design
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import FEW_VALUES, Sample, designed_sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.progress import listening, tracked
from lsviz.engine.results.preset import recommended
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.selection.screening import Screen, Trial, curve_term, promising_pairs, surface_term, term_for
from lsviz.errors import InputError

MAX_COLUMNS = 500
MAX_ROWS = 100_000  # more are sampled
SHOWN = (0.01, 0.99)  # the quantiles of a column between which its curve is drawn
_POINTS = 81
_DRAWS = 500
_LEADERS, _PROMISING, _PAIRS = 5, 5, 3  # columns whose pairs are all tried, other pairs tried, and pairs named
_SCREENED = 200  # columns, among which promising pairs are sought
_SLIGHT = 0.002  # of R²


class Entry(NamedTuple):
    """A column's held-out R² with the controls, and what it ``added`` to theirs, on the ``rows`` that have a value.

    ``heights`` is a rough fit at ``points``, which for a category are the codes of its levels. ``clear`` says whether
    it adds more than that figure's standard error.
    """

    column: Column
    cv_r2: float
    added: float
    clear: bool
    rows: int
    missing: float
    points: Floats
    heights: Floats

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def kind(self) -> str:
        return self.column.axis.kind if self.column.levels is None else "category"

    @property
    def values(self) -> np.ndarray:
        """Those that aren't missing."""
        return self.column.values[~self.column.missing]


class Pair(NamedTuple):
    """The held-out R² that a surface has beyond two separate curves."""

    first: str
    second: str
    gain: float


class Sketch(NamedTuple):
    """A fit at an entry's points, with a curve's uniform band or each category's own interval."""

    estimate: Floats
    lower: Floats
    upper: Floats


class Ranking:
    """``design`` holds the arguments of ``read_design``. Columns named in ``taken`` are passed over.

    Each column is worked out once, so work that was stopped goes on where it left off.
    """

    def __init__(self, table: pd.DataFrame, y: Any, design: Mapping[str, Any], taken: Collection[str] = ()) -> None:
        self.sample, self.n = _response_sample(y, design)
        self._screen = Screen(self.sample)
        taken = {*taken, *(column.name for column in self.sample.design.columns)}
        self._cells = [(str(name), cells) for name, cells in table.items() if str(name) not in taken]
        self._judged: list[Entry | str] = []
        self._sketches: dict[tuple[str, float], Sketch | str] = {}

    @property
    def controls_r2(self) -> float:
        return self._screen.controls_r2

    @cached_property
    def entries(self) -> list[Entry]:
        """Best first."""
        for position in tracked("Ranking the columns", range(len(self._cells))):
            if position == len(self._judged):
                self._judged[position : position + 1] = [self._judge(position)]
        return sorted((each for each in self._judged if isinstance(each, Entry)), key=lambda entry: -entry.added)

    @property
    def unusable(self) -> list[tuple[str, str]]:
        """The other columns, each with its reason."""
        _ = self.entries
        return [(name, why) for (name, _), why in zip(self._cells, self._judged, strict=True) if isinstance(why, str)]

    @cached_property
    def pairs(self) -> list[Pair]:
        """The few that clearly gain from a surface, best first."""
        columns = [entry.column for entry in self.entries if entry.column.levels is None][:_SCREENED]
        if len(columns) < 2:
            return []
        values = [np.where(column.missing, np.nan, column.values) for column in columns]
        tried = {*combinations(range(len(columns))[:_LEADERS], 2), *promising_pairs(values, self.sample.y, _PROMISING)}
        found = (self._pair(columns[i], columns[j]) for i, j in tracked("Trying pairs of columns", sorted(tried)))
        return sorted(filter(None, found), key=lambda pair: -pair.gain)[:_PAIRS]

    def sketch(self, entry: Entry, level: float) -> Sketch | str:
        """The recommended fit on this column, or why there is none."""
        if (entry.name, level) not in self._sketches:
            try:
                with listening(None):
                    self._sketches[entry.name, level] = self._sketch(entry, level)
            except InputError as error:
                self._sketches[entry.name, level] = str(error)
        return self._sketches[entry.name, level]

    def _judge(self, position: int) -> Entry | str:
        (name, cells), sample = self._cells[position], self.sample
        if position >= MAX_COLUMNS:
            return f"beyond the limit of {MAX_COLUMNS} columns"
        if any(name == other for other, _ in self._cells[:position]):
            return "an earlier column has the same name"
        try:
            column = candidate(name, cells, sample.rows, sample.response)
        except InputError as reason:
            return str(reason)
        rows = ~column.missing
        trial, values = self._screen.tried(term_for(column, rows), rows), column.values[rows]
        if trial is None:
            return "its rows lie in too few clusters or periods to hold any out"
        effect = trial.coefficients - trial.term.columns.mean(axis=0) @ trial.coefficients
        heights, points = sample.response[rows].mean() + sample.scale * effect, np.unique(values).astype(float)
        if trial.term.knots is not None:
            low, high = np.quantile(values, SHOWN, method="nearest")
            points = points[(points >= low) & (points <= high)] if low < high else points
            points = np.linspace(points[0], points[-1], _POINTS) if len(points) > FEW_VALUES else points
            heights = np.interp(points, trial.term.knots, heights)
        clear = trial.gain > max(trial.gain_se, _SLIGHT / 2)
        return Entry(column, trial.r2, trial.gain, clear, len(values), float(1 - rows.mean()), points, heights)

    def _pair(self, first: Column, second: Column) -> Pair | None:
        rows = ~first.missing & ~second.missing
        if rows.sum() < 5 * LEAST_ROWS:
            return None
        one, other = first.values[rows], second.values[rows]
        trials: list[Trial] = []
        for term in (curve_term(one), curve_term(other), surface_term(one, other)):
            if (trial := self._screen.tried(term, rows, [each.term for each in trials])) is None:
                return None
            trials.append(trial)
        gain, error = trials[-1].gain, trials[-1].gain_se
        return Pair(first.name, second.name, gain) if gain > max(2 * error, _SLIGHT) else None

    def _sketch(self, entry: Entry, level: float) -> Sketch:
        column, points = entry.column, entry.points
        sample = self.sample.subset(~column.missing) if entry.missing else self.sample
        values = column.values[~column.missing].astype(float)
        sample = replace(sample, axes=(column.axis,)).with_covariates(values[None])
        if column.levels is None:
            fit = BaseFit(sample, recommended(sample, {"level": level, "draws": _DRAWS}))
            found = fit.columns_at(points[None])
            return Sketch(found["estimate"], found["band_lower"], found["band_upper"])
        steps: dict[str, Any] = {"basis": "piecewise", "order": 1, "knots": (points[:-1] + 0.5).tolist()}
        family: Any = "poisson" if sample.design.exposure else "gaussian"
        fit = BaseFit(sample, Options(**steps, correction="none", family=family, level=level, draws=_DRAWS))
        found = fit.columns_at(points[None])
        return Sketch(found["estimate"], found["ci_lower"], found["ci_upper"])


def _response_sample(y: pd.Series, design: Mapping[str, Any]) -> tuple[Sample, int]:
    """Up to ``MAX_ROWS`` of the usable rows in the order of y, and how many there are in all."""
    sample = designed_sample(np.arange(len(y)), y, read_design(**design))
    if np.ptp(sample.y) == 0:
        raise InputError(f"{sample.y_name} is constant, so nothing can explain it. Pick another response.")
    n = sample.n
    if n > MAX_ROWS:
        sample = sample.subset(np.random.default_rng(0).permutation(n) < MAX_ROWS)
    return sample.with_covariates(sample.y[None]), n
