"""A result's numbers at chosen points, and the difference between two points."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.read_off import Step, step_between
from lsviz.engine.results.result import BaseResult
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.narrative.describe import compared, group_name, quantity, ratio_subject, subject
from lsviz.narrative.wording import exponential, ratio_name, show_p_value, show_point, show_ratio, show_size, show_x

GROUP_COLUMNS = ("estimate", "se", "band_lower", "band_upper")


@dataclass(frozen=True)
class Difference:
    """The curve at one point less the curve at another. The fields are as in ``predict``.

    Under a family they are those of the odds ratio or the rate ratio.

    The interval and the p-value, for a difference of zero, hold for two points that were chosen in advance. The
    sentence gives ``corrected``, whose interval that is.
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


def table(result: BaseResult, points: Floats) -> pd.DataFrame:
    """``predict`` at points of shape (d, n). For a contrast each group's own curve follows, as 'name: column'."""
    parts = [result.frame_at(points)]
    if isinstance(result, BaseContrast):
        for label, fit in result.fits.items():
            parts.append(fit.frame_at(points)[list(GROUP_COLUMNS)].add_prefix(f"{group_name(result, label)}: "))
    return pd.concat(parts, axis=1)


def difference(result: BaseResult, start: Floats, end: Floats) -> Difference:
    """The curve at ``end`` less the curve at ``start``, each with one value for each covariate."""
    if not np.size(start) == np.size(end) == len(result.axes):
        names = listing([axis.name for axis in result.axes])
        raise InputError(f"A difference is between two single points. Give one value of {names} for each.")
    points = np.column_stack([start, end]).astype(float).T
    for point in points:
        _require_known(result, point)
    step = step_between(result, *points)
    if ratio := ratio_name(result):
        estimate, corrected, *ends = exponential(step.estimate, step.corrected, step.ci_lower, step.ci_upper).tolist()
        step = Step(estimate, estimate * step.se, corrected, corrected * step.robust_se, ends[0], ends[1], step.p_value)
    size = (show_ratio if ratio else show_size)(result, step.corrected, step.ci_lower, step.ci_upper, "interval")
    first, second = (show_point(result, point) for point in points)
    what, p_value = (subject if compared(result) else quantity)(result), show_p_value(step.p_value, result.options)
    verdict = f"the change in {what} is"
    if ratio:
        verdict = (
            f"the {ratio} {what} is multiplied by"
            if compared(result)
            else f"the {ratio} for {ratio_subject(result)} is"
        )
    return Difference(*step, f"From {first} to {second}, {verdict} {size}, {p_value}.")


def _require_known(result: BaseResult, point: Floats) -> None:
    if not np.isfinite(point).all():
        raise InputError("A point has a missing value. Give a value of each covariate for both points.")
    if np.isfinite(result.columns_at(point[:, None])["corrected"][0]):
        return
    for axis, value, (low, high) in zip(result.axes, point, result.ends, strict=True):
        if not low <= value <= high:
            raise InputError(
                f"{axis.name} {show_x(axis, value)} is outside the fitted range, "
                f"{axis.show(low)} to {axis.show(high)}. Pick a value within it."
            )
    raise InputError(f"Too few rows lie near {show_point(result, point)} to say. Pick a point nearer the data.")
