"""Ready-made sets of methods to run on the same samples."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lsviz.engine.inputs.options import Options
from lsviz.engine.words import count

Methods = tuple[tuple[str, Options], ...]  # each with its name
CORRECTIONS = {  # in the order of the paper's j
    "none": "No correction",
    "higher_order": "Higher order",
    "least_squares": "Least squares",
    "plug_in": "Plug-in",
}
PAPER, DEFAULTS = "The paper's procedure", "Our defaults"
_COUNTS = {1: (1, 2, 3, 5, 8, 12, 18, 27), 2: (0, 1, 2, 3, 5, 7), 3: (0, 1, 2, 3)}
_DYADIC_COUNTS = {1: (7, 15, 31, 63), 2: (7, 15), 3: (7,)}


def corrected_by(options: Options, correction: str) -> Options:
    """The same options with another correction. Only the plug-in can keep knots of its own."""
    return replace(
        options, correction=correction, bias_n_knots=options.bias_n_knots if correction == "plug_in" else None
    )


def available_corrections(options: Options) -> list[str]:
    return [name for name in CORRECTIONS if not (name == "plug_in" and options.basis == "wavelet")]


def with_knots(options: Options, n_knots: int | None) -> Options:
    """The same options with this many knots, or with the rule's choice for None."""
    return replace(options, n_knots=n_knots, resolution=None, knots=None)


def corrections(options: Options, d: int) -> Methods:
    """The paper's four estimators; three for wavelets."""
    return tuple((CORRECTIONS[name], corrected_by(options, name)) for name in available_corrections(options))


def procedures(options: Options, d: int) -> Methods:
    """The last row of each panel of Table 1, and this package's defaults. Both choose their own knots."""
    kept: dict[str, Any] = {name: getattr(options, name) for name in ("basis", "order", "deriv", "level", "draws")}
    ours = Options(**kept)
    paper = replace(ours, rule="dpi", placement="even", normal_reference=False, small_sample=False)
    return (PAPER, corrected_by(paper, available_corrections(paper)[-1])), (DEFAULTS, ours)


def knot_counts(options: Options, d: int) -> Methods:
    """From few knots to many, without a correction and with one."""
    counts = (_DYADIC_COUNTS if options.basis == "wavelet" else _COUNTS)[d]
    pair = ("none", Options().correction if options.correction == "none" else options.correction)
    return tuple(
        (f"{CORRECTIONS[name]}, {count(k, 'knot')}", with_knots(corrected_by(options, name), k))
        for name in pair
        for k in counts
    )


COMPARISONS: dict[str, Callable[[Options, int], Methods]] = {
    "corrections": corrections,
    "procedures": procedures,
    "knots": knot_counts,
}
