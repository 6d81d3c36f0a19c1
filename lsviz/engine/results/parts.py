"""The plain fit taken apart, in the data's units."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse, special

from lsviz.engine.arrays import Floats, Ints
from lsviz.engine.estimation.linear_form import least_squares
from lsviz.engine.estimation.losses.families import Poisson
from lsviz.engine.estimation.model import Model
from lsviz.engine.inference.band import Curve
from lsviz.engine.inference.small_sample import Estimates, limits, normal_statistic, student_multiplier
from lsviz.engine.sums.tiles import Tiles


def raw_coefficients(model: Model) -> Floats:
    """The weights of the basis functions, or of their derivatives, whose sum is the reported estimate."""
    problem, sample = model.problem, model.plain.sample
    constant = least_squares(model.basis, Tiles(sample.x, [model.basis]), np.ones(sample.n)).coefficients
    return problem.unit * (model.plain.form.coefficients[: model.basis.size] + constant * sample.centre / sample.scale)


def residuals_at(model: Model, rows: Ints | slice = slice(None)) -> Floats:
    """At these of the sample's rows. With an exposure they are of the rate."""
    return model.problem.sample.scale * model.residuals()[rows]


def break_table(model: Model, level: float) -> pd.DataFrame:
    """Each jump's change in level and each kink's change in slope, from left to right, in the corrected fit."""
    cuts, axis = model.partition.axes[0], model.problem.sample.axes[0]
    places = np.array(sorted([*cuts.jumps, *cuts.kinks]))
    kinks = np.isin(places, cuts.kinks)
    found = [_step(model, at, int(kink)) for at, kink in zip(places, kinks, strict=True)]
    steps = Estimates(*np.reshape(found, (len(places), len(Estimates._fields))).T)
    lower, upper = limits(steps, float(special.ndtri((1 + level) / 2)))
    p_value = 2 * special.ndtr(-np.abs(normal_statistic(steps, model.problem.rounding)))
    columns = {"at": axis.restore(places), "kind": np.where(kinks, "kink", "jump"), "corrected": steps.corrected}
    return pd.DataFrame(
        columns | {"robust_se": steps.robust_se, "ci_lower": lower, "ci_upper": upper, "p_value": p_value}
    )


def _step(model: Model, at: float, deriv: int) -> Floats:
    """The fields of ``Estimates`` for this derivative just right of a knot, less just left of it."""
    cuts = model.partition.axes[0]
    left = np.nextafter(cuts.thresholds[np.searchsorted(cuts.knots, at)], -np.inf)
    x = model.problem.sample.x[0]
    sides = np.split(x, np.searchsorted(x, model.problem.domain.frame.axes[0].thresholds))
    after = int(model.problem.domain.frame.axes[0].locate(np.array(at)))
    # A heap that stands apart has a mean at its own value only.
    points = [rows[0] if rows[0] == rows[-1] else p for rows, p in zip(sides[after - 1 :], (left, at), strict=False)]
    derivative = replace(model, problem=model.problem.with_options(deriv=deriv))
    return np.ravel(Curve([derivative], [1.0]).at(np.array([points]), np.array([[-1.0, 1.0]])))


def control_table(model: Model, level: float) -> pd.DataFrame:
    """Each straight control's coefficient in the plain regression, with its standard error and interval."""
    controls, form = model.regression.controls, model.plain.form
    names, unit = (controls.names, model.plain.sample.scale / controls.scales) if controls else ([], np.ones(0))
    terms = sparse.eye_array(form.size, format="csr")[model.basis.size :]
    coefficient, se = unit * (terms @ form.coefficients), unit * np.sqrt(model.plain.at(terms))
    multiplier = normal = special.ndtri((1 + level) / 2)
    if names and model.problem.options.small_sample:
        multiplier = student_multiplier(normal, model.plain.reliability(terms).inverse_freedom)
    half = multiplier * se
    columns = {"coefficient": coefficient, "se": se, "ci_lower": coefficient - half, "ci_upper": coefficient + half}
    if model.problem.link:
        ratios = zip(("ratio", "ratio_lower", "ratio_upper"), ("coefficient", "ci_lower", "ci_upper"), strict=True)
        columns |= {name: Poisson().mean(columns[logarithm]) for name, logarithm in ratios}
    table = pd.DataFrame(columns, index=pd.Index(names, name="control", dtype=str))
    return table.drop([term.name for term in controls.curved]) if controls else table
