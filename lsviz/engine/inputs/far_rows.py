"""Rows that lie far from the rest along a covariate."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.errors import InputError

_TAIL = 10  # at most one row in so many, at each end, can be far
_NARROWEST = 1e-10  # of the range: knots in a narrower bulk can't be told apart


def bulk(values: Floats) -> Floats:
    """The sorted values, without those at either end that lie beyond a gap wider than the rest."""
    tail = max(1, len(values) // _TAIL)
    low, high = values[tail], values[-1 - tail]
    if low == high:
        return values
    below, above = _beyond_gap(low - values[tail::-1], high - low), _beyond_gap(values[-1 - tail :] - high, high - low)
    if not below + above:
        return values
    kept = values[below : len(values) - above]
    return kept if np.count_nonzero(kept[1:] != kept[:-1]) >= FEW_VALUES else values


def fences(kept: Floats, bounds: Floats) -> list[float]:
    """A knot just outside the kept values on each side with far rows, which would otherwise flatten the end cell."""
    margin = (kept[-1] - kept[0]) / 1000
    return [float(kept[end] + side * margin) for end, side in ((-1, 1), (0, -1)) if kept[end] != bounds[end]]


def require_resolvable(values: Floats, axis: Axis) -> None:
    """Refuse sorted values whose bulk is a mere point beside their range."""
    tail, narrowest = len(values) // _TAIL, _NARROWEST * (values[-1] - values[0])
    if values[-1 - tail] - values[tail] < narrowest and np.ptp(kept := bulk(values)) < narrowest:
        farthest = values[-1] if values[-1] - kept[-1] > kept[0] - values[0] else values[0]
        raise InputError(
            f"{axis.name} has a value, {axis.show(farthest)}, too far from the rest to compute with. "
            "Remove it, or set the support."
        )


def _beyond_gap(distances: Floats, middle: float) -> int:
    """How many values lie past the first wide gap, given their rising distances from a middle part of this width."""
    wide = np.flatnonzero(np.diff(distances) > middle + distances[:-1])
    return len(distances) - 1 - int(wide[0]) if len(wide) else 0
