"""A real scheduler and real worker processes, all on loopback."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import recognizer
from recognizer import WorkerError
from recognizer.batch.workers import Workers
from tests.recognizer.batch.tasks import Counted, shout

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def scheduler():
    """Nothing restarts a worker, so the other has to take over."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as cluster:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--nthreads=1", "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
        root = Path(__file__).parents[3]
        workers = [subprocess.Popen(command, cwd=root, stderr=subprocess.DEVNULL) for _ in "12"]
        try:
            cluster.wait_for_workers(2, timeout=120)
            yield address
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_the_task_goes_to_each_worker_once(scheduler, tmp_path):
    (tmp_path / "a").write_text("a")
    with Workers(scheduler=scheduler) as workers:
        results = list(workers.map(Counted(tmp_path / "log"), [(tmp_path / "a", None)] * 40))
    assert results == ["A"] * 40
    openers = (tmp_path / "log").read_text().split()
    assert len(openers) == len(set(openers)) <= 2
    assert str(os.getpid()) not in openers


@pytest.mark.filterwarnings("error:a worker")
def test_a_worker_killed_midway_loses_nothing(scheduler, digits, corpus, tmp_path):
    files = [f"{index}.wav" for index in range(5)] * 6
    serial = list(digits.recognize_all(files[:5])) * 6
    results = digits.recognize_all(files, scheduler=scheduler)
    first = next(results)
    with distributed.Client(scheduler, set_as_default=False) as client:
        busy = max(client.processing().items(), key=lambda pair: len(pair[1]))[0]
        os.kill(client.run(os.getpid, workers=[busy])[busy], 9)
        assert [first, *results] == serial
        assert busy not in client.nthreads()
    on_cluster = recognizer.evaluate(digits, corpus, scheduler=scheduler)
    assert on_cluster.to_dict() == recognizer.evaluate(digits, corpus).to_dict()


def test_a_file_that_workers_see_otherwise_is_done_here(scheduler, tmp_path, monkeypatch):
    (tmp_path / "a").write_text("a")
    monkeypatch.setattr("recognizer.batch.workers.file_digest", lambda _: b"another")
    with Workers(scheduler=scheduler) as workers, pytest.warns(UserWarning, match="done here"):
        assert list(workers.map(shout, [(tmp_path / "a", "")])) == ["A"]


def test_workers_of_another_release_are_refused(scheduler, tmp_path):
    from recognizer.batch.packed_task import PackedTask, WorkItem

    packed = PackedTask(shout)
    packed._code = b"another"
    with Workers(scheduler=scheduler) as workers, pytest.raises(WorkerError, match="version"):
        workers._pool.result(workers._pool.submit(packed, WorkItem("a", b"", "")))


def test_a_scheduler_of_another_version_is_not_called_absent():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as cluster:
        cluster.scheduler.handlers["identity"] = lambda since_renamed: {}
        with pytest.raises(WorkerError, match="version of dask"):
            Workers(scheduler=cluster.scheduler_address).__enter__()


def test_a_closed_port_fails_clearly(monkeypatch):
    monkeypatch.setattr("recognizer.batch.cluster._PATIENCE", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(WorkerError, match="no dask scheduler"), Workers(scheduler=address):
            pass


@pytest.mark.parametrize("address", ["", "8786", "tcp://", "a b:1", "127.0.0.1:99999"])
def test_a_malformed_address_is_never_tried(address, monkeypatch):
    monkeypatch.delattr(distributed, "Client")
    with pytest.raises(WorkerError, match="not a scheduler's address"), Workers(scheduler=address):
        pass


def test_without_dask_it_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(WorkerError, match=r"\[cluster\]"), Workers(scheduler="127.0.0.1:1"):
        pass
