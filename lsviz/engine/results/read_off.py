"""Numbers read off a result for sentences and tables: round points, differences, and the tests of its shape."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from lsviz.engine.arrays import Floats
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.shape import HYPOTHESES
from lsviz.engine.inference.small_sample import limits, normal_statistic
from lsviz.engine.results.fan import at_level, fan
from lsviz.engine.results.result import BaseResult
from lsviz.errors import InputError

USUAL_ROWS = 12
_OUTER = (0.1, 0.9)


class Step(NamedTuple):
    """The curve at one point less the curve at another, with the p-value for no difference."""

    estimate: float
    se: float
    corrected: float
    robust_se: float
    ci_lower: float
    ci_upper: float
    p_value: float


class Spread(NamedTuple):
    """The ``ranges`` that hold this ``share`` of y at two values of x, and the ``change`` in their length."""

    share: float
    x: Floats
    ranges: Floats
    change: Step


def round_middle(result: BaseResult) -> Floats:
    """A round value near each covariate's median."""
    return np.concatenate([result.positions(i).quantiles(np.array([0.5])) for i in range(len(result.axes))])


def round_point(result: BaseResult, point: Floats) -> Floats:
    """A round point near this one."""
    return np.array([result.positions(along).near(value) for along, value in enumerate(point)])


def round_points(
    result: BaseResult, along: int = 0, held: Sequence[float] | None = None, most: int = USUAL_ROWS
) -> Floats:
    """Evenly spaced round values of one covariate, shape (d, n). The others are as in ``held``, or at their middles."""
    values = result.positions(along).evenly(most)
    others = np.array(held if held is not None and len(held) else round_middle(result), dtype=float)
    points = np.tile(others[:, None], len(values))
    points[along] = values
    return points


def step_between(result: BaseResult, start: Floats, end: Floats) -> Step:
    """On the scale that is fitted, for two points chosen in advance, each with one value for each covariate."""
    return _step(result.curve, np.column_stack([start, end]).astype(float), result.options.level)


def _step(curve: Curve, points: Floats, level: float) -> Step:
    estimates = curve.at(points, combine=np.array([[-1.0, 1.0]]))
    interval = limits(estimates, float(special.ndtri((1 + level) / 2)))
    p_value = 2 * special.ndtr(-np.abs(normal_statistic(estimates, curve.rounding)))
    return Step(*(float(values[0]) for values in (*estimates[:4], *interval, p_value)))


def spread(result: BaseResult) -> Spread | None:
    """For a quantile along one covariate, at its outer deciles. None if the rows can't carry the outer curves."""
    x = result.positions().quantiles(np.array(_OUTER))
    try:
        outer = [at_level(result.curve, tau) for tau in _OUTER]
    except InputError:
        return None
    if x[0] == x[1] or any(model.working[-1].cautions for model in outer):
        return None
    ranges = fan(result.curve, _OUTER, x[None]).T
    change = _step(Curve(outer, [-1.0, 1.0]), x[None], result.options.level)
    return Spread(_OUTER[1] - _OUTER[0], x, ranges, change) if np.isfinite([*ranges.ravel(), *change]).all() else None


def shape_tests(result: BaseResult) -> pd.DataFrame:
    """Each null hypothesis with its statistic and p-value. With several covariates, along each in turn.

    A tree's fit misses beside its cuts, where these tests would find a shape that isn't there, so it has none.
    """
    tables = {}
    for along, axis in enumerate(result.axes):
        rows = [
            (np.nan, np.nan) if result.options.tree else result.shape(along).test(hypothesis)
            for hypothesis in HYPOTHESES
        ]
        tables[axis.name] = pd.DataFrame(rows, pd.Index(HYPOTHESES, name="hypothesis"), ["statistic", "p_value"])
    if len(tables) == 2:
        found = (np.nan, np.nan) if result.options.tree else result.additivity()
        both = " and ".join(tables)
        tables[both] = pd.DataFrame([found], pd.Index(["additive"], name="hypothesis"), ["statistic", "p_value"])
    return pd.concat(tables, names=["covariate"]) if len(tables) > 1 else tables[result.axes[0].name]
