"""Draws of the noise in the coefficients of one or several estimators, for the uniform band (section 6.2)."""

from collections.abc import Iterator, Sequence

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.variance.sandwich import Sandwich
from lsviz.engine.inputs.options import Options
from lsviz.engine.progress import tracked

_VALUES = 2_000_000  # held at a time


def coefficient_draws(sources: Sequence[Sandwich], size: int, options: Options, draws: int) -> Iterator[Floats]:
    """Blocks of shape (size, some of the draws), with the independent sources one below the other."""
    rng = np.random.default_rng(options.seed)
    samplers = [source.bootstrap if options.band == "bootstrap" else source.gaussian for source in sources]
    step = max(100, min(5000, _VALUES // size))
    for first in tracked("Simulating the band", range(0, draws, step)):
        yield np.vstack([sampler(min(step, draws - first), rng) for sampler in samplers])
