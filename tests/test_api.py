"""The public functions explain themselves, and their examples are true."""

import doctest
import inspect
import re
from dataclasses import fields
from functools import partial
from html import escape
from typing import get_args, get_type_hints

import numpy as np
import pandas as pd
import polars as pl
import pytest

import lsviz
from lsviz.engine.inputs.keywords import FitKeywords
from lsviz.engine.inputs.options import CHOICES

PUBLIC = [name for name in lsviz.__all__ if inspect.isfunction(getattr(lsviz, name))]
WITH_OPTIONS = [lsviz.fit, lsviz.contrast, lsviz.select_knots, lsviz.imse_curve, lsviz.score_knots, lsviz.suggest_knots]
DEFAULTS = {field.name: field.default for field in fields(lsviz.Options)}
TABLE = lsviz.Simulation("model4", 300).draw().assign(day=pd.date_range("2020-01-01", periods=300))


@pytest.mark.parametrize("name", PUBLIC)
def test_help_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    function = getattr(lsviz, name)
    explained = re.search(r"Parameters\n-+\n(.*)\nReturns\n-+\n.*\nExamples\n", inspect.getdoc(function), re.S)
    assert explained
    headings = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", explained[1], re.M)))
    assert set(inspect.signature(function).parameters) - {"options", "unknown"} <= set(headings)
    monkeypatch.chdir(tmp_path)
    (example,) = doctest.DocTestFinder().find(function, globs={"lsviz": lsviz})
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(example)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("function", WITH_OPTIONS)
def test_signatures_agree_with_the_options(function):
    parameters, hints = inspect.signature(function).parameters, get_type_hints(function)
    named = {name: p.default for name, p in parameters.items() if name in DEFAULTS and p.default is not p.empty}
    assert named.items() <= DEFAULTS.items()
    assert function not in (lsviz.fit, lsviz.contrast) or named == DEFAULTS
    assert all(set(get_args(hints[name])) == set(CHOICES[name]) for name in named.keys() & CHOICES.keys())


def test_the_keywords_to_pass_on_are_those_of_fit():
    hints = get_type_hints(lsviz.fit)
    assert get_type_hints(FitKeywords) == {name: hints[name] for name in DEFAULTS if name != "seed"}


@pytest.mark.parametrize(("name", "meant"), [("nknots", "n_knots"), ("weights", "sample_weight")])
def test_a_misspelt_option_gets_a_hint(name, meant):
    with pytest.raises(lsviz.InputError, match=f"Did you mean {meant}"):
        lsviz.fit(TABLE.x1, TABLE.y, **{name: 3})


def test_a_count_given_to_a_rule_is_said_to_be_ignored():
    with pytest.warns(UserWarning, match="select_knots ignores n_knots") as caught:
        assert lsviz.select_knots(TABLE.x1, TABLE.y, n_knots=55) == lsviz.select_knots(TABLE.x1, TABLE.y)
    assert [warning.filename for warning in caught] == [__file__]


def test_suggested_knots_can_be_fitted_and_scored():
    x = pl.from_pandas(TABLE[["day", "x1"]])
    days, doses = lsviz.suggest_knots(x, TABLE.y, (1, 2))
    result = lsviz.fit(x, TABLE.y, knots=[pl.Series(days), doses])
    assert list(result.knots[0]) == list(days)
    np.testing.assert_allclose(result.knots[1], doses)
    assert lsviz.score_knots(x, TABLE.y, [[days, doses], [[], []]]).shape == (2, 3)


@pytest.mark.parametrize("partitions", [[], [0.3, 0.6], 0.5, [None], "0.5"])
def test_partitions_must_be_lists_of_knots(partitions):
    with pytest.raises(lsviz.InputError, match="list of knot lists"):
        lsviz.score_knots(TABLE.x1, TABLE.y, partitions)


def test_a_notebook_shows_the_findings_and_the_numbers_with_names_as_text():
    x = TABLE.x1.rename("<b>dose</b>")
    for result in (lsviz.fit(x, TABLE.y, correction="none"), lsviz.contrast(x, TABLE.y, x.index % 2, [-1, 1])):
        shown = result._repr_html_()
        assert all(escape(words) in shown for words in [result.description, *result.findings, *result.notes])
        assert "<th>&lt;b&gt;dose&lt;/b&gt;</th>" in shown
        assert "<b>" not in shown
        assert shown.count("<tr>") > 3


RNG = np.random.default_rng(0)
DESIGNS = {
    "sample_weight": RNG.uniform(0.1, 3, 300),
    "cluster": np.argsort(np.argsort(TABLE.x1)) // 10,
    "time": np.argsort(np.argsort(TABLE.x1)),
    "controls": TABLE.y + RNG.normal(size=300),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_each_part_of_the_design_reaches_every_function(name):
    """The noise is shared by neighbours, so that clusters and time matter."""
    x, y = TABLE.x1, TABLE.y + np.random.default_rng(1).normal(size=30)[DESIGNS["cluster"]]
    calls = [
        lambda **design: lsviz.fit(x, y, n_knots=2, **design).predict([0.5]).se[0],
        lambda **design: lsviz.contrast(x, y, x.index % 2, [-1, 1], n_knots=2, **design).predict([0.5]).se[0],
        lambda **design: lsviz.imse_curve(x, y, 2, **design).variance[0],
        lambda **design: lsviz.score_knots(x, y, [[0.5]], **design).variance[0],
    ]
    for call in calls:
        assert call(**{name: DESIGNS[name]}) != pytest.approx(call(), rel=0.01)
    for call in (lsviz.select_knots, partial(lsviz.suggest_knots, n_knots=2)):
        with pytest.raises(lsviz.InputError, match="equal lengths"):
            call(x, y, **{name: DESIGNS[name][1:]})
