"""Every estimate is a weighted sum of the responses. These are the weights."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.estimator import Estimator
from lsviz.engine.estimation.model import Model
from lsviz.engine.sums.tiles import Tiles


def observation_weights(model: Model, estimator: Estimator, point: Floats) -> Floats:
    """w_i = gamma(x)' Pi(x_i) / n for each of the sample's rows, in its order. NaN if the fit says nothing there."""
    sample, form = model.problem.sample, estimator.form
    value, _, terms = model.evaluate(estimator, point[:, None])
    weights = np.full(sample.n, np.nan)
    if np.isfinite(value[0]):
        gamma = (terms @ form.solver)[0] * model.problem.unit / sample.scale
        for batch in Tiles(sample.x, form.regressors):
            weights[batch.row_numbers()[batch.real]] = batch.combine(form.regressors_on(batch), gamma)[batch.real]
    return weights


def equivalent_rows(weights: Floats) -> float:
    """The number of rows whose plain mean would be as precise, if the weights add up to 1 and the noise is constant."""
    return float(1 / np.sum(weights**2))
