"""The smooth estimate: the plain regression again, with a penalty on its roughness.

With G = P'P, m = P'y and a penalty S, the coefficients are b = (G + S)^-1 m. Only K x K matrices are needed, so it
takes no pass over the rows. S is the sum of lambda_i S_i over the axes and the curved controls. Restricted maximum
likelihood (Wood, 2011) chooses lambda and the roughness's gamma. Once the directions that are free of the penalty are
partialled out, it minimises

    log |I + G S^-1| - m' (G + S)^-1 m / phi.

The noise variance phi is tr(A Sigma) / tr(A G), with A = (G + S)^-1 and Sigma the robust covariance of m. That is the
noise in the directions that the fit keeps, so weights, clusters and time order all count.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from lsviz.engine.arrays import Floats
from lsviz.engine.bases import Basis
from lsviz.engine.bases.roughness import Roughness, partial_roughness, roughness
from lsviz.engine.estimation.linear_form import LinearForm
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.lazy import cached_property
from lsviz.engine.linalg import invert
from lsviz.engine.progress import checkpoint
from lsviz.engine.stepwise import cholesky, lower_inverse, product

_GAMMAS = (2.0, 0.0, 4.0)  # above 0, a dense and steep stretch may bend more than a sparse one
_SCAN = 2.0  # the step in log lambda of the scan that precedes Newton's method
_FEW = 40
_MARGIN = 7.0  # in log lambda, beyond where the penalty first touches any direction and where it has taken them all


@dataclass(frozen=True, eq=False)
class Smooth:
    """A penalised fit. In the coordinates of ``directions`` its penalty is the ``diagonal``."""

    form: LinearForm
    directions: Floats
    diagonal: Floats

    def solver_for(self, gram: Floats) -> Floats:
        """(G + S)^-1 under this penalty, for the Gram matrix of any rows."""
        inner = invert(_rotated(gram, self.directions) + np.diag(self.diagonal)).matrix
        return _rotated(inner, self.directions.T)

    def roughness(self, coefficients: Floats) -> float:
        """b' S b."""
        return float(self.diagonal @ np.linalg.solve(self.directions, coefficients) ** 2)

    @cached_property
    def determined(self) -> LinearForm:
        """The plain form, with the null space that is left once the penalty has carried the fit across any gaps."""
        form, free = self.form, self.directions[:, self.diagonal == 0]
        if not form.null.shape[1]:
            return form
        null = product(free, invert(_rotated(form.gram, free)).null) if free.size else free
        return replace(form, null=np.linalg.qr(form.scale[:, None] * null)[0] / form.scale[:, None])

    @cached_property
    def shrinkage(self) -> Floats:
        """Turns the plain coefficients into the smooth ones."""
        return product(self.solver_for(self.form.gram), self.form.gram)

    @cached_property
    def coefficients(self) -> Floats:
        return self.shrinkage @ self.form.coefficients


def smooth(regression: Regression, sigma: Floats, degrees: Sequence[int], penalty: float | str) -> Smooth:
    """Penalise the curve's derivatives of these degrees, and the bends of each curved control."""
    form, rounding = regression.plain, regression.sample.rounding
    if not isinstance(penalty, str):
        given = _whole_roughness(regression, degrees, 0)
        return Smooth(form, given.directions, min(penalty, 1e100) * given.sizes.sum(axis=0))
    even = all(np.ptp(cuts.widths) < 1e-6 * cuts.span for cuts in regression.basis.blocks.axes)
    options = [_whole_roughness(regression, degrees, gamma) for gamma in _GAMMAS[: 1 if even else None]]
    if not options[0].sizes.any():
        return Smooth(form, options[0].directions, np.zeros(form.size))
    likelihoods = [_Likelihood(form, sigma, option) for option in options]
    first = likelihoods[0]
    phi = first.noise(first.scan_points[0], rounding)
    phi = first.noise(first.best(phi).logs, rounding)
    found = [likelihood.best(phi) for likelihood in likelihoods]
    best = int(np.argmin(np.round([fit.value - found[0].value for fit in found], 2)))  # ties go to the first
    return Smooth(form, options[best].directions, likelihoods[best].diagonal(found[best].logs))


class _Optimum(NamedTuple):
    value: float
    logs: Floats


