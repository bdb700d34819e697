"""A sweep's table, and what a second call does."""

import csv
import json
import math
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from support.runs import assert_identical, command, physical_case, small_case

import metalpad
from metalpad.sweeps import points
from simulator.storage.lock import sole_writer
from validation.growth import Growth

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")


@pytest.fixture(autouse=True)
def no_figure(monkeypatch):
    """Drawing takes longer than these runs, and has its own tests."""
    monkeypatch.setattr("metalpad.sweeps.figure.sweep_figure", lambda *_: None)
    monkeypatch.setattr("simulator.render.style.save_figure", lambda _, path: path.touch())


def table(folder):
    with (folder / "results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_a_square_cell_decays_grows_saturates_and_short_circuits(tmp_path, tasks_done):
    settings = ["grid.nx=12", "grid.ny=12", "time.end=60", "output.series_interval=0.1"]
    settings = [f"--set={each}" for each in settings]
    over = "--over=dimensionless.beta=0.1,0.6,3,12"
    result = command("sweep", "rotating-wave", *settings, over, "-o", tmp_path, "--json")
    assert result.exit_code == 0
    assert "1 of 4 points were still growing" in result.stderr
    rows = table(tmp_path)
    assert [row["regime"] for row in rows] == ["decaying", "growing", "saturated", "short_circuit"]
    assert [bool(row["saturated_amplitude"]) for row in rows] == [False, False, True, False]
    assert [bool(row["short_circuit_time"]) for row in rows] == [False, False, False, True]
    for row, point in zip(rows[:3], json.loads(result.stdout)["points"], strict=False):
        rate = 4 * float(row["dimensionless.beta"]) / 3.1416**3 - 0.05  # To first order in β.
        assert float(row["linear_growth_rate"]) == pytest.approx(rate, rel=0.02)
        assert float(row["growth_rate"]) == point["growth_rate"]
        assert point["growth_rate"] == pytest.approx(rate, rel=0.03, abs=0.002)
    with metalpad.open_run(tmp_path / rows[2]["run"]) as run:
        swing = run.series["mode_amplitude"][-60:, 0, 1].max()
        assert float(rows[2]["saturated_amplitude"]) == pytest.approx(swing, rel=0.05)
    with metalpad.open_run(tmp_path / rows[3]["run"]) as run:
        assert (run.status, run.time[-1]) == (
            rows[3]["status"],
            float(rows[3]["short_circuit_time"]),
        )


@pytest.mark.parametrize(
    ("rate", "rms", "regime"),
    [
        (0.1, [0.01, 0.2, 0.3, 0.2], "unsteady"),
        (-0.1, [0.01, 0.005, 0.01, 0.02], "undecided"),
        (math.nan, [0.3, 0.1, 0.03, 0.01], "decaying"),
        (math.nan, [0.01, 0.03, 0.1, 0.3], "growing"),
        (1e-4, [0.1, 0.1, 0.11, 0.12], "undecided"),
        (math.nan, [0, 0, 0, 0], "undecided"),
    ],
)
def test_the_wave_s_height_decides_what_the_fit_cannot(rate, rms, regime):
    run = SimpleNamespace(status="completed", series={"eta_rms": np.array(rms)})
    growth = Growth(SimpleNamespace(height=rms), None, [], rate, uncertainty=1e-3)
    assert points.regime_of(run, growth) == regime


def test_a_physical_sweep_is_in_si_units(tmp_path, tasks_done):
    settings = {"time.end": 600, "initial.modes[0].amplitude": 1e-6, "grid": {"nx": 16, "ny": 16}}
    settings |= {"cell.length": "4 m", "output": {}}
    (row,) = metalpad.sweep(physical_case(settings), {"field.bz": ["1 G"]}, tmp_path).points
    assert (row.parameters, row.end_time) == ({"field.bz": 1e-4}, 600)
    assert 0.001 < row.growth_rate == pytest.approx(row.linear_growth_rate, rel=0.03)
    assert row.frequency == pytest.approx(3.1416 * physical_case().scales.speed / 4, rel=0.01)


def test_a_second_call_does_only_what_is_missing(tmp_path, tasks_done):
    def sweep(betas, **options):
        return metalpad.sweep(small_case(), {"dimensionless.beta": betas}, tmp_path, **options)

    first = sweep([1, 2])
    text = first.results.read_text()
    assert (first.computed, sweep([1, 2]).computed, first.results.read_text()) == (2, 0, text)
    (tmp_path / first.points[0].run).unlink()
    assert sweep("1:3:3").points[:2] == first.points
    assert len(tasks_done) == 4
    (tmp_path / "runs/mine.h5").touch()
    assert sweep([2], overwrite=True).computed == 1
    assert {path.name for path in tmp_path.glob("runs/*")} == {"beta=2.h5", "mine.h5"}


def test_a_later_end_continues_each_run(tmp_path, tasks_done):
    over = {"dimensionless.beta": [1]}
    metalpad.sweep(small_case(), over, tmp_path / "a")
    (row,) = metalpad.sweep(small_case({"time.end": 2}), over, tmp_path / "a").points
    whole = metalpad.run(small_case({"time.end": 2, "dimensionless.beta": 1}), tmp_path / "b.h5")
    assert_identical(tmp_path / "a" / row.run, whole.output)


def test_failed_points_are_recorded_and_tried_again(tmp_path, small, tasks_done, monkeypatch):
    def run(case, *args, **options):
        if case.model.beta == 1:
            raise OSError("=disk gone")
        return metalpad.run(case, *args, **options)

    over = ["--over=dimensionless.beta=1,2", "--over=initial.modes[0].amplitude=0.1,3"]
    with monkeypatch.context() as patch:
        patch.setattr(points, "launch", run)
        result = command("sweep", small, *over, "-o", tmp_path)
    assert (result.exit_code, "3 of 4 points failed" in result.stderr) == (1, True)
    rows = table(tmp_path)
    assert [row["status"] for row in rows] == ["failed", "failed", "completed", "failed"]
    assert rows[0]["problems"] == "'=disk gone"
    assert "initial" in rows[1]["problems"]
    assert tasks_done == ["find_drive", "work_out", "work_out"]
    tasks_done.clear()
    command("sweep", small, *over, "-o", tmp_path)
    assert [row["status"] for row in table(tmp_path)] == ["completed", "failed"] * 2
    assert tasks_done == ["work_out"]


def test_text_values_stay_text_in_the_table(tmp_path, tasks_done):
    metalpad.sweep(small_case(), {"title": ["=1+1", "../$a<b"]}, tmp_path)
    assert [row["title"] for row in table(tmp_path)] == ["'=1+1", "../$a<b"]
    assert len(list(tmp_path.glob("runs/*.h5"))) == 2


def test_a_folder_of_other_work_is_left_alone(tmp_path, tasks_done):
    def refusal(settings=(), key="dimensionless.beta"):
        with pytest.raises(metalpad.InputError) as error:
            metalpad.sweep(small_case(settings), {key: [1]}, tmp_path)
        return str(error.value)

    results = tmp_path / "results.csv"
    results.write_text("mine")
    assert "--overwrite" in refusal()
    assert results.read_text() == "mine"
    metalpad.sweep(small_case(), {"dimensionless.beta": [1]}, tmp_path, overwrite=True)
    text = results.read_text()
    assert "grid.nx was 12, and is 16 now" in refusal({"grid.nx": 16})
    assert "time.end was 1.2" in refusal({"time.end": 1})
    assert "--over was dimensionless.beta" in refusal(key="dimensionless.gamma")
    with sole_writer(results):
        assert "being written" in refusal()
    assert (results.read_text(), len(tasks_done)) == (text, 1)


def test_a_sweep_that_cannot_fit_the_disk_is_refused(tmp_path, tasks_done, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=100_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(metalpad.InputError, match="100 kB is free"):
        metalpad.sweep(small_case(), {"dimensionless.beta": "1:2:10"}, tmp_path / "a")
    assert (tasks_done, list(tmp_path.iterdir())) == ([], [])

    monkeypatch.delattr("metalpad.api.sweeps.plan_points")  # A large one is not even planned.
    with pytest.raises(metalpad.InputError, match="100 kB is free"):
        metalpad.sweep(small_case(), {"dimensionless.beta": "1:2:10000"}, tmp_path / "a")


def test_a_slip_of_units_in_the_values_is_warned_of(tmp_path, tasks_done):
    short = ["--set=time.end=5", "--set=grid.nx=20", "-o", tmp_path]
    result = command("sweep", "cell-300ka", "--over=bath.depth=3,4", *short)
    assert "At bath.depth = 3.0: The cell is not shallow" in result.stderr
