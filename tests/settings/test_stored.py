"""Links and settings files. The fixtures in stored/ were saved by earlier releases: never regenerate them."""

import json
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlparse

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsviz import InputError, Options
from lsviz.data.simulated import Simulation
from lsviz.data.tables import ReadOptions
from lsviz.settings.design import Design, RowFilter
from lsviz.settings.stored import _PLACES, from_file, from_link, to_file, to_link
from lsviz.settings.view import View
from lsviz.ui.session.session import Session

STORED = Path(__file__).parent / "stored"
UPLOAD = View(
    source="upload",
    x=("dose, mg", "1"),
    y="true",
    log_y=True,
    group="[arm]",
    weights=(-0.5, -0.5, 1.0),
    split=True,
    reading=ReadOptions(sheet="2024", delimiter=" ", decimal=",", header_row=3),
    options=Options(order=3, deriv=(1, 0), knots=((0.1, 1 / 3), ()), correction="plug_in", bias_n_knots=2, level=0.9),
    page=(("chart", "surface"),),
)
LECTURE = View(
    simulation=Simulation("model3", 500, 0.5, "skewed", "heavy", "growing", seed=7),
    options=Options(basis="piecewise", knots=((0.4, 0.5, 0.6),), vce="hc3", band="bootstrap", seed=2),
    page=(("layers", "basis,residuals"),),
)
SURVEY = replace(
    View("upload", prefer_quadratic=True, options=Options(placement="balanced")),
    x=("age",),
    y="wage",
    design=Design(
        sample_weight="null",
        cluster="1",
        time="wave",
        controls=("sex", "state"),
        factors=("state",),
        filters=(RowFilter("region", ("North", "West")), RowFilter("age", low=25.0), RowFilter("day", high="2020-03")),
    ),
)


SEASON = "day of the year (day)"
RATES = (
    replace(View.opening("upload"), x=("age",), y="visits", log_x=("age",), fan=(0.2, 0.8))
    .with_options(family="poisson", kinks=[65], any_count=range(4), outcome="count", penalty=2.5)
    .with_design(exposure="years", controls=("income", SEASON), smooth_controls=("income",), left_out=(3,))
    .with_found(jumps=[18])
    .with_groups("sex", ["f", "m"], [1, -1])
    .with_reference(40)
    .with_pin(Options(order=3, knots=[30, 50]))
)
TREE = View(simulation=Simulation("model4"), pin=Options(tree=[(1, 0.5), None, None])).with_options(
    tree=[(0, 0.25), None, (1, 0.5), None, None]
)
UNDECLARED = View.opening("example", "traffic").with_options(family="gaussian").with_design(cluster=None)
WAVELET = View(options=Options(basis="wavelet", resolution=4))


@pytest.mark.parametrize("view", [View(), UPLOAD, LECTURE, SURVEY, WAVELET, RATES, TREE, UNDECLARED])
def test_round_trips(view):
    assert from_link(dict(parse_qsl(urlencode(to_link(view))))) == (view, [])
    assert from_file(to_file(view)) == (view, [])


def test_a_saved_file_opens_whole():
    assert from_file((STORED / "settings-v1.json").read_bytes()) == (UPLOAD, [])


def test_a_saved_link_opens_whole():
    old = LECTURE.with_page("overlays", "band")
    assert from_link(dict(parse_qsl(urlparse((STORED / "link-v1.txt").read_text().strip()).query))) == (old, [])


def test_what_a_link_leaves_out_still_means_the_same():
    assert from_file((STORED / "defaults-v1.json").read_bytes()) == (from_link({"v": "1"})[0], [])


def test_a_mangled_link_keeps_its_good_parts():
    view, notes = from_link(
        {"v": "3", "process": "model2", "order": "0", "knots": "[[0.2,", "level": "0.9", "colour": "red"}
    )
    assert view == View(simulation=Simulation("model2"), options=Options(level=0.9))
    assert "order, knots and colour" in notes[0]


def test_a_link_from_another_version_says_so():
    view, notes = from_link({"v": "99", "order": "3"})
    assert view.options.order == 3
    assert "another version" in notes[0]


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\x00", b"[]", b'{"format": "lsviz-settings"}', b"[" * 100_000])
def test_other_files_are_refused(content):
    with pytest.raises(InputError, match="isn't an lsviz settings file"):
        from_file(content)


def test_a_newer_file_asks_for_an_upgrade():
    with pytest.raises(InputError, match="Upgrade"):
        from_file(json.dumps(json.loads(to_file(View())) | {"version": 4}))


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5), st.lists, max_leaves=4
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.dictionaries(st.sampled_from(sorted(_PLACES)), JSON.map(json.dumps) | st.text(max_size=8), max_size=4))
def test_any_link_gives_a_view_that_can_be_stored(parameters):
    view, _ = from_link(parameters)
    assert from_link(to_link(view))[0] == view
    assert hash(view) == hash(from_file(to_file(view))[0])


def test_version_1_keeps_the_defaults_it_was_made_under():
    for link in ({"v": "1", "source": "example"}, {"source": "example"}):
        assert from_link(link) == (View(source="example", options=Options(placement="auto")), [])


def test_version_2_keeps_the_defaults_it_was_made_under():
    old = View("example", "nile", prefer_quadratic=True, options=Options(placement="balanced"))
    assert from_link({"v": "2", "source": "example", "example": "nile"}) == (old, [])
    assert from_link(to_link(old)) == (old, [])
    assert from_link({"v": "2"})[0].page == (("overlays", "band"),)


def test_version_3_opens_real_data_on_the_preset_and_an_example_on_its_own_options():
    view = from_link({"v": "3", "source": "example", "example": "nile"})[0]
    assert (view.preset, view.smoothing, view.options.jumps) == ("recommended", True, (1899,))
    assert from_link({"v": "3"})[0] == View() and not View().smoothing


@pytest.mark.parametrize("name", ["n_knots", "seed", "any_count", "pin"])
def test_a_whole_number_that_a_browser_cannot_hold_is_skipped_however_it_is_written(name):
    text = {"any_count": "[1e16]", "pin": '{"n_knots": 1e16}'}.get(name, "9007199254740992.0")
    view, notes = from_link({"v": "3", name: text})
    assert view == View() and name in notes[0]


def test_a_migrated_view_is_stored_as_the_same_view():
    old = from_link({"v": "1", "source": "upload", "x": '["dose"]', "y": "effect"})[0]
    assert from_link(to_link(old)) == from_file(to_file(old)) == (old, [])


@pytest.mark.parametrize(
    ("link", "saw_y"),
    [({}, True), ({"split": "true"}, False), ({"split": "true", "page.peeked": "True"}, True)],
)
def test_version_1_says_whether_knots_have_seen_y(link, saw_y):
    view, notes = from_link({"v": "1", "knots": "[[0.5]]", **link})
    assert (Session(view, None).knots_saw_y, notes) == (saw_y, [])


def test_a_saved_study_design_opens_whole():
    assert from_link(dict(parse_qsl(urlparse((STORED / "link-v2.txt").read_text().strip()).query))) == (SURVEY, [])


def test_what_a_version_2_link_leaves_out_still_means_the_same():
    assert from_file((STORED / "defaults-v2.json").read_bytes()) == (from_link({"v": "2", "source": "upload"})[0], [])
