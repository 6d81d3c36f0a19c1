"""A step's controls, and the sentence and the charts that answer them."""

from functools import partial

import streamlit as st

from lsviz.plots.teaching.lesson_figures import lesson_figure, valley_figure
from lsviz.plots.teaching.subgroup_figures import subgroups_figure
from lsviz.plots.theme import Figure
from lsviz.settings.view import View
from lsviz.ui.panels import fit_sliders
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import row
from lsviz.ui.teaching.learn import evidence, promises
from lsviz.ui.teaching.learn.lessons import Step
from lsviz.ui.teaching.learn.place import MOST_ORDER, SAMPLES, Place, move
from lsviz.ui.widgets import components, controls, text
from lsviz.ui.widgets.chart import chart
from lsviz.ui.widgets.frames import Frame

_HEIGHT, _VALLEY_HEIGHT = 470, 250
_ROOM_TAKEN = {"IMSE": 190, "tally": 70}  # from the main chart, so that a step fits on a projector


def draw(place: Place) -> None:
    step, session = place.step, Session(place.view, None)
    _controls(place, session)
    shown = frame(step, session)
    text.headline(shown.texts["headline"])
    room = _HEIGHT - sum(taken for name, taken in _ROOM_TAKEN.items() if name in step.show)
    chart("lesson", shown.charts["lesson"], shown.texts["headline"], room, (place, place.chosen))
    if "IMSE" in step.show:
        chart("valley", shown.charts["valley"], "The error against the number of knots", _VALLEY_HEIGHT, place)
    if "tally" in step.show:  # last, since it takes many fits
        _marks(step, session.view)


def frame(step: Step, session: Session) -> Frame:
    """What the step shows on this session's settings."""
    if step.cells:
        tree = promises.fit_of(session.view, step.cells)
        return Frame({"lesson": subgroups_figure(tree)}, {"headline": evidence.subgroups_sentence(tree)})
    charts = {"lesson": _figure(step, session)}
    if "fixed" in step.show:
        charts["lesson"]["layout"]["yaxis"]["range"] = _opening_range(step, session.view)
    if "IMSE" in step.show:
        charts["valley"] = valley_figure(evidence.true_imse(session), session.fit.asked[0], step.show)
    return Frame(charts, {"headline": evidence.sentence(session, step)})


def _figure(step: Step, session: Session) -> Figure:
    fit, simulation = session.fit, session.view.simulation
    others = evidence.other_fits(session.view) if "ghosts" in step.show else []
    return lesson_figure(fit, simulation, step.show, promises.misses(fit, simulation, step.says), others)


def _opening_range(step: Step, view: View) -> list[float]:
    """The y range that the step opens with, for this derivative. A band that narrows is then seen to narrow."""
    opening = step.view().with_options(deriv=view.options.deriv)
    key = "range", opening, step.show
    return promises.KEPT.get(key, lambda: _figure(step, Session(opening, None))["layout"]["yaxis"]["range"])


def _marks(step: Step, view: View) -> None:
    kept, words = promises.tally(view, step), promises.PROMISES[step.says].words
    text.caption(sentence := f"{promises.tally_sentence(kept, step)} Pick one.")
    names = [f"Sample {number}: {words[each]}" for number, each in enumerate(kept, 1)]
    data = {"label": sentence, "names": names, "kept": kept, "chosen": view.simulation.seed}
    components.mount("marks", "marks", data, lambda event: move("sample", int(event["sample"])))


def _controls(place: Place, session: Session) -> None:
    step = place.step
    with row():
        if sliders := [name for name in ("order", "knots") if name in step.controls]:
            with st.container(width="stretch", key="lesson-sliders"):
                fit_sliders.draw(
                    session,
                    partial(frame, step),
                    only=sliders,
                    on_change=_slid,
                    most_order=MOST_ORDER,
                    most_knots=step.most_knots,
                    automatic=False,
                )
        if step.choice:
            labels, key = dict(enumerate(step.choice.options)), f"choice-{place.name}-{place.number}"
            changed = partial(move, "choice")
            controls.choose(
                st.segmented_control,
                step.choice.label,
                key,
                labels,
                place.chosen,
                changed,
                label_visibility="collapsed",
            )
        if "sample" in step.controls:
            st.button("New sample", key="lesson-sample", icon=":material/casino:", on_click=_next_sample)


def _slid(view: View) -> None:
    move("order", view.options.order)
    move("knots", view.options.n_knots)


def _next_sample() -> None:
    move("sample", (Place.current().view.simulation.seed + 1) % SAMPLES)
