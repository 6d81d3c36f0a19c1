"""How well a fit predicts rows that it hasn't seen: cross-validation on the same partition and penalty."""

from typing import NamedTuple

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.linear_form import normal_equations
from lsviz.engine.estimation.losses.quantiles import check_loss
from lsviz.engine.estimation.model import Model
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.linalg import invert
from lsviz.engine.sums.cross import combination
from lsviz.engine.sums.tiles import Tiles

FOLDS = 10


class HeldOut(NamedTuple):
    """The root mean squared error, and the share by which the fit's loss is below that of a constant."""

    rmse: float
    r2: float


def folds(sample: Sample) -> Ints:
    """Each row's fold: whole clusters dealt in turn, or stretches of time, or else the sorted rows dealt in turn."""
    if sample.design.cluster:
        return sample.design.cluster.units.codes % FOLDS
    if sample.design.time:
        times = sample.design.time.units
        return times.codes * FOLDS // len(times.values)
    return np.arange(sample.n) % FOLDS


def held_out(model: Model) -> HeldOut:
    """Other losses than least squares take one step from the whole sample's fit towards each fold's."""
    sample, fold, tau = model.problem.sample, folds(model.problem.sample), model.problem.options.quantile
    weights = np.ones(sample.n) if sample.weights is None else sample.weights
    residuals = model.from_working(held_out_residuals(model, fold))
    if tau is None:
        sums, mass = np.bincount(fold, weights * sample.y), np.bincount(fold, weights)
        own, constant = residuals**2, (sample.y - ((sums.sum() - sums) / (mass.sum() - mass))[fold]) ** 2
    else:
        overall = np.quantile(sample.y, tau, weights=weights, method="inverted_cdf")
        own, constant = check_loss(residuals, tau), check_loss(sample.y - overall, tau)
    rmse, baseline = sample.scale * np.sqrt(np.average(residuals**2, weights=weights)), weights @ constant
    return HeldOut(float(rmse), float(1 - weights @ own / baseline) if baseline > 0 else np.nan)


def held_out_residuals(model: Model, fold: Ints) -> Floats:
    """Each row's standardised or working response, less its prediction from the other folds.

    An absorbed factor's effects are fitted on all the rows, and the residuals are inflated for that.
    """
    regression = model.reported
    sample, form, y = regression.sample, regression.plain, regression.y
    residuals = y.copy()
    for number in np.unique(fold):
        rows = np.flatnonzero(fold == number)
        weights = None if sample.weights is None else sample.weights[rows]
        tiles = Tiles(sample.x[:, rows], form.regressors, weights, sample_rows=rows)
        (gram,), (moments,), _ = normal_equations(form.regressors, tiles, y[rows])
        solver = model.smooth.solver_for(form.gram - gram) if model.smooth else invert(form.gram - gram).matrix
        residuals[rows] -= combination(form.all_regressors, tiles, solver @ (form.moments - moments), len(rows))
    absorbed = regression.controls.absorbed_rank if regression.controls else 0
    return residuals * (sample.n / (sample.n - absorbed))
