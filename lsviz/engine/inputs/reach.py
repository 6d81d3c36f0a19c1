"""Where a sample's rows are: a generous bound beyond which a fit says nothing, and a close one for drawing."""

from math import gamma, pi

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inputs.sample import MAX_COVARIATES, Sample

_MOST_SEARCHED = 50_000  # rows, for the one nearest to a point
_MOST_ROWS = 20_000  # enough to outline any cloud
_NEIGHBOURS = 4  # a mean distance to several gives a smooth outline, with no island round a lone row
_SHARE_WITHIN = 0.95  # of the rows, which sets the radius
_LEAST_RADIUS = 0.5  # in standard deviations


def near_rows(sample: Sample, points: Floats) -> Bools:
    """With several covariates the box has corners that no row comes near, and a fit there is extrapolation.

    A point is near if a row lies within the radius at which a corner of an evenly filled box expects 12 rows.
    """
    d, n = sample.x.shape
    if d == 1:
        return np.ones(points.shape[1], dtype=bool)
    n = min(n, _MOST_SEARCHED) if d > MAX_COVARIATES else n
    radius = max(2 * (12 / n * gamma(d / 2 + 1) / pi ** (d / 2)) ** (1 / d), 0.08)
    tree = sample.cached("nearest rows", lambda: _search_tree(sample))
    return tree.query(_rescaled(sample, points), distance_upper_bound=radius)[0] < np.inf


def among_rows(sample: Sample, points: Floats) -> Bools:
    """Which of these finite points, shape (d, n), a map should show."""
    return sample.cached("outline", lambda: _Outline(sample)).holds(points)


def _search_tree(sample: Sample) -> KDTree:
    stride = -(-sample.n // _MOST_SEARCHED) if sample.d > MAX_COVARIATES else 1
    rows = _rescaled(sample, sample.x[:, ::stride])
    if len(rows) > _MOST_SEARCHED:  # one row for each small box is enough
        boxes = (rows * 99).astype(int) @ 100 ** np.arange(rows.shape[1])
        rows = rows[np.unique(boxes, return_index=True)[1]]
    return KDTree(rows)


def _rescaled(sample: Sample, points: Floats) -> Floats:
    low, high = sample.bounds.T
    return (points.T - low) / (high - low)


class _Outline:
    """The points that are near some rows, and hardly outside the rows' convex hull.

    Distances are Mahalanobis's, so that a step across two related covariates counts for more than a step along them.
    """

    def __init__(self, sample: Sample) -> None:
        self._low, self._span = sample.bounds[:, 0], np.diff(sample.bounds)[:, 0]
        extremes = np.concatenate([sample.x.argmin(axis=1), sample.x.argmax(axis=1)])
        chosen = np.append(np.arange(0, sample.n, -(-sample.n // _MOST_ROWS)), extremes)
        unit = np.unique((sample.x[:, chosen].T - self._low) / self._span, axis=0)
        values, vectors = np.linalg.eigh(np.cov(unit.T))
        self._whitening = vectors / np.sqrt(np.maximum(values, 1e-6 * values[-1]))
        rows = unit @ self._whitening
        self._tree = KDTree(rows)
        self._ranks = np.arange(1, min(_NEIGHBOURS, len(rows) - 1) + 1)
        distances = self._tree.query(rows[:: -(-len(rows) // 2000)], self._ranks + 1)[0].mean(axis=1)
        self._radius = max(float(np.quantile(distances, _SHARE_WITHIN)), _LEAST_RADIUS)
        try:
            self._faces = ConvexHull(rows).equations if sample.d <= 3 else np.zeros((0, sample.d + 1))
        except QhullError:  # the rows lie in a line or a plane
            self._faces = np.zeros((0, sample.d + 1))

    def holds(self, points: Floats) -> Bools:
        """For finite points of shape (d, n)."""
        where = (points.T - self._low) / self._span @ self._whitening
        near = (
            self._tree.query(where, self._ranks, distance_upper_bound=2 * self._radius)[0].mean(axis=1) <= self._radius
        )
        beyond = where[near] @ self._faces[:, :-1].T + self._faces[:, -1]
        near[near] = beyond.max(axis=1, initial=0) <= self._radius / 3
        return near
