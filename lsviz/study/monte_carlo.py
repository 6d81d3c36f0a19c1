"""The studies that users call."""

from collections.abc import Mapping
from typing import Any, Literal, Unpack

import pandas as pd

from lsviz.data.processes import Expression
from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.keywords import FitKeywords
from lsviz.engine.inputs.options import Options
from lsviz.engine.results.preset import recommended
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.study.comparisons import COMPARISONS, Method, Methods, method_of
from lsviz.study.coverage import CoverageStudy
from lsviz.study.paper_study import Table1Study, tabulate
from lsviz.study.replication import Population, replicate, true_design
from lsviz.study.runner import Progress, run
from lsviz.study.smoothers import Smoother
from lsviz.study.stand_in import StandIn
from lsviz.study.tallies import SimulationResult

ProcessName = Literal[
    "model1", "model2", "model3", "model4", "model5", "model6", "model7",
    "jump", "doppler", "line", "groups", "edge"
]  # fmt: skip
Compare = (
    Literal["corrections", "procedures", "knots", "dependence", "partitions"]
    | Mapping[str, Mapping[str, Any] | Smoother]
    | None
)
_DESIGN_ARGUMENTS = ("sample_weight", "cluster", "time", "controls")


def simulate(
    process: ProcessName = "model1",
    samples: int = 500,
    *,
    formula: Expression | None = None,
    like: Fit | None = None,
    smoother: Smoother | None = None,
    n: int = 1000,
    noise: float = 1.0,
    x_shape: Literal["uniform", "skewed", "bell"] = "uniform",
    noise_shape: Literal["normal", "heavy", "skewed"] = "normal",
    variance: Literal["constant", "growing"] = "constant",
    dependence: Literal["independent", "clustered", "serial"] = "independent",
    correlation: float | None = None,
    cluster_size: int | None = None,
    allow_for_dependence: bool = True,
    seed: int = 0,
    preset: Literal["recommended"] | None = None,
    compare: Compare = None,
    n_jobs: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[FitKeywords],
) -> SimulationResult:
    """Fit many samples from a known process, and count how often the intervals and the band hold the truth.

    Parameters
    ----------
    process
        The true curve: one of the paper's seven models, or one made for teaching.
    samples
        How many samples to draw.
    formula
        A true curve of your own, on [0, 1]: text such as ``"sin(6*x) + (x > 0.5)"``, in x or in x1, x2 and x3, or a
        Python function with an array for each covariate. A function's derivatives are taken by finite differences.
    like
        A result of ``lsviz.fit``, to ask whether its band would cover on data like its own. The samples keep its x and
        design, take its smooth curve as the truth and its residuals as noise, and are fitted with its options. That
        is a check against a smooth stand-in, not a proof.
    smoother
        A method of your own, to run beside lsviz's. ``smoother(x, y, points)`` returns the estimate at the points, or
        the estimate and its lower and upper limits. Compare by ``estimate_rmse``.
    n
        The rows in each.
    noise
        The typical standard deviation of y about the true curve.
    x_shape, noise_shape, variance
        The distribution of each covariate, that of the noise, and how the noise's size varies along x.
    dependence
        "clustered" rows come in clusters that are alike in x and share part of their noise. "serial" rows are a
        series along x with autoregressive noise.
    correlation
        Of the noise between two rows of a cluster, or between neighbours in a series. 0.5 if left out.
    cluster_size
        The rows in each cluster. 20 if left out.
    allow_for_dependence
        Whether each fit is given ``cluster`` or ``time``. If not, it takes the rows as independent.
    seed
        Fixes the samples, and the draws of each band.
    preset
        As in ``lsviz.fit``. Its choices are made on the first sample, and kept for the others.
    compare
        Runs several methods on the same samples: a ready-made set, or a mapping from names to the options that each
        one changes, which may include ``allow_for_dependence``, or to a smoother.
    n_jobs
        joblib's number of workers. ``joblib.parallel_config`` chooses the backend. Neither changes the result.
    progress
        Called as ``progress(done, samples)`` while the work goes on.
    **options
        The options of ``lsviz.fit``, such as ``order``, ``n_knots`` or ``correction``.

    Returns
    -------
    SimulationResult
        ``summary()`` has a row for each method, ``samples`` one for each method and sample, and ``pointwise()`` the
        coverage along x.

    Examples
    --------
    >>> import lsviz
    >>> result = lsviz.simulate("model2", samples=20, n=300, compare={"few": {"n_knots": 1}, "auto": {}})
    >>> coverage = result.summary().set_index("method").band_coverage
    >>> bool(coverage["few"] < 0.5 < coverage["auto"])
    True
    """
    related = _related(dependence, correlation, cluster_size)
    simulation = Simulation(process, n, noise, x_shape, noise_shape, variance, seed, formula=formula, **related)
    given = {**options, "allow_for_dependence": allow_for_dependence, "preset": preset}
    population = simulation if like is None else _stand_in(like, simulation, given)
    methods = _methods(compare, given if like is None else like.options.changed() | given, population)
    if smoother is not None:
        methods += (_own("Your smoother", smoother, methods[0]),)
    study = CoverageStudy(population, methods)
    return SimulationResult(study, run(study, samples, n_jobs, progress))


