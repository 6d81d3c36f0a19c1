"""What the pages say, against the library and against the truth."""

import re
from html import unescape

import pytest

import lsviz
from lsviz import Options
from lsviz.data.simulated import Simulation
from lsviz.settings.view import View
from tests.ui.test_pages import run, words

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
