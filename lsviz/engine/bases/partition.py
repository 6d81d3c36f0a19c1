"""Tensor-product partitions (the paper's Delta) and where their knots go."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.lazy import cached_property

_ON_KNOT = 1e-13  # of the range: a row this close below a knot is on it, so a change of units can't move it across
_SAME_KNOT = 1e-11  # of the range: knots this close are one knot


@dataclass(frozen=True, eq=False)
class Cuts:
    """One axis of a partition. ``edges`` holds both ends and the knots. Cells are closed on the left."""

    edges: Floats

    @classmethod
    def at(cls, knots: Floats | Sequence[float], ends: Floats) -> "Cuts":
        """Cuts at these knots, in any order. Equal knots merge, and knots at or beyond the ends are left out."""
        low, high = ends
        near = _SAME_KNOT * (high - low)
        inner = np.sort(np.asarray(knots, dtype=float))
        inner = inner[(inner > low + near) & (inner < high - near)]
        return cls(np.concatenate([[low], inner[np.diff(inner, prepend=low) > near], [high]]))

    @property
    def knots(self) -> Floats:
        return self.edges[1:-1]

    @property
    def ends(self) -> Floats:
        return self.edges[[0, -1]]

    @property
    def cells(self) -> int:
        return len(self.edges) - 1

    @property
    def span(self) -> float:
        return float(self.edges[-1] - self.edges[0])

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def thresholds(self) -> Floats:
        """The least value that falls to the right of each knot."""
        return self.knots - _ON_KNOT * self.span

    @property
    def left_limits(self) -> Floats:
        """A point just left of each knot, where a curve that jumps takes its other value."""
        return np.minimum(self.thresholds - 1e-7 * self.widths[:-1], np.nextafter(self.thresholds, -np.inf))

    def locate(self, x: Floats) -> Ints:
        """The cell of each value."""
        return np.searchsorted(self.thresholds, x, side="right")

    def position(self, x: Floats) -> tuple[Ints, Floats, Floats]:
        """For tiles x of shape (T, L): each tile's cell, z in [0, 1], and b as a share of the range, shape (T, 1)."""
        cell = self.locate(x[:, 0])
        width = self.widths[cell, None]
        return cell, (x - self.edges[cell, None]) / width, width / self.span


@dataclass(frozen=True, eq=False)
class Partition:
    """The cells cut out by one ``Cuts`` for each covariate, numbered with the last axis running fastest."""

    axes: tuple[Cuts, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(cuts.cells for cuts in self.axes)

    @property
    def n_knots(self) -> tuple[int, ...]:
        return tuple(cuts.cells - 1 for cuts in self.axes)

    @property
    def ends(self) -> Floats:
        return np.array([cuts.ends for cuts in self.axes])

    def locate(self, x: Floats) -> Ints:
        """The cell of each point of x, shape (d, n)."""
        return np.ravel_multi_index([cuts.locate(row) for cuts, row in zip(self.axes, x, strict=True)], self.shape)

    def rows_per_cell(self, x: Floats) -> Ints:
        """How many of a sample's rows, x of shape (d, n) and sorted, fall in each cell."""
        if len(self.axes) == 1:
            return np.diff(np.searchsorted(x[0], self.axes[0].thresholds), prepend=0, append=x.shape[1])
        return np.bincount(self.locate(x), minlength=int(np.prod(self.shape)))

    def halved(self) -> "Partition":
        """Every cell cut in two along every axis."""
        middles = [cuts.edges[:-1] + cuts.widths / 2 for cuts in self.axes]
        return self.refined(Partition(tuple(Cuts.at(m, cuts.ends) for m, cuts in zip(middles, self.axes, strict=True))))

    def refined(self, other: "Partition") -> "Partition":
        """The coarsest partition whose cells each lie inside one cell of both."""
        if other is self:
            return self
        return Partition(tuple(Cuts(np.union1d(a.edges, b.edges)) for a, b in zip(self.axes, other.axes, strict=True)))


def within(points: Floats, ends: Floats) -> Bools:
    """Which points, shape (d, n), lie in the box ``ends``, shape (d, 2), up to rounding."""
    slack = _ON_KNOT * (ends[:, 1:] - ends[:, :1])
    return np.logical_and.reduce((points >= ends[:, :1] - slack) & (points <= ends[:, 1:] + slack))


def even_knots(n_knots: int, ends: Floats) -> Floats:
    return ends[0] + (ends[1] - ends[0]) * np.arange(1, n_knots + 1) / (n_knots + 1)


def quantile_knots(n_knots: int, values: Floats) -> Floats:
    """``numpy.quantile``'s default at j / (k + 1), read straight from sorted values."""
    below, part = np.divmod(np.arange(1, n_knots + 1) * (len(values) - 1), n_knots + 1)
    return values[below] + (values[below + 1] - values[below]) * part / (n_knots + 1)


def evenly_spread(values: Floats, ends: Floats) -> bool:
    """Whether each of ten equal-width bins holds at least 4% of the sorted values."""
    rows = Partition((Cuts.at(even_knots(9, ends), ends),)).rows_per_cell(values[None])
    return len(rows) == 10 and bool(rows.min() >= 0.04 * len(values))
