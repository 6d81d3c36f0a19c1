"""One sample of a study. Its random numbers depend on the study's seed and the sample's number, and on nothing else."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample, make_sample

DesignColumns = tuple[tuple[str, str], ...]  # arguments of ``fit``, such as ``cluster``, each with its simulated column


class Replication(NamedTuple):
    """``seed`` is for the band's draws: a fixed one would repeat the same error in every critical value."""

    sample: Sample
    seed: int


def replicate(simulation: Simulation, number: int, design: DesignColumns = ()) -> Replication:
    rng = np.random.default_rng(np.random.SeedSequence(simulation.seed, spawn_key=(number, simulation.n)))
    rows = simulation.draw(rng)
    columns = {argument: rows[column] for argument, column in design}
    return Replication(make_sample(rows.iloc[:, : simulation.d], rows["y"], **columns), int(rng.integers(2**63)))


def true_design(simulation: Simulation) -> DesignColumns:
    """What a fit must be told to allow for the simulated dependence."""
    column = simulation.dependence_column
    return ((column, column),) if column else ()


def along_first(x: Floats, held: Sequence[float]) -> Floats:
    """Points of shape (d, n) on a line along the first covariate, with the others at ``held``."""
    return np.vstack([x, *(np.full(len(x), value) for value in held)])
