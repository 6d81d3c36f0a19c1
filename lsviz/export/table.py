"""A table of a result's numbers for reading, and as CSV, Excel and LaTeX."""

import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from lsviz.data.tables import spreadsheet_csv
from lsviz.errors import InputError
from lsviz.export.caption import in_doubt
from lsviz.export.latex import latex_table
from lsviz.narrative.describe import describe_adjustment, describe_inference
from lsviz.narrative.results import Result
from lsviz.narrative.wording import decimals_for, in_shares, show_level, show_x, show_y

_MEANINGS = {
    "estimate": "The fit",
    "se": "Its standard error",
    "corrected": "The bias-corrected fit, on which the interval and the band are centred",
    "robust_se": "Its standard error",
    "ci_lower, ci_upper": "The confidence interval, which holds at one point chosen in advance",
    "band_lower, band_upper": "The confidence band, which holds at all points together",
}
_CELL_MEANINGS = {
    "mean": "The mean of y in the cell",
    "se": "Its standard error",
    "band_lower, band_upper": "Confidence intervals that hold for all the cells together",
}


def readable(result: Result, frame: pd.DataFrame) -> pd.DataFrame:
    """A table from ``predict`` as text under plain headings, to the precision that its standard errors allow.

    A tree's ``cells`` can stand in for that table, here and in every file.
    """
    if _is_cells(frame):
        return _readable_cells(result, frame)
    shares = in_shares(result) or result.scale == "probability"
    values = frame.iloc[:, len(result.axes) :] * (100 if shares else 1)
    places = decimals(values)
    shown = {name: [_number(result, value, places) for value in values[name]] for name in values}

    def limits(kind: str) -> list[str]:
        pairs = zip(shown[f"{kind}_lower"], shown[f"{kind}_upper"], strict=True)
        return [f"{lower} to {upper}" if lower else "" for lower, upper in pairs]

    level, groups = show_level(result.options), {}
    for name, fit in result.named_fits.items():
        if f"{name}: estimate" in frame:
            percent = in_shares(fit) or fit.scale == "probability"
            own = frame[f"{name}: estimate"] * (100 if percent else 1)
            digits = decimals_for(frame[f"{name}: se"].median() * (100 if percent else 1), own.abs().max())
            groups[f"{name} ({'%' if percent else 'fit'})"] = [
                show_y(value, digits if result.is_ratio else places) for value in own
            ]
    centre = {"Bias-corrected" if result.corrects and not result.saturated else "Unsmoothed": shown["corrected"]}
    if result.smoothed:  # a smooth fit's own error is far below the one that the limits rest on
        errors = {**centre, "Std. error": shown["robust_se"]}
    else:
        errors = {"Std. error": shown["se"], **(centre if "Bias-corrected" in centre else {})}
    numbers = {
        **groups,
        _heading(result): shown["estimate"],
        **errors,
        f"{level} interval": limits("ci"),
        f"{level} band": limits("band"),
    }
    x = {
        f"{axis.name} (x)" if axis.name in numbers else axis.name: [
            show_x(axis, value, float(np.ptp(result.ends[position]))) if np.isfinite(value) else ""
            for value in axis.read(frame.iloc[:, position])
        ]
        for position, axis in enumerate(result.axes)
    }
    return pd.DataFrame(x | numbers)


def _number(result: Result, value: float, usual: int) -> str:
    """Under a family the values span orders of magnitude, so each keeps from two to four digits."""
    if result.scale == "y" or not value > 0 or np.isinf(value):
        return show_y(value, usual)
    two_digits = decimals_for(value, value)
    return "<0.0001" if value < 1e-4 else show_y(value, max(min(usual, two_digits + 2), min(two_digits, 4)))


def _heading(result: Result) -> str:
    """Of the estimates."""
    if result.scale != "y":
        return result.scale.capitalize() + (" (%)" if result.scale == "probability" else "")
    if result.compared or result.reference is not None:
        return ("Contrast" if result.compared else "Change") + (" (% points)" if in_shares(result) else "")
    return "Share (%)" if in_shares(result) else "Estimate"


def _is_cells(frame: pd.DataFrame) -> bool:
    return list(frame.columns[:3]) == ["rule", "rows", "mean"]


