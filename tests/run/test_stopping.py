"""How runs end: by contact, by failure, or before they start."""

import json
import pickle
import threading

import numpy as np
import pytest
from support.runs import assert_finite, assert_identical, command, physical_case, small_case

from simulator.elliptic import gradients as elliptic
from simulator.run import capacity
from simulator.run.simulation import simulate
from simulator.solver.solver import Solver
from simulator.storage import open_run
from simulator.support.errors import InputError, MetalpadWarning, SolverError


def test_a_short_circuit_has_its_time_and_place_and_one_shear_warning(path):
    case = physical_case({"field.bz": "10 mT", "time.end": 3000})
    with pytest.warns(MetalpadWarning, match="shear limit") as caught:
        result = simulate(case, path)
    assert len(caught) == 1
    assert result.status == "short_circuit"
    assert_finite(path)
    with open_run(path) as run:
        assert run.time[-1] == run.series["time"][-1] == result.end_time == run.outcome.end_time
        gap = run.series["min_anode_distance"]
        assert 0 < gap[-1] <= 0.02 * 0.05 < gap[:-1].min()
        j, i = np.unravel_index(run.frame("eta", -1).argmax(), (5, 16))
        assert result.place == run.outcome.place == (run.x[i], run.y[j])
        first_past = run.series["time"][run.series["shear"] > 1][0]
        assert 0 < run.attributes["shear_time"] == result.shear_time <= first_past
    assert simulate(case.with_values({"time.end": 4000}), path, resume=True) == result


def test_the_square_cell_at_beta_8_short_circuits_with_finite_fields(path):
    square = {"aspect_ratio": 1, "beta": 8, "gamma": 0.1}
    result = command("run", "short-circuit", "-o", path, "--json")
    summary = json.loads(result.stdout)
    assert (result.exit_code, summary["status"]) == (0, "short_circuit")
    assert summary["shear_time"] < summary["end_time"]
    assert_finite(path)
    with open_run(path) as run:
        assert {key: run.case.value(f"dimensionless.{key}") for key in square} == square
        assert 0.98 <= run.frame("eta", -1).max() < 1


@pytest.mark.filterwarnings("ignore:.*shear limit")
def test_a_thin_metal_layer_exposes_the_cathode(path):
    settings = {"dimensionless.depth_ratio": 4, "dimensionless.beta": 30, "time.end": 50}
    result = simulate(small_case({**settings, "solver.contact": 0.05}), path)
    assert result.status == "cathode_exposed"
    with open_run(path) as run:
        metal = 0.25 + run.series["eta_min"]
    assert 0 < metal[-1] <= 0.05 * 0.25 < metal[:-1].min()


@pytest.fixture
def nan_after(monkeypatch):
    step_toward = Solver.step_toward

    def spoil(solver, time):
        if solver.time >= 0.5:
            solver.eta[2, 3] = np.nan
        step_toward(solver, time)

    monkeypatch.setattr(Solver, "step_toward", spoil)


def test_a_nan_stops_the_run_and_spares_the_frames_and_the_checkpoint(
    nan_after, monkeypatch, case_file, path, unbroken
):
    result = command("run", case_file, "-o", path, "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["status"] == "failed"
    assert "error: The solver failed at t = 0.5" in result.stderr
    assert_finite(path)
    with open_run(path) as run:
        assert (run.status, run.time.tolist()) == ("failed", [0, 0.2, 0.4])
    monkeypatch.undo()
    simulate(small_case(), path, resume=True)
    assert_identical(path, unbroken)


def test_an_unconverged_solve_stops_the_run(monkeypatch, case_file, path):
    step_toward = Solver.step_toward

    def hurry(solver, time):
        if solver.time >= 0.5:
            monkeypatch.setattr(elliptic, "MOST_ITERATIONS", 1)
        step_toward(solver, time)

    monkeypatch.setattr(Solver, "step_toward", hurry)
    result = command("run", case_file, "-o", path, "--set", "solver.tolerance=1e-12")
    assert result.exit_code == 1
    assert "converge" in result.stderr
    with open_run(path) as run:
        assert (run.status, run.time.tolist()) == ("failed", [0, 0.2, 0.4])


def test_a_failure_raises_in_python_and_can_be_sent_between_processes(nan_after, path):
    with pytest.raises(SolverError) as caught:
        simulate(small_case(), path)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.result.status, str(copy)) == ("failed", str(caught.value))


def test_an_error_in_the_callback_leaves_a_run_that_resumes(path, unbroken, monkeypatch):
    def stop(done, _):
        if done > 0.5:
            raise KeyboardInterrupt

    monkeypatch.setattr("simulator.storage.writer.SHARE_OF_TIME", 1e9)
    with pytest.raises(KeyboardInterrupt):
        simulate(small_case(), path, progress=stop)
    with open_run(path) as run:
        assert run.status == "interrupted"
    simulate(small_case(), path, resume=True)
    assert_identical(path, unbroken)


def test_a_run_works_outside_the_main_thread(path, unbroken):
    thread = threading.Thread(target=simulate, args=(small_case(), path))
    thread.start()
    thread.join()
    assert_identical(path, unbroken)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grid": {"nx": 4096, "ny": 4096}}, r"needs about [\d.]+ GB of memory.*grid\.nx"),
        ({"grid": {"nx": 1024, "ny": 1024}, "solver.poisson": "direct"}, r"solver\.poisson"),
        ({"grid": {"nx": 1024, "ny": 1024}, "time.end": 1e5}, r"TB.*output\.frame_interval"),
        ({"time.end": None}, r"time\.end is missing"),
    ],
)
def test_a_run_that_cannot_be_done_is_refused_unstarted(path, monkeypatch, settings, message):
    monkeypatch.setattr(capacity, "available_memory", lambda: 2e9)
    monkeypatch.delattr(Solver, "__init__")
    with pytest.raises(InputError, match=message):
        simulate(small_case(settings), path)
    assert not list(path.parent.iterdir())


def test_a_containers_memory_limit_counts(tmp_path, monkeypatch):
    (tmp_path / "unlimited").write_text("max\n")
    (tmp_path / "limited").write_text("1000000\n")
    monkeypatch.setattr(capacity, "CGROUP_LIMITS", [*tmp_path.iterdir(), tmp_path / "absent"])
    assert capacity.available_memory() == 1_000_000
