"""Partitions (the paper's Delta): cells that locate rows, give their bounds and can be refined."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from lsviz.engine.arrays import Bools, Floats, Ints
from lsviz.engine.lazy import cached_property

_ON_KNOT = 1e-13  # of the range: a row this close below a knot is on it, so a change of units can't move it across
_SAME_KNOT = 1e-11  # of the range: knots this close are one knot


@dataclass(frozen=True, eq=False)
class Cuts:
    """One axis of a partition. ``edges`` holds both ends and the knots. Cells are closed on the left.

    ``jumps`` and ``kinks`` are the knots at which a curve may jump, or its slope may. A ``cyclic`` axis joins its ends.
    """

    edges: Floats
    jumps: tuple[float, ...] = ()
    kinks: tuple[float, ...] = ()
    cyclic: bool = False

    @classmethod
    def at(cls, knots: Floats | Sequence[float], ends: Floats) -> "Cuts":
        """Cuts at these knots, in any order. Equal knots merge, and knots at or beyond the ends are left out."""
        low, high = ends
        near = _SAME_KNOT * (high - low)
        inner = np.sort(np.asarray(knots, dtype=float))
        inner = inner[(inner > low + near) & (inner < high - near)]
        return cls(np.concatenate([[low], inner[np.diff(inner, prepend=low) > near], [high]]))

    def with_knots(self, knots: Floats | Sequence[float]) -> "Cuts":
        """The same ends, breaks and cycle, with these free knots. One that falls on a break gives way to it."""
        edges, breaks = Cuts.at(knots, self.ends).edges, np.array([*self.jumps, *self.kinks])
        apart = (np.abs(edges[:, None] - breaks) > _SAME_KNOT * self.span).all(axis=1)
        return replace(self, edges=np.union1d(edges[apart], breaks))

    @property
    def knots(self) -> Floats:
        """Every edge between two cells, with the breaks."""
        return self.edges[1:-1]

    @property
    def free_knots(self) -> Floats:
        """The knots that aren't declared jumps or kinks."""
        return np.setdiff1d(self.knots, [*self.jumps, *self.kinks]) if self.jumps or self.kinks else self.knots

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


@dataclass(frozen=True, eq=False)
class Partition:
    """The cells cut out by one ``Cuts`` for each covariate, numbered with the last axis running fastest.

    Other kinds of cells override ``n_cells``, ``boxes``, ``locate``, ``rows_per_cell`` and ``halved``.
    """

    axes: tuple[Cuts, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(cuts.cells for cuts in self.axes)

    @property
    def n_knots(self) -> tuple[int, ...]:
        """The free knots on each axis."""
        return tuple(len(cuts.free_knots) for cuts in self.axes)

    @property
    def n_cells(self) -> int:
        return prod(self.shape)

    @property
    def is_grid(self) -> bool:
        """Whether every cut runs right across."""
        return self.n_cells == prod(self.shape)

    @cached_property
    def boxes(self) -> Floats:
        """Each cell's ends along each covariate, shape (cells, d, 2)."""
        places = np.unravel_index(np.arange(self.n_cells), self.shape)
        sides = [cuts.edges[place[:, None] + np.arange(2)] for cuts, place in zip(self.axes, places, strict=True)]
        return np.stack(sides, axis=1)

    @property
    def ends(self) -> Floats:
        return np.array([cuts.ends for cuts in self.axes])

    def locate(self, x: Floats) -> Ints:
        """The cell of each point of x, shape (d, n)."""
        return np.ravel_multi_index([cuts.locate(row) for cuts, row in zip(self.axes, x, strict=True)], self.shape)

    def position(self, x: Floats) -> tuple[Ints, Floats, Floats]:
        """For tiles x of shape (d, T, L): each tile's cell, z in [0, 1], and b as a share of the range, (d, T, 1)."""
        cell = self.locate(x[:, :, 0])
        low, high = self.boxes[cell].T[..., None]
        width = np.where(high > low, high - low, 1)
        return cell, (x - low) / width, width / np.diff(self.ends)[:, None]

    def rows_per_cell(self, x: Floats) -> Ints:
        """How many of a sample's rows, x of shape (d, n) and sorted, fall in each cell."""
        if len(self.axes) == 1:
            return np.diff(np.searchsorted(x[0], self.axes[0].thresholds), prepend=0, append=x.shape[1])
        return np.bincount(self.locate(x), minlength=self.n_cells)

    def halved(self) -> "Partition":
        """Every cell cut in two along every axis."""
        middles = [cuts.edges[:-1] + cuts.widths / 2 for cuts in self.axes]
        return self.refined(Partition(tuple(Cuts.at(m, cuts.ends) for m, cuts in zip(middles, self.axes, strict=True))))

    def refined(self, other: "Partition") -> "Partition":
        """A partition whose cells each lie inside one cell of both. It keeps this one's breaks and cycles."""
        if other is self:
            return self
        pairs = zip(self.axes, other.axes, strict=True)
        return Partition(tuple(replace(a, edges=np.union1d(a.edges, b.edges)) for a, b in pairs))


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
