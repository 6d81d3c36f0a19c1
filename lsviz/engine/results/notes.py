"""Plain sentences on what was done to the data, and on where the band may mislead."""

from collections.abc import Iterator

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.estimation.model import Model
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.lack_of_fit import against_halved, against_one_more
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.engine.selection.automatic import MIN_CELL_ROWS
from lsviz.engine.sums.binning import binned
from lsviz.engine.sums.tiles import Tiles
from lsviz.engine.words import by_axis, count, listing

INDEPENDENCE = "Rows are taken as independent."
IGNORES_BIAS = "With no bias correction the band ignores bias, so it covers less often than its level says."
MISSING_FEATURE = (
    "The data has more detail than these knots allow (lack-of-fit test, {p}), "
    "so the band may be missing a feature. Try more knots."
)
_PLAIN_MISFIT = 0.001  # the p-value below which a rule's own choice is doubted
_MOSTLY_FITTED = 0.5  # functions for each distinct value, beyond which the residuals say little
_WIDE_GAP = 0.2  # of the range


def show_p(p_value: float, least: float = 0.001) -> str:
    return f"p < {least:.2g}" if p_value < least else f"p = {p_value:.2g}"


def model_notes(model: Model, asked: tuple[int, ...]) -> Iterator[str]:
    """What concerns one sample and its partition."""
    yield from model.problem.sample.notes
    yield from _few_values(model)
    yield from _knots(model, asked)
    yield from _thin_cells(model)
    yield from _wide_gap(model)
    yield from _serial_correlation(model)
    yield from _rule_falls_short(model)


def curve_notes(curve: Curve) -> Iterator[str]:
    """What concerns the reported curve."""
    axes, grid, problem = curve.models[0].problem.sample.axes, curve.on_grid, curve.models[0].problem
    blank = np.isnan(grid.corrected)
    if blank.any() and len(axes) == 1:
        where = _stretches(curve.grid[0], blank, axes[0])
        yield f"Too few rows {where} to determine the fit or its band, which are left blank there."
    elif blank.any():
        yield "Regions with too little data are left blank."
    flat = grid.robust_se <= 1e-9 * problem.unit
    if flat.any():
        where = "" if flat[~blank].all() else " in places"
        yield f"The fit leaves no scatter{where}, so the band has no width there: that reflects this sample only."
    for axis, q in zip(axes, problem.deriv, strict=True):
        if q and axis.kind != "number":
            yield f"The derivative along {axis.name} is per {axis.unit}{'' if q == 1 else f'^{q}'}."
    if not problem.corrects:
        yield IGNORES_BIAS


def _few_values(model: Model) -> Iterator[str]:
    problem = model.problem
    for axis, distinct in zip(problem.sample.axes, problem.sample.distinct, strict=True):
        if distinct <= FEW_VALUES:
            yield f"{axis.name} has only {distinct} distinct values, so the fit speaks for those values alone."
    if problem.options.order is None and problem.order < problem.usual_order:
        yield f"The order was lowered from {problem.usual_order} to {problem.order} to suit so few distinct values."


def _knots(model: Model, asked: tuple[int, ...]) -> Iterator[str]:
    used = model.partition.n_knots
    if used != asked:
        yield f"Equal knots were merged: {by_axis(asked, 'knot')} asked for, {' × '.join(map(str, used))} used."
    wanted = model.problem.options.n_knots
    if wanted is not None and model.problem.dyadic and np.any(np.array(wanted) != asked):
        yield f"Wavelets need a power of two for the cells, so the fit has {by_axis(used, 'knot')}."


def _rule_falls_short(model: Model) -> Iterator[str]:
    problem = model.problem
    if problem.options.automatic:
        rows = binned(problem.sample.x, problem.sample.y)
        p_value = against_halved(problem, model.partition, rows)
        if p_value is None:
            p_value = against_one_more(problem, model.partition, rows)
        if p_value is not None and p_value < _PLAIN_MISFIT:
            yield (
                f"The data has more detail than the rule's knots can follow (lack-of-fit test, {show_p(p_value)}), "
                "so the band may be missing a feature."
            )


