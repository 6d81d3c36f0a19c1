"""The straight line or parabola to lay over a result."""

import numpy as np
from numpy.polynomial import legendre

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.round_positions import Positions
from lsviz.engine.results.result import BaseResult

_QUANTILES = 200


def polynomial(result: BaseResult, degree: int, points: Floats, along: int = 0) -> Floats:
    """The least squares polynomial at points of shape (d, n), which vary only along one covariate.

    For a mean over one covariate it is fitted to the rows that are drawn. A contrast, a derivative or a slice has no
    rows of its own, so it is fitted to the curve, at quantiles of x.
    """
    low, high = result.ends[along]
    if len(result.axes) == 1 and result.sample_weights == (1.0,) and not any(result.deriv):
        sample = result.curve.models[0].adjusted_sample
        x, y, weights = sample.x[0], sample.response, sample.weights
    else:
        x = Positions(result.curve, along).quantiles((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
        line = np.tile(points[:, :1], len(x))
        line[along] = x
        y, weights = result.curve.at(line).estimate, None
        x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    if not len(x):
        return np.full(points.shape[1], np.nan)
    degree = min(degree, int(np.count_nonzero(np.diff(x))))
    design = legendre.legvander(2 * (x - low) / (high - low) - 1, degree)
    weighted = design.T if weights is None else design.T * weights
    coefficients = np.linalg.lstsq(weighted @ design, weighted @ y)[0]
    return legendre.legval(2 * (points[along] - low) / (high - low) - 1, coefficients)
