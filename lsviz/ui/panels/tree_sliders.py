"""Order and Cells, above the charts of a tree. Cells prunes the tree that the guiding half of the rows grows."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from hashlib import blake2b

import numpy as np

from lsviz.engine.bases.base import DEGREES
from lsviz.engine.inputs.options import usual_order
from lsviz.engine.inputs.tree import Tree
from lsviz.engine.selection.trees.judge import TreeJudge
from lsviz.errors import InputError
from lsviz.settings.view import View
from lsviz.ui.session import cost, state, trees
from lsviz.ui.session.session import Session
from lsviz.ui.sidebar.basis import fit_if_any
from lsviz.ui.widgets import frames, sliders
from lsviz.ui.widgets.frames import Frame
from lsviz.ui.widgets.sliders import Slider

_MOST_ORDER, _USUAL_CELLS = 3, 20
_AHEAD_SECONDS = 5  # of work on frames that nobody has asked for yet
_ORDER_TIP = "m: the degree of each cell's polynomial plus one."
_CELLS_TIP = "How far the grown tree is pruned. More cells mean less bias and more variance."


def draw(session: Session, frame: Callable[[Session], Frame] | None = None) -> None:
    """As ``fit_sliders.draw`` does for a grid."""
    fit, names = fit_if_any(session)
    view = session.view
    order = fit.order if fit else view.options.order or usual_order(0, len(names))
    words = [f"{m}, {DEGREES.get(m, f'degree {m - 1}')}" for m in range(1, max(order, _MOST_ORDER) + 1)]
    shown, seconds = [Slider("order", "Order", _ORDER_TIP, 1, order, words, [])], np.inf
    makers: dict[str, frames.Maker] = {}
    if fit and fit.tree:
        shown.append(_cells(session, fit.tree))
        seconds = cost.of_fit(fit.n, len(names), fit.options, session.columns.design.roles).seconds
    if frame and seconds <= frames.MOST_SECONDS:
        for place, slider in enumerate(shown):
            ids = [_frame_id(session, slider.key, stop + 1) for stop in range(len(slider.words))]
            makers |= {name: partial(_frame_at, session, slider.key, stop + 1, frame) for stop, name in enumerate(ids)}
            shown[place] = replace(slider, frames=ids)

    def changed(key: str, value: int | None) -> None:
        try:
            state.show(moved(Session(state.view(), session.upload), key, value))
        except InputError as error:
            state.notify(str(error))

    sliders.draw(shown, makers, changed, int(_AHEAD_SECONDS / max(seconds, 0.1)), eager=False)


def moved(session: Session, key: str, value: int | None) -> View:
    """The view with one slider at a new stop. A pruning has seen only the rows that it was grown on."""
    if key == "order":
        return session.view.with_options(order=value)
    view = honest(session.view).with_automatic_knots()
    if value is None:
        return view.with_options(tree="auto")
    judge = judge_of(session)
    return view.with_options(tree=judge.grow(min(value, len(judge.path))))


def honest(view: View) -> View:
    """A tree that is left to the data is grown on one half, so anything made from it keeps the halves apart."""
    return view if view.split or isinstance(view.options.tree, Tree) else view.with_split(True)


def judge_of(session: Session) -> TreeJudge:
    return trees.judge(session.whole.halves[0] if honest(session.view).split else session.whole, session.options)


def most_cells(judge: TreeJudge) -> int:
    """Well past the valley of the error, as far as the rows allow."""
    return min(len(judge.path), max(_USUAL_CELLS, 3 * int(np.argmin(judge.path.error) + 1)))


def is_pruning(judge: TreeJudge, tree: Tree) -> bool:
    return tree.n_cells <= len(judge.path) and tree == judge.grow(tree.n_cells)


def _cells(session: Session, tree: Tree) -> Slider:
    judge, by_hand = judge_of(session), session.view.by_hand
    words = [str(cells) for cells in range(1, max(most_cells(judge), tree.n_cells, 2) + 1)]
    status = "automatic" if not by_hand else "" if is_pruning(judge, tree) else "cut by hand"
    reset = "Back to automatic" if by_hand else None
    return Slider("cells", "Cells", _CELLS_TIP, 1, tree.n_cells, words, [], status, reset, plays=True)


def _frame_id(session: Session, key: str, value: int) -> str:
    """It stands for all that the frame depends on, which for Cells leaves out the tree in use."""
    view = honest(session.view).with_automatic_knots() if key == "cells" else session.view
    return blake2b(
        repr((session.upload and session.upload.digest, view, key, value)).encode(), digest_size=8
    ).hexdigest()


def _frame_at(session: Session, key: str, value: int, frame: Callable[[Session], Frame]) -> Frame:
    own = Session(moved(session, key, value), session.upload)
    return replace(frame(own), sliders={"cells": own.fit.partition.n_cells})
