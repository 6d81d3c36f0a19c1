import math
import time

import numpy as np
import pytest

from lsviz import InputError, Simulation
from lsviz.data.formula import parse
from lsviz.data.formula_latex import latex

X = np.linspace(0.03, 0.97, 20)[None]
A, B = np.random.default_rng(0).uniform(0.05, 0.95, (2, 20))


@pytest.mark.parametrize(
    ("formula", "q", "expected"),
    [
        ("sin(6*x) + (x > 0.5)", 0, lambda x: np.sin(6 * x) + (x > 0.5)),
        ("sin(6*x) + (x > 0.5)", 1, lambda x: 6 * np.cos(6 * x)),
        ("y = −2^x + π", 2, lambda x: -(2**x) * np.log(2) ** 2),
        ("cos(3*x)", 9, lambda x: -(3**9) * np.sin(3 * x)),
        ("exp(-x^2)", 4, lambda x: (16 * x**4 - 48 * x**2 + 12) * np.exp(-(x**2))),
        ("log(1 + x)", 3, lambda x: 2 / (1 + x) ** 3),
        ("1/(1 + x)", 5, lambda x: -120 / (1 + x) ** 6),
        ("(x - 0.5)^3", 2, lambda x: 6 * (x - 0.5)),
        ("x^x", 1, lambda x: x**x * (1 + np.log(x))),
        ("tan(x)", 2, lambda x: 2 * np.tan(x) / np.cos(x) ** 2),
        ("tanh(2*x)", 1, lambda x: 2 / np.cosh(2 * x) ** 2),
        ("logistic(x)", 1, lambda x: np.exp(x) / (1 + np.exp(x)) ** 2),
        ("abs(x - 0.4) + floor(3*x) + sign(x - 0.2)", 1, lambda x: np.sign(x - 0.4)),
        ("max(0, x - 0.5)^1.5", 2, lambda x: (x > 0.5) * 0.75 / np.sqrt(np.abs(x - 0.5))),
        ("min(x, 0.5)*(0.2 < x <= 0.8)", 0, lambda x: np.minimum(x, 0.5) * (x > 0.2) * (x <= 0.8)),
        ("(x > 0.5)*sqrt(x - 0.5)", 0, lambda x: np.sqrt(np.maximum(x - 0.5, 0))),
        ("3", 0, lambda x: 3 + 0 * x),
    ],
)
def test_values_and_derivatives_are_those_worked_by_hand(formula, q, expected):
    np.testing.assert_allclose(Simulation(formula=formula).mean(X, (q,)), expected(X[0]), rtol=1e-10, atol=1e-10)


def test_a_mixed_derivative_of_a_formula_and_of_the_same_function():
    exact = np.cos(A * B) - A * B * np.sin(A * B)
    for formula, error in (("sin(x1*x2)", 1e-12), (lambda a, b: np.sin(a * b), 1e-6)):
        simulation = Simulation(formula=formula, n=20)
        assert list(simulation.draw()) == ["x1", "x2", "y"]
        np.testing.assert_allclose(simulation.mean(np.array([A, B]), (1, 1)), exact, atol=error)


def test_a_function_is_differentiated_without_leaving_the_range():
    slope = Simulation(formula=lambda x: x**1.5 + (1 - x) ** 1.5).mean(np.array([[0.0, 1.0]]), (1,))
    np.testing.assert_allclose(slope, [-1.5, 1.5], atol=2e-3)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("", "empty"),
        ("2x", r"with \* in each product"),
        ("2(x + 1)", r"lacks a \*"),
        ("sin(x", "brackets"),
        ("sin(x, 1)", r"write sin\(x\)"),
        ("z + 1", "can't hold 'z'"),
        ("x4", "can't hold 'x4'"),
        ("np.sin(x)", "can't hold 'np.sin'"),
        ("print(x)", "can't hold 'print'"),
        ("x.real", "can't hold"),
        ("[x]", "can't hold"),
        ("'x'", "can't hold"),
        ("1j*x", "be read"),
        ("x == 1", "can't hold"),
        ("x if x else 1", "can't hold"),
        ("x+" * 300 + "x", "too long"),
        ("-" * 390 + "x", "too deep"),
        ("sin(" * 60 + "x" + ")" * 60, "too deep"),
        ("(0<" * 30 + "x" + "<1)" * 30, "too many comparisons"),
        ("9^9^9^9", "isn't finite"),
        ("9" * 390, "passes"),
        ("log(x)", "isn't finite at x = 0"),
        ("sin(x)/x", "isn't finite at x = 0"),
        ("(sqrt(x - 0.5) > 0)", "isn't finite"),
        ("100*x + 1/(x - 0.43217)", r"x = 0\.432"),
        ("tan(2*x1 + x2/7) + x3", "passes"),
        (math.sin, "must take arrays"),
        (lambda: 1, "needs 0 arguments"),
        (3, "formula can't be 3"),
    ],
)
def test_refusals_are_quick_and_name_the_cause(formula, words):
    start = time.process_time()
    with pytest.raises(InputError, match=words):
        Simulation(formula=formula)
    assert time.process_time() - start < 1


def test_a_costly_derivative_is_refused_before_the_work():
    nested = Simulation(formula="sin(" * 30 + "x" + ")" * 30)
    points, start = np.full((1, 1_000_000), 0.5), time.process_time()
    with pytest.raises(InputError, match="too costly"):
        nested.mean(points, (12,))
    assert time.process_time() - start < 2


def test_a_formula_and_a_process_exclude_each_other():
    with pytest.raises(InputError, match="Give only one"):
        Simulation("model2", formula="x")


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        ("sin(6*x) + (x > 0.5)", r"\operatorname{sin}\left(6\,x\right) + \mathbf{1}\{x > 0.5\}"),
        ("1 - (x1 - x2)*3", r"1 - \left(x_1 - x_2\right) \cdot 3"),
        ("(-x)^2 - -x/pi", r"\left(-x\right)^{2} - \dfrac{-x}{\pi}"),
    ],
)
def test_mathematics_keeps_the_brackets_that_matter(formula, shown):
    assert latex(parse(formula)) == shown
