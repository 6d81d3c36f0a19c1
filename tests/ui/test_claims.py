"""What the pages say, against the library and against the truth."""

import re
from html import unescape

import numpy as np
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
