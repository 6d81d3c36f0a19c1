"""Variance, squared bias and their sum against the number of knots."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.plots import theme
from lsviz.plots.theme import Figure, Trace, dots, line

RULE_NAMES = {"auto": "automatic", "dpi": "plug-in rule", "rot": "rule of thumb", "imse": "lowest IMSE"}
_DASHES = {"solid": "—", "dash": "– –", "dot": "· · ·"}
_FEW_COUNTS = 8  # so few get a dot and a tick each
_MOST_DECADES = 8
_BELOW_RULES = 0.77  # the share of the height that is left under the rules' strip


def imse_figure(
    curve: pd.DataFrame,
    rules: Mapping[str, int],
    current: tuple[float, float],
    current_name: str = "In use",
    truth: pd.DataFrame | None = None,
    asymptotic: Floats | None = None,
    title: str = "Number of knots",
    loss: str = "IMSE",
) -> Figure:
    """``rules`` gives counts to mark in a strip along the top; ``current`` is a count and its IMSE.

    A ``smoothed`` column is the same error under the penalty, and ``loss`` names what the errors measure.

    The error is on a log scale: with too few knots it can be a hundred times its least, and both must be seen.
    """
    k, variance, bias2, imse = (curve[name].to_numpy() for name in ("n_knots", "variance", "bias2", "imse"))
    smoothed = curve["smoothed"].to_numpy() if "smoothed" in curve else np.zeros(0)
    name, colour = ("Unsmoothed", theme.PLAIN) if len(smoothed) else ("IMSE" if loss == "IMSE" else "Total", theme.FIT)
    hover = f"%{{x}} knots<br><b>{name}: %{{y:.3g}}</b><br>"
    hover += "Variance: %{customdata[0]:.3g}<br>Bias²: %{customdata[1]:.3g}<extra></extra>"
    low, high = _limits(np.concatenate([imse, smoothed, [current[1]], [] if truth is None else truth.imse.to_numpy()]))
    floor = low / 10  # zero has no logarithm: the line leaves the chart instead of breaking
    traces = [
        line("Variance", k, np.maximum(variance, floor), theme.VARIANCE, hoverinfo="skip"),
        line(
            "Bias²" if np.any(bias2 > low) else "Bias² ≈ 0", k, np.maximum(bias2, floor), theme.BIAS, hoverinfo="skip"
        ),
        line(
            name,
            k,
            imse,
            colour,
            2 if len(smoothed) else 3,
            hovertemplate=hover,
            customdata=np.column_stack([variance, bias2]),
        ),
    ]
    if len(k) <= _FEW_COUNTS:
        traces[-1]["mode"] = "lines+markers"
    if len(smoothed):
        traces.append(line("Smoothed", k, smoothed, theme.FIT, 3, hovertemplate="Smoothed: %{y:.3g}<extra></extra>"))
    totals = traces[:1:-1]
    if truth is not None:
        traces.append(line("True IMSE", k, truth.imse, theme.TRUTH, 2, "dash", hoverinfo="skip"))
    if asymptotic is not None:
        traces.append(line("Asymptotic", k, asymptotic, theme.QUIET, 2, "dot", hoverinfo="skip"))
    best = k[np.argmin(np.nan_to_num(imse, nan=np.inf))]
    key = _key([*totals, *(trace for trace in traces if all(trace is not total for total in totals))])
    span = theme.padded(min(k.min(), current[0], *rules.values()), max(k.max(), current[0], *rules.values(), 1), 0.03)
    traces.append(_in_use(current_name, current[0], max(current[1], low), span, best))
    ticks = {"tickvals": k} if len(k) <= _FEW_COUNTS else {}
    top = _BELOW_RULES if rules else 1
    guide = {"type": "line", "x0": current[0], "x1": current[0], "yref": "paper", "y0": 0, "y1": top, "layer": "below"}
    figure = theme.figure(
        traces,
        xaxis=theme.axis(title, range=span, showgrid=False, showline=True, ticks="outside", fixedrange=True, **ticks),
        yaxis=theme.axis(
            f"{'Error' if loss == 'IMSE' else loss.capitalize()} (log scale)",
            domain=[0, top],
            fixedrange=True,
            **theme.log_axis(low, high),
        ),
        shapes=[guide | {"line": {"color": theme.tint(theme.FIT, 0.4), "width": 1}}],
        hovermode="x",
        **key,
    )
    if rules:
        figure["data"].append(_rule_marks(rules, span))
        strip = {"domain": [top + 0.02, 1], "range": [len(rules) - 0.5, -0.5], "visible": False, "fixedrange": True}
        figure["layout"]["yaxis2"] = strip
    return figure


def _key(lines: list[Trace]) -> dict[str, Any]:
    """The legend as a line of text. In a narrow chart Plotly's own takes a row for each entry."""
    entries = [
        f'<span style="color:{own["line"]["color"]}"><b>{_DASHES[own["line"]["dash"]]}</b></span> {own["name"]}'
        for own in lines
    ]
    across = 2 if lines[0]["name"] == "Smoothed" else 3
    rows = ["   ".join(entries[start : start + across]) for start in range(0, len(entries), across)]
    above = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right", "yanchor": "bottom", "yshift": 4}
    words = {"text": "<br>".join(rows), "font": {"size": 13}, "align": "right", "showarrow": False}
    return {"showlegend": False, "annotations": [above | words], "margin": theme.MARGIN | {"t": 17 + 17 * len(rows)}}


def _in_use(name: str, count: float, imse: float, span: list[float], best: float) -> Trace:
    """A ring, named on the side that the curves leave free."""
    near_the_end = count > span[0] + 0.7 * (span[1] - span[0])
    return dots(name, [count], [imse], theme.FIT, hoverinfo="skip", cliponaxis=False, showlegend=False) | {
        "mode": "markers+text",
        "marker": {"size": 15, "color": "rgba(0,0,0,0)", "line": {"color": theme.FIT, "width": 3}},
        "text": [name],
        "textposition": "top left" if near_the_end else "top right" if count < best else "bottom right",
    }


def _rule_marks(rules: Mapping[str, int], span: list[float]) -> Trace:
    counts = list(rules.values())
    return dots(
        "Rules", counts, list(range(len(rules))), theme.QUIET, yaxis="y2", hoverinfo="skip", showlegend=False
    ) | {
        "mode": "markers+text",
        "marker": {"symbol": "triangle-down", "size": 9, "color": theme.QUIET},
        "text": [f" {RULE_NAMES[rule]}: {count} " for rule, count in rules.items()],
        "textposition": ["middle right" if count < np.mean(span) else "middle left" for count in counts],
        "cliponaxis": False,
    }


def _limits(totals: Floats) -> tuple[float, float]:
    """Every IMSE, and room under the valley for its two parts to cross."""
    totals = totals[totals > 0]
    if not len(totals):
        return 0.1, 1.0
    high = 1.35 * float(totals.max())
    return max(float(totals.min()) / 4, high / 10**_MOST_DECADES), high
