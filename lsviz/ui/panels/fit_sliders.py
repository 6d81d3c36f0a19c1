"""Order and Knots, above the charts that they move."""

from collections.abc import Callable, Collection
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import lru_cache, partial
from hashlib import blake2b

import numpy as np
import streamlit as st

from lsviz.engine.bases import FAMILIES
from lsviz.engine.bases.base import DEGREES
from lsviz.engine.inputs.options import Options
from lsviz.errors import InputError
from lsviz.narrative.results import Fit
from lsviz.settings.view import View
from lsviz.ui.session import cost, state
from lsviz.ui.session.session import Session
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.sidebar.basis import asked_counts, fit_if_any, separate_axes
from lsviz.ui.widgets import controls, frames, sliders
from lsviz.ui.widgets.frames import Frame
from lsviz.ui.widgets.sliders import Slider

_MOST_KNOTS = {1: 50, 2: 15, 3: 8}
_AHEAD_SECONDS = 15  # of work on frames that nobody has asked for yet
_REACH = 100  # stops on either side of the thumb that may have a frame
_ORDER_TIP = "m: the degree of each polynomial piece plus one. A derivative needs an order above its own."
_KNOTS_TIP = "κ: where the pieces meet. More knots mean less bias and more variance."
_SMOOTH_TIP = "λ: a penalty, chosen from the data, calms the line. The knots and the band stay as they are."
_RESOLUTION_TIP = "s: there are 2^s equal cells."


def draw(
    session: Session,
    frame: Callable[[Session], Frame] | None = None,
    *,
    only: Collection[str] = ("order", "knots"),
    on_change: Callable[[View], None] | None = None,
    most_order: int = 6,
    most_knots: int | None = None,
    automatic: bool = True,
    by_group: bool = False,
    smooth: bool = False,
) -> None:
    """Draw the sliders, even when there is no fit, so that the visitor can put that right.

    With ``frame``, the charts follow a drag: it says what the page shows for a session, and must not call Streamlit.
    ``on_change`` takes the new view in place of the visitor's own. ``automatic`` offers the way back to an automatic
    count, and ``by_group`` says that each group has its own. ``smooth`` adds the Smooth switch.
    """
    fit, names = fit_if_any(session)
    view = session.view
    stops = _stops(view.options, fit, len(names))
    shown = [_order(view.options, fit, most_order)] if "order" in only else []
    if "knots" in only:
        shown += _knots(view, fit, names, most_knots, automatic, by_group)
    makers: dict[str, frames.Maker] = {}
    ahead = 0
    if frame and fit:
        shown = [_with_frames(slider, session, stops, frame, makers) for slider in shown]
        each = cost.of_fit(fit.n, len(names), view.options, session.columns.design.roles).seconds
        ahead = int(_AHEAD_SECONDS / max(each, 0.01))

    def changed(key: str, value: int | None) -> None:
        nonlocal view
        try:
            view = _moved(view if on_change else state.view(), stops, key, value)
        except InputError as error:
            state.notify(str(error))
        else:
            (on_change or state.show)(view)

    with st.container(horizontal=True, vertical_alignment="bottom", key="slider-row") if smooth else nullcontext():
        sliders.draw(shown, makers, changed, ahead, eager=len(names) == 1)
        if smooth and view.can_smooth:
            controls.bound(st.toggle, "Smooth", "smooth", view.smoothing, _set_smooth, help=_SMOOTH_TIP)


def _set_smooth(on: bool) -> None:
    state.show(state.view().with_smooth(on))


def _moved(view: View, stops: list[int], key: str, value: int | None) -> View:
    """The view with one slider at a new stop. ``stops`` has each axis's present one, for when the view doesn't."""
    if value is None:
        return view.with_automatic_knots()
    if key == "order":
        return view.with_options(order=value)
    name = "resolution" if view.options.basis == "wavelet" else "n_knots"
    if not separate_axes(view, len(stops)):
        return view.with_options(**{name: value})
    values = list(stops) if view.options.automatic else _stops(view.options, None, len(stops))
    values[int(key.removeprefix("knots-"))] = value
    return view.with_options(**{name: tuple(values)})


def _stops(options: Options, fit: Fit | None, d: int) -> list[int]:
    """Where each axis's slider stands: at its count, or for wavelets at its resolution."""
    counts = fit.asked if fit else asked_counts(options, d)
    return [int(k).bit_length() if options.basis == "wavelet" else int(k) for k in counts]


