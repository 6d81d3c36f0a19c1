"""The rest of the options. They are drawn only while the section is open, which keeps every other rerun quick."""

from functools import partial

import numpy as np
import streamlit as st

from lsviz.engine.bases import FAMILIES
from lsviz.engine.inputs.options import CHOICES, usual_order
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.sidebar import basis, inference
from lsviz.ui.sidebar.option import option
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.positions import read_positions, show_positions

_RULES = {
    "auto": "For a band that covers",
    "dpi": "Plug-in rule",
    "rot": "Rule of thumb",
    "imse": "Lowest estimated IMSE",
}
_RULE_TIP = (
    "The plug-in rule and the rule of thumb are the R package's. "
    "The lowest IMSE gives the best curve, but its band covers less often."
)
_OUTCOMES = {"auto": "Judged from its values", "continuous": "Continuous", "share": "A share", "count": "A count"}
_OUTCOME_TIP = "Near the ends of a share, and near a count of 0, the limits are made lopsided to keep their coverage."
_SPLIT_TIP = "Choose the knots on half of the rows, and fit the other half."
_SWITCHES = {
    "small_sample": (
        "Allow for small cells",
        "Use Student's t where few rows carry the estimate. The R package doesn't.",
    ),
    "normal_reference": ("Normal reference for x", "Let the rule of thumb treat x as normally distributed."),
    "projection": ("Project the plug-in bias", "Include the second term of Lemma 3.1 in the plug-in correction."),
}


def draw(view: View, fit: Fit | None) -> None:
    section = st.expander("Advanced", key="advanced", on_change="rerun")
    if not section.open:
        return
    options = view.options
    with section:
        if view.source != "simulated":
            inference.correction(options, fit)
            basis.placement(view)
        if not view.on_tree:
            option(options, "rule", "Automatic knots", _rules(view), _RULE_TIP)
        if options.small_sample and inference.is_mean(fit.options if fit else options):
            option(options, "outcome", "Kind of response", _OUTCOMES, _OUTCOME_TIP)
        option(
            options,
            "vce",
            "Standard errors",
            {name: name.upper() for name in sorted(CHOICES["vce"])},
            "How the residuals are scaled for their leverage.",
        )
        option(
            options,
            "band",
            "Band from",
            {"plugin": "Gaussian draws", "bootstrap": "Wild bootstrap"},
            "How the critical value is simulated. The bootstrap is slow on large samples.",
        )
        option(
            options,
            "draws",
            "Draws",
            {n: f"{n:,}" for n in (500, 1000, 2000, 5000, 20_000)},
            "More draws give a steadier critical value.",
        )
        option(
            options,
            "seed",
            "Seed of the draws",
            {seed: str(seed) for seed in range(10)},
            "The same seed gives the same band.",
        )
        _bases(view, fit.order if fit else options.order or usual_order(options.deriv))
        if view.address != "tune":  # which has the switch itself
            controls.bound(st.toggle, "Sample splitting", "split rows", view.split, _split, help=_SPLIT_TIP)
        for name, (label, tip) in _SWITCHES.items():
            if name != "projection" or options.correction == "plug_in":
                controls.bound(st.toggle, label, name, getattr(options, name), partial(_switch, name), help=tip)
        if fit:
            _support(fit)


def _rules(view: View) -> dict[str, str]:
    """With several covariates the preset has a rule of its own."""
    if view.d == 1:
        return _RULES
    return _RULES | {"auto" if view.preset else "surface": "Few, where rows are thin"}


def _bases(view: View, order: int) -> None:
    options, family = view.options, FAMILIES[view.options.basis]
    highest = min(order + 3, family.highest_order + 1)
    orders = {None: "One above the order"} | {m: str(m) for m in range(order + 2, highest + 1)}
    option(
        options, "bias_order", "Order of the correction", orders, "m̃: the order of the basis that estimates the bias."
    )
    if view.on_tree:
        return
    if options.correction == "plug_in":
        counts = {None: "The same as the fit"} | {k: str(k) for k in range(31)}
        option(
            options,
            "bias_n_knots",
            "Knots of the correction",
            counts,
            "The plug-in correction can have its own partition.",
        )
    if family.has_smoothness:
        tip = "How many derivatives are continuous at a knot."
        option(options, "smoothness", "Smoothness", _smoothness(order), tip)
        option(options, "bias_smoothness", "Smoothness of the correction", _smoothness(order + 1), tip)


def _smoothness(order: int) -> dict[int | None, str]:
    names = {-1: "Jumps allowed", 0: "Continuous, with corners"}
    return {None: "As smooth as possible"} | {
        s: names.get(s, f"Smooth to derivative {s}") for s in range(-1, order - 2)
    }


def _switch(name: str, on: bool) -> None:
    state.change_options(**{name: on})


def _split(on: bool) -> None:
    state.show(state.view().with_split(on))


def _support(fit: Fit) -> None:
    ends = fit.ends

    def changed(axis: int, typed: str) -> None:
        try:
            new = ends.tolist()
            new[axis] = read_positions(fit.axes[axis], typed, ends[axis])
            state.change_options(support=new if typed.strip() else None)
        except InputError as error:
            state.notify(str(error))

    for axis, along in enumerate(fit.axes):
        shown = show_positions(along, ends[axis], np.ptp(ends[axis]))
        tip = "The low and high end of the range to fit. Rows outside are dropped. Clear it for the sample's range."
        controls.bound(
            st.text_input,
            f"Support of {text.code(along.name)}",
            f"support-{axis}",
            shown,
            partial(changed, axis),
            help=tip,
        )
