"""An economist's way through the app: from a survey to a claim, a table and a figure."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import lsviz
from lsviz.narrative.findings import findings


def test_from_an_upload_to_a_claim_a_table_and_a_pdf(app):
    rng = np.random.default_rng(0)
    age = rng.integers(18, 81, 3000)
    survey = pd.DataFrame({"age": age, "wage": (120 - 0.05 * (age - 50) ** 2 + rng.normal(0, 30, 3000)).round(2)})
    app.open(v=2, source="upload", x="age", y="wage", order=3, n_knots=2, placement="even")
    app.upload("survey.csv", survey.to_csv(index=False).encode())
    fit = lsviz.fit(survey.age, survey.wage, order=3, n_knots=2, placement="even")
    app.shows(" ".join(fit.findings)).shows("Each dot is the mean of wage in a bin of age")

    app.page.locator(".lsviz-finding", has_text="peaks between").hover()
    ((low, high),) = next(finding.spans for finding in findings(fit) if finding.kind == "summit")
    marked = app.page.locator(".lsviz-stretch").bounding_box()
    ends = [app.pixel("fit", x)[0] for x in (low, high)]
    assert [marked["x"], marked["x"] + marked["width"]] == pytest.approx(ends, abs=1.5)
    app.page.mouse.move(*app.pixel("fit", 40.3))
    expect(app.page.locator(".lsviz-stretch")).to_have_count(0)
    expect(app.chart("fit").locator(".hovertext")).to_contain_text("age: 40Estimate")

    with app.redraw("fit"):
        app.widget("page.dots").get_by_text("Points").click()
    app.shows("The points are a random 2,000 of the 3,000 rows.")

    app.widget("numbers").get_by_text("Numbers").click()
    for key, typed in (("at.1", "25, 40, 65"), ("at.from", "25"), ("at.to", "40")):
        box = app.widget(f"page.{key}").get_by_role("textbox")
        box.fill(typed)
        box.press("Enter")
        app.settle()
    app.shows(str(fit.difference([25], [40])))
    expected = fit.predict([25, 40, 65])
    cells = app.page.locator(".lsviz-table td:nth-child(2)").all_inner_texts()
    assert_allclose(np.array(cells, dtype=float), expected.estimate, atol=0.05)

    app.widget("page.at.1").get_by_role("textbox").fill("30, 50")  # and click at once, without Enter
    with app.page.expect_download() as started:
        app.widget("lsviz-table.csv").get_by_role("button").click()
    assert_allclose(pd.read_csv(started.value.path())[expected.columns], fit.predict([30, 50]))

    app.button("Export figure").click()
    app.button("PDF").wait_for()
    app.settle().widget("figure-title").get_by_role("textbox").fill("Typed just now")
    with app.page.expect_download() as started:
        app.widget("figure-SVG").get_by_role("button").click()
    assert "Typed just now" in started.value.path().read_text(encoding="utf-8")
    assert app.download("PDF").read_bytes().startswith(b"%PDF")
