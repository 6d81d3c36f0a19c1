"""What Tune shows for a grid and a tree alike: the choice between them, the pin and sample splitting."""

import streamlit as st

from lsviz.engine.words import listing
from lsviz.settings.clashes import GRID_COVARIATES
from lsviz.settings.view import View
from lsviz.ui.panels import tree_sliders, tuning_score
from lsviz.ui.session import state
from lsviz.ui.session.session import Session
from lsviz.ui.widgets import controls, errors, text

SHADES = {"fit": "Fit", "bias2": "Bias²", "variance": "Variance"}
_NOT_WITH_TREES = {
    "time": "time order",
    "deriv": "a derivative",
    "family": "odds or rates",
    "quantile": "quantiles",
    "jumps": "jumps",
    "kinks": "kinks",
    "period": "a cycle",
}


def require_tunable(session: Session) -> None:
    """A message if the partition can't be edited. A tree that is left to the data turns sample splitting on."""
    view = session.view
    if view.options.basis == "wavelet":
        offer = {"Use a spline": view.with_options(basis="spline")}
        raise errors.NeedsError("Wavelets need equal cells, so their knots can't be moved.", offer)
    if session.d == GRID_COVARIATES and view.options.tree is None:
        offers = {"Grow a tree": _with_tree(view), "Tune a curve": errors.simulated("model3")}
        raise errors.NeedsError("A grid's knots can be dragged with one or two covariates. A tree takes more.", offers)
    if is_tree(session) and tree_sliders.honest(view) != view:
        state.show(tree_sliders.honest(view))
        st.rerun()


def is_tree(session: Session) -> bool:
    return session.view.options.tree is not None or session.d > GRID_COVARIATES


def partition_choice(session: Session) -> None:
    def changed(kind: str) -> None:
        view = state.view()
        state.show(_with_tree(view) if kind == "tree" else view.with_automatic_knots())

    tip = "A grid's lines run right across. A tree cuts one cell at a time, so it can follow an edge."
    if lost := [words for name, words in _NOT_WITH_TREES.items() if name in session.view.in_the_way("tree")]:
        tip += f" A tree leaves out {listing(lost)}."
    if session.d <= GRID_COVARIATES:
        labels, now = {"grid": "Grid", "tree": "Tree"}, "tree" if is_tree(session) else "grid"
        with st.container(width="content"):
            controls.choose(
                st.segmented_control,
                "Partition",
                "partition",
                labels,
                now,
                changed,
                label_visibility="collapsed",
                help=tip,
            )


def _with_tree(view: View) -> View:
    """It opens honest: grown on one half of the rows, and fitted on the other."""
    return view.with_automatic_knots().with_split(True).with_options(tree="auto")


def pin_button(session: Session) -> None:
    pin = tuning_score.pinned(session)
    tip = "Keep this fit, to compare the next one with it."
    st.button(
        "Unpin" if pin else "Pin this fit",
        on_click=lambda: state.change(pin=None if pin else session.options),
        key="pin button",
        help=tip,
    )


def held_out_caption(session: Session, lead: str = "") -> None:
    """No frame has these words, so they fade while a slider is dragged."""
    text.caption(f"{lead} {tuning_score.held_out(session)}".strip(), live="held out")


def split_switch(session: Session) -> None:
    def changed(on: bool) -> None:
        view = state.view()
        if is_tree(session) and not view.by_hand:
            view = view.with_options(tree=session.fit.tree)
        state.show(view.with_split(on))

    subject = "cuts" if is_tree(session) else "knots"
    tip = f"The paper's remedy for {subject} chosen from the data: choose them on half the rows, and fit the rest."
    controls.bound(st.toggle, "Sample splitting", "split", session.view.split, changed, help=tip)
    text.caption(
        "On: tune by the dots and the error chart, not by the fit."
        if session.view.split
        else f"Off: {subject} placed by eye void the band's guarantee."
    )


def chosen_shade() -> str:
    return controls.stored("shade", {name: name for name in SHADES}.__getitem__, "fit")
