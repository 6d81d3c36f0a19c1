"""Weights, controls, clusters and series with whole matrices, sharing no code with the engine."""

import numpy as np
import pandas as pd
from scipy import signal
from scipy.linalg import toeplitz

from tests.engine.test_dense import dense_pair


def centred(controls, weights, held=None):
    """Numbers and dummies, less their weighted means or the values at which they are held."""
    if controls is None:
        return np.zeros((len(weights), 0))
    table = pd.get_dummies(controls, drop_first=True).to_numpy(dtype=float)
    return table - (np.average(table, axis=0, weights=weights) if held is None else held)


class Estimator:
    """``model`` is a ``dense.Estimator``, which lends its bases and its correction."""

    def __init__(self, model, weights=None, controls=None, held=None):
        self.model, self.y = model, model.y
        self.s = np.ones(len(model.y)) if weights is None else np.asarray(weights, dtype=float)
        self.z, root = centred(controls, self.s, held), np.sqrt(self.s)
        bases = [model.basis] if model.correction == "none" else [model.basis, model.bias_basis]
        self.designs = [np.hstack([basis(model.x), self.z]) for basis in bases]
        self.solvers = [np.linalg.pinv(root[:, None] * design) * root for design in self.designs]

    def weights(self, points, deriv=None, z=None):
        """Of each y in the estimate. The controls are zero at a point, unless given."""
        model = self.model
        z = np.zeros((len(points), self.z.shape[1])) if z is None else z
        plain = np.hstack([model.basis(points, deriv), z]) @ self.solvers[0]
        if model.correction == "none":
            return plain
        if model.correction == "higher_order":
            return np.hstack([model.bias_basis(points, deriv), z]) @ self.solvers[1]
        share = model.correction == "least_squares"
        remainder = np.hstack([model.remainder(points, deriv), share * z]) @ self.solvers[1]
        at_rows = np.hstack([model.remainder(model.x, None), share * self.z]) @ self.solvers[1]
        return plain + remainder - (model.projection or share) * plain @ at_rows

    def independent(self, points, deriv, vce):
        """The estimate and its standard error, for hc0, hc2 or hc3."""
        hat, w = self.weights(self.model.x, None, self.z), self.weights(points, deriv)
        left = 1 - np.clip(np.diag(hat), 0, 0.9)
        squares = (self.y - hat @ self.y) ** 2 / left ** {"hc0": 0, "hc2": 1, "hc3": 2}[vce]
        return w @ self.y, np.sqrt(w**2 @ squares)

    def cluster_scores(self, points, deriv, vce, cluster, nested=0):
        """Each cluster's part of the estimate's noise, by its label."""
        design, solver, root, w = self.designs[-1], self.solvers[-1], np.sqrt(self.s), self.weights(points, deriv)
        residuals, hat = root * (self.y - design @ (solver @ self.y)), root[:, None] * (design @ solver) / root
        n, clusters, rank = len(root), len(set(cluster)), np.linalg.matrix_rank(design) - nested
        scores = {}
        for label in set(cluster):
            rows = np.flatnonzero(cluster == label)
            values, vectors = np.linalg.eigh(hat[np.ix_(rows, rows)])
            left = 1 - np.clip(values, 0, 0.9)
            constant = np.sqrt(clusters / (clusters - 1) * (n - 1) / (n - rank))
            factors = {"hc0": 1, "hc1": constant, "hc2": left**-0.5, "hc3": 1 / left}[vce]
            scores[label] = (w[:, rows] / root[rows]) @ ((vectors * factors) @ vectors.T @ residuals[rows])
        return scores

    def clustered(self, points, deriv, vce, cluster, nested=0):
        scores = np.array(list(self.cluster_scores(points, deriv, vce, cluster, nested).values()))
        return self.weights(points, deriv) @ self.y, np.linalg.norm(scores, axis=0)

    def serial(self, w, steps, partials):
        """The standard error of w'y, with the hc2 residuals of the widest regression once whitened."""
        order = np.argsort(steps)
        factor = np.linalg.cholesky(correlations(steps[order], partials))
        design, y = np.linalg.solve(factor, self.designs[-1][order]), np.linalg.solve(factor, self.y[order])
        hat = design @ np.linalg.pinv(design)
        squares = (y - hat @ y) ** 2 / (1 - np.clip(np.diag(hat), 0, 0.9))
        return np.sqrt((w[:, order] @ factor) ** 2 @ squares)


def correlations(steps, partials):
    """Of an autoregression at these whole steps, from its long moving-average form."""
    phi = np.zeros(0)
    for partial in partials:
        phi = np.append(phi - partial * phi[::-1], partial)
    psi = signal.lfilter([1], [1, *-phi], np.arange(3000) == 0)
    covariances = np.correlate(psi, psi, "full")[len(psi) - 1 :]
    steps = steps - steps.min()
    return toeplitz(covariances[: steps.max() + 1] / covariances[0])[np.ix_(steps, steps)]


def restricted_deviance(design, y, steps, partials):
    """Minus twice the restricted log likelihood, up to a constant."""
    factor = np.linalg.cholesky(correlations(steps, partials))
    design, y = np.linalg.solve(factor, design), np.linalg.solve(factor, y)
    squares = np.linalg.lstsq(design, y)[1][0]
    logs = 2 * np.log(np.diag(factor)).sum() + np.linalg.slogdet(design.T @ design)[1]
    return (len(y) - design.shape[1]) * np.log(squares) + logs


def pair(x, y, options, weights=None, controls=None, held=None):
    """The plain and the corrected estimator."""
    return [Estimator(model, weights, controls, held) for model in dense_pair(x, y, options)]
