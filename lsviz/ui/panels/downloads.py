"""What stands under the charts: the notes, and the results to take away."""

from collections.abc import Mapping, Sequence

import streamlit as st

from lsviz.data.tables import safe_csv
from lsviz.engine.results.result import Fit, Result
from lsviz.export.report import report
from lsviz.export.script import script
from lsviz.plots.theme import Figure
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.basis import set_count
from lsviz.ui.widgets import text

_SPLIT = "Sample splitting is on: half of the rows guide the knots, and the fit and its band use the rest."
_PEEKED = (
    "Sample splitting is off, and knots placed by looking at y void the band's guarantee. "
    "For a band that you can quote, turn it on in Tune, press Reset and tune again."
)
_SPLIT_LATE = (
    "These knots were placed before sample splitting was on, so they have seen all the rows and the band's guarantee "
    "is still void. Press Reset in Tune, and tune again."
)


def all_notes(session: Session, result: Result) -> list[str]:
    by_hand = result.options.knots is not None
    splitting = [_PEEKED] * by_hand
    if session.view.split:
        splitting = [_SPLIT_LATE if by_hand and "peeked" in dict(session.view.page) else _SPLIT]
    return [*session.data_notes, *result.notes, *splitting]


def notes(session: Session, result: Result) -> None:
    with st.container():
        text.notes(all_notes(session, result))
        if isinstance(result, Fit) and result.misses_feature:
            problem = result.model.problem
            more = tuple(problem.allowed(k + 1 + k // 2) for k in result.model.partition.n_knots)
            st.button("Use more knots", on_click=set_count, args=(more,), icon=":material/add:")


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
            lambda: report(result, figures, session.origin, all_notes(session, result)),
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
