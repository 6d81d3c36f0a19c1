"""The plain sentences, the stretches that they mark, and the line laid over a fit."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special

import lsviz
from lsviz.engine.results.overlay import polynomial
from lsviz.narrative.findings import findings

RNG = np.random.default_rng(0)
AGE = pd.Series(RNG.integers(18, 71, 6000), name="age")
NOISE = pd.Series(RNG.standard_normal(6000), name="wage")
WAGE = (20 - 0.01 * (AGE - 48) ** 2 + NOISE).rename("wage")
SEX = pd.Series(RNG.choice(["Female", "Male"], 6000), name="sex")


def numbers(sentence):
    return [float(word.replace("−", "-")) for word in re.findall(r"−?\d+(?:\.\d+)?(?![\d.]*%)", sentence)]


def test_a_hump():
    result = lsviz.fit(AGE, WAGE)
    course, summit, line = findings(result)
    assert result.findings == [course.text, summit.text, line.text]
    size = r"by [\d.]+ \([\d.]+ to [\d.]+\)"
    assert re.fullmatch(rf"Wage rises {size} from age 18 to \d\d, and falls {size} from \d\d to 70\.", course.text)
    for (size, low, high, *ends), span in zip(np.reshape(numbers(course.text), (2, 5)), course.spans, strict=True):
        assert tuple(ends) == span
        assert low < abs(np.diff(0.01 * (np.array(span) - 48) ** 2)[0]) < high
        alone = result.difference(*span)
        assert size == pytest.approx(abs(alone.corrected), abs=0.05)
        assert 1.2 < (high - low) / (alone.ci_upper - alone.ci_lower) < 2.2  # room for having picked the ends
    assert 40 <= course.spans[0][1] <= 48 <= course.spans[1][0] <= 56
    ((low, high),) = summit.spans
    assert summit.text == f"It peaks between {low:g} and {high:g} (best guess 48)."
    assert 40 < low < 48 < high < 56
    assert line.text == "A straight line is rejected (p < 0.001)."


def test_a_trough_and_a_plateau():
    assert lsviz.fit(AGE, -WAGE).findings[1].startswith("It is lowest between 4")
    rise, *others = findings(lsviz.fit(AGE, 0.3 * np.minimum(AGE, 40) + NOISE))
    assert not any("peaks" in finding.text for finding in others)
    assert 36 <= rise.spans[0][1] <= 45


def test_a_trend_too_weak_for_its_ends_is_sized_along_a_line():
    rng, x = np.random.default_rng(0), np.linspace(0, 1, 1000)
    said = [lsviz.fit(x, 0.5 * x + rng.standard_normal(1000), n_knots=20, draws=500).findings[0] for _ in range(12)]
    trends = [numbers(words) for words in said if words.startswith("y trends up by")]
    assert len(trends) >= 2
    assert all(0 < low < 0.5 * (end - start) < high for _, low, high, start, end in trends)


def test_slivers_are_left_out():
    x = np.linspace(0, 1, 6000)
    y = 10 * x - 1.0 * (x > 0.5) + 0.1 * NOISE
    (change,) = findings(lsviz.fit(x, y, n_knots=60))[0].spans
    assert change == (0, 1)


def test_a_tiny_sample_gets_few_digits():
    x = np.random.default_rng(0).random(8)
    assert not re.search(r"\d{5}", " ".join(lsviz.fit(x, 3 * x + 0.1 * NOISE[:8]).findings))


def test_not_rejected_is_not_worded_as_true():
    course, room, line = lsviz.fit(AGE, NOISE).at_level(0.999).findings
    assert re.match(r"From age 2\d to 6\d the change is", room)
    assert -0.5 < numbers(room)[3] < 0 < numbers(room)[4] < 0.5
    assert re.fullmatch(r"No change in wage with age is detected \(p = .*\), which does not rule one out\.", course)
    assert re.fullmatch(r"A straight line is not rejected \(p = .*\), which does not prove one\.", line)


def test_many_turns_are_counted():
    x = np.linspace(0, 1, 6000)
    course = findings(lsviz.fit(x, np.sin(40 * np.pi * x) + 0.3 * NOISE, n_knots=100, order=3))[0]
    assert re.match(r"Wage (rises|falls) by [12].*, and turns at least (38|39|40) times", course.text)


@pytest.mark.parametrize("zone", [None, "America/New_York"])
def test_dates_are_named_as_dates(zone):
    days = pd.Series(pd.date_range("2020-01-01", periods=730, tz=zone), name="day")
    course, summit, _ = lsviz.fit(days, -(((np.arange(730) - 365) / 200) ** 2) + 0.1 * NOISE[:730]).findings
    assert re.search(r"rises by .* from 2020-01-01 to 2020-", course)
    low, high = re.fullmatch(
        r"It peaks between (\d{4}-\d\d-\d\d) and (\d{4}-\d\d-\d\d) \(best guess \S+\)\.", summit
    ).groups()
    assert "2020-09" < low < "2020-12-31" < high < "2021-05"


def test_few_values_are_named_exactly():
    dose = pd.Series(RNG.choice([0, 0.125, 0.5, 2, 8], 6000), name="dose")
    course, summit, _ = lsviz.fit(dose, NOISE + dose.map({0: 0, 0.125: 1, 0.5: 2, 2: 3, 8: 1})).findings
    assert re.fullmatch(r"y rises by .* from dose 0 to 2, and falls by .* from 2 to 8\.", course)
    assert summit == "It peaks at 2."


def test_two_values_have_no_line_to_test():
    assert lsviz.fit(AGE > 40, (NOISE + (AGE > 40)).rename("wage")).findings[0].endswith("from age 0 to 1.")


def test_a_slope_says_where_its_band_leaves_zero():
    result = lsviz.fit(AGE, WAGE, deriv=1)
    above, below, tests = findings(result)
    assert above.text.startswith("The slope of wage per unit of age is above zero where age is from 18 to 4")
    assert below.text.startswith("It is below zero where age is from")
    assert (result.predict(np.linspace(*above.spans[0])).band_lower > 0).all()
    assert (result.predict(np.linspace(*below.spans[0])).band_upper < 0).all()
    assert tests.text.endswith("and so is a constant slope (p < 0.001).")


@pytest.mark.parametrize(("weights", "opening"), [([-1, 1], "Male is above Female"), ([1, -1], "Female is below Male")])
def test_a_contrast_says_where_the_gap_is_and_how_large(weights, opening):
    gap = 0.1 * np.maximum(AGE - 40, 0)
    result = lsviz.contrast(AGE, (WAGE + gap * (SEX == "Male")).rename("wage"), SEX, weights)
    first = findings(result)[0]
    assert first.text.startswith(f"In wage, {opening} where age is from")
    start, end, place, *size = numbers(first.text)
    assert first.spans == ((start, end),)
    assert 40 < start < 52
    assert end == 70
    row = result.predict([place]).iloc[0] * weights[1]
    assert_allclose(size, [row.corrected, *sorted([row.band_lower, row.band_upper])], atol=0.051)
    assert size[1] < 0.1 * (place - 40) < size[2]


def test_no_gap_says_what_the_band_allows():
    first, second = lsviz.contrast(AGE, WAGE, SEX, [-1, 1], level=0.999).findings
    assert first.startswith("In wage, Male can't be told from Female anywhere (p = ")
    assert second.startswith("That does not rule out a gap: at age 4")
    assert numbers(second)[2] < 0 < numbers(second)[3]


def test_several_covariates():
    x = pd.DataFrame({"age": AGE, "shoe": RNG.random(6000)})
    age, shoe = findings(lsviz.fit(x, WAGE, level=0.999))
    assert re.fullmatch(r"At fixed shoe, wage rises by .* from age 18 to \d\d, and falls elsewhere\.", age.text)
    _, low, high, *ends = numbers(age.text)
    assert low < -np.diff(0.01 * (np.array(ends) - 48) ** 2)[0] < high
    assert shoe.text.startswith("No change in wage with shoe at fixed age is detected")
    assert (age.axis, shoe.axis) == (0, 1)
    gap = lsviz.contrast(x, (WAGE + 2 * (SEX == "Male")).rename("wage"), SEX, [-1, 1], level=0.999).findings
    assert re.match(
        r"In wage, Male is above Female over (all|\d\d%) of the region with data; at age \d\d, shoe", gap[0]
    )
    assert "but a constant gap is not" in gap[1]


def test_covariates_with_no_sign_of_mattering_share_a_sentence():
    (only,) = lsviz.fit(np.random.default_rng(2).random((300, 2)), NOISE[:300], n_knots=0, level=0.999).findings
    assert re.match(r"No change in wage with x1 or x2, each with the others fixed, is detected \(p = .*, p = ", only)


def test_doubtful_fits_carry_a_caveat():
    assert "no bias correction" in lsviz.fit(AGE, WAGE, correction="none").findings[-1]
    assert "miss some of the data's detail" in lsviz.fit(AGE, np.sin(AGE / 3) + NOISE, n_knots=1).findings[-1]


@pytest.mark.parametrize("degree", [1, 2])
def test_the_overlay_is_the_least_squares_polynomial(degree):
    points, weights = np.array([[20.0, 40, 60]]), RNG.random(6000)
    expected = np.polyval(np.polyfit(AGE, WAGE, degree, w=np.sqrt(weights)), points[0])
    assert_allclose(polynomial(lsviz.fit(AGE, WAGE, sample_weight=weights), degree, points), expected)
    assert_allclose(polynomial(lsviz.fit(AGE, WAGE, deriv=1), degree, points), -0.02 * (points[0] - 48), atol=0.03)


def test_a_yes_or_no_response_is_spoken_of_as_a_share():
    union = (np.random.default_rng(1).random(6000) < AGE / 100 + 0.2 * (SEX == "Male")).rename("union")
    result = lsviz.fit(AGE, union)
    assert result.findings[0].startswith("The share with union = 1 rises by")
    change = result.difference(20, 60)
    assert f"the share with union = 1 is {100 * change.corrected:.0f} percentage points" in str(change)
    gap = lsviz.contrast(AGE, union, SEX, [-1, 1]).findings[0]
    assert 12 < float(re.search(r"the gap is ([\d.]+) percentage points", gap).group(1)) < 28


def test_a_yes_or_no_response_keeps_its_words():
    union = (np.random.default_rng(1).random(6000) < AGE / 100).map({True: "Yes", False: "No"}).rename("union")
    assert lsviz.fit(AGE, union).findings[0].startswith("The share with union = Yes rises by")


def test_the_summary_says_why_the_band_is_wider_than_the_critical_value_makes_it():
    engel = lsviz.EXAMPLES["engel"].load()
    result = lsviz.fit(engel.income, engel.food_expenditure)
    rows = result.predict()
    widening = (rows.band_upper - rows.band_lower) / (2 * result.critical_value * rows.robust_se)
    assert f"{widening.min():.1f} to {widening.max():.1f} times critical value × robust_se" in result.summary()
    assert "taken as continuous" in result.summary()
    assert "times critical value" not in result.refit(small_sample=False).summary()


def test_a_jump_leads_with_its_size_and_no_stretch_crosses_it():
    result = lsviz.fit(AGE, (0.05 * AGE - 3 * (AGE >= 40) + NOISE).rename("score"), jumps=[40], n_knots=1)
    jump, rest, *_ = findings(result)
    _, size, low, high = numbers(jump.text)
    assert jump.text.startswith("At 40, score drops by")
    assert size == pytest.approx(-result.breaks.corrected[0], abs=0.051)
    assert low < 3 < high
    assert rest.text.startswith("Elsewhere, score rises by")
    assert "falls" not in rest.text
    assert all(end < 40 or start >= 40 for start, end in rest.spans)
    assert lsviz.fit(AGE, NOISE, jumps=[40], level=0.999).findings[0].startswith("At 40, no jump in wage is detected")


def test_a_kink_gives_the_change_in_slope():
    kink = lsviz.fit(AGE, 0.3 * np.minimum(AGE, 40) + NOISE, kinks=[40], n_knots=0).findings[0]
    assert re.fullmatch(r"At 40, the slope of y changes by .* per unit of age\.", kink)
    assert numbers(kink)[2] < -0.3 < numbers(kink)[3]


def test_findings_wrap_round_a_cycle():
    share = np.random.default_rng(0).random(6000)
    time = pd.Series(pd.to_timedelta(share, unit="D"), name="time")
    result = lsviz.fit(time, np.cos(2 * np.pi * share) + NOISE, period=86_400)
    course, summit = findings(result)
    assert re.match(r"It peaks between 2[23]:\d0 and [01]:\d0 .* is lowest between", summit.text)
    assert 9 * 3600 < summit.spans[2][0] < 12 * 3600 < summit.spans[2][1] < 15 * 3600
    assert [summit.spans[0][1], summit.spans[1][0]] == [86_400, 0]
    assert all(0 <= start <= end <= 86_400 for start, end in course.spans)
    assert result.shape_tests().p_value.notna().tolist() == [True] + 5 * [False]

    day = pd.Series(1 + np.arange(6000) % 7, name="day")
    assert lsviz.fit(day, (NOISE + (day == 1)).rename("y"), period=7).findings[1] == "It peaks at 1."


def test_a_logit_speaks_of_odds_ratios():
    union = (np.random.default_rng(1).random(6000) < special.expit(0.05 * AGE - 3 + (SEX == "Male"))).rename("union")
    male = (SEX == "Male").rename("male")
    result = lsviz.fit(AGE, union, controls=male, family="binomial")
    assert "the log odds of union = 1" in result.description
    assert any("controls at their means" in note for note in result.notes)
    course, line = result.findings
    _, start, _, end = map(float, re.findall(r"(?:from|at age|at|to) (\d+)", course.partition(", with")[0]))
    assert numbers(course)[-2] < np.exp(0.05 * (end - start)) < numbers(course)[-1]
    assert line.startswith("A straight line in the log odds is not rejected")

    against = result.relative_to(30)
    row, step = against.predict([60]).iloc[0], result.difference(30, 60)
    assert_allclose([step.estimate, step.se, step.ci_lower], [row.estimate, row.se, row.ci_lower], rtol=1e-3)
    assert not any(note.doubt for note in against.notes)
    *_, at, _, low, high = numbers(against.findings[0])
    assert "is above its value at age 30" in against.findings[0]
    assert low < np.exp(0.05 * (at - 30)) < high

    gap, test = lsviz.contrast(AGE, union, SEX, [-1, 1], family="binomial").findings
    assert "the odds ratio is" in gap
    assert numbers(gap)[-2] < np.e < numbers(gap)[-1]
    assert test.startswith("An odds ratio of 1 everywhere is rejected")


def test_a_falling_rate_has_a_ratio_below_one():
    miles = pd.Series(np.linspace(1, 9, 6000), name="miles")
    deaths = pd.Series(np.random.default_rng(1).poisson(miles * np.exp(-0.02 * AGE)), name="deaths")
    course = findings(lsviz.fit(AGE, deaths, exposure=miles, family="poisson"))[0]
    assert course.text.startswith("The rate of deaths per miles falls from")
    assert numbers(course.text)[-2] < np.exp(-0.02 * np.diff(course.spans[0])[0]) < numbers(course.text)[-1] < 1


def test_a_quantile_says_where_new_rows_fall_and_whether_they_spread():
    course, spread, _ = lsviz.fit(AGE, (AGE + AGE / 10 * NOISE).rename("wage"), quantile=0.5).findings
    assert course.startswith("The median of wage rises by")
    *near, young, far_low, far_high, old, _, low, high = numbers(spread)
    half = special.ndtri(0.9) / 10
    assert_allclose([*near, far_low, far_high], np.outer([young, old], [1 - half, 1 + half]).ravel(), atol=1.2)
    assert "the spread grows by" in spread
    assert low < 2 * half * (old - young) < high
    assert "could be no change" in lsviz.fit(AGE, WAGE, quantile=0.5, level=0.999).findings[1]


def test_only_the_band_allows_for_picking_the_count():
    result = lsviz.fit(AGE[:300], WAGE[:300], any_count=range(4))
    assert result.findings[-1].startswith("Only the band allows")
    assert "every count from 0 to 3 knots" in result.summary()
    assert "every count from 0 to 3 knots" in result.caption()


def test_a_tree_names_the_cells_that_differ_most_and_what_it_never_cuts():
    x = pd.DataFrame({"age": AGE, "shoe": np.linspace(0, 1, 6000), "hat": np.arange(6000) % 97})
    tree = lsviz.Tree(axes=list(x)).cut(0, "age", 40).cut(1, "shoe", 0.5)
    result = lsviz.fit(x, NOISE + (AGE >= 40) * (1 + (x.shoe >= 0.5)), tree=tree, order=1)
    cells, uncut = result.findings
    assert re.search(r"averages [12].* where age ≥ 40 and shoe ≥ 0.5, against −?0.* where age < 40\.$", cells)
    assert numbers(cells)[1] < 2 < numbers(cells)[2]
    assert uncut.startswith("The tree never cuts hat")
    assert result.shape_tests().p_value.isna().all()
    assert lsviz.fit(x, NOISE, tree=tree, order=1, level=0.999).findings[0].startswith("No two of the 3 cells")


def test_two_covariates_say_whether_their_curves_just_add():
    x = pd.DataFrame({"age": AGE, "shoe": np.linspace(0, 1, 6000)})
    twisted = lsviz.fit(x, NOISE + 0.1 * AGE * x.shoe, n_knots=0)
    assert twisted.findings[2].endswith("the effect of age depends on shoe.")
    assert twisted.shape_tests().p_value["age and shoe", "additive"] < 0.001
    added = lsviz.fit(x, NOISE + 0.1 * AGE + x.shoe, n_knots=0, level=0.999)
    assert added.findings[2].startswith("A sum of two curves is not rejected")


def test_a_contrast_says_how_its_gap_jumps():
    wage = (NOISE + 2 * (AGE >= 40) * (SEX == "Male")).rename("wage")
    jump = lsviz.contrast(AGE, wage, SEX, [-1, 1], jumps=[40], n_knots=0).findings[0]
    assert jump.startswith("At 40, Male − Female in wage jumps by")
    assert numbers(jump)[2] < 2 < numbers(jump)[3]


def test_days_that_count_like_years_have_a_table():
    days = pd.Series(pd.date_range("1974-06-01", periods=400), name="day")
    assert lsviz.fit(days, NOISE[:400]).table().estimate.notna().all()
