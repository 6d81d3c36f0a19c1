"""A curved control's own curve: the same additive model, with that control and x in each other's places."""

from dataclasses import replace
from typing import Any

import numpy as np

from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.preset import recommended
from lsviz.engine.words import listing
from lsviz.errors import InputError

_CARRIED_OVER = ("penalty", "family", "quantile", "outcome", "small_sample", "vce", "level", "band", "draws", "seed")


def swapped(problem: Problem, options: Options, name: str) -> tuple[Sample, Options]:
    """Each covariate becomes a curved control, with straight ones for its jumps and kinks."""
    sample, controls = problem.sample, problem.sample.design.controls
    curved = {control.name: control for control in controls if control.curved}
    if name not in curved:
        there = f"Use {listing(list(curved), 'or')}." if curved else "Give it in smooth_controls."
        raise InputError(f"{name} isn't a curved control, so it has no curve of its own. {there}")
    chosen, (cuts, *_), x, axis = curved[name], problem.domain.frame.axes, sample.x[0], sample.axes[0]
    covariates = zip(sample.axes, sample.x, problem.domain.periods, strict=True)
    others = [
        *(Column(own, values, curved=True, period=period) for own, values, period in covariates),
        *(Column(Axis(f"{axis.name} from {axis.show(at)}"), 1.0 * (x >= at)) for at in cuts.jumps),
        *(Column(Axis(f"{axis.name} past {axis.show(at)}"), np.maximum(x - at, 0)) for at in cuts.jumps + cuts.kinks),
        *(control for control in controls if control is not chosen),
    ]
    moved = replace(sample, axes=(chosen.axis,), design=replace(sample.design, controls=tuple(others)))
    moved = moved.with_covariates(chosen.values[None])
    given: dict[str, Any] = {option: getattr(options, option) for option in _CARRIED_OVER}
    return moved, recommended(moved, given | {"period": chosen.period})