def _order(options: Options, fit: Fit | None, most: int) -> Slider:
    wavelet, lowest = options.basis == "wavelet", int(np.sum(options.deriv)) + 1
    order = fit.order if fit else options.order or lowest + 1
    orders = range(min(lowest, order), max(min(most, FAMILIES[options.basis].highest_order), order, lowest + 1) + 1)
    names = {m: "Haar" if m == 1 else "Daubechies" for m in orders} if wavelet else DEGREES
    words = [f"{m}, {names.get(m, f'degree {m - 1}')}" for m in orders]
    return Slider("order", "Order", _ORDER_TIP, orders[0], order, words, [])


def _knots(
    view: View, fit: Fit | None, names: tuple[str, ...], most: int | None, automatic: bool, by_group: bool
) -> list[Slider]:
    options, d = view.options, len(names)
    low, high = fit.fewest_knots if fit else 0, most or (_top(fit) if fit else _MOST_KNOTS[d])
    if options.any_count and not by_group:  # the band holds for these counts alone
        low, high = min(options.any_count), max(options.any_count)
    label, tip = "Knots", _KNOTS_TIP
    if options.basis == "wavelet":
        low, high, label, tip = low.bit_length(), high.bit_length(), "Resolution", _RESOLUTION_TIP
    stops = _stops(options, fit, d)
    low = min(low, *stops)
    words = [str(stop) for stop in range(low, max(high, *stops, low + 1) + 1)]
    status = "placed by hand" if options.knots is not None else ""
    if options.automatic:
        status = "automatic for each group" if by_group else "automatic"
    known = not options.automatic or (fit is not None and not by_group)
    reset = "Back to automatic" if automatic and not options.automatic else None
    first = Slider("knots-0", label, tip, low, stops[0], words, [], status, reset, known, plays=True)
    if not separate_axes(view, d):
        return [first]
    each = [
        replace(first, key=f"knots-{axis}", label=f"{label} along {name}", value=stops[axis], reset=None, plays=False)
        for axis, name in enumerate(names)
    ]
    return [*each[:-1], replace(each[-1], reset=reset)]


def _top(fit: Fit) -> int:
    """Well past the automatic count. It is remembered, so that the scale stays put while the slider moves."""
    key, top = (fit.n, fit.axes), _MOST_KNOTS[len(fit.axes)]
    if fit.options.automatic:
        st.session_state["slider top"] = key, max(top, 3 * max(fit.asked) // 2)
    remembered, wider = st.session_state.get("slider top", (None, top))
    return min(wider if remembered == key else top, fit.most_knots)


def _with_frames(
    slider: Slider,
    session: Session,
    stops: list[int],
    frame: Callable[[Session], Frame],
    makers: dict[str, frames.Maker],
) -> Slider:
    """Add a frame to ``makers`` for each stop that is cheap to fit."""
    context, view = (session.upload and session.upload.digest, state.view().page), session.view
    roles = tuple(session.columns.design.roles)
    if slider.key != "order" and not separate_axes(view, session.d):
        view, stops = view.with_automatic_knots(), [0] * session.d  # so that its stops stay the same after a move
    ids: list[str | None] = [None] * len(slider.words)
    for value in range(max(slider.low, slider.value - _REACH), min(slider.low + len(ids), slider.value + _REACH + 1)):
        with suppress(InputError):
            name, moved, seconds = _stop(view, tuple(stops), slider.key, value, session.fit.n, roles, context)
            if seconds <= frames.MOST_SECONDS:
                ids[value - slider.low], makers[name] = name, partial(_frame_at, moved, session.upload, frame)
    return replace(slider, frames=ids)


@lru_cache(maxsize=4096)
def _stop(
    view: View, stops: tuple[int, ...], key: str, value: int, n: int, roles: tuple[str, ...], context: object
) -> tuple[str, View, float]:
    """A stop's view and its cost, after an id that stands for all that its frame depends on."""
    moved = _moved(view, list(stops), key, value)
    parts = (cost.of_fit, cost.of_imse) if key == "order" else (cost.of_fit,)  # another order has its own IMSE curve
    seconds = sum(part(n, len(stops), moved.options, roles).seconds for part in parts)
    return blake2b(f"{context!r}{moved!r}".encode(), digest_size=8).hexdigest(), moved, seconds


def _frame_at(view: View, upload: Upload | None, frame: Callable[[Session], Frame]) -> Frame:
    own = Session(view, upload)
    stops = _stops(own.view.options, own.fit, own.d)
    return replace(frame(own), sliders={f"knots-{axis}": stop for axis, stop in enumerate(stops)})
