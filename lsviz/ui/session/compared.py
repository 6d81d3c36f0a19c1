"""Which groups are compared: those that the view names, or else a pair that can be."""

from contextlib import suppress
from itertools import combinations

import numpy as np

from lsviz.engine.inputs.sample import Sample
from lsviz.engine.results.groups import MIN_GROUP_ROWS, Groups
from lsviz.errors import InputError
from lsviz.settings.design import level_text
from lsviz.settings.view import View
from lsviz.ui.session.workspace import Workspace


def weights(view: View, rows: Workspace, column: str) -> tuple[float, ...]:
    """One number for each of the column's groups."""
    groups = rows.groups(column)
    if view.group in (None, column) and view.compared and not absent(view, rows, column):
        return tuple(float(dict(view.compared).get(level_text(label), 0)) for label in groups.labels)
    if view.group in (None, column) and len(view.weights) == len(groups.labels):
        return tuple(map(float, view.weights))
    first, second = rows.memo.get(("usual pair", column), lambda: _usual_pair(groups))
    return tuple(float((position == second) - (position == first)) for position in range(len(groups.labels)))


def absent(view: View, rows: Workspace, column: str) -> list[str]:
    present = set(map(level_text, rows.groups(column).labels))
    return [label for label, _ in view.compared if label not in present] if view.group in (None, column) else []


def _usual_pair(groups: Groups) -> tuple[int, int]:
    """The first two groups, unless they share no range of x. Then the two with the most rows in a shared one."""
    samples = {}
    for position in range(len(groups.labels)):
        with suppress(InputError):
            if (sample := groups.sample(position)).n >= MIN_GROUP_ROWS:
                samples[position] = sample
    if 0 in samples and 1 in samples and _shared_rows(samples[0], samples[1]):
        return 0, 1
    return max(combinations(samples, 2), key=lambda pair: _shared_rows(*map(samples.__getitem__, pair)), default=(0, 1))


def _shared_rows(one: Sample, other: Sample) -> int:
    """How many rows of either lie within the other's range, at the least."""
    inside = (
        ((a.x >= b.bounds[:, :1]) & (a.x <= b.bounds[:, 1:])).all(axis=0) for a, b in ((one, other), (other, one))
    )
    return min(int(np.count_nonzero(rows)) for rows in inside)
