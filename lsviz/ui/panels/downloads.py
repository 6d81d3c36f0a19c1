"""The results to take away."""

from collections.abc import Mapping, Sequence

import streamlit as st

from lsviz.data.tables import safe_csv
from lsviz.engine.results.result import Result
from lsviz.export.report import report
from lsviz.export.script import script
from lsviz.plots.theme import Figure
from lsviz.ui.panels import notes_panel
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import text

notes = notes_panel.draw


def downloads(
    session: Session,
    result: Result,
    figures: Mapping[str, Figure],
    groups: tuple[str, Sequence[float]] | None = None,
) -> None:
    """Each file is made only when its button is pressed."""
    file_name = session.upload.name if session.upload else ""
    files = {
        "Estimates (CSV)": ("lsviz-estimates.csv", lambda: safe_csv(result.predict())),
        "Report (HTML)": (
            "lsviz-report.html",
            lambda: report(result, figures, session.origin, notes_panel.all_notes(session, result)),
        ),
        "Python script": (
            "lsviz_script.py",
            lambda: script(session.view, session.table, session.columns, result.options, file_name, groups),
        ),
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        for label, (name, make) in files.items():
            st.download_button(
                label, make, name, "application/octet-stream", key=name, on_click="ignore", icon=":material/download:"
            )
        text.caption("For a chart as SVG, use the disk icon in its corner.")
