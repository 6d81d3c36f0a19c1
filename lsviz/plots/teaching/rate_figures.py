"""Error against the sample size, on log-log axes."""

import pandas as pd

from lsviz.plots import theme
from lsviz.plots.teaching.figure_parts import error_bars, plain_axis
from lsviz.plots.theme import Figure, dots, line

TITLES = {"l2": "Typical error (L2)", "sup": "Largest error (sup norm)"}


def rate_figure(table: pd.DataFrame, norm: str, measured: float, theory: float) -> Figure:
    """One norm's errors and theory's curve, with their slopes in the legend."""
    hover = "n = %{x:,}: %{y:.3~g}, with %{customdata:.1f} knots<extra></extra>"
    traces = [
        line(f"Theory: slope {signed(theory)}", table.n, table[f"{norm}_theory"], theme.TRUTH, 2, "dash")
        | {"hoverinfo": "skip", "legendrank": 2},
        dots(f"Measured: slope {signed(measured)}", table.n, table[norm], theme.FIT, 10, legendrank=1)
        | {"error_y": error_bars(table[f"{norm}_se"], theme.FIT), "hovertemplate": hover, "customdata": table.n_knots},
    ]
    sizes = {"tickvals": table.n[::2], "tickformat": ","}
    yaxis = theme.axis(TITLES[norm], type="log", dtick="D2", minorloglabels="complete", exponentformat="none")
    return theme.figure(traces, xaxis=plain_axis("Rows in a sample, n", type="log", **sizes), yaxis=yaxis)


def signed(slope: float) -> str:
    return f"{slope:.2f}".replace("-", "−")
