"""A step's controls, and the sentence and the charts that answer them."""

from functools import partial

import streamlit as st

from lsviz.plots.teaching.lesson_figures import lesson_figure, tally_figure, valley_figure
from lsviz.settings.view import View
from lsviz.ui.panels import fit_sliders
from lsviz.ui.session.session import Session
from lsviz.ui.teaching.common import row
from lsviz.ui.teaching.learn import evidence
from lsviz.ui.teaching.learn.lessons import Step
from lsviz.ui.teaching.learn.place import MOST_KNOTS, MOST_ORDER, SAMPLES, Place, move
from lsviz.ui.widgets import controls, text
from lsviz.ui.widgets.chart import Event, chart
from lsviz.ui.widgets.frames import Frame

_HEIGHT, _VALLEY_HEIGHT, _TALLY_HEIGHT = 470, 250, 44
_ROOM_TAKEN = {"IMSE": 190, "tally": 50}  # from the main chart, so that a step fits on a projector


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
        held = evidence.tally(session.view, step.says)
        text.caption(words := evidence.tally_sentence(held, step.says))
        chart("tally", tally_figure(held, session.view.simulation.seed), words, _TALLY_HEIGHT, place, _open_sample)


def frame(step: Step, session: Session) -> Frame:
    """What the step shows on this session's settings."""
    fit, simulation = session.fit, session.view.simulation
    others = evidence.other_fits(session.view) if "ghosts" in step.show else []
    charts = {"lesson": lesson_figure(fit, simulation, step.show, evidence.misses(fit, simulation, step.says), others)}
    if "IMSE" in step.show:
        charts["valley"] = valley_figure(evidence.true_imse(session), fit.asked[0], step.show)
    return Frame(charts, {"headline": evidence.sentence(session, step)})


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
                    most_knots=MOST_KNOTS,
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


def _open_sample(event: Event) -> None:
    move("sample", round(event["x"]) - 1)
