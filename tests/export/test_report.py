"""The report says how the rows were collected, chosen and fitted."""

from dataclasses import replace

import pandas as pd

from lsviz.export.report import methods, report
from lsviz.settings.design import Design, RowFilter
from lsviz.settings.view import View
from lsviz.ui.panels.handover import doubts, provisos
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from tests.survey import survey

FILE = Upload("survey.csv", survey().rename(columns={"schooling": "<b>school"}).to_csv(index=False).encode())
PLAIN = View(source="upload", x=("age",), y="wage")
DESIGN = Design(sample_weight="weight", cluster="town", controls=("<b>school",), filters=(RowFilter("sex", ("male",)),))


def paragraph(view):
    session = Session(view, FILE)
    return methods(session.fit, view.design, provisos(session, session.fit))


def test_the_methods_paragraph_has_the_design():
    words = paragraph(replace(PLAIN, design=DESIGN))
    for part in ("weighted by weight", "cluster-robust", "town", "adjusted for <b>school", "rows where sex is male"):
        assert part in words
    assert "small-sample adjustment" in words
    assert "wage is taken as continuous" in words
    assert "Rows are taken as independent" not in words
    assert "Rows are taken as independent" in paragraph(PLAIN)


def test_the_methods_paragraph_says_whether_the_knots_saw_y():
    assert "after looking at the fitted rows. The limits may cover less" in paragraph(PLAIN.with_options(knots=[40]))
    assert "only the other was fitted" in paragraph(PLAIN.with_split(True).with_options(knots=[40]))


def test_the_report_has_captions_and_coefficients_as_plain_text():
    fit = Session(replace(PLAIN, design=DESIGN), FILE).fit
    figure = {"data": [], "layout": {"meta": {"captions": ["A random 5,000 rows are drawn."]}}}
    texts = {"headline": fit.description, "origin": "<b>", "findings": ["<b>"], "notes": ["<b>"], "methods": "<b>"}
    page = report(fit, {"Fit": figure}, numbers=pd.DataFrame({"<b>": ["<b>"]}), **texts).partition("<script>")[0]
    assert "A random 5,000 rows are drawn." in page
    assert f"<td>{fit.controls.coefficient.iloc[0]:.4g}</td>" in page
    assert "<b>" not in page


def test_an_unanswered_missing_code_reaches_the_caption():
    rows = survey()
    rows.loc[:20, "wage"] = -999
    session = Session(PLAIN, Upload("coded.csv", rows.to_csv(index=False).encode()))
    assert "999" in doubts(session, session.fit)[0]
    assert "may cover less often" in provisos(session, session.fit)[-1]
