"""One sample of a study. Its random numbers depend on the study's seed and the sample's number, and on nothing else."""

from typing import NamedTuple

import numpy as np

from lsviz.data.simulated import Simulation
from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import Sample, make_sample


class Replication(NamedTuple):
    """``seed`` is for the band's draws: a fixed one would repeat the same error in every critical value."""

    sample: Sample
    seed: int


def replicate(simulation: Simulation, number: int) -> Replication:
    rng = np.random.default_rng(np.random.SeedSequence(simulation.seed, spawn_key=(number, simulation.n)))
    rows = simulation.draw(rng)
    return Replication(make_sample(rows.iloc[:, : simulation.d], rows["y"]), int(rng.integers(2**63)))


def along_first(x: Floats, d: int, others: float = 0.5) -> Floats:
    """Points of shape (d, n) on a line along the first covariate, with the rest held at ``others``."""
    return np.vstack([x, np.full((d - 1, len(x)), others)])
