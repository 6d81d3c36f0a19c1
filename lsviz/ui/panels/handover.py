"""What all downloads share: their button, and what the page knows about a result that the result itself doesn't."""

from collections.abc import Callable

import streamlit as st

from lsviz.engine.words import listing
from lsviz.export.caption import IN_DOUBT
from lsviz.narrative.results import Contrast, Result
from lsviz.narrative.wording import show_place
from lsviz.ui.panels import notes_panel
from lsviz.ui.session.session import Session


def button(label: str, name: str, make: Callable[[], str | bytes]) -> None:
    """The file is made only when the button is pressed."""
    st.download_button(
        label, make, name, "application/octet-stream", key=name, on_click="ignore", icon=":material/download:"
    )


def doubts(session: Session, result: Result) -> list[str]:
    """Every reason to doubt the band, with the reader's unanswered questions, which stand above the page."""
    read = session.reading_notes(result.group_name if isinstance(result, Contrast) else None)
    unanswered = [note for note in read if note.repairs and note.doubt]
    return [*unanswered, *(doubt.text for doubt in notes_panel.doubts(session, result))]


def provisos(session: Session, result: Result) -> list[str]:
    """For a caption or a methods paragraph: how the rows, the partition and the breaks were chosen."""
    design, sentences = session.columns.design, []
    partition = "cuts" if result.options.tree else "knots"
    if design.condition:
        sentences.append(f"Only rows where {design.condition} are used.")
    if rows := [f"{row + 1:,}" for row in design.left_out]:
        sentences.append(f"Row {rows[0]} is left out." if len(rows) == 1 else f"Rows {listing(rows)} are left out.")
    if session.knots_saw_y:
        sentences.append(f"The {partition} were placed after looking at the fitted rows.")
    elif session.view.split:
        sentences.append(f"The sample was split: one half guided the {partition}, and only the other was fitted.")
    for place in session.found_breaks:
        sentences.append(f"The break at {show_place(result, place)} was found from the data, not declared in advance.")
    return [*sentences, *([IN_DOUBT] if doubts(session, result) else [])]
