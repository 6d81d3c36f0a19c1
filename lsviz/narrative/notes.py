"""Plain sentences on what was done to the data, and on where the band may mislead."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from lsviz.data.missing_codes import is_code_note
from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.estimation.model import Model
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.lack_of_fit import against_halved, against_one_more, trial_of
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.gaps import wide_gaps
from lsviz.engine.inputs.sample import FEW_VALUES, Sample
from lsviz.engine.results.dependence import could_be_time, serial_correlation
from lsviz.engine.selection.automatic import MIN_CELL_ROWS
from lsviz.engine.words import by_axis, count, listing

_PLAIN_MISFIT = 0.001  # the p-value below which a rule's own choice is doubted
_FEW_ROWS = 50  # that weights leave, in effect


class Note(str):
    """A sentence. ``doubt`` is None for a routine fact, and otherwise the kind of reason to doubt the band."""

    doubt: str | None

    def __new__(cls, text: str, doubt: str | None = None) -> Self:
        note = super().__new__(cls, text)
        note.doubt = doubt
        return note


def show_p(p_value: float, least: float = 0.001) -> str:
    return f"p < {least:.2g}" if p_value < least else f"p = {p_value:.2g}"


def missing_feature(p_value: float) -> Note:
    return Note(
        f"The data has more detail than these knots allow (lack-of-fit test, {show_p(p_value)}), "
        "so the band may be missing a feature. Try more knots.",
        "more_knots",
    )


def model_notes(model: Model, asked: tuple[int, ...]) -> Iterator[Note]:
    """What concerns one sample and its partition."""
    sample = model.problem.sample
    yield from (Note(note, "missing_codes" if is_code_note(note) else None) for note in sample.notes)
    yield from _weights(sample)
    yield from _controls(model.regression)
    yield from (Note(*note) for note in model.corrected.doubts())
    yield from map(Note, _few_values(model))
    yield from map(Note, _knots(model, asked))
    yield from _thin_cells(model)
    yield from _wide_gap(model)
    yield from _serial_correlation(model)
    yield from _rule_falls_short(model)


def curve_notes(curve: Curve) -> Iterator[Note]:
    """What concerns the reported curve."""
    axes, grid, problem = curve.models[0].problem.sample.axes, curve.on_grid, curve.models[0].problem
    blank = np.isnan(grid.corrected)
    if blank.any() and len(axes) == 1:
        where = _stretches(curve.grid[0], blank, axes[0])
        yield Note(f"Too few rows {where} to determine the fit or its band, which are left blank there.")
    elif blank.any():
        yield Note("Regions with too little data are left blank.")
    lower, upper = curve.limits(grid, 1.0)
    flat = upper - lower <= 2e-9 * problem.unit
    if flat.any():
        where = "" if flat[~blank].all() else " in places"
        yield Note(
            f"The fit leaves no scatter{where}, so the band has no width there: that reflects this sample only.",
            "no_scatter",
        )
    for axis, q in zip(axes, problem.deriv, strict=True):
        if q and axis.kind != "number":
            yield Note(f"The derivative along {axis.name} is per {axis.unit}{'' if q == 1 else f'^{q}'}.")
    if not problem.corrects:
        yield Note(
            "With no bias correction the band ignores bias, so it covers less often than its level says.",
            "no_correction",
        )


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


def _rule_falls_short(model: Model) -> Iterator[Note]:
    problem = model.problem
    if problem.options.automatic:
        trial = trial_of(problem.sample)
        p_value = against_halved(problem, model.partition, trial)
        if p_value is None:
            p_value = against_one_more(problem, model.partition, trial)
        if p_value is not None and p_value < _PLAIN_MISFIT:
            yield Note(
                f"The data has more detail than the rule's knots can follow (lack-of-fit test, {show_p(p_value)}), "
                "so the band may be missing a feature.",
                "more_knots",
            )


def _thin_cells(model: Model) -> Iterator[Note]:
    rows = model.rows_per_cell[~model.problem.placement.far_cells(model.partition)]
    rows = rows[rows > 0]
    thin = int(np.sum(rows < MIN_CELL_ROWS))
    if thin and (model.problem.sample.d == 1 or rows[rows < MIN_CELL_ROWS].sum() > 0.05 * rows.sum()):
        cells = count(len(rows), "cell") + (" with data" if len(rows) < len(model.rows_per_cell) else "")
        yield Note(
            f"Fewer than {MIN_CELL_ROWS} rows in {thin:,} of the {cells}: the band is rough there.", "thin_cells"
        )
    if borrowing := model.corrected.borrowing_rows:
        yield Note(
            f"The fit nearly passes through {count(borrowing, 'row')}, so the noise there is judged from other rows."
        )


def _wide_gap(model: Model) -> Iterator[Note]:
    sample = model.problem.sample
    for start, end in wide_gaps(sample, model.problem.ends[0]):
        if np.isfinite(model.evaluate(model.corrected, np.array([[start + (end - start) / 2]])).value[0]):
            show = sample.axes[0].show
            yield Note(
                f"No rows between {show(start)} and {show(end)}: the curve and its band there are guesses.", "wide_gap"
            )


def _serial_correlation(model: Model) -> Iterator[Note]:
    sample, basis = model.problem.sample, model.problem.widest_basis(model.partition)
    if sample.design.dependence:
        return
    for axis, x, cells in zip(sample.axes, sample.x, basis.partition.shape, strict=True):
        if could_be_time(axis.name, x, axis.kind != "number"):
            residuals = model.regression.residuals(model.regression.widest)
            functions = basis.count([cells], basis.order, basis.smoothness)
            scatter = np.abs(residuals).max() > 100 * sample.rounding
            if scatter and (found := serial_correlation(axis.name, x, residuals, functions)):
                yield Note(found.sentence, "serial")


def _weights(sample: Sample) -> Iterator[Note]:
    if sample.weights is not None and (worth := sample.n / np.mean(sample.weights**2)) < min(_FEW_ROWS, sample.n / 4):
        assert sample.design.weights
        yield Note(
            f"A few rows carry most of {sample.design.weights.name}: the {sample.n:,} rows count as about {worth:.0f}, "
            "so the band is rough.",
            "uneven_weights",
        )


def _controls(regression: Regression) -> Iterator[Note]:
    controls = regression.controls
    if regression.confounded:
        names, covariates = listing(regression.confounded), listing([axis.name for axis in regression.sample.axes])
        yield Note(
            f"Not adjusted for {names}, whose effect can't be told from that of {covariates}.", "dropped_control"
        )
    if controls and controls.redundant:
        shown = [*controls.redundant[:4], *(["others"] if len(controls.redundant) > 4 else [])]
        yield Note(f"Left out {listing(shown)}: constant here, or a combination of the other controls.")
    if controls and controls.factor:
        levels = count(controls.factor.rank + 1, "level")
        yield Note(
            f"The {levels} of {controls.factor.column.name} are fixed effects, without coefficients of their own."
        )


def _stretches(x: Floats, marked: Bools, axis: Axis) -> str:
    """'between a and b' for the first few runs of marked points."""
    changes = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    runs = [(x[max(start - 1, 0)], x[min(stop, len(x) - 1)]) for start, stop in changes.reshape(-1, 2)]
    shown = [f"between {axis.show(start)} and {axis.show(end)}" for start, end in runs[:3]]
    return listing([*shown, "elsewhere"] if len(runs) > 3 else shown)
