"""Variance, squared bias and their sum against the number of knots."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.plots import theme
from lsviz.plots.theme import Figure, Trace, dots, line

RULE_NAMES = {"auto": "automatic", "dpi": "plug-in rule", "rot": "rule of thumb", "imse": "lowest IMSE"}


def imse_figure(
    curve: pd.DataFrame,
    rules: Mapping[str, int],
    current: tuple[float, float],
    current_name: str = "Your choice",
    truth: pd.DataFrame | None = None,
    asymptotic: Floats | None = None,
    title: str = "Number of knots",
) -> Figure:
    """``rules`` gives each rule's count, marked in a strip along the top; ``current`` is a count and its IMSE."""
    k = curve.n_knots
    hover = "%{x} knots<br><b>IMSE: %{y:.3g}</b><br>"
    hover += "Variance: %{customdata[0]:.3g}<br>Bias²: %{customdata[1]:.3g}<extra></extra>"
    total = line(
        "IMSE", k, curve.imse, theme.FIT, 3, hovertemplate=hover, customdata=curve[["variance", "bias2"]].to_numpy()
    )
    traces = [
        line("Variance", k, curve.variance, theme.VARIANCE, hoverinfo="skip"),
        line("Bias²", k, curve.bias2, theme.BIAS, hoverinfo="skip"),
        total | {"mode": "lines+markers", "marker": {"size": 5}},
    ]
    if truth is not None:
        traces.append(line("True IMSE", k, truth.imse, theme.TRUTH, 2, "dash", hoverinfo="skip"))
    if asymptotic is not None:
        traces.append(line("Asymptotic", k, asymptotic, theme.QUIET, 2, "dot", hoverinfo="skip"))
    ring = {"size": 15, "color": "rgba(0,0,0,0)", "line": {"color": theme.FIT, "width": 3}}
    traces.append(
        dots(current_name, [current[0]], [current[1]], theme.FIT, hoverinfo="skip", cliponaxis=False) | {"marker": ring}
    )
    span = theme.padded(min(k.min(), current[0], *rules.values()), max(k.max(), current[0], *rules.values(), 1), 0.03)
    ticks = {"tickvals": k} if len(k) <= 8 else {}
    guide = {"type": "line", "x0": current[0], "x1": current[0], "yref": "paper", "y0": 0, "y1": 0.77, "layer": "below"}
    return theme.figure(
        [*traces, _rule_marks(rules, span)],
        xaxis=theme.axis(title, range=span, showgrid=False, showline=True, ticks="outside", fixedrange=True, **ticks),
        yaxis=theme.axis(
            "Mean squared error", range=[0, _ceiling(curve, current[1])], domain=[0, 0.77], fixedrange=True
        ),
        yaxis2={"domain": [0.79, 1], "range": [len(rules) - 0.5, -0.5], "visible": False, "fixedrange": True},
        shapes=[guide | {"line": {"color": theme.tint(theme.FIT, 0.4), "width": 1}}],
        hovermode="x",
    )


def _rule_marks(rules: Mapping[str, int], span: list[float]) -> Trace:
    counts = list(rules.values())
    return dots(
        "Rules", counts, list(range(len(rules))), theme.QUIET, yaxis="y2", hoverinfo="skip", showlegend=False
    ) | {
        "mode": "markers+text",
        "marker": {"symbol": "triangle-down", "size": 9, "color": theme.QUIET},
        "text": [f" {RULE_NAMES[rule]}: {count} " for rule, count in rules.items()],
        "textposition": ["middle right" if count < np.mean(span) else "middle left" for count in counts],
        "textfont": {"size": 13},
        "cliponaxis": False,
    }


def _ceiling(curve: pd.DataFrame, current: float) -> float:
    """Show the valley. With too few knots the bias is many times larger, and would flatten it."""
    best = curve.imse.min()
    usual = min(max(curve.variance.max(), 2.2 * best), 5 * best, curve.imse.max())
    top = np.nanmax([usual, current, 0])
    return float(1.15 * top) or 1.0
