"""A line of points along the first covariate that shows every cell of some partition."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Cuts

_STEPS, _PER_CELL = 300, 12


@dataclass(frozen=True, eq=False)
class Transect:
    """``points`` has shape (d, n). Each cell has ``per_cell`` points, from just inside one edge to the other."""

    name: str
    edges: Floats
    points: Floats
    per_cell: int

    @classmethod
    def across(cls, name: str, cuts: Cuts, held: Sequence[float] = ()) -> "Transect":
        """``held`` gives the other covariates."""
        per_cell = max(_PER_CELL, _STEPS // cuts.cells)
        x = (cuts.edges[:-1, None] + cuts.widths[:, None] * np.linspace(1e-6, 1 - 1e-6, per_cell)).ravel()
        return cls(name, cuts.edges, np.vstack([x, *(np.full_like(x, value) for value in held)]), per_cell)

    @property
    def x(self) -> Floats:
        return self.points[0]

    def broken(self, values: Floats) -> tuple[Floats, Floats]:
        """x and the values, with a gap between cells, so that a jump at a knot isn't drawn as a line."""
        starts = np.arange(self.per_cell, len(values), self.per_cell)
        return np.insert(self.x, starts, self.x[starts]), np.insert(values, starts, np.nan)

    def mean(self, values: Floats) -> float:
        """Over the length of the line, leaving out the points where a value is unknown."""
        known = np.isfinite(values)
        widths = np.repeat(np.diff(self.edges), self.per_cell)
        return float(np.average(values[known], weights=widths[known]))
