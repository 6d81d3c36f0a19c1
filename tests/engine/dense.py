"""The paper's equations with whole design matrices, sharing no code with the engine. x has shape (n, d)."""

from dataclasses import dataclass
from functools import reduce
from itertools import product
from math import comb, factorial

import numpy as np
import pywt
import sympy
from scipy import stats
from scipy.interpolate import BSpline
from scipy.linalg import orth


def row_products(factors):
    return reduce(lambda a, b: (a[:, :, None] * b[:, None, :]).reshape(len(a), -1), factors)


def position(x, edges):
    """The cell of each value, its place z in it, and the cell's width."""
    cell = np.digitize(x, edges[1:-1])
    width = np.diff(edges)[cell]
    return cell, (x - edges[cell]) / width, width


@dataclass
class Basis:
    """Calling it gives the design matrix of a derivative. ``edges`` has the ends and knots of each axis."""

    edges: list
    order: int
    smoothness: int | None = None

    def __call__(self, x, deriv=None):
        return row_products(map(self.axis, x.T, self.edges, deriv or (0,) * x.shape[1]))


class Spline(Basis):
    def axis(self, x, edges, q):
        repeats = 1 if self.smoothness is None else self.order - 1 - self.smoothness
        knots = np.r_[[edges[0]] * self.order, np.repeat(edges[1:-1], repeats), [edges[-1]] * self.order]
        return BSpline(knots, np.eye(len(knots) - self.order), self.order - 1)(x, nu=q)

    def error_indices(self):
        return [u for u in product((0, self.order), repeat=len(self.edges)) if sum(u) == self.order]

    def error_shape(self, r, z):
        t = sympy.Symbol("t")
        return np.polyval([float(c) for c in sympy.Poly(sympy.bernoulli(r, t), t).all_coeffs()], z)


class Piecewise(Basis):
    def __call__(self, x, deriv=None):
        powers = [u for u in product(range(self.order), repeat=x.shape[1]) if sum(u) < self.order]
        deriv = deriv or (0,) * x.shape[1]
        return np.hstack([row_products(map(self.monomial, x.T, self.edges, u, deriv)) for u in powers])

    def monomial(self, x, edges, power, q):
        cell, z, width = position(x, edges)
        values = np.polynomial.Polynomial.basis(power).deriv(q)(z - 0.5) / width**q
        return np.eye(len(edges) - 1)[cell] * values[:, None]

    def error_indices(self):
        return [u for u in product(range(self.order + 1), repeat=len(self.edges)) if sum(u) == self.order]

    def error_shape(self, r, z):
        return np.polynomial.Legendre.basis(r, domain=[0, 1])(z) / comb(2 * r, r)


class Wavelet(Basis):
    def axis(self, x, edges, q):
        m, cells = self.order, len(edges) - 1
        shifts = np.arange(2 - 2 * m, cells)
        phi = translates(m, (x - edges[0]) / (edges[-1] - edges[0]) * cells, shifts)
        left, right = shifts <= 0, shifts > cells - 2 * m
        return np.hstack(
            [
                phi[:, left] @ orth(np.vander(shifts[left], m)),
                phi[:, ~left & ~right],
                phi[:, right] @ orth(np.vander(shifts[right] - cells, m)),
            ]
        )


def translates(order, t, shifts):
    """phi(t - j) for each shift j, by Daubechies and Lagarias's product of matrices over t's binary digits."""
    taps = np.sqrt(2) * np.array(pywt.Wavelet({2: "db2", 3: "db3", 4: "sym4", 5: "sym5"}[order]).rec_lo)
    span = np.arange(2 * order - 1)
    steps = np.array([np.pad(taps, 20)[20 + 2 * span[:, None] - span + digit] for digit in (0, 1)])
    values = np.full((len(t), len(span)), 1 / len(span))  # becomes phi(fraction + span)
    for place in range(60, 0, -1):
        values = np.einsum("nij,nj->ni", steps[(np.floor(t * 2.0**place) % 2).astype(int)], values)
    offset = np.floor(t).astype(int)[:, None] - shifts
    return np.take_along_axis(np.pad(values, [(0, 0), (1, 1)]), np.clip(offset, -1, len(span)) + 1, axis=1)


