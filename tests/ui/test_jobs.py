"""Sharing one server: the budget of memory, turns, and absent visitors."""

import gc
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from threading import Event

import numpy as np
import pytest

import lsviz
from lsviz.engine.progress import checkpoint, guarded
from lsviz.ui.session import jobs, memo
from lsviz.ui.session.cost import Cost
from lsviz.ui.session.footprint import footprint
from lsviz.ui.session.memo import MEGABYTE, Budget, Memo, holding
from lsviz.ui.session.uploaded import Upload
from lsviz.ui.session.visitors import Visitor, overdue


def test_the_footprint_of_a_fit_is_what_it_allocated():
    table = lsviz.Simulation(n=5000).draw()
    lsviz.fit(table.x[:500], table.y[:500]).summary()
    tracemalloc.start()
    result = lsviz.fit(table.x, table.y, n_knots=250, draws=100, small_sample=False)
    result.summary()
    gc.collect()
    allocated = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert allocated > 5 * MEGABYTE
    assert footprint(result).total == pytest.approx(allocated, rel=0.15)


def test_the_budget_keeps_the_latest_and_what_is_on_screen(monkeypatch):
    monkeypatch.setattr(memo, "BUDGET", Budget(10))
    cache, made = Memo(), []

    def get(key, megabytes=3):
        return cache.get(key, lambda: made.append(key) or np.zeros(megabytes * MEGABYTE, np.uint8))

    with holding() as on_screen:
        get("huge", 20)
    for key in ["a", "b", "c", "a", "d", "a", "c", "b", "huge"]:
        get(key)
    assert made == ["huge", "a", "b", "c", "d", "b"]
    assert memo.BUDGET.used == pytest.approx(9 * MEGABYTE, rel=0.01)
    on_screen.clear()
    get("e")
    get("huge")
    assert made[-1] == "huge"


def test_slow_work_is_not_started_without_consent():
    with jobs.running(lambda: True, consent=4), pytest.raises(jobs.SlowWorkError, match="about 2 minutes"):
        Memo().get("key", pytest.fail, cost=Cost(125))


def test_long_jobs_work_one_at_a_time_and_all_get_turns(monkeypatch):
    monkeypatch.setattr(jobs, "_TURN_SECONDS", 0.03)
    steps, done = [], Event()

    def work(name):
        with pytest.raises(jobs.CancelledError), jobs.running(lambda: not done.is_set(), long=True):
            while True:
                checkpoint()
                steps.append(name)
                time.sleep(0.001)
                steps.append(name)

    with ThreadPoolExecutor(3) as pool:
        running = [pool.submit(work, name) for name in "abc"]
        while len(set(steps)) < 3 or len(list(groupby(steps))) < 9:
            time.sleep(0.01)
        done.set()
    assert [job.result() for job in running] == [None] * 3
    assert steps[::2] == steps[1::2], "no step overlaps another"


def test_an_upload_is_waited_for_longest():
    def absent():
        file = Upload("t.csv", bytes(MEGABYTE))
        return {"link": Visitor(None, set(), 0), "early": Visitor(file, set(), 0), "late": Visitor(file, set(), 60)}

    assert overdue(absent(), 100, 3600, 9 * MEGABYTE) == []
    assert overdue(absent(), 3500, 3600, 9 * MEGABYTE) == ["link"]
    assert overdue(absent(), 3630, 3600, 9 * MEGABYTE) == ["early", "link"]
    assert overdue(absent(), 100, 3600, 1.5 * MEGABYTE) == ["early"]


def test_work_that_is_paused_inside_one_result_holds_up_no_other():
    table = lsviz.Simulation(n=200).draw()
    first, second = (lsviz.fit(table.x, table.y, n_knots=count, draws=100).curve for count in (2, 3))
    for curve in (first, second):
        vars(curve).pop("on_grid", None)
    paused, go_on = Event(), Event()

    def pausing():
        with guarded(lambda: (paused.set(), go_on.wait())):
            return first.on_grid

    with ThreadPoolExecutor(2) as pool:
        try:
            waiting = pool.submit(pausing)
            assert paused.wait(10)
            assert np.isfinite(pool.submit(lambda: second.on_grid).result(10).corrected).all()
            assert not waiting.done()
        finally:
            go_on.set()
