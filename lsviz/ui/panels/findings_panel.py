"""What the curve shows, in a few sentences that point at the chart, with the tests one click away."""

import json
from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd
import streamlit as st

from lsviz.engine.words import listing
from lsviz.narrative.findings import Finding, findings
from lsviz.narrative.results import Result
from lsviz.narrative.wording import show_p_value, show_place
from lsviz.paths import ASSETS
from lsviz.plots.layers import is_comparison
from lsviz.plots.theme import positions
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import progress, text
from lsviz.ui.widgets.table import html_table

_SAW_Y = "The knots were placed by looking at y, so this carries no guarantee."
_MOST_SENTENCES = 3
_LINKS = {"binomial": ", in log odds", "poisson": ", in log rates"}
_HYPOTHESES = {
    "zero": "is zero everywhere",
    "one": "is one everywhere",
    "flat": "is flat",
    "linear": "is a straight line",
    "increasing": "never falls",
    "decreasing": "never rises",
    "convex": "is convex",
    "concave": "is concave",
    "additive": "is just the sum of two curves",
}


def show(session: Session, result: Result, chart: str = "fit", headline: bool = False) -> None:
    """``chart`` names the charts to mark, with spaces between. With ``headline`` the first sentence heads the page."""
    with progress.asking("findings"):
        found = _most_telling([*findings(result), *(Finding(words, "caveat") for words in caveats(session, result))])
        sentences = [_sentence(result, finding, chart) for finding in found]
        if headline:
            sentences[0] = f'<span class="lsviz-headline" role="heading" aria-level="2">{sentences[0]}</span>'
        with st.container(horizontal=True, vertical_alignment="top", key="findings", wrap=False):
            st.html(f'<p class="lsviz-text lsviz-findings">{" ".join(sentences)}</p>')
            if result.options.tree is None:
                _tests(result)
    st.html(ASSETS / "findings.css")


def _tests(result: Result) -> None:
    with st.popover("Tests", key="tests", on_change="rerun") as tests, st.container(key="tests-table"):
        if tests.open:
            html_table(tests_table(result), "Tests of shape", words=True)
            text.caption("Not rejected doesn't mean true: the data may be too few to tell.")
        else:
            text.caption("Testing…")


def caveats(session: Session, result: Result) -> list[str]:
    """What the page knows against any claim, and the result doesn't."""
    if session.knots_saw_y:
        return [_SAW_Y]
    if places := [show_place(result, at) for at in session.found_breaks]:
        found = f"break at {places[0]} was" if len(places) == 1 else f"breaks at {listing(places)} were"
        return [f"The {found} found from the data, which the intervals don't allow for."]
    return []


def _most_telling(found: Sequence[Finding]) -> list[Finding]:
    """The first few, which end on the last caveat if there is one."""
    caveat = [finding for finding in found if finding.kind == "caveat"][-1:]
    claims = [finding for finding in found if finding.kind != "caveat"]
    return [*claims[: _MOST_SENTENCES - len(caveat)], *caveat]


def tests_table(result: Result) -> pd.DataFrame:
    """Each hypothesis in words, with its p-value and its verdict at the level in use."""
    rows, options = [], result.options
    noun = "contrast" if result.compared else "derivative" if any(result.deriv) else "curve"
    noun = "ratio" if result.is_ratio else noun
    zero = [("one" if result.is_ratio else "zero", result.zero_p_value)] if is_comparison(result) else []
    for index, p_value in [*zero, *result.shape_tests()["p_value"].items()]:
        along, name = (f" along {index[0]}", index[1]) if isinstance(index, tuple) else ("", index)
        on_link = _LINKS.get(options.family, "") if name in ("linear", "convex", "concave", "additive") else ""
        subject = "surface" if name == "additive" and noun == "curve" else noun
        claim = f"The {subject} {_HYPOTHESES[name]}{'' if name == 'additive' else along}{on_link}"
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
