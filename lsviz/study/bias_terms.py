"""Lemma 3.1: the plain estimator's bias is the leading approximation error, less its projection on the basis."""

from math import factorial
from typing import NamedTuple

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Deriv, Floats
from lsviz.engine.bases import Basis, Wavelet
from lsviz.engine.bases.leading_error import error_terms
from lsviz.engine.bases.partition import Cuts, Partition
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.results.linear_estimator import LinearEstimator
from lsviz.engine.sums.tiles import Tiles
from lsviz.narrative.results import Fit
from lsviz.study.exact import bias_of, fit_to

_QUADRATURE = 256  # points in a cell, for the wavelets' error shape


class BiasTerms(NamedTuple):
    """At some points. The lemma says that ``exact`` is ``leading - projection``, up to a term of smaller order."""

    exact: Floats
    leading: Floats
    projection: Floats

    @property
    def approximation(self) -> Floats:
        return self.leading - self.projection


def bias_terms(simulation: Simulation, fit: Fit, points: Floats) -> BiasTerms:
    basis, x = LinearEstimator.of(fit).basis, fit.sample.x
    exact = bias_of(simulation, fit, fit_to(fit, simulation.mean(x)), points)
    projection = fit_to(fit, np.nan_to_num(leading_error(simulation, basis, x, (0,) * len(x)), posinf=0, neginf=0))
    leading = leading_error(simulation, basis, points, fit.deriv)
    return BiasTerms(exact, np.where(np.isfinite(exact), leading, np.nan), projection.at(points))


def leading_error(simulation: Simulation, basis: Basis, points: Floats, deriv: Deriv) -> Floats:
    """B_q(x) = - sum over u of d^u mu(x) * product over axes of b^r S_r(z) / r!, with r = u - q."""
    total = np.zeros(points.shape[1])
    for u, r in error_terms(basis, deriv):
        shapes = [_shape(basis, *axis) for axis in zip(basis.partition.axes, points, r, strict=True)]
        total -= simulation.mean(points, u) * np.prod(shapes, axis=0)
    return total


def _shape(basis: Basis, cuts: Cuts, x: Floats, degree: int) -> Floats:
    """b^r S_r(z) / r! along one axis."""
    if not degree:
        return np.ones_like(x)
    if isinstance(basis, Wavelet):
        return _wavelet_shape(cuts, x, degree)
    cell = cuts.locate(x)
    width = cuts.widths[cell]
    return width**degree * basis.error_shape(degree, (x - cuts.edges[cell]) / width) / factorial(degree)


def _wavelet_shape(cuts: Cuts, x: Floats, order: int) -> Floats:
    """Wavelets have no closed form: it is what their L2 projection leaves of x^m / m!."""
    basis, steps = Wavelet(Partition((cuts,)), order), cuts.cells * _QUADRATURE
    nodes = cuts.edges[0] + cuts.span * (np.arange(steps) + 0.5) / steps
    form = least_squares(basis, Tiles(nodes[None], [basis]), nodes**order)
    return (x**order - form.terms_at(x[None], (0,)) @ form.coefficients) / factorial(order)
