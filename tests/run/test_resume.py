import json
import shutil
import signal
from unittest.mock import Mock

import numpy as np
import pytest
from support.runs import SMALL, assert_identical, command, physical_case, small_case

import metalpad
from simulator.kernels.cache import kept
from simulator.run.continuation import check_continues
from simulator.run.simulation import RunInterrupted, simulate
from simulator.solver.solver import Solver
from simulator.storage import open_run
from simulator.storage.layout import Outcome
from simulator.support.errors import InputError, MetalpadWarning


@pytest.fixture
def finished(unbroken, path):
    return shutil.copy(unbroken, path)


def test_resuming_without_a_file_starts_afresh(path, unbroken):
    simulate(small_case(), path, resume=True)
    assert_identical(path, unbroken)


@pytest.mark.parametrize("ends", [[0.6], [0.7], [0.73], [0.01], [0.33, 0.36, 1.0]])
def test_an_extended_run_is_an_unbroken_one(path, unbroken, ends):
    for end in [*ends, 1.2]:
        result = simulate(small_case({"time.end": end}), path, resume=True)
        assert (result.status, result.end_time) == ("completed", end)
    assert_identical(path, unbroken)


@pytest.mark.parametrize(
    "settings",
    [
        {"solver.poisson": "direct"},
        {"output.frame_interval": 0.25, "output.series_interval": 0.07},
        {"current": {"amplitude": 0.5, "period": 0.4}, "dimensionless.drag_bath": 0.3},
        {"initial": {"step": {"amplitude": 0.3}}, "field.bz_x": 2},
    ],
)
def test_other_kinds_of_run_extend_exactly_too(path, tmp_path, settings):
    simulate(small_case({**settings, "time.end": 0.53}), path)
    simulate(small_case(settings), path, resume=True)
    assert_identical(path, simulate(small_case(settings), tmp_path / "whole.h5").output)


def test_the_shear_record_does_not_depend_on_where_a_run_paused(path, tmp_path):
    settings = {"dimensionless.beta": 40, "output.series_interval": 0.2}
    with pytest.warns(MetalpadWarning, match="shear limit"):
        whole = simulate(small_case(settings), tmp_path / "whole.h5")
        for end in (whole.shear_time + 1e-3, 1.2):
            simulate(small_case({**settings, "time.end": end}), path, resume=True)
    assert_identical(path, whole.output)


def test_resuming_a_finished_run_leaves_it_alone(finished, unbroken):
    result = simulate(small_case(), finished, resume=True)
    assert (result.status, result.end_time, result.frames) == ("completed", 1.2, 7)
    assert finished.read_bytes() == unbroken.read_bytes()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("dimensionless.beta", 3.1),
        ("grid.nx", 16),
        ("output.frame_interval", 0.1),
        ("current.times", None),
        ("time.end", 1.1),
    ],
)
def test_a_changed_case_is_refused_by_key(finished, unbroken, key, value):
    settings = {key: value} if value else {"current": {"times": [0, 1], "values": [1, 2]}}
    with pytest.raises(InputError, match=f"{key} is "):
        simulate(small_case(settings), finished, resume=True)
    assert finished.read_bytes() == unbroken.read_bytes()


def write_map(folder, peak):
    rows = [f"{x},{y},{1 + peak * x * y * y}" for x in (0, 0.6, 1.22) for y in (0, 0.4, 0.81)]
    (folder / "bz.csv").write_text("\n".join(["x,y,bz", *rows]))


@pytest.fixture
def mapped(tmp_path, path):
    """A case file with a field map, half of which has been run."""
    write_map(tmp_path, peak=2)
    case_file = tmp_path / "mapped.toml"
    case_file.write_text(f'{SMALL}\n[field]\nmap = "bz.csv"')
    assert command("run", case_file, "-o", path, "--set", "time.end=0.6").exit_code == 0
    return case_file


