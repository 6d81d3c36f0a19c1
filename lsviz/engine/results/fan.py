"""Several quantile curves on one fit's knots, kept from crossing."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.model import Model, fit_model
from lsviz.engine.inference.band import Curve
from lsviz.errors import InputError

FAN = (0.1, 0.25, 0.5, 0.75, 0.9)


def fan(curve: Curve, levels: Sequence[float], points: Floats) -> Floats:
    """Shape (levels, n). The curve's own quantile stays as it is, and the others are sorted on each side of it.

    Sorting can only bring them nearer to the truth (Chernozhukov, Fernández-Val and Galichon, 2010). Derivatives, and
    curves against a reference, may cross.
    """
    (model,) = curve.models
    own = model.problem.options.quantile
    if own is None:
        raise InputError("A fan needs a fit of a quantile. Give quantile=0.5, for one.")
    taus = np.unique([own, *levels])
    values = np.array([at_level(curve, float(tau)).estimate_at(points) for tau in taus])
    if not any(model.problem.deriv) and model.reference is None:
        middle = values[taus == own]
        values[taus < own] = np.minimum(np.sort(values[taus < own], axis=0), middle)
        values[taus > own] = np.maximum(np.sort(values[taus > own], axis=0), middle)
    return values[np.searchsorted(taus, levels)]


def at_level(curve: Curve, tau: float) -> Model:
    """The fit of another quantile on the same knots."""
    (model,) = curve.models
    if tau == model.problem.options.quantile:
        return model

    def fitted() -> Model:
        problem = model.problem.with_options(quantile=tau, correction="none")
        return fit_model(problem, model.partition).relative_to(model.reference)

    return curve.cached(("quantile", tau), fitted)
