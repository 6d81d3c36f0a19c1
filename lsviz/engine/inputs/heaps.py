"""Values of a covariate that many rows share, such as the zero of those who don't smoke."""

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.round_values import rounded
from lsviz.engine.inputs.sample import FEW_VALUES

_LEAST_SHARE = 0.05  # of the rows
_LEAST_ROWS = 10
_STANDS_OUT = 3  # times the rows of any of its neighbours; whole years of age are tied too, but all alike
_NEIGHBOURS = 2  # on each side


def heaps(values: Floats) -> tuple[Floats, Floats]:
    """The heaps among sorted values, and each one's share of the rows. A covariate with few values has none."""
    rows = max(int(_LEAST_SHARE * len(values)), _LEAST_ROWS)
    if not (values[rows - 1 :] == values[: max(len(values) - rows + 1, 0)]).any():
        return np.zeros(0), np.zeros(0)
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    sizes = np.diff(starts, append=len(values))
    found = [
        i
        for i in np.flatnonzero(sizes >= rows)
        if sizes[i] >= _STANDS_OUT * np.sort(sizes[max(i - _NEIGHBOURS, 0) : i + _NEIGHBOURS + 1])[:-1].max(initial=0)
    ]
    found = found if len(starts) - len(found) > FEW_VALUES else []
    return values[starts[found]], sizes[found] / len(values)


def round_above(axis: Axis, low: float, high: float) -> float:
    """A round value above ``low`` and at most ``high``."""
    at = float(f"{rounded(axis, np.array([high]), high - low, 'down')[0]:.15g}")
    return at if low < at <= high else float(high)
