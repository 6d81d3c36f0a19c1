"""What to estimate, and how sure to be."""

from itertools import combinations

import numpy as np

from lsviz.engine.bases import FAMILIES
from lsviz.engine.inputs.options import CHOICES, Counts, Options
from lsviz.narrative.results import Fit
from lsviz.settings.view import View
from lsviz.ui.sidebar.option import option
from lsviz.ui.widgets import text

_LEVELS = {level: f"{100 * level:g}%" for level in (0.8, 0.9, 0.95, 0.99)}


def draw(view: View, fit: Fit | None, names: tuple[str, ...]) -> None:
    options = view.options
    text.section("Inference")
    if reason := _no_derivative(view, fit):
        option(options, "deriv", "Derivative", _derivatives(names[:1]), reason, disabled=not np.any(options.deriv))
    else:
        option(options, "deriv", "Derivative", _derivatives(names), "q: the curve itself, or a derivative of it.")
    if view.source == "simulated":
        correction(options, fit)
    level(options)


def level(options: Options) -> None:
    option(options, "level", "Confidence level", _LEVELS, "1 − α: how often the band should hold the whole true curve.")


def correction(options: Options, fit: Fit | None) -> None:
    """For real data it stands under Advanced. Odds, rates and quantiles have one way to correct."""
    labels = {name: _label(name) for name in CHOICES["correction"] if name in FAMILIES[options.basis].corrections}
    if not is_mean(fit.options if fit else options):
        labels = {
            "none": "None",
            Options.correction if options.correction == "none" else options.correction: "Higher order",
        }
    tip = (
        "j: how the fit's bias is estimated and removed before the band is drawn. Wavelets have no plug-in correction."
    )
    option(options, "correction", "Bias correction", labels, tip)


def is_mean(options: Options) -> bool:
    """Whether the fit is by least squares."""
    return options.family == Options.family and options.quantile is None


def _no_derivative(view: View, fit: Fit | None) -> str | None:
    if FAMILIES[view.options.basis].dyadic:
        return "Wavelets are too rough for derivatives: use a spline."
    if view.on_tree:
        return "A tree's pieces don't join up, so it has no derivative: use a grid."
    if (fit.options if fit else view.options).family != Options.family:
        return "Odds and rates have no derivative here: under What to fit, pick Mean."
    return None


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
