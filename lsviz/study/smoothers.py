"""A smoother of the user's own, as a method in a coverage study."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample
from lsviz.errors import InputError

Smoother = Callable[[Any, Any, Any], Any]  # (x, y, points) -> the estimate, or the estimate, lower and upper


class SmootherError(InputError):
    """The smoother is written wrongly, so no other sample would do better."""


def smoothed(smoother: Smoother, sample: Sample, points: Floats) -> Floats:
    """The estimate, lower and upper at points of shape (d, m), as rows. The limits are NaN if it gives none.

    The smoother sees x and the points as users hold them: shape (n,) with one covariate, and else (n, d).
    """
    x, at = (np.array(values[0] if sample.d == 1 else values.T) for values in (sample.x, points))
    given, size = smoother(x, sample.response, at), points.shape[1]
    try:
        found = np.atleast_2d(np.asarray(given, dtype=float))
    except (TypeError, ValueError):
        found = np.zeros((0, 0))
    if found.shape not in ((1, size), (3, size)):
        raise SmootherError(
            "A smoother is called as smoother(x, y, points). It must return an array with the estimate at each of "
            "the points, or three such arrays: the estimate, the lower limit and the upper."
        )
    return found if len(found) == 3 else np.vstack([found, np.full((2, size), np.nan)])
