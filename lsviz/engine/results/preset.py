"""The options that suit real data: what the app opens with, and what ``preset="recommended"`` gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lsviz.engine.bases import FAMILIES
from lsviz.engine.estimation.pairings import obstacle
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.outcome import is_binary
from lsviz.engine.inputs.sample import FEW_VALUES, Sample

_LEAST_ROWS = {1: 50, 2: 50, 3: 256}  # by the number of covariates, for a quadratic spline and its correction


def recommended(samples: Sample | Sequence[Sample], given: Mapping[str, Any]) -> Options:
    """The ``given`` options, and for the rest a smooth quadratic spline on balanced knots, with a logit for 0/1.

    Each choice is made only where it goes with what is given, and suits all the samples.
    """
    samples = [samples] if isinstance(samples, Sample) else samples
    options = Options.named(given)
    basis, on_grid = FAMILIES[options.basis], options.tree is None
    chosen: dict[str, Any] = {}
    if on_grid and not basis.dyadic:
        chosen["placement"] = "balanced"
        if any(sample.d > 1 for sample in samples):
            chosen["rule"] = "surface"
        if not np.any(options.deriv) and (options.bias_order or 4) > 3 and all(map(_carries_quadratic, samples)):
            chosen["order"] = 3
    if on_grid and basis.has_smoothness and options.quantile is None:
        chosen["penalty"] = "auto"
    logit = replace(options, family="binomial")
    if all(sample.design.exposure for sample in samples):
        chosen["family"] = "poisson"
    elif all(_has_log_odds(sample) and not obstacle(sample, logit) for sample in samples):
        chosen["family"] = "binomial"
    return replace(options, **{name: value for name, value in chosen.items() if name not in given})


def _has_log_odds(sample: Sample) -> bool:
    """Whether y is 0 or 1, and no covariate sets the two wholly apart."""
    if not is_binary(sample):
        return False
    yes, no = sample.x[:, sample.y > 0], sample.x[:, sample.y < 0]
    return bool(((yes.min(axis=1) < no.max(axis=1)) & (no.min(axis=1) < yes.max(axis=1))).all())


def _carries_quadratic(sample: Sample) -> bool:
    return sample.n >= _LEAST_ROWS.get(sample.d, np.inf) and max(sample.distinct) > FEW_VALUES