class _Likelihood:
    """Minus twice the restricted log likelihood, as a function of each axis's log lambda."""

    def __init__(self, form: LinearForm, sigma: Floats, penalty: Roughness) -> None:
        self._all_sizes = penalty.sizes[penalty.sizes.any(axis=1)]
        rough = self._all_sizes.any(axis=0)
        free, directions = penalty.directions[:, ~rough], penalty.directions[:, rough]
        if free.size:
            across = product(free.T, form.gram)
            directions = directions - product(free, invert(product(across, free)).matrix @ product(across, directions))
        self._sizes, self._directions, self._sigma = self._all_sizes[:, rough], directions, sigma
        self._gram, self._moments = _rotated(form.gram, directions), directions.T @ form.moments
        information = max(float(np.diag(self._gram).max()), 1e-12)
        lowest = np.array([sizes[sizes > 0].min() for sizes in self._sizes])
        self._upper = np.log(information / lowest) + _MARGIN
        self._lower = np.log(information / self._sizes.max(axis=1)) - 2 * _MARGIN
        steps = np.arange(0, (self._upper - self._lower).max(), _SCAN)[::-1]
        self.scan_points = np.maximum(self._upper - steps[:, None], self._lower)

    def diagonal(self, logs: Floats) -> Floats:
        return np.exp(logs) @ self._all_sizes

    def noise(self, logs: Floats, rounding: float) -> float:
        """phi."""
        inverse = invert(self._gram + np.diag(np.exp(logs) @ self._sizes)).matrix
        kept = np.vdot(inverse, self._gram)
        total = np.vdot(inverse, _rotated(self._sigma, self._directions))
        return max(float(total / kept) if kept > 1e-12 else 0.0, (100 * rounding) ** 2)

    def best(self, phi: float) -> _Optimum:
        """The best of the scan, improved by Newton's method with step halving."""
        values = self._scan @ (1, -1 / phi)
        value, logs = values.min(), self.scan_points[np.argmin(values)]
        for _ in range(30):
            step = self._newton_step(logs, phi) if np.isfinite(value) else np.zeros_like(logs)
            while np.abs(step).max() > 1e-4:
                tried = np.clip(logs + step, self._lower, self._upper)
                if (lower := np.dot(self._terms(tried), (1, -1 / phi))) <= value:
                    break
                step /= 4
            else:
                break
            gain, value, logs = value - lower, lower, tried
            if gain < 1e-3:
                break
        return _Optimum(float(value), logs)

    @cached_property
    def _scan(self) -> Floats:
        """``_terms`` at the scan's points. A few functions take one call for them all, which keeps a slider live."""
        if (size := len(self._gram)) <= _FEW:
            scales = (np.exp(self.scan_points) @ self._sizes) ** -0.5
            with suppress(np.linalg.LinAlgError):
                factors = np.linalg.cholesky(self._gram * scales[:, :, None] * scales[:, None] + np.eye(size))
                solved = np.linalg.solve(factors, (scales * self._moments)[..., None])
                return np.column_stack([2 * np.log(np.einsum("kii->ki", factors)).sum(1), (solved**2).sum((1, 2))])
        return np.array([self._terms(logs) for logs in self.scan_points])

    def _factor(self, logs: Floats) -> tuple[Floats | None, Floats]:
        """Of I + S^-1/2 G S^-1/2, with the diagonal of S^-1/2."""
        checkpoint()
        scale = (np.exp(logs) @ self._sizes) ** -0.5
        return cholesky(self._gram * np.outer(scale, scale) + np.eye(len(scale))), scale

    def _terms(self, logs: Floats) -> tuple[float, float]:
        """log |I + G S^-1| and m' (G + S)^-1 m."""
        factor, scale = self._factor(logs)
        if factor is None:  # so faint a penalty that rounding outweighs it
            return np.inf, 0.0
        solved = linalg.solve_triangular(factor, scale * self._moments, lower=True, check_finite=False)
        return 2 * float(np.log(np.diag(factor)).sum()), float(solved @ solved)

    def _newton_step(self, logs: Floats, phi: float) -> Floats:
        factor, scale = self._factor(logs)
        assert factor is not None
        root = lower_inverse(factor)
        inverse = product(root.T, root)
        shares = np.exp(logs)[:, None] * self._sizes * scale**2  # of each axis in each direction's penalty
        b = inverse @ (scale * self._moments) / np.sqrt(phi)
        gradient = shares @ (b**2 + np.diag(inverse) - 1)
        hessian = np.diag(gradient) + shares @ shares.T - shares @ (inverse * (inverse + 2 * np.outer(b, b))) @ shares.T
        moving = np.where(gradient > 0, logs > self._lower, logs < self._upper)
        values, vectors = np.linalg.eigh(hessian * np.outer(moving, moving))
        step = -vectors @ (vectors.T @ (gradient * moving) / np.maximum(np.abs(values), 1e-6))
        return step / max(1, np.abs(step).max() / (2 * _SCAN))


def _whole_roughness(regression: Regression, degrees: Sequence[int], gamma: float) -> Roughness:
    """Over all the coefficients. Straight controls are free."""
    basis, size, controls = regression.basis, regression.plain.size, regression.controls
    assert isinstance(basis, Basis)
    blocks = [(np.arange(basis.size), roughness(basis, degrees, gamma))]
    if controls:
        for term in controls.curved:
            own, scales = partial_roughness(term.spline, term.functions, _GAMMAS[0]), controls.scales[term.places, None]
            blocks.append((basis.size + term.places, own._replace(directions=scales * own.directions)))
    directions, sizes = np.eye(size), []
    for places, block in blocks:
        directions[np.ix_(places, places)] = block.directions
        sizes.append(np.zeros((len(block.sizes), size)))
        sizes[-1][:, places] = block.sizes
    return Roughness(directions, np.vstack(sizes))


def _rotated(matrix: Floats, directions: Floats) -> Floats:
    return product(product(directions.T, matrix), directions)
