"""Each row's residual and leverage, and a few thousand rows that stand for them all in sums that needn't be exact."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.regression import Regression, without_adjustment
from lsviz.engine.sums.tiles import Batch, Tiles

MAX_LEVERAGE = 0.9
_ROWS_PER_FUNCTION = 100  # kept for each unit of leverage


class Thinned(NamedTuple):
    """Rows drawn in proportion to their leverage, each standing for ``stands_for`` rows. Thin cells are kept whole."""

    rows: Ints  # in rising order
    stands_for: Floats
    leverage: Floats
    influence: Floats  # the leverage, except for the plug-in correction and an absorbed factor
    residual: Floats
    square: Floats  # the residual squared, and scaled as ``vce`` says

    @classmethod
    def joined(cls, parts: list["Thinned"]) -> "Thinned":
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0])
        return cls(*(column[order] for column in columns))


class RowFit(NamedTuple):
    """A linear form on a batch of rows. The fields are those of ``Thinned``."""

    leverage: Floats
    influence: Floats
    residual: Floats
    square: Floats

    def thinned(self, batch: Batch) -> Thinned:
        length = self.leverage.shape[1]
        chosen = np.divmod(np.flatnonzero((self.influence > lottery(length) / _ROWS_PER_FUNCTION) & batch.real), length)
        stands_for = np.maximum(1, 1 / (_ROWS_PER_FUNCTION * self.influence[chosen]))
        return Thinned(batch.rows_at(*chosen), stands_for, *(values[chosen] for values in self))


def row_fit(form: LinearForm, batch: Batch, y: Floats, vce: str, absorbed: Floats | None = None) -> RowFit:
    """``absorbed`` is each row's leverage through an absorbed factor."""
    terms = form.terms_on(batch)
    leverage = batch.quadratic(terms, form.solver, form.regressors_on(batch))
    influence = _influence(form, batch, leverage)
    if batch.weighted:
        leverage, influence = leverage * batch.weight, influence * batch.weight
    if absorbed is not None:
        leverage = leverage + batch.take(absorbed)
    residual = batch.take(y)
    residual -= batch.combine(terms, form.coefficients)
    square = residual * residual
    if vce in ("hc2", "hc3"):
        left = 1 - np.clip(leverage, 0, MAX_LEVERAGE)
        square /= left if vce == "hc2" else left * left
    return RowFit(leverage, influence, residual, square)


def thinned_for(regression: Regression, form: LinearForm, residuals: Floats) -> Thinned:
    """From a least squares form's residuals. Its leverage leaves out the controls, which add little to any one row."""
    sample, basis, parts = regression.sample, without_adjustment(form.regressors[0]), []
    for batch in Tiles(sample.x, [basis], sample.weights):
        leverage = np.abs(batch.quadratic(batch.local(basis), form.solver, batch.local(basis))) * batch.weight
        residual = batch.take(residuals)
        parts.append(RowFit(leverage, leverage, residual, residual).thinned(batch))
    found = Thinned.joined(parts)
    absorbed = regression.absorbed_leverage
    leverage = found.leverage if absorbed is None else found.leverage + absorbed[found.rows]
    return found._replace(leverage=leverage, square=found.residual**2 / (1 - np.clip(leverage, 0, MAX_LEVERAGE)))


def _influence(form: LinearForm, batch: Batch, leverage: Floats) -> Floats:
    """A row's own weight in the plug-in estimate can be anything, so its leverage in the two regressions stands in."""
    if form.terms == form.regressors:
        return np.abs(leverage)
    main, bias = (batch.local(functions) for functions in form.regressors)
    size = form.regressors[0].size
    return np.maximum(batch.quadratic(main, form.solver, main), batch.quadratic(bias, form.solver[size:, size:], bias))


@lru_cache(16)
def lottery(length: int) -> Floats:
    """Thresholds that are spread evenly over (0, 1) in every stretch: the golden-ratio sequence."""
    return (np.arange(1, length + 1) * (np.sqrt(5) - 1) / 2) % 1