def test_a_run_goes_on_without_its_map_and_without_its_case_file(mapped, path, tmp_path):
    whole = metalpad.run(mapped, tmp_path / "whole.h5").output
    (tmp_path / "bz.csv").unlink()
    result = command("run", mapped, "-o", path, "--resume", "--set", "time.end=0.9")
    assert result.exit_code == 0
    assert "field.map cannot be read" in result.stderr
    mapped.unlink()
    assert command("run", path, "-o", path, "--resume", "--set", "time.end=1.2").exit_code == 0
    assert_identical(path, whole)


def test_a_run_is_described_and_judged_without_its_map(mapped, path, tmp_path):
    case = metalpad.load_case(mapped, {"initial.modes[0].amplitude": 1e-6, "time.end": 20})
    metalpad.run(case, path, overwrite=True)
    (tmp_path / "bz.csv").unlink()
    with open_run(path) as run:
        assert run.case == case
        assert run.bz[-1, -1] > 2 * run.bz[0, 0]
    assert not metalpad.info(path).uniform_field
    growth = json.loads(command("growth", path, "--json").stdout)
    assert growth["linear"]["growth_rate"] == pytest.approx(growth["growth_rate"], rel=0.1)


def test_another_map_is_refused(mapped, path, tmp_path):
    write_map(tmp_path, peak=3)
    with pytest.raises(InputError, match=r"field\.map has other values"):
        metalpad.run(mapped, path, resume=True)


def test_a_run_file_as_the_case_takes_no_other_physics(finished):
    result = command("run", finished, "-o", finished, "--resume", "--set", "dimensionless.gamma=1")
    assert result.exit_code == 2
    assert "dimensionless.gamma is 0.05" in result.stderr


def test_other_initial_arrays_are_refused(path):
    eta = 0.1 * np.outer(np.ones(8), np.linspace(-1, 1, 12))
    simulate(small_case({"time.end": 0.2}), path, initial={"eta": eta})
    assert simulate(small_case(), path, initial={"eta": eta}, resume=True).frames == 7
    with pytest.raises(InputError, match="another initial"):
        simulate(small_case(), path, initial={"eta": -eta}, resume=True)


def test_a_foreign_file_is_not_replaced(path):
    path.write_text("a year of notes")
    with pytest.raises(InputError, match="not a run file"):
        simulate(small_case(), path, resume=True)
    assert path.read_text() == "a year of notes"


def test_resuming_with_another_version_says_so(path, monkeypatch, recwarn):
    simulate(small_case({"time.end": 0.2}), path)
    simulate(small_case({"time.end": 0.4}), path, resume=True)
    assert not recwarn
    monkeypatch.setattr("simulator.run.continuation.__version__", "9.1")
    with pytest.warns(MetalpadWarning, match=f"by metalpad {metalpad.__version__}.* with 9.1"):
        simulate(small_case(), path, resume=True)


@pytest.mark.parametrize(
    ("key", "column"),
    [
        ("anodes.height_map", "height"),
        ("cathode.height_map", "height"),
        ("cathode.current_map", "current"),
    ],
)
def test_any_map_may_move_but_not_change(tmp_path, key, column):
    def case(name, slope):
        rows = [f"{x},{y},{0.001 + slope * x}" for x in (0, 5, 10) for y in (0, 2, 4)]
        (tmp_path / name).write_text("\n".join([f"x [m],y [m],{column} [m]", *rows]))
        return physical_case({key: str(tmp_path / name)})

    run = Mock(case=case("old.csv", 1e-4), outcome=Outcome())
    check_continues(case("moved.csv", 1e-4), 30, run)
    with pytest.raises(InputError, match=f"{key} has other values"):
        check_continues(case("other.csv", 2e-4), 30, run)


def test_a_stop_that_meets_a_kernel_yet_to_be_compiled_ends_the_run(path, unbroken, monkeypatch):
    def step_with_a_new_kernel(solver, _):
        solver.eta[:] = np.nan  # Half a step is no state to keep.
        signal.raise_signal(signal.SIGINT)
        kept(None, "new", "", bytes)

    with monkeypatch.context() as patch, pytest.raises(RunInterrupted) as stop:
        patch.setattr(Solver, "step_toward", step_with_a_new_kernel)
        simulate(small_case(), path)
    assert stop.value.result.status == "interrupted"
    simulate(small_case(), path, resume=True)
    assert_identical(path, unbroken)
