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


def break_table(curve: Curve, level: float) -> pd.DataFrame:
    """Each jump's change in level and each kink's change in slope, from left to right, in the corrected fit."""
    problem = curve.models[0].problem
    rows = sorted([(at, 0) for at in problem.domain.frame.axes[0].jumps] + [(at, 1) for at in problem.domain.kinks])
    places, kinks = np.reshape(rows, (len(rows), 2)).T
    steps = Estimates(*np.reshape([_step(curve, *row) for row in rows], (len(rows), len(Estimates._fields))).T)
    lower, upper = limits(steps, float(special.ndtri((1 + level) / 2)))
    rounding = np.array([_derivative(curve, deriv).rounding for _, deriv in rows])
    p_value = 2 * special.ndtr(-np.abs(normal_statistic(steps, rounding)))
    columns = {"at": problem.sample.axes[0].restore(places), "kind": np.where(kinks, "kink", "jump")}
    columns |= {"corrected": steps.corrected, "robust_se": steps.robust_se, "ci_lower": lower, "ci_upper": upper}
    ratios = _ratios(steps.corrected, lower, upper) if problem.link else {}
    return pd.DataFrame(columns | {"p_value": p_value} | ratios)


def _derivative(curve: Curve, deriv: int) -> Curve:
    def made() -> Curve:
        models = [replace(model, problem=model.problem.with_options(deriv=deriv)) for model in curve.models]
        return Curve(models, curve.weights)

    return curve.cached(("derivative", deriv), made)


def _step(curve: Curve, at: float, deriv: int) -> Floats:
    """The fields of ``Estimates`` for this derivative just right of a break, less just left of it."""
    frames = [model.problem.domain.frame.axes[0] for model in curve.models]
    number = int(np.abs(frames[0].knots - at).argmin())
    points = [np.nextafter(min(frame.thresholds[number] for frame in frames), -np.inf), at]
    for model, frame in zip(curve.models, frames, strict=True):
        x = model.problem.sample.x[0]
        sides = np.split(x, np.searchsorted(x, frame.thresholds))[number:]
        # A heap that stands apart has a mean at its own value only.
        points = [rows[0] if rows[0] == rows[-1] else point for rows, point in zip(sides, points, strict=False)]
    return np.ravel(_derivative(curve, deriv).at(np.array([points]), np.array([[-1.0, 1.0]])))


def _ratios(*logarithms: Floats) -> dict[str, Floats]:
    return dict(zip(("ratio", "ratio_lower", "ratio_upper"), map(Poisson().mean, logarithms), strict=True))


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
        columns |= _ratios(coefficient, coefficient - half, coefficient + half)
    table = pd.DataFrame(columns, index=pd.Index(names, name="control", dtype=str))
    return table.drop([term.name for term in controls.curved]) if controls else table
