"""The paper's Table 1, at the press of a button. It uses the paper's settings, and not the sidebar's."""

import pandas as pd
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.study.paper_panels import PANELS, panel
from lsviz.study.paper_study import Table1Study, blank_table, describe_gaps, tabulate
from lsviz.ui.session.cost import Cost
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import row
from lsviz.ui.teaching.lab import monitor
from lsviz.ui.teaching.lab.run import run_of
from lsviz.ui.widgets import text

_SAMPLE = Cost(0.055)
_ABOUT = (
    "The design is the paper's, whatever the sidebar says: model 1 with 1,000 rows, 95% intervals at x = 0.5 and 95% "
    "bands. IMSE is the best number of knots given the truth; ROT (rule of thumb) and DPI (direct plug-in) estimate it."
)


def draw(session: Session) -> None:
    with row():
        run = run_of(Table1Study(), monitor.sample_count("table1", 500), _SAMPLE, stopped=True)
        monitor.buttons(run, {"Table 1": tabulate}, "Reproduce Table 1")
    if run.done or run.active:
        monitor.watch(run, _show)
    else:
        text.headline("The paper's figures are in brackets. Press the button to rerun its simulation beside them.")
        text.caption(f"{_ABOUT} The paper drew 5,000 samples; {run.wanted:,} take {run.remaining.duration} here.")
        _panels(blank_table())


def _show(records: list[Floats]) -> None:
    table = tabulate(records)
    verdict, _, sizes = describe_gaps(table, len(records)).partition(". ")
    text.headline(f"{verdict}.")
    text.caption(f"{sizes} The paper's figures are in brackets. {_ABOUT}")
    _panels(table)


def _panels(table: pd.DataFrame) -> None:
    for basis, title in PANELS.items():
        text.section(title)
        rows = panel(table, basis).replace(r"(?<=[\d…]) \(", "\N{NO-BREAK SPACE}(", regex=True)
        names = rows.Estimator.str.replace("j = ", "j\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
        st.table(rows.assign(Estimator=names.mask(names.duplicated(), "")), border="horizontal", hide_index=True)
    text.caption(
        "Wavelets have 2^s cells. The paper's wavelet rows all use s = 3, whatever s it prints. Its column headed RMSE "
        "is of the size of the absolute bias, so both are given here and neither is compared."
    )
