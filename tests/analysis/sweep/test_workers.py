"""Real processes: local workers, a killed sweep, and a Dask cluster on loopback."""

import csv
import logging.handlers
import multiprocessing
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress

import pytest

import limitopt
from limitopt.analysis.sweep import dispatch, local, run

MX = "slab.capacity.mx"


def is_right(result, count):
    rows = result.rows
    right = [row.lower <= row.values[MX] / 2 <= row.upper * (1 + 1e-6) for row in rows]
    return result.converged and len(rows) == count and all(right)


@pytest.fixture
def start(tmp_path):
    """Start Python with these arguments, and end it with the test."""
    with ExitStack() as stack:

        def call(*arguments):
            log = stack.enter_context(open(tmp_path / "log.txt", "a"))
            command = [sys.executable, *map(str, arguments)]
            process = stack.enter_context(subprocess.Popen(command, stderr=log, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        yield call


@pytest.fixture
def started_workers(monkeypatch):
    processes, start = [], local._start
    monkeypatch.setattr(local, "_start", lambda: processes.append(start()) or processes[-1])
    return processes


def test_killed_script_resumes_from_the_command(cli, strip, start, until, tmp_path):
    psutil = pytest.importorskip("psutil")
    model, out = tmp_path / "a.toml", tmp_path / "a-sweep.csv"
    strip.save(model)
    # It has no __main__ guard, and stalls after its second row.
    (tmp_path / "script.py").write_text(
        "import limitopt, time\n"
        f"limitopt.sweep(limitopt.load('a.toml'), {{'{MX}': [0.1, 0.2, 0.3, 0.4]}}, gap=0.2,\n"
        "    out='a-sweep.csv', workers=1, progress=lambda done, _: time.sleep(600 * (done > 1)))\n"
    )
    script = start("script.py")
    until(lambda: script.poll() or (out.exists() and out.read_text().count("\n") == 3))
    workers = psutil.Process(script.pid).children()
    script.kill()
    assert len(workers) == 1
    with suppress(psutil.NoSuchProcess):
        until(lambda: workers[0].status() == psutil.STATUS_ZOMBIE)

    saved = out.read_text()
    out.write_text(saved + "0.3,0.14")
    done = cli(
        "sweep", model, "--vary", f"{MX}=0.1:0.4:0.1", "--gap", "20%", "--json", "--workers", 1
    )
    assert done.status == 0 and done.json["resumed"] == 2 and "4 of 4 cases" in done.err
    assert out.read_text().startswith(saved)
    with open(out) as file:
        assert [row[MX] for row in csv.DictReader(file)] == ["0.1", "0.2", "0.3", "0.4"]


def test_lost_local_worker_is_replaced(strip, started_workers):
    def kill(done, _):
        if done == 1:
            started_workers[0].kill()

    result = limitopt.sweep(strip, {MX: [1, 2, 3]}, gap=0.2, workers=1, progress=kill)
    assert is_right(result, 3) and len(started_workers) == 2
    assert all(process.poll() is not None for process in started_workers)


def test_case_that_kills_its_workers_is_recorded(cli, strip, monkeypatch, tmp_path):
    def doomed():
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen([sys.executable, "-c", "raise SystemExit(9)"], **pipes)

    monkeypatch.setattr(local, "_start", doomed)
    strip.save(tmp_path / "a.toml")
    done = cli("sweep", tmp_path / "a.toml", "--vary", f"{MX}=1,2")
    assert done.status == 1 and done.out.count("2 workers died on this case") == 2


def test_broken_process_pool_is_finished_locally(strip, monkeypatch):
    monkeypatch.setattr(run, "usable_cores", lambda: 1)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:

        def kill(done, _):
            if done == 1:
                for process in list(pool._processes.values()):
                    process.kill()

        result = limitopt.sweep(strip, {MX: [1, 2, 3]}, gap=0.2, executor=pool, progress=kill)
    assert is_right(result, 3) and "executor broke" in result.warnings[0]


def test_dask_survives_a_killed_worker_and_reports_a_lost_scheduler(
    cli, strip, start, until, tmp_path, request
):
    distributed = pytest.importorskip("distributed")
    address = tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    loopback += ["--scheduler-file", address]
    scheduler = start("-m", "distributed.cli.dask_scheduler", "--port", 0, *loopback)
    worker = ["-m", "distributed.cli.dask_worker", "--no-nanny", "--nthreads", 1, *loopback]
    workers = {name: start(*worker, "--name", name, "--local-directory", tmp_path) for name in "ab"}
    with distributed.Client(scheduler_file=str(address), set_as_default=False) as client:
        client.wait_for_workers(2, timeout=300)
        at = client.scheduler.address
        killed = []

        def kill_a_busy_worker(done, _):
            if done == 1:
                busy = next(where for where, tasks in client.processing().items() if tasks)
                killed.append(workers[client.scheduler_info()["workers"][busy]["name"]])
                killed[0].kill()

        result = limitopt.sweep(
            strip, {MX: range(1, 7)}, gap=0.2, scheduler=at, progress=kill_a_busy_worker
        )
        assert is_right(result, 6) and killed[0].wait() != 0

    strip.save(tmp_path / "a.toml")
    done = cli("sweep", tmp_path / "a.toml", "--vary", f"{MX}=1", "--scheduler", at, "--gap", "20%")
    assert done.status == 0 and "1 converged" in done.out

    out = tmp_path / "lost.csv"
    log, logged = logging.getLogger("distributed.client"), logging.handlers.BufferingHandler(999)
    log.addHandler(logged)
    request.addfinalizer(lambda: log.removeHandler(logged))
    with pytest.raises(limitopt.LimitoptError, match="run the sweep again to resume"):
        limitopt.sweep(
            strip,
            {MX: range(1, 30)},
            gap=0.2,
            scheduler=at,
            out=out,
            progress=lambda done, _: done and scheduler.kill(),
        )
    assert "converged" in out.read_text() and "failed" not in out.read_text()
    assert not any(record.exc_info for record in logged.buffer) and not log.filters


def test_no_scheduler_at_the_address(strip, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(dispatch, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(limitopt.InputError, match="no Dask scheduler answers"):
            limitopt.sweep(strip, {MX: [1]}, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_missing_dask_says_how_to_install_it(strip, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(limitopt.InputError, match=r"dask\[distributed\]"):
        limitopt.sweep(strip, {MX: [1]}, scheduler="never contacted")
