"""Several methods on the same samples: coverage and width by method, and against the number of knots."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lsviz.plots import theme
from lsviz.plots.teaching.figure_parts import ESTIMATORS, Settings, coverage_bars, level_line, percent_axis, plain_axis
from lsviz.plots.theme import Figure, Trace, dots, line
from lsviz.study.comparisons import CORRECTION_NAMES


def coverage_figure(summary: pd.DataFrame, colours: Mapping[str, str], level: float) -> Figure:
    traces = [
        dots(row.method, [row.band_coverage], [row.method], colours[row.method], 13, cliponaxis=False)
        | {"error_x": coverage_bars(summary.loc[[row.Index]], colours[row.method]), "mode": "markers+text"}
        | {"text": [f"{row.band_coverage:.1%}"], "textposition": "top center"}
        for row in summary.itertuples()
    ]
    lowest = min((summary.band_coverage - coverage_bars(summary, theme.FIT)["arrayminus"]).min(), level - 0.1)
    xaxis = percent_axis("Whole curve in the band", lowest, nticks=6)
    return _by_method(traces, summary, xaxis, shapes=[level_line(level, "x")])


def bar_figure(summary: pd.DataFrame, column: str, title: str, colours: Mapping[str, str]) -> Figure:
    """One of the summary's means for each method."""
    bars = {"type": "bar", "name": title, "orientation": "h", "x": summary[column], "y": list(summary.method)}
    bars |= {"marker": {"color": [colours[method] for method in summary.method]}, "width": 0.5, "cliponaxis": False}
    bars |= {"texttemplate": "%{x:.3~r}", "textposition": "outside"}
    return _by_method([bars], summary, theme.axis(title, range=[0, 1.3 * summary[column].max()]))


def _by_method(traces: list[Trace], summary: pd.DataFrame, xaxis: Settings, **more: object) -> Figure:
    names = list(summary.method)
    labels = {"tickvals": names, "ticktext": [name.replace(" ", "<br>", 2).replace("<br>", " ", 1) for name in names]}
    yaxis = theme.axis("", type="category", range=[len(names) - 0.5, -0.7], showgrid=False, fixedrange=True, **labels)
    margin = {"l": 58, "r": 20, "t": 8, "b": 48}
    return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False, hovermode=False, margin=margin, **more)


def knots_coverage_figure(sweep: pd.DataFrame, best: int | None, level: float) -> Figure:
    """``sweep`` is a summary with each method's ``correction`` and the ``knots`` that it asked for."""
    traces = []
    for name, rows in sweep.groupby("correction", sort=False):
        bars = coverage_bars(rows, ESTIMATORS[name])
        traces.append(_against_knots(name, rows, "band_coverage", ".1%") | {"error_y": bars})
    yaxis = percent_axis("Whole curve in the band", min(sweep.band_coverage.min(), level - 0.1))
    return _knots_figure(traces, sweep, best, yaxis, [level_line(level)])


def knots_width_figure(sweep: pd.DataFrame, best: int | None) -> Figure:
    groups = sweep.groupby("correction", sort=False)
    traces = [_against_knots(name, rows, "band_width", ".3~g") for name, rows in groups]
    top = min(sweep.band_width.max(), 8 * sweep.band_width.min())  # a band over empty cells can be absurdly wide
    return _knots_figure(traces, sweep, best, theme.axis("Mean width of the band", range=[0, 1.08 * top or 1]), [])


def _against_knots(correction: str, rows: pd.DataFrame, column: str, digits: str) -> Trace:
    hover = {"customdata": rows.knots, "hovertemplate": f"%{{customdata}} knots: %{{y:{digits}}}<extra></extra>"}
    trace = line(CORRECTION_NAMES[correction], np.log1p(rows.knots), rows[column], ESTIMATORS[correction], 2.5, **hover)
    return trace | {"mode": "lines+markers", "marker": {"size": 8}}


def _knots_figure(
    traces: list[Trace], sweep: pd.DataFrame, best: int | None, yaxis: Settings, guides: list[Settings]
) -> Figure:
    """Counts are placed by the logarithm of the number of cells."""
    counts = np.unique(sweep.knots)
    span = theme.padded(*np.log1p(np.quantile([*counts, counts[0] if best is None else best], [0, 1])))
    xaxis = plain_axis("Number of knots", tickvals=np.log1p(counts), ticktext=counts.astype(str), range=span)
    if best is None:
        return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, shapes=guides)
    side = "left" if np.log1p(best) < np.mean(span) else "right"
    label = {"text": " IMSE-optimal ", "x": np.log1p(best), "y": 0.02, "yref": "paper", "xanchor": side}
    shapes = [*guides, level_line(np.log1p(best), "x")]
    return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, shapes=shapes, annotations=[label | {"showarrow": False}])
