"""Real worker processes: local ones, and a Dask cluster on loopback."""

import json
import operator
import os
import signal
import socket
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest
from support.runs import assert_identical, command, small_case

import metalpad
from metalpad.workers import pool as parallel
from metalpad.workers import worker as inside
from metalpad.workers.pool import completed
from metalpad.workers.worker import WorkerDied
from simulator.storage.lock import sole_writer

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def start(stack, *words, **options):
    process = stack.enter_context(subprocess.Popen([sys.executable, *map(str, words)], **options))
    stack.callback(process.kill)
    return process


def workers_of(process):
    """loky has other children, which clean up after it."""
    children = psutil.Process(process.pid).children()
    return [child for child in children if "--process-name" in child.cmdline()]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_error_or_a_dead_worker_fails_one_task_alone():
    tasks = [partial(int, "x"), partial(os._exit, 3), partial(print, "noise"), partial(abs, -2)]
    tasks.append(partial(warnings.warn, "doubt", metalpad.MetalpadWarning))
    with pytest.warns(metalpad.MetalpadWarning, match="doubt"):
        results = dict(completed(operator.call, tasks, workers=1))
    assert [type(results[0]), type(results[1])] == [ValueError, WorkerDied]
    assert "exit status 3" in str(results[1])
    assert [results[2], results[3]] == [None, 2]


def test_a_worker_that_dies_spares_the_task_beside_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    tasks = [(tmp_path / "pipe").read_text, partial(signal.raise_signal, signal.SIGKILL)]
    tasks.append(partial((tmp_path / "pipe").write_text, "hello"))
    results = dict(completed(operator.call, tasks, workers=2))
    assert [results[0], str(results[1])] == ["hello", "the worker process died (SIGKILL)"]


