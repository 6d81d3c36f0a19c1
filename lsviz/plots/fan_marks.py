"""Other quantiles of y beside the one that is fitted, each named at its end."""

from collections.abc import Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.marks import Label, Mark, joined
from lsviz.plots.section import Section

_APART = 0.045  # of the y axis: the least distance between two labels


def fan_curves(fit: Fit, cut: Section, levels: Sequence[float]) -> dict[float, Floats]:
    """The curves along this section by level, from the lowest up, with the fitted one among them."""
    assert fit.options.quantile is not None
    levels = sorted({*levels, fit.options.quantile})
    curves = fit.cached(("fan", *levels), lambda: fit.fan(levels, cut.points))
    return dict(zip(levels, np.where(np.isnan(cut.columns["estimate"]) | cut.in_gap, np.nan, curves), strict=True))


def fan_mark(cut: Section, curves: dict[float, Floats], picked: float | None) -> Mark:
    others = [curve for level, curve in curves.items() if level != picked]
    x, y = joined(*[cut.x] * len(others)), joined(*others)
    return Mark("fan", "Other quantiles", "line", x, y, theme.FIT, opacity=0.85, size=1.4, legend=False)


def fan_labels(cut: Section, curves: dict[float, Floats], ends: Floats, limits: Sequence[float]) -> list[Label]:
    """At the last x where all the curves are in view, pushed apart where they would overprint."""
    table = np.array(list(curves.values()))
    seen = np.flatnonzero(np.all((table > limits[0]) & (table < limits[1]), axis=0) & (cut.x <= ends[1]))
    if not len(seen):
        return []
    least = _APART * (limits[1] - limits[0]) * np.arange(len(table))
    heights = np.maximum.accumulate(table[:, seen[-1]] - least) + least
    heights -= np.mean(heights - table[:, seen[-1]])
    return [
        Label(float(cut.x[seen[-1]]), float(height), f"{100 * level:g}%", theme.FIT, "right")
        for level, height in zip(curves, heights, strict=True)
    ]
