import json
import re
from urllib.parse import parse_qs, urlparse

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import lsviz
from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.split import inference_half
from tests.browser.driver import App

BUMP = Simulation("model3").draw()


def linked(app, name):
    return json.loads(parse_qs(urlparse(app.page.url).query).get(name, ["null"])[0])


def linked_knots(app):
    return linked(app, "knots")


def assert_knots(app, near):
    """The knots are where the mouse put them, and the chart is the fit on exactly those."""
    app.page.wait_for_timeout(200)
    knots = linked_knots(app.settle())[0]
    assert_allclose(knots, near, atol=0.01)
    expected = lsviz.fit(BUMP.x, BUMP.y, knots=knots).predict()
    assert_allclose(app.values("tune", "Fit"), expected.estimate, atol=1e-9)
    assert_allclose(app.values("tune", "95% band")[: len(expected)], expected.band_upper, atol=1e-9)


def true_error(**options):
    estimate = lsviz.fit(BUMP.x, BUMP.y, **options).predict(BUMP.x).estimate
    return np.mean((estimate - Simulation("model3").mean(BUMP.x.to_numpy()[None], (0,))) ** 2)


def test_drag_add_remove_undo_reset(app):
    app.open("tune", process="model3", n_knots=3, **{"page.overlays": "band,knots"})
    with app.redraw("tune"):
        app.drag(app.pixel("tune", 0.25), app.pixel("tune", 0.4))
    assert_knots(app, [0.4, 0.5, 0.75])
    app.shows("lower IMSE than even knots").shows("void the band's guarantee")
    with app.redraw("tune"):
        app.click("tune", 0.6, 3)
    assert_knots(app, [0.4, 0.5, 0.6, 0.75])
    with app.redraw("tune"):
        app.page.mouse.dblclick(*app.pixel("tune", 0.75))
    assert_knots(app, [0.4, 0.5, 0.6])
    with app.redraw("tune"):
        app.drag(app.pixel("tune", 0.4), app.pixel("tune", 0.9))  # it can't cross its neighbour
    assert_knots(app, [0.495, 0.5, 0.6])
    with app.redraw("tune"):
        app.page.keyboard.press("Control+z")
    assert_knots(app, [0.4, 0.5, 0.6])
    with app.redraw("tune"):
        app.page.keyboard.press("Control+Shift+z")
    assert_knots(app, [0.495, 0.5, 0.6])
    with app.redraw("tune"):
        app.button("Undo").click()
    assert_knots(app, [0.4, 0.5, 0.6])
    rows = app.values("tune", "Rows", "customdata")
    assert rows[:, 0].tolist() == np.histogram(BUMP.x, [0, *linked_knots(app)[0], 1])[0].tolist()
    assert rows[:, 1:].sum() == pytest.approx(app.values("imse", "Your knots")[0])
    app.go_to("Explore")
    assert_allclose(app.values("fit", "Knots", "x")[::3], [0.4, 0.5, 0.6], atol=0.01)
    app.settle().go_to("Tune")
    app.chart("tune").wait_for()
    app.settle().button("Reset").first.click()
    app.shows("3 evenly spaced knots")


def test_keyboard_suggestion_pin_and_splitting(app):
    app.open("tune", process="model3", n_knots=3)
    first = app.values("tune", "Fit")
    with app.redraw("tune"):
        app.button("Pin this fit").click()
    box = app.widget("knot-list-0").get_by_role("textbox")
    with app.redraw("tune"):
        box.fill("0.6, 0.2, 0.45")
        box.press("Enter")
    assert_knots(app, [0.2, 0.45, 0.6])
    assert_allclose(app.values("tune", "Pinned"), first)
    with app.redraw("tune"):
        app.page.locator(".lsviz-knot").first.press("Delete")
    assert_knots(app, [0.45, 0.6])
    box.press("End")
    box.press_sequentially(", 0.9")
    box.press("Control+z")  # it undoes the typing, and no knot
    expect(box).not_to_have_value("0.45, 0.6, 0.9")
    assert_knots(app, [0.45, 0.6])
    box.fill("0.45, 7")
    box.press("Enter")
    app.shows("The knot at 7 is outside the range of x")
    with app.redraw("tune"):
        app.button("Suggest knots").click()
    suggested = linked_knots(app)[0]
    assert len(suggested) == int(app.widget("page.suggest1").get_by_role("spinbutton").input_value())
    assert true_error(knots=suggested) < true_error(n_knots=len(suggested), placement="even") / 2
    assert_allclose(app.values("tune", "Fit"), lsviz.fit(BUMP.x, BUMP.y, knots=suggested).predict().estimate, atol=1e-9)
    app.shows("lower IMSE than even knots")
    with app.redraw("tune"):
        app.widget("split").get_by_text("Sample splitting").click()
    fitted = inference_half(len(BUMP))
    half = lsviz.fit(BUMP.x[fitted], BUMP.y[fitted], knots=linked_knots(app), support=[BUMP.x.min(), BUMP.x.max()])
    assert_allclose(app.values("tune", "Fit"), half.predict().estimate, atol=1e-9)
    assert_allclose(app.values("tune", "Data", "x"), np.sort(BUMP.x[~fitted]))


