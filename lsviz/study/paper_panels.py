"""Table 1 as text, with the paper's figure in brackets after each of ours."""

import pandas as pd

from lsviz.study.comparisons import CORRECTION_NAMES

PANELS = {"spline": "(a) Linear splines", "wavelet": "(b) Wavelets of order 2"}
_RULES = {"imse": "IMSE", "rot": "ROT", "dpi": "DPI"}
_COLUMNS = {
    "coverage": ("Interval covers, %", 1),
    "length": ("Interval length", 3),
    "band_coverage": ("Band covers, %", 1),
    "band_width": ("Band width", 3),
}


def panel(table: pd.DataFrame, basis: str) -> pd.DataFrame:
    rows, names = table[table.basis == basis], list(CORRECTION_NAMES.values())
    text = {"Estimator": [f"{names[j]} (j = {j})" for j in rows.j], "Rule": [_RULES[rule] for rule in rows.rule]}
    for name, (title, digits) in {"size": ("Knots" if basis == "spline" else "s", 1), **_COLUMNS}.items():
        pairs = zip(rows[name], rows[f"paper_{name}"], strict=True)
        text[title] = [f"{_number(ours, digits)} ({paper:.{digits}f})" for ours, paper in pairs]
    errors = {"Absolute bias": rows.abs_bias, "RMSE": rows.rmse}
    return pd.DataFrame(text | {title: [_number(value, 3) for value in values] for title, values in errors.items()})


def _number(value: float, digits: int) -> str:
    return "…" if pd.isna(value) else f"{value:.{digits}f}"


def markdown(text: pd.DataFrame) -> str:
    """Padded, so that it also reads well in a terminal."""
    widths = [max(len(name), *map(len, text[name])) for name in text]
    rows = [list(text), ["-" * width for width in widths], *text.to_numpy()]
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)
