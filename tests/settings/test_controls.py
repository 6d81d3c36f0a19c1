"""Any value that a link accepts is one that its control can show."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from lsviz.engine.inputs.options import CHOICES
from lsviz.paths import ROOT
from lsviz.settings.stored import _PLACES, from_link
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.widgets.server import SHELL

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "x": RNG.random(60),
        "y": RNG.random(60),
        "arm": ["a", "b"] * 30,
        "day": pd.date_range("2020", periods=60),
        "size": RNG.integers(1, 30, 60),
    }
)
NUMBERS = [-1, 0, 1e-300, 1 - 1e-12, 2.0, 20, 2**53 - 1, 10**20, 1e300, True]
FILTERS = [
    [{"column": "arm", "low": 1e300}, {"column": "x", "levels": ["none"]}],
    [{"column": "day", "low": "soon", "high": 10**20}, {"column": "size"}],
]
LISTS = [[10**20], [1, 10**20], [-1e300, 1e300], [[-1e90, 1e90]], ["day"], ["y", "arm"], *FILTERS]
WORDS = ["", "arm", "day", "y", "gone", "~", "utf-32"]
# These decide whether there is a fit, without which some controls aren't drawn, so each is tried alone.
ALONE = ("source", "x", "y", "order", "deriv", "n_knots", "resolution", "knots", "support")
SPELLED_OUT = dict.fromkeys(("seen", "found_on", "weights", "compared"), ())  # once the rows are known
OPEN = dict.fromkeys(("more", "shape", "advanced", "design", "sharing"), True)
SIMULATED, UPLOADED = {"v": "2", "n": "60"}, {"v": "2", "source": "upload", "x": '["x"]', "y": "y"}


def accepted(link):
    return not from_link(link)[1]


def links(base, parts):
    """A few links that between them hold every extreme value that is accepted for these parts of the view."""
    packed, alone = [], []
    for name in (name for name, (part, _) in _PLACES.items() if part in parts):
        start = base | {"resolution": {"basis": "wavelet"}, "bias_n_knots": {"correction": "plug_in"}}.get(name, {})
        texts = [*map(json.dumps, [*NUMBERS, *LISTS]), *WORDS, *CHOICES.get(name, ())]
        texts = [text for text in texts if accepted(start | {name: text})]
        if name in (
            "y",
            "group",
            "sample_weight",
            "cluster",
            "time",
            "exposure",
            "sheet",
            "address",
        ):  # any text is accepted
            texts = [text for text in texts if text in WORDS]
        if name in ALONE or start != base:
            alone += [start | {name: text} for text in texts[-3:]]
            continue
        free = list(packed)
        for text in texts:
            link = next((link for link in free if accepted(link | {name: text})), None)
            if link is None:
                packed.append(link := dict(base))
            link[name] = text
            free = [other for other in free if other is not link]
    return packed + alone


def shown(link, page=None):
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.query_params.update(link)
    for key, value in {"upload": Upload("t.csv", TABLE.to_csv(index=False).encode()), **OPEN}.items():
        app.session_state[key] = value
    if page:
        app.run().switch_page(str(page))
    app.run()
    assert not app.exception, link
    assert not any("its own fault" in element.proto.body for element in app.get("html")), link
    return app


@pytest.mark.parametrize(
    ("base", "part"),
    [(SIMULATED, "simulation"), (SIMULATED, "options"), (UPLOADED, "reading"), (UPLOADED, "design"), (UPLOADED, None)],
)
def test_every_setting(base, part):
    tried = links(base, [part])
    assert len(tried) > 3
    for link in tried:
        assert replace(shown(link).session_state["view"], **SPELLED_OUT) == replace(from_link(link)[0], **SPELLED_OUT)


def test_a_number_that_no_control_can_hold_falls_back_with_a_note():
    app = shown({"sample_seed": str(10**20), "n": "60"})
    assert app.session_state["view"].simulation.seed == 0
    assert any("be used (sample_seed)" in element.proto.body for element in app.get("html"))


@pytest.mark.parametrize("page", sorted((ROOT / "pages").glob("[0-9]*.py")), ids=lambda path: path.stem)
def test_the_pages_own_settings(page):
    sources = "".join(path.read_text("utf-8") for top in ("lsviz/ui", "pages") for path in (ROOT / top).rglob("*.py"))
    names = {*re.findall(r'\b(?:pick|pick_many|switch|number|stored)\(\s*"([\w.]+)"', sources), "hold0", "hold1"}
    assert len(names) > 10
    for text in ("nan", str(-(10**20))):
        shown(SIMULATED | {"process": "groups"} | {f"page.{name}": text for name in names}, page)
