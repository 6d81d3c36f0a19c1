"""A smoke test in Firefox: the pages open, and the drags land where they do in Chromium."""

import json

import pytest
from numpy.testing import assert_allclose

import lsviz

pytestmark = pytest.mark.firefox
_FIT = "(plot) => plot.data.find((trace) => trace.name === 'Fit').y"


def test_pages_and_drags(address, tmp_path):
    from tests.browser.firefox import firefox, firefox_path  # here, so that only this test needs Marionette to import

    assert firefox_path(), "Install Firefox, or set FIREFOX to its path."
    with firefox(address, tmp_path) as tab:
        tab.open(v=3, n_knots=3)
        track = tab.find("[data-slider=knots-0] input").rect
        left, middle = track["x"], track["y"] + track["height"] / 2
        with tab.change():
            tab.drag((left + 0.07 * track["width"], middle), (left + 0.4 * track["width"], middle))
        table, count = lsviz.Simulation().draw(), int(tab.link["n_knots"])
        assert 18 <= count <= 22
        assert_allclose(tab.plot("fit", _FIT), lsviz.fit(table.x, table.y, n_knots=count).predict().estimate, atol=1e-9)
        assert not tab.faults

        tab.open("tune", v=3, process="model3", n_knots=1)
        with tab.change():
            tab.drag(tab.pixel("tune", 0.5), tab.pixel("tune", 0.4))
        with tab.change():
            tab.drag(tab.pixel("tune", 0.8))
        assert_allclose(json.loads(tab.link["knots"]), [[0.4, 0.8]], atol=0.01)
        tab.find(".st-key-knot-list-0 input").send_keys(", 0.6")
        tab.find(".st-key-lsviz_script-py button").click()  # at once, so that the click is what commits the text
        script = tmp_path / "lsviz_script.py"
        tab.until(lambda: script.exists() and script.stat().st_size)
        assert ", 0.6, " in script.read_text(encoding="utf-8")
        assert not tab.faults

        tab.open("tune", v=3, process="edge", split="true", tree="[[0,0.6],null,null]")
        with tab.change():
            tab.drag(tab.pixel("tune", 0.6, 0.8), tab.pixel("tune", 0.43, 0.8))
        with tab.change():
            tab.drag(tab.pixel("tune", 0.8, 0.3))
        assert_allclose(list(filter(None, json.loads(tab.link["tree"]))), [[0, 0.43], [1, 0.3]], atol=0.01)
        assert not tab.faults

        tab.open(v=3, process="model4")
        with tab.change():
            tab.drag(tab.pixel("map", 0.2, 0.3))
        assert (tab.link["page.hold1"], tab.link["page.hold2"]) == ("0.2", "0.3")
        assert not tab.faults

        for page in ("groups", "bias", "coverage-lab", "learn"):
            tab.open(page, v=3, process="groups", n=200, **{"page.bands_samples": 20})
            tab.wait("() => !!document.querySelector('.lsviz-chart[data-draws]')")
            assert not tab.faults, page
