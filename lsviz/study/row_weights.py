"""Every estimate is a weighted sum of the responses. These are the weights."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.model import Model
from lsviz.engine.estimation.variance import Variance


def observation_weights(model: Model, estimator: Variance, point: Floats) -> Floats:
    """w_i = gamma(x)' Pi(x_i) / n for each of the sample's rows, in its order. NaN if the fit says nothing there."""
    gamma, regressors = model.linear_map(estimator, point[:, None])
    return regressors @ gamma[0]


def equivalent_rows(weights: Floats) -> float:
    """The number of rows whose plain mean would be as precise, if the weights add up to 1 and the noise is constant."""
    return float(1 / np.sum(weights**2))
