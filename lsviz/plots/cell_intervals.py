"""A tree's cells, each with its rule, its mean and the interval that holds for all of them together."""

import textwrap
from typing import Any

import numpy as np

from lsviz.narrative.results import Fit
from lsviz.plots import theme
from lsviz.plots.curve import number_format
from lsviz.plots.theme import Figure, literal
from lsviz.plots.titles import y_title

_RULE_WIDTH = 62  # characters on one line of a rule
_LINE_PIXELS = 15


def cells_figure(fit: Fit) -> Figure:
    """From the highest mean down. The figure's ``meta`` has the height that its rules need."""
    cells = fit.cells.dropna(subset="mean").sort_values("mean")
    mean, lower, upper = (cells[name].to_numpy(float) for name in ("mean", "band_lower", "band_upper"))
    rules = [_lines(rule) for rule in cells["rule"]]
    labels, places = ["<br>".join(rule) for rule in rules], np.arange(len(cells))
    title, shares = y_title(fit)
    form = number_format(mean, (upper - lower) / 4, shares)
    name = f"Mean, with {100 * fit.options.level:g}% intervals that hold together"
    hover = f"%{{text}}<br>%{{customdata[2]:,}} rows<br><b>Mean: %{{x:{form}}}</b> "
    hover += f"(%{{customdata[0]:{form}}} to %{{customdata[1]:{form}}})<extra></extra>"
    trace = theme.dots(name, mean, places, theme.FIT, 9, text=labels, hovertemplate=hover) | {
        "customdata": np.column_stack([lower, upper, cells["rows"]]),
        "error_x": {"array": upper - mean, "arrayminus": mean - lower, "color": theme.FIT, "width": 0, "thickness": 2},
    }
    ticks: dict[str, Any] = {
        "tickvals": places,
        "ticktext": labels,
        "tickfont": {"size": 12},
        "range": [-0.6, len(cells) - 0.4],
    }
    return theme.figure(
        [trace],
        xaxis=theme.axis(literal(title), showline=True, ticks="outside", **({"tickformat": "~%"} if shares else {})),
        yaxis=theme.axis(fixedrange=True, **ticks),
        showlegend=True,
        hovermode="y",
        meta={"height": 110 + len(cells) * (9 + _LINE_PIXELS * max(map(len, rules), default=1))},
    )


def _lines(rule: str) -> list[str]:
    """Broken only between conditions."""
    joined = " and ".join(part.replace(" ", "\N{NO-BREAK SPACE}") for part in rule.split(" and "))
    return [literal(line, 2 * _RULE_WIDTH) for line in textwrap.wrap(joined, _RULE_WIDTH, break_long_words=False)]
