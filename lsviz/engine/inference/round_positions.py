"""Round positions along a covariate at which to report a curve, or to study its shape."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.band import Curve
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.far_rows import bulk
from lsviz.engine.inputs.round_values import multiples, rounded
from lsviz.engine.inputs.sample import FEW_VALUES

_DISCRETE = 400  # whole numbers with up to this many distinct values are reported only where they were observed
_PARTS = 50  # a position in a sentence is rounded to this part of the range, or finer
_PROBES = 1000  # rows of each sample that stand for its distribution


class Positions:
    """One covariate of a curve, on the range where the curve is reported and there are rows."""

    def __init__(self, curve: Curve, along: int) -> None:
        samples = [model.problem.sample for model in curve.models]
        self.axis: Axis = samples[0].axes[along]
        columns = [sample.sorted_x[along] for sample in samples]
        self.low = float(max(curve.ends[along, 0], *(x[0] for x in columns)))
        self.high = float(min(curve.ends[along, 1], *(x[-1] for x in columns)))
        inside = [x[np.searchsorted(x, self.low) : np.searchsorted(x, self.high, "right")] for x in columns]
        self._columns = [x for x in inside if len(x)]
        self._distinct = max(sample.distinct[along] for sample in samples)
        probes = [x[:: max(len(x) // _PROBES, 1)] for x in self._columns]
        self._probes = np.sort(np.concatenate(probes))
        self.few = self._distinct <= FEW_VALUES
        self.whole = bool(np.all(self._probes % 1 == 0))
        self._discrete = self.whole and self._distinct <= _DISCRETE and self._repeats_or_steps()

    def evenly(self, most: int) -> Floats:
        """Up to so many evenly spaced round values, over the bulk of the rows."""
        if self.few:
            return self._observed()
        spread = bulk(self._probes)
        low = self.low if spread[0] == self._probes[0] else spread[0]
        high = self.high if spread[-1] == self._probes[-1] else spread[-1]
        values = multiples(self.axis, low, high, most, finest=float(self.whole))
        if not self._discrete:
            return values
        observed = self._observed()
        seen = values[np.isin(values, observed)]
        if len(observed) > most and 2 * len(seen) > len(values):
            return seen
        return observed[:: -(-len(observed) // most)]

    def with_the_rows(self, count: int) -> Floats:
        """About so many round values from end to end, each near a row: halfway between even steps and quantiles."""
        if self.few:
            return self._observed()
        x = np.r_[self.low, self._probes, self.high]
        progress = (x - self.low) / (self.high - self.low) + np.linspace(0, 1, len(x))
        values = np.unique(self._nearest_rows(np.interp(np.linspace(0, 2, count), progress, x)))
        if len(values) < 3 or self._discrete:
            return values
        gaps = np.diff(values)
        inner = rounded(self.axis, values[1:-1], np.minimum(gaps[1:], gaps[:-1]))
        first = rounded(self.axis, values[:1], gaps[0] / 10, "up")
        last = rounded(self.axis, values[-1:], gaps[-1] / 10, "down")
        return np.unique(np.clip(np.r_[first, inner, last], self.low, self.high))

    def quantiles(self, shares: Floats) -> Floats:
        """Round values near these quantiles of the rows."""
        values = np.quantile(self._probes, shares, method="nearest")
        spread = float(np.ptp(np.quantile(self._probes, [0.1, 0.9])))
        if self.few or not spread or self._discrete:
            return values
        return np.clip(rounded(self.axis, values, spread / 10), self.low, self.high)

    def near(self, value: float) -> float:
        """A round value near this one, within the range."""
        if self.few:
            return float(self._nearest_rows(np.array([value]))[0])
        (nearest,) = rounded(self.axis, np.array([value]), self._precision)
        return float(np.clip(nearest, *self.inside(self.low, self.high)))

    def inside(self, low: float, high: float) -> Floats:
        """The round values just inside a range."""
        if self.few:
            return np.array([low, high])
        for precision in (self._precision, self._precision / 10):
            first, last = (rounded(self.axis, np.array([low, high]), precision, way) for way in ("up", "down"))
            if first[0] <= last[1]:
                return np.array([first[0], last[1]])
        return rounded(self.axis, np.array([low, low]), self._precision / 100)

    @property
    def _precision(self) -> float:
        return max((self.high - self.low) / _PARTS, float(self.whole))

    def _repeats_or_steps(self) -> bool:
        """True of ages and census years, but not of a few hundred incomes, whose own values are no rounder."""
        gaps = np.diff(self._observed())
        return 2 * len(gaps) < len(self._probes) or bool(np.median(gaps) == gaps.min())

    def _observed(self) -> Floats:
        return np.unique(np.concatenate([x[np.r_[True, x[1:] != x[:-1]]] for x in self._columns]))

    def _nearest_rows(self, targets: Floats) -> Floats:
        sides = np.array([[1], [0]])
        near = np.vstack([x[np.clip(np.searchsorted(x, targets) - sides, 0, len(x) - 1)] for x in self._columns])
        return near[np.abs(near - targets).argmin(axis=0), np.arange(len(targets))]
