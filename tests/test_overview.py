"""Ranking a table's columns, against known truths and dense least squares."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lsviz
from lsviz.cli import main
from lsviz.engine.progress import guarded
from lsviz.engine.results import ranking
from lsviz.engine.results.ranking import Ranking
from lsviz.narrative.glance import course_words
from lsviz.settings.first_look import opening_columns

N = 2000


def made(n=N):
    """The variances are 2 from the wave, 1 from the line, 2/3 from the kind and 1 from the noise."""
    generator = np.random.default_rng(0)
    table = pd.DataFrame({"noise": generator.random(n), "line": generator.normal(size=n), "wave": generator.random(n)})
    kind = generator.integers(3, size=n)
    table["kind"] = np.array(["low", "middle", "high"])[kind]
    table["echo"] = table.line + generator.normal(size=n) / 2
    return table.assign(price=20 + 2 * np.cos(2 * np.pi * table.wave) + table.line + kind + generator.normal(size=n))


TABLE = made()


def test_scores_are_the_shares_of_the_variance():
    ranked = lsviz.overview(TABLE, y="price")
    assert list(ranked.index) == ["wave", "line", "echo", "kind", "noise"]
    assert_allclose(ranked.cv_r2, np.array([2, 1, 0.8, 2 / 3, 0]) / (14 / 3), atol=0.04)
    assert ranked["shape"][["wave", "line", "kind", "noise"]].tolist() == [
        "falls, then rises",
        "rises steadily",
        "highest for high, lowest for low",
        "no clear pattern",
    ]
    assert ranked.cv_r2["wave"] == pytest.approx(lsviz.fit(TABLE.wave, TABLE.price, penalty="auto").cv_r2, abs=0.01)
    assert ranked.partner.isna().all()
    assert "picked by looking" in ranked.attrs["notes"][-1]
    pd.testing.assert_frame_equal(lsviz.overview(TABLE.sample(frac=1, random_state=1), y="price"), ranked)


def test_held_columns_leave_only_what_the_others_add():
    ranked = lsviz.overview(TABLE, y="price", controls=["line"], smooth_controls=TABLE[["wave"]])
    assert list(ranked.index[:1]) == ["kind"]
    assert_allclose(ranked.added[["kind", "echo", "noise"]], [1 / 7, 0, 0], atol=0.02)
    assert ranked.cv_r2["kind"] == pytest.approx(11 / 14, abs=0.02)


def test_weighted_clusters_are_held_out_whole():
    table = TABLE.assign(town=np.arange(N) // 200, w=1 + 3 * TABLE.noise, high=TABLE.kind == "high")
    errors = np.zeros(2)
    for _, held in table.groupby("town"):
        rest = table.drop(held.index)
        means = (rest.w * rest.price).groupby(rest.high).sum() / rest.w.groupby(rest.high).sum()
        guesses = held.high.map(means), np.average(rest.price, weights=rest.w)
        errors += [held.w @ (held.price - guess) ** 2 for guess in guesses]
    ranked = lsviz.overview(table, y="price", cluster="town", sample_weight="w")
    assert ranked.cv_r2["high"] == pytest.approx(1 - errors[0] / errors[1], abs=2e-4)
    assert not {"town", "w"} & set(ranked.index)


def test_a_factor_of_many_levels_is_taken_out():
    firm = np.arange(N) // 10
    level = np.random.default_rng(1).normal(size=N // 10)[firm]
    table = TABLE.assign(firm=firm.astype(str), size=level, price=TABLE.price + 3 * level)
    assert lsviz.overview(table, y="price").index[0] == "size"
    ranked = lsviz.overview(table, y="price", controls="firm")
    assert ranked.index[0] == "wave"
    assert abs(ranked.added["size"]) < 1e-6


def test_a_column_of_few_rows_gains_nothing_from_unsteady_controls():
    controls = pd.DataFrame(np.random.default_rng(2).normal(size=(N, 30))).add_prefix("c").assign(line=TABLE.line)
    table = TABLE.assign(rare=TABLE.noise.where(TABLE.index < 40))
    ranked = lsviz.overview(table, y="price", controls=controls, smooth_controls=["wave"])
    assert ranked.index[0] == "kind"
    assert ranked.missing["rare"] == pytest.approx(0.98)
    assert ranked.cv_r2["rare"] > 0.3


def test_a_pair_is_found_though_neither_matters_alone():
    extra = pd.DataFrame(np.random.default_rng(3).normal(size=(N, 20))).add_prefix("z")
    ranked = lsviz.overview(TABLE.join(extra).assign(price=TABLE.price + extra.z7 * extra.z12), y="price")
    assert ranked.partner.dropna().to_dict() == {"z7": "z12", "z12": "z7"}
    assert ranked.surface_gain["z7"] == pytest.approx(3 / 17, abs=0.05)


def test_columns_that_cant_be_used_have_a_reason():
    table, rows = made(200), np.arange(200)
    odd = {
        "an identifier": [rows + 1, [f"A{row}" for row in rows]],
        "constant": [1.0, "same"],
        "empty": [np.nan, None, np.inf],
        "free text": [[f"seen on day {row}" for row in rows]],
        "too many categories (100)": [[f"A{row // 2}" for row in rows]],
        "a copy of the response": [table.price, 3 - table.price / 7, np.log(table.price)],
        "a value in only 4 rows": [table.line.where(rows < 4)],
        "neither numbers, dates nor labels": [[[row] for row in rows]],
        "on too extreme a scale to compute with": [table.line * 1e200],
    }
    reasons = {}
    for reason, columns in odd.items():
        for column in columns:
            reasons[name := f"c{len(reasons)}"] = reason
            table[name] = column
    table["day"] = pd.Timestamp("2020-01-01", tz="UTC") + pd.to_timedelta(1000 * table.wave, "D")
    table["wait"], table["nullable"] = table.day - table.day.min(), (table.line * 3).round().astype("Int64").shift()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ranked = lsviz.overview(pd.concat([table, table.line], axis=1), y="price")
    assert ranked.reason.dropna().to_dict() == reasons | {"line": "an earlier column has the same name"}
    assert ranked.kind[["day", "wait", "nullable"]].tolist() == ["date", "duration", "number"]
    assert ranked.cv_r2["day"] == pytest.approx(ranked.cv_r2["wave"], abs=1e-6)


def test_the_limits_are_stated(monkeypatch):
    monkeypatch.setattr(ranking, "MAX_COLUMNS", 4)
    monkeypatch.setattr(ranking, "MAX_ROWS", 500)
    ranked = lsviz.overview(TABLE, y="price")
    assert ranked.reason["echo"] == "beyond the limit of 4 columns"
    assert ranked.attrs["notes"][0] == "Uses a random 500 of the 2,000 rows."


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"y": "prize"}, "price"),
        ({"y": "kind"}, "kind"),
        ({"y": np.ones(N)}, "constant"),
        ({"y": [1, 2, 3]}, "equal lengths"),
        ({"y": "price", "controls": ["price"]}, "can't be held fixed"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(lsviz.InputError, match=words):
        lsviz.overview(TABLE, **arguments)


def test_panels_are_the_fits_and_the_means():
    found = Ranking(TABLE, TABLE.price, {}, ["price"])
    wave, kind = (next(entry for entry in found.entries if entry.name == name) for name in ("wave", "kind"))
    fit = lsviz.fit(TABLE.wave, TABLE.price, preset="recommended", draws=500).predict(wave.points)
    assert_allclose(found.sketch(wave, 0.95), fit[["estimate", "band_lower", "band_upper"]].T)
    means, sketch = TABLE.groupby("kind").price.agg(["mean", "sem"]), found.sketch(kind, 0.95)
    assert_allclose(sketch.estimate, means["mean"])
    assert_allclose(sketch.upper - sketch.lower, 2 * 1.96 * means["sem"], rtol=0.05)


def test_stopped_work_goes_on_where_it_left_off():
    found, stops = Ranking(TABLE, TABLE.price, {}, ["price"]), 0
    while stops < 20:
        try:
            with guarded(iter(range(7)).__next__):
                names = [entry.name for entry in found.entries]
            break
        except (StopIteration, RuntimeError):
            stops += 1
    assert 0 < stops < 20
    assert names == ["wave", "line", "echo", "kind", "noise"]


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        (lambda x: 1 - np.exp(-6 * x), "rises, then levels off"),
        (lambda x: -np.maximum(x, 0.5), "flat, then falls"),
        (lambda x: np.exp(2 * x), "rises ever faster"),
        (lambda x: -np.log(x + 0.2), "falls ever more slowly"),
        (lambda x: np.tanh(20 * x - 10), "rises in a step"),
        (lambda x: np.sin(6.3 * x), "rises, falls, then rises"),
        (lambda x: np.sin(20 * x), "rises and falls several times"),
    ],
)
def test_words_for_shapes(curve, words):
    assert course_words(curve(np.linspace(0, 1, 31))) == words


def test_a_table_opens_on_a_column_that_explains_y():
    assert opening_columns(TABLE) == ("wave", "price")
    others = pd.DataFrame(np.random.default_rng(4).random((N, 8))).add_prefix("z")
    assert opening_columns(others.join(TABLE).rename(columns={"price": "medv"})) == ("wave", "medv")
    assert opening_columns(TABLE.rename(columns={"noise": "x", "line": "y"})) == ("x", "y")
    assert opening_columns(TABLE.assign(day=pd.date_range("2020-01-01", periods=N))) == ("day", "price")


def test_the_command(tmp_path, capsys):
    TABLE.to_csv(tmp_path / "t.csv", index=False)
    assert main(["overview", str(tmp_path / "t.csv"), "--y", "price", "--smooth-controls", "wave"]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out), index_col="column")
    pd.testing.assert_series_equal(table.added, lsviz.overview(TABLE, "price", smooth_controls="wave").added, atol=1e-5)
    assert "picked by looking" in printed.err
