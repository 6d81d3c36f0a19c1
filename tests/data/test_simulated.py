import numpy as np
import pytest
from scipy import stats

from lsviz import InputError
from lsviz.data.processes import PROCESSES
from lsviz.data.simulated import NOISE_SHAPES, Simulation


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


@pytest.mark.parametrize("bad", [{"process": "model9"}, {"n": 3}, {"noise": float("nan")}, {"seed": -1}])
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Simulation(**bad)
