"""Sweeps on a real scheduler with worker processes, all on loopback."""

import pickle
import socket
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import psutil
import pytest

import sunworth as sw
from sunworth.data import inputs as inputs_module
from sunworth.data.inputs import Inputs
from sunworth.scenarios import cluster, distribute
from sunworth.scenarios.storage import JOURNAL
from tests import sweeps
from tests.sweeps import assert_same, write_load

SWEEP = {"sweep": {"eur_per_kwh": list(range(12, 0, -1))}}


@pytest.fixture(scope="module", autouse=True)
def workers_know_the_toy():
    with pytest.MonkeyPatch.context() as patch:
        command = (*cluster._WORKER_COMMAND, "--preload", sweeps.__name__)
        patch.setattr(cluster, "_WORKER_COMMAND", command)
        yield


@pytest.fixture(scope="module")
def running(workers_know_the_toy):
    with cluster.local(2) as started:
        started.workers()
        started.client.wait_for_workers(2, timeout=120)
        yield started


@pytest.fixture
def url(running):
    return running.client.scheduler.address


def test_workers_give_the_same_result_without_seeing_the_files(toy, running, url, tmp_path):
    file = tmp_path / "load.csv"
    scenario = toy | SWEEP | {"load": write_load(file, 2), "boil_seconds": 0.05}
    expected = sw.run(scenario)

    def tasks():
        return running.client.run(lambda dask_worker: dask_worker.state.executed_count)

    before = tasks()
    result = sw.run(scenario, scheduler=url, progress=lambda *_: file.unlink(missing_ok=True))
    assert_same(result, expected)
    assert [count > before[worker] for worker, count in tasks().items()] == [True, True]


def test_a_workers_failed_case_and_bad_input_come_back_as_such(toy, url):
    with pytest.raises(sw.SolveError, match="mishap = bug: ZeroDivisionError") as caught:
        sw.run(toy | {"sweep": {"mishap": ["none", "bug"]}}, scheduler=url)
    assert caught.value.result.summary["bill_eur"][0] == 6
    with pytest.raises(sw.InputError, match="keep: there is no variable tea"):
        sw.run(toy | SWEEP | {"keep": ["tea"]}, scheduler=url)


def test_the_local_cluster_listens_on_loopback_alone(running):
    pids = running.client.run(lambda: psutil.Process().pid).values()
    processes = [psutil.Process(), *map(psutil.Process, pids)]
    listening = [c for p in processes for c in p.net_connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


def test_a_cluster_with_another_version_is_refused(toy, running, url, tmp_path):
    metadata = tmp_path / "sunworth-0.0.1.dist-info" / "METADATA"
    metadata.parent.mkdir()
    metadata.write_text("Name: sunworth\nVersion: 0.0.1\n")
    running.client.run(lambda path: sys.path.insert(0, path), str(tmp_path))
    try:
        with pytest.raises(sw.InputError, match=r"has sunworth 0\.0\.1, but this is"):
            sw.run(toy | SWEEP, scheduler=url)
    finally:
        running.client.run(lambda path: sys.path.remove(path), str(tmp_path))


def test_an_unreachable_scheduler_is_reported(toy, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(sw.InputError, match="cannot reach a Dask scheduler"):
            sw.run(toy | SWEEP, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


def test_a_cluster_without_workers_is_reported(toy, monkeypatch):
    monkeypatch.setattr(distribute, "WAIT_FOR_WORKERS_SECONDS", 0.2)
    with cluster.local(0) as empty, pytest.raises(sw.SolveError, match="no workers"):
        sw.run(toy | SWEEP, scheduler=empty.client.scheduler.address)


def test_a_killed_run_goes_on_and_needs_no_dask_for_itself(toy, url, tmp_path):
    scenario = toy | SWEEP
    script = f"""
import os, sys, sunworth
from sunworth.scenarios import batch
from tests.sweeps import dask_setup
dask_setup(None)
batch.BATCH_SECONDS = 0
def die(done, total):
    if done == 5:
        os._exit(3 if "distributed" in sys.modules else 9)
sunworth.run({scenario}, out={str(tmp_path)!r}, progress=die)
"""
    root = Path(sweeps.__file__).parents[1]
    assert subprocess.run([sys.executable, "-c", script], cwd=root).returncode == 9
    counts = []
    result = sw.run(scenario, out=tmp_path, scheduler=url, progress=lambda n, _: counts.append(n))
    assert counts[0] == 5
    assert_same(result, sw.run(scenario))
    assert not (tmp_path / JOURNAL).exists()


def test_a_case_that_kills_its_workers_fails_alone(toy, running, monkeypatch):
    monkeypatch.setattr(cluster, "local", lambda count: nullcontext(running))
    monkeypatch.setattr(distribute, "_MOST_LOSSES", 2)
    variants = {name: {} for name in "abcdefgh"} | {"d": {"mishap": "crash"}}
    with pytest.raises(sw.SolveError, match=r"1 of 8 .*\n.*= d: 2 workers died") as caught:
        sw.run(toy | {"variants": variants}, workers=2)
    assert caught.value.result.summary["bill_eur"].fillna(0).tolist() == [6, 6, 6, 0, 6, 6, 6, 6]


def test_a_bundled_file_is_the_same_where_the_package_lies_elsewhere(tmp_path, monkeypatch):
    here, name = Inputs(), "market/regions.csv"
    content = here.content(Path(inputs_module.__file__).parent / name)
    monkeypatch.setattr(inputs_module, "_BUNDLED", tmp_path)
    there = pickle.loads(pickle.dumps(here))
    assert there.content(tmp_path / name) == content
    assert list(there.checksums) == [f"sunworth/data/{name}"]
