"""Checks on a fitted result, as plain data. ``lsviz.narrative.notes`` puts them into words."""

from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.inference.lack_of_fit import against_halved, against_one_more, trial_of
from lsviz.engine.inference.shape_course import runs
from lsviz.engine.inference.small_sample import limits
from lsviz.engine.inputs.extent import usual_range
from lsviz.engine.inputs.gaps import wide_gaps
from lsviz.engine.inputs.outcome import is_binary
from lsviz.engine.inputs.sample import FEW_VALUES, Sample
from lsviz.engine.results.dependence import Resemblance, could_be_time, serial_correlation
from lsviz.engine.results.parts import residuals_at
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.selection.automatic import MIN_CELL_ROWS
from lsviz.errors import InputError

_PLAIN_MISFIT = 0.001  # the p-value below which a rule's own choice is doubted
_FEW_ROWS = 50  # that weights leave, in effect
_MOST_DOMINANT = 3  # more rows than this are a heavy tail, not strays
_TRIES, _AMPLE_ROWS = 3, 1000  # counts of knots that are tried, and rows to a function that need no trial
_MOST_TRIED = 400  # functions: beyond this, a trial takes seconds
_STEEP = 3  # a t-statistic
_PROBES = 5000  # rows that stand for a long sample


class Controls(NamedTuple):
    """Those dropped because the covariates or the other controls explain them, and a factor fitted as fixed effects."""

    confounded: list[str]
    redundant: list[str]
    factor: str | None
    levels: int


class ThinCells(NamedTuple):
    """So many ``thin`` cells have fewer than ``least`` rows, of those that are ``filled``, and of ``all``."""

    thin: int
    least: int
    filled: int
    all: int


class MoreKnots(NamedTuple):
    """Larger ``counts`` whose held-out error is no greater, if there are any, or whether those tried were ``worse``."""

    counts: tuple[int, ...] | None
    worse: bool = False


class Dominant(NamedTuple):
    """Rows by their places among those given, with x of shape (d, rows), y, and their share of the scatter."""

    rows: Ints
    x: Floats
    y: Floats
    share: float


class LongTail(NamedTuple):
    """Half of the rows lie in this lowest ``share`` of a covariate's range. If ``steep``, that defeats a spline."""

    along: int
    share: float
    steep: bool


def basis_name(result: BaseResult) -> str:
    problem = result.curve.models[0].problem
    return problem.kind.describe(problem.order)


def placed_knots(fit: BaseFit) -> str:
    """'4 evenly spaced knots'."""
    return fit.model.problem.placement.describe(fit.partition.n_knots)


def usual_order(fit: BaseFit) -> int:
    """The order that the fit would have if its covariates had values enough."""
    return fit.options.order or fit.model.problem.usual_order


def borrowing_rows(fit: BaseFit) -> int:
    """How many rows the fit nearly passes through, so that their noise is judged from other rows."""
    return fit.model.corrected.borrowing_rows


def effective_rows(sample: Sample) -> float | None:
    """Kish's effective sample size, if uneven weights leave few rows."""
    if sample.weights is None:
        return None
    worth = float(sample.n / np.mean(sample.weights**2))
    return worth if worth < min(_FEW_ROWS, sample.n / 4) else None


def controls_left_out(fit: BaseFit) -> Controls:
    regression = fit.model.regression
    controls = regression.controls
    factor = controls.factor if controls else None
    return Controls(
        list(regression.confounded),
        list(controls.redundant) if controls else [],
        factor.column.name if factor else None,
        factor.rank + 1 if factor else 0,
    )


def thin_cells(fit: BaseFit) -> ThinCells | None:
    """Cells of far rows don't count. With several covariates, nor do thin cells that hold under 5% of the rows.

    A tree's cells have notes of their own.
    """
    model = fit.model
    if fit.tree:
        return None
    far = model.problem.placement.far_cells(model.partition)
    if fit.sample.d == 1:
        (low, high), edges = usual_range(fit.sample), np.r_[-np.inf, fit.partition.axes[0].knots, np.inf]
        far = far | (edges[1:] <= low) | (edges[:-1] >= high)
    rows = model.rows_per_cell[~far]
    rows = rows[rows > 0]
    thin = rows[rows < MIN_CELL_ROWS]
    if len(thin) and (fit.sample.d == 1 or thin.sum() > 0.05 * rows.sum()):
        return ThinCells(len(thin), MIN_CELL_ROWS, len(rows), len(model.rows_per_cell))
    return None


