"""A result's numbers at round values of x, and the difference between two points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.round_positions import Positions
from lsviz.engine.inference.small_sample import limits, normal_statistic
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.narrative.wording import (
    quantity,
    show_estimate,
    show_p_value,
    show_point,
    show_x,
)

if TYPE_CHECKING:
    from lsviz.narrative.results import Result

USUAL_ROWS = 12
GROUP_COLUMNS = ("estimate", "se", "band_lower", "band_upper")


@dataclass(frozen=True)
class Difference:
    """The curve at one point less the curve at another. The fields are as in ``predict``.

    The interval and the p-value, for a difference of zero, hold for two points that were chosen in advance.
    """

    estimate: float
    se: float
    corrected: float
    robust_se: float
    ci_lower: float
    ci_upper: float
    p_value: float
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def round_values(result: "Result", along: int = 0, most: int = USUAL_ROWS) -> Floats:
    """Evenly spaced round values of one covariate: observed ones if it holds whole numbers or few values."""
    return Positions(result.curve, along).evenly(most)


def round_middle(result: "Result") -> Floats:
    """A round value near each covariate's median."""
    return np.concatenate([Positions(result.curve, i).quantiles(np.array([0.5])) for i in range(len(result.axes))])


def round_point(result: "Result", point: Floats) -> Floats:
    """A round point near this one."""
    return np.array([Positions(result.curve, along).near(value) for along, value in enumerate(point)])


def round_points(
    result: "Result", along: int = 0, held: Sequence[float] | None = None, most: int = USUAL_ROWS
) -> Floats:
    """Those values as points of shape (d, n). Other covariates are at their entries of ``held``, or their middles."""
    values = round_values(result, along, most)
    points = np.tile(np.array(held if held is not None and len(held) else round_middle(result))[:, None], len(values))
    points = points.astype(float)
    points[along] = values
    return points


def table(result: "Result", points: Floats) -> pd.DataFrame:
    """``predict`` at points of shape (d, n). For a contrast each group's own curve follows, as 'name: column'."""
    groups = {name: fit.predict(points.T)[list(GROUP_COLUMNS)] for name, fit in result.named_fits.items()}
    return pd.concat([result.predict(points.T), *(own.add_prefix(f"{name}: ") for name, own in groups.items())], axis=1)


def difference(result: "Result", start: Floats, end: Floats) -> Difference:
    """The curve at ``end`` less the curve at ``start``, each with one value for each covariate."""
    if not np.size(start) == np.size(end) == len(result.axes):
        names = listing([axis.name for axis in result.axes])
        raise InputError(f"A difference is between two single points. Give one value of {names} for each.")
    points = np.column_stack([start, end]).astype(float)
    for point in points.T:
        _require_known(result, point)
    estimates = result.curve.at(points, combine=np.array([[-1.0, 1.0]]))
    lower, upper = (float(end[0]) for end in limits(estimates, float(special.ndtri((1 + result.options.level) / 2))))
    estimate, se, corrected, robust_se = (float(values[0]) for values in estimates[:4])
    p_value = float(2 * special.ndtr(-abs(normal_statistic(estimates, result.curve.rounding)[0])))
    change = show_estimate(result, np.array([estimate, corrected, lower, upper]), "interval")
    first, second = (show_point(result.axes, point) for point in points.T)
    subject = result.subject if result.compared else quantity(result)
    sentence = (
        f"From {first} to {second}, the change in {subject} is {change}, {show_p_value(p_value, result.options)}."
    )
    return Difference(estimate, se, corrected, robust_se, lower, upper, p_value, sentence)


def _require_known(result: "Result", point: Floats) -> None:
    if not np.isfinite(point).all():
        raise InputError("A point has a missing value. Give a value of each covariate for both points.")
    if np.isfinite(result.curve.at(point[:, None]).corrected[0]):
        return
    for axis, value, (low, high) in zip(result.axes, point, result.ends, strict=True):
        if not low <= value <= high:
            raise InputError(
                f"{axis.name} {show_x(axis, value)} is outside the fitted range, "
                f"{axis.show(low)} to {axis.show(high)}. Pick a value within it."
            )
    raise InputError(f"Too few rows lie near {show_point(result.axes, point)} to say. Pick a point nearer the data.")
