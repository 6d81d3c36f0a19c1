"""One sample of a study. Its random numbers depend on the study's seed and the sample's number, and on nothing else."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample, make_sample
from lsviz.engine.selection.imse import Mean
from lsviz.study.stand_in import StandIn

Population = Simulation | StandIn
DesignColumns = tuple[tuple[str, str], ...]  # arguments of ``fit``, such as ``cluster``, each with its simulated column


class Replication(NamedTuple):
    """``seed`` is for the band's draws: a fixed one would repeat the same error in every critical value."""

    sample: Sample
    seed: int


def replicate(population: Population, number: int, design: DesignColumns = ()) -> Replication:
    """A stand-in keeps the design of the rows that it stands for."""
    rng = np.random.default_rng(np.random.SeedSequence(population.seed, spawn_key=(number, population.n)))
    if isinstance(population, StandIn):
        sample = population.draw(rng)
    else:
        rows = population.draw(rng)
        columns = {argument: rows[column] for argument, column in design}
        sample = make_sample(rows.iloc[:, : population.d], rows["y"], **columns)
    return Replication(sample, int(rng.integers(2**63)))


def target(population: Population, options: Options) -> Mean:
    """The true curve that a fit with these options estimates: the mean, or a quantile."""
    if isinstance(population, StandIn):
        population.require_target(options)
    elif options.quantile is not None:
        return partial(population.quantile, options.quantile)
    return population.mean


def extent(population: Population) -> Floats:
    """The ends of each covariate, shape (d, 2)."""
    return population.fit.ends if isinstance(population, StandIn) else np.tile([0.0, 1.0], (population.d, 1))


def true_design(simulation: Population) -> DesignColumns:
    """What a fit must be told to allow for the simulated dependence."""
    column = simulation.dependence_column if isinstance(simulation, Simulation) else None
    return ((column, column),) if column else ()


def along_first(x: Floats, held: Sequence[float]) -> Floats:
    """Points of shape (d, n) on a line along the first covariate, with the others at ``held``."""
    return np.vstack([x, *(np.full(len(x), value) for value in held)])
