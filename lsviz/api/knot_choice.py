"""Choosing and comparing knots by their estimated integrated mean squared error (IMSE)."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from lsviz.api.arguments import as_lists, design_in, options_in
from lsviz.engine.estimation.pairings import obstacle
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.keywords import BasisName, Correction, Data, PerAxis, Placement, Places, Rule, Vce
from lsviz.engine.inputs.options import Options, one_per_axis, per_axis
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.selection.imse import pilot_scorer, usual_counts
from lsviz.engine.selection.knot_search import suggest_partition
from lsviz.engine.selection.scoring import score_partitions
from lsviz.engine.selection.select import Selection, select
from lsviz.errors import InputError


def select_knots(
    x: Data,
    y: Data,
    rule: Rule = "auto",
    *,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: Data | None = None,
    basis: BasisName = "spline",
    order: int | None = None,
    deriv: PerAxis = 0,
    placement: Placement = "auto",
    support: Places | None = None,
    smoothness: int | None = None,
    correction: Correction = "least_squares",
    normal_reference: bool = True,
    vce: Vce = "hc2",
    **options: Any,
) -> Selection:
    """The number of interior knots that a rule chooses, the same on each axis.

    Parameters
    ----------
    x, y : arrays or tables
        As for ``fit``.
    rule : {'auto', 'dpi', 'rot', 'imse', 'surface'}
        The direct plug-in rule with checks for missed features, that rule alone, the rule of thumb, the lowest
        point of ``imse_curve``, or 'auto' within the limits that suit a smooth surface.
    sample_weight, cluster, time, controls, smooth_controls, control_periods, exposure : optional
        The study design, as for ``fit``.
    basis, order, deriv, placement, support, smoothness, correction, normal_reference, vce, **options
        As for ``fit``.

    Returns
    -------
    Selection
        ``n_knots``, and for wavelets the ``resolution`` that it leads to.

    Examples
    --------
    >>> import lsviz
    >>> table = lsviz.Simulation("model1", n=1000).draw()
    >>> lsviz.select_knots(table.x, table.y, rule="dpi")
    Selection(rule='dpi', n_knots=7, resolution=None)
    """
    return select(_problem(locals(), "select_knots"), rule)


def imse_curve(
    x: Data,
    y: Data,
    n_knots: Iterable[int] | int | None = None,
    *,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: Data | None = None,
    basis: BasisName = "spline",
    order: int | None = None,
    deriv: PerAxis = 0,
    placement: Placement = "auto",
    support: Places | None = None,
    smoothness: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The estimated variance, squared bias and IMSE of the plain estimator at each of some knot counts.

    Parameters
    ----------
    x, y : arrays or tables
        As for ``fit``.
    n_knots : int or list of ints, optional
        The counts to try, each used on every axis. By default from none to well past the automatic count.
    sample_weight, cluster, time, controls, smooth_controls, control_periods, exposure : optional
        The study design, as for ``fit``.
    basis, order, deriv, placement, support, smoothness, **options
        As for ``fit``.

    Returns
    -------
    DataFrame
        ``n_knots``, ``variance``, ``bias2`` and ``imse``, in the squared units of y. NaN where the rows are too few.
        With a ``penalty``, ``smoothed`` is the IMSE of that fit. With a ``family`` or a ``quantile``, the errors are
        the excess deviance or check loss for each row.

    Examples
    --------
    >>> import lsviz
    >>> table = lsviz.Simulation("model1", n=1000).draw()
    >>> lsviz.imse_curve(table.x, table.y, n_knots=[0, 4, 20]).round(3)
       n_knots  variance  bias2   imse
    0        0     0.002  0.033  0.035
    1        4     0.006  0.000  0.007
    2       20     0.022  0.000  0.022
    """
    problem = _problem({**locals(), "n_knots": None}, "imse_curve")
    if n_knots is None:
        counts = usual_counts(problem, select(problem, "auto").n_knots)
    else:
        asked = Options.named({"n_knots": list(n_knots) if isinstance(n_knots, Iterable) else n_knots}).n_knots
        counts = list(asked) if isinstance(asked, tuple) else [asked or 0]
    problem.require_size([problem.allowed(max(counts))] * problem.sample.d)
    return pilot_scorer(problem).curve(counts)


