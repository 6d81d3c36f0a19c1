import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lsviz
from lsviz.data.examples import EXAMPLES
from lsviz.plots.cell_intervals import cells_figure
from lsviz.plots.curve import curve_figure
from lsviz.plots.groups import groups_drawing
from lsviz.plots.layers import LAYERS, available_layers, chosen_layers, curve_drawing
from lsviz.plots.plane import plane_drawing


def survey(n=3000, noise=40):
    rng = np.random.default_rng(0)
    age = rng.integers(18, 81, n)
    table = pd.DataFrame({"age": age, "wage": 120 - 0.05 * (age - 50) ** 2 + rng.normal(0, noise, n)})
    return table.assign(sex=rng.choice(["f", "m"], n), weight=rng.uniform(0.2, 5, n), union=rng.integers(0, 2, n))


TABLE = survey()
FIT = lsviz.fit(TABLE.age, TABLE.wage, n_knots=4)


def mark(drawing, layer):
    (found,) = (mark for mark in drawing.marks if mark.layer == layer)
    return found


def bins_of(x, means):
    """The bin of each row, from the means alone: a bin grows until its mean x is the one that was drawn."""
    values, edges = np.unique(x), [-np.inf]
    for mean in means:
        edges.append(
            next(v for v in values[values > edges[-1]] if np.isclose(x[(x > edges[-1]) & (x <= v)].mean(), mean))
        )
    return pd.cut(x, edges)


@pytest.mark.parametrize(
    ("n", "noise", "expected"), [(200, 200, "points"), (1000, 5, "points"), (1000, 200, "binned"), (3000, 5, "binned")]
)
def test_large_or_noisy_samples_open_on_binned_means(n, noise, expected):
    table = survey(n, noise)
    assert chosen_layers(lsviz.fit(table.age, table.wage, n_knots=2)) == [expected, "fit", "band"]


def test_binned_means_are_the_means_of_all_the_rows_with_ties_kept_together():
    dots = mark(curve_drawing(FIT), "binned")
    bins = bins_of(TABLE.age, dots.x)
    assert bins.notna().all()
    assert_allclose(dots.y, TABLE.wage.groupby(bins).mean())


