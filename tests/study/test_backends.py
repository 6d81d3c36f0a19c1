import socket

import pandas as pd
import pytest
from joblib import parallel_config
from threadpoolctl import threadpool_info

import lsviz
from lsviz.study.scheduler import on_scheduler


def study(n_jobs=None):
    return lsviz.simulate("model2", 25, n=200, seed=7, n_jobs=n_jobs)


def assert_same(result, expected):
    pd.testing.assert_frame_equal(result.samples, expected.samples, check_exact=True)
    pd.testing.assert_frame_equal(result.pointwise(), expected.pointwise(), check_exact=True)


@pytest.fixture(scope="module")
def serial():
    return study()


@pytest.mark.parametrize(("backend", "n_jobs"), [("loky", 2), ("threading", 3), ("multiprocessing", 2)])
def test_workers_change_nothing(serial, backend, n_jobs):
    threads = threadpool_info()
    with parallel_config(backend=backend):
        assert_same(study(n_jobs), serial)
    assert threadpool_info() == threads


def test_a_dask_cluster_changes_nothing(serial):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        with on_scheduler(cluster.scheduler_address, timeout=60):
            assert_same(study(), serial)
        assert cluster.scheduler.n_tasks > 0


def test_a_missing_scheduler_is_an_input_error():
    pytest.importorskip("distributed")
    with socket.socket() as held:  # bound, so nothing else can be there, but not listening
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with pytest.raises(lsviz.InputError, match="No Dask scheduler"), on_scheduler(address, timeout=0.2):
            study()


def test_a_cluster_without_workers_is_an_input_error():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=0, **local) as cluster,
        pytest.raises(lsviz.InputError, match="has no workers"),
        on_scheduler(cluster.scheduler_address, timeout=3),
    ):
        study()
