"""The weighted least squares fit that stands for another loss at its optimum."""

from dataclasses import dataclass, replace

import numpy as np

from lsviz.engine.arrays import Floats
from lsviz.engine.estimation.regression import Regression
from lsviz.engine.inputs.axis import Axis
from lsviz.engine.inputs.design import Column
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.sums.tiles import Tiles


@dataclass(frozen=True, eq=False)
class Working:
    """``regression`` is of the working response, and ``fitted`` is its fit at each row, with the controls' effect.

    ``noise`` is the variance that the loss's own model gives each row's working response. ``prior`` is the weak penalty
    in its Gram matrix, which adds ``prior_noise`` times as much to Sigma. ``exact`` says that the model's variance
    needs no estimate of the dispersion.
    """

    regression: Regression
    fitted: Floats
    noise: Floats
    prior: Floats | None = None
    prior_noise: float = 0.0
    exact: bool = False
    cautions: tuple[str, ...] = ()

    @property
    def sample(self) -> Sample:
        return self.regression.sample

    def tiles(self) -> Tiles:
        return Tiles(self.sample.x, self.regression.plain.regressors, self.sample.weights)


def reweighted(sample: Sample, y: Floats, weights: Floats, centre: float, scale: float) -> Sample:
    """The same rows with a working response and weights. Controls stay held where the sampling weights put them."""
    controls = sample.cached("held controls", lambda: tuple(_held(c, sample) for c in sample.design.controls))
    column = Column(Axis("working weight"), weights)
    design = replace(sample.design, weights=column, controls=controls, exposure=None)
    return replace(sample, y=y, centre=centre, scale=scale, design=design)


def _held(control: Column, sample: Sample) -> Column:
    if control.held is not None:
        return control
    if control.curved:
        weights = np.ones(sample.n) if sample.weights is None else sample.weights
        return replace(control, held=np.array([control.values, weights]))
    if control.levels is None:
        return replace(control, held=float(np.average(control.values, weights=sample.weights)))
    return replace(control, held=np.bincount(control.values, sample.weights, len(control.levels)) / sample.n)
