"""What the pages say, against the library and against the truth."""

import re
from html import unescape

import numpy as np
import pytest

import lsviz
from lsviz import Options
from lsviz.data.simulated import Simulation
from lsviz.settings.view import View
from lsviz.ui.session.uploaded import Upload
from tests.ui.test_pages import TABLE, run, words

GROUPS = Simulation("groups", 300)


def text(app):
    return unescape(re.sub("<[^>]+>", " ", words(app)))


def test_groups_says_where_the_gap_is_and_its_table_holds_each_curve():
    app = run(View(simulation=GROUPS, page=(("at.1", "0.25, 0.5, 7"),)), "3_Groups.py")
    rows = GROUPS.draw()
    contrast = lsviz.contrast(rows.x, rows.y, rows.group, {"B": 1, "A": -1})
    assert all(sentence in text(app) for sentence in contrast.findings)
    x, *shown = re.search(r"<tr><td>(0.5)</td>" + 3 * "<td>(.*?)</td>", words(app).replace("−", "-")).groups()
    expected = [result.predict([float(x)]).estimate[0] for result in (*contrast.fits.values(), contrast)]
    assert list(map(float, shown)) == pytest.approx(expected, abs=0.005)
    assert "No estimate in 1 row" in text(app)

    for key, typed, message in [
        ("page.at.1", "half", "Can't read 'half'"),
        ("page.at.1", "0.5, 1,500", "Is 1,500 one value or two?"),
        ("page.at.1", ",", "Give at least one value of x"),
        ("page.at.to", "7", "x 7 is outside the fitted range"),
        ("page.at.to", "0.2, 0.3", "Can't read '0.2, 0.3' as a point"),
    ]:
        assert message in text(app.text_input(key=key).set_value(typed).run())
        assert app.text_input(key=key).value == typed
        assert 'lsviz-error"' not in words(app.text_input(key=key).set_value("").run())


def test_claims_from_knots_that_have_seen_y_carry_a_caveat():
    view = View(simulation=GROUPS, options=Options(knots=[0.3, 0.6]), page=(("at.from", "0.1"),))
    assert text(run(view, "3_Groups.py")).count("so this carries no guarantee") == 2  # the findings, the difference


def test_a_knot_on_the_jump_is_marked_right_and_the_true_figure_is_true():
    jump, options = Simulation("jump", noise=0.5), {"basis": "piecewise", "order": 2}
    x = jump.draw().x.to_numpy()
    even = np.linspace(x.min(), x.max(), 10)[1:-1]
    moved = np.r_[even[:3], 0.43, even[4:]]

    def true_imse(knots):
        cells = np.eye(9)[np.searchsorted(knots, x, "right")]
        design, mean = np.c_[cells, cells * x[:, None]], jump.mean(x[None], (0,))
        return np.mean((design @ np.linalg.lstsq(design, mean)[0] - mean) ** 2) + 0.5**2 * design.shape[1] / len(x)

    app = run(View(simulation=jump, options=Options(knots=moved, **options)), "2_Tune.py")
    said, true = re.search(r"(\d+)% lower IMSE than even knots \(true figure: (\d+)% lower", text(app)).groups()
    assert int(true) == round(100 * (1 - true_imse(moved) / true_imse(even)))
    own, rival = lsviz.score_knots(x, jump.draw().y, [moved, even], **options).imse
    assert int(said) == round(100 * (1 - own / rival)) > 50


def test_numbers_follow_the_crosshair_and_read_a_time_of_day():
    surface = View(simulation=Simulation("model4", 300), page=(("hold2", "0.3"), ("at.1", "0.5")))
    assert re.search(r"<tr><td>0.5</td><td>0.3</td>", words(run(surface)))
    times = View(source="upload", x=("clock",), y="y", page=(("at.1", "9:30"), ("at.from", "9:30")))
    shown = words(run(times))
    assert "<tr><td>9:30</td>" in shown
    assert "From 9:30 to" in shown


def test_export_follows_the_screen_and_keeps_a_title_with_its_own_table():
    def opened(app):
        return app.button(key="export").click().run()

    app = opened(run(View(source="upload", x=("gappy",), y="y")))
    app.session_state["figure-layers"], app.session_state["figure-title"] = ["fit"], "Mine"
    opened(app)
    assert opened(app.run()).text_input(key="figure-title").value == "Mine"
    assert app.session_state["figure-layers"] == ["fit"]

    app.session_state["view"] = app.session_state["view"].with_page("overlays", "band,knots")
    opened(app.run())
    assert {"band", "knots"} <= set(app.session_state["figure-layers"])
    assert app.text_input(key="figure-title").value == "Mine"

    app.session_state["upload"] = Upload("other.csv", TABLE[::2].to_csv(index=False).encode())
    assert opened(app.run()).text_input(key="figure-title").value == ""
