"""The exact bias beside Lemma 3.1's terms, and the estimators side by side."""

from collections.abc import Mapping, Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.plots import theme
from lsviz.plots.teaching.figure_parts import (
    LEADING,
    PROJECTION,
    Settings,
    level_line,
    limits,
    percent_axis,
    plain_axis,
    shaded_cells,
)
from lsviz.plots.theme import Figure, Trace, line
from lsviz.study.bias_terms import BiasTerms
from lsviz.study.comparisons import CORRECTION_NAMES
from lsviz.study.exact import Moments
from lsviz.study.transect import Transect

_ROWS = {  # a field of Moments: its title, colour and place
    "bias": ("Bias", theme.BIAS, [0.70, 1]),
    "se": ("Standard error", theme.VARIANCE, [0.35, 0.65]),
    "coverage": ("Coverage", theme.FIT, [0, 0.30]),
}
_COLUMNS = ([0, 0.47], [0.53, 1])


def lemma_figure(cut: Transect, terms: BiasTerms) -> Figure:
    traces = [
        line("Exact bias", *cut.broken(terms.exact), theme.BIAS, 4),
        line("Leading term", *cut.broken(terms.leading), LEADING, 2),
        line("Its projection", *cut.broken(terms.projection), PROJECTION, 2),
        line("Leading term − projection", *cut.broken(terms.approximation), theme.TEXT, 2, "dot"),
    ]
    span = limits(terms.exact, terms.projection, limits(terms.leading, trim=0.02), 0)
    return _over_cells(cut, traces, theme.axis("Bias", range=span, zeroline=True, zerolinecolor=theme.QUIET))


def average_fit_figure(cut: Transect, truth: Floats, bias: Floats, target: str) -> Figure:
    traces = [
        line("Average fit", *cut.broken(truth + bias), theme.FIT, 3),
        line("Truth", cut.x, truth, theme.TRUTH, 2, "dash"),
    ]
    return _over_cells(cut, traces, theme.axis(target, range=limits(truth + bias, limits(truth, trim=0.02))))


def _over_cells(cut: Transect, traces: list[Trace], yaxis: Settings) -> Figure:
    xaxis = plain_axis(cut.name, range=cut.edges[[0, -1]], hoverformat=".3f")
    yaxis |= {"hoverformat": ".3~g"}
    return theme.figure(traces, xaxis=xaxis, yaxis=yaxis, shapes=shaded_cells(cut.edges), hovermode="x unified")


def estimators_figure(
    cut: Transect, estimators: Mapping[str, Moments], shown: Sequence[str], finer: Moments | None, level: float
) -> Figure:
    """A column for each of up to two ``shown`` corrections, on axes that suit all the ``estimators``.

    ``finer`` is the undersmoothed estimator, which joins the column without a correction.
    """
    traces = [
        trace for j, name in enumerate(shown) for trace in _column(cut, estimators[name], j, CORRECTION_NAMES[name])
    ]
    if finer and "none" in shown:
        style = {"line": {"color": theme.QUIET, "width": 1.8, "dash": "dot"}, "legendgroup": "finer"}
        extra = [trace | style for trace in _column(cut, finer, 0, "Undersmoothed")]
        traces = [extra[0] | {"name": "Undersmoothed", "showlegend": True}, *extra[1:], *traces]
    layout = _row_axes([*estimators.values(), *([finer] if finer else [])], level)
    titles = []
    for j, name in enumerate(shown):
        place = {"domain": _COLUMNS[j], "anchor": "y3", "range": cut.edges[[0, -1]], "hoverformat": ".3f"}
        layout[f"xaxis{j + 1 if j else ''}"] = plain_axis(cut.name, tick0=0.2, dtick=0.3, tickangle=0, **place)
        spot = {"x": np.mean(_COLUMNS[j]), "y": 1, "xref": "paper", "yref": "paper", "xanchor": "center"}
        titles.append({"text": f"<b>{CORRECTION_NAMES[name]}</b>", "showarrow": False, "yanchor": "bottom", **spot})
    guides = [level_line(level, "y3", f"x{j + 1 if j else ''} domain") for j in range(len(shown))]
    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom", "font": {"size": 13}}
    margin = {"l": 74, "r": 8, "t": 26, "b": 84, "autoexpand": False}
    return theme.figure(traces, **layout, annotations=titles, shapes=guides, legend=legend, margin=margin)


def _column(cut: Transect, moments: Moments, j: int, name: str) -> list[Trace]:
    return [
        line(f"{name}: {field}", *cut.broken(getattr(moments, field)), colour, 2.5, showlegend=False)
        | {"xaxis": f"x{j + 1 if j else ''}", "yaxis": f"y{row + 1 if row else ''}"}
        | {"hovertemplate": f"{name}<br>{title} at %{{x}}: %{{y}}<extra></extra>"}
        for row, (field, (title, colour, _)) in enumerate(_ROWS.items())
    ]


def _row_axes(everything: Sequence[Moments], level: float) -> Settings:
    bias, se, coverage = np.hstack(everything)
    reach = limits(np.abs(bias), trim=0.002)[1]
    places = {field: {"domain": domain, "nticks": 5} for field, (_, _, domain) in _ROWS.items()}
    zero = {"zeroline": True, "zerolinecolor": theme.QUIET, "hoverformat": ".3~g"}
    return {
        "yaxis": theme.axis("Bias", range=[-reach, reach], **zero, **places["bias"]),
        "yaxis2": theme.axis("Std. error", range=[0, limits(se, trim=0.01)[1] * 1.1], **zero, **places["se"]),
        "yaxis3": percent_axis("Coverage", np.nanmin([*coverage, level - 0.05]), **places["coverage"]),
    }