def test_grid_lines_drag_on_the_map(app):
    app.open("tune", process="model4", n_knots=1)
    with app.redraw("tune"):
        app.drag(app.pixel("tune", 0.2, 0.5), app.pixel("tune", 0.2, 0.7))
    app.page.wait_for_timeout(200)
    knots = linked_knots(app.settle())
    assert_allclose(knots, [[0.5], [0.7]], atol=0.01)
    table = Simulation("model4").draw()
    across, up = np.meshgrid(app.values("tune", "Fit", "x"), app.values("tune", "Fit", "y"))
    expected = lsviz.fit(table[["x1", "x2"]], table.y, knots=knots).predict(
        np.column_stack([across.ravel(), up.ravel()])
    )
    assert_allclose(app.values("tune", "Fit", "z").ravel(), expected.estimate, rtol=2 * np.finfo(np.float32).eps)


def test_a_knot_becomes_a_jump_and_a_kink(app):
    app.open("tune", v=3, process="jump", noise=0.25, n_knots=47).shows("A spline can't jump")
    in_the_way = "([x, y]) => !!document.elementFromPoint(x, y).closest('.lsviz-knot')"
    assert not app.page.evaluate(in_the_way, app.pixel("tune", 0.5))  # so many handles keep to the axis
    with app.redraw("tune"):
        app.page.locator(".lsviz-knot").nth(19).press("j")
    jump = app.page.locator(".lsviz-knot[data-kind=jump]")
    expect(jump).to_be_focused()
    with app.redraw("tune"):
        app.button("Back to automatic").click()
    with app.redraw("tune"):
        app.drag(app.pixel("tune", linked(app, "jumps")[0]), app.pixel("tune", 0.43))
    app.shows("1 jump:").shows("lower IMSE than")
    expect(app.page.locator(".lsviz-headline")).not_to_contain_text("can't jump")
    table, jumps = Simulation("jump", noise=0.25).draw(), linked(app, "jumps")
    assert_allclose(jumps, [0.43], atol=0.003)
    expected = lsviz.fit(table.x, table.y, jumps=jumps)
    x, y = (app.values("tune", "Fit", field) for field in "xy")
    assert_allclose(y[np.isfinite(y)], expected.predict(x[np.isfinite(y)]).estimate, atol=1e-9)
    app.shows(f"Held-out RMSE {expected.cv_rmse:.3f}")
    jump.hover()
    with app.redraw("tune"):
        jump.get_by_title("Make it a kink").click()
    assert (linked(app, "jumps"), linked(app, "kinks")) == (None, jumps)


@pytest.mark.frames
def test_a_tree_is_cut_by_hand(app):
    table = Simulation("edge", 600, 0.5).draw()
    x, fitted = table[["x1", "x2"]], inference_half(len(table))

    def assert_tree(near):
        """The cuts are where the hand put them, and the map and the diagram are the library's fit on them."""
        cuts = linked(app, "tree")
        assert [cut and pytest.approx(cut, abs=0.012) for cut in near] == cuts
        support = np.column_stack([x.min(), x.max()]).tolist()
        expected = lsviz.fit(x[fitted], table.y[fitted], tree=cuts, order=1, support=support)
        across, up = np.meshgrid(app.values("tune", "Fit", "x"), app.values("tune", "Fit", "y"))
        drawn = app.values("tune", "Fit", "z").ravel()
        heights = expected.predict(np.column_stack([across.ravel(), up.ravel()])).estimate
        assert np.isfinite(drawn).mean() > 0.9
        assert_allclose(drawn[np.isfinite(drawn)], heights[np.isfinite(drawn)], atol=1e-6)
        means = table.y[fitted].groupby(lsviz.Tree(cuts).cell_of(x[fitted].to_numpy().T)).mean()
        assert_allclose(app.plot("diagram", "(plot) => plot.data[2].marker.color"), means)

    app.open("tune", v=3, process="edge", n=600, noise=0.5, order=1)
    app.page.get_by_role("radio", name="Tree").click()
    app.shows("lower IMSE than the best grid")
    app.slider("cells").focus()
    app.page.keyboard.down("Home")  # the charts follow before the key is let go
    expect(app.page.locator(".lsviz-headline")).to_contain_text("1 cell:")
    assert "tree=auto" in app.page.url
    app.page.keyboard.up("Home")
    app.settle()
    with app.redraw("tune"):
        app.click("tune", 0.5, 0.85)  # it cuts the way that lowers the error more
    assert_tree([[0, 0.5], None, None])
    with app.redraw("tune"):
        app.drag(app.pixel("tune", 0.5, 0.7), app.pixel("tune", 0.43, 0.7))
    with app.redraw("tune"):
        app.page.get_by_role("button", name="The cell of x1 ≥").press("h")
    with app.redraw("tune"):
        app.drag(app.pixel("tune", 0.9, linked(app, "tree")[2][1]), app.pixel("tune", 0.9, 0.3))
    assert_tree([[0, 0.43], None, [1, 0.3], None, None])
    app.shows("3 cells:").shows("lower IMSE than the best grid")

    app.page.mouse.move(*app.pixel("tune", 0.8, 0.8))
    for name in ("tune", "diagram"):
        expect(app.chart(name).locator(".lsviz-lit")).to_have_attribute("data-cell", "2")
    with app.redraw("tune"):
        app.page.mouse.dblclick(*app.pixel("tune", 0.9, 0.3))
    assert_tree([[0, 0.43], None, None])
    with app.redraw("tune"):
        app.page.get_by_text("Best next cut").click()
    with app.redraw("tune"):
        app.button("Cut there").click()
    assert_tree([[0, 0.43], None, [1, 0.3], None, None])
    with app.redraw("tune"):
        app.page.keyboard.press("Control+z")
    with app.redraw("tune"):
        app.drag(app.pixel("tune", 0.43, 0.7), app.pixel("tune", 1.2, 0.7))  # it stops where the rows run out
    assert 0.95 < linked(app, "tree")[0][1] < np.sort(x.x1[fitted])[-3]


