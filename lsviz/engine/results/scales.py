"""From the scale on which a curve is fitted to the one on which it is reported."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.losses.families import Family, Poisson
from lsviz.errors import InputError


class Scale(NamedTuple):
    """A rising ``transform`` of the fitted curve, and its ``slope`` as a function of the transformed value."""

    name: str
    transform: Callable[[Floats], Floats] = np.asarray
    slope: Callable[[Floats], Floats] = np.ones_like
    is_ratio: bool = False


def scale_of(family: Family | None, total: float) -> Scale:
    """For a sum of curves whose weights have this total: 0 for a comparison, and 1 for a curve or an average."""
    if family is None:
        return Scale("y")
    if np.isclose(total, 0):
        return Scale(family.ratio, Poisson().mean, np.asarray, is_ratio=True)
    if np.isclose(total, 1):
        return Scale(family.scale, family.mean, family.variance)
    raise InputError(
        f"Under family={family.name!r} the groups' weights must sum to 0, for a ratio, or to 1, for an average. "
        f"These sum to {total:g}."
    )
