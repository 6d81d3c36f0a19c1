"""What was fitted, in plain words."""

from typing import Any

import numpy as np

from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results import diagnostics
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import by_axis, count, listing
from lsviz.narrative.assumptions import adjustment_sentence
from lsviz.narrative.wording import is_yes_or_no, opening, show_named, show_p, show_place, with_article

RULES = {
    "auto": "chosen automatically",
    "dpi": "chosen by the plug-in rule",
    "rot": "chosen by the rule of thumb",
    "imse": "chosen for the lowest estimated IMSE",
    "surface": "chosen automatically",
}
CORRECTIONS = {
    "least_squares": "least-squares bias correction",
    "plug_in": "plug-in bias correction",
    "higher_order": "higher-order bias correction",
    "none": "no bias correction",
}
_LOSS_ADJUSTMENTS = {
    "gaussian": "the variance of a quantile, and Student's t with degrees of freedom from the rows beyond it",
    "binomial": "a variance no less than the binomial one, and a weak penalty that keeps the log odds finite",
    "poisson": "a robust variance that allows for overdispersion, and a weak penalty that keeps the log rate finite",
}
BANDS = {"plugin": "Gaussian", "bootstrap": "wild-bootstrap"}


def target(result: BaseResult) -> str:
    """'y', 'slope of y per day', 'mixed derivative (1, 1) of y'."""
    total, y = sum(result.deriv), _of_quantile(result)
    if total == 0:
        return y.removeprefix("the ") if result.options.quantile else y
    along = [axis for axis, q in zip(result.axes, result.deriv, strict=True) if q]
    if total == 1:
        return f"slope of {y} per {along[0].unit}"
    if len(along) == 1:
        ordinal = {2: "second", 3: "third"}.get(total, f"order-{total}")
        per = f"along {along[0].name}" if along[0].kind == "number" else f"per {along[0].unit}^{total}"
        return f"{ordinal} derivative of {y} {per}"
    return f"mixed derivative {result.deriv} of {y}"


def event(result: BaseResult) -> str:
    """What a share is the share of: 'union = Yes', or 'union = 1' if the values have no words."""
    words = next((words for sample in result.samples for words, number in sample.y_labels if number == 1), "1")
    return f"{result.y_name} = {words}"


def quantity(result: BaseResult) -> str:
    """'wage', 'the share with union = 1', 'the slope of wage per unit of age'."""
    return f"the {target(result)}" if any(result.deriv) else level_quantity(result)


def level_quantity(result: BaseResult) -> str:
    """``quantity`` before any derivative is taken."""
    if exposure := result.samples[0].design.exposure:
        return f"the rate of {result.y_name} per {exposure.name}"
    return f"the share with {event(result)}" if is_yes_or_no(result) else _of_quantile(result)


def ratio_subject(result: BaseResult) -> str:
    """What an odds ratio or a rate ratio is for: 'union = Yes', 'deaths'."""
    return event(result) if is_yes_or_no(result) else result.y_name


def fitted_quantity(result: BaseResult) -> str:
    """What the spline stands for: 'wage', 'the median of wage', 'the log odds of union = Yes'."""
    if result.options.family == "binomial":
        return f"the log odds of {ratio_subject(result)}"
    if result.options.family == "poisson":
        exposure = result.samples[0].design.exposure
        return f"the log {f'rate of {result.y_name} per {exposure.name}' if exposure else f'mean of {result.y_name}'}"
    return _of_quantile(result)


def _of_quantile(result: BaseResult) -> str:
    tau = result.options.quantile
    if tau is None:
        return result.y_name
    return f"the {'median' if tau == 0.5 else f'{100 * tau:g}% quantile'} of {result.y_name}"


def subject(result: BaseResult) -> str:
    """What the curve is: 'wage', 'Male − Female in wage'."""
    return f"{formula(result)} in {target(result)}" if isinstance(result, BaseContrast) else target(result)


def group_name(contrast: BaseContrast[Any], label: Any) -> str:
    """A group in a sentence. A bare number would read as arithmetic, so it follows its column's name."""
    if isinstance(label, str):
        return label
    return f"{contrast.group_name} {f'{label:.15g}' if isinstance(label, float) else label}"