def _readable_cells(result: Result, cells: pd.DataFrame) -> pd.DataFrame:
    values = cells[["mean", "se", "band_lower", "band_upper"]] * (100 if in_shares(result) else 1)
    places = decimals(cells.assign(**values))
    mean, se, lower, upper = ([show_y(value, places) for value in column] for _, column in values.items())
    return pd.DataFrame(
        {
            "Cell": cells["rule"].to_list(),
            "Rows": [f"{rows:,}" for rows in cells["rows"]],
            "Share (%)" if in_shares(result) else "Mean": mean,
            "Std. error": se,
            f"{show_level(result.options)} band": [
                low and f"{low} to {high}" for low, high in zip(lower, upper, strict=True)
            ],
        }
    )


def decimals(frame: pd.DataFrame) -> int:
    """From the intervals, since a standard error is zero where a share has no events."""
    names = ["mean", "band_lower", "band_upper"] if _is_cells(frame) else ["estimate", "ci_lower", "ci_upper"]
    centre, lower, upper = frame[names].dropna().to_numpy(float).T
    widths = (upper - lower)[upper > lower]  # none at a reference value
    return decimals_for(float(np.median(widths)) / 4 if len(widths) else 0, np.abs(centre).max(initial=0))


def table_csv(result: Result, frame: pd.DataFrame) -> str:
    """Every column, at full precision."""
    return spreadsheet_csv(frame)


def table_excel(result: Result, frame: pd.DataFrame, notes: Sequence[str] = ()) -> bytes:
    """Every column on one sheet, and what they mean on another. Text is stored as text, never as a formula."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet, about = book.active, book.create_sheet("About")
    sheet.title, sheet.freeze_panes = "Estimates", "A2"
    sheet.append([_printable(name) for name in frame.columns])
    for row in frame.itertuples(index=False):
        sheet.append([_cell(value) for value in row])
    places = decimals(frame)
    number_format = "General" if abs(places) > 7 or result.scale != "y" else f"0.{'0' * places}" if places > 0 else "0"
    for position, (heading, *cells) in enumerate(sheet.columns):
        heading.font, heading.data_type = Font(bold=True), "s"
        sheet.column_dimensions[heading.column_letter].width = min(max(len(heading.value) + 2, 14), 40)
        for cell in cells:
            if position >= (2 if _is_cells(frame) else len(result.axes)):
                cell.number_format = number_format
            elif _is_cells(frame):
                cell.data_type = "n" if position else "s"
            elif result.axes[position].kind == "date":
                sheet.column_dimensions[heading.column_letter].width = 20
    inference = f"{describe_inference(result)} {describe_adjustment(result)}"
    meanings = [f"{name}: {meaning}." for name, meaning in (_CELL_MEANINGS if _is_cells(frame) else _MEANINGS).items()]
    for sentence in [result.description, inference, result.assumption, *notes, "", *meanings]:
        about.append([_printable(sentence)])
        about.cell(about.max_row, 1).data_type = "s"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def table_latex(result: Result, frame: pd.DataFrame, provisos: Sequence[str] = ()) -> str:
    """The readable table with a caption, for a document that loads booktabs. ``provisos`` end the caption."""
    centre = " Both are centred on the bias-corrected estimate." if result.corrects else ""
    limits = f"An interval holds at one point, and the band at all points together.{centre}"
    if _is_cells(frame):
        limits = "The band holds for all the cells' means together."
    caption = " ".join(dict.fromkeys([result.description, limits, result.assumption, *provisos, *in_doubt(result)]))
    return latex_table(readable(result, frame), 1 if _is_cells(frame) else len(result.axes), caption)


def save_table(result: Result, frame: pd.DataFrame, path: str | Path) -> None:
    """In the format that the file's name ends with."""
    path = Path(path)
    match path.suffix.lower():
        case ".csv":
            path.write_bytes(table_csv(result, frame).encode())
        case ".xlsx":
            path.write_bytes(table_excel(result, frame, result.notes))
        case ".tex":
            path.write_bytes(table_latex(result, frame).encode())
        case _:
            raise InputError(f"Can't tell the table's format from {path.name!r}. End it with .csv, .xlsx or .tex.")


def _cell(value: object) -> object:
    """Excel has no missing number and no time zone."""
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        moment = value.tz_localize(None).to_pydatetime(warn=False)
        if moment.year < 1900:  # before Excel's calendar starts
            return moment.isoformat(" ").removesuffix(" 00:00:00")
        return moment.date() if value == value.normalize() else moment
    return value


def _printable(text: object) -> str:
    return re.sub(r"[\x00-\x1f]", " ", str(text))
