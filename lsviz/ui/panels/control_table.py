"""The straight controls' own effects, as ratios under a family."""

import pandas as pd

from lsviz.narrative.results import Contrast, Fit, Result
from lsviz.narrative.wording import decimals_for, show_level, show_y
from lsviz.ui.widgets import text
from lsviz.ui.widgets.table import html_table

_RATIOS = {"binomial": "Odds ratio", "poisson": "Rate ratio"}


def draw(result: Result) -> None:
    if isinstance(result, Fit | Contrast) and len(result.controls):
        html_table(readable_controls(result), "The controls' effects")
        text.caption("For one more unit of a number, or against the first level of a category.")


def readable_controls(result: Fit | Contrast) -> pd.DataFrame:
    """Each row to the precision that its own interval allows."""
    table, ratio = result.controls, _RATIOS.get(result.options.family)
    names = ["ratio", "ratio_lower", "ratio_upper"] if ratio else ["coefficient", "ci_lower", "ci_upper"]
    rows = []
    for name, (centre, lower, upper) in zip(table.index, table[names].to_numpy(), strict=True):
        spread = (upper - lower) / 4
        places = decimals_for(min(spread, centre) if ratio else spread, abs(centre))
        label = f"{name[1]}, among {name[0]}" if isinstance(name, tuple) else name
        limits = " to ".join(show_y(limit, places) or "no limit" for limit in (lower, upper))
        rows.append((label, show_y(centre, places), limits))
    return pd.DataFrame(rows, columns=["Control", ratio or "Coefficient", f"{show_level(result.options)} interval"])
