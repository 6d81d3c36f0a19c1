"""Other libraries' tables give the fit that pandas gives."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import lsviz
from lsviz.engine.inputs.axis import as_floats, split_columns
from lsviz.engine.inputs.interchange import column_names, labelled

RNG = np.random.default_rng(0)
X = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=200), "dose": RNG.random(200)})
Y = pd.Series(0.01 * np.arange(200) + 2 * X.dose, name="effect")
ARROW = pa.table({"day": pa.array(X.day.dt.date), "dose": X.dose})
TABLES = {
    "polars": pl.from_arrow(ARROW),
    "lazy polars": pl.from_arrow(ARROW).lazy(),
    "Arrow": ARROW,
    "Arrow batch": ARROW.to_batches()[0],
    "pandas on Arrow": ARROW.to_pandas(types_mapper=pd.ArrowDtype),
    "dict": {"day": X.day.set_axis(X.index[::-1]), "dose": pl.Series(X.dose)},
    "records": X.to_records(index=False),
}


@pytest.mark.parametrize("name", TABLES)
def test_tables_keep_their_names_and_dates(name):
    result = lsviz.fit(TABLES[name], pl.Series(Y), n_knots=1)
    found = result.predict(TABLES[name])
    assert result.y_name == "effect"
    assert list(found.day) == list(X.day)
    np.testing.assert_allclose(found.estimate, Y, atol=1e-9)


@pytest.mark.parametrize(
    "wrap", [lambda a: a, pl.Series, pd.arrays.ArrowExtensionArray, lambda a: pa.chunked_array([a])]
)
@pytest.mark.parametrize(
    ("arrow_type", "stored", "kind", "value"),
    [
        (pa.date32(), 3, "date", 3),
        (pa.date64(), 3 * 86_400_000, "date", 3),
        (pa.timestamp("ms"), 43_200_000, "date", 0.5),
        (pa.timestamp("us", "Asia/Tokyo"), 43_200_000_000, "date", 0.5),
        (pa.duration("ms"), 1500, "duration", 1.5),
        (pa.time64("us"), 1_500_000, "duration", 1.5),
        (pa.int16(), 3, "number", 3),
        (pa.decimal128(5, 2), 3, "number", 3),
        (pa.bool_(), True, "number", 1),
    ],
)
def test_arrow_types_with_a_missing_value(wrap, arrow_type, stored, kind, value):
    ((name, column),) = split_columns(wrap(pa.array([stored, None], arrow_type)), "x")
    floats, axis = as_floats(column, name)
    assert (axis.name, axis.kind) == ("x", kind)
    np.testing.assert_array_equal(floats, [value, np.nan])


def test_names_are_told_from_positions():
    assert column_names(ARROW) == ["day", "dose"]
    assert column_names(pl.Series([1])) is column_names(pd.DataFrame(np.eye(2))) is column_names([1]) is None
    assert labelled(pl.DataFrame({"b": 1, "a": -1})) == labelled(pd.Series({"b": 1, "a": -1})) == {"b": 1, "a": -1}
    assert labelled(pd.Series([1, -1])) is labelled([1, -1]) is None


def test_columns_of_unequal_length_are_refused():
    with pytest.raises(lsviz.InputError, match="a has 6, b has 7"):
        lsviz.fit({"a": range(6), "b": range(7)}, range(7))
