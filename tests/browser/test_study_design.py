"""From a survey file to a weighted, clustered, adjusted fit, and the habits of a browser."""

import subprocess
import sys

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect
from scipy.interpolate import BSpline

import lsviz
from tests.survey import survey

TABLE = survey().drop(columns="interview")


def add(app, key, label):
    app.select(key, label)
    app.page.keyboard.press("Escape")
    app.settle()


def by_least_squares(knots, ages):
    """The adjusted curve and dots, from a dense weighted regression on a quadratic B-spline."""
    edges = [*[TABLE.age.min()] * 3, *knots, *[TABLE.age.max()] * 3]
    controls = pd.DataFrame({"schooling": TABLE.schooling, "male": TABLE.sex == "male"}).astype(float)
    centred = (controls - TABLE.weight @ controls / TABLE.weight.sum()).to_numpy()
    design, roots = np.c_[BSpline.design_matrix(TABLE.age, edges, 2).toarray(), centred], TABLE.weight.to_numpy() ** 0.5
    coefficients = np.linalg.lstsq(roots[:, None] * design, roots * TABLE.wage)[0]
    return BSpline(edges, coefficients[:-2], 2)(ages), TABLE.wage - centred @ coefficients[-2:]


def test_a_survey_from_upload_to_an_adjusted_fit(app, tmp_path):
    content = TABLE.to_csv(index=False).encode()
    app.open().widget("source").get_by_text("Upload").click()
    app.shows("Add a file").upload("survey.csv", content)
    app.chart("fit").wait_for()
    app.settle().select("y", "wage")
    app.shows("Rows with the same town resemble each other").button("Cluster by").click()
    expect(app.page.get_by_test_id("stMain")).not_to_contain_text("Rows are taken as independent")
    app.settle().page.get_by_text("Study design").click()
    app.select("sample_weight", "weight")
    add(app, "controls", "schooling")
    with app.redraw("fit"):
        add(app, "controls", "sex")

    design = {"sample_weight": TABLE.weight, "cluster": TABLE.town, "controls": TABLE[["schooling", "sex"]]}
    smooth = lsviz.fit(TABLE.age, TABLE.wage, preset="recommended", **design).predict().estimate
    assert_allclose(app.values("fit", "Fit"), smooth, atol=1e-6)
    with app.redraw("fit"):
        app.page.get_by_text("Smooth", exact=True).click()
    result = lsviz.fit(TABLE.age, TABLE.wage, order=3, placement="balanced", **design)
    expected, ages = result.predict(), app.values("fit", "Fit", "x")
    curve, dots = by_least_squares(result.knots, ages)
    assert_allclose(app.values("fit", "Fit"), curve, atol=1e-6)
    band = app.values("fit", "95% band")
    assert_allclose(band[: 2 * len(ages)], [*expected.band_upper, *expected.band_lower[::-1]], atol=1e-6)
    for words in ("weight", "town", "schooling"):
        expect(app.page.locator(".lsviz-headline")).to_contain_text(words)
    assert "cluster=town" in app.page.url
    assert_allclose(sorted(app.values("fit", "Data")), sorted(dots), atol=1e-3)
    app.shows("The dots show wage adjusted for the controls")

    (tmp_path / "survey.csv").write_bytes(content)
    subprocess.run([sys.executable, app.download("Python script")], cwd=tmp_path, check=True, capture_output=True)
    assert_allclose(pd.read_csv(tmp_path / "lsviz-estimates.csv").band_lower, expected.band_lower, atol=1e-9)


def test_back_restores_each_view_and_the_link_can_be_copied(app):
    app.open(v=2, source="example").shows("food_expenditure on income")
    app.button("Swap x and y").click()
    app.shows("income on food_expenditure").select("example", "Flow of the Nile")
    app.shows("flow on year").go_to("Tune")
    app.chart("tune").wait_for()
    app.settle().page.go_back()
    app.chart("fit").wait_for()
    app.shows("flow on year").page.go_back()
    app.shows("income on food_expenditure").page.go_back()
    app.shows("food_expenditure on income").page.go_forward()
    app.shows("income on food_expenditure")

    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    app.page.get_by_text("Save and share").click()
    app.button("Copy link").click()
    expect(app.button("Link copied")).to_be_visible()
    copied = app.page.evaluate("navigator.clipboard.readText()")
    assert "y=income" in copied
    expect(app.page.get_by_test_id("stSidebar")).to_contain_text("127.0.0.1 opens only on this computer")
