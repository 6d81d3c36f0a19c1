import numpy as np
import pytest
from scipy import sparse, stats

from lsviz import InputError
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import DEPENDENCES, NOISE_SHAPES, Simulation


def tau(x):
    c = x - 0.5
    return c + 8 * c**2 + 6 * c**3 - 30 * c**4 - 30 * c**5


PAPER = {
    "model1": lambda x: np.sin(np.pi * (x - 0.5)) / (1 + 2 * (2 * x - 1) ** 2 * (np.sign(2 * x - 1) + 1)),
    "model2": lambda x: np.sin(3 * np.pi * (x - 0.5)) / (1 + 18 * (2 * x - 1) ** 2 * (np.sign(2 * x - 1) + 1)),
    "model3": lambda x: 2 * x - 1 + 5 * stats.norm.pdf(20 * x - 10),
    "model4": lambda a, b: np.sin(5 * a) * np.sin(10 * b),
    "model5": lambda a, b: (1 - (4 * a - 2) ** 2) ** 2 * np.sin(5 * b) / 5,
    "model6": lambda a, b, c: (1 - (4 * a - 2) ** 2) ** 2 * (2 * b - 1) * (c - 0.5),
    "model7": lambda a, b, c: tau(a) * tau(b) * tau(c),
}


def points(name):
    return np.random.default_rng(0).uniform(0.05, 0.95, (PROCESSES[name].d, 50))


@pytest.mark.parametrize("name", PAPER)
def test_the_papers_models(name):
    np.testing.assert_allclose(PROCESSES[name].mean(points(name)), PAPER[name](*points(name)), atol=1e-12)


@pytest.mark.parametrize("name", PROCESSES)
def test_derivatives_match_finite_differences(name):
    process, x = PROCESSES[name], points(name)
    for unit in np.eye(process.d, dtype=int):
        for q in (0, 1):
            ahead, behind = (process.mean(x + sign * 1e-6 * unit[:, None], tuple(q * unit)) for sign in (1, -1))
            exact = process.mean(x, tuple((q + 1) * unit))
            np.testing.assert_allclose(exact, (ahead - behind) / 2e-6, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("noise_shape", NOISE_SHAPES)
@pytest.mark.parametrize("process", ["model1", "groups"])
def test_noise_has_the_stated_mean_and_spread(process, noise_shape):
    simulation = Simulation(process, 200_000, 0.5, "skewed", noise_shape, "growing")
    table = simulation.draw()
    x = table.x.to_numpy()[None]
    standardised = (table.y - simulation.mean(x)) / simulation.sd(x)
    assert standardised.mean() == pytest.approx(0, abs=0.01)
    assert standardised.std() == pytest.approx(1, abs=0.1 if noise_shape == "heavy" else 0.015)


def test_the_seed_fixes_the_sample():
    assert Simulation(seed=3).draw().equals(Simulation(seed=3).draw())
    assert not Simulation(seed=3).draw().equals(Simulation(seed=4).draw())


@pytest.mark.parametrize(
    ("settings", "columns", "last_x", "last_y"),
    [
        (("model1", 50), ["x", "y"], 0.8326441476533978, -1.0893161398218578),
        (("groups", 50, 0.3, "skewed", "heavy", "growing", 3), ["x", "y", "group"], 0.33098765198878, 0.78486818209396),
        (("model6", 50, 2, "bell", "skewed", "growing", 7), ["x1", "x2", "x3", "y"], 0.5702528526124, 3.880004883149),
    ],
)
def test_settings_in_old_links_and_scripts_draw_the_same_rows(settings, columns, last_x, last_y):
    table = Simulation(*settings).draw()
    assert list(table) == columns
    assert (table.iloc[-1, 0], table.y.iloc[-1]) == pytest.approx((last_x, last_y), rel=1e-12)


def errors(simulation):
    table = simulation.draw()
    return table.assign(error=table.y - simulation.mean(table.x.to_numpy()[None]))


def test_clusters_share_the_stated_part_of_the_noise_and_are_alike_in_x():
    table = errors(Simulation(n=200_000, x_shape="skewed", dependence="clustered", correlation=0.3, cluster_size=10))
    assert set(table.groupby("cluster").size()) == {10}
    first, second = (table.groupby("cluster").nth(k) for k in (0, 1))
    assert np.corrcoef(first.error, second.error)[0, 1] == pytest.approx(0.3, abs=0.02)
    assert np.corrcoef(first.x, second.x)[0, 1] > 0.85
    assert table.error.std() == pytest.approx(1, abs=0.015)
    assert stats.kstest(table.x, stats.beta(2, 5).cdf).statistic < 0.005


def test_serial_noise_is_an_autoregression_along_x():
    table = errors(Simulation(n=200_000, dependence="serial", correlation=0.6))
    assert table.x.is_monotonic_increasing
    assert table.time.tolist() == list(range(1, 200_001))
    assert [table.error.autocorr(lag) for lag in (1, 2, 3)] == pytest.approx([0.6, 0.36, 0.216], abs=0.01)
    assert table.error.std() == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("dependence", DEPENDENCES)
def test_the_covariance_of_sums_over_some_rows_matches_the_dense_formula(dependence):
    simulation = Simulation("groups", 60, 0.7, variance="growing", dependence=dependence, cluster_size=7)
    rng = np.random.default_rng(1)
    rows, terms = rng.permutation(60)[:40], rng.normal(size=(40, 3))
    x = simulation.draw().x.to_numpy()[None, rows]
    correlations = {
        "independent": np.eye(40),
        "clustered": 0.5 * np.eye(40) + 0.5 * np.equal.outer(rows // 7, rows // 7),
        "serial": 0.5 ** np.abs(np.subtract.outer(rows, rows)),
    }
    sd = 0.7 * (0.25 + 1.5 * x[0])
    dense = np.outer(sd, sd) * correlations[dependence] + np.diag(PROCESSES["groups"].gap(x) ** 2 / 4)
    np.testing.assert_allclose(simulation.covariance(sparse.csr_array(terms), x, rows), terms.T @ dense @ terms)


@pytest.mark.parametrize(
    "bad",
    [
        {"process": "model9"},
        {"n": 3},
        {"noise": float("nan")},
        {"seed": -1},
        {"dependence": "spatial"},
        {"correlation": 1},
        {"cluster_size": 1},
    ],
)
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Simulation(**bad)
