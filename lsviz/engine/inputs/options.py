"""Every option of a fit, in one frozen object that is also the cache key and the saved settings.

An option is declared once, as a field of ``Options``. Its check, its choices, its command-line flag and its place in
links and settings files all follow from that field.
"""

import difflib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from lsviz.engine.inputs import option_kinds as kinds
from lsviz.engine.inputs.option_kinds import Counts, Kind, Periods, Positions, choice, fraction, whole
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.words import listing
from lsviz.errors import InputError

CORRECTIONS = ("none", "higher_order", "least_squares", "plug_in")  # in the order of the paper's j
MAX_ORDER = 20
MAX_DERIV = MAX_ORDER - 2  # the default order is two above it
MAX_WAVELET_ORDER = 4
MAX_DRAWS = 1_000_000
_BASES: list[str] = []  # each basis adds itself, through ``register_basis``


def _option(default: Any, kind: Kind, words: str) -> Any:
    return field(default=default, metadata={"kind": kind, "help": words})


def _one_of(words: str, default: str, *others: str) -> Any:
    return _option(default, choice([default, *others]), words)


@dataclass(frozen=True)
class Options:
    """How to fit. ``None`` leaves a choice to the data, or a feature off. docs/python.md describes each field."""

    basis: str = _option("spline", choice(_BASES), "the functions that are fitted")
    order: int | None = _option(None, whole(1, MAX_ORDER), "degree + 1 (default: the derivative + 2)")
    bias_order: int | None = _option(None, whole(2, MAX_ORDER + 1), "order that estimates the bias (default: one more)")
    deriv: Counts = _option(0, kinds.COUNTS, "derivative to estimate")
    n_knots: Counts | None = _option(None, kinds.COUNTS, "number of interior knots (default: chosen by the rule)")
    bias_n_knots: Counts | None = _option(None, kinds.COUNTS, "knots of the plug-in correction")
    resolution: Counts | None = _option(None, kinds.COUNTS, "wavelets have 2^N cells")
    knots: Positions | None = _option(None, kinds.POSITIONS, "interior knots")
    rule: str = _one_of("what chooses the number of knots", "auto", "dpi", "rot", "imse", "surface")
    placement: str = _one_of("where the knots go", "auto", "even", "quantile", "balanced")
    support: Positions | None = _option(None, kinds.POSITIONS, "low and high end")
    smoothness: int | None = _option(None, whole(-1, MAX_ORDER), "continuous derivatives of a spline")
    bias_smoothness: int | None = _option(None, whole(-1, MAX_ORDER), "the same for the bias basis")
    correction: str = _one_of("how the bias is estimated", "least_squares", "plug_in", "higher_order", "none")
    projection: bool = _option(True, kinds.FLAG, "include the projection term in the plug-in correction")
    normal_reference: bool = _option(True, kinds.FLAG, "let the rule of thumb treat x as normal")
    small_sample: bool = _option(True, kinds.FLAG, "allow for thin cells and for skewed or 0/1 responses")
    vce: str = _one_of("how residuals are scaled in the robust variance", "hc2", "hc0", "hc1", "hc3")
    level: float = _option(0.95, fraction(0.95), "confidence level")
    band: str = _one_of("where the band's critical value comes from", "plugin", "bootstrap")
    draws: int = _option(2000, whole(100, MAX_DRAWS), "simulations for the band")
    seed: int = _option(0, whole(0), "seed of the simulations")
    outcome: str = _one_of("the kind of y that the limits allow for", "auto", "continuous", "share", "count")
    penalty: str | float | None = _option(None, kinds.PENALTY, "smooth the estimate: auto, or the penalty's weight")
    jumps: tuple[float, ...] | None = _option(None, kinds.PLACES, "where the curve may jump")
    kinks: tuple[float, ...] | None = _option(None, kinds.PLACES, "where its slope may change at once")
    period: Periods | None = _option(None, kinds.PERIODS, "length after which x comes round again")
    tree: Tree | str | None = _option(None, kinds.TREE, "cells from a tree; auto grows it on half of the rows")
    family: str = _one_of("fit the mean itself, the log odds or the log rate", "gaussian", "binomial", "poisson")
    quantile: float | None = _option(None, fraction(0.9), "fit this quantile of y, and not its mean")
    any_count: tuple[int, ...] | None = _option(None, kinds.COUNT_SET, "numbers of knots that the band holds for")

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None or option.default is not None:
                object.__setattr__(self, option.name, KINDS[option.name].clean(option.name, value))
        if max(self.deriv if isinstance(self.deriv, tuple) else [self.deriv]) > MAX_DERIV:
            raise InputError(f"deriv is too high: the most is {MAX_DERIV} along an axis. Use a lower derivative.")
        self._check_partition()
        _BASIS_CHECKS[self.basis](self)

    @classmethod
    def named(cls, values: Mapping[str, Any]) -> "Options":
        """Options from keywords, with a hint for a misspelt one."""
        if unknown := sorted(values.keys() - KINDS.keys()):
            name = unknown[0]
            near = difflib.get_close_matches(name, KINDS, 1)
            hint = f"Did you mean {near[0]}?" if near else f"The options are {listing(list(KINDS))}."
            raise InputError(f"There is no option {name!r}. {hint}")
        return cls(**values)

    @property
    def automatic(self) -> bool:
        """Whether ``rule`` chooses the partition."""
        return self.n_knots is None and self.resolution is None and self.knots is None and self.tree is None

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}

    def _check_partition(self) -> None:
        given = [name for name in ("n_knots", "resolution", "knots", "tree") if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"{listing(given)} each set the partition. Give only one.")
        if self.bias_n_knots is not None and self.correction != "plug_in":
            raise InputError("Only correction='plug_in' can have its own knots. Use it, or leave out bias_n_knots.")
        for name in (
            "penalty",
            "jumps",
            "kinks",
            "period",
            "bias_n_knots",
            "smoothness",
            "bias_smoothness",
            "any_count",
        ):
            if self.tree is not None and getattr(self, name) is not None:
                raise InputError(
                    f"A tree has a separate polynomial in each cell, so it takes no {name}. Leave one out."
                )
        if self.support and any(len(ends) != 2 or ends[0] >= ends[1] for ends in self.support):
            raise InputError("support must be [low, high] with low below high, or one such pair per axis.")


KINDS: dict[str, Kind] = {option.name: option.metadata["kind"] for option in fields(Options)}
CHOICES: dict[str, list[str]] = {name: kind.choices for name, kind in KINDS.items() if kind.choices is not None}
_BASIS_CHECKS: dict[str, Callable[[Options], None]] = {}


def register_basis(name: str, check: Callable[[Options], None]) -> None:
    """Make this name a choice for ``basis``. ``check`` refuses the options that don't go with it."""
    _BASIS_CHECKS[name] = check
    _BASES[:] = _BASIS_CHECKS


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