def compared(result: BaseResult) -> dict[str, float]:
    """For a contrast, each group's weight by its name in a sentence."""
    if not isinstance(result, BaseContrast):
        return {}
    return {group_name(result, label): weight for label, weight in result.weights.items()}


def formula(contrast: BaseContrast[Any]) -> str:
    """'b − a', with the positive weights first, or 'b / a' for a ratio."""
    terms = sorted(compared(contrast).items(), key=lambda item: item[1] < 0)
    if contrast.is_ratio and [weight for _, weight in terms] == [1, -1]:
        return " / ".join(name for name, _ in terms)
    parts = [f"{'−' if w < 0 else '+'} {'' if abs(w) == 1 else f'{abs(w):g} × '}{name}" for name, w in terms]
    return " ".join(parts).removeprefix("+ ")


def group_sizes(contrast: BaseContrast[Any]) -> str:
    """Each group's rows and knots."""
    return "; ".join(
        f"{group_name(contrast, label)}: {count(fit.n, 'row')}, {by_axis(fit.partition.n_knots, 'knot')}"
        for label, fit in contrast.fits.items()
    )


def describe_estimator(result: BaseResult) -> str:
    """'partitioning-based least squares'."""
    usual = "least squares" if result.options.quantile is None else "quantile regression"
    losses = {"binomial": "logistic regression", "poisson": "log-linear regression"}
    return f"partitioning-based {losses.get(result.options.family, usual)}"


def describe_basis(result: BaseResult) -> str:
    """'smoothed cyclic quadratic spline'."""
    marks = ["smoothed"] * result.smoothed + ["cyclic"] * any(result.periods)
    return " ".join([*marks, diagnostics.basis_name(result)])


def describe_fit(fit: BaseFit) -> str:
    showing = (f", showing the {target(fit)}" if any(fit.deriv) else "") + describe_reference(fit)
    chosen = f", {RULES[fit.options.rule]}" if fit.options.automatic and not fit.saturated else ""
    return (
        f"{opening(describe_basis(fit))} of {fitted_quantity(fit)} on {listing([axis.name for axis in fit.axes])} "
        f"({count(fit.n, 'row')}) with {_partition(fit)}{chosen}{describe_domain(fit)}{describe_design(fit.sample)}"
        f"{showing}."
    )


def describe_reference(result: BaseResult) -> str:
    """', relative to age 40', ', as an odds ratio against age 40', or nothing."""
    if result.reference is None:
        return ""
    how = f"as {with_article(result.scale)} against" if result.is_ratio else "relative to"
    return f", {how} {show_named(result, result.reference)}"


def describe_adjusting(result: BaseResult) -> list[str]:
    """What adjusting for controls means where the curve is not a mean on y's own scale."""
    if not result.samples[0].controls:
        return []
    if result.is_ratio:
        return [f"The adjusted {result.scale} compares rows that have the same controls."]
    if result.scale != "y":
        return [
            f"The adjusted {result.scale} is that of a row with the controls at their means, not an average over rows."
        ]
    if result.options.quantile is not None:
        return ["The adjusted quantile is that among rows with the controls at their means, not among all rows."]
    return []


def describe_counts(options: Options) -> list[str]:
    """The numbers of knots that the band holds for together."""
    if not options.any_count:
        return []
    counts = sorted(set(options.any_count))
    run = len(counts) > 2 and counts[-1] - counts[0] == len(counts) - 1
    shown = f"every count from {counts[0]} to {counts[-1]}" if run else listing(counts)
    return [f"The band holds for {shown} knots together, so the count may be picked by eye."]


def describe_domain(result: BaseResult) -> str:
    """', with a jump at 0.5', ', with a period of 24', or nothing."""
    parts = []
    for kind, places in (("jump", result.options.jumps), ("kink", result.options.kinks)):
        if places:
            where = listing([show_place(result, place) for place in places])
            parts.append(f"{f'{kind}s' if len(places) > 1 else f'a {kind}'} at {where}")
    for axis, period in zip(result.axes, result.periods, strict=True):
        if period:
            length = {"number": f"{period:g}", "date": f"{period:g} days", "duration": f"{period / 3600:g} hours"}
            parts.append(f"a period of {length[axis.kind]}{f' in {axis.name}' if len(result.axes) > 1 else ''}")
    return f", with {listing(parts)}" if parts else ""


