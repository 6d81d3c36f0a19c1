"""One sample of a coverage study: each method's band and intervals, set against the truth."""

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Bools, Floats
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.study.comparisons import Methods
from lsviz.study.exact import without_rounding
from lsviz.study.replication import along_first, replicate

LINE = np.arange(1, 100) / 100  # where pointwise coverage is followed, along the first covariate
PATHS = 10  # the samples that keep their t-statistic path and a Gaussian one
_SUPREMA = 10  # Gaussian suprema kept from each sample
_DRAWN = 50  # about so many points of a band are kept for drawing


class Scores(NamedTuple):
    """How one fit did over its own grid, which is where its band claims to hold."""

    n_knots: float  # the mean over the axes
    critical_value: float
    pointwise_coverage: float  # the share of the points where the interval holds the truth
    intervals_cover: bool  # all of them do
    band_covers: bool
    interval_length: float
    band_width: float
    rmse: float  # of the corrected centre
    sup_error: float
    sup_t: float


class Sketch(NamedTuple):
    """What the lab draws of one fit. With several covariates it follows ``LINE``."""

    band: Floats  # x, lower and upper; NaN where the band breaks
    miss: tuple[float, float] | None  # where the truth lies farthest outside, with one covariate
    suprema: Floats  # of the Gaussian process
    paths: Floats | None  # x, the t-statistic and one draw of the Gaussian process


class Trial(NamedTuple):
    """``covered`` and ``error`` follow ``LINE``, and are NaN where the fit says nothing."""

    scores: Scores
    covered: Floats
    error: Floats
    sketch: Sketch | None


Record = tuple[Trial | str, ...]  # for each method: its trial, or why it couldn't be fitted


@dataclass(frozen=True)
class CoverageStudy:
    """Every method is fitted to the same samples, exactly as ``lsviz.fit`` would fit it.

    ``LINE`` runs along the first covariate with the others at ``held``, or at 0.5 if that is empty.
    """

    simulation: Simulation
    methods: Methods
    sketches: bool = False
    held: tuple[float, ...] = ()

    @property
    def others(self) -> tuple[float, ...]:
        """Where the covariates after the first are held."""
        return self.held or (0.5,) * (self.simulation.d - 1)

    def record(self, number: int) -> Record:
        drawn = cache(partial(replicate, self.simulation, number))
        trials: list[Trial | str] = []
        for _, options, design in self.methods:
            try:
                sample, seed = drawn(design)
                trials.append(self._trial(Fit(sample, replace(options, seed=seed)), number))
            except InputError as error:
                trials.append(str(error))
        return tuple(trials)

    def _trial(self, fit: Fit, number: int) -> Trial:
        points = np.hstack([fit.grid, along_first(LINE, self.others)])
        both = _Checked.of(fit, points, self.simulation)
        on_line = np.arange(points.shape[1]) >= fit.grid.shape[1]
        grid, line = both.where(~on_line & both.known), both.where(on_line)
        if not len(grid.x):
            raise InputError("The rows determine the fit nowhere. Use fewer knots or a larger sample.")
        sketch = _sketch(fit, grid, line, self.others, number < PATHS) if self.sketches else None
        covered = np.where(line.known, line.beyond_interval <= 0, np.nan)
        return Trial(_scores(fit, grid), covered.astype(np.float16), line.error.astype(np.float32), sketch)


class _Checked(NamedTuple):
    """A fit beside the truth at some points. x is the first covariate, and ``interval`` and ``band`` are the limits."""

    x: Floats
    truth: Floats
    error: Floats
    se: Floats
    interval: Floats  # shape (2, n)
    band: Floats

    @classmethod
    def of(cls, fit: Fit, points: Floats, simulation: Simulation) -> "_Checked":
        columns, truth = fit.columns_at(points), simulation.mean(points, fit.deriv)
        error = without_rounding(columns["corrected"] - truth, fit)
        truth = np.where(error == 0, columns["corrected"], truth)
        limits = (np.array([columns[f"{name}_lower"], columns[f"{name}_upper"]]) for name in ("ci", "band"))
        return cls(points[0], truth, error, columns["robust_se"], *limits)

    def where(self, kept: Bools) -> "_Checked":
        return _Checked(*(column[..., kept] for column in self))

    @property
    def known(self) -> Bools:
        return np.isfinite(self.error)

    @property
    def t(self) -> Floats:
        return self.error / np.maximum(self.se, 1e-100)

    @property
    def beyond_interval(self) -> Floats:
        return np.maximum(self.interval[0] - self.truth, self.truth - self.interval[1])

    @property
    def beyond_band(self) -> Floats:
        return np.maximum(self.band[0] - self.truth, self.truth - self.band[1])


def _scores(fit: Fit, grid: _Checked) -> Scores:
    return Scores(
        n_knots=float(np.mean(fit.n_knots)),
        critical_value=fit.critical_value,
        pointwise_coverage=float(np.mean(grid.beyond_interval <= 0)),
        intervals_cover=bool(grid.beyond_interval.max() <= 0),
        band_covers=bool(grid.beyond_band.max() <= 0),
        interval_length=float(np.diff(grid.interval, axis=0).mean()),
        band_width=float(np.diff(grid.band, axis=0).mean()),
        rmse=float(np.sqrt(np.mean(grid.error**2))),
        sup_error=float(np.abs(grid.error).max()),
        sup_t=float(np.abs(grid.t).max()),
    )


def _sketch(fit: Fit, grid: _Checked, line: _Checked, held: tuple[float, ...], with_paths: bool) -> Sketch:
    d = fit.sample.d
    shown, worst = grid if d == 1 else line, int(np.argmax(grid.beyond_band))
    miss = (float(grid.x[worst]), float(grid.truth[worst])) if d == 1 and grid.beyond_band[worst] > 0 else None
    band = _broken(fit, np.vstack([shown.x, shown.band]), max(1, len(shown.x) // _DRAWN))
    paths = None
    if with_paths:
        gaussian = fit.paths(along_first(shown.x, held), 1)[0]
        paths = _broken(fit, np.array([shown.x, shown.t, np.where(shown.known, gaussian, np.nan)]), 1)
    return Sketch(band, miss, fit.suprema[:_SUPREMA].copy(), paths)


def _broken(fit: Fit, curves: Floats, step: int) -> Floats:
    """Every ``step``-th point and both ends of each cell, with a gap at each knot where the fit can jump."""
    cells = fit.partition.axes[0].locate(curves[0])
    first, last = np.diff(cells, prepend=-1) > 0, np.diff(cells, append=np.inf) > 0
    kept = first | last | (np.arange(len(cells)) % step == 0)
    gaps = np.flatnonzero(first[kept])[1:] if fit.jumps_along(0).size else np.zeros(0, dtype=int)
    return np.insert(curves[:, kept], gaps, np.nan, axis=1).astype(np.float32)
