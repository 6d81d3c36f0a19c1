"""Where a curve lives: its ends, its cycles, and the jumps and kinks that are declared on it."""

from dataclasses import replace

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.bases.partition import Cuts, Partition, within
from lsviz.engine.inputs.options import Options, one_per_axis
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.words import count
from lsviz.errors import InputError

_WIDEST_SUPPORT = 1e9  # over the rows' range: beyond this, rounding can't tell the rows apart
_ROUNDING = 4 * np.finfo(float).eps  # of the largest x: what a row's place in its cycle can be out by


class Domain:
    """The options ``support``, ``period``, ``jumps`` and ``kinks``, resolved against a sample.

    ``sample`` holds the rows inside the ``ends``, with each cyclic covariate brought into one turn. ``frame`` is the
    partition without any free knot. ``kinks`` also has those that lie on a jump, where the slope is free anyway.
    """

    def __init__(self, sample: Sample, options: Options) -> None:
        self.periods = periods_of(options, sample.d)
        self.ends = np.array(one_per_axis("support", options.support, sample.d) if options.support else sample.bounds)
        for axis, period in enumerate(self.periods):
            if period:
                self.ends[axis] = _turn(sample, axis, period, self.ends[axis] if options.support else None)
        if (options.jumps or options.kinks) and sample.d > 1:
            raise InputError("Jumps and kinks need a single covariate. Use one, or a tree for an edge in several.")
        sample = self._in_one_turn(sample, [*(options.jumps or ()), *(options.kinks or ())])
        self.sample = _inside(sample, self.ends) if options.support else sample
        jumps = self._breaks(options.jumps, "jump")
        self.kinks = self._breaks(options.kinks, "kink")
        kinks = tuple(at for at in self.kinks if at not in jumps)
        pairs = zip(self.ends, self.periods, strict=True)
        self.frame = Partition(tuple(Cuts(ends, jumps, kinks, bool(period)).with_knots([]) for ends, period in pairs))

    def wrapped(self, points: Floats) -> Floats:
        """Points of shape (d, n), with cyclic coordinates brought between the ends. The same array if they all are."""
        for axis, period in enumerate(self.periods):
            if period:
                x = points[axis]
                outside = np.isfinite(x) & ~within(x[None], self.ends[axis, None])
                if outside.any():
                    points = points.copy()
                    points[axis, outside] = self.ends[axis, 0] + (x[outside] - self.ends[axis, 0]) % period
        return points

    def _in_one_turn(self, sample: Sample, breaks: list[float]) -> Sample:
        if (x := self.wrapped(sample.x)) is sample.x:
            return sample
        marks, spans = self.wrapped(np.tile(breaks, (sample.d, 1))), dict(sample.spans)
        for axis in np.flatnonzero((x != sample.x).any(axis=1)):
            x[axis] = _merged(x[axis], marks[axis], self.ends[axis], _ROUNDING * np.abs(sample.bounds[axis]).max())
            spans.setdefault(sample.axes[axis].name, tuple(sample.bounds[axis]))
        return replace(sample, spans=spans).with_covariates(x)

    def require_sides(self, order: int) -> None:
        """Each stretch between breaks must carry a polynomial of this order, with rows to spare for its noise.

        A heap at a single value may also stand apart, between jumps.
        """
        (cuts, *_), axis, x = self.frame.axes, self.sample.axes[0], self.sample.x[0]
        if cuts.cells == 1:
            return
        for edges, rows in zip(self.frame.boxes[:, 0], np.split(x, np.searchsorted(x, cuts.thresholds)), strict=True):
            distinct = int(np.count_nonzero(np.diff(rows))) + bool(len(rows))
            if (distinct < order and not (distinct == 1 and cuts.jumps)) or len(rows) < order + 2:
                raise InputError(
                    f"Too few rows between {axis.show(edges[0])} and {axis.show(edges[1])}: {len(rows):,}, at "
                    f"{count(distinct, 'value')} of {axis.name}. Each side of a jump or kink needs {order + 2} rows at "
                    f"{order} values. Move or remove the break, or use a lower order."
                )

    def _breaks(self, places: tuple[float, ...] | None, kind: str) -> tuple[float, ...]:
        if not places:
            return ()
        inside, axis, (low, high) = self.wrapped(np.array([places]))[0], self.sample.axes[0], self.ends[0]
        for at in inside:
            if not len(Cuts.at([at], self.ends[0]).knots):
                way_out = "Start the cycle elsewhere, with support." if self.periods[0] else "Move or remove it."
                raise InputError(
                    f"The {kind} at {axis.show(at)} isn't inside the range of {axis.name}, "
                    f"{axis.show(low)} to {axis.show(high)}. {way_out}"
                )
        return tuple(Cuts.at(inside, self.ends[0]).knots.tolist())


def periods_of(options: Options, d: int) -> tuple[float | None, ...]:
    if options.period is None:
        return (None,) * d
    return one_per_axis("period", options.period if isinstance(options.period, tuple) else (options.period,), d)


def _turn(sample: Sample, axis: int, period: float, support: Floats | None) -> tuple[float, float]:
    """The ends of one cycle. It starts at 0, unless the rows fill a single turn elsewhere or are dates."""
    name = sample.axes[axis].name
    low, high = sample.spans.get(name, sample.bounds[axis])
    if period > _WIDEST_SUPPORT * (high - low) or period < max(-low, high) / _WIDEST_SUPPORT:
        raise InputError(f"A period of {period:g} is out of all proportion to {name}. Give it in the units of {name}.")
    if support is not None:
        if not np.isclose(support[1] - support[0], period, rtol=1e-9):
            raise InputError(f"The support of {name} must be one period long, {period:g}. Change it or leave it out.")
        return support[0], support[0] + period
    own_turn = high - low <= period and (low < 0 or high >= period)
    start = low if own_turn or sample.axes[axis].kind == "date" else 0.0
    return start, start + period


def _merged(x: Floats, breaks: Floats, ends: Floats, rounding: float) -> Floats:
    """The same place in different turns, such as each May in decimal years, as one value that no break can part."""
    values, places = np.unique(np.where(x > ends[1] - rounding, ends[0], x), return_inverse=True)
    first = np.diff(values, prepend=-np.inf) > rounding
    values = values[first][np.cumsum(first) - 1]
    for at in breaks:
        values[np.abs(values - at) <= rounding] = at
    return values[places]


def _inside(sample: Sample, ends: Floats) -> Sample:
    """The rows within the support."""
    overlap = np.clip(ends, sample.bounds[:, :1], sample.bounds[:, 1:])
    inside = within(sample.x, overlap) & within(sample.x, ends)
    if not inside.any() or (overlap[:, 0] == overlap[:, 1]).any():
        raise InputError("No rows lie inside the support. Widen it, or leave it out.")
    if (ends[:, 1] / 2 - ends[:, 0] / 2 > _WIDEST_SUPPORT / 2 * np.diff(overlap)[:, 0]).any():
        raise InputError("support is too wide to compute with. Give ends nearer to the data.")
    if inside.all():
        return sample
    return sample.subset(inside, f"Dropped {count(int(np.sum(~inside)), 'row')} outside the support.")
