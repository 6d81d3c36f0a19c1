"""Files in and out."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import lsviz
from lsviz.data.simulated import Simulation
from tests.browser.driver import App

TABLE = Simulation("model2", 300, 0.3).draw().set_axis(["dose", "effect"], axis=1)


def csv(table, **settings):
    return table.to_csv(index=False, **settings).encode()


def test_upload_to_downloads(app, browser, tmp_path):
    app.open().widget("source").get_by_text("Upload").click()
    app.shows("Add a file")
    content = csv(TABLE.assign(id=range(300))[["id", "dose", "effect"]], sep=";", decimal=",")
    app.upload("trial.csv", content)
    expected = lsviz.fit(TABLE.dose, TABLE.effect, preset="recommended").predict()
    assert_allclose(app.values("fit", "Fit"), expected.estimate, atol=1e-9)
    app.shows("semicolon")

    (tmp_path / "trial.csv").write_bytes(content)
    subprocess.check_output([sys.executable, app.download("Python script")], cwd=tmp_path)
    assert_allclose(pd.read_csv(tmp_path / "lsviz-estimates.csv").band_lower, expected.band_lower, atol=1e-9)

    (tmp_path / "report.html").write_bytes(app.download("Report (HTML)").read_bytes())
    offline = browser.new_context(offline=True).new_page()
    offline.goto((tmp_path / "report.html").as_uri())
    plotted = offline.locator(".js-plotly-plot").first.evaluate("(plot) => plot.data.find((t) => t.name === 'Fit').y")
    assert_allclose(plotted, expected.estimate, atol=1e-9)
    expect(offline.locator("body")).to_contain_text("Cattaneo")
    offline.context.close()

    other = App(app.page.context.new_page(), app.address)
    other.page.goto(app.page.url)
    other.shows("Add a file with the columns dose, effect")
    assert not other.page.locator(".lsviz-chart").count()
    other.page.close()


def test_bad_input_keeps_the_upload_and_the_settings(app):
    app.open(source="upload", order=3).upload("flat.csv", csv(TABLE.assign(flat=1.5)))
    app.chart("fit").wait_for()
    app.settle().select("y", "dose")
    with app.shows("of dose on effect").redraw("fit"):
        app.select("y", "effect")
    assert_allclose(
        app.values("fit", "Fit"), lsviz.fit(TABLE.dose, TABLE.effect, order=3).predict().estimate, atol=1e-9
    )
    app.settle().widget("x").get_by_role("combobox").click()
    app.page.get_by_role("option", name="flat").click()
    app.page.keyboard.press("Escape")
    expect(app.page.get_by_role("alert")).to_contain_text("flat is constant")
    app.settle().upload("picture.png", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    expect(app.page.get_by_role("alert")).to_contain_text("looks like an image")


def test_pasted_cells_that_need_a_decision(app):
    values = 1000 + 7 * np.arange(40)
    app.open(source="upload").button("Paste cells").click()
    app.widget("pasted").get_by_role("textbox").fill(
        "week\tsales\n" + "".join(f"{i}\t{v:,}\n" for i, v in enumerate(values))
    )
    app.button("Use these cells").click()
    app.shows("1,000").page.keyboard.press("Escape")
    assert not app.page.locator(".lsviz-chart").count()
    app.button("Decimal point: 1000").click()
    assert app.values("fit", "Data").tolist() == values.tolist()
    app.settle().widget("repair").get_by_text("Values").click()
    with app.redraw("fit"):
        app.select("decimal", "Comma: 1.234,5")
    assert_allclose(app.values("fit", "Data"), values / 1000, rtol=1e-6)


def test_missing_codes_are_asked_about_once_and_travel_with_the_link(app):
    months = np.arange(120)
    level = np.round(50 + np.sin(months / 9) + months / 20, 2)
    gaps = np.isin(months, [7, 50, 51, 119])
    table = pd.DataFrame({"Yr": 2000 + months // 12, "Mn": 1 + months % 12, "level": level, "fill": level + 1})
    table.loc[gaps, ["level", "fill"]] = -99.99
    app.open(source="upload").upload("gauge.csv", csv(table))
    app.shows("of level on date").shows("-99.99 in 4 rows")
    with app.redraw("fit"):
        app.button("Treat as missing").click()
    assert_allclose(app.values("fit", "Data"), level[~gaps], rtol=1e-6)
    app.select("y", "fill")
    app.shows("of fill on date")
    expect(app.button("Treat as missing")).to_have_count(0)

    app.widget("repair").get_by_text("Rows").click()
    with app.redraw("fit"):
        app.widget("last_row").get_by_role("spinbutton").fill("101")
        app.page.keyboard.press("Enter")
    app.page.goto(app.page.url)
    app.shows("Add a file with the columns date, fill").upload("gauge.csv", csv(table))
    kept = ~gaps & (months < 100)
    assert_allclose(app.values("fit", "Data"), level[kept] + 1, rtol=1e-6)


def test_clicks_on_the_raw_rows_finish_a_refused_file(app):
    rows = csv(TABLE).decode().splitlines()
    content = "\n".join(["Trial <b>7</b>", "a,b", *rows[:251], "1,2,3", *rows[251:], ""]).encode()
    app.open(source="upload").upload("trial.csv", content)
    app.shows("Row 254 has 3 cells")
    expect(app.button("Leave out such rows")).to_be_visible()
    expect(app.page.locator("[data-row='254']")).to_contain_text("refused")
    expect(app.page.locator("[data-row='1']")).to_contain_text("Trial <b>7</b>")
    for target, row, words in [("Last row", 250, "247 rows"), ("First row", 14, "237 rows"), ("Header", 2, "b on a")]:
        app.widget("click sets").get_by_text(target).click()
        app.settle().page.locator(f"[data-row='{row}']").click()
        app.shows(words)
    assert_allclose(np.sort(app.values("fit", "Data")), np.sort(TABLE.effect[10:247]), rtol=1e-6)
    assert all(part in app.page.url for part in ("header_row=2", "first_row=14", "last_row=250"))


def test_names_stay_text(app, tmp_path):
    x, y = "=<b>x</b> $a$ %{y} `*z*`", "![i](/probe.png) </script><img src=/probe.png>"
    labels = np.where(np.arange(300) % 2, "**bold** :red[r]", "<a href='/probe'>@link</a>")
    table = TABLE.set_axis([x, y], axis=1).assign(kind=labels)
    app.open(source="upload").upload("**name** <i>.csv", csv(table))
    app.shows(f"of {y} on {x}").shows("**name** <i>.csv")
    expect(app.chart("fit").locator(".xtitle")).to_have_text(x)
    expect(app.chart("fit").locator(".ytitle")).to_have_text(y)
    app.page.mouse.move(*app.pixel("fit", 0.5))
    expect(app.chart("fit").locator(".hoverlayer")).to_contain_text(x)
    assert pd.read_csv(app.download("Estimates (CSV)")).columns[0] == f"'{x}"
    (tmp_path / "report.html").write_bytes(app.download("Report (HTML)").read_bytes())
    app.go_to("Groups")
    expect(app.chart("groups").locator(".legend")).to_contain_text("**bold** :red[r]")
    app.settle().widget("weights-menu").get_by_role("button").first.click()
    expect(app.widget("weight-0")).to_contain_text("**bold** :red[r]")
    expect(app.widget("weight-1")).to_contain_text("<a href='/probe'>@link</a>")
    app.settle().page.goto((tmp_path / "report.html").as_uri())
    expect(app.page.locator("h1")).to_contain_text(y)
    expect(app.page.locator(".ytitle").first).to_have_text(y)
    assert not [url for url in app.requests if url.endswith("/probe.png")]


def test_settings_save_and_load(app):
    app.open(process="model3", knots="[[0.4,0.5,0.6]]", level=0.9)
    saved_fit = app.values("fit", "90% band")
    app.page.get_by_text("Save and share").click()
    settings = app.download("Save settings").read_bytes()
    app.open().page.get_by_text("Save and share").click()
    app.upload("other.json", b"[1, 2]", "settings file")
    app.shows("isn't an lsviz settings file")
    with app.redraw("fit"):
        app.upload("settings.json", settings, "settings file")
    assert_allclose(app.values("fit", "90% band"), saved_fit)


def test_replacing_a_file_keeps_the_columns_and_the_knots(app):
    table = TABLE.assign(arm=["a", "b"] * 150, other=np.arange(300) % 17)[["other", "arm", "dose", "effect"]]
    app.open("groups", source="upload", x='["dose"]', y="effect", knots="[[0.3,0.6]]").upload("first.csv", csv(table))
    app.chart("contrast").wait_for()
    link = app.settle().page.url
    for shift in (1, 2):
        table = table.assign(effect=table.effect + shift * (table.arm == "b"))
        app.upload(f"next{shift}.csv", csv(table))
        app.shows(f"next{shift}.csv: Read 300 rows")
    with app.redraw("contrast"):
        app.select("level", "99%")
    expected = lsviz.contrast(table.dose, table.effect, table.arm, [-1, 1], knots=[0.3, 0.6], level=0.99).predict()
    assert_allclose(app.values("contrast", "99% band")[: len(expected)], expected.band_upper, atol=1e-9)
    assert app.page.url.replace("&level=0.99", "") == link


def test_a_link_survives_the_wrong_file_and_an_empty_sheet(app):
    app.open(source="upload", x='["dose"]', y="effect", knots="[[0.3,0.6]]")
    app.upload("wrong.csv", csv(TABLE.set_axis(["a", "b"], axis=1)))
    app.shows("no column of numbers or dates named dose or effect")
    with pd.ExcelWriter(workbook := io.BytesIO()) as writer:
        TABLE.to_excel(writer, sheet_name="Trial", index=False)
        pd.DataFrame().to_excel(writer, sheet_name="Blank")
    app.upload("right.xlsx", workbook.getvalue())
    app.shows("2 hand-placed knots").select("sheet", "Blank")
    app.shows("is empty").select("sheet", "Trial")
    assert_allclose(app.values("fit", "Fit"), lsviz.fit(TABLE.dose, TABLE.effect, knots=[0.3, 0.6]).predict().estimate)
