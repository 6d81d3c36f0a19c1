"""One sample of a coverage study: each method's band and intervals, set against the truth."""

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.bases.partition import within
from lsviz.engine.inference.grid import mesh
from lsviz.engine.inputs.options import per_axis
from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.study.comparisons import Method, Methods
from lsviz.study.exact import without_rounding
from lsviz.study.replication import Population, along_first, extent, replicate, target
from lsviz.study.smoothers import Smoother, SmootherError, smoothed

LINE = np.arange(1, 100) / 100  # where pointwise coverage is followed, as shares of the first covariate's range
PATHS = 10  # the samples that keep their t-statistic path and a Gaussian one
_SUPREMA = 10  # Gaussian suprema kept from each sample
_DRAWN = 50  # about so many points of a band are kept for drawing
_ROWS = 250  # about so many rows measure the estimate's error
_STEPS = {1: 200, 2: 25, 3: 9}  # along each axis of the grid over which a user's smoother must hold the truth


class Scores(NamedTuple):
    """How one fit did over its own grid, which is where its band claims to hold. NaN for what a smoother lacks."""

    n_knots: float  # the mean over the axes
    critical_value: float
    pointwise_coverage: float  # the share of the points where the interval holds the truth
    intervals_cover: bool | float  # all of them do
    band_covers: bool | float
    interval_length: float
    band_width: float
    rmse: float  # of the corrected centre
    sup_error: float
    sup_t: float
    estimate_rmse: float  # of the estimate itself, at the rows: the one to compare smoothers by


