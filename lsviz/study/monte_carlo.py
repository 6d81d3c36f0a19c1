"""The studies that users call."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from lsviz.data.simulated import Simulation
from lsviz.engine.inputs.options import Options
from lsviz.engine.words import listing
from lsviz.errors import InputError
from lsviz.study.comparisons import COMPARISONS, CORRECTIONS, Methods
from lsviz.study.coverage import CoverageStudy
from lsviz.study.paper_study import Table1Study, tabulate
from lsviz.study.results import SimulationResult
from lsviz.study.runner import Progress, run

Compare = str | Mapping[str, Mapping[str, Any]] | None


def simulate(
    process: str = "model1",
    samples: int = 500,
    *,
    n: int = 1000,
    noise: float = 1.0,
    x_shape: str = "uniform",
    noise_shape: str = "normal",
    variance: str = "constant",
    seed: int = 0,
    compare: Compare = None,
    n_jobs: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> SimulationResult:
    """Fit many samples from a known process, and count how often the intervals and the band hold the truth.

    ``options`` are those of ``fit``. ``compare`` runs several methods on the same samples: 'corrections',
    'procedures', 'knots', or a mapping from names to the options that each one changes. ``n_jobs`` is joblib's, and
    ``joblib.parallel_config`` chooses the backend; neither changes the result. ``progress(done, samples)`` is called
    as the work goes on.
    """
    simulation = Simulation(process, n, noise, x_shape, noise_shape, variance, seed)
    study = CoverageStudy(simulation, _methods(compare, options, simulation.d))
    return SimulationResult(study, run(study, samples, n_jobs, progress))


def reproduce_table1(
    samples: int = 5000, *, seed: int = 0, n_jobs: int | None = None, progress: Progress | None = None
) -> pd.DataFrame:
    """Both panels of the paper's Table 1, each figure beside the published one."""
    return tabulate(run(Table1Study(Simulation(seed=seed).seed), samples, n_jobs, progress))


def _methods(compare: Compare, given: dict[str, Any], d: int) -> Methods:
    options = Options.named(given)
    if compare is None:
        return ((CORRECTIONS[options.correction], options),)
    if isinstance(compare, str) and compare in COMPARISONS:
        return COMPARISONS[compare](options, d)
    if not (isinstance(compare, Mapping) and compare and all(isinstance(own, Mapping) for own in compare.values())):
        names = listing([repr(name) for name in COMPARISONS], "or")
        raise InputError(f"compare can't be {compare!r}. Use {names}, or a mapping from names to options.")
    if any("seed" in own for own in compare.values()):
        raise InputError("The methods share their samples, so none has a seed of its own. Give seed once, outside.")
    return tuple((str(name), Options.named({**given, **own})) for name, own in compare.items())