def test_a_script_without_a_main_guard_runs_once_and_keeps_its_output_clean(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from metalpad.workers.pool import completed\n"
        "print('start')\n"
        "print(len(list(completed(print, ['noise'], workers=1))))\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["start", "1"]
    assert done.stderr.split() in ([], ["noise"])


def test_no_worker_outlives_a_killed_parent_be_it_busy_or_idle(tmp_path):
    script = (
        "import time; from metalpad.workers.pool import completed\n"
        "for _ in completed(time.sleep, [1000, 0], workers=2): print(flush=True)"
    )
    with ExitStack() as stack:
        parent = start(stack, "-c", script, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        assert len(workers_of(parent)) == 2
        parent.kill()
        wait_for(lambda: all(map(has_ended, children)))


def test_a_task_waits_for_the_run_file_of_a_worker_that_is_stopping(path, unbroken, monkeypatch):
    with ExitStack() as stopping:
        stopping.enter_context(sole_writer(path))
        monkeypatch.setattr(inside, "time", Mock(wraps=time, sleep=lambda _: stopping.close()))
        result, _ = parallel._on_one_thread(partial(metalpad.run, small_case()), path)
    assert_identical(result.output, unbroken)


def test_a_task_does_not_wait_for_ever(path, monkeypatch):
    monkeypatch.setattr(inside, "SECONDS_FOR_A_HANDOVER", 0)
    with sole_writer(path):
        result, _ = inside.attempt_in_turn(partial(metalpad.run, small_case()), path)
    assert "being written by another run" in str(result)


def test_two_workers_work_at_once(tmp_path):
    # Opening a named pipe waits for the other end.
    os.mkfifo(tmp_path / "pipe")
    tasks = [(tmp_path / "pipe").read_text, partial((tmp_path / "pipe").write_text, "hello")]
    assert dict(completed(operator.call, tasks, workers=2)) == {0: "hello", 1: 5}


def test_a_worker_has_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    variables = ["NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]
    variables += ["VECLIB_MAXIMUM_THREADS", "DUCC0_NUM_THREADS"]
    assert {count for _, count in completed(os.getenv, variables, workers=1)} == {"1"}


def test_a_stopped_sweep_saves_its_run_and_leaves_no_worker(tmp_path, small):
    words = ["sweep", small, "--over=dimensionless.beta=0", "-o", tmp_path]
    words += ["--set=output.frame_interval=50", "--set=output.series_interval=1"]
    path = tmp_path / "runs/beta=0.h5"

    def time_reached():
        with metalpad.open_run(path) as run:
            return run.outcome.end_time

    with ExitStack() as stack:
        sweep = start(stack, "-m", "metalpad", *words, "--set=time.end=1e4")
        wait_for(lambda: path.exists() and time_reached())
        (worker,) = workers_of(sweep)
        sweep.send_signal(signal.SIGTERM)
        assert sweep.wait() == 130
    assert not worker.is_running()
    with metalpad.open_run(path) as run:
        assert run.status == "interrupted"
    assert ",pending," in (tmp_path / "results.csv").read_text()


@pytest.mark.slow
def test_a_cluster_finishes_the_sweep_though_a_worker_is_killed(tmp_path):
    case, folder = (
        small_case({"time.end": 30, "initial.modes[0].amplitude": 1e-4}),
        tmp_path / "out",
    )
    contact, options = tmp_path / "scheduler.json", ["--host", "127.0.0.1", "--no-dashboard"]
    options += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact]
    with ExitStack() as stack:
        start(stack, "-m", "dask", "scheduler", "--port", 0, *options)
        options += ["--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
        workers = [start(stack, "-m", "dask", "worker", *options) for _ in range(2)]
        address = json.loads(wait_for(lambda: contact.exists() and contact.read_text()))["address"]
        killer = stack.enter_context(ThreadPoolExecutor())
        killed = killer.submit(wait_for, lambda: kill_a_writer(workers))
        result = metalpad.sweep(case, {"dimensionless.beta": "0:2:4"}, folder, scheduler=address)
        cut_off = killed.result()
        assert sorted(str(worker.poll()) for worker in workers) == ["-9", "None"]
        words = ["--gamma=0.1", "--to=2", "--samples=5", "-o", tmp_path / "map.png"]
        assert command("stability-map", *words, "--scheduler", address).exit_code == 0
    assert ",0.3875" in (tmp_path / "map.csv").read_text()  # π³γ/8, in the square cell.
    assert [row.status for row in result.points] == ["completed"] * 4
    assert result.figure.read_bytes().startswith(b"\x89PNG")
    with metalpad.open_run(cut_off) as run:
        assert_identical(cut_off, metalpad.run(run.case, tmp_path / "unbroken.h5").output)


def kill_a_writer(workers):
    """Kill a worker in the middle of a run, and return that run's file."""
    for worker in workers:
        process = psutil.Process(worker.pid)
        process.suspend()
        for file in process.open_files():
            if file.path.endswith(".h5.lock"):
                path = Path(file.path)
                path = path.with_name(path.stem.removeprefix("."))
                if path.exists():
                    worker.kill()
                    worker.wait()
                    return path
        process.resume()
    return None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--workers=0"], "--workers must be from 1"),
        (["--workers=2", "--scheduler=unused"], "leave it out"),
        (["--scheduler="], "--scheduler is empty"),
    ],
)
def test_bad_options_for_workers_are_refused(small, tmp_path, tasks_done, options, message):
    result = command("sweep", small, "--over=dimensionless.beta=1", "-o", tmp_path / "a", *options)
    assert (result.exit_code, (tmp_path / "a").exists()) == (2, False)
    assert message in result.stderr


def test_a_missing_scheduler_or_a_missing_dask_is_named(monkeypatch):
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(metalpad.InputError, match="`dask scheduler` prints"):
            next(completed(abs, [1], scheduler=address))
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(metalpad.InputError, match=r"dask\[distributed\]"):
            next(completed(abs, [1], scheduler=address))