def _thin_cells(model: Model) -> Iterator[str]:
    rows = model.rows_per_cell[~model.problem.far_cells(model.partition)]
    rows = rows[rows > 0]
    thin = int(np.sum(rows < MIN_CELL_ROWS))
    if thin and (model.problem.sample.d == 1 or rows[rows < MIN_CELL_ROWS].sum() > 0.05 * rows.sum()):
        cells = count(len(rows), "cell") + " with data" * (len(rows) < len(model.rows_per_cell))
        yield f"Fewer than {MIN_CELL_ROWS} rows in {thin:,} of the {cells}: the band is rough there."
    if lent := len(model.corrected.lent.rows):
        yield f"The fit nearly passes through {count(lent, 'row')}, so the noise there is judged from other rows."


def _wide_gap(model: Model) -> Iterator[str]:
    sample = model.problem.sample
    if sample.d > 1 or sample.distinct[0] <= FEW_VALUES:
        return
    # A gap this wide holds one of these evenly spaced probes, so the rows needn't be scanned.
    x, (low, high) = sample.x[0], model.problem.ends[0]
    for right in np.unique(np.searchsorted(x, np.linspace(low, high, 12)[1:-1])):
        start, end = x[right - 1] if right else low, x[right] if right < len(x) else high
        middle = np.array([[start + (end - start) / 2]])
        if end - start > _WIDE_GAP * (high - low) and np.isfinite(model.evaluate(model.corrected, middle).value[0]):
            show = sample.axes[0].show
            yield f"No rows between {show(start)} and {show(end)}: the curve and its band there are guesses."


def _serial_correlation(model: Model) -> Iterator[str]:
    sample = model.problem.sample
    for position, axis in enumerate(sample.axes):
        if sample.distinct[position] >= 30 and (axis.kind != "number" or _regular(sample.sorted_x[position])):
            correlation = _lag_correlation(model, position)
            if correlation > max(0.2, 3 / np.sqrt(sample.distinct[position])):
                yield (
                    f"Neighbouring residuals along {axis.name} are correlated ({correlation:.2f}). "
                    "The band takes rows as independent, so it is probably too narrow."
                )


def _regular(values: Floats) -> bool:
    """Whether most steps between values are the same, as with years or a time index."""
    steps = np.diff(values[:50_000])
    steps = steps[steps > 0]
    return len(steps) > 0 and bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.1) > 0.8)


def _lag_correlation(model: Model, axis: int) -> float:
    """Between the mean residuals at neighbouring values of one covariate, less what the fit itself induces."""
    estimator, sample = model.corrected, model.problem.sample
    residuals = np.zeros(sample.n)
    for batch in Tiles(sample.x, estimator.form.terms):
        residuals[batch.row_numbers()[batch.real]] = estimator.residuals(batch)[batch.real]
    x = sample.x[axis]
    step = np.cumsum(np.diff(x, prepend=x[0]) > 0) if axis == 0 else np.unique(x, return_inverse=True)[1]
    means = np.bincount(step, residuals) / np.sqrt(np.bincount(step))
    total = means @ means
    basis = model.problem.widest_basis(model.partition)
    share = basis.count([basis.partition.shape[axis]], basis.order, basis.smoothness) / len(means)
    if share > _MOSTLY_FITTED or total <= len(means) * (100 * sample.rounding) ** 2:
        return 0.0
    # Fitting takes that share of the frequencies, the lowest, out of independent noise, which leaves it alternating.
    induced = -np.sin(np.pi * share) / (np.pi * (1 - share))
    return float(min(means[1:] @ means[:-1] / total - induced, 1))


def _stretches(x: Floats, marked: Bools, axis: Axis) -> str:
    """'between a and b' for the first few runs of marked points."""
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    runs = [(x[max(start - 1, 0)], x[min(stop, len(x) - 1)]) for start, stop in changes.reshape(-1, 2)]
    shown = [f"between {axis.show(start)} and {axis.show(end)}" for start, end in runs[:3]]
    return listing([*shown, "elsewhere"] if len(runs) > 3 else shown)