def guessed_gaps(fit: BaseFit) -> list[tuple[float, float]]:
    """Wide stretches without rows across which a curve is drawn, other than those that lead to a few far rows."""
    low, high = usual_range(fit.sample)
    x, few = fit.sample.x[0], min(max(2, fit.n // 100), fit.n // 10)
    strays = [(x[0], max(low, x[few])), (min(high, x[-1 - few]), x[-1])]
    return [
        (start, end)
        for start, end in wide_gaps(fit.sample, fit.ends[0])
        if not any(first <= start and end <= last for first, last in strays)
        if np.isfinite(fit.columns_at(np.array([[start + (end - start) / 2]]))["corrected"][0])
    ]


def serial_residuals(fit: BaseFit) -> list[Resemblance]:
    """Correlation between neighbouring residuals along a covariate that looks like a clock."""
    model, sample, found = fit.model, fit.sample, []
    if sample.design.dependence:
        return []
    basis = model.problem.widest_basis(model.partition)
    for axis, x, cells in zip(sample.axes, sample.x, basis.partition.shape, strict=True):
        if could_be_time(axis.name, x, axis.kind != "number"):
            residuals = model.regression.residuals(model.regression.widest)
            if np.abs(residuals).max() > 100 * sample.rounding:
                functions = basis.count([cells], basis.order, basis.smoothness)
                found.append(serial_correlation(axis.name, x, residuals, functions))
    return [each for each in found if each]


def misfit(fit: BaseFit) -> float | None:
    """The p-value of the lack-of-fit test, if the knots fail it. Those chosen by a rule must fail it plainly."""
    if fit.tree or fit.saturated:
        return None
    if not fit.options.automatic:
        return fit.lack_of_fit if fit.misses_feature else None
    problem, partition = fit.model.problem, fit.model.partition
    trial = trial_of(problem.sample)
    p_value = against_halved(problem, partition, trial)
    if p_value is None:
        p_value = against_one_more(problem, partition, trial)
    return p_value if p_value is not None and p_value < _PLAIN_MISFIT else None


def more_knots(fit: BaseFit) -> MoreKnots:
    """Tries a few larger counts on each axis, as far as the rows can carry them and the trial stays quick.

    With very many independent rows to a function, the variance that more knots add is too small to need a trial.
    """
    counts, worse = fit.partition.n_knots, False
    for _ in range(_TRIES):
        counts = tuple(fit.allowed_count(k + 1 + k // 2) for k in counts)
        functions = np.prod(np.add(counts, fit.order))
        if not fit.sample.design.dependence and fit.n > _AMPLE_ROWS * functions:
            return MoreKnots(counts)
        if functions > _MOST_TRIED:
            break
        try:
            worse = fit.refit(n_knots=counts, knots=None, resolution=None).cv_rmse > fit.cv_rmse
        except InputError:
            break
        if not worse:
            return MoreKnots(counts)
    return MoreKnots(None, worse)


def dominant_rows(fit: BaseFit) -> Dominant | None:
    """One to three rows whose y is so wild that the fit and its band are mostly about them.

    They show in the residuals or, where the fit bends to meet them, in y itself. Far out along x, a far y is expected.
    """
    sample = fit.sample
    if fit.options.quantile is not None or is_binary(sample):
        return None
    found = _stand_out(residuals_at(fit.model), 100 * sample.rounding * sample.scale)
    if found is None and (found := _stand_out(sample.y - np.median(_probes(sample.y)), 100 * sample.rounding)):
        low, high = np.array([usual_range(sample, along) for along in range(sample.d)]).T
        x = sample.x[:, found[0]].T
        found = found if np.all((x >= low) & (x <= high)) else None
    if found is None:
        return None
    rows, share = found
    return Dominant(sample.rows[rows], sample.x[:, rows], sample.centre + sample.scale * sample.y[rows], share)


def _stand_out(deviations: Floats, rounding: float) -> tuple[Ints, float] | None:
    """The largest few, with their share of all the squares, if that is over two thirds and they stand well apart.

    Apart is three times the next largest and ten times the rest's root mean square, which a heavy tail seldom gives.
    """
    squares = deviations**2
    total = squares.sum()
    if _MOST_DOMINANT * squares.max() <= 2 / 3 * total:
        return None
    top = np.argpartition(-squares, _MOST_DOMINANT)[: _MOST_DOMINANT + 1]
    top = top[np.argsort(-squares[top])]
    for many in range(_MOST_DOMINANT, 0, -1):
        least, rest = squares[top[many - 1]], np.delete(squares, top[:many])
        apart = least > max(3**2 * squares[top[many]], 10**2 * rest.mean())
        if apart and rest.sum() < total / 3 and np.sqrt(rest.max()) > rounding:
            return top[:many], float(1 - rest.sum() / total)
    return None


def long_tails(sample: Sample) -> list[LongTail]:
    """Positive covariates whose rows crowd into the lowest tenth of their usual range, and would spread out in logs.

    One is steep if its middle 90% spans two orders of magnitude and its logarithm explains y beyond a straight line.
    The mean then bends hardest within the first cell, which no affordable number of knots mends.
    """
    found = []
    for along, (axis, values) in enumerate(zip(sample.axes, sample.sorted_x, strict=True)):
        if axis.kind != "number" or values[0] <= 0 or sample.distinct[along] <= FEW_VALUES:
            continue
        lowest, fifth, median, ninety_fifth = (values[len(values) * percent // 100] for percent in (0, 5, 50, 95))
        share = (median - lowest) / (usual_range(sample, along)[1] - lowest)
        if share < 0.1 and ninety_fifth > 4 * fifth:
            x, y = _probes(sample.x[along]), _probes(sample.y)
            near = x <= ninety_fifth
            steep = ninety_fifth > 100 * fifth and _log_statistic(x[near] / ninety_fifth, y[near]) > _STEEP
            found.append(LongTail(along, float(share), bool(steep)))
    return found


def _log_statistic(x: Floats, y: Floats) -> float:
    """The robust t-statistic of log x, beside a straight line in x."""
    line, both = np.vander(x, 2), np.column_stack([np.log(x), y])
    logs, rest = (both - line @ np.linalg.lstsq(line, both)[0]).T
    errors = rest - logs * (logs @ rest) / (logs @ logs)
    return float(abs(logs @ rest) / (np.linalg.norm(logs * errors) + 1e-9))  # y is standardised


def _probes(values: Floats) -> Floats:
    return values[:: max(len(values) // _PROBES, 1)]


def has_band(result: BaseResult) -> bool:
    """Whether the rows determine the band anywhere."""
    return bool(np.isfinite(result.curve.on_grid.corrected).any())


def blank_stretches(result: BaseResult) -> Floats:
    """Where the band is blank on the grid, as ranges of the first covariate from known point to known point."""
    x, blank = result.grid[0], np.isnan(result.curve.on_grid.corrected)
    return x[np.clip(runs(blank) + np.array([-1, 1]), 0, len(x) - 1)]


def share_without_scatter(result: BaseResult) -> float:
    """The share of the band that has no width."""
    curve = result.curve
    lower, upper = curve.limits(curve.on_grid, 1.0)
    widths = (upper - lower)[np.isfinite(upper - lower)]
    if result.reference is not None:  # where the band pinches by design
        widths = np.sort(widths)[1:]
    return float(np.mean(widths <= 2e-9 * curve.models[0].problem.unit)) if len(widths) else 0.0


def widening(result: BaseResult) -> tuple[float, float] | None:
    """The least and greatest half-width of the band over critical value × robust_se, on the scale that is fitted."""
    estimates, critical = result.curve.on_grid, result.critical_value
    lower, upper = limits(estimates, critical)
    known = estimates.robust_se > result.rounding
    ratios = (upper - lower)[known] / (2 * critical * estimates.robust_se[known])
    return (float(ratios.min()), float(ratios.max())) if known.any() else None
