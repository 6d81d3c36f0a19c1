"""Limits for odds and rates where events are rare.

A normal limit for log mu takes its variance at the estimate. Where no events occur that variance is huge, and the upper
limit reaches a certainty of events, which those very rows rule out. A score interval (Wilson, 1927) takes the variance
at the limit instead: (mu - estimate)^2 = c^2 r mu, where 1 / r is the number of rows that inform the fit there. That
caps the upper limit. The lower one goes the other way: without events only the weak penalty holds it up, so it is at
least c r / estimate below the centre, which matters once less than one event is expected. Where a yes is nearly
certain the same holds, mirrored.
"""

from functools import partial

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import within
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.model import Model
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.small_sample import Estimates
from lsviz.engine.linalg import quadratic_forms
from lsviz.engine.sums.cross import combination
from lsviz.engine.sums.tiles import Tiles

_MARGIN = 2.0  # on r, so that the cap never binds where the normal limit is sound
_FARTHEST = 40.0  # on the link's scale, which is as good as infinite
_WIDE = 1.5  # on the link's scale: a limit that is nearer than this is never capped


def capped_limits(curve: Curve, points: Floats, estimates: Estimates, normal: float) -> tuple[Floats, Floats]:
    """``curve.limits`` at points of shape (d, n), with the caps. In a sum, the terms' distances add up."""
    lower, upper = curve.limits(estimates, normal)
    wide = upper - lower > 2 * _WIDE
    if not (curve.models[0].problem.link and curve.options.small_sample and wide.any()):
        return lower, upper
    distances = np.zeros((2, 2, np.count_nonzero(wide)))
    for position, (model, weight) in enumerate(zip(curve.models, curve.weights, strict=True)):
        caps = curve.cached(("caps", position), partial(_Caps, model.relative_to(None)))
        for where, sign in [(points[:, wide], weight), (model.reference, -weight)]:
            if where is not None:
                distances += abs(sign) * caps.distances(where, normal)[:, :: 1 if sign > 0 else -1]
    centre = estimates.corrected[wide]
    usual = np.array([centre - lower[wide], upper[wide] - centre])
    below, above = np.fmin(usual + distances[1], distances[0])
    lower[wide], upper[wide] = centre - below, centre + above
    return lower, upper


class _Caps:
    """For one model. Sampling weights, overdispersion and clusters count through the sandwich's mean size."""

    def __init__(self, model: Model) -> None:
        assert model.problem.link
        self._model, self._curve, self._family = model, Curve([model], [1.0]), model.problem.link
        working, sample, form = model.working[-1], model.problem.sample, model.corrected.form
        self._basis = basis = working.regression.basis
        exposure = np.ones(sample.n) if sample.design.exposure is None else sample.design.exposure.values
        weights = exposure if sample.weights is None else exposure * sample.weights
        information = np.mean(weights * self._family.variance(self._family.mean(working.fitted)))
        assert working.prior is not None
        kept = form.rank - np.vdot(form.solver, working.prior)  # tr(A G)
        dispersion = information * np.vdot(form.solver, model.corrected.sigma) / max(kept, 1)
        self._dispersion = _MARGIN * max(dispersion, float(working.exact))
        own = combination(basis, Tiles(sample.x, [basis]), form.coefficients[: basis.size], sample.n)
        effect = np.clip(working.fitted - own, -30, 30)  # of the controls, which act like an exposure
        sides = (1, -1) if self._family.highest == 1 else (1,)
        self._counts = {
            side: least_squares(basis, Tiles(sample.x, [basis], weights * np.exp(side * effect)), sample.y)
            for side in sides
        }

    def distances(self, points: Floats, normal: float) -> Floats:
        """From the centre down to the lower limit and up to the upper one, and how much each grew: (2, 2, n)."""
        estimates, problem = self._curve.at(points), self._model.problem
        eta = estimates.corrected
        found = np.abs(np.array(self._curve.limits(estimates, normal)) - eta)
        usual, points = found.copy(), problem.domain.wrapped(points)
        points = np.where(within(points, problem.ends), points, problem.ends[:, :1])
        for side, form in self._counts.items():
            terms = form.terms_at(points, problem.deriv)
            room = normal**2 * self._dispersion * quadratic_forms(terms, form.solver)
            mean = self._family.mean(side * eta)
            limit = mean + room / 2 + np.sqrt(room * (mean + room / 4))
            binds = form.identified(terms) & (limit > 0) & (limit < self._family.highest)
            row, other = found[::-side]
            np.maximum(other, np.minimum(room / (normal * _MARGIN * mean), _FARTHEST), out=other)
            row[binds] = np.minimum(row[binds], np.maximum(self._family.link(limit[binds]) - side * eta[binds], _WIDE))
        return np.array([found, np.maximum(found - usual, 0)])
