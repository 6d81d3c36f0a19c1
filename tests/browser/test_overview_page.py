"""From a wide upload, through Overview, to an adjusted fit."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import lsviz
from tests.browser.test_screen import serious_faults


def wide(n=600):
    """Rooms predict the price only through the area, and the age matters more in a large house."""
    generator = np.random.default_rng(0)
    table = pd.DataFrame(generator.normal(size=(n, 12))).add_prefix("other ")
    area, age, garden = generator.uniform(40, 200, n), generator.uniform(0, 80, n), generator.random(n) < 0.5
    price = 40 * np.sqrt(area) - age * area / 80 + 30 * garden + generator.normal(0, 15, n)
    rooms, outside = area / 30 + generator.normal(0, 0.6, n), np.where(garden, "<b>garden</b>", "yard")
    return table.assign(id=np.arange(n), rooms=rooms, area=area, age=age, outside=outside, price=price).round(3)


def ranked(app):
    return app.page.locator(".lsviz-card").evaluate_all("(cards) => cards.map((card) => card.dataset.column)")


def test_from_a_wide_upload_to_an_adjusted_fit(app):
    table = wide()
    app.open().widget("source").get_by_text("Upload").click()
    app.shows("Add a file").upload("houses.csv", table.to_csv(index=False).encode())
    app.shows("price on area").button("See all 18 columns in Overview").click()

    app.shows("An identifier: id.").shows("picked by looking").shows("higher for <b>garden</b>")
    assert ranked(app) == list(lsviz.overview(table, y="price").index[:-1])
    assert ranked(app)[:2] == ["area", "rooms"]
    expect(app.widget("surface 0")).to_contain_text("area × age")
    assert serious_faults(app) == []

    app.button("Hold fixed: area").click()
    app.shows("age adds most")
    assert ranked(app)[:2] == ["age", "outside"]
    app.button("Hold fixed: outside").click()
    app.shows("outside and area predict").button("Open age in Explore").click()

    app.shows("price on age").chart("fit").wait_for()
    design = {"controls": table[["outside"]], "smooth_controls": table[["area"]]}
    fit = lsviz.fit(table.age, table.price, preset="recommended", **design)
    assert_allclose(app.values("fit", "Fit"), fit.predict().estimate, rtol=1e-6)

    app.go_to("Overview")
    app.shows("Held fixed").widget("release area").get_by_role("button").first.click()
    app.shows("area adds most").widget("surface 0").get_by_role("button").first.click()
    app.shows("price on area and age").chart("map").wait_for()
