"""The IMSE-optimal number of knots when the truth is known: the paper's infeasible kappa_IMSE."""

from functools import partial

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Ints
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.selection.imse import Scorer, true_scorer_for
from lsviz.engine.selection.profile import oracle_count
from lsviz.narrative.results import Fit
from lsviz.study.bias_terms import leading_error


def exact_scorer(simulation: Simulation, sample: Sample, options: Options, positions: Ints | None = None) -> Scorer:
    """Scores against the true mean and noise. If only some drawn rows were given, ``positions`` says which."""
    rows = sample.rows if positions is None else positions[sample.rows]
    related = partial(simulation.covariance, x=sample.x, rows=rows) if simulation.dependence_column else None
    return true_scorer_for(sample, options, simulation.mean, simulation.sd, related)


def optimal_count(simulation: Simulation, fit: Fit, around: int = 0) -> int:
    """Theorem 4.2's count with the true constants, looking well past ``around``."""
    return oracle_count(exact_scorer(simulation, fit.sample, fit.options), partial(leading_error, simulation), around)