FAMILIES = {"spline": Spline, "piecewise": Piecewise, "wavelet": Wavelet}


def minus_bias(basis, source, x, deriv):
    """Minus the leading error of ``basis`` in approximating each function of ``source``."""
    total = 0 * source(x)
    for u in basis.error_indices():
        r = np.subtract(u, deriv or 0).tolist()
        if min(r) >= 0:
            term = source(x, u)
            for column, edges, degree in zip(x.T, basis.edges, r, strict=True):
                _, z, width = position(column, edges)
                term = term * (width**degree * basis.error_shape(degree, z) / factorial(degree))[:, None]
            total += term
    return total


class Estimator:
    """One of the four estimators, as the weights that it gives to y."""

    def __init__(self, x, y, basis, bias_basis=None, correction="none", projection=True, vce="hc2"):
        self.x, self.y, self.basis, self.bias_basis = x, y, basis, bias_basis
        self.correction, self.projection = correction, projection
        self.solvers = [np.linalg.pinv(b(x)) for b in (basis, bias_basis) if b]
        loadings, solver = self.loadings(x), np.vstack(self.solvers)
        self.leverage = np.einsum("ik,ki->i", loadings, solver)
        self.residuals = y - loadings @ (solver @ y)
        h = np.clip(self.leverage, 0, 0.9)
        df = len(self.solvers[0]) if correction == "none" else h.sum()
        scale = {"hc0": 1, "hc1": len(y) / (len(y) - df), "hc2": 1 / (1 - h), "hc3": 1 / (1 - h) ** 2}[vce]
        self.squares = self.residuals**2 * scale

    def remainder(self, x, deriv):
        if self.correction == "plug_in":
            return minus_bias(self.basis, self.bias_basis, x, deriv)
        return self.bias_basis(x, deriv)

    def loadings(self, x, deriv=None):
        """On the coefficients of both regressions."""
        main = self.basis(x, deriv)
        if self.correction == "none":
            return np.hstack([main, 0 * self.bias_basis(x)]) if self.bias_basis else main
        if self.correction == "higher_order":
            return np.hstack([0 * main, self.bias_basis(x, deriv)])
        projected = main @ (self.solvers[0] @ self.remainder(self.x, None))
        kept = self.projection or self.correction == "least_squares"
        return np.hstack([main, self.remainder(x, deriv) - kept * projected])

    def weights(self, x, deriv=None):
        return self.loadings(x, deriv) @ np.vstack(self.solvers)

    def at(self, x, deriv=None):
        """The estimate and its standard error."""
        w = self.weights(x, deriv)
        return w @ self.y, np.sqrt(w**2 @ self.squares)

    def multiplier(self, normal, x, deriv=None):
        w = self.weights(x, deriv)
        freedom = np.sum(w**2, axis=1) ** 2 / (w**4 @ (1 / (1 - np.clip(self.leverage, 0, 0.9))))
        return stats.t.isf(stats.norm.sf(normal), np.maximum(freedom, 2) + 8)


def edges(x, n_knots, placement="even"):
    """The ends and knots of each axis."""
    steps = [np.linspace(0, 1, k + 2) for k in np.broadcast_to(n_knots, x.shape[1])]
    return [
        np.quantile(column, p) if placement == "quantile" else column.min() + np.ptp(column) * p
        for column, p in zip(x.T, steps, strict=True)
    ]


def score_test(y, coarse, fine):
    """The robust score test's p-value, as n - RSS of the regression of 1 on residual * added directions."""
    residuals = y - coarse @ np.linalg.lstsq(coarse, y)[0]
    added = orth(fine - coarse @ np.linalg.lstsq(coarse, fine)[0], rcond=1e-8)
    scores = residuals[:, None] * added
    left = 1 - scores @ np.linalg.lstsq(scores, np.ones(len(y)))[0]
    return stats.chi2.sf(len(y) - left @ left, added.shape[1])
