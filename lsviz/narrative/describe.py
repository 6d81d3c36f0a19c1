"""What was fitted, in plain words."""

from typing import Any

import numpy as np

from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results import diagnostics
from lsviz.engine.results.contrast import BaseContrast
from lsviz.engine.results.result import BaseResult
from lsviz.engine.results.sample_fit import BaseFit
from lsviz.engine.words import by_axis, count, listing
from lsviz.narrative.assumptions import adjustment_sentence
from lsviz.narrative.wording import in_shares, opening, show_p, show_place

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


def target(result: BaseResult) -> str:
    """'y', 'slope of y per day', 'mixed derivative (1, 1) of y'."""
    total, y = sum(result.deriv), result.y_name
    if total == 0:
        return y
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
    return f"the share with {event(result)}" if in_shares(result) else result.y_name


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
    """'b − a', with the positive weights first."""
    terms = sorted(compared(contrast).items(), key=lambda item: item[1] < 0)
    parts = [f"{'−' if w < 0 else '+'} {'' if abs(w) == 1 else f'{abs(w):g} × '}{name}" for name, w in terms]
    return " ".join(parts).removeprefix("+ ")


def group_sizes(contrast: BaseContrast[Any]) -> str:
    """Each group's rows and knots."""
    return "; ".join(
        f"{group_name(contrast, label)}: {count(fit.n, 'row')}, {by_axis(fit.partition.n_knots, 'knot')}"
        for label, fit in contrast.fits.items()
    )


def describe_basis(result: BaseResult) -> str:
    """'smoothed cyclic quadratic spline'."""
    marks = ["smoothed"] * result.smoothed + ["cyclic"] * any(result.periods)
    return " ".join([*marks, diagnostics.basis_name(result)])


def describe_fit(fit: BaseFit) -> str:
    showing = f", showing the {target(fit)}" if any(fit.deriv) else ""
    chosen = f", {RULES[fit.options.rule]}" if fit.options.automatic and not fit.saturated else ""
    return (
        f"{opening(describe_basis(fit))} of {fit.y_name} on {listing([axis.name for axis in fit.axes])} "
        f"({count(fit.n, 'row')}) with {_partition(fit)}{chosen}{describe_domain(fit)}{describe_design(fit.sample)}"
        f"{showing}."
    )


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
    if isinstance(result, BaseFit) and np.isfinite(result.cv_r2):
        r2 = f"{result.cv_r2:.2f}".replace("-", "−")
        sentences.append(f"Held-out RMSE is {result.cv_rmse:,.4g} and R² is {r2}, by ten-fold cross-validation.")
    return sentences


def describe_contrast(contrast: BaseContrast[Any]) -> str:
    return (
        f"Contrast {subject(contrast)} against {listing([axis.name for axis in contrast.axes])}, "
        f"by {contrast.group_name}{describe_domain(contrast)}{describe_design(contrast.samples[0])}. "
        f"Each group is fitted alone ({group_sizes(contrast)}). "
        f"Test that it is zero everywhere: {show_p(contrast.p_value, 1 / contrast.options.draws)}."
    )


def describe_design(sample: Sample) -> str:
    """', weighted by w, adjusted for age and sex', or nothing."""
    design = sample.design
    weighted = f", weighted by {design.weights.name}" if design.weights else ""
    return weighted + (
        f", adjusted for {listing([column.name for column in design.controls])}" if design.controls else ""
    )


def describe_correction(result: BaseResult) -> str:
    return "no bias to correct" if result.saturated else CORRECTIONS[result.options.correction]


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
    if result.options.small_sample and (widening := diagnostics.widening(result)):
        times = " to ".join(dict.fromkeys(f"{end:.1f}" for end in widening))
        words += f" This makes the band's half-width {times} times critical value × robust_se."
    return words


def _partition(fit: BaseFit) -> str:
    n_knots = fit.partition.n_knots
    if fit.tree:
        return f"{count(fit.tree.n_cells, 'cell')} from a tree"
    if fit.saturated:
        return "a knot at each value"
    if not fit.movable_knots:
        return by_axis(fit.partition.shape, "equal cell")
    if not any(n_knots):
        return "no knots"
    if fit.options.knots is not None:
        return by_axis(n_knots, "hand-placed knot")
    return diagnostics.placed_knots(fit)
