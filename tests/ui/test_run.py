"""The lab's runs, which work beside the page."""

import time
from threading import Event

import pytest

from lsviz.engine.progress import checkpoint
from lsviz.errors import InputError
from lsviz.ui.session.cost import Cost
from lsviz.ui.teaching.lab.run import Run


class Squares:
    """Stops its own run at one sample, as a visitor would."""

    def __init__(self, stop_at=None, fail_at=None, seconds=0.01):
        self.stop_at, self.fail_at, self.run = stop_at, fail_at, Run(self, Cost(seconds))

    def record(self, number):
        if number == self.fail_at:
            raise InputError("No fit.")
        self.run.stopped = number == self.stop_at
        return number**2


def finish(run, samples):
    run.wanted = samples
    while run.active:
        run.watch()
        time.sleep(0.001)
    run._thread.join()


def test_stopping_and_going_on_loses_and_repeats_nothing():
    run = Squares(stop_at=2).run
    finish(run, 6)
    assert run.records == [0, 1, 4]
    run.stopped = False
    finish(run, 6)
    assert run.records == [0, 1, 4, 9, 16, 25]
    finish(run, 2)
    assert run.records == [0, 1]


def test_an_error_ends_the_run_and_reaches_the_page():
    run = Squares(fail_at=1).run
    finish(run, 5)
    with pytest.raises(InputError, match="No fit"):
        len(run.records)


def test_a_slow_run_waits_for_consent_and_asks_again_for_more():
    run = Squares(seconds=1).run
    run.wanted = 100
    run.watch()
    assert run.waiting
    assert run.records == []
    run.go()
    finish(run, 100)
    assert run.done == 100
    run.wanted = 200
    assert run.waiting


class Endless:
    def __init__(self):
        self.begun = Event()

    def record(self, number):
        self.begun.set()
        while True:
            checkpoint()
            time.sleep(0.001)


@pytest.mark.parametrize("how", ["stop", "closed tab"])
def test_work_ends_within_a_sample(how):
    study, closed = Endless(), Event()
    run = Run(study, Cost(0.01), connected=lambda: not closed.is_set())
    run.wanted = 5
    run.watch()
    assert study.begun.wait(10)
    (run.stop if how == "stop" else closed.set)()
    run._thread.join(2)
    assert not run._thread.is_alive()
    assert run.records == []
