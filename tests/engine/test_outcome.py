"""The kinds of response, and what each does to the limits."""

import numpy as np
import pytest
from scipy import special

import lsviz
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.outcome import Outcome, outcome_of
from lsviz.engine.inputs.sample import make_sample
from lsviz.narrative.assumptions import adjustment_sentence

RNG = np.random.default_rng(0)
X, NOISE = RNG.random(600), RNG.standard_normal(600)
EVENTS = (special.ndtr(NOISE) < 0.4 * X**3).astype(float)
SPENDING = EVENTS * RNG.lognormal(4, 1, 600)
LIMITS = ["ci_lower", "ci_upper", "band_lower", "band_upper"]
KINDS = {
    "normal": (NOISE, Outcome()),
    "rounded": (np.rint(2 * NOISE), Outcome()),
    "1 and 2": (1 + EVENTS, Outcome("share", 1, 2)),
    "fractions": (np.where(EVENTS, 0.7, -0.1), Outcome("share", -0.1, 0.7)),
    "Poisson": (RNG.poisson(3 * X), Outcome("count", 0)),
    "rare Poisson": (RNG.poisson(0.2, 600), Outcome("count", 0)),
    "spending": (SPENDING, Outcome("bounded", 0)),
    "whole dollars": (np.rint(SPENDING), Outcome("bounded", 0)),
    "rating": (np.clip(np.rint(4 + 2 * X + NOISE), 1, 5), Outcome("bounded", high=5)),
    "censored twice": (np.clip(NOISE, -1, 0.5), Outcome("bounded", -1, 0.5)),
}


def limits(y, **options):
    return lsviz.fit(X, y, n_knots=5, draws=200, **options).predict()[LIMITS].to_numpy()


@pytest.mark.parametrize("name", KINDS)
def test_the_guess_is_the_same_for_a_sample_and_for_its_groups(name):
    y, kind = KINDS[name]
    assert outcome_of([make_sample(X, y)]) == kind
    assert outcome_of([make_sample(X[rows], y[rows]) for rows in (X < 0.1, X >= 0.1)]) == kind


@pytest.mark.parametrize(("low", "high"), [(1, 2), (0, 100), (-0.3, 0.1)])
def test_any_two_values_have_the_limits_of_zero_and_one(low, high):
    np.testing.assert_allclose(limits(low + (high - low) * EVENTS), low + (high - low) * limits(EVENTS), atol=1e-8)


def test_a_stretch_without_spending_has_room_for_some_and_a_ceiling_mirrors_a_floor():
    assert not SPENDING[X < 0.2].any()
    found = limits(SPENDING)
    typical, rows = SPENDING @ SPENDING / SPENDING.sum(), np.sum(X < 0.2)
    assert found.min() == 0
    assert found[:, 3].min() > 3 * typical / rows  # the rule of three
    np.testing.assert_allclose(limits(10 - SPENDING), 10 - found[:, [1, 0, 3, 2]], atol=1e-8)


def test_the_sentence_names_the_kind_and_who_chose_it():
    def sentence(y, **options):
        return adjustment_sentence([make_sample(X, y)], Options(**options))

    assert "y is taken as a share between 1 and 2 (guessed" in sentence(1 + EVENTS)
    assert "having a ceiling of 5" in sentence(KINDS["rating"][0])
    assert "a count (as asked)" in sentence(SPENDING, outcome="count")
    assert "no small-sample adjustment" in sentence(EVENTS, small_sample=False)


def test_an_outcome_that_y_cannot_be_is_refused():
    for kind in ("share", "count"):
        with pytest.raises(lsviz.InputError, match=f"A {kind} .* but y runs from -"):
            outcome_of([make_sample(X, NOISE)], kind)