class Sketch(NamedTuple):
    """What the lab draws of one fit. With several covariates it follows ``LINE``. x is a share of its range."""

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

    ``LINE`` runs along the first covariate with the others at ``held``, or in their middles if that is empty.
    """

    simulation: Population
    methods: Methods
    sketches: bool = False
    held: tuple[float, ...] = ()

    @property
    def others(self) -> tuple[float, ...]:
        """Where the covariates after the first are held."""
        return self.held or tuple(extent(self.simulation)[1:].mean(axis=1).tolist())

    @property
    def line(self) -> Floats:
        """``LINE`` in the first covariate's own units."""
        low, high = extent(self.simulation)[0]
        return low + (high - low) * LINE

    def record(self, number: int) -> Record:
        drawn = cache(partial(replicate, self.simulation, number))
        trials: list[Trial | str] = []
        for method in self.methods:
            try:
                sample, seed = drawn(method.design)
                if method.smoother:
                    trials.append(self._smoother_trial(method.smoother, method, sample))
                else:
                    trials.append(self._fit_trial(Fit(sample, replace(method.options, seed=seed)), sample, number))
            except SmootherError:
                raise
            except InputError as error:
                trials.append(str(error))
        return tuple(trials)

    def _fit_trial(self, fit: Fit, sample: Sample, number: int) -> Trial:
        points = self._points(fit.grid, sample)
        columns, truth = fit.columns_at(points), target(self.simulation, fit.options)(points, fit.deriv)
        error = without_rounding(columns["corrected"] - truth, fit)
        limits = (np.array([columns[f"{name}_lower"], columns[f"{name}_upper"]]) for name in ("ci", "band"))
        exact = np.where(error == 0, columns["corrected"], truth)
        checked = _Checked(points[0], exact, error, columns["estimate"] - truth, columns["robust_se"], *limits)
        grid, line, rows = checked.parts(fit.grid.shape[1])
        n_knots = np.nan if fit.options.tree is not None else float(np.mean(fit.n_knots))
        sketch = self._sketch(fit, grid, line, number < PATHS) if self.sketches else None
        return _trial(_scores(grid, rows, n_knots, fit.critical_value), line, sketch)

    def _smoother_trial(self, smoother: Smoother, method: Method, sample: Sample) -> Trial:
        """Its limits count as both its intervals and its band."""
        grid = mesh([np.linspace(low, high, _STEPS[sample.d]) for low, high in sample.bounds])
        points, deriv = self._points(grid, sample), per_axis("deriv", method.options.deriv, sample.d)
        inside = within(points, sample.bounds)
        found = np.full((3, len(inside)), np.nan)
        found[:, inside] = smoothed(smoother, sample, points[:, inside])
        truth = target(self.simulation, method.options)(points, deriv)
        error, unknown = found[0] - truth, np.full(len(truth), np.nan)
        on_grid, line, rows = _Checked(points[0], truth, error, error, unknown, found[1:], found[1:]).parts(
            grid.shape[1]
        )
        return _trial(_scores(on_grid, rows, np.nan, np.nan), line, None)

    def _points(self, grid: Floats, sample: Sample) -> Floats:
        """The grid, then ``LINE``, then some of the rows."""
        step = 1 + sample.n // _ROWS
        return np.hstack([grid, along_first(self.line, self.others), sample.x[:, step // 2 :: step]])

    def _sketch(self, fit: Fit, grid: "_Checked", line: "_Checked", with_paths: bool) -> Sketch:
        d, (low, high) = fit.sample.d, extent(self.simulation)[0]
        shown, worst = grid if d == 1 else line, int(np.argmax(grid.beyond_band))
        shares, points = (shown.x - low) / (high - low), along_first(shown.x, self.others)
        miss = (float(shares[worst]), float(grid.truth[worst])) if d == 1 and grid.beyond_band[worst] > 0 else None
        band = _broken(fit, points, np.vstack([shares, shown.band]), max(1, len(shares) // _DRAWN))
        paths = None
        if with_paths:
            gaussian = np.where(shown.known, fit.paths(points, 1)[0], np.nan)
            paths = _broken(fit, points, np.array([shares, shown.t, gaussian]), 1)
        return Sketch(band, miss, fit.suprema[:_SUPREMA].copy(), paths)


class _Checked(NamedTuple):
    """A fit beside the truth at some points. x is the first covariate, and ``interval`` and ``band`` are the limits."""

    x: Floats
    truth: Floats
    error: Floats  # of the corrected centre
    own_error: Floats  # of the estimate
    se: Floats
    interval: Floats  # shape (2, n)
    band: Floats

    def parts(self, size: int) -> tuple["_Checked", "_Checked", "_Checked"]:
        """On the grid, which has this size, along ``LINE``, and at the rows."""
        part = np.searchsorted([size, size + len(LINE)], np.arange(len(self.x)), side="right")
        grid, rows = (self.where((part == k) & self.known) for k in (0, 2))
        if not len(grid.x):
            raise InputError("The rows determine the fit nowhere. Use fewer knots or a larger sample.")
        return grid, self.where(part == 1), rows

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


def _scores(grid: _Checked, rows: _Checked, n_knots: float, critical_value: float) -> Scores:
    """A limit that is missing where there is an estimate is a miss."""
    limited = not np.isnan(grid.band).all()
    return Scores(
        n_knots=n_knots,
        critical_value=critical_value,
        pointwise_coverage=float(np.mean(grid.beyond_interval <= 0)) if limited else np.nan,
        intervals_cover=bool(grid.beyond_interval.max() <= 0) if limited else np.nan,
        band_covers=bool(grid.beyond_band.max() <= 0) if limited else np.nan,
        interval_length=float(np.diff(grid.interval, axis=0).mean()),
        band_width=float(np.diff(grid.band, axis=0).mean()),
        rmse=float(np.sqrt(np.mean(grid.error**2))),
        sup_error=float(np.abs(grid.error).max()),
        sup_t=float(np.abs(grid.t).max()),
        estimate_rmse=float(np.sqrt(np.mean(rows.own_error**2))) if len(rows.x) else np.nan,
    )


def _trial(scores: Scores, line: _Checked, sketch: Sketch | None) -> Trial:
    covered = np.where(np.isnan(line.beyond_interval) | ~line.known, np.nan, line.beyond_interval <= 0)
    return Trial(scores, covered.astype(np.float16), line.error.astype(np.float32), sketch)


def _broken(fit: Fit, points: Floats, curves: Floats, step: int) -> Floats:
    """Every ``step``-th point and both ends of each cell, with a gap at each edge where the fit can jump."""
    cells = fit.partition.locate(np.clip(points, fit.ends[:, :1], fit.ends[:, 1:]))
    first, last = np.diff(cells, prepend=-1) != 0, np.diff(cells, append=-1) != 0
    kept = first | last | (np.arange(len(cells)) % step == 0)
    pieces = cells if fit.options.tree is not None else np.searchsorted(fit.jumps_along(0), points[0], side="right")
    gaps = 1 + np.flatnonzero(np.diff(pieces[kept]))
    return np.insert(curves[:, kept], gaps, np.nan, axis=1).astype(np.float32)
