"""The plain fit taken apart, in the data's units."""

import numpy as np

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.model import Model
from lsviz.engine.sums.tiles import Tiles


def raw_coefficients(model: Model) -> Floats:
    """The weights of the basis functions, or of their derivatives, whose sum is the reported estimate."""
    problem, sample = model.problem, model.problem.sample
    constant = least_squares(model.basis, Tiles(sample.x, [model.basis]), np.ones(sample.n)).coefficients
    return problem.unit * (model.plain.form.coefficients + constant * sample.centre / sample.scale)


def residuals_at(model: Model, rows: Ints) -> Floats:
    sample, form = model.problem.sample, model.plain.form
    return sample.scale * (sample.y[rows] - form.terms_at(sample.x[:, rows], (0,) * sample.d) @ form.coefficients)