def reproduce_table1(
    samples: int = 5000, *, seed: int = 0, n_jobs: int | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """Rerun the simulation behind Table 1 of Cattaneo, Farrell and Feng (2020).

    Parameters
    ----------
    samples
        How many samples to draw. The paper drew 5,000, which takes some minutes.
    seed, n_jobs, progress
        As in ``simulate``.

    Returns
    -------
    DataFrame
        A row for each basis, estimator ``j`` and knot rule. ``size``, ``coverage``, ``length``, ``band_coverage``,
        ``band_width`` and ``rmse`` each have the published figure beside them, as ``paper_size`` and so on. Coverage
        is in percent.

    Examples
    --------
    >>> import lsviz
    >>> table = lsviz.reproduce_table1(samples=5)
    >>> table.loc[0, ["basis", "rule", "size", "paper_band_width"]].to_dict()
    {'basis': 'spline', 'rule': 'imse', 'size': 3.0, 'paper_band_width': 0.384}
    """
    return tabulate(run(Table1Study(Simulation(seed=seed).seed), samples, n_jobs, progress))


def _related(dependence: str, correlation: float | None, cluster_size: int | None) -> dict[str, Any]:
    """The settings of the dependence that were given. One that would have no effect is an error."""
    if correlation is not None and dependence == "independent":
        raise InputError("Independent rows have no correlation. Set dependence to 'clustered' or 'serial' as well.")
    if cluster_size is not None and dependence != "clustered":
        raise InputError("Only clustered rows have a cluster_size. Set dependence to 'clustered', or leave it out.")
    given = {"dependence": dependence, "correlation": correlation, "cluster_size": cluster_size}
    return {name: value for name, value in given.items() if value is not None}


def _stand_in(like: Any, simulation: Simulation, given: dict[str, Any]) -> StandIn:
    if not isinstance(like, Fit) or getattr(like, "reference", None) is not None:
        raise InputError("like must be a result of lsviz.fit, and not a contrast or a curve relative to a point.")
    if simulation != Simulation(seed=simulation.seed) or not given["allow_for_dependence"]:
        raise InputError("like sets the rows, the truth and the noise. Leave out the arguments that describe them.")
    changes = {name: value for name, value in given.items() if name not in ("allow_for_dependence", "preset")}
    return StandIn(
        like.refit(tree=None).sample if like.options.tree == "auto" else like.sample,
        Options.named(like.options.changed() | changes | {"seed": simulation.seed}),
    )


def _own(name: str, smoother: Any, beside: Method) -> Method:
    if not callable(smoother):
        raise InputError(f"smoother can't be {smoother!r}. Give a function of x, y and points.")
    return beside._replace(name=name, smoother=smoother)


def _methods(compare: Compare, given: dict[str, Any], simulation: Population) -> Methods:
    base = _method(given, simulation)
    if compare is None:
        return (base,)
    if isinstance(compare, str) and compare in COMPARISONS:
        if compare == "dependence" and not given["allow_for_dependence"]:
            raise InputError("This comparison fits with and without the dependence. Leave out allow_for_dependence.")
        return COMPARISONS[compare](base, simulation)
    parts = compare if isinstance(compare, Mapping) else {}
    if not (parts and all(isinstance(own, Mapping) or callable(own) for own in parts.values())):
        names = listing([repr(name) for name in COMPARISONS], "or")
        raise InputError(f"compare can't be {compare!r}. Use {names}, or a mapping from names to options.")
    if any(isinstance(own, Mapping) and "seed" in own for own in parts.values()):
        raise InputError("The methods share their samples, so none has a seed of its own. Give seed once, outside.")
    return tuple(
        _method({**given, **own}, simulation)._replace(name=str(name))
        if isinstance(own, Mapping)
        else _own(str(name), own, base)
        for name, own in parts.items()
    )


def _method(given: dict[str, Any], simulation: Population) -> Method:
    options = dict(given)
    allow, preset = options.pop("allow_for_dependence"), options.pop("preset")
    if preset not in (None, "recommended"):
        raise InputError(f"preset can't be {preset!r}. Use 'recommended', or leave it out.")
    if allow not in (True, False):
        raise InputError(f"allow_for_dependence must be True or False, not {allow!r}.")
    if column := next((name for name in _DESIGN_ARGUMENTS if name in options), None):
        raise InputError(
            f"simulate draws its own rows, so it takes no {column}. For clusters or a series, set dependence."
        )
    design = true_design(simulation) if allow else ()
    chosen = recommended(replicate(simulation, 0, design).sample, options) if preset else Options.named(options)
    return method_of(chosen, design)
