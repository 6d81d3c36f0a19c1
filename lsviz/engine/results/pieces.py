"""A curve taken apart: its basis functions, the pieces that add up to it, and what it leaves of the rows."""

import numpy as np
from scipy.sparse import csc_array

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.results.parts import raw_coefficients, residuals_at
from lsviz.engine.results.sample_fit import BaseFit


def basis_functions(fit: BaseFit, points: Floats, weighted: bool = False) -> csc_array:
    """A column for each function, at points of shape (d, n). ``weighted``, they add up to the fit."""
    model = fit.model
    values = csc_array(model.plain.form.terms_at(points, fit.deriv if weighted else (0,) * len(points)))
    if weighted:
        values.data = values.data * np.repeat(raw_coefficients(model)[: values.shape[1]], np.diff(values.indptr))
    return values[:, : model.basis.size]


def some_residuals(fit: BaseFit, rows: Ints) -> Floats:
    """At these places in ``fit.sample``."""
    return residuals_at(fit.model, rows)