def test_knots_drag_along_dates(app):
    days = pd.date_range("2020-01-01", periods=301)
    table = pd.DataFrame({"day": days, "sales": np.random.default_rng(0).normal(size=301)})
    app.open("tune", source="upload", n_knots=1).upload("sales.csv", table.to_csv(index=False).encode())
    app.chart("tune").wait_for()
    with app.settle().redraw("tune"):
        app.drag(app.pixel("tune", str(days[150])), app.pixel("tune", str(days[60])))
    expect(app.widget("knot-list-0").get_by_role("textbox")).to_have_value(re.compile("2020-(02-29|03-01)"))


def test_quick_key_presses_all_move_the_knot(app):
    app.open("tune", process="model3", n_knots=1)
    start, end = (app.pixel("tune", x)[0] for x in (0, 1))
    for _ in range(12):
        app.page.locator(".lsviz-knot").press("ArrowRight", delay=25)
    moved = app.settle().page.locator(".lsviz-knot").bounding_box()
    position = (moved["x"] + moved["width"] / 2 - start) / (end - start)
    assert position == pytest.approx(0.5 + 12 * 4 / (end - start), abs=0.005)
    assert_knots(app, [position])
    with app.redraw("tune"):
        app.page.keyboard.press("Control+z")  # the whole run of presses is one step, and the handle follows
    back = app.page.locator(".lsviz-knot").bounding_box()
    assert back["x"] + back["width"] / 2 == pytest.approx(app.pixel("tune", 0.5)[0], abs=2)


def test_suggest_knots_and_the_fit_are_in_view_together_on_a_projector(app):
    app.open("tune", process="model3", knots="[[0.4,0.5,0.6]]")
    for width in (1366, 1024):
        app.page.set_viewport_size({"width": width, "height": 768})
        expect(app.settle().button("Suggest knots")).to_be_in_viewport(ratio=1)
        expect(app.chart("tune")).to_be_in_viewport(ratio=0.99)


def test_a_finger_scrolls_over_the_chart_and_a_tap_adds_a_knot(browser, address):
    with browser.new_context(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True) as phone:
        app = App(phone.new_page(), address).block_frames().open("tune", process="model3", knots="[[0.5]]")
        label = app.widget("knots-0").locator("label")
        assert label.evaluate("(label) => label.clientWidth >= label.scrollWidth && label.clientWidth > 20")
        touch = phone.new_cdp_session(app.page)
        for x in (0.25, 0.5):  # over empty chart, and over the knot
            left, top = app.pixel("tune", x)
            before = app.chart("tune").bounding_box()["y"]
            touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": left, "y": top}]})
            for step in range(1, 9):
                point = {"x": left + step, "y": top - 10 * step}
                touch.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [point]})
                app.page.wait_for_timeout(30)
            app.page.wait_for_timeout(150)  # no fling
            touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            assert app.settle().chart("tune").bounding_box()["y"] < before - 30
            assert_knots(app, [0.5])
        with app.redraw("tune"):
            app.page.touchscreen.tap(*app.pixel("tune", 0.75))
        assert_knots(app, [0.5, 0.75])
