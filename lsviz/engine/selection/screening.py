"""Quick held-out errors of small additive models, for ranking many columns on the same ten folds.

A model is a list of terms, each a few dense columns with a quadratic penalty. With G_f the Gram matrix of all the
columns and y in fold f, the fit without that fold solves (sum(G) - G_f + S) b = its last column, and its squared error
on the fold is (b, -1)' G_f (b, -1). So one pass over the rows serves every fold and every strength of the penalty.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.bases.spacing import balanced_knots
from lsviz.engine.estimation.held_out import FOLDS, folds
from lsviz.engine.estimation.regression import all_controls
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.far_rows import bulk
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.progress import checkpoint

_STRENGTHS = 10.0 ** np.arange(7, -2, -1)  # of a penalty, in rows; ties go to the strongest
_MOST_KNOTS = 30
_SURFACE_KNOTS = 3
_STEADYING = 0.05  # the weight, in fitting the controls, of a row where the term has no value
_RIDGE = 1e-9  # for each row, on every column, since terms overlap and a fold may hold all of a category


class Term(NamedTuple):
    """``columns`` has shape (rows, K). A curve's coefficients are its heights at its ``knots``."""

    columns: Floats
    penalty: Floats
    knots: Floats | None = None


class Trial(NamedTuple):
    """A ``term`` at its best strength, and each fold's error without it and with it, as shares of a constant's in all.

    A curve's ``coefficients`` are those of the smoothest one that predicts within a standard error of the best.
    Those of categories are hardly shrunk.
    """

    term: Term
    coefficients: Floats
    before: Floats
    after: Floats

    @property
    def r2(self) -> float:
        return float(1 - self.after.sum())

    @property
    def gain(self) -> float:
        """Mending a model that does worse than a constant counts for nothing."""
        return self.r2 - max(1 - float(self.before.sum()), 0)

    @property
    def gain_se(self) -> float:
        return float(np.std(self.before - self.after, ddof=1) * np.sqrt(len(self.after)))


def curve_term(values: Floats, n_knots: int | None = None) -> Term:
    """A linear spline on balanced knots, with a penalty on its changes of slope. Far rows count as at the last knot."""
    kept = bulk(np.sort(values))
    n_knots = n_knots or min(round(3 * len(values) ** 0.25), _MOST_KNOTS)
    knots = kept[np.append(True, np.diff(kept) > 0)]
    if len(knots) > n_knots + 2:
        knots = np.unique([kept[0], *balanced_knots(n_knots, kept), kept[-1]])
    if len(knots) < 2:
        return Term(np.zeros((len(values), 1)), np.zeros((1, 1)), knots)
    place, widths = np.interp(values, knots, np.arange(len(knots))), np.diff(knots)
    cell, columns, rows = (
        np.minimum(place.astype(int), len(widths) - 1),
        np.zeros((len(values), len(knots))),
        np.arange(len(values)),
    )
    columns[rows, cell], columns[rows, cell + 1] = cell + 1 - place, place - cell
    slopes = np.diff(np.eye(len(knots)), axis=0) / widths[:, None]
    bends = np.diff(slopes, axis=0) / (1 / widths[1:] + 1 / widths[:-1])[:, None] * 2
    return Term(columns, bends.T @ bends, knots)


def category_term(codes: Ints, levels: int) -> Term:
    """A mean for each level, shrunk towards the rest."""
    return Term(np.eye(levels)[codes], np.eye(levels))


def surface_term(first: Floats, second: Floats) -> Term:
    """The products of two coarse splines, shrunk towards nothing."""
    one, other = (curve_term(values, _SURFACE_KNOTS).columns for values in (first, second))
    columns = (one[:, :, None] * other[:, None, :]).reshape(len(one), -1)
    return Term(columns, np.eye(columns.shape[1]))


def term_for(column: Column, rows: Bools) -> Term:
    values = column.values[rows]
    if column.levels is not None:
        present, codes = np.unique(values, return_inverse=True)
        return category_term(codes, len(present))
    return curve_term(values % column.period if column.period else values)


