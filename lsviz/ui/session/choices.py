"""What a view leaves to the data: the preset's choices, and under splitting the knots that the tuning half picks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lsviz.engine.bases import FAMILIES
from lsviz.engine.inputs.options import Options
from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.preset import recommended
from lsviz.errors import InputError
from lsviz.narrative.results import Contrast
from lsviz.settings.clashes import GRID_COVARIATES
from lsviz.settings.view import View
from lsviz.ui.session import trees
from lsviz.ui.session.jobs import SlowWorkError
from lsviz.ui.session.workspace import Workspace


def fit_options(view: View, whole: Workspace) -> Options:
    """Under splitting, both halves span the whole range and the tuning half sets the count."""
    if not view.split:
        return _filled_in(view, [whole.sample])
    options = _filled_in(view, [half.sample for half in whole.halves])
    if options.tree == "auto":
        options = replace(options, tree=trees.judge(whole.halves[0], options).grow())
    if not options.period:  # a cycle sets its own ends
        options = replace(options, support=options.support or whole.sample.bounds.tolist())
    return replace(options, n_knots=whole.halves[0].fit(options).asked) if options.automatic else options


def contrast(view: View, whole: Workspace, column: str, weights: Sequence[float]) -> Contrast:
    """Under splitting, the count is the highest that a group's tuning half asks for and every group can carry."""
    if view.d > GRID_COVARIATES:
        raise InputError(f"Groups are compared on up to {GRID_COVARIATES} covariates. Remove some of them.")
    view = replace(view, address="groups", options=replace(view.options, tree=None, any_count=None))
    fitted = whole.halves[1] if view.split else whole
    groups = fitted.groups(column)
    used = [position for position, weight in enumerate(weights[: len(groups.labels)]) if weight]
    try:
        options = _filled_in(view, [groups.sample(position) for position in used])
    except InputError:  # the contrast says which group is at fault
        options = view.options
    if not (view.split and options.automatic and used):
        return fitted.contrast(column, weights, options)
    *higher, lowest = _group_counts(whole.halves[0], column, [groups.labels[position] for position in used], options)
    for n_knots in higher:
        try:
            return fitted.contrast(column, weights, replace(options, n_knots=n_knots))
        except SlowWorkError:
            raise
        except InputError:
            continue
    return fitted.contrast(column, weights, replace(options, n_knots=lowest))


def _group_counts(tuning: Workspace, column: str, labels: Sequence[object], options: Options) -> list[tuple[int, ...]]:
    """The counts that the rule picks for these groups, highest first."""
    present = tuning.groups(column).labels
    if missing := [label for label in labels if label not in present]:
        raise InputError(f"Group {missing[0]} has no rows in the half that guides the knots. Turn splitting off.")
    return sorted({tuning.group_fit(column, present.index(label), options).asked for label in labels}, reverse=True)


def _filled_in(view: View, samples: Sequence[Sample]) -> Options:
    """The view's options, with those that it leaves to the data chosen so as to suit all of these samples."""
    options = view.with_options(tree="auto").options if view.on_tree and view.options.tree is None else view.options
    penalty = "auto" if options.penalty is None else options.penalty
    options = replace(options, penalty=penalty if view.smoothing else None)
    if view.preset:
        decided = ["placement", "penalty", *([] if view.prefer_logit and view.allows("family") else ["family"])]
        return recommended(samples, options.changed() | {name: getattr(options, name) for name in decided})
    return _quadratic(options, samples) if view.prefer_quadratic else options


def _quadratic(options: Options, samples: Sequence[Sample]) -> Options:
    """Format version 2's rule for real data: order 3, if it is left open and all these samples allow it."""
    left_open = options.order is None and (options.bias_order or 4) > 3 and not np.any(options.deriv)
    allowed = all(sample.d == 1 and sample.n >= 50 and sample.distinct[0] > 10 for sample in samples)
    return replace(options, order=3) if left_open and allowed and not FAMILIES[options.basis].dyadic else options
