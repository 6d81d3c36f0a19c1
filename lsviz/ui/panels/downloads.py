"""The results to take away."""

from collections.abc import Callable, Mapping, Sequence

import streamlit as st

from lsviz.data.tables import safe_csv
from lsviz.engine.results.result import Result
from lsviz.export.report import report
from lsviz.export.script import script
from lsviz.plots.theme import Figure
from lsviz.ui.panels import notes_panel
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import text


def downloads(
    session: Session,
    result: Result,
    figures: Mapping[str, Figure],
    groups: tuple[str, Sequence[float]] | None = None,
) -> None:
    file_name = session.upload.name if session.upload else ""

    def as_report() -> str:
        return report(result, figures, session.origin, notes_panel.all_notes(session, result))

    def as_script() -> str:
        return script(session.view, session.table, session.columns, result.options, file_name, groups)

    with st.container(horizontal=True, vertical_alignment="center"):
        button("Estimates (CSV)", "lsviz-estimates.csv", lambda: safe_csv(result.predict()))
        button("Report (HTML)", "lsviz-report.html", as_report)
        button("Python script", "lsviz_script.py", as_script)
        text.caption("For a chart as SVG, use the disk icon in its corner.")


def button(label: str, name: str, make: Callable[[], str | bytes]) -> None:
    """The file is made only when the button is pressed."""
    st.download_button(
        label, make, name, "application/octet-stream", key=name, on_click="ignore", icon=":material/download:"
    )
