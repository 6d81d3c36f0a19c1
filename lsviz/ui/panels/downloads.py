"""The results to take away."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from lsviz.data.tables import spreadsheet_csv
from lsviz.export.report import methods, report
from lsviz.export.script import script
from lsviz.export.table import readable
from lsviz.narrative.results import Result
from lsviz.narrative.table import table
from lsviz.plots.theme import Figure
from lsviz.ui.panels import export_panel, findings_panel, notes_panel, numbers_panel
from lsviz.ui.panels.handover import button, provisos
from lsviz.ui.session.session import Session


def downloads(
    session: Session,
    result: Result,
    figures: Mapping[str, Figure],
    groups: tuple[str, Sequence[float]] | None = None,
) -> None:
    file_name, shown = session.upload.name if session.upload else "", numbers_panel.shown(session, result)

    def as_report() -> str:
        return report(
            result,
            figures,
            headline=session.headline(result),
            origin=session.origin,
            findings=[*result.findings, *findings_panel.caveats(session, result)],
            notes=notes_panel.all_notes(session, result),
            methods=methods(result, session.design_of(result), provisos(session, result)),
            numbers=readable(result, numbers_panel.frame_of(shown)),
        )

    def as_script(figure: Mapping[str, Any]) -> str:
        return script(session.view, session.table, session.columns, result.options, file_name, groups, figure, shown)

    figure = export_panel.arguments(session, result)  # a download is made outside the run, without the session's state
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        export_panel.button(session, result, as_script)
        button("Estimates (CSV)", "lsviz-estimates.csv", lambda: spreadsheet_csv(table(result, result.grid)))
        button("Report (HTML)", "lsviz-report.html", as_report)
        button("Python script", "lsviz_script.py", partial(as_script, figure))
