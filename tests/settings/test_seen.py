"""The caveat on knots placed by hand follows from which rows were in sight, whatever the order of events."""

from dataclasses import replace

import pytest

from lsviz.settings.stored import from_link, to_link
from lsviz.settings.view import View
from lsviz.ui.session.session import Session, _spelled_out
from lsviz.ui.session.uploaded import Upload
from tests.survey import survey

TABLE = survey()
WAGES = View(source="upload", x=("age",), y="wage")


def after(view, *steps, table=TABLE):
    """The session after these changes of the view or of the file, each followed by a run of the page."""
    upload = Upload("t.csv", table.to_csv(index=False).encode())
    for step in steps:
        if callable(step):
            view = step(view)
        else:
            upload = Upload("t.csv", step.to_csv(index=False).encode())
        view = _spelled_out(Session(view, upload))
    return Session(from_link(to_link(view))[0], upload)


def drag(view):
    return view.with_options(knots=[0.4 if view.source == "simulated" else 40])


def suggest(view):
    return drag(view.with_automatic_knots())


def split(view):
    return view.with_split(True)


def unsplit(view):
    return view.with_split(False)


def sample(seed):
    return lambda view: replace(view, simulation=replace(view.simulation, seed=seed))


@pytest.mark.parametrize(
    ("view", "steps", "saw_y"),
    [
        (View(), [split], False),
        (View(), [drag], True),
        (View(), [split, drag, drag], False),
        (View(), [drag, split], True),
        (View(), [drag, split, drag], True),
        (View(), [suggest, split, suggest], False),
        (View(), [split, drag, unsplit], True),
        (View(), [split, drag, unsplit, split], False),
        (View(), [split, drag, unsplit, drag, split], True),
        (View(), [drag, sample(1)], False),
        (View(), [drag, sample(1), drag], True),
        (View(), [drag, sample(1), sample(0)], True),
        (View(), [lambda view: view.with_options(tree=[(0, 0.5), None, None])], True),
        (WAGES, [split, drag, lambda view: view.with_design(controls=("schooling",))], False),
        (WAGES, [split, drag, lambda view: view.with_design(cluster="town")], True),
        (WAGES, [split, drag, TABLE.drop(index=3)], True),
        (WAGES, [split, drag, TABLE.iloc[::-1]], True),
        (WAGES, [split, drag, TABLE.assign(wage=TABLE.wage.clip(upper=30))], False),
    ],
)
def test_knots(view, steps, saw_y):
    assert after(view, *steps).knots_saw_y == saw_y


def test_a_found_jump_has_seen_y_and_a_declared_one_has_not():
    def declare(view):
        return view.with_options(jumps=[0.3])

    def find(view):
        return view.with_found(jumps=[*(view.options.jumps or ()), 0.6])

    assert after(View(), declare).found_breaks == ()
    assert not after(View(), declare).knots_saw_y
    assert after(View(), declare, find).found_breaks == (0.6,)
    assert after(View(), find, split).found_breaks == (0.6,)
    assert after(View(), split, find).found_breaks == after(View(), find, sample(1)).found_breaks == ()
    assert after(View(), find, declare).view.found == ()
