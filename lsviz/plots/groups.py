"""Groups' curves side by side, and their contrast."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from lsviz.engine.results.contrast import Contrast
from lsviz.engine.results.result import Fit
from lsviz.plots import theme
from lsviz.plots.curve import Truth, along_figure, band_traces, curve_range, runs, section, target_title, truth_trace
from lsviz.plots.data import MOST_DOTS, dot_style, thinned
from lsviz.plots.theme import Figure, Trace, literal, positions, tint


def groups_figure(contrast: Contrast, fits: Mapping[Any, Fit], along: int = 0, held: Sequence[float] = ()) -> Figure:
    """Each group's rows, fit and band over its own range."""
    axis = contrast.axes[along]
    rows: list[Trace] = []
    bands: list[Trace] = []
    lines: list[Trace] = []
    tables, responses = [], []
    for (label, fit), colour in zip(fits.items(), cycle(theme.GROUPS)):
        cut, name = section(fit, along, held), literal(contrast.name(label), 30)
        quiet: Trace = {"legendgroup": name, "showlegend": False}
        tables.append(cut.columns)
        bands.append(
            cut.area(f"{name} band", cut.columns["band_lower"], cut.columns["band_upper"], tint(colour, 0.18), **quiet)
        )
        hover = f"{name}: %{{y:.5~g}}<extra></extra>"
        lines.append(
            cut.line(name, cut.columns["estimate"], colour, 3, legendgroup=name, hoverinfo=None, hovertemplate=hover)
        )
        if fit.sample.d == 1 and not any(fit.model.problem.deriv):
            shown = thinned(fit.n, MOST_DOTS // len(fits))
            responses.append(fit.sample.response[shown])
            style = dot_style(len(shown) * len(fits), colour)
            rows.append(
                theme.dots(
                    f"{name} data",
                    positions(axis, fit.sample.x[0, shown]),
                    responses[-1],
                    *style,
                    hoverinfo="skip",
                    **quiet,
                )
            )
    ends = np.array([fit.curve.ends[along] for fit in fits.values()])
    limits = curve_range(tables, *responses)
    return along_figure(
        rows + bands + lines, axis, np.array([ends.min(), ends.max()]), target_title(contrast), limits, showlegend=True
    )


def contrast_figure(
    contrast: Contrast, along: int = 0, held: Sequence[float] = (), truths: Mapping[str, Truth] | None = None
) -> Figure:
    """The weighted combination with its own band, shaded where the band excludes zero."""
    cut, problem = section(contrast, along, held), contrast.curve.models[0].problem
    traces = band_traces(cut, problem.corrects, "Contrast")
    if truths:
        weights = contrast.weights.items()
        traces.insert(
            -1, truth_trace(cut, lambda x, q: np.sum([w * truths[g](x, q) for g, w in weights], axis=0), problem.deriv)
        )
    limits = curve_range([cut.columns], np.zeros(1))
    away = (cut.columns["band_lower"] > 0) | (cut.columns["band_upper"] < 0)
    if runs(away):
        low, high = (np.where(away, limit, np.nan) for limit in limits)
        traces.insert(0, cut.area("Band excludes zero", low, high, tint(theme.VARIANCE, 0.13)))
    zero = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": 0,
        "y1": 0,
        "line": {"color": theme.QUIET, "width": 1.5},
    }
    return along_figure(traces, cut.axis, contrast.curve.ends[along], literal(contrast.formula), limits, shapes=[zero])
