"""Where a given number of knots goes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lsviz.engine.arrays import Bools, Floats
from lsviz.engine.bases.partition import Cuts, Partition, even_knots, evenly_spread, quantile_knots
from lsviz.engine.bases.spacing import balanced_knots
from lsviz.engine.inputs.design import Design
from lsviz.engine.inputs.far_rows import bulk, fences
from lsviz.engine.inputs.heaps import heaps
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.lazy import cached_property
from lsviz.engine.words import by_axis, listing

_HEAPED = 2 / 3  # of the rows: with more in heaps, most quantiles fall on those and too few knots are left


class Placement:
    """The option ``placement``, resolved against a sample's rows between these ends.

    ``breaks`` are a lone covariate's jumps and kinks. The knots on each side of one are spaced as if it were an end.
    """

    def __init__(self, sample: Sample, ends: Floats, method: str, breaks: Floats | Sequence[float] = ()) -> None:
        self.sample, self.ends, self.method, self.breaks = sample, ends, method, breaks

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """'even', 'quantile' or 'balanced' for each axis."""
        if self.method != "auto":
            return (self.method,) * self.sample.d
        spread = map(evenly_spread, self.sample.sorted_x, self.ends)
        return tuple("even" if even else "quantile" for even in spread)

    @cached_property
    def skipped(self) -> tuple[Floats, ...]:
        """For each axis, the heaps that automatic placement leaves out of its quantiles."""
        found = [heaps(values if self.method == "auto" else values[:0]) for values in self.sample.sorted_x]
        return tuple(places if shares.sum() > _HEAPED else places[:0] for places, shares in found)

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
        low, high = np.array([values[[0, -1]] for values in self.bulk]).T
        return ((partition.boxes[:, :, 1] < low) | (partition.boxes[:, :, 0] > high)).any(axis=1)

    def knots(self, axis: int, n_knots: int) -> Floats:
        if len(self.breaks):
            return self.knots_by_side(self._shares(n_knots))
        if self.kinds[axis] == "even":
            return even_knots(n_knots, self.ends[axis])
        outer = self.fences[axis][:n_knots]
        values = self.bulk[axis] if outer else self.sample.sorted_x[axis]
        if len(self.skipped[axis]) and (others := ~np.isin(values, self.skipped[axis])).sum() > 1:
            values = values[others]
        spaced = balanced_knots if self.kinds[axis] == "balanced" else quantile_knots
        return np.append(spaced(n_knots - len(outer), values), outer)

    @cached_property
    def sides(self) -> list["Placement | None"]:
        """The same for the rows of each stretch between breaks. None if they are too few, or all at one value."""
        cuts, x = Cuts.at(self.breaks, self.ends[0]), self.sample.x[0]
        side, found = cuts.locate(x), []
        for number, ends in enumerate(pairwise(cuts.edges)):
            values = x[side == number]
            bare = Sample(
                values[None], values, 0, 1, self.sample.axes, np.flatnonzero(side == number), len(x), Design()
            )
            method = "even" if self.kinds[0] == "even" else self.method
            found.append(Placement(bare, np.array([ends]), method) if len(values) and np.ptp(values) else None)
        return found

    def knots_by_side(self, counts: Sequence[int]) -> Floats:
        """So many in each stretch between breaks."""
        pairs = zip(self.sides, counts, strict=True)
        return np.concatenate([np.zeros(0), *(side.knots(0, k) for side, k in pairs if side)])

    def _shares(self, n_knots: int) -> list[int]:
        """Each knot in turn goes to the stretch whose cells are longest, as this placement measures length."""
        lengths = np.array([side._length(self.kinds[0]) if side else 0 for side in self.sides])
        cells = np.ones(len(lengths))
        for _ in range(n_knots):
            cells[np.argmax(lengths / (cells + 0.5))] += 1
        return (cells - 1).astype(int).tolist()

    def _length(self, kind: str) -> float:
        """The width for even knots, the rows for quantile knots, and their geometric mean for balanced ones."""
        width = np.ptp(self.bulk[0] if kind == "balanced" else self.ends[0])
        rows = np.count_nonzero(~np.isin(self.bulk[0], self.skipped[0]))
        return float({"even": width, "quantile": rows, "balanced": np.sqrt(width * rows)}[kind])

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
