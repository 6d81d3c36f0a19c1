"""The plain fit taken apart, in the data's units."""

import numpy as np
import pandas as pd
from scipy import sparse, special

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.model import Model
from lsviz.engine.inference.small_sample import student_multiplier
from lsviz.engine.sums.tiles import Tiles


def raw_coefficients(model: Model) -> Floats:
    """The weights of the basis functions, or of their derivatives, whose sum is the reported estimate."""
    problem, sample = model.problem, model.problem.sample
    constant = least_squares(model.basis, Tiles(sample.x, [model.basis]), np.ones(sample.n)).coefficients
    return problem.unit * (model.plain.form.coefficients[: model.basis.size] + constant * sample.centre / sample.scale)


def residuals_at(model: Model, rows: Ints | slice = slice(None)) -> Floats:
    """At these of the sample's rows."""
    return model.problem.sample.scale * model.residuals()[rows]


def control_table(model: Model, level: float) -> pd.DataFrame:
    """Each control's coefficient in the plain regression, with its standard error and interval."""
    controls, form = model.regression.controls, model.plain.form
    names, unit = (controls.names, model.problem.sample.scale / controls.scales) if controls else ([], np.ones(0))
    terms = sparse.eye_array(form.size, format="csr")[model.basis.size :]
    coefficient, se = unit * (terms @ form.coefficients), unit * np.sqrt(model.plain.at(terms))
    multiplier = normal = special.ndtri((1 + level) / 2)
    if names and model.problem.options.small_sample:
        multiplier = student_multiplier(normal, model.plain.reliability(terms).inverse_freedom)
    half = multiplier * se
    columns = {"coefficient": coefficient, "se": se, "ci_lower": coefficient - half, "ci_upper": coefficient + half}
    return pd.DataFrame(columns, index=pd.Index(names, name="control", dtype=str))
