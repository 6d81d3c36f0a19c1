"""The basis, its order and its knots."""

from functools import partial

import numpy as np
import streamlit as st

from lsviz.engine.inputs.options import MAX_WAVELET_ORDER, Options
from lsviz.engine.results.describe import DEGREES
from lsviz.engine.results.result import Fit
from lsviz.engine.selection.rot_dpi import most_knots
from lsviz.settings.view import AUTOMATIC
from lsviz.ui.session import state
from lsviz.ui.sidebar.option import option
from lsviz.ui.widgets import controls, text

_BASES = {"spline": "Spline", "piecewise": "Piecewise", "wavelet": "Wavelet"}
_PLACEMENTS = {"auto": "Automatic", "even": "Evenly spaced", "quantile": "At quantiles"}
_MOST_KNOTS = {1: 50, 2: 15, 3: 8}


def draw(options: Options, fit: Fit | None, names: tuple[str, ...], by_group: bool) -> None:
    text.section("Basis")
    controls.choose(
        st.segmented_control,
        "Basis",
        "basis",
        _BASES,
        options.basis,
        lambda basis: state.change_options(basis=basis),
        label_visibility="collapsed",
        width="stretch",
    )
    _order(options, fit)
    _knots(options, fit, names, by_group and options.automatic)
    if options.basis != "wavelet":
        tip = "Automatic spaces the knots evenly if x is spread fairly evenly, and at quantiles of x if not."
        option(options, "placement", "Knot placement", _PLACEMENTS, tip, disabled=options.knots is not None)


def set_count(n_knots: int | tuple[int, ...]) -> None:
    """Take over from the automatic choice. For wavelets, the nearest resolution."""
    if state.view().options.basis == "wavelet":
        state.change_options(resolution=np.log2(np.add(n_knots, 1)).round().astype(int).tolist())
    else:
        state.change_options(n_knots=n_knots)


def _order(options: Options, fit: Fit | None) -> None:
    wavelet, lowest = options.basis == "wavelet", int(np.sum(options.deriv)) + 1
    order = fit.order if fit else options.order or lowest + 1
    highest = max(MAX_WAVELET_ORDER if wavelet else 6, order, lowest + 1)
    name = ("Haar" if order == 1 else "Daubechies") if wavelet else DEGREES.get(order, f"degree {order - 1}")

    def changed(new: int) -> None:
        state.change_options(order=new)

    tip = "m: the degree of each polynomial piece plus one. A derivative needs an order above its own."
    controls.bound(
        st.slider, f"Order: {name}", "order", order, changed, min_value=min(lowest, order), max_value=highest, help=tip
    )


def _knots(options: Options, fit: Fit | None, names: tuple[str, ...], varies: bool) -> None:
    wavelet, d = options.basis == "wavelet", len(names)
    counts = fit.asked if fit else _asked(options, d)
    top = _slider_top(fit) if fit else _MOST_KNOTS[d]
    low, high = fit.model.problem.fewest_knots if fit else 0, max(top, *counts, 1)
    values = list(counts)
    if wavelet:
        low, high, values = (
            low.bit_length(),
            max(high.bit_length(), low.bit_length() + 1),
            [k.bit_length() for k in counts],
        )
    separate = d > 1 and (len(set(counts)) > 1 or controls.stored("per_axis", "True".__eq__, False))

    def separated(on: bool) -> None:
        state.show(state.view().with_page("per_axis", "True" if on else None))
        if not on and len(set(counts)) > 1:
            set_count(counts[0])

    if d > 1:
        controls.bound(st.toggle, "Set each axis separately", "per_axis", separate, separated)

    def changed(axis: int, value: int) -> None:
        new = (*values[:axis], value, *values[axis + 1 :]) if separate else value
        state.change_options(**{"resolution" if wavelet else "n_knots": new})

    what = "Resolution" if wavelet else "Knots"
    mode = ": automatic" if options.automatic else ": placed by hand" if options.knots is not None else ""
    tip = (
        "s: there are 2^s equal cells."
        if wavelet
        else "κ: where the pieces meet. More knots mean less bias and more variance."
    )
    for axis in range(d if separate else 1):
        label = f"{what} along {text.code(names[axis])}" if separate else f"{what}{mode}{' by group' * varies}"
        controls.bound(
            st.slider,
            label,
            f"knots-{axis}",
            values[axis],
            partial(changed, axis),
            min_value=low,
            max_value=high,
            format=" " if varies or (options.automatic and not fit) else None,  # no one count to show
            help=tip,
        )
    st.button(
        "Back to automatic",
        on_click=lambda: state.change_options(**AUTOMATIC),
        disabled=options.automatic,
        icon=":material/restart_alt:",
        type="tertiary",
    )


def _slider_top(fit: Fit) -> int:
    """Well past the automatic count. It is remembered, so that the scale stays put while the slider moves."""
    key, top = (fit.n, fit.axes), _MOST_KNOTS[fit.sample.d]
    if fit.options.automatic:
        st.session_state["slider top"] = key, max(top, 3 * max(fit.asked) // 2)
    remembered, wider = st.session_state.get("slider top", (None, top))
    return min(wider if remembered == key else top, most_knots(fit.model.problem))


def _asked(options: Options, d: int) -> tuple[int, ...]:
    """The counts to show when there is no fit to read them from."""
    if options.knots is not None:
        counts = [len(axis) for axis in options.knots]
    elif options.resolution is not None:
        counts = [2 ** min(int(s), 12) - 1 for s in np.atleast_1d(options.resolution)]
    else:
        counts = [min(int(k), 5000) for k in np.atleast_1d(options.n_knots or 0)]
    return tuple((counts * d)[:d])