def describe_smoothing(result: BaseResult) -> list[str]:
    """What the penalty does and how well the fit predicts, where either is known."""
    sentences = []
    if result.smoothed:
        weight = "chosen by REML" if result.options.penalty == "auto" else f"of {result.options.penalty}"
        freedom = f", leaving {result.edf:.1f} effective degrees of freedom" if isinstance(result, BaseFit) else ""
        sentences.append(
            f"The estimate is smoothed by a roughness penalty {weight}{freedom}. The limits are those of the "
            "unsmoothed fit."
        )
    if isinstance(result, BaseFit) and result.options.quantile is None and np.isfinite(result.cv_r2):
        r2 = f"{result.cv_r2:.2f}".replace("-", "−")
        sentences.append(f"Held-out RMSE is {result.cv_rmse:,.4g} and R² is {r2}, by ten-fold cross-validation.")
    return sentences


def is_comparison(result: BaseResult) -> bool:
    """Whether the curve is read against no effect. An average of groups' probabilities or rates is not."""
    if result.scale != "y":
        return result.is_ratio
    return isinstance(result, BaseContrast) or any(result.deriv) or result.reference is not None


def describe_contrast(contrast: BaseContrast[Any]) -> str:
    p_value = show_p(contrast.p_value, 1 / contrast.options.draws)
    kind = opening(contrast.scale) if contrast.is_ratio else "Contrast"
    test = f" Test that it is {'1' if contrast.is_ratio else 'zero'} everywhere: {p_value}."
    return (
        f"{kind} {subject(contrast)} against {listing([axis.name for axis in contrast.axes])}, "
        f"by {contrast.group_name}{describe_domain(contrast)}{describe_design(contrast.samples[0])}"
        f"{describe_reference(contrast)}. "
        f"Each group is fitted alone ({group_sizes(contrast)}).{test if is_comparison(contrast) else ''}"
    )


def describe_design(sample: Sample) -> str:
    """', weighted by w, adjusted for age and sex', or nothing."""
    design = sample.design
    weighted = f", weighted by {design.weights.name}" if design.weights else ""
    names = [column.name for column in design.controls if not column.curved]
    if curved := [column.name for column in design.controls if column.curved]:
        names.append(f"{'curves' if len(curved) > 1 else 'a curve'} in {listing(curved)}")
    return weighted + (f", adjusted for {listing(names)}" if names else "")


def describe_correction(result: BaseResult) -> str:
    return "no bias to correct" if result.saturated else CORRECTIONS[result.correction]


def describe_inference(result: BaseResult) -> str:
    options = result.options
    return (
        f"{100 * options.level:g}% intervals and band with {describe_correction(result)} and "
        f"{result.standard_errors} standard errors; critical value {result.critical_value:.3f} "
        f"from {options.draws:,} {BANDS[options.band]} draws."
    )


def describe_adjustment(result: BaseResult) -> str:
    """Which small-sample adjustment the limits have, what it assumes of y, and how much it widens the band."""
    words = adjustment_sentence(result.samples, result.options)
    if result.options.small_sample and (result.options.quantile or result.options.family != "gaussian"):
        words = f"The limits have the small-sample adjustment: {_LOSS_ADJUSTMENTS[result.options.family]}."
    if result.scale != "y":
        words += f" They are built for {fitted_quantity(result)}, and transformed."
    if result.options.small_sample and (widening := diagnostics.widening(result)):
        times = " to ".join(dict.fromkeys(f"{end:.1f}" for end in widening))
        words += f" This makes the band's half-width {times} times critical value × robust_se."
    return words


def _partition(fit: BaseFit) -> str:
    n_knots = fit.partition.n_knots
    if fit.tree:
        grown = " grown on the other half of the rows" if fit.options.tree == "auto" else ""
        return f"{count(fit.tree.n_cells, 'cell')} from a tree{grown}"
    if fit.saturated:
        return "a knot at each value"
    if not fit.movable_knots:
        return by_axis(fit.partition.shape, "equal cell")
    if not any(n_knots):
        return "no knots"
    if fit.options.knots is not None:
        return by_axis(n_knots, "hand-placed knot")
    return diagnostics.placed_knots(fit)
