"""What to estimate, and how sure to be."""

from itertools import combinations

from lsviz.engine.bases import FAMILIES
from lsviz.engine.inputs.options import CHOICES, Counts, Options
from lsviz.ui.sidebar.option import option
from lsviz.ui.widgets import text

_LEVELS = {level: f"{100 * level:g}%" for level in (0.8, 0.9, 0.95, 0.99)}


def draw(options: Options, names: tuple[str, ...]) -> None:
    family = FAMILIES[options.basis]
    text.section("Inference")
    tip = (
        "Wavelets are too rough for derivatives: use a spline."
        if family.dyadic
        else "q: the curve itself, or a derivative of it."
    )
    option(options, "deriv", "Derivative", _derivatives(names), tip, disabled=family.dyadic)
    corrections = {name: _label(name) for name in CHOICES["correction"] if name in family.corrections}
    tip = (
        "j: how the fit's bias is estimated and removed before the band is drawn. Wavelets have no plug-in correction."
    )
    option(options, "correction", "Bias correction", corrections, tip)
    option(options, "level", "Confidence level", _LEVELS, "1 − α: how often the band should hold the whole true curve.")


def _label(correction: str) -> str:
    return correction.replace("_in", "-in").replace("_", " ").capitalize()


def _derivatives(names: tuple[str, ...]) -> dict[Counts, str]:
    if len(names) == 1:
        return {0: "None: the curve itself", 1: "First: the slope", 2: "Second: the curvature"}
    axes = range(len(names))
    labels: dict[Counts, str] = {0: "None: the surface itself"}
    for q, what in ((1, "Slope"), (2, "Curvature")):
        labels |= {tuple(q * (i == axis) for i in axes): f"{what} along {names[axis]}" for axis in axes}
    return labels | {
        tuple(int(i in pair) for i in axes): f"Mixed: {names[pair[0]]} and {names[pair[1]]}"
        for pair in combinations(axes, 2)
    }