class Screen:
    """A sample's response, folds and controls. Columns and marks of rows are in the sample's order."""

    def __init__(self, sample: Sample) -> None:
        self._y, design, every = sample.y, sample.design, np.ones(sample.n, dtype=bool)
        self._weights = np.ones(sample.n) if sample.weights is None else sample.weights
        if design.exposure:
            self._weights = self._weights * design.exposure.values / design.exposure.values.mean()
        self._fold = folds(sample) if design.dependence else np.random.default_rng(0).permutation(folds(sample))
        self._factor = all_controls(sample).factor if design.controls else None
        self._controls = [Term(np.ones((sample.n, 1)), np.zeros((1, 1)))]
        self.controls_r2 = 0.0
        for column in design.controls:
            if self._factor and column is self._factor.column:
                term = Term(np.zeros((sample.n, 1)), np.zeros((1, 1)))
            elif column.levels is None and not column.curved:
                line = (column.values - column.values.mean()) / (column.values.std() or 1)
                term = Term(line[:, None], np.zeros((1, 1)))
            else:
                term = term_for(column, every)
            if trial := self.tried(term, every):
                self._controls.append(trial.term)
                self.controls_r2 = trial.r2

    def tried(self, term: Term, rows: Bools, beside: Sequence[Term] = ()) -> Trial | None:
        """Add a term on these rows to the controls and those ``beside`` them. None if the rows lie in one fold.

        Only these rows are scored. The others, with a mean of their own and little weight, steady the controls. As in
        ``held_out``, an absorbed factor is fitted on all the rows, and the errors are inflated for that.
        """
        checkpoint()
        y, weights, fold = self._y[rows], self._weights[rows], self._fold[rows]
        mass, sums = np.bincount(fold, weights, FOLDS), np.bincount(fold, weights * y, FOLDS)
        if np.count_nonzero(mass) < 2 or np.ptp(y) == 0:
            return None
        constant = weights @ (y - ((sums.sum() - sums) / (mass.sum() - mass))[fold]) ** 2
        own = [Term(np.ones((len(y), 1)), np.zeros((1, 1))), *beside]
        table = self._table([*own, term], rows)
        grams = np.array([part.T @ part for part in (table[rows & (self._fold == f)] for f in np.flatnonzero(mass))])
        others = table[~rows]
        training = grams.sum(axis=0) + others.T @ others - grams + _RIDGE * len(y) * np.eye(table.shape[1])
        fixed = linalg.block_diag(*(each.penalty for each in (*self._controls, *own)))
        before, after, coefficients = _errors(training, grams, fixed, term.penalty)
        best = int(np.argmin(after.sum(axis=1)))
        excess = after - after[best]
        plainest = np.argmax(excess.sum(axis=1) <= np.std(excess, axis=1, ddof=1) * np.sqrt(len(grams)))
        shown = coefficients[-1 if term.knots is None else plainest].mean(axis=0)
        absorbed = self._factor.rank if self._factor else 0
        scale = (len(rows) / max(len(rows) - absorbed, 1)) ** 2 / constant
        return Trial(term._replace(penalty=_STRENGTHS[best] * term.penalty), shown, scale * before, scale * after[best])

    def _table(self, terms: Sequence[Term], rows: Bools) -> Floats:
        """The controls, these terms and y on all the rows, weighted, and less the means of an absorbed factor."""
        first = sum(len(each.penalty) for each in self._controls)
        table = np.zeros((len(rows), first + sum(len(each.penalty) for each in terms) + 1))
        table[:, :first], table[:, -1] = np.hstack([each.columns for each in self._controls]), self._y
        table[rows, first:-1] = np.hstack([each.columns for each in terms])
        weights = self._weights * np.where(rows, 1, _STEADYING)
        if self._factor:
            codes = self._factor.codes
            shares = weights / np.bincount(codes, weights)[codes]
            table -= (sparse.csr_array((shares, (codes, np.arange(len(codes))))) @ table)[codes]
        table *= np.sqrt(weights)[:, None]
        return table


def _errors(training: Floats, grams: Floats, fixed: Floats, penalty: Floats) -> tuple[Floats, Floats, Floats]:
    """Each fold's error without the term; and with it, and its coefficients, at each strength."""
    p, size = len(fixed), len(penalty)
    explained = np.linalg.solve(training[:, :p, :p] + fixed, training[:, :p, p:])
    # These combinations of the columns are what the fixed terms leave of the term's columns and of y.
    left = np.concatenate([-explained, np.broadcast_to(np.eye(size + 1), (len(grams), size + 1, size + 1))], axis=1)
    training, held = training[:, p:] @ left, left.transpose(0, 2, 1) @ grams @ left
    systems = training[:, :-1, :-1] + _STRENGTHS[:, None, None, None] * penalty
    coefficients = np.linalg.solve(systems, training[None, :, :-1, -1:])[..., 0]
    misfit = np.concatenate([coefficients, -np.ones((*coefficients.shape[:2], 1))], axis=2)
    return held[:, -1, -1], ((held @ misfit[..., None])[..., 0] * misfit).sum(axis=2), coefficients


def promising_pairs(columns: Sequence[Floats], y: Floats, most: int) -> list[tuple[int, int]]:
    """The pairs whose product goes best with what a parabola in each column leaves of y.

    This finds two columns that matter together though neither does alone.
    """
    table = np.array(columns)
    table -= np.nanmedian(table, axis=1, keepdims=True)
    table = np.nan_to_num(np.clip(table / np.nanmean(np.abs(table), axis=1, keepdims=True), -3, 3))
    table -= table.mean(axis=1, keepdims=True)
    squares = table**2
    additive = np.vstack([np.ones(len(y)), table, squares])
    residuals = y - np.linalg.solve(additive @ additive.T + np.eye(len(additive)), additive @ y) @ additive
    scores = np.abs((table * residuals) @ table.T) / np.sqrt((squares * residuals**2) @ squares.T + 1e-300)
    first, second = np.triu_indices(len(table), 1)
    return [(int(first[k]), int(second[k])) for k in np.argsort(-scores[first, second])[:most]]
