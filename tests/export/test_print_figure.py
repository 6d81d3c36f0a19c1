"""The print figure draws the result's own numbers, fits its page, and leaves users' text alone."""

from itertools import combinations
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib.font_manager import fontManager
from matplotlib.image import imread
from numpy.testing import assert_allclose

import lsviz
from lsviz.export.figure import figure_bytes, save_figure

RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.random((2400, 3)), columns=["a", "b", "c"])
Y = pd.Series(np.sin(5 * X.a) + X.b + 0.3 * RNG.standard_normal(2400), name="y")
GROUP = pd.Series(RNG.choice(["_first", "$second$"], 2400), name="group")
FIT = lsviz.fit(X.a, Y)
SURFACE = lsviz.fit(X[["a", "b"]], Y)
CONTRAST = lsviz.contrast(X.a, Y + X.a * (GROUP == "_first"), GROUP, {"_first": 1, "$second$": -1})


def texts(figure):
    root = ElementTree.fromstring(figure_bytes(figure, "svg"))
    return [element.text for element in root.iter("{http://www.w3.org/2000/svg}text")]


def test_the_curve_and_its_band_are_the_results():
    (axes,), expected = FIT.figure(layers=["fit", "band"]).axes, FIT.predict()
    assert_allclose(axes.lines[0].get_xydata(), expected[["a", "estimate"]])
    outline = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert set(outline) == {*expected.band_lower, *expected.band_upper}


def test_the_slope_panel_is_the_fit_of_the_slope():
    upper, lower = FIT.figure(panels=["curve", "slope"], y_label={"slope": "Return"}).axes
    assert (upper.get_ylabel(), lower.get_ylabel()) == ("y", "Return")
    assert_allclose(lower.lines[-1].get_ydata(), lsviz.fit(X.a, Y, deriv=1).predict().estimate)
    assert "The slope is from a fit of its own: quadratic spline" in FIT.caption(panels=["curve", "slope"])


def test_a_slice_is_held_where_it_says():
    (axes,) = SURFACE.figure(panels="curve", along="b", held={"a": 0.3}).axes
    b, drawn = axes.lines[-1].get_data()
    assert_allclose(drawn, SURFACE.predict(pd.DataFrame({"a": 0.3, "b": b})).estimate)
    assert (axes.get_title("left"), axes.get_xlabel()) == ("a = 0.3", "b")


def test_the_map_has_its_heights_in_their_places():
    filled = SURFACE.figure().axes[0].collections[0]
    level, path = filled.levels[4:6], filled.get_paths()[4 + (filled.extend in ("min", "both"))]
    heights = SURFACE.predict(path.vertices).estimate.dropna()
    assert heights.between(level[0] - 0.03, level[1] + 0.03).all()


def test_users_text_stays_text():
    result = lsviz.fit(X.a.rename("cost in $ and $_2"), Y.rename("100% \\alpha_x"))
    with mpl.rc_context({"text.usetex": True}):
        found = texts(result.figure(title="a $b$ <c> & d"))
    assert {"cost in $ and $_2", "100% \\alpha_x", "a $b$ <c> & d"} <= set(found)
    assert {"_first", "$second$"} <= set(texts(CONTRAST.figure()))


def test_files_have_the_size_asked_for(tmp_path):
    figure = FIT.figure(width=4, height=2.5, dpi=120)
    for name in ("a.png", "a.pdf"):
        save_figure(figure, tmp_path / name)
    assert imread(tmp_path / "a.png").shape[:2] == (300, 480)
    pdf = (tmp_path / "a.pdf").read_bytes()
    assert b"/MediaBox [ 0 0 288 180 ]" in pdf
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


@pytest.mark.parametrize(
    ("result", "options"),
    [
        (FIT, {"layers": ["points", "binned", "fit", "band", "pointwise", "corrected", "knots", "line", "parabola"]}),
        (FIT, {"panels": ["curve", "slope"], "title": "A long title " * 8, "y_label": "A long label " * 4}),
        (CONTRAST, {}),
        (SURFACE, {"panels": ["map", "slices"]}),
    ],
)
def test_greyscale_has_no_colour_and_nothing_is_clipped(result, options, tmp_path):
    figure = result.figure(grey=True, dpi=100, **options)
    save_figure(figure, tmp_path / "a.png")
    assert np.ptp(imread(tmp_path / "a.png")[..., :3], axis=2).max() == 0
    page, drawn = figure.bbox_inches.padded(0.01), figure.get_tightbbox()
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)
    parts = [part.get_tightbbox() for part in (*figure.axes, *figure.legends, *figure.texts)]
    assert not any(first.overlaps(second) for first, second in combinations(parts, 2))


