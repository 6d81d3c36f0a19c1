"""Exact derivatives by truncated Taylor series: Griewank and Walther's "Taylor arithmetic".

Unlike symbolic differentiation, its cost is known in advance and grows only as a power of the derivative's order.
"""

from collections.abc import Callable
from math import factorial, prod
from operator import add, le
from typing import Any

import numpy as np
from scipy import special

Powers = tuple[int, ...]
Series = dict[Powers, Any]  # the coefficient of each product of powers of the increments, at every point; 0 if absent
Coefficient = Callable[[Any, int], Any]  # f^(k)(a) / k!, given a and k


class Taylor:
    """Arithmetic on series that keep the powers needed for one derivative. ``products`` counts the work done."""

    def __init__(self, deriv: Powers) -> None:
        self.deriv, self.origin, self.products = deriv, (0,) * len(deriv), 0

    def constant(self, value: Any) -> Series:
        return {self.origin: value}

    def variable(self, axis: int, values: Any) -> Series:
        unit = tuple(int(other == axis) for other in range(len(self.deriv)))
        return self.constant(values) | ({unit: 1.0} if self.deriv[axis] else {})

    def value(self, series: Series) -> Any:
        return series.get(self.origin, 0.0)

    def derivative(self, series: Series) -> Any:
        return series.get(self.deriv, 0.0) * float(prod(map(factorial, self.deriv)))

    def plus(self, a: Series, b: Series, sign: float = 1.0) -> Series:
        return a | {powers: a.get(powers, 0.0) + sign * term for powers, term in b.items()}

    def times(self, a: Series, b: Series) -> Series:
        """Zero times anything is zero, so that a comparison can switch off a term where it is undefined."""
        total: Series = {}
        for first, u in a.items():
            for second, v in b.items():
                powers = tuple(map(add, first, second))
                if all(map(le, powers, self.deriv)):
                    term = u * v
                    term = np.where((u == 0) | (v == 0), 0.0, term) if np.isnan(term).any() else term
                    total[powers] = total[powers] + term if powers in total else term
        self.products += len(a) * len(b)
        return total

    def through(self, coefficient: Coefficient, inner: Series) -> Series:
        """f(a + h) is the sum over k of f^(k)(a) h^k / k!, where a is the inner series' value and h the rest of it."""
        at = self.value(inner)
        step = {powers: term for powers, term in inner.items() if powers != self.origin}
        total, power, k = self.constant(coefficient(at, 0)), step, 1
        while power:
            total = self.plus(total, self.times(self.constant(coefficient(at, k)), power))
            power, k = self.times(power, step), k + 1
        return total

    def either(self, first: Any, a: Series, b: Series) -> Series:
        """a where ``first`` holds, and b elsewhere."""
        return {powers: np.where(first, a.get(powers, 0.0), b.get(powers, 0.0)) for powers in a | b}


def power(exponent: Any) -> Coefficient:
    def coefficient(a: Any, k: int) -> Any:
        factor = prod((exponent - j) / (j + 1) for j in range(k))  # the binomial coefficient
        return factor * np.power(a, exponent - k) if np.any(factor) else 0.0

    return coefficient


def sine(a: Any, k: int) -> Any:
    return (np.cos if k % 2 else np.sin)(a) * ((-1) ** (k // 2) / factorial(k))


def cosine(a: Any, k: int) -> Any:
    return sine(a, k + 1) * (k + 1)


def exponential(a: Any, k: int) -> Any:
    return np.exp(a) / float(factorial(k))


def logarithm(a: Any, k: int) -> Any:
    return -np.power(np.divide(-1.0, a), k) / k if k else np.log(a)


def _solving(function: Callable[[Any], Any], slope: tuple[float, ...]) -> Coefficient:
    """For a function whose slope is this polynomial in its own value, as then is each of its derivatives."""

    def coefficient(a: Any, k: int) -> Any:
        polynomial = np.polynomial.Polynomial([0, 1])
        for j in range(k):
            polynomial = polynomial.deriv() * np.polynomial.Polynomial(slope) / (j + 1)
        return polynomial(function(a))

    return coefficient


tangent = _solving(np.tan, (1, 0, 1))
hyperbolic_tangent = _solving(np.tanh, (1, 0, -1))
logistic = _solving(special.expit, (0, 1, -1))
