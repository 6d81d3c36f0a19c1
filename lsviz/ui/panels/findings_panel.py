"""What the curve shows, in a few sentences that point at the chart, with the tests one click away."""

import json
from collections.abc import Sequence
from functools import cache
from html import escape

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.narrative.findings import Finding, findings
from lsviz.narrative.results import Result
from lsviz.narrative.wording import show_p_value
from lsviz.paths import ASSETS
from lsviz.plots.theme import positions
from lsviz.ui.panels import notes_panel
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import progress, text
from lsviz.ui.widgets.table import html_table

_SAW_Y = "The knots were placed by looking at y, so this carries no guarantee."
_IN_DOUBT = "A note on this page gives a reason to doubt this."
_HYPOTHESES = {
    "zero": "is zero everywhere",
    "flat": "is flat",
    "linear": "is a straight line",
    "increasing": "never falls",
    "decreasing": "never rises",
    "convex": "is convex",
    "concave": "is concave",
}


def show(session: Session, result: Result, chart: str = "fit", headline: bool = False) -> None:
    """``chart`` names the charts to mark, with spaces between. With ``headline`` the first sentence heads the page."""
    with progress.asking("findings"):
        found = findings(result)
        found += [Finding(words, "caveat") for words in caveats(session, result) if _is_news(words, found)]
        sentences = [_sentence(result, finding, chart) for finding in found]
        if headline:
            sentences[0] = f'<span class="lsviz-headline" role="heading" aria-level="2">{sentences[0]}</span>'
        with st.container(horizontal=True, vertical_alignment="top", key="findings", wrap=False):
            st.html(f'<p class="lsviz-text lsviz-findings">{" ".join(sentences)}</p>')
            with st.popover("Tests", key="tests", on_change="rerun") as tests:
                if tests.open:
                    html_table(tests_table(result), "Tests of shape", words=True)
                    text.caption("Not rejected doesn't mean true: the data may be too few to tell.")
    st.html(f"<script>{_script()}</script>", unsafe_allow_javascript=True)
    st.html(ASSETS / "findings.css")


def caveats(session: Session, result: Result) -> list[str]:
    """What the page knows against any claim, and the result doesn't."""
    if session.view.knots_saw_y:
        return [_SAW_Y]
    return [_IN_DOUBT] if notes_panel.band_in_doubt(session, result) else []


def _is_news(caveat: str, found: Sequence[Finding]) -> bool:
    return caveat != _IN_DOUBT or all(finding.kind != "caveat" for finding in found)


def tests_table(result: Result) -> pd.DataFrame:
    """Each hypothesis in words, with its p-value and its verdict at the level in use."""
    rows, options = [], result.options
    noun = "contrast" if result.compared else "derivative" if any(result.deriv) else "curve"
    zero = [] if noun == "curve" else [("zero", result.zero_p_value)]
    for index, p_value in [*zero, *result.shape_tests()["p_value"].items()]:
        along, name = (f" along {index[0]}", index[1]) if isinstance(index, tuple) else ("", index)
        claim = f"The {noun} {_HYPOTHESES[name]}{along}"
        if np.isnan(p_value):
            rows.append((claim, "", "can't be tested"))
        else:
            verdict = "rejected" if p_value < 1 - options.level else "not rejected"
            rows.append((claim, show_p_value(p_value, options), verdict))
    return pd.DataFrame(rows, columns=["Hypothesis", "p-value", f"At the {100 * (1 - options.level):.6g}% level"])


def _sentence(result: Result, finding: Finding, chart: str) -> str:
    pointing = ""
    if finding.spans:
        spans = json.dumps([positions(result.axes[finding.axis], np.array(span)) for span in finding.spans])
        pointing = f' tabindex="0" data-charts="{chart}" data-panel="{finding.axis + 1}" data-spans="{escape(spans)}"'
    return f'<span class="lsviz-finding"{pointing}>{escape(finding.text)}</span>'


@cache
def _script() -> str:
    return (ASSETS / "findings.js").read_text(encoding="utf-8")
