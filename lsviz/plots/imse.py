"""Variance, squared bias and their sum against the number of knots."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.arrays import Floats
from lsviz.plots import theme
from lsviz.plots.theme import Figure, Trace, dots, line

RULE_NAMES = {"auto": "automatic", "dpi": "plug-in rule", "rot": "rule of thumb", "imse": "lowest IMSE"}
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
) -> Figure:
    """``rules`` gives counts to mark in a strip along the top; ``current`` is a count and its IMSE.

    The error is on a log scale: with too few knots it can be a hundred times its least, and both must be seen.
    """
    k = curve.n_knots
    hover = "%{x} knots<br><b>IMSE: %{y:.3g}</b><br>"
    hover += "Variance: %{customdata[0]:.3g}<br>Bias²: %{customdata[1]:.3g}<extra></extra>"
    low, high = _limits(curve, current[1], truth)
    parts = curve[["variance", "bias2"]]
    under = parts.clip(lower=low / 10)  # zero has no logarithm: the line leaves the chart instead of breaking
    traces = [
        line("Variance", k, under.variance, theme.VARIANCE, hoverinfo="skip"),
        line("Bias²", k, under.bias2, theme.BIAS, hoverinfo="skip"),
        line("IMSE", k, curve.imse, theme.FIT, 3, hovertemplate=hover, customdata=parts.to_numpy()),
    ]
    if truth is not None:
        traces.append(line("True IMSE", k, truth.imse, theme.TRUTH, 2, "dash", hoverinfo="skip"))
    if asymptotic is not None:
        traces.append(line("Asymptotic", k, asymptotic, theme.QUIET, 2, "dot", hoverinfo="skip"))
    span = theme.padded(min(k.min(), current[0], *rules.values()), max(k.max(), current[0], *rules.values(), 1), 0.03)
    traces.append(_in_use(current_name, current[0], max(current[1], low), span))
    ticks = {"tickvals": k} if len(k) <= 8 else {}
    top = _BELOW_RULES if rules else 1
    guide = {"type": "line", "x0": current[0], "x1": current[0], "yref": "paper", "y0": 0, "y1": top, "layer": "below"}
    figure = theme.figure(
        traces,
        xaxis=theme.axis(title, range=span, showgrid=False, showline=True, ticks="outside", fixedrange=True, **ticks),
        yaxis=theme.axis("Mean squared error (log scale)", domain=[0, top], fixedrange=True, **_log_axis(low, high)),
        shapes=[guide | {"line": {"color": theme.tint(theme.FIT, 0.4), "width": 1}}],
        hovermode="x",
    )
    if rules:
        figure["data"].append(_rule_marks(rules, span))
        strip = {"domain": [top + 0.02, 1], "range": [len(rules) - 0.5, -0.5], "visible": False, "fixedrange": True}
        figure["layout"]["yaxis2"] = strip
    return figure


def _in_use(name: str, count: float, imse: float, span: list[float]) -> Trace:
    """A ring, named where it stands."""
    share = (count - span[0]) / (span[1] - span[0])
    return dots(name, [count], [imse], theme.FIT, hoverinfo="skip", cliponaxis=False, showlegend=False) | {
        "mode": "markers+text",
        "marker": {"size": 15, "color": "rgba(0,0,0,0)", "line": {"color": theme.FIT, "width": 3}},
        "text": [name],
        "textposition": "top right" if share < 0.2 else "top left" if share > 0.8 else "top center",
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


def _limits(curve: pd.DataFrame, current: float, truth: pd.DataFrame | None) -> tuple[float, float]:
    """Every IMSE, and room under the valley for its two parts to cross."""
    totals = np.concatenate([curve.imse, [current], [] if truth is None else truth.imse])
    totals = totals[totals > 0]
    if not len(totals):
        return 0.1, 1.0
    high = 1.35 * float(totals.max())
    return max(float(totals.min()) / 4, high / 10**_MOST_DECADES), high


def _log_axis(low: float, high: float) -> dict[str, Any]:
    """Ticks at round values, each written in full: Plotly's own would label 0.002 as a bare 2."""
    ends = np.log10([low, high])
    steps = (1, 2, 5) if np.ptp(ends) < 2.3 else (1, 3) if np.ptp(ends) < 3.5 else (1,)
    values = [float(f"{step}e{power}") for power in range(int(ends[0]) - 1, int(ends[1]) + 1) for step in steps]
    values = [value for value in values if low <= value <= high]
    plain = low >= 1e-5 and high < 1e7
    labels = [f"{value:,.5f}".rstrip("0").rstrip(".") if plain else _power(value) for value in values]
    return {"type": "log", "range": ends.tolist(), "tickvals": values, "ticktext": labels}


def _power(value: float) -> str:
    digit, power = f"{value:.0e}".split("e")
    return f"{'' if digit == '1' else f'{digit}×'}10<sup>{int(power)}</sup>".replace("-", "−")
