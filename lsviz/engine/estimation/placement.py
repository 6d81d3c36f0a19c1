"""Where a given number of knots goes."""

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.bases.partition import Partition, even_knots, evenly_spread, quantile_knots
from lsviz.engine.bases.spacing import balanced_knots
from lsviz.engine.inputs.far_rows import bulk, fences
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.words import by_axis, listing


class Placement:
    """The option ``placement``, resolved against a sample's rows between these ends."""

    def __init__(self, sample: Sample, ends: Floats, method: str) -> None:
        self.sample, self.ends, self.method = sample, ends, method

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """'even', 'quantile' or 'balanced' for each axis."""
        if self.method != "auto":
            return (self.method,) * self.sample.d
        spread = map(evenly_spread, self.sample.sorted_x, self.ends)
        return tuple("even" if even else "quantile" for even in spread)

    @cached_property
    def bulk(self) -> tuple[Floats, ...]:
        """Each covariate's sorted values, without those far from the rest if its knots follow the rows."""
        pairs = zip(self.sample.sorted_x, self.kinds, strict=True)
        return tuple(values if kind == "even" else bulk(values) for values, kind in pairs)

    @cached_property
    def fences(self) -> tuple[list[float], ...]:
        """For each axis, the knots with which automatic and balanced placement give far rows a cell of their own."""
        chosen = self.bulk if self.method in ("auto", "balanced") else self.sample.sorted_x
        return tuple(map(fences, chosen, self.sample.bounds))

    def far_cells(self, partition: Partition) -> Bools:
        """The cells that lie wholly beyond the bulk of the rows."""
        pairs = zip(partition.axes, self.bulk, strict=True)
        beyond = [(cuts.edges[1:] < values[0]) | (cuts.edges[:-1] > values[-1]) for cuts, values in pairs]
        return np.logical_or.reduce(np.meshgrid(*beyond, indexing="ij")).ravel()

    def knots(self, axis: int, n_knots: int) -> Floats:
        if self.kinds[axis] == "even":
            return even_knots(n_knots, self.ends[axis])
        outer = self.fences[axis][:n_knots]
        values = self.bulk[axis] if outer else self.sample.sorted_x[axis]
        spaced = balanced_knots if self.kinds[axis] == "balanced" else quantile_knots
        return np.append(spaced(n_knots - len(outer), values), outer)

    def describe(self, n_knots: tuple[int, ...]) -> str:
        """'7 evenly spaced knots'."""
        apart = ", with outlying rows set apart" if any(self.fences) else ""
        if "balanced" in self.kinds:
            return by_axis(n_knots, "balanced knot") + apart
        if "even" not in self.kinds or apart:
            return f"{by_axis(n_knots, 'knot')} at quantiles{apart}"
        if "quantile" in self.kinds:
            return f"{by_axis(n_knots, 'knot')} ({listing(self.kinds)})"
        return by_axis(n_knots, "evenly spaced knot")
