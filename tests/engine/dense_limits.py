"""The small-sample limits of docs/method.md for one covariate, from a whole matrix of weights and general solvers."""

from itertools import pairwise

import numpy as np
from scipy import optimize, stats


def window_mean(x, values, rows):
    """Each row covers one unit of rank, and counts by its overlap with the window."""
    rank, rows = stats.rankdata(x) - 1, min(rows, len(x))
    start = np.clip(rank + 0.5 - rows / 2, 0, len(x) - rows)[:, None]
    return np.clip(np.minimum(rank + 1, start + rows) - np.maximum(rank, start), 0, 1) @ values / rows


def noise_variance(x, squares, rows=40):
    z = np.arcsinh((x - np.median(x)) / stats.iqr(x))
    floored = np.maximum(squares, 1e-4 * squares.mean())

    def equations(line):
        excess = floored * np.exp(-line[0] - line[1] * z) - 1
        return [excess.sum(), excess @ z - line[1]]

    line = optimize.fsolve(equations, [np.log(squares.mean()), 0])
    trend = np.exp(line[0] + line[1] * z)
    return trend * window_mean(x, squares / trend, rows)


def lean(x, y, estimator, kind):
    if kind == "shares":
        return 1 - 2 * np.clip(y - estimator.residuals, 0, 1)
    scale = np.sqrt(noise_variance(x, estimator.squares, max(80, len(x) / 8)))
    u = np.sign(estimator.residuals) * np.sqrt(estimator.squares) / scale
    g = np.mean(u**3)
    g *= max(0, 1 - np.var(u**3 - 3 * u) / len(u) / g**2)
    return np.maximum(g * scale, min(1, estimator.squares.mean() / y.mean())) if kind == "counts" else g * scale


def bias_allowance(y, plain, corrected, edges, points):
    shares = []
    for left, right in pairwise(edges):
        inside = np.linspace(left, right, 17)[1::2, None]
        w = corrected.weights(inside, None)
        size = np.mean(((w - plain.weights(inside, None)) @ y) ** 2 / (w**2 @ corrected.squares))
        even = np.ptp(edges) / (len(edges) - 1)
        shares.append(0.5 * np.clip((right - left) / even - 1.5, 0, 1) * min(size, 1))
    return np.interp(points, (edges[1:] + edges[:-1]) / 2, shares)


def limits(x, y, estimator, points, normal, kind, deriv=None, allowance=0):
    w, left = estimator.weights(points, deriv), 1 - np.clip(estimator.leverage, 0, 0.9)
    variance = np.minimum(noise_variance(x, estimator.squares), 0.25 if kind == "shares" else np.inf)
    nu = np.maximum(np.sum(w**2, axis=1) ** 2 / (w**4 @ (1 / left)), 2)
    moderated = (nu * (w**2 @ estimator.squares) + 8 * (w**2 @ variance)) / (nu + 8) * (1 + allowance)
    student = stats.t.isf(stats.norm.sf(normal), np.minimum(nu + 8, np.maximum(left.sum(), nu))) * np.sqrt(moderated)
    terms = 0.75 * normal**2 * w**3 * lean(x, y, estimator, kind) / np.sum(w**2, axis=1, keepdims=True)
    if kind == "continuous":
        terms *= 4 / 3 * np.sqrt(nu / (nu + 8))[:, None]
    possible = {"shares": (0, 1), "counts": (0, np.inf)}.get(None if deriv else kind, (-np.inf, np.inf))
    found = []
    for side in (-1, 1):
        pairs = zip(side * terms.sum(axis=1), normal**2 * moderated, strict=True)
        wilson = [np.roots([1, -slope, -constant]).max() for slope, constant in pairs]
        least = np.maximum(side * terms, 0).sum(axis=1) * (kind != "continuous")
        found.append(np.clip(np.clip(w @ y, *possible) + side * np.max([student, wilson, least], axis=0), *possible))
    return found