def score_knots(
    x: Data,
    y: Data,
    partitions: Iterable[Places],
    *,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: Data | None = None,
    basis: BasisName = "spline",
    order: int | None = None,
    deriv: PerAxis = 0,
    support: Places | None = None,
    smoothness: int | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Compare some choices of knots by their estimated IMSE. Scores compare only within one call.

    Parameters
    ----------
    x, y : arrays or tables
        As for ``fit``.
    partitions : list of lists
        Each is a choice of interior knots, as ``fit`` takes them: a list, or a list for each covariate.
    sample_weight, cluster, time, controls, smooth_controls, control_periods, exposure : optional
        The study design, as for ``fit``.
    basis, order, deriv, support, smoothness, **options
        As for ``fit``.

    Returns
    -------
    DataFrame
        A row of ``variance``, ``bias2`` and ``imse`` for each choice, in the squared units of y.

    Examples
    --------
    This curve jumps at 0.43, so a knot belongs there.

    >>> import lsviz
    >>> table = lsviz.Simulation("jump", n=1000, noise=0.5).draw()
    >>> scores = lsviz.score_knots(table.x, table.y, [[0.2, 0.5, 0.7], [0.2, 0.43, 0.7]], basis="piecewise")
    >>> int(scores.imse.idxmin())
    1
    """
    problem = _problem(locals(), "score_knots")
    listed = [as_lists(knots) for knots in partitions] if isinstance(partitions, Iterable) else []
    if not listed or not all(isinstance(knots, Iterable) and not isinstance(knots, str) for knots in listed):
        raise InputError("partitions must be a list of knot lists, such as [[0.3, 0.6], [0.5]].")
    choices = [Options.named({"knots": knots}).knots or () for knots in listed]
    return score_partitions(
        problem, [problem.partition_at(one_per_axis("knots", k, problem.sample.d)) for k in choices]
    )


def suggest_knots(
    x: Data,
    y: Data,
    n_knots: PerAxis,
    *,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: Data | None = None,
    basis: BasisName = "spline",
    order: int | None = None,
    deriv: PerAxis = 0,
    support: Places | None = None,
    smoothness: int | None = None,
    **options: Any,
) -> Any:
    """Search for the places of so many knots that give the lowest estimated IMSE.

    These knots have seen y, so a band on the same rows has no guarantee. For one that has, suggest them on the rows
    outside ``inference_half``, and fit the rows inside it.

    Parameters
    ----------
    x, y : arrays or tables
        As for ``fit``.
    n_knots : int, or one for each covariate
        How many interior knots to place.
    sample_weight, cluster, time, controls, smooth_controls, control_periods, exposure : optional
        The study design, as for ``fit``.
    basis, order, deriv, support, smoothness, **options
        As for ``fit``.

    Returns
    -------
    array, or a list with one for each covariate
        The knots, ready for ``fit(x, y, knots=...)``. Dates stay dates.

    Examples
    --------
    >>> import lsviz
    >>> table = lsviz.Simulation("jump", n=2000, noise=0.3).draw()
    >>> knots = lsviz.suggest_knots(table.x, table.y, 3, basis="piecewise")
    >>> bool(abs(knots - 0.43).min() < 0.01)  # one is on the jump
    True
    """
    problem = _problem({**locals(), "n_knots": None}, "suggest_knots")
    counts = Options.named({"n_knots": as_lists(n_knots)}).n_knots
    if counts is None:
        raise InputError("Say how many knots to place. select_knots can choose the number.")
    if problem.dyadic:
        raise InputError("Wavelets need equal cells, so their knots can't move. Use basis='spline' or 'piecewise'.")
    partition = suggest_partition(pilot_scorer(problem), per_axis("n_knots", counts, problem.sample.d))
    pairs = zip(problem.sample.axes, partition.axes, strict=True)
    knots = [axis.restore(cuts.free_knots.copy()) for axis, cuts in pairs]
    return knots[0] if len(knots) == 1 else knots


def _problem(arguments: Mapping[str, Any], function: str) -> Problem:
    sample = make_sample(arguments["x"], arguments["y"], **design_in(arguments))
    options = options_in(arguments, sample.axes)
    for name in ("n_knots", "resolution", "knots", "tree"):
        if getattr(options, name) is not None:
            warnings.warn(f"{function} ignores {name}. To fit with it, pass it to fit.", stacklevel=3)
    options = replace(options, tree=None)
    if reason := obstacle(sample, options):
        raise InputError(reason)
    return Problem(sample, options)
