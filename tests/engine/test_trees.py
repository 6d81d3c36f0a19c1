"""Trees as values, and how they are grown and judged."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import lsviz
from lsviz import InputError
from lsviz.api.structure import grow_tree
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.inputs.tree import Tree, read_tree
from lsviz.engine.selection.trees.judge import TreeJudge
from lsviz.engine.selection.trees.leaves import Leaves

UNIT = np.array([[0.0, 1.0], [0.0, 1.0]])
CORNER = Tree([(0, 0.43), None, (1, 0.3), None, None], ["a", "b"])


def corner(n=1000, sd=0.5, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random((n, 2))
    mean = 2.0 * (x[:, 0] >= 0.43) * (x[:, 1] >= 0.3)
    return x, mean + sd * rng.standard_normal(n), mean


def test_a_tree_prints_as_rules_and_comes_back_from_text():
    assert str(CORNER.cut(2, "a", 0.8)).splitlines() == [
        "0: a < 0.43",
        "1: a ≥ 0.43 and b < 0.3",
        "2: 0.43 ≤ a < 0.8 and b ≥ 0.3",
        "3: a ≥ 0.8 and b ≥ 0.3",
    ]
    assert read_tree(json.loads(json.dumps(CORNER.to_list()))) == CORNER == eval(repr(CORNER))
    assert Tree([(0, 366.0), None, None], [Axis("day", "date")]).rules()[1] == "day ≥ 1971-01-02"


def test_a_point_on_a_cut_is_on_its_upper_side():
    assert CORNER.cell_of(np.array([[0.42, 0.43, 0.43], [0.9, 0.29, 0.3]])).tolist() == [0, 1, 2]
    assert CORNER.boxes(UNIT).tolist() == [[[0, 0.43], [0, 1]], [[0.43, 1], [0, 0.3]], [[0.43, 1], [0.3, 1]]]


def test_edits():
    tree = CORNER.cut(1, 0, 0.7)
    assert tree.leeway(0, UNIT) == (0, 0.7)
    assert tree.moved(0, 0.6).cuts[0] == (0, 0.6)
    assert tree.joined(3) == CORNER
    assert tree.joined(0) == Tree()
    with pytest.raises(InputError, match="outside the cell"):
        tree.moved(0, 0.8)
    with pytest.raises(InputError, match="isn't a cut"):
        tree.joined(1)


@pytest.mark.parametrize("cuts", [[], [(0, 1.0), None], [None, None], [(0, np.nan), None, None], [(-1, 0), None, None]])
def test_a_malformed_tree_is_refused(cuts):
    with pytest.raises(InputError, match="malformed"):
        Tree(cuts)


def test_covariates_are_matched_by_name():
    assert CORNER.on([Axis("c"), Axis("b"), Axis("a")]).rules() == [
        "a < 0.43",
        "b < 0.3 and a ≥ 0.43",
        "b ≥ 0.3 and a ≥ 0.43",
    ]
    assert CORNER.on([Axis("x1"), Axis("x2")]) == CORNER
    with pytest.raises(InputError, match="cuts b, but x has a and c"):
        CORNER.on([Axis("a"), Axis("c")])
    with pytest.raises(InputError, match="only 1 column"):
        Tree(CORNER.cuts).on([Axis("a")])


@pytest.mark.parametrize("threshold", [0.0, 2.5, -0.1, 0.30000001192092896, 16777217.0])
def test_a_scikit_learn_cut_compares_in_single_precision(threshold):
    nodes = SimpleNamespace(children_left=[1, -1, -1], children_right=[2, -1, -1], feature=[0], threshold=[threshold])
    tree = read_tree(SimpleNamespace(tree_=nodes))
    at = tree.cuts[0][1]
    x = np.array([threshold, at, np.nextafter(at, -np.inf), *(threshold * (1 + np.linspace(-2e-7, 2e-7, 41)))])
    np.testing.assert_array_equal(tree.cell_of(x[None]), x.astype(np.float32).astype(float) > threshold)


def test_a_fitted_scikit_learn_tree_keeps_its_leaves():
    trees = pytest.importorskip("sklearn.tree")
    x, y, _ = corner()
    table = pd.DataFrame(x.round(1), columns=["a", "b"])
    peer, other = trees.DecisionTreeRegressor(max_leaf_nodes=30).fit(table, y), x.round(2)
    pairs = set(zip(read_tree(peer).cell_of(other.T), peer.apply(pd.DataFrame(other, columns=["a", "b"])), strict=True))
    assert len(pairs) == 30
    with pytest.raises(InputError, match="isn't fitted"):
        read_tree(trees.DecisionTreeRegressor())


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_best_cut_is_that_of_separate_weighted_regressions(order):
    x, y, _ = corner(200)
    x[:, 0] = x[:, 0].round(2)
    sample = make_sample(x, y, sample_weight=1 + np.arange(200) % 3)
    leaves, root = Leaves(sample, order), np.sqrt(sample.weights)
    terms = np.column_stack([sample.x[0] ** i * sample.x[1] ** j for i in range(order) for j in range(order - i)])

    def squares(rows):
        return np.linalg.lstsq((terms * root[:, None])[rows], (sample.y * root)[rows], rcond=None)[1][0]

    sides = [column >= at for column in sample.x for at in np.unique(column)]
    least = min(squares(s) + squares(~s) for s in sides if min(s.sum(), (~s).sum()) >= leaves.fewest_rows)
    gain, (axis, at) = leaves.best_split(leaves.fit(np.arange(200)))
    assert gain == pytest.approx(squares(np.arange(200)) - least, rel=1e-5)
    assert squares(sample.x[axis] >= at) + squares(sample.x[axis] < at) == pytest.approx(least)


@pytest.mark.parametrize("order", [1, 2])
def test_a_corner_is_found_more_finely_than_the_first_candidates_lie(order):
    x, y, mean = corner(5000, sd=0.2)
    cells = grow_tree(x, y, 3, order=order).cell_of(x.T)
    assert np.mean((np.bincount(cells, mean) / np.bincount(cells)).round()[cells] != mean) < 0.1 / 48


def test_a_chessboard_is_found_though_no_first_cut_gains():
    x, y, mean = corner(2000)
    board = (x[:, 0] > 0.5) ^ (x[:, 1] > 0.5)
    y += board - mean
    cells = grow_tree(x, y, order=1).cell_of(x.T)
    assert np.mean(((np.bincount(cells, y) / np.bincount(cells))[cells] - board) ** 2) < 0.02


@pytest.mark.parametrize("noise", ["normal", "rare events", "clusters", "weights", "spreading"])
def test_noise_alone_seldom_pays_for_a_cut(noise):
    rng, counts = np.random.default_rng(1), []
    for _ in range(8):
        x, y, design = rng.random((600, 2)), rng.standard_normal(600), {}
        if noise == "rare events":
            y = y > 1.7
        elif noise == "clusters":
            x, y, design = (
                x[np.arange(600) // 10],
                y + 2 * y[::-1][np.arange(600) // 10],
                {"cluster": np.arange(600) // 10},
            )
        elif noise == "weights":
            design = {"sample_weight": rng.lognormal(size=600)}
        elif noise == "spreading":
            y *= np.exp(3 * x[:, 0])
        counts.append(grow_tree(x, y, order=1, **design).n_cells)
    assert np.median(counts) == 1


def test_the_judge_has_one_scale():
    x, y, mean = corner()
    judge = TreeJudge(make_sample(x, y), Options())
    path = judge.path.set_index("n_cells").error
    for n_cells in (1, 2, 3, 10):
        tree = judge.grow(n_cells)
        parts = judge.by_cell(tree)
        assert tree.n_cells == n_cells
        assert judge.error(tree) == pytest.approx(path[n_cells]) == (parts.variance + parts.bias2).sum()
    plane = np.c_[np.ones(1000), x]
    assert path[1] == pytest.approx(np.linalg.lstsq(plane, y, rcond=None)[1][0] / 1000 - np.var(y - mean), rel=0.02)
    assert judge.error(Tree(CORNER.cuts)) < 0.25 * judge.best_grid.error
    cell, axis, at = judge.best_cut(Tree([(0, 0.43), None, None]))
    assert (cell, axis, at) == (1, 1, pytest.approx(0.3, abs=0.01))
    assert "needs 8" in judge.refusal(Tree([(0, 0.001), None, None]))


def test_more_cells_than_the_rows_allow():
    x, y, _ = corner(100)
    with pytest.raises(InputError, match="at most 4 cells"):
        grow_tree(x, y, 30, order=1)
    assert grow_tree(x, 1 + x[:, 0]).n_cells == 1


def test_an_automatic_tree_is_grown_on_one_half_and_fitted_on_the_other():
    x, y, _ = corner()
    for cluster in (None, np.arange(1000) // 5):
        half = lsviz.inference_half(1000, cluster)
        result = lsviz.fit(x, y, tree="auto", cluster=cluster, draws=100)
        assert result.tree == grow_tree(x[~half], y[~half], cluster=None if cluster is None else cluster[~half])
        np.testing.assert_array_equal(np.isfinite(result.fitted), half)
        assert lsviz.fit(x, np.where(half, -y, y), tree="auto", cluster=cluster, draws=100).tree == result.tree
        assert result.predict(x).estimate.notna().all()


def test_cells_give_weighted_means_with_sidak_intervals():
    x, y, _ = corner()
    weights, tree = 1.0 + np.arange(1000) % 4, Tree(CORNER.cuts).cut(2, 0, 7)
    cells = lsviz.fit(x, y + x[:, 0], tree=tree, sample_weight=weights, small_sample=False, vce="hc0", draws=100).cells
    assert cells.rule[1] == "x1 ≥ 0.43 and x2 < 0.3"
    assert cells.rows[3] == 0
    assert cells.loc[3, "mean":].isna().all()
    for cell in range(3):
        w, values = (column[tree.cell_of(x.T) == cell] for column in (weights, y + x[:, 0]))
        mean = np.average(values, weights=w)
        half = 2.387738 * np.linalg.norm(w * (values - mean)) / w.sum()
        assert cells.loc[cell, ["rows", "mean", "band_upper"]].tolist() == pytest.approx([len(w), mean, mean + half])


def test_controls_leave_the_tree_and_widen_its_cells_intervals():
    x, y, mean = corner(2000)
    z = mean + 0.3 * np.random.default_rng(1).standard_normal(2000)
    tree = grow_tree(x, y - z, 3, controls=z, order=1)
    assert sorted(cut[1] for cut in tree.cuts if cut) == pytest.approx([0.3, 0.43], abs=0.01)
    cells = lsviz.fit(x, y - z, tree=tree, controls=z, order=1, vce="hc0", draws=100).cells
    design = np.c_[np.eye(3)[tree.cell_of(x.T)], z - z.mean()]
    solver = np.linalg.pinv(design)
    np.testing.assert_allclose(cells["mean"], (solver @ (y - z))[:3])
    np.testing.assert_allclose(cells.se, np.linalg.norm(solver * (y - z - design @ solver @ (y - z)), axis=1)[:3])


def test_a_bending_mean_gets_cells_of_like_size_and_a_step_gets_none_to_spare():
    x, y, mean = corner()
    assert grow_tree(x, y).n_cells == 3
    bump = y - mean + 3 * np.exp(-((x - 0.3) ** 2).sum(axis=1) / 0.02)
    judge = TreeJudge(make_sample(x, bump), Options())
    valley = judge.path.n_cells[judge.path.error.idxmin()]
    assert np.bincount(judge.grow(valley).cell_of(x.T)).max() > 300
    assert np.bincount(judge.grow().cell_of(x.T)).max() < 1000 / valley


def test_thin_cells_are_named_in_a_given_tree_and_joined_in_an_automatic_one():
    x, y, _ = corner()
    notes = lsviz.fit(x, y, tree=[(0, 0.003), None, (1, 2), None, None], draws=100).notes
    assert [note.doubt for note in notes if "(x1 < 0.003)" in note] == ["thin_cells"]
    assert any("No rows lie in 1 cell (x1 ≥ 0.003 and x2 ≥ 2)" in note for note in notes)
    assert any("beside a cut" in note for note in notes)
    half = lsviz.inference_half(1000)
    x[half, 0] = 0.5 + x[half, 0] / 2
    assert lsviz.fit(x, y, tree="auto", draws=100).cells.rows.min() >= 10
