"""Least squares polynomials on subsets of a sample's rows: their best cut, and what a cut gains by chance."""

from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement, pairwise
from math import comb, log
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.heaps import round_above
from lsviz.engine.inputs.round_values import rounded
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.inputs.tree import Cut, Tree
from lsviz.engine.progress import checkpoint

_LEAF_ROWS = 20
_ROWS_PER_FUNCTION = 3  # of the bias basis, if that asks for more
_CANDIDATES = 48  # cuts tried along each covariate, and again between the best one's neighbours
_SEARCH = 6  # noise variances that the best of all cuts in two covariates gains, beyond what a given cut does
_SINGULAR = 1e-9


class Leaf(NamedTuple):
    """The fit on some ``rows``. ``basis``, shape (rows, rank), is orthonormal, and ``terms`` gives it at other points.

    ``basis`` and ``residuals`` carry the root of the weights.
    """

    rows: Ints
    basis: Floats
    residuals: Floats
    coefficients: Floats
    terms: Callable[[Floats], Floats]

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)


class Noise(NamedTuple):
    """In one leaf: the noise's sum of ``squares``, and the part of it that the fit is expected to ``absorb``."""

    rows: int
    rank: int
    squares: float
    absorb: float


class Split(NamedTuple):
    """A cut, and the fall in the residual sum of squares that it brings."""

    gain: float
    cut: Cut


class Leaves:
    """Polynomials of total degree below ``order``, fitted to a sample without controls."""

    def __init__(self, sample: Sample, order: int) -> None:
        self.sample, self.order = sample, order
        self.fewest_rows = fewest_rows(sample.d, order)
        self._root_weights = np.ones(sample.n) if sample.weights is None else np.sqrt(sample.weights)
        self._units = independent_units(sample)

    def fit(self, rows: Ints) -> Leaf:
        checkpoint()
        if not len(rows):
            return Leaf(rows, np.zeros((0, 0)), np.zeros(0), np.zeros(0), lambda x: x.T[:, :0])
        x, root = self.sample.x[: self.sample.d if self.order > 1 else 0, rows], self._root_weights[rows]
        box = x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
        design = _monomials(x, *box, self.order) * root[:, None]
        values, vectors = np.linalg.eigh(design.T @ design)
        kept = values > _SINGULAR * values[-1]
        rotation = vectors[:, kept] / np.sqrt(values[kept])
        basis, y = design @ rotation, self.sample.y[rows] * root
        beta = y @ basis
        return Leaf(rows, basis, y - basis @ beta, beta, lambda at: _monomials(at, *box, self.order) @ rotation)

    def of(self, tree: Tree) -> Iterator[Leaf]:
        """The fit in each of a tree's cells."""
        return (self.fit(rows) for cut, rows in zip(tree.cuts, tree.members(self.sample.x), strict=True) if not cut)

    def sides(self, leaf: Leaf, cut: Cut) -> tuple[Leaf, Leaf]:
        upper = self.sample.x[cut[0]][leaf.rows] >= cut[1]
        return self.fit(leaf.rows[~upper]), self.fit(leaf.rows[upper])

    def best_split(self, leaf: Leaf) -> Split | None:
        """None if the leaf is too small to cut, or fits its rows exactly."""
        if len(leaf.rows) < 2 * self.fewest_rows or leaf.squares <= len(leaf.rows) * (100 * self.sample.rounding) ** 2:
            return None
        table = np.column_stack([leaf.basis, leaf.residuals])
        found = [self._split_along(axis, leaf.rows, table) for axis in range(self.sample.d)]
        return max(filter(None, found), key=lambda split: split.gain, default=None)

    def noise(self, leaf: Leaf, errors: Floats) -> Noise:
        """``errors`` stand for the noise in each of the sample's rows.

        With Q the leaf's basis, the fit absorbs tr(Q' Omega Q) of the squares. Its robust estimate is the sum over
        independent units g of |Q_g' e_g|^2, as in Takeuchi's information criterion.
        """
        own = errors[leaf.rows]
        scores = leaf.basis * own[:, None]
        if self._units is not None and len(own):
            scores = np.array([np.bincount(self._units[leaf.rows], column) for column in scores.T])
        return Noise(len(own), leaf.basis.shape[1], float(own @ own), float(np.vdot(scores, scores)))

    def price(self, whole: Noise, lower: Noise, upper: Noise) -> float:
        """What a cut must gain to lower the error on new rows: twice what it absorbs (Mallows), and the search's luck.

        The robust estimate is too low where a share or a count has no events, so the classical one is its floor.
        """
        added = max(lower.rank + upper.rank - whole.rank, 1)
        each = max((lower.absorb + upper.absorb - whole.absorb) / added, whole.squares / max(whole.rows, 1))
        return each * (2 * added + _SEARCH + 2 * log(self.sample.d / 2))

    def places(self, x: Floats) -> Ints:
        """For a cell's sorted values, the rows below each cut that leaves enough on both sides."""
        first, last = self.fewest_rows, max(len(x) - self.fewest_rows, 0)
        return first + np.flatnonzero(x[first - 1 : last] < x[first : last + 1])

    def _split_along(self, axis: int, rows: Ints, table: Floats) -> Split | None:
        x = self.sample.x[axis][rows]
        if axis:  # the sample is sorted along the first
            order = np.argsort(x)
            x, table = x[order], table.take(order, axis=0)
        if not len(places := self.places(x)):
            return None
        start, before = 0, np.zeros((table.shape[1],) * 2)
        for _ in range(2):
            tried = np.unique(np.linspace(0, len(places) - 1, _CANDIDATES).round().astype(int))
            blocks = [table[low:high] for low, high in pairwise([start, *places[tried].tolist()])]
            sums = before + np.cumsum([block.T @ block for block in blocks], axis=0)
            gains = _gains(sums)
            best = int(np.argmax(gains))
            place, previous = places[tried[best]], max(best - 1, 0)
            if len(tried) == len(places):
                break
            start, before = places[tried[previous]], sums[previous]
            places = places[tried[previous] : tried[min(best + 1, len(tried) - 1)] + 1]
        return Split(float(gains[best]), (axis, position_between(self.sample.axes[axis], x[place - 1], x[place])))


