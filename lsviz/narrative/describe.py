"""What was fitted, in plain words."""

from lsviz.engine.estimation.model import Model
from lsviz.engine.estimation.problem import Problem
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.words import by_axis, count, listing

RULES = {
    "auto": "chosen automatically",
    "dpi": "chosen by the plug-in rule",
    "rot": "chosen by the rule of thumb",
    "imse": "chosen for the lowest estimated IMSE",
}
CORRECTIONS = {
    "least_squares": "least-squares bias correction",
    "plug_in": "plug-in bias correction",
    "higher_order": "higher-order bias correction",
    "none": "no bias correction",
}
BANDS = {"plugin": "Gaussian", "bootstrap": "wild-bootstrap"}


def describe_basis(problem: Problem) -> str:
    """'linear spline', 'piecewise quadratic fit'."""
    return problem.kind.describe(problem.order)


def describe_target(problem: Problem) -> str:
    """'y', 'slope of y per day', 'mixed derivative (1, 1) of y'."""
    sample, total = problem.sample, sum(problem.deriv)
    if total == 0:
        return sample.y_name
    along = [axis for axis, q in zip(sample.axes, problem.deriv, strict=True) if q]
    if total == 1:
        return f"slope of {sample.y_name} per {along[0].unit}"
    if len(along) == 1:
        ordinal = {2: "second", 3: "third"}.get(total, f"order-{total}")
        per = f"along {along[0].name}" if along[0].kind == "number" else f"per {along[0].unit}^{total}"
        return f"{ordinal} derivative of {sample.y_name} {per}"
    return f"mixed derivative {problem.deriv} of {sample.y_name}"


def describe_fit(model: Model) -> str:
    problem = model.problem
    sample, options, basis = problem.sample, problem.options, describe_basis(problem)
    target = f", showing the {describe_target(problem)}" if any(problem.deriv) else ""
    chosen = f", {RULES[options.rule]}" if options.automatic else ""
    return (
        f"{basis[0].upper()}{basis[1:]} of {sample.y_name} on {listing([axis.name for axis in sample.axes])} "
        f"({count(sample.n, 'row')}) with {_describe_partition(model)}{chosen}{describe_design(sample)}{target}."
    )


def describe_design(sample: Sample) -> str:
    """', weighted by w, adjusted for age and sex', or nothing."""
    design = sample.design
    weighted = f", weighted by {design.weights.name}" if design.weights else ""
    return weighted + (
        f", adjusted for {listing([column.name for column in design.controls])}" if design.controls else ""
    )


def describe_inference(options: Options, errors: str, critical_value: float) -> str:
    return (
        f"{100 * options.level:g}% intervals and band with {CORRECTIONS[options.correction]} and "
        f"{errors} standard errors; critical value {critical_value:.3f} "
        f"from {options.draws:,} {BANDS[options.band]} draws."
    )


def _describe_partition(model: Model) -> str:
    problem, n_knots = model.problem, model.partition.n_knots
    if problem.dyadic:
        return by_axis(model.partition.shape, "equal cell")
    if not any(n_knots):
        return "no knots"
    if problem.options.knots is not None:
        return by_axis(n_knots, "hand-placed knot")
    return problem.placement.describe(n_knots)