def test_dates_are_ticked_as_dates():
    assert {"2021", "2022"} <= set(texts(lsviz.fit(pd.date_range("2020-06-01", periods=1200), Y[:1200]).figure()))


def test_the_caption_says_what_is_drawn():
    assert "random 2,000 of the 2,400 rows" in FIT.caption(layers=["points", "fit"])
    assert "band" not in FIT.caption(layers=["points", "fit"])
    assert "90% confidence band" in FIT.at_level(0.9).caption()
    assert FIT.assumption in FIT.caption()
    assert "(b) Contrast _first − $second$" in CONTRAST.caption()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"panels": ["map"]}, "no map panel. Choose from curve and slope"),
        ({"panels": []}, "one or more of"),
        ({"layers": ["bands"]}, "no layer 'bands'"),
        ({"width": 89}, "from 2 to 20 inches"),
        ({"along": "z"}, "no covariate 'z'"),
        ({"held": {"a": 7}}, "Can't hold a at 7"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lsviz.InputError, match=message):
        FIT.figure(**options)


def test_a_font_with_postscript_outlines_is_not_embedded_as_truetype(tmp_path, monkeypatch):
    pen, font = T2CharStringPen(1000, None), FontBuilder(1000, isTTF=False)
    pen.moveTo((100, 0)), pen.lineTo((500, 800)), pen.lineTo((900, 0)), pen.closePath()
    font.setupGlyphOrder(names := [".notdef", "han"])
    font.setupCharacterMap({ord("漢"): "han"})
    font.setupCFF("TestHan", {}, dict.fromkeys(names, pen.getCharString()), {})
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Test Han", "styleName": "Regular", "psName": "TestHan"})
    font.setupOS2(), font.setupPost(), font.save(tmp_path / "han.otf")
    monkeypatch.setattr(fontManager, "ttflist", [*fontManager.ttflist])
    fontManager.addfont(tmp_path / "han.otf")
    for module in ("figure", "figure_text"):
        monkeypatch.setattr(f"lsviz.export.{module}.families", lambda: ["DejaVu Sans", "Test Han"])
    figure = lsviz.fit(range(30), np.arange(30) % 3).figure(title="漢")
    pdf = figure_bytes(figure, "pdf")
    assert (b"DejaVuSans" in pdf, b"TestHan" in pdf, b"/Type3" in pdf) == (True, False, False)
    assert "漢" in figure_bytes(figure, "svg").decode()


def test_a_tree_prints_its_cells():
    x = np.random.default_rng(0).random((400, 4))
    result = lsviz.fit(x, x[:, 3] + x[:, 0], tree=lsviz.Tree([(3, 0.5), None, None]), order=1)
    (axes,) = result.figure().axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["x4 ≥ 0.5", "x4 < 0.5"]
    np.testing.assert_allclose(axes.lines[0].get_xdata(), result.cells["mean"][::-1])
    assert "hold for all the cells together" in result.caption()
    assert result.figure(panels="map", along="x4", up="x2").axes[0].get_ylabel() == "x2"


def test_a_ratio_prints_on_a_log_axis_and_a_quantile_with_its_fan():
    rng = np.random.default_rng(0)
    x = rng.random(500)
    (axes,) = lsviz.fit(x, rng.random(500) < x, family="binomial").relative_to(0.5).figure().axes
    assert (axes.get_yscale(), axes.lines[0].get_ydata()[0]) == ("log", 1)
    (axes,) = lsviz.fit(x, rng.random(500), quantile=0.5).figure(layers=["fit", "fan"], fan=[0.2, 0.8]).axes
    assert {"20%", "80%"} <= {text.get_text() for text in axes.texts}
