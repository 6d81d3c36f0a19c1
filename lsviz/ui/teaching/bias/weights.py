"""Click a point to see the weight that the estimate there gives each observation. Any data will do."""

from functools import partial

import numpy as np
import streamlit as st

from lsviz.engine.arrays import Floats
from lsviz.engine.inputs.sample import FEW_VALUES
from lsviz.engine.results.linear_estimator import LinearEstimator
from lsviz.engine.words import listing
from lsviz.narrative.results import Fit
from lsviz.plots.surface import middle
from lsviz.plots.teaching.weight_figures import CORRECTED, PLAIN, chosen_point_figure, weights_figure, weights_map
from lsviz.ui.panels import fit_sliders
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import pair
from lsviz.ui.teaching.needs import require_linear
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event, chart
from lsviz.ui.widgets.positions import read_position, show_position

_STEPS = 100


def draw(session: Session) -> None:
    require_linear(session)
    headline = st.container()
    fit_sliders.draw(session)
    fit = session.fit
    point = np.array([_slider(fit, axis, column) for axis, column in enumerate(st.columns(session.d))])
    names = (PLAIN, CORRECTED) if fit.corrects else (PLAIN,)
    weights = {name: LinearEstimator.of(fit, name == CORRECTED).row_weights(point) for name in names}
    with headline:
        text.headline(_verdict(fit, point, weights[PLAIN]))
    (_along if session.d == 1 else _over_plane)(session, point, weights)
    text.caption(_explanation(fit))


def _explanation(fit: Fit) -> str:
    sample = fit.sample
    design = {"the sampling weights": sample.weights, "the controls": sample.controls}
    sources = ["x", "the knots", *(name for name, column in design.items() if column is not None)]
    sentences = [
        "The estimate at the point is the sum of each observation's y times its weight.",
        f"The weights depend on {listing(sources)}, never on y, and some can be negative.",
    ]
    if fit.corrects:
        sentences.append("The correction reaches farther and swings more, which is why it is noisier.")
    if _related(fit):
        sentences.append("Clusters and time order change the standard error, and not these weights.")
    return " ".join(sentences)


def _related(fit: Fit) -> bool:
    return fit.sample.clusters is not None or fit.sample.times is not None


def _along(session: Session, point: Floats, weights: dict[str, Floats]) -> None:
    fit, clicked = session.fit, partial(_clicked, session.fit)
    figure = chosen_point_figure(fit, point)
    chart("point", figure, "The fit, and the chosen point", 215, session.zoom_key, clicked)
    chart("weights", weights_figure(fit, weights, point), "Each observation's weight", 250, session.zoom_key, clicked)


def _over_plane(session: Session, point: Floats, weights: dict[str, Floats]) -> None:
    fit = session.fit
    for key, column, (name, values) in zip(("weights", "corrected-weights"), pair(), weights.items(), strict=False):
        with column:
            text.section(name)
            figure = weights_map(fit, name, values, point)
            chart(key, figure, f"{name}: each observation's weight", 400, session.zoom_key, partial(_clicked, fit))


def _stops(fit: Fit, axis: int) -> Floats:
    grid = fit.axis_grid(axis)
    return grid if len(grid) <= FEW_VALUES else np.linspace(grid[0], grid[-1], _STEPS + 1)


def _nearest(fit: Fit, axis: int, value: float) -> int:
    return int(np.argmin(np.abs(_stops(fit, axis) - value)))


def _move(axis: int, value: float) -> None:
    """The name starts with 'hold', so that other data starts afresh."""
    state.show(state.view().with_page(f"hold_point{axis + 1}", repr(float(value))))


def _shown(fit: Fit, axis: int, value: float) -> str:
    return show_position(fit.axes[axis], value, 10 * np.ptp(fit.ends[axis]))


def _slider(fit: Fit, axis: int, column: st.delta_generator.DeltaGenerator) -> float:
    stops = _stops(fit, axis)
    stop = _nearest(fit, axis, controls.stored(f"hold_point{axis + 1}", float, middle(fit)[axis]))
    labels = {position: _shown(fit, axis, value) for position, value in enumerate(stops)}
    with column:
        label = f"Estimate at {text.code(fit.axes[axis].name)}{'' if axis else ' (or click a chart)'}"
        controls.choose(st.select_slider, label, f"point-{axis}", labels, stop, lambda new: _move(axis, stops[new]))
    return float(stops[stop])


def _clicked(fit: Fit, event: Event) -> None:
    for axis, name in enumerate("xy"[: len(fit.axes)]):
        _move(axis, read_position(fit.axes[axis], event[name]))


def _verdict(fit: Fit, point: Floats, weights: Floats) -> str:
    where = listing([f"{axis.name} = {_shown(fit, i, point[i])}" for i, axis in enumerate(fit.axes)])
    if np.isnan(weights).any():
        return f"There is too little data near {where} for an estimate. Click nearer to the observations."
    sizes = np.sort(np.abs(weights))[::-1]
    most = 1 + int(np.searchsorted(np.cumsum(sizes), 0.9 * sizes.sum()))
    start = f"At {where}, {most:,} of the {fit.n:,} observations carry 90% of the fit's weight"
    if any(fit.deriv):
        return f"{start}, and the weights add up to zero, because a derivative sets one side against the other."
    if _related(fit):
        return f"{start}."
    return f"{start}, and it is as precise as an average of {1 / np.sum(weights**2):,.0f} of them."
