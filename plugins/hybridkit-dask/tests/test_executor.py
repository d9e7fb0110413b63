"""The executor alone, on a cluster that the tests start on loopback."""

import socket

import pytest
from distributed import LocalCluster

import hybridkit as hk
from hybridkit_dask import Dask


@pytest.fixture
def cluster():
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as made:
        yield made


def test_every_task_is_answered_and_few_are_taken_ahead(cluster):
    taken, large = [], bytes(100_000)

    def tasks():
        for number in range(20):
            taken.append(number)
            yield large if number % 2 else bytes(number)

    lengths = []
    for length in Dask(scheduler=cluster.scheduler_address).map(len, tasks()):
        lengths.append(length)
        assert len(taken) <= len(lengths) + 3
    assert sorted(lengths) == [*range(0, 20, 2), *[100_000] * 10]


def test_a_cluster_without_workers(cluster):
    executor = Dask(scheduler=cluster.scheduler_address, timeout_seconds=1, idle_seconds=0.1)
    assert list(executor.on_each_worker(int).values()) == [0]
    cluster.scale(0)
    cluster.sync(cluster._correct_state)
    with pytest.raises(hk.HybridkitError, match="has no workers"):
        executor.on_each_worker(int)
    with pytest.raises(hk.HybridkitError, match="has had no workers"):
        list(executor.map(len, [b""]))


def test_no_scheduler():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        executor = Dask(scheduler=f"127.0.0.1:{deaf.getsockname()[1]}", timeout_seconds=0.2)
        with pytest.raises(hk.InputError, match="cannot reach a Dask scheduler"):
            executor.on_each_worker(int)
