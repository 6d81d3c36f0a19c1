"""The declared jumps and kinks of a curve on its chart: a line at each, and its size with an interval."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.narrative.results import Fit, Result
from lsviz.narrative.wording import in_shares, with_limits
from lsviz.plots import theme
from lsviz.plots.marks import Label, Mark

_MOST_LABELS = 4
_LINKS = {"binomial": "odds", "poisson": "rate"}
_WORDS = {"jump": "Jump", "kink": "Change in slope"}


def break_marks(result: Result, limits: Sequence[float]) -> list[Mark]:
    at = np.array([*(result.options.jumps or ()), *(result.options.kinks or ())])
    x, y = np.repeat(at, 3), np.tile([*limits, np.nan], len(at))
    return [Mark("break", "Breaks", "line", x, y, theme.TEXT, size=1.3, dash="dash", legend=False)] if len(at) else []


def break_labels(result: Result, ends: Floats, heights: Sequence[float]) -> list[Label]:
    """Each on the wider side of its line, at one of these heights. Many would hide the curve, and get none."""
    if not isinstance(result, Fit) or not (result.options.jumps or result.options.kinks) or any(result.deriv):
        return []
    if len(breaks := result.breaks) > _MOST_LABELS:
        return []
    places = result.axes[0].read(breaks["at"])
    return [
        Label(at, height, _size(result, row), theme.TEXT, "right" if at < ends.mean() else "left")
        for at, height, (_, row) in zip(places, heights, breaks.iterrows(), strict=False)
        if np.isfinite(row.ci_lower) and ends[0] < at < ends[1]
    ]


def _size(result: Result, row: pd.Series) -> str:
    """'Jump: 47 (43 to 51)'. Odds and rates change by a ratio."""
    values, name, unit = row[["corrected", "ci_lower", "ci_upper"]].to_numpy(float), _WORDS[row.kind], ""
    if link := _LINKS.get(result.options.family):
        values, name = (
            (np.exp(values), f"Jump, {link} ratio") if row.kind == "jump" else (values, f"{name} of log {link}")
        )
    elif in_shares(result):
        values, unit = 100 * values, " points"
    return f"{name}: {with_limits(result, values, unit)}"
