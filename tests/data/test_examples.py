import numpy as np
import pytest

import lsviz
from lsviz.data.examples import EXAMPLES
from lsviz.paths import ASSETS


@pytest.mark.parametrize(
    ("key", "rows", "first"),
    [
        ("engel", 235, (420.157650843928, 255.839424594576)),
        ("nile", 100, (1871, 1120)),
        ("penguins", 344, (181, 3750)),
        ("grunfeld", 220, (3078.5, 317.6)),
        ("election", 944, (1, 1)),
        ("elnino", 732, (1, 23.11)),
        ("traffic", 336, (10544, 839)),
        ("airports", 1587, (-85.027, 20)),
        ("health", 1629, (42, 175)),
    ],
)
def test_example_loads_with_its_default_columns(key, rows, first):
    example = EXAMPLES[key]
    frame = example.load()
    assert len(frame) == rows
    assert (frame[example.x][0], frame[example.y][0]) == first


def test_penguins_have_two_groups():
    example = EXAMPLES["penguins"]
    assert set(example.load()[example.group].dropna()) == {"female", "male"}


@pytest.mark.parametrize("example", EXAMPLES.values())
def test_example_is_credited(example):
    assert "public domain" in example.credit or "CC0" in example.credit
    assert example.file in (ASSETS / "examples" / "CREDITS.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_example_fits_as_it_declares(example):
    table = example.load()
    design = {role: table[name] for role, name in example.design.items()}
    result = lsviz.fit(table[list(example.covariates)], table[example.y], **design, **example.options)
    assert np.isfinite(result.predict(table[list(example.covariates)].dropna().head(5))["estimate"]).all()
