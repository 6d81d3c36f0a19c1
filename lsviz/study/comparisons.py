"""Ready-made sets of methods to run on the same samples."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lsviz.data.simulated import DEPENDENCES, Simulation
from lsviz.engine.bases import FAMILIES
from lsviz.engine.inputs.options import CORRECTIONS, Options
from lsviz.engine.words import count
from lsviz.errors import InputError
from lsviz.study.replication import DesignColumns, Population, true_design
from lsviz.study.smoothers import Smoother

CORRECTION_NAMES = dict(zip(CORRECTIONS, ("No correction", "Higher order", "Least squares", "Plug-in"), strict=True))
PAPER, DEFAULTS = "The paper's procedure", "Our defaults"
GRID, TREE = "A grid", "An honest tree"
NAIVE = "Rows taken as independent"
ALLOWING = {"clustered": "Clusters allowed for", "serial": "Time order allowed for"}
_COUNTS = {1: (1, 2, 3, 5, 8, 12, 18, 27), 2: (0, 1, 2, 3, 5, 7), 3: (0, 1, 2, 3)}
_DYADIC_COUNTS = {1: (7, 15, 31, 63), 2: (7, 15), 3: (7,)}


class Method(NamedTuple):
    """One way to fit each sample. With a ``smoother``, the options say only what it is to estimate."""

    name: str
    options: Options
    design: DesignColumns = ()
    smoother: Smoother | None = None


Methods = tuple[Method, ...]


def method_of(options: Options, design: DesignColumns = ()) -> Method:
    """Named by its correction."""
    return Method(CORRECTION_NAMES["none" if options.correction == "none" else a_correction(options)], options, design)


def corrected_by(options: Options, correction: str) -> Options:
    """The same options with another correction. Only the plug-in can keep knots of its own."""
    return replace(
        options, correction=correction, bias_n_knots=options.bias_n_knots if correction == "plug_in" else None
    )


def available_corrections(options: Options) -> tuple[str, ...]:
    return FAMILIES[options.basis].corrections if _is_least_squares(options) else ("none", "higher_order")


def a_correction(options: Options) -> str:
    """The one to set beside no correction: that in use, or else the default."""
    if not _is_least_squares(options):
        return "higher_order"
    return Options.correction if options.correction == "none" else options.correction


def _is_least_squares(options: Options) -> bool:
    return options.family == Options.family and options.quantile is None


def with_knots(options: Options, n_knots: int | None) -> Options:
    """The same options with this many knots, or with the rule's choice for None."""
    return replace(options, n_knots=n_knots, resolution=None, knots=None, tree=None, any_count=None)


def corrections(base: Method, simulation: Population) -> Methods:
    """The paper's four estimators; three for wavelets."""
    return tuple(
        method_of(corrected_by(base.options, name), base.design) for name in available_corrections(base.options)
    )


def procedures(base: Method, simulation: Population) -> Methods:
    """The last row of each panel of Table 1, and this package's defaults. Both choose their own knots."""
    kept: dict[str, Any] = {name: getattr(base.options, name) for name in ("basis", "order", "deriv", "level", "draws")}
    if not _is_least_squares(base.options):
        raise InputError("The paper's procedure fits the mean by least squares. Leave out the family or the quantile.")
    ours = Options(**kept)
    paper = replace(ours, rule="dpi", placement="even", normal_reference=False, small_sample=False)
    paper = corrected_by(paper, available_corrections(paper)[-1])
    return Method(PAPER, paper, base.design), Method(DEFAULTS, ours, base.design)


def knot_counts(base: Method, simulation: Population) -> Methods:
    """From few knots to many, without a correction and with one."""
    options = base.options
    counts = (_DYADIC_COUNTS if FAMILIES[options.basis].dyadic else _COUNTS)[simulation.d]
    return tuple(
        Method(f"{CORRECTION_NAMES[name]}, {count(k, 'knot')}", with_knots(corrected_by(options, name), k), base.design)
        for name in ("none", a_correction(options))
        for k in counts
    )


def dependence(base: Method, simulation: Population) -> Methods:
    """The fit that takes the rows as independent, and the one that is told their clusters or their order in time."""
    if not isinstance(simulation, Simulation):
        raise InputError("Only simulated rows can be compared with and without their dependence. Choose a process.")
    if simulation.dependence not in ALLOWING:
        raise InputError("These rows are independent, so there is nothing to allow for. Set dependence as well.")
    others = tuple(item for item in base.design if item[0] not in DEPENDENCES.values())
    allowing = Method(ALLOWING[simulation.dependence], base.options, others + true_design(simulation))
    return Method(NAIVE, base.options, others), allowing


def partitions(base: Method, simulation: Population) -> Methods:
    """The automatic grid on all the rows, and an honest tree: grown on one half of them, and fitted on the other."""
    shared: dict[str, Any] = {name: getattr(base.options, name) for name in ("level", "band", "draws", "outcome")}
    if np.any(base.options.deriv) or not _is_least_squares(base.options):
        raise InputError("A tree fits the mean itself. Leave out the derivative, the family or the quantile.")
    grid = base.options if base.options.tree is None else Options(**shared)
    return Method(GRID, with_knots(grid, None), base.design), Method(TREE, Options(**shared, tree="auto"), base.design)


COMPARISONS: dict[str, Callable[[Method, Population], Methods]] = {
    "corrections": corrections,
    "procedures": procedures,
    "knots": knot_counts,
    "dependence": dependence,
    "partitions": partitions,
}
