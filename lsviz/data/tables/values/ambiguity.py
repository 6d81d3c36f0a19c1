"""What one column shows about the decimal mark or the date order settles the others. What none shows is asked."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from lsviz.data.tables.cells import flags
from lsviz.data.tables.loaded import Question
from lsviz.data.tables.phrases import quoted
from lsviz.data.tables.read_options import DATE_ORDERS, DECIMALS
from lsviz.data.tables.values.text_column import TextColumn


def settle(columns: list[TextColumn], option: str, usual: str | None) -> tuple[str | None, list[TextColumn]]:
    """Narrow the columns that the others decide. Returns the file's one choice, and the columns left open."""
    allowed = [(column, choices) for column in columns if (choices := column.choices(option))]
    shown = {choices[0] for _, choices in allowed if len(choices) == 1}
    unsettled = []
    for column, choices in allowed:
        if len(choices) > 1 and not _narrow(column, shown, usual):
            unsettled.append(column)
    chosen = {choice for column, _ in allowed for choice in column.choices(option)}
    return (chosen.pop() if len(chosen) == 1 else None), unsettled


def _narrow(column: TextColumn, shown: set[str], usual: str | None) -> bool:
    """Take the choice that the rest of the file shows, or else the usual one, unless the column contradicts itself."""
    assert column.readings is not None
    values = column.readings.values
    if usual and shown != {","} and not flags(pc.match_substring(column.cells.text, ",")).any():
        shown = {usual}
    if len(shown) != 1 or (choice := min(shown)) not in values:
        return False
    if any((pd.notna(other) & pd.isna(values[choice])).any() for other in values.values()):
        return False
    for other in [key for key in values if key != choice]:
        del values[other]
    return True


def question(option: str, columns: list[TextColumn]) -> Question:
    first = columns[0]
    assert first.readings is not None
    index = first.readings.example
    readings = {key: _spell(values[index]) for key, values in first.readings.values.items() if pd.notna(values[index])}
    labels = DECIMALS if option == "decimal" else DATE_ORDERS
    offered = [key for key in labels if any(key in column.choices(option) for column in columns)]
    choices = tuple(
        (key, labels[key].capitalize() + (f": {readings[key]}" if key in readings else "")) for key in offered
    )
    message = (
        f"In column {quoted(first.name)}, {quoted(first.cell(index))} could be "
        f"{' or '.join(dict.fromkeys(readings.values()))}, and nothing in the file decides it."
    )
    return Question(option, tuple(column.name for column in columns), message, choices)


def _spell(value: np.generic) -> str:
    if isinstance(value, np.datetime64):
        day = pd.Timestamp(value)
        return f"{day.day} {day.month_name()} {day.year}"
    return f"{value:.15g}"
