"""Regression functions on [0, 1]^d whose truth is known: the paper's models, a few for teaching, and users' own."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import comb, prod
from typing import Any

import numpy as np

from lsviz.data.formula import Floats, evaluate, parse
from lsviz.data.formula_latex import latex
from lsviz.errors import InputError

Expression = str | Callable[..., Any]  # a typed formula, or a function with one array for each covariate
MAX_VALUE = 1e9
_V = "(2*x - 1)"
_TAU = "(c + 8*c^2 + 6*c^3 - 30*c^4 - 30*c^5)"
_STEPS = {1: 1e-6, 2: 1e-4, 3: 1e-3}  # of the differences of a Python function, by the derivative's order
_SEARCHED = {1: 2001, 2: 101, 3: 21}  # points along each axis at which a user's own mean must be finite
_ZOOMS = 14


@dataclass(frozen=True)
class Process:
    """``expression`` is mu, and ``formula`` shows it in LaTeX.

    With a ``difference``, rows fall at random in group A or B, whose means lie that far apart, either side of mu.
    """

    title: str
    d: int
    expression: Expression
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
    return f"{wave} / (1 + {2 * damping}*{_V}^2*(x >= 1/2))"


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
        f"{_V} + 5*exp(-(10*{_V})^2/2)/sqrt(2*pi)",
        r"\mu = v + 5\,\phi(10v) \\ v = 2x - 1",
    ),
    "model4": Process("Egg box, 2D (model 4)", 2, "sin(5*x1)*sin(10*x2)", r"\mu = \sin(5x_1)\sin(10x_2)"),
    "model5": Process(
        "Ridges, 2D (model 5)",
        2,
        "(1 - (4*x1 - 2)^2)^2*sin(5*x2)/5",
        r"\mu = \tfrac15 \big(1 - (4x_1 - 2)^2\big)^2 \sin(5x_2)",
    ),
    "model6": Process(
        "Saddle, 3D (model 6)",
        3,
        "(1 - (4*x1 - 2)^2)^2*(2*x2 - 1)*(x3 - 1/2)",
        r"\mu = \big(1 - (4x_1 - 2)^2\big)^2 \\ \times\,(2x_2 - 1)(x_3 - \tfrac12)",
    ),
    "model7": Process(
        "Quintics, 3D (model 7)",
        3,
        "*".join(_TAU.replace("c", f"({x} - 1/2)") for x in ("x1", "x2", "x3")),
        r"\mu = \tau(x_1)\,\tau(x_2)\,\tau(x_3) \\ \tau = c + 8c^2 + 6c^3 - 30c^4 - 30c^5 \\ c = x - \tfrac12",
    ),
    "jump": Process(
        "Jump",
        1,
        "x + 2*(x >= 0.43)",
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
        "sin(2*pi*x1) + 3/4*exp(-((x1 - 13/20)*7)^2)",
        r"\mu_A = \sin(2\pi x) \\ \mu_B = \mu_A + 1.5\,e^{-49(x - 0.65)^2}",
        difference="3/2*exp(-((x1 - 13/20)*7)^2)",
    ),
    "edge": Process(
        "Raised corner, 2D",
        2,
        "2*(x1 > 0.43)*(x2 > 0.3)",
        r"\mu = 2 \cdot \mathbf{1}\{x_1 > 0.43,\ x_2 > 0.3\}",
    ),
}


@lru_cache(maxsize=256)
def own_process(expression: Expression) -> Process:
    """A user's formula or function, once it is known to be finite."""
    if isinstance(expression, str):
        term = parse(expression)
        process = Process(f"y = {expression}", max(term.d, 1), expression, rf"\mu = {latex(term)}")
    else:
        name = getattr(expression, "__name__", "<>")
        process = Process("A Python function" if "<" in name else name, _arguments(expression), expression, "")
    _search_for_poles(process)
    return process


def require_finite(values: Floats, x: Floats) -> Floats:
    """``values`` are those of a mean at the points x, shape (d, n)."""
    if (wild := ~(np.abs(values) <= MAX_VALUE)).any():
        first = np.argmax(wild)
        names = ["x"] if len(x) == 1 else [f"x{axis + 1}" for axis in range(len(x))]
        where = ", ".join(f"{name} = {value:.3g}" for name, value in zip(names, x[:, first], strict=True))
        fault = f"passes {MAX_VALUE:,.0f} near" if np.isfinite(values[first]) else "isn't finite at"
        raise InputError(f"The formula {fault} {where}. Use one that stays finite from 0 to 1, such as log(x + 0.01).")
    return values


def _search_for_poles(process: Process) -> None:
    """A pole can lie between the points of any grid, so close in on the sharpest peak."""
    low, high, steps = np.zeros(process.d), np.ones(process.d), _SEARCHED[process.d]
    for _ in range(_ZOOMS):
        mesh = np.array(np.meshgrid(*np.linspace(low, high, steps).T, indexing="ij"))
        points = mesh.reshape(process.d, -1)
        values = require_finite(process.mean(points), points).reshape(mesh.shape[1:])
        bends = sum(np.abs(np.gradient(np.gradient(values, axis=axis), axis=axis)) for axis in range(process.d))
        peak, reach = points[:, np.argmax(bends)], 2 * (high - low) / (steps - 1)
        low, high, steps = np.maximum(peak - reach, 0), np.minimum(peak + reach, 1), min(steps, 41)


def _arguments(function: Callable[..., Any]) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
        needed = sum(each.default is each.empty and each.kind < each.VAR_POSITIONAL for each in parameters)
    except ValueError:  # NumPy's own functions
        needed = getattr(function, "nin", 1)
    if not 1 <= needed <= 3:
        raise InputError(f"The function needs {needed} arguments. Give it 1 to 3: an array for each covariate.")
    return needed


def _evaluate(expression: Expression, x: Floats, deriv: tuple[int, ...] | None) -> Floats:
    deriv = tuple(deriv or (0,) * len(x))
    if isinstance(expression, str):
        return evaluate(parse(expression), x, deriv)
    return _differenced(expression, x, deriv) if any(deriv) else _called(expression, x)


def _called(function: Callable[..., Any], x: Floats) -> Floats:
    try:
        with np.errstate(all="ignore"):
            return np.zeros(x.shape[1:]) + np.broadcast_to(np.asarray(function(*x.copy()), dtype=float), x.shape[1:])
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The function must take arrays, and give a number for each point: use numpy.sin and numpy.where in "
            f"place of math.sin and if. It failed with: {error}"
        ) from error


def _differenced(function: Callable[..., Any], x: Floats, deriv: tuple[int, ...]) -> Floats:
    """Central differences, moved inwards at the ends so that they stay within [0, 1]."""
    if sum(deriv) not in _STEPS:
        raise InputError(f"A Python function gives derivatives up to order {max(_STEPS)}. Type it as a formula.")
    step, shape = _STEPS[sum(deriv)], (-1,) + (1,) * (x.ndim - 1)
    reach = np.reshape(deriv, shape) * step
    start = np.clip(x - reach / 2, 0, 1 - reach)
    total = np.zeros(x.shape[1:])
    for moves in product(*(range(q + 1) for q in deriv)):
        weight = prod((-1) ** (q - j) * comb(q, j) for q, j in zip(deriv, moves, strict=True))
        total += weight * _called(function, np.minimum(start + step * np.reshape(moves, shape), 1))
    return total / step ** sum(deriv)
