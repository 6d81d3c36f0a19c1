"""Every option of a fit, in one frozen object that is also the cache key and the saved settings."""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lsviz.engine.inputs.axis import as_floats
from lsviz.engine.words import listing
from lsviz.errors import InputError

CORRECTIONS = ("none", "higher_order", "least_squares", "plug_in")  # in the order of the paper's j
# The default comes first.
CHOICES: dict[str, tuple[str, ...]] = {
    "basis": (),  # each basis adds itself, through ``register_basis``
    "rule": ("auto", "dpi", "rot", "imse"),
    "placement": ("auto", "even", "quantile", "balanced"),
    "correction": (*CORRECTIONS[2:], *reversed(CORRECTIONS[:2])),
    "vce": ("hc2", "hc0", "hc1", "hc3"),
    "band": ("plugin", "bootstrap"),
}
MAX_ORDER = 20
MAX_DERIV = MAX_ORDER - 2  # the default order is two above it
MAX_WAVELET_ORDER = 4
MAX_DRAWS = 1_000_000
Counts = int | tuple[int, ...]
Positions = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Options:
    """How to fit. ``None`` leaves a choice to the data. docs/python.md describes each field."""

    basis: str = "spline"
    order: int | None = None
    bias_order: int | None = None
    deriv: Counts = 0
    n_knots: Counts | None = None
    bias_n_knots: Counts | None = None
    resolution: Counts | None = None
    knots: Positions | None = None
    rule: str = "auto"
    placement: str = "auto"
    support: Positions | None = None
    smoothness: int | None = None
    bias_smoothness: int | None = None
    correction: str = "least_squares"
    projection: bool = True
    normal_reference: bool = True
    small_sample: bool = True
    vce: str = "hc2"
    level: float = 0.95
    band: str = "plugin"
    draws: int = 2000
    seed: int = 0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None or field.default is not None:
                object.__setattr__(self, field.name, _CLEANERS[field.name](field.name, value))
        if max(self.deriv if isinstance(self.deriv, tuple) else [self.deriv]) > MAX_DERIV:
            raise InputError(f"deriv is too high: the most is {MAX_DERIV} along an axis. Use a lower derivative.")
        self._check_partition()
        _BASIS_CHECKS[self.basis](self)

    @classmethod
    def named(cls, values: Mapping[str, Any]) -> "Options":
        """Options from keywords, with a hint for a misspelt one."""
        if unknown := sorted(values.keys() - _CLEANERS.keys()):
            name = unknown[0]
            near = difflib.get_close_matches(name, _CLEANERS, 1)
            hint = f"Did you mean {near[0]}?" if near else f"The options are {listing(list(_CLEANERS))}."
            raise InputError(f"There is no option {name!r}. {hint}")
        return cls(**values)

    @property
    def automatic(self) -> bool:
        """Whether ``rule`` chooses the partition."""
        return self.n_knots is None and self.resolution is None and self.knots is None

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}

    def _check_partition(self) -> None:
        given = [name for name in ("n_knots", "resolution", "knots") if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"{listing(given)} each set the partition. Give only one.")
        if self.bias_n_knots is not None and self.correction != "plug_in":
            raise InputError("Only correction='plug_in' can have its own knots. Use it, or leave out bias_n_knots.")
        if self.support and any(len(ends) != 2 or ends[0] >= ends[1] for ends in self.support):
            raise InputError("support must be [low, high] with low below high, or one such pair per axis.")


_BASIS_CHECKS: dict[str, Callable[[Options], None]] = {}


def register_basis(name: str, check: Callable[[Options], None]) -> None:
    """Make this name a choice for ``basis``. ``check`` refuses the options that don't go with it."""
    _BASIS_CHECKS[name] = check
    CHOICES["basis"] = tuple(_BASIS_CHECKS)


def usual_order(deriv: Counts, d: int = 1) -> int:
    """The default order: two above the highest derivative along an axis, and at least one above their sum."""
    along = deriv if isinstance(deriv, tuple) else (deriv,) * d
    return max(max(along) + 2, sum(along) + 1)


def per_axis(name: str, value: Counts, d: int) -> tuple[int, ...]:
    """One whole number for each of d covariates."""
    return (value,) * d if isinstance(value, int) else one_per_axis(name, value, d)


def one_per_axis(name: str, values: tuple[Any, ...], d: int) -> tuple[Any, ...]:
    if len(values) != d:
        raise InputError(f"{name} is given for {len(values)} covariate(s), but x has {d}. Give it once for each.")
    return values


def _choice(name: str, value: Any) -> str:
    if not isinstance(value, str) or value not in CHOICES[name]:
        raise InputError(f"{name} can't be {value!r}. Use {listing([repr(c) for c in CHOICES[name]], 'or')}.")
    return str(value)


def _whole(low: int, high: float = np.inf) -> Callable[[str, Any], int]:
    def clean(name: str, value: Any) -> int:
        number = isinstance(value, Real) and not isinstance(value, bool)
        if not (number and low <= value <= high and value != np.inf and value % 1 == 0):
            limits = f"from {low} to {high:,}" if high < np.inf else f"of at least {low}"
            raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
        return int(value)

    return clean


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | pd.Index | pd.Series) or getattr(value, "ndim", 0) > 0


def _counts(name: str, value: Any) -> Counts:
    if not _is_list(value):
        return _whole(0)(name, value)
    counts = tuple(_whole(0)(name, item) for item in value)
    if not counts:
        raise InputError(f"{name} is an empty list. Give one whole number, or one per axis.")
    return counts[0] if len(counts) == 1 else counts


def _positions(name: str, value: Any) -> Positions:
    nested = [_is_list(item) for item in value] if _is_list(value) else None
    if nested is None or len(set(nested)) > 1:
        raise InputError(f"{name} must be a list of positions, or one list per axis, not {value!r}.")
    lists = [as_floats(list(axis), name)[0] for axis in (value if any(nested) else [value])]
    if not all(np.isfinite(axis).all() for axis in lists):
        raise InputError(f"{name} holds a missing or infinite value. Give finite positions.")
    return tuple(tuple(axis.tolist()) for axis in lists)


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _level(name: str, value: Any) -> float:
    if not (isinstance(value, int | float | np.floating) and 0 < value < 1):
        raise InputError(f"{name} must lie between 0 and 1, such as 0.95, not {value!r}.")
    return float(value)


_CLEANERS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(CHOICES, _choice),
    **dict.fromkeys(("deriv", "n_knots", "bias_n_knots", "resolution"), _counts),
    **dict.fromkeys(("knots", "support"), _positions),
    **dict.fromkeys(("smoothness", "bias_smoothness"), _whole(-1, MAX_ORDER)),
    **dict.fromkeys(("projection", "normal_reference", "small_sample"), _flag),
    "order": _whole(1, MAX_ORDER),
    "bias_order": _whole(2, MAX_ORDER + 1),
    "level": _level,
    "draws": _whole(100, MAX_DRAWS),
    "seed": _whole(0),
}