def fewest_rows(d: int, order: int) -> int:
    """That growing leaves in a cell."""
    return max(_LEAF_ROWS, _ROWS_PER_FUNCTION * comb(d + order, order))


def _monomials(x: Floats, low: Floats, high: Floats, order: int) -> Floats:
    """Shape (points, terms), in the covariates rescaled from this box to [-1, 1]."""
    columns: dict[tuple[int, ...], Floats] = {(): np.ones(x.shape[1])}
    if order > 1:
        z = (2 * x - low - high) / np.where(high > low, high - low, np.inf)
        for degree in range(1, order):
            for term in combinations_with_replacement(range(len(z)), degree):
                columns[term] = columns[term[:-1]] * z[term[-1]]
    return np.column_stack(list(columns.values()))


def _gains(sums: Floats) -> Floats:
    """s' (G (I - G))^-1 s, where G = Q'Q and s = Q'e are summed over the rows below a cut."""
    gram, score = sums[:, :-1, :-1], sums[:, :-1, -1:]
    variance = gram - gram @ gram + _SINGULAR * np.eye(gram.shape[1])
    return np.sum(score * np.linalg.solve(variance, score), axis=(1, 2))


def position_between(axis: Axis, low: float, high: float) -> float:
    """A round value that parts two neighbouring ones: near their middle, or for dates at a whole unit of time."""
    if axis.kind != "number":
        return round_above(axis, low, high)
    at = float(f"{rounded(axis, np.array([(low + high) / 2]), (high - low) / 2)[0]:.15g}")
    return at if low < at <= high else float(high)


def independent_units(sample: Sample) -> Ints | None:
    """Each row's cluster, or its stretch of time: about as many stretches as each has times. None for plain rows."""
    if sample.clusters is not None or sample.design.time is None:
        return sample.clusters
    times = sample.design.time.units
    return times.codes // round(len(times.values) ** 0.5)
