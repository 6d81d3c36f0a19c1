"""The weight that the estimate at one point gives each observation."""

from collections.abc import Mapping

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.curve import along_figure, knot_trace, target_title
from lsviz.plots.data import data_layer, thinned
from lsviz.plots.section import curve_range, section
from lsviz.plots.surface import plane_figure
from lsviz.plots.teaching.figure_parts import limits
from lsviz.plots.theme import Figure, Trace, dots, positions, tint

PLAIN, CORRECTED = "Fit", "Bias-corrected"
_COLOURS = {PLAIN: theme.FIT, CORRECTED: theme.CORRECTED}
_SIGNED = [
    [0, theme.TRUTH],
    [0.38, tint(theme.TRUTH, 0.6)],
    [0.5, tint(theme.QUIET, 0.25)],
    [0.62, tint(theme.FIT, 0.6)],
    [1, theme.FIT],
]


def chosen_point_figure(fit: Fit, point: Floats) -> Figure:
    """The data and the fit along one covariate, with a ring at the point."""
    cut = section(fit)
    data, span = (None, curve_range([cut.columns])) if any(fit.deriv) else data_layer(fit.adjusted_sample)
    ring = _ring(positions(cut.axis, point), fit.estimate_at(point[:, None]))
    knots = knot_trace(cut.axis, fit.partition.axes[0].knots, span)
    traces = [
        knots,
        *([data] if data else []),
        cut.line(PLAIN, cut.columns["estimate"], theme.FIT, 3, legendrank=2),
        ring,
    ]
    figure = along_figure(traces, cut.axis, fit.ends[0], target_title(fit), span)
    figure["layout"]["margin"] |= {"l": 72, "b": 26}
    figure["layout"]["xaxis"]["title"]["text"] = ""  # the weights below name it
    return figure


def weights_figure(fit: Fit, weights: Mapping[str, Floats], point: Floats) -> Figure:
    """One dot for each observation, along one covariate."""
    along, rows, span = fit.axes[0], thinned(fit.n), limits(*weights.values(), 0)
    x, hover = positions(along, fit.sample.x[0, rows]), "Weight at %{x}: %{y:.3~g}<extra></extra>"
    size = 6 if fit.n <= 400 else 4
    traces = [
        dots(name, x, w[rows], _COLOURS[name], size, hovertemplate=hover) for name, w in reversed([*weights.items()])
    ]
    knots = knot_trace(along, fit.partition.axes[0].knots, span) | {"showlegend": False}
    mark = theme.line("Chosen point", positions(along, np.repeat(point, 2)), span, theme.TEXT, 2, "dash")
    figure = along_figure(
        [knots, mark | {"hoverinfo": "skip", "showlegend": False}, *traces], along, fit.ends[0], "Weight", span
    )
    figure["layout"]["yaxis"] |= {"zeroline": True, "zerolinecolor": theme.QUIET}
    figure["layout"]["margin"] |= {"l": 72}
    figure["layout"]["legend"] |= {"itemsizing": "constant", "traceorder": "reversed"}
    return figure


def weights_map(fit: Fit, name: str, weights: Floats, point: Floats) -> Figure:
    """The observations over the first two covariates, coloured and sized by weight. The heaviest are on top."""
    weights, rows = np.nan_to_num(weights), thinned(fit.n)
    reach = float(np.abs(weights).max()) or 1.0
    rows = rows[np.argsort(np.abs(weights[rows]))]
    x, y = (positions(fit.axes[axis], fit.sample.x[axis, rows]) for axis in (0, 1))
    marker = {"color": weights[rows], "size": 4 + 12 * np.sqrt(np.abs(weights[rows]) / reach), "line": {"width": 0}}
    marker |= {"colorscale": _SIGNED, "cmin": -reach, "cmax": reach}
    marker |= {"colorbar": {"title": {"text": "Weight"}, "thickness": 12, "outlinewidth": 0, "tickformat": ".2~g"}}
    cloud = dots(name, x, y, theme.QUIET, hovertemplate="Weight: %{marker.color:.3~g}<extra></extra>")
    ring = _ring(*(positions(fit.axes[axis], point[axis : axis + 1]) for axis in (0, 1)))
    return plane_figure([cloud | {"marker": marker}, ring], fit, (0, 1))


def _ring(x: object, y: object) -> Trace:
    marker = {"size": 18, "color": "rgba(0,0,0,0)", "line": {"color": theme.BIAS, "width": 4}}
    return dots("Chosen point", x, y, theme.BIAS, hoverinfo="skip", showlegend=False) | {"marker": marker}
