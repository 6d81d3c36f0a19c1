"""Typed formulas in x, or in x1, x2 and x3.

A formula may come from a link. It is parsed into terms from a short list, and no part of it is ever run as code.
"""

import ast
import re
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsviz.data import taylor
from lsviz.data.taylor import Series, Taylor
from lsviz.errors import InputError

Floats = NDArray[np.floating[Any]]
MAX_LENGTH = 400  # characters
MAX_DEPTH = 40  # of terms within terms
_MAX_WORK = 2e9  # products of coefficients times points: some seconds
_OVERHEAD = 5000  # the points that cost as much as setting up one product
_BLOCK = 50_000  # points at a time
_SPELLINGS = str.maketrans({"^": "**", "−": "-", "×": "*", "·": "*", "π": "pi", "≤": "<=", "≥": ">="})
_UNREADABLE = "The formula can't be read. Write it like 2*x^2 + sin(6*x), with * in each product."
AXES = {"x": 0, "x1": 0, "x2": 1, "x3": 2}
CONSTANTS = {"pi": np.pi, "e": np.e}
_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_SIGNS |= {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_SMOOTH = {
    "sin": taylor.sine,
    "cos": taylor.cosine,
    "tan": taylor.tangent,
    "tanh": taylor.hyperbolic_tangent,
    "logistic": taylor.logistic,
    "exp": taylor.exponential,
    "log": taylor.logarithm,
    "sqrt": taylor.power(0.5),
}
FUNCTIONS = dict.fromkeys([*_SMOOTH, "abs", "sign", "floor"], 1) | {"min": 2, "max": 2}  # and how many arguments
ALLOWED = f"x (or x1, x2, x3), numbers, pi, e, + - * / ^, comparisons such as (x > 0.5), and {', '.join(FUNCTIONS)}"


class Term(NamedTuple):
    """A number or a name, which has no parts, or a sign or a function with the terms that it applies to."""

    head: str | float
    parts: tuple["Term", ...] = ()

    @property
    def d(self) -> int:
        """The number of the last covariate named, or 0 in a constant."""
        return max([AXES.get(str(self.head), -1) + 1, *(part.d for part in self.parts)])


@lru_cache(maxsize=256)
def parse(text: str) -> Term:
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula is too long: {len(text):,} characters, and the most is {MAX_LENGTH}.")
    source = re.sub(r"^y ?= ?", "", " ".join(text.translate(_SPELLINGS).split()))
    if not source:
        raise InputError("The formula is empty. Type one such as sin(6*x) + (x > 0.5).")
    if odd := re.search(r"[^A-Za-z0-9.+\-*/()<>=, ]", source):
        raise InputError(f"A formula can't hold {odd[0]!r}. Use {ALLOWED}.")
    if source.count("(") != source.count(")"):
        raise InputError("The formula's brackets don't pair up. Close each one that it opens.")
    if re.search(r"\d\.?(el|[a-df-z])", source, re.I):  # Python's parser would warn of some of these, and read 0x1
        raise InputError(_UNREADABLE)
    try:
        tree = ast.parse(source, mode="eval")
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(_UNREADABLE) from None
    return _term(tree.body, MAX_DEPTH)


def _term(node: ast.expr, depth: int) -> Term:
    if not depth:
        raise InputError(f"The formula is too deep: it may nest {MAX_DEPTH} operations. Use a simpler one.")
    inner = partial(_term, depth=depth - 1)
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return Term(float(min(number, 1e308)))
        case ast.Name(id=name) if name in AXES or name in CONSTANTS:
            return Term(name)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return inner(operand)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Term("negative", (inner(operand),))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _SIGNS:
            return Term(_SIGNS[type(sign)], (inner(left), inner(right)))
        case ast.Compare(left=left, ops=signs, comparators=rest) if all(type(sign) in _SIGNS for sign in signs):
            if len(signs) > 2 or (len(signs) == 2 and any(map(_compares, ast.walk(rest[0])))):
                raise InputError("The formula chains too many comparisons. Multiply them: (x > 0.2)*(x < 0.5).")
            sides = pairwise(map(inner, [left, *rest]))
            tests = tuple(Term(_SIGNS[type(sign)], pair) for sign, pair in zip(signs, sides, strict=True))
            return tests[0] if len(tests) == 1 else Term("*", tests)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in FUNCTIONS:
            if len(arguments) != FUNCTIONS[name]:
                raise InputError(f"In a formula, write {name}({'x' if FUNCTIONS[name] == 1 else 'x, 0.5'}).")
            return Term(name, tuple(map(inner, arguments)))
        case ast.Call(func=ast.Constant() | ast.BinOp() | ast.Compare()):
            raise InputError("The formula lacks a * before a bracket. Write 2*(x + 1), not 2(x + 1).")
    shown = ast.unparse(node.func if isinstance(node, ast.Call) else node)[:40]
    raise InputError(f"A formula can't hold {shown!r}. Use {ALLOWED}.")


def _compares(node: ast.AST) -> bool:
    """A chain repeats its middle term, so chains within chains would double the work at each level."""
    return isinstance(node, ast.Compare)


def evaluate(term: Term, x: Floats, deriv: tuple[int, ...]) -> Floats:
    """A derivative at points of shape (d, ...). Steps and corners add nothing to it. NaN where it is undefined."""
    points = np.asarray(x, dtype=float).reshape(len(x), -1)
    values = np.empty(points.shape[1])
    if _products(term, deriv) * (len(values) + _OVERHEAD) > _MAX_WORK:
        raise _too_costly()
    for first in range(0, len(values), _BLOCK):
        algebra = Taylor(deriv)
        with np.errstate(all="ignore"):
            series = _series(term, algebra, points[:, first : first + _BLOCK])
            values[first : first + _BLOCK] = algebra.derivative(series)
    return values.reshape(np.shape(x)[1:])


@lru_cache(maxsize=256)
def _products(term: Term, deriv: tuple[int, ...]) -> int:
    """The work for each point, from a trial on one."""
    algebra = Taylor(deriv)
    with np.errstate(all="ignore"):
        _series(term, algebra, np.full((len(deriv), 1), 0.5))
    return algebra.products


def _too_costly() -> InputError:
    return InputError("The formula is too costly to differentiate. Use a simpler one, a lower order or fewer rows.")


def _series(term: Term, algebra: Taylor, x: Floats) -> Series:
    head = term.head
    if isinstance(head, float) or head in CONSTANTS:
        return algebra.constant(np.float64(CONSTANTS.get(str(head), head)))
    if head in AXES:
        return algebra.variable(AXES[head], x[AXES[head]])
    parts = [_series(part, algebra, x) for part in term.parts]
    if algebra.products * _OVERHEAD > _MAX_WORK:
        raise _too_costly()
    if head in _SMOOTH:
        return algebra.through(_SMOOTH[head], parts[0])
    values = [algebra.value(part) for part in parts]
    undefined = sum(np.where(np.isnan(value), np.nan, 0.0) for value in values) if head not in _ARITHMETIC else 0.0
    if head in COMPARISONS:
        return algebra.constant(COMPARISONS[head](*values) + undefined)
    if head in ("min", "max"):
        chosen = algebra.either((np.less if head == "min" else np.greater)(*values), *parts)
        return algebra.plus(chosen, algebra.constant(undefined))
    if head in ("sign", "floor"):
        return algebra.constant((np.sign if head == "sign" else np.floor)(values[0]))
    return _ARITHMETIC[head](algebra, *parts)


def _raised(algebra: Taylor, base: Series, exponent: Series) -> Series:
    if len(exponent) == 1:  # it doesn't vary along the derivative
        return algebra.through(taylor.power(algebra.value(exponent)), base)
    return algebra.through(taylor.exponential, algebra.times(exponent, algebra.through(taylor.logarithm, base)))


def _divided(algebra: Taylor, a: Series, b: Series) -> Series:
    """0 / 0 stays undefined, though 0 times anything is 0."""
    quotient = algebra.times(a, algebra.through(taylor.power(-1.0), b))
    return algebra.plus(quotient, algebra.constant(np.where(algebra.value(b) == 0, np.nan, 0.0)))


_ARITHMETIC: dict[str, Callable[..., Series]] = {
    "+": Taylor.plus,
    "-": partial(Taylor.plus, sign=-1.0),
    "*": Taylor.times,
    "/": _divided,
    "^": _raised,
    "negative": lambda algebra, a: algebra.plus({}, a, -1.0),
    "abs": lambda algebra, a: algebra.times(algebra.constant(np.sign(algebra.value(a))), a),
}
