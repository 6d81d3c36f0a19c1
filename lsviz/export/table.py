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
from lsviz.narrative.describe import describe_inference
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


def readable(result: Result, frame: pd.DataFrame) -> pd.DataFrame:
    """A table from ``predict`` as text under plain headings, to the precision that its standard errors allow."""
    shares = in_shares(result)
    values = frame.iloc[:, len(result.axes) :] * (100 if shares else 1)
    places = decimals(values)
    shown = {name: [show_y(value, places) for value in values[name]] for name in values}

    def limits(kind: str) -> list[str]:
        pairs = zip(shown[f"{kind}_lower"], shown[f"{kind}_upper"], strict=True)
        return [f"{lower} to {upper}" if lower else "" for lower, upper in pairs]

    level, own = show_level(result.options), "%" if shares else "fit"
    groups = {f"{name} ({own})": shown[f"{name}: estimate"] for name in result.compared if f"{name}: estimate" in shown}
    titles = ("Share (%)", "Contrast (% points)") if shares else ("Estimate", "Contrast")
    numbers = {
        **groups,
        titles[bool(result.compared)]: shown["estimate"],
        "Std. error": shown["se"],
        **({"Bias-corrected": shown["corrected"]} if result.corrects and not result.saturated else {}),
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


def decimals(frame: pd.DataFrame) -> int:
    """From the intervals, since a standard error is zero where a share has no events."""
    known = frame.dropna(subset=["estimate", "ci_lower"])
    if not len(known):
        return 0
    return decimals_for((known["ci_upper"] - known["ci_lower"]).median() / 4, known["estimate"].abs().max())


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
    number_format = "General" if abs(places) > 7 else f"0.{'0' * places}" if places > 0 else "0"
    for position, (heading, *cells) in enumerate(sheet.columns):
        heading.font, heading.data_type = Font(bold=True), "s"
        sheet.column_dimensions[heading.column_letter].width = min(max(len(heading.value) + 2, 14), 40)
        for cell in cells:
            if position >= len(result.axes):
                cell.number_format = number_format
            elif result.axes[position].kind == "date":
                sheet.column_dimensions[heading.column_letter].width = 20
    inference = describe_inference(result)
    meanings = [f"{name}: {meaning}." for name, meaning in _MEANINGS.items()]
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
    caption = " ".join(dict.fromkeys([result.description, limits, result.assumption, *provisos, *in_doubt(result)]))
    return latex_table(readable(result, frame), len(result.axes), caption)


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
