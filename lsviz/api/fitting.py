"""Fitting a curve, and a contrast between the curves of groups."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from lsviz.api.arguments import design_in, noting_keywords, options_for
from lsviz.api.presentation import ContrastResult, FitResult
from lsviz.engine.inputs.keywords import (
    BandMethod,
    BasisName,
    Correction,
    Data,
    FamilyName,
    OutcomeName,
    Penalty,
    PerAxis,
    Period,
    Placement,
    Places,
    Preset,
    Rule,
    TreeLike,
    Vce,
)
from lsviz.engine.inputs.logs import in_logs
from lsviz.engine.inputs.sample import make_sample
from lsviz.engine.results.contrast import compared_samples
from lsviz.engine.results.groups import Groups


@noting_keywords
def fit(
    x: Data,
    y: Data,
    *,
    preset: Preset | None = None,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: Data | None = None,
    log_x: bool | str | Sequence[str] = False,
    log_y: bool = False,
    basis: BasisName = "spline",
    order: int | None = None,
    bias_order: int | None = None,
    deriv: PerAxis = 0,
    n_knots: PerAxis | None = None,
    bias_n_knots: PerAxis | None = None,
    resolution: PerAxis | None = None,
    knots: Places | None = None,
    rule: Rule = "auto",
    placement: Placement = "auto",
    support: Places | None = None,
    smoothness: int | None = None,
    bias_smoothness: int | None = None,
    correction: Correction = "least_squares",
    projection: bool = True,
    normal_reference: bool = True,
    small_sample: bool = True,
    vce: Vce = "hc2",
    level: float = 0.95,
    band: BandMethod = "plugin",
    draws: int = 2000,
    seed: int = 0,
    outcome: OutcomeName = "auto",
    penalty: Penalty | None = None,
    jumps: Places | None = None,
    kinks: Places | None = None,
    period: Period | None = None,
    tree: TreeLike | None = None,
    family: FamilyName = "gaussian",
    quantile: float | None = None,
    any_count: Iterable[int] | None = None,
    **options: Any,
) -> FitResult:
    """Estimate the mean of y given x, or a derivative of it, with pointwise intervals and a uniform band.

    Knots cut the range of x into cells, and least squares fits polynomials in them. The intervals and the band are
    centred on a bias-corrected estimate, so that they cover at the number of knots that fits best.

    Parameters
    ----------
    x : array or table of shape (n,) or (n, d), with d up to 3, or 10 with a tree
        Numbers, dates or durations, in a list or in NumPy, pandas, polars or Arrow. Rows pair up by position, and
        those with a missing value in any input are dropped, with a note.
    y : array of shape (n,)
        The response: numbers, or yes and no.
    preset : {'recommended'}, optional
        What the app opens real data with: a smooth quadratic spline on balanced knots, and a logit for 0/1. Any other
        option that is given overrides it. It may improve between releases, and ``result.options`` spells it out.
    sample_weight : array of shape (n,), optional
        Survey or precision weights, none of them negative.
    cluster : array of shape (n,), optional
        Labels of groups within which the noise may be correlated, such as schools.
    time : array of shape (n,), optional
        Each row's time, where the noise is serially correlated. Given ``cluster`` too, the clusters decide.
    controls : array or table of shape (n,) or (n, k), optional
        Columns to adjust for linearly. Text and categories enter as fixed effects.
    smooth_controls : array or table of shape (n,) or (n, k), optional
        Numeric columns to adjust for by a curve each, and not by a straight line.
    control_periods : dict, optional
        The length of the cycle of any of the ``smooth_controls`` that comes round again, by its name.
    exposure : array of shape (n,), optional
        With ``family='poisson'``, the time or population over which each count arose. The curve is then a rate.
    log_x : bool, or the names of some covariates
        Fit on natural logarithms, named like 'log(income)', as suits a long tail. Points and knots are then in logs.
    log_y : bool
        Likewise for the response.
    basis : {'spline', 'piecewise', 'wavelet'}
        Splines join smoothly at the knots, and piecewise polynomials may jump there.
    order : int, optional
        The degree plus one, so 2 is linear. By default the highest ``deriv`` + 2, and above their sum.
    bias_order : int, optional
        The order of the basis that estimates the bias. By default ``order`` + 1.
    deriv : int, or one for each covariate
        The derivative to estimate. Along dates it is per day, and along durations per second.
    n_knots : int, or one for each covariate, optional
        The number of interior knots. Give at most one of ``n_knots``, ``resolution`` and ``knots``.
    bias_n_knots : int, or one for each covariate, optional
        The knots of the 'plug_in' correction, which otherwise shares the fit's.
    resolution : int, or one for each covariate, optional
        For wavelets, s: there are 2^s cells along an axis.
    knots : list, or one for each covariate, optional
        The interior knots themselves. Placing them by looking at y voids the band's guarantee.
    rule : {'auto', 'dpi', 'rot', 'imse', 'surface'}
        What chooses the number of knots if none is given: the direct plug-in rule with checks for missed features,
        that rule alone, the rule of thumb, or the lowest estimated integrated mean squared error (IMSE).
        'surface' is 'auto' with fewer knots where several covariates leave the rows thin.
    placement : {'auto', 'even', 'quantile', 'balanced'}
        'auto' is even unless x is unevenly spread, and then quantile. 'balanced' lies between the two.
    support : [low, high], or one pair for each covariate, optional
        The ends of the partition, by default those of x. Rows outside are dropped, with a note.
    smoothness, bias_smoothness : int, optional
        A spline's continuous derivatives: by default the most that its order allows. -1 allows jumps.
    correction : {'least_squares', 'plug_in', 'higher_order', 'none'}
        How the bias is estimated. With 'none' the intervals and the band ignore it.
    projection : bool
        Whether the 'plug_in' correction has its projection term.
    normal_reference : bool
        Whether the rule of thumb takes the density of x to be normal, and not uniform.
    small_sample : bool
        Whether the limits allow for thin cells and for skewed or 0/1 responses. False gives exactly the paper's.
    vce : {'hc2', 'hc0', 'hc1', 'hc3'}
        How the residuals are scaled in the robust variance.
    level : float
        The confidence level, between 0 and 1.
    band : {'plugin', 'bootstrap'}
        Whether the band's critical value comes from normal draws or from the wild bootstrap.
    draws, seed : int
        How many draws, and their seed. Global random state is never touched.
    outcome : {'auto', 'continuous', 'share', 'count'}
        The kind of y that the small-sample adjustment allows for. 'auto' guesses it from the values.
    penalty : 'auto' or float, optional
        Smooths ``estimate``, ``se``, ``fitted`` and ``residuals``, and never ``corrected`` or the limits. 'auto'
        chooses how much by restricted maximum likelihood.
    jumps, kinks : list, optional
        Known positions at which the curve may jump, or its slope may. A point on one belongs to the right side.
    period : float, or one for each covariate, optional
        The length after which a covariate comes round again, such as 24 for hours. Use None for those that don't.
    tree : Tree or 'auto', optional
        Cells from ``grow_tree`` or scikit-learn, for up to ten covariates. 'auto' grows them on half of the rows and
        fits the other half.
    family : {'gaussian', 'binomial', 'poisson'}
        Whether the basis fits the mean itself, its log odds or its log. Results are on the scale of y.
    quantile : float, optional
        Fit this quantile of y, such as 0.9, and not its mean.
    any_count : list of int, optional
        Numbers of knots, such as ``range(26)``. The band then holds for all of them together, so that a count may
        be picked by eye.

    Returns
    -------
    FitResult
        ``predict(points)`` gives the estimates and their limits, ``findings`` says what they show, and ``notes``
        gives any reason to doubt them.

    Raises
    ------
    InputError
        If the data or the options can't be used. The message names the cause and the way out.

    Examples
    --------
    >>> import lsviz
    >>> table = lsviz.EXAMPLES["engel"].load()
    >>> result = lsviz.fit(table.income, table.food_expenditure, n_knots=2)
    >>> result.predict([600, 1200])[["income", "estimate", "se"]].round(1)
       income  estimate    se
    0   600.0     407.4   6.4
    1  1200.0     768.6  14.0
    """
    arguments = locals()
    sample = make_sample(in_logs(x, log_x, "x"), in_logs(y, log_y, "y"), **design_in(arguments))
    return FitResult(sample, options_for(lambda: [sample], arguments, sample.axes))


@noting_keywords
def contrast(
    x: Data,
    y: Data,
    group: Data,
    weights: Data,
    *,
    preset: Preset | None = None,
    sample_weight: Data | None = None,
    cluster: Data | None = None,
    time: Data | None = None,
    controls: Data | None = None,
    smooth_controls: Data | None = None,
    control_periods: Mapping[str, float] | None = None,
    exposure: Data | None = None,
    log_x: bool | str | Sequence[str] = False,
    log_y: bool = False,
    basis: BasisName = "spline",
    order: int | None = None,
    bias_order: int | None = None,
    deriv: PerAxis = 0,
    n_knots: PerAxis | None = None,
    bias_n_knots: PerAxis | None = None,
    resolution: PerAxis | None = None,
    knots: Places | None = None,
    rule: Rule = "auto",
    placement: Placement = "auto",
    support: Places | None = None,
    smoothness: int | None = None,
    bias_smoothness: int | None = None,
    correction: Correction = "least_squares",
    projection: bool = True,
    normal_reference: bool = True,
    small_sample: bool = True,
    vce: Vce = "hc2",
    level: float = 0.95,
    band: BandMethod = "plugin",
    draws: int = 2000,
    seed: int = 0,
    outcome: OutcomeName = "auto",
    penalty: Penalty | None = None,
    jumps: Places | None = None,
    kinks: Places | None = None,
    period: Period | None = None,
    tree: TreeLike | None = None,
    family: FamilyName = "gaussian",
    quantile: float | None = None,
    any_count: Iterable[int] | None = None,
    **options: Any,
) -> ContrastResult:
    """Estimate a weighted sum of the groups' curves, such as a difference, with a band of its own.

    Each group gets its own knots. The sum is reported on the range of x that the groups share.

    Parameters
    ----------
    x, y : arrays or tables
        As for ``fit``.
    group : array of shape (n,)
        Each row's label. There may be 2 to 20 groups.
    weights : dict, Series or list
        Each group's weight in the sum, by label; groups left out get 0. A list follows the sorted labels.
    sample_weight, cluster, time, controls, smooth_controls, control_periods, exposure : arrays or tables, optional
        The study design, as for ``fit``. Groups may share clusters.
    basis, order, bias_order, deriv, n_knots, bias_n_knots, resolution, knots, rule, placement, support
        The curve, as for ``fit``.
    preset, log_x, log_y, outcome, penalty, jumps, kinks, period, tree, family, quantile, any_count
        What is fitted, and its shape, as for ``fit``.
    smoothness, bias_smoothness, correction, projection, normal_reference, small_sample, vce, level, band, draws, seed
        Its correction and its band, as for ``fit``.

    Returns
    -------
    ContrastResult
        Like a fit, with ``p_value`` for the test that the sum is zero everywhere, and each group's own ``fits``.

    Examples
    --------
    >>> import lsviz
    >>> table = lsviz.EXAMPLES["penguins"].load()
    >>> gap = lsviz.contrast(table.flipper_length_mm, table.body_mass_g, table.sex, {"male": 1, "female": -1})
    >>> gap.formula, gap.p_value < 0.001
    ('male − female', True)
    """
    arguments = locals()
    groups = Groups(in_logs(x, log_x, "x"), in_logs(y, log_y, "y"), group, **design_in(arguments))
    return ContrastResult(
        groups, weights, options_for(lambda: compared_samples(groups, weights), arguments, groups.axes)
    )
