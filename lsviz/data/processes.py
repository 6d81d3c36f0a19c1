"""Regression functions on [0, 1]^d whose truth is known: the paper's seven models and a few for teaching."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
_V = "(2*x1 - 1)"
_TAU = "(({x} - 1/2) + 8*({x} - 1/2)**2 + 6*({x} - 1/2)**3 - 30*({x} - 1/2)**4 - 30*({x} - 1/2)**5)"


@dataclass(frozen=True)
class Process:
    """``expression`` is mu in SymPy's syntax, and ``formula`` the same in LaTeX.

    With a ``difference``, rows fall at random in group A or B, whose means lie that far apart, either side of mu.
    """

    title: str
    d: int
    expression: str
    formula: str
    difference: str | None = None

    def mean(self, x: Floats, deriv: tuple[int, ...] | None = None) -> Floats:
        """A derivative of mu at points of shape (d, ...)."""
        return _evaluate(self.expression, x, deriv)

    def gap(self, x: Floats, deriv: tuple[int, ...] | None = None) -> Floats:
        """A derivative of group B's mean less group A's."""
        return _evaluate(self.difference or "0", x, deriv)


def _damped(wave: str, damping: int) -> str:
    """sign v + 1 is 0 to the left of the middle and 2 to the right."""
    return f"Piecewise(({wave}, x1 < 1/2), ({wave} / (1 + {2 * damping}*{_V}**2), True))"


PROCESSES = {
    "model1": Process(
        "Gentle S-curve (model 1)",
        1,
        _damped(f"sin(pi*{_V}/2)", 2),
        r"\mu = \dfrac{\sin(\pi v / 2)}{1 + 2v^2(\operatorname{sign} v + 1)} \\ v = 2x - 1",
    ),
    "model2": Process(
        "Fading wave (model 2)",
        1,
        _damped(f"sin(3*pi*{_V}/2)", 18),
        r"\mu = \dfrac{\sin(3\pi v / 2)}{1 + 18v^2(\operatorname{sign} v + 1)} \\ v = 2x - 1",
    ),
    "model3": Process(
        "Sharp bump (model 3)",
        1,
        f"{_V} + 5*exp(-(10*{_V})**2/2)/sqrt(2*pi)",
        r"\mu = v + 5\,\phi(10v) \\ v = 2x - 1",
    ),
    "model4": Process("Egg box, 2D (model 4)", 2, "sin(5*x1)*sin(10*x2)", r"\mu = \sin(5x_1)\sin(10x_2)"),
    "model5": Process(
        "Ridges, 2D (model 5)",
        2,
        "(1 - (4*x1 - 2)**2)**2*sin(5*x2)/5",
        r"\mu = \tfrac15 \big(1 - (4x_1 - 2)^2\big)^2 \sin(5x_2)",
    ),
    "model6": Process(
        "Saddle, 3D (model 6)",
        3,
        "(1 - (4*x1 - 2)**2)**2*(2*x2 - 1)*(x3 - 1/2)",
        r"\mu = \big(1 - (4x_1 - 2)^2\big)^2 \\ \times\,(2x_2 - 1)(x_3 - \tfrac12)",
    ),
    "model7": Process(
        "Quintics, 3D (model 7)",
        3,
        "*".join(_TAU.format(x=x) for x in ("x1", "x2", "x3")),
        r"\mu = \tau(x_1)\,\tau(x_2)\,\tau(x_3) \\ \tau = c + 8c^2 + 6c^3 - 30c^4 - 30c^5 \\ c = x - \tfrac12",
    ),
    "jump": Process(
        "Jump",
        1,
        "Piecewise((x1, x1 < 43/100), (x1 + 2, True))",
        r"\mu = x + 2 \cdot \mathbf{1}\{x \ge 0.43\}",
    ),
    "doppler": Process(
        "Doppler curve",
        1,
        "6*sqrt(x1*(1 - x1))*sin(21*pi/10/(x1 + 1/20))",
        r"\mu = 6\sqrt{x(1 - x)}\,\sin\dfrac{2.1\pi}{x + 0.05}",
    ),
    "line": Process("Straight line", 1, _V, r"\mu = 2x - 1"),
    "groups": Process(
        "Two groups",
        1,
        "sin(2*pi*x1) + 3/4*exp(-((x1 - 13/20)*7)**2)",
        r"\mu_A = \sin(2\pi x) \\ \mu_B = \mu_A + 1.5\,e^{-49(x - 0.65)^2}",
        difference="3/2*exp(-((x1 - 13/20)*7)**2)",
    ),
}


def _evaluate(expression: str, x: Floats, deriv: tuple[int, ...] | None) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):  # the Doppler curve has no slope at its ends
        return np.zeros(x.shape[1:]) + _compiled(expression, tuple(deriv or (0,) * len(x)))(*x)


@cache
def _compiled(expression: str, deriv: tuple[int, ...]) -> Callable[..., Floats]:
    import sympy  # slow to load, and only simulated data needs it

    symbols = sympy.symbols(f"x1:{len(deriv) + 1}")
    return sympy.lambdify(symbols, sympy.diff(sympy.sympify(expression), *zip(symbols, deriv, strict=True)), "numpy")