def test_with_weights_the_means_are_weighted():
    drawing = curve_drawing(lsviz.fit(TABLE.age // 10, TABLE.wage, sample_weight=TABLE.weight, n_knots=1))
    expected = TABLE.groupby(TABLE.age // 10).apply(lambda rows: np.average(rows.wage, weights=rows.weight))
    assert_allclose(mark(drawing, "binned").y, expected)
    assert "the weighted mean of wage" in drawing.captions[0]


def test_with_controls_the_dots_are_adjusted_to_the_pooled_means():
    table = TABLE.assign(age=TABLE.age // 10, union=TABLE.union + (TABLE.sex == "m") + TABLE.age / 40)
    table["wage"] += 50 * table.union
    options = {"controls": table.union, "n_knots": 0, "order": 3}

    def expected(rows):
        effect = np.linalg.lstsq(np.c_[rows.union, np.vander(rows.age, 3)], rows.wage)[0][0]
        return (rows.wage - effect * (rows.union - table.union.mean())).groupby(rows.age).mean()

    alone = curve_drawing(lsviz.fit(table.age, table.wage, **options))
    assert_allclose(mark(alone, "binned").y, expected(table))
    groups = groups_drawing(lsviz.contrast(table.age, table.wage, table.sex, [-1, 1], **options))
    for dots in (mark for mark in groups.marks if mark.layer == "binned"):
        assert_allclose(dots.y, expected(table[table.sex == dots.group]))
    assert all("adjusted for the controls" in drawing.captions[1] for drawing in (alone, groups))


def test_bins_reach_into_the_tail_of_a_skewed_covariate():
    x = np.random.default_rng(0).lognormal(size=20_000)
    dots = mark(curve_drawing(lsviz.fit(x, np.log(x), n_knots=3)), "binned")
    assert np.sum(dots.x > np.quantile(x, 0.98)) >= 3  # equal counts would give it one dot at most
    assert np.sum(dots.x < np.median(x)) >= 10


def test_the_y_range_follows_what_is_shown():
    points, means, bare = (curve_drawing(FIT, [*dots, "fit"]) for dots in (["points"], ["binned"], []))
    assert np.ptp(points.limits) > 3 * np.ptp(means.limits) > 3 * np.ptp(bare.limits)
    for drawing in (points, means, bare):
        assert all(drawing.limits[0] < m.y.min() and m.y.max() < drawing.limits[1] for m in drawing.marks)


def test_a_far_point_is_left_off_the_axis_with_a_word():
    table = survey(500)
    table.loc[0, "wage"] = 1e5
    drawing = curve_drawing(lsviz.fit(table.age, table.wage, n_knots=2), ["points", "fit"])
    assert drawing.limits[1] < 300
    assert drawing.captions == ("1 point lies beyond the y axis.",)
    assert mark(drawing, "far").x.tolist() == [table.age[0]]


def test_the_chart_opens_on_where_the_rows_are_and_can_show_them_all():
    table = EXAMPLES["engel"].load()
    fit, (second, richest) = lsviz.fit(table.income, table.food_expenditure), np.sort(table.income)[-2:]
    opening, whole = curve_drawing(fit), curve_drawing(fit, ["data", "fit", "band", "far"])
    assert (opening.ends[1], whole.ends[1]) == (second, richest)
    assert [label.text for label in opening.labels] == ["1 more row"]
    assert opening.captions == ("1 row lies beyond the x axis.",)
    assert not whole.labels
    assert not whole.captions


def test_a_band_wider_than_the_range_of_y_gives_way_to_words():
    x, y = np.r_[np.linspace(0, 1, 200), 1.1, 1.2, 1.3], np.random.default_rng(0).normal(size=203)
    fit = lsviz.fit(x, y, order=3, knots=[0.5, 1])
    drawing, numbers = curve_drawing(fit), fit.predict()
    flood = numbers.band_upper - numbers.band_lower >= np.ptp(y)
    blank, strip = np.isnan(mark(drawing, "band").upper), mark(drawing, "unbanded")
    assert flood.any()
    assert blank[flood].all()
    assert not blank[numbers.x <= 1].any()
    assert (strip.name, np.nanmax(strip.x)) == ("Too few rows for a band", 1.3)


def test_a_derivative_is_shaded_exactly_where_its_band_leaves_zero():
    slope = lsviz.fit(TABLE.age, TABLE.wage, deriv=1, n_knots=1)
    drawing, table = curve_drawing(slope), slope.predict()
    shaded = sum(table.age.between(*ends) for ends in mark(drawing, "away").x.reshape(-1, 3)[:, :2]) > 0
    assert shaded.tolist() == ((table.band_lower > 0) | (table.band_upper < 0)).tolist()
    assert 0 < shaded.mean() < 1
    assert curve_figure(slope)["layout"]["yaxis"]["zeroline"]


def test_only_a_curve_that_jumps_is_broken_however_close_its_knots():
    x = np.r_[np.linspace(0, 1, 500), np.linspace(0.5, 0.500001, 100)]
    y, knots = np.random.default_rng(0).normal(size=600), [0.5, 0.500001]
    smooth, jumpy = (mark(curve_drawing(lsviz.fit(x, y, knots=knots, basis=b)), "fit") for b in ("spline", "piecewise"))
    assert not np.isnan(smooth.y).any()
    assert jumpy.x[np.isnan(jumpy.y)].tolist() == knots


def test_across_a_wide_gap_the_fit_is_dotted_and_has_no_band():
    table = EXAMPLES["engel"].load()
    fit = lsviz.fit(table.income, table.food_expenditure, order=3, n_knots=1)
    drawing, (start, end) = curve_drawing(fit, ["fit", "band", "far"]), np.sort(table.income)[-2:]
    for drawn in (mark(drawing, "fit"), mark(drawing, "band")):
        assert np.isnan(drawn.y[drawn.x < end]).tolist() == (drawn.x[drawn.x < end] > start).tolist()
    dotted = mark(drawing, "gap")
    x, y = dotted.x[np.isfinite(dotted.y)], dotted.y[np.isfinite(dotted.y)]
    assert x[0] <= start < x[1] < x[-2] < end <= x[-1]
    assert_allclose(y, fit.predict(x).estimate)


def test_a_response_of_zeros_and_ones_is_drawn_as_shares():
    x = np.linspace(0, 1, 800)
    event = pd.Series(np.random.default_rng(0).random(800) < x**4, name="default")
    drawing = curve_drawing(lsviz.fit(x, event))
    assert (drawing.title, drawing.shares) == ("Share with default = 1", True)
    assert "share with default = 1" in drawing.captions[0]
    assert -0.06 < drawing.limits[0] < drawing.limits[1] < 1.06


@pytest.mark.parametrize(("layer", "degree"), [("line", 1), ("parabola", 2)])
def test_an_overlay_is_the_least_squares_polynomial(layer, degree):
    overlay = mark(curve_drawing(FIT, [layer]), layer)
    assert_allclose(overlay.y, np.polyval(np.polyfit(TABLE.age, TABLE.wage, degree), overlay.x))


def test_the_hover_snaps_to_whole_years_and_gives_their_numbers():
    hover = curve_figure(FIT)["data"][-1]
    assert hover["x"] == list(range(18, 81))
    expected = FIT.predict(hover["x"])
    assert_allclose(hover["y"], expected.estimate)
    assert_allclose(hover["customdata"], expected[["ci_lower", "ci_upper", "band_lower", "band_upper"]])


def test_every_layer_that_is_offered_draws_something_of_its_own_look():
    offered = available_layers(FIT, has_truth=True)
    marks = curve_drawing(FIT, LAYERS, truth=lambda x, deriv: x[0]).marks
    assert sorted(mark.layer for mark in marks) == sorted(offered) == sorted(set(LAYERS) - {"plain", "fan", "far"})
    assert len({(mark.kind, mark.colour, mark.dash, mark.size) for mark in marks}) == len(marks)
    with pytest.raises(lsviz.InputError, match="no layer 'bnad'"):
        curve_drawing(FIT, ["bnad"])


def test_groups_say_that_their_points_are_thinned():
    drawing = groups_drawing(lsviz.contrast(TABLE.age, TABLE.wage, TABLE.sex, [-1, 1]), layers=["points", "fit"])
    drawn = sum(len(mark.x) for mark in drawing.marks if mark.layer == "points")
    assert drawing.captions[0] == f"The points are a random {drawn:,} of the 3,000 rows."


def test_a_group_that_is_not_compared_stays_in_view_beside_the_points():
    group = TABLE.index % 3
    wage = TABLE.wage + 1000 * (group == 2)
    fits = lsviz.contrast(TABLE.age, wage, group, [1, 1, 1], n_knots=0).fits
    drawing = groups_drawing(lsviz.contrast(TABLE.age, wage, group, [-1, 1, 0], n_knots=0), fits, ["points", "fit"])
    assert drawing.limits[0] < 50 < 1100 < drawing.limits[1]


def test_twenty_groups_each_have_a_look_of_their_own():
    contrast = lsviz.contrast(TABLE.age, TABLE.wage, TABLE.index % 20, [1] * 20, n_knots=0)
    assert len({(mark.colour, mark.dash) for mark in groups_drawing(contrast).marks if mark.legend}) == 20


def test_with_two_covariates_the_groups_axis_follows_the_curves():
    table = EXAMPLES["penguins"].load()
    x = table[["flipper_length_mm", "bill_length_mm"]]
    drawing = groups_drawing(lsviz.contrast(x, table.body_mass_g, table.sex, [-1, 1]), held=[197, 41])
    low, high = drawing.limits
    assert 2000 < low < high < 7000
    assert all(low < np.nanmin(m.y) and np.nanmax(m.y) < high for m in drawing.marks if m.layer == "fit")


def test_a_jump_parts_the_curve_and_the_bins_and_is_labelled_with_its_interval():
    x = np.linspace(0, 1, 3000)
    y = 10 * (x >= 0.437) + np.random.default_rng(0).normal(0, 0.5, 3000)
    fit = lsviz.fit(x, y, jumps=[0.437], n_knots=2)
    drawing = curve_drawing(fit)
    line, dots, (label,) = mark(drawing, "fit"), mark(drawing, "binned"), drawing.labels
    assert line.x[np.isnan(line.y)].tolist() == [0.437]
    assert_allclose(dots.y, 10 * (dots.x > 0.437), atol=0.3)
    shown = [float(number) for number in re.findall(r"[\d.]+", label.text)]
    assert_allclose(shown, fit.breaks[["corrected", "ci_lower", "ci_upper"]].iloc[0], atol=0.05)


def test_a_heap_that_is_fitted_apart_is_one_dot_at_its_mean():
    rng = np.random.default_rng(0)
    x = np.where(rng.random(600) < 0.7, 0, rng.integers(1, 40, 600))
    y = 3 * (x > 0) + rng.normal(size=600)
    marks = curve_drawing(lsviz.fit(x, y, jumps=[1], preset="recommended")).marks
    dot, line = (next(m for m in marks if m.name == name) for name in ("Fitted apart", "Fit"))
    assert_allclose([*dot.x, *dot.y], [0, y[x == 0].mean()], atol=0.01)
    assert np.isnan(line.y[(line.x > 0) & (line.x < 1)]).all()


def test_a_ratio_has_a_log_axis_and_a_band_that_pinches_at_the_reference():
    ratio = lsviz.fit(TABLE.age, TABLE.union, family="binomial", n_knots=1).relative_to(40.5)
    drawing = curve_drawing(ratio)
    band = mark(drawing, "band")
    assert (drawing.log, drawing.shares, drawing.title) == (True, False, "Odds ratio for union = 1, against age 40.5")
    assert_allclose([*band.y[band.x == 40.5], *band.upper[band.x == 40.5]], [1, 1])
    assert_allclose(10 ** np.array(curve_figure(ratio)["layout"]["yaxis"]["range"]), drawing.limits)


def test_a_bin_of_counts_is_drawn_at_its_events_over_its_exposure():
    table = TABLE.assign(age=TABLE.age // 10, events=np.random.default_rng(0).poisson(2 * TABLE.weight))
    fit = lsviz.fit(table.age, table.events, family="poisson", exposure=table.weight, n_knots=0)
    totals = table.groupby("age")[["events", "weight"]].sum()
    assert_allclose(mark(curve_drawing(fit), "binned").y, totals.events / totals.weight)


def test_each_curve_of_the_fan_has_its_share_of_the_rows_below_it():
    drawing = curve_drawing(lsviz.fit(TABLE.age, TABLE.wage, quantile=0.75, order=3, n_knots=1), ["fit", "fan"])
    picked, others = mark(drawing, "fit"), mark(drawing, "fan").y.reshape(4, -1)[:, :-1]
    below = [np.mean(TABLE.wage < np.interp(TABLE.age, picked.x, y)) for y in (*others[:3], picked.y, others[3])]
    assert_allclose(below, [0.1, 0.25, 0.5, 0.75, 0.9], atol=0.01)
    assert [label.text for label in sorted(drawing.labels, key=lambda label: label.y)] == [
        "10%",
        "25%",
        "50%",
        "75%",
        "90%",
    ]


def test_the_map_and_its_slices_stop_between_related_covariates_and_no_colour_is_clipped():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(600, 1)) + 0.2 * rng.normal(size=(600, 2))
    fit = lsviz.fit(x, x[:, 0] + rng.normal(size=600), n_knots=2)
    plane = plane_drawing(fit, (0, 1), [0, 0])
    across, up = np.meshgrid(*plane.grids)
    assert np.isnan(plane.heights[np.abs(across - up) > 1.2]).all()
    assert np.isfinite(plane.heights[(np.abs(across - up) < 0.2) & (np.abs(up) < 1.5)]).all()
    assert plane.limits == (np.nanmin(plane.heights), np.nanmax(plane.heights))
    line = mark(curve_drawing(fit, held=[0, 0]), "fit")
    assert 0.3 < np.abs(line.x[np.isfinite(line.y)]).max() < 1.2


def test_a_map_of_a_tree_draws_only_the_cuts_that_cross_its_plane():
    x = np.random.default_rng(0).random((900, 3))
    tree = lsviz.Tree([(2, 0.5), (0, 0.3), None, None, (1, 0.6), None, None])
    fit = lsviz.fit(x, 5.0 * tree.cell_of(x.T) + np.sin(99 * x[:, 0]), tree=tree, order=1)
    below, above = (plane_drawing(fit, (0, 1), [0.5, 0.5, held]).edges[:, :-1] for held in (0.2, 0.8))
    assert_allclose(below, [[0.3, 0.3], fit.ends[1]])
    assert_allclose(above, [fit.ends[0], [0.6, 0.6]])
    assert_allclose(cells_figure(fit)["data"][0]["x"], [0, 5, 10, 15], atol=0.2)


def test_both_charts_of_groups_name_their_quantile():
    contrast = lsviz.contrast(TABLE.age, TABLE.wage, TABLE.sex, [-1, 1], quantile=0.9, n_knots=0)
    assert groups_drawing(contrast).title == "90% quantile of wage"
    assert curve_drawing(contrast).title == "m − f, in 90% quantile of wage"
