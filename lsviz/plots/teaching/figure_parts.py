"""What the teaching figures share."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.axis import Axis
from lsviz.plots import theme
from lsviz.plots.theme import Trace, tint
from lsviz.study.tallies import plausible_range

LEADING = "#9467bd"  # the leading term of the bias
PROJECTION = "#56b4e9"
MISS = "#e0245e"
GAUSSIAN = "#b8a800"
POINTWISE = "#56b4e9"  # coverage at one x
JOINT = "#9467bd"  # coverage of the whole curve by the pointwise intervals
ESTIMATORS = {"none": theme.FIT, "higher_order": "#b8a800", "least_squares": theme.CORRECTED, "plug_in": "#8c6d4f"}
Settings = dict[str, Any]


class Across(NamedTuple):
    """The covariate along which a study's curves run, and its ends."""

    axis: Axis
    ends: Floats

    def at(self, shares: Floats) -> list[Any]:
        """Shares of its range, as Plotly takes positions."""
        return theme.positions(self.axis, self.ends[0] + np.ptp(self.ends) * np.asarray(shares, dtype=float))

    def xaxis(self) -> Settings:
        return theme.data_axis(self.axis, self.ends, 0)


def plain_axis(title: str, **settings: Any) -> Settings:
    """A horizontal axis: a line and ticks, and no grid."""
    return theme.axis(title, **{"showgrid": False, "showline": True, "ticks": "outside", **settings})


def percent_axis(title: str, lowest: float, **settings: Any) -> Settings:
    """For shares, from a little below ``lowest`` to just above 100%."""
    low = max(0.0, np.floor(20 * lowest - 0.2) / 20)
    margin = 0.03 * (1 - low)
    limits = [low - margin, 1 + margin]
    return theme.axis(title, **{"range": limits, "tickformat": ".0%", "hoverformat": ".1%", **settings})


def level_line(value: float, axis: str = "y", across: str = "paper") -> Settings:
    """A dashed guide across the chart, at a value of this axis."""
    along, other = ("y", "x") if axis.startswith("y") else ("x", "y")
    ends = {f"{along}ref": axis, f"{along}0": value, f"{along}1": value}
    ends |= {f"{other}ref": across, f"{other}0": 0, f"{other}1": 1}
    return {"type": "line", "layer": "below", "line": {"color": theme.QUIET, "width": 1.2, "dash": "dash"}, **ends}


def shaded_cells(edges: Floats) -> list[Settings]:
    """Every other cell, faintly."""
    style = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    pairs = zip(edges[1:-1:2], edges[2::2], strict=True)
    return [style | {"x0": low, "x1": high, "fillcolor": tint(theme.QUIET, 0.11)} for low, high in pairs]


def margin_of_error(x: Any, share: Any, se: Any, samples: Any, colour: str) -> Trace:
    """The range in which so many samples leave a coverage."""
    known = np.isfinite(share)
    x, share, se, samples = (np.asarray(values)[known] for values in (x, share, se, samples))
    low, high = plausible_range(share, se, samples)
    outline = np.r_[high, low[::-1]]
    fill: Settings = {"fill": "toself", "fillcolor": tint(colour, 0.18), "hoverinfo": "skip", "showlegend": False}
    return theme.line("Monte Carlo error", np.r_[x, x[::-1]], outline, colour, 0, **fill)


def error_bars(se: Any, colour: str) -> Settings:
    """Two standard errors either side."""
    return {"type": "data", "array": 2 * np.asarray(se), "color": colour, "thickness": 1.5, "width": 3}


def coverage_bars(summary: pd.DataFrame, colour: str) -> Settings:
    """The range in which the samples leave each band's coverage."""
    share = summary.band_coverage.to_numpy()
    low, high = plausible_range(share, summary.band_coverage_se, summary["samples"])
    return error_bars(0, colour) | {"symmetric": False, "array": high - share, "arrayminus": share - low}


def strung(curves: list[Floats]) -> Floats:
    """Curves of shape (2, n) as one, with gaps between them, rounded to what a screen can show."""
    joined = np.hstack([np.zeros((2, 0)), *(np.pad(c, ((0, 0), (0, 1)), constant_values=np.nan) for c in curves)])
    size = np.abs(joined[1][np.isfinite(joined[1])])
    digits = 4 - int(np.log10(max(float(np.median(size)), 1e-12))) if len(size) else 4
    return np.array([joined[0].round(4), joined[1].round(digits)])


def limits(*values: Any, trim: float = 0) -> list[float]:
    """A padded range over the finite values, less a share ``trim`` at each end."""
    joined = np.concatenate([np.ravel(part) for part in values]).astype(float)
    finite = joined[np.isfinite(joined)]
    return theme.padded(*np.quantile(finite, [trim, 1 - trim])) if len(finite) else [0, 1]
