"""What to fit of the response: its mean, its odds, its rate or its quantiles."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from lsviz.engine.inputs.outcome import is_binary
from lsviz.engine.inputs.sample import FEW_VALUES, Sample
from lsviz.errors import InputError
from lsviz.settings.view import View
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.design import role_picker
from lsviz.ui.widgets import controls

# Each choice's options, and the feature that it is among the clashes.
_TARGETS: dict[str, tuple[dict[str, Any], str]] = {
    "mean": ({"family": "gaussian", "quantile": None}, "mean"),
    "odds": ({"family": "binomial", "quantile": None}, "family"),
    "rate": ({"family": "poisson", "quantile": None}, "family"),
    "quantiles": ({"family": "gaussian", "quantile": 0.5}, "quantile"),
}
_TIPS = {
    "mean": "Mean: the average of y.",
    "odds": "Odds: a logit, whose probabilities stay between 0 and 1.",
    "rate": "Rate: a Poisson fit with robust errors, for counts or any y that is never negative.",
    "quantiles": "Quantiles: the median and the spread around it.",
}
_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)


def draw(session: Session) -> None:
    """Nothing, where the mean is all that y allows."""
    target, possible = chosen(session), _possible(session)
    offered = [name for name in _TARGETS if name == target or name in possible]
    if len(offered) > 1:
        labels, tip = {name: name.capitalize() for name in offered}, " ".join(_TIPS[name] for name in offered)
        controls.choose(st.segmented_control, "What to fit", "target", labels, target, _pick, help=tip, width="stretch")
    if target == "rate":
        role_picker(session, "exposure")
    if target == "quantiles":
        _quantiles(session.view)


def chosen(session: Session) -> str:
    """The preset may have chosen odds."""
    try:
        options = session.options
    except InputError:
        options = session.view.options
    return "quantiles" if options.quantile else {"binomial": "odds", "poisson": "rate"}.get(options.family, "mean")


def _possible(session: Session) -> list[str]:
    """What the values of y and the other settings leave room for. A simulation's truth is a mean."""
    if session.simulation:
        return ["mean"]
    try:
        sample = session.whole.sample
    except InputError:
        return ["mean"]
    suited = sample.cached("targets", lambda: _suited(sample))
    plain = replace(
        session.view, options=replace(session.view.options, family="gaussian", quantile=None, outcome="auto")
    )
    return [name for name in suited if plain.allows(_TARGETS[name][1]) and not (name == "rate" and plain.log_y)]


def _suited(sample: Sample) -> list[str]:
    if is_binary(sample):
        return ["mean", "odds"]
    never_negative = sample.centre + sample.scale * sample.y.min() > -sample.rounding * sample.scale
    varied = len(np.unique(sample.y[:: 1 + sample.n // 20_000])) > FEW_VALUES
    return ["mean", *(["rate"] if never_negative else []), *(["quantiles"] if varied else [])]


def _pick(target: str) -> None:
    state.show(state.view().with_options(**_TARGETS[target][0]))


def _quantiles(view: View) -> None:
    picked = view.options.quantile or 0.5
    fan = sorted({*view.fan, picked})

    def set_fan(levels: list[float]) -> None:
        """The band moves to the nearest curve that is left."""
        if levels:
            nearest = min(levels, key=lambda level: abs(level - picked))
            state.show(replace(state.view(), fan=tuple(sorted(levels))).with_options(quantile=nearest))

    labels = {level: _percent(level) for level in fan}
    controls.choose(
        st.selectbox,
        "Band and findings for",
        "quantile",
        labels,
        picked,
        lambda new: state.change_options(quantile=new),
    )
    with st.popover("Curves in the fan", width="stretch", type="tertiary"):
        levels = sorted({*_LEVELS, *fan})
        settings = {"options": levels, "format_func": _percent, "selection_mode": "multi"}
        controls.bound(st.pills, "Quantiles to draw", "fan", fan, set_fan, **settings)


def _percent(level: float) -> str:
    return f"{100 * level:g}%" + (" (median)" if level == 0.5 else "")
