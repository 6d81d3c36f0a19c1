"""Where a sample's rows are, so that a map can stop where they do."""

import numpy as np
from scipy.spatial import ConvexHull, KDTree, QhullError

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.inputs.sample import Sample

_MOST_ROWS = 20_000  # enough to outline any cloud
_NEIGHBOUR = 5  # the radius is the distance to this neighbour, for all but the loneliest tenth of the rows
_LEAST_RADIUS = 0.25  # in standard deviations


class Reach:
    """The points that are near a row, and hardly outside the rows' convex hull.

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
        distances = self._tree.query(rows[:: -(-len(rows) // 2000)], [min(_NEIGHBOUR + 1, len(rows))])[0]
        self._radius = max(float(np.quantile(distances, 0.9)), _LEAST_RADIUS)
        try:
            self._faces = ConvexHull(rows).equations if sample.d <= 3 else np.zeros((0, sample.d + 1))
        except QhullError:  # the rows lie in a line or a plane
            self._faces = np.zeros((0, sample.d + 1))

    def holds(self, points: Floats) -> Bools:
        """For finite points of shape (d, n)."""
        where = (points.T - self._low) / self._span @ self._whitening
        near = self._tree.query(where, distance_upper_bound=self._radius)[0] < np.inf
        beyond = where[near] @ self._faces[:, :-1].T + self._faces[:, -1]
        near[near] = beyond.max(axis=1, initial=0) <= self._radius / 3
        return near
