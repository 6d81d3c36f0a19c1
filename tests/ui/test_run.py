"""The lab's runs, which work beside the page."""

import time

import pytest

from lsviz.errors import InputError
from lsviz.ui.teaching.lab.run import Run


class Squares:
    """Stops its own run at one sample, as a visitor would."""

    def __init__(self, stop_at=None, fail_at=None):
        self.stop_at, self.fail_at, self.run = stop_at, fail_at, Run(self)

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
