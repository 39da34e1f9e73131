"""A sweep whose workers, scheduler or own process are taken from it."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from bellman.command import main
from bellman.studies import executors

SWEEP = [sys.executable, "-m", "bellman", "sweep", "--shops", "1e5", "--sizes", "5", "--json"]


@contextmanager
def started(command):
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def rows_in(path):
    return len(path.read_text().splitlines()) - 1 if path.exists() else 0


@pytest.mark.parametrize(
    ("victim", "number", "status"),
    [("worker", "SIGKILL", 2), ("sweep", "SIGTERM", 143), ("sweep", "SIGKILL", -9)],
)
@pytest.mark.skipif(os.name != "posix", reason="sends signals")
def test_no_worker_outlives_a_sweep(tmp_path, victim, number, status):
    psutil, rows = pytest.importorskip("psutil"), tmp_path / "rows.csv"

    def gone(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    with started([*SWEEP, "--workers", "2", "--csv", rows]) as sweep:
        wait_until(lambda: rows_in(rows) > 2)
        workers = psutil.Process(sweep.pid).children(recursive=True)
        (workers[-1] if victim == "worker" else sweep).send_signal(getattr(signal, number))
        out, err = sweep.communicate(timeout=120)
        wait_until(lambda: all(map(gone, workers)))
    assert sweep.returncode == status and "Traceback" not in err
    assert ("a worker was killed" in err) == (victim == "worker")
    if status > 0:
        assert json.loads(out)["interrupted"] and len(json.loads(out)["rows"]) == rows_in(rows)


CLUSTER = """
import time
from distributed import LocalCluster
cluster = LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp",
                       host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=50)
print(cluster.scheduler_address, flush=True)
time.sleep(600)
"""


# Dask's own handling of a lost connection can fail, if its futures change meanwhile.
FAULTY_DASK = """
import distributed
from bellman.command import main
async def reconnect(client):
    client.status = "connecting"
    raise RuntimeError("dictionary changed size during iteration")
distributed.Client._reconnect = reconnect
main()
"""


@pytest.mark.parametrize("start", [SWEEP[1:3], ["-c", FAULTY_DASK]], ids=["sound", "faulty"])
def test_a_sweep_ends_when_its_scheduler_is_gone(tmp_path, start):
    pytest.importorskip("distributed")
    rows = Path(tmp_path, "rows.csv")
    with started([sys.executable, "-c", CLUSTER]) as cluster:
        address = cluster.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        command = [sys.executable, *start, *SWEEP[3:], "--dask", address, "--csv", rows]
        with started(command) as sweep:
            wait_until(lambda: rows_in(rows) > 2)
            cluster.kill()
            out, err = sweep.communicate(timeout=120)
    assert sweep.returncode == 2 and "Traceback" not in err, err
    assert "scheduler was lost" in err and len(json.loads(out)["rows"]) == rows_in(rows)


def test_windows_gets_no_more_workers_than_it_can_wait_on(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(sys, "platform", "linux")
    assert [executors.usable_workers(n) for n in (2, 100, 10**9)] == [2, 100, 128]
    monkeypatch.setattr(sys, "platform", "win32")
    assert [executors.usable_workers(n) for n in (2, 100)] == [2, 61]


def test_a_whole_number_may_have_an_exponent(capsys):
    with pytest.raises(SystemExit):
        main(["sweep", "--shops", "1e9"])
    assert "this has 5,000,000,000" in capsys.readouterr().err
