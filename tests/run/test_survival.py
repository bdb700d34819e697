"""Real processes that are killed, interrupted, short of disk, or read while they write."""

import json
import random
import signal
import time

import numpy as np
import pytest
from support.run_server import serving
from support.runs import assert_identical, command, small_case

from simulator.run.simulation import simulate
from simulator.storage import open_run
from simulator.storage.layout import FIELDS

KILLS = 20
LONG = ["--set", "time.end=1000"]


@pytest.fixture(scope="module")
def server(case_file):
    with serving(case_file) as start:
        yield start


@pytest.fixture
def start(server, case_file, path):
    def start_run(*options, **limits):
        return server(["run", case_file, "-o", path, *options], path.parent, **limits)

    return start_run


def assert_begins(run, whole):
    """All that `run` holds is the start of `whole`."""
    frames, rows = len(run.time), len(run.series["time"])
    np.testing.assert_array_equal(run.time, whole.time[:frames])
    for name in FIELDS:
        np.testing.assert_array_equal(run.frames(name), whole.frames(name, range(frames)))
    for name in ("time", "eta_max", "mode_amplitude", "probe_eta"):
        np.testing.assert_array_equal(run.series[name], whole.series[name][:rows])


def assert_resumes_as_unbroken(path, tmp_path):
    with open_run(path) as run:
        case = small_case({"time.end": round(run.outcome.end_time) + 1})
    simulate(case, path, resume=True)
    assert_identical(path, simulate(case, tmp_path / "unbroken.h5").output)


@pytest.mark.slow
def test_runs_killed_at_random_moments_resume_to_identical_data(start, path, unbroken):
    moments, case, kills = random.Random(7), small_case(), 0
    for attempt in range(3 * KILLS):
        path.unlink(missing_ok=True)
        job = start()
        job.wait_for(moments.uniform(0, 0.5) if attempt > 2 else -1)  # The first die at birth.
        time.sleep(moments.uniform(0, 0.02))
        job.end(signal.SIGKILL)
        if job.progress() >= 0:
            with open_run(path) as run, open_run(unbroken) as whole:
                assert_begins(run, whole)
                reported = (job.progress() - 0.005) * case.time.end
                assert len(run.time) >= np.count_nonzero(whole.time <= reported)
                kills += run.abandoned
        simulate(case, path, resume=True)
        assert_identical(path, unbroken)
        if kills == KILLS:
            break
    assert kills == KILLS


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_signal_saves_the_run(start, path, tmp_path, number):
    job = start(*LONG, "--json")
    job.wait_for(0)
    time.sleep(0.05)
    assert job.end(number) == 130
    result = json.loads(job.stdout.read_text())
    with open_run(path) as run:
        assert run.status == result["status"] == "interrupted"
        assert run.time[-1] == run.series["time"][-1] == result["end_time"]
    assert_resumes_as_unbroken(path, tmp_path)


@pytest.mark.parametrize("room", [30_000, 90_000])
def test_a_full_disk_keeps_what_was_written(start, path, tmp_path, unbroken, room):
    job = start(*LONG, largest_file=unbroken.stat().st_size + room)
    assert job.end() == 1
    assert "cannot be written" in job.stderr.read_text()
    assert "--resume" in job.stderr.read_text()
    with open_run(path) as run:
        assert run.status == "failed"
        assert len(run.time) > 1
    assert_resumes_as_unbroken(path, tmp_path)


def test_a_disk_too_full_to_begin_leaves_no_file(start, path):
    job = start(largest_file=10_000)
    assert job.end() == 1
    assert {item.name for item in path.parent.iterdir()} == {"stdout", "stderr"}


def test_a_run_can_be_read_but_not_written_while_it_goes_on(start, path, case_file, tmp_path):
    job = start(*LONG)
    job.wait_for(0)
    for flag in ("--resume", "--overwrite"):
        second = command("run", case_file, "-o", path, flag)
        assert second.exit_code == 2
        assert "being written by another run" in second.stderr

    snapshots = [open_run(path) for _ in range(30)]
    seen = [(run.frame("v_bath", -1), run.series["probe_eta"]) for run in snapshots]
    assert not snapshots[-1].abandoned
    assert job.end(signal.SIGTERM) == 130

    assert snapshots[0].outcome.steps < snapshots[-1].outcome.steps
    with open_run(path) as whole:
        for run, (frame, probe) in zip(snapshots, seen, strict=True):
            with run:
                assert run.status == "running"
                np.testing.assert_array_equal(frame, whole.frame("v_bath", len(run.time) - 1))
                np.testing.assert_array_equal(probe, whole.series["probe_eta"][: len(probe)])
    assert_resumes_as_unbroken(path, tmp_path)


@pytest.mark.slow
def test_commands_read_a_run_that_is_being_written(start, path, tmp_path):
    job = start("--set", "time.end=2000", "--set", "initial.modes[0].amplitude=1e-9")
    job.wait_for(0.01)
    assert json.loads(command("info", path, "--json").stdout)["status"] == "running"
    assert json.loads(command("growth", path, "--json").stdout)["frequency"] > 0
    assert command("plot", path, "-o", tmp_path / "page.png").exit_code == 0
    assert job.end(signal.SIGTERM) == 130
