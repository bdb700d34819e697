"""`metalpad growth` on real runs, and runs that start from an eigenmode."""

import hashlib
import json
import math
import warnings

import numpy as np
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL
from typer.testing import CliRunner

import metalpad
from metalpad.cli import app
from simulator.case import parse_case
from simulator.solver.potential import Potential
from simulator.storage.writer import RunWriter

SMALL = {"grid.nx": 24, "grid.ny": 24, "time.end": 15}
SPARSE = {"output.frame_interval": 1000, "output.series_interval": 0.1}


def case_with(text=DIMENSIONLESS, **tables):
    changes = {f"{table}.{key}": value for table in tables for key, value in tables[table].items()}
    return parse_case(text).with_values(SMALL | SPARSE | changes)


@pytest.fixture(scope="module", autouse=True)
def _each_eigenproblem_once():
    """Many of these runs are of one cell, whose theory takes longer than they do."""
    eig, solved = np.linalg.eig, {}

    def remembered(matrix):
        key = hashlib.sha256(matrix.tobytes()).digest()
        if key not in solved:
            solved[key] = eig(matrix)
        return tuple(part.copy() for part in solved[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(np.linalg, "eig", remembered)
        yield


@pytest.fixture
def simulate(tmp_path):
    def simulate(text=DIMENSIONLESS, **tables):
        with warnings.catch_warnings(action="ignore", category=metalpad.MetalpadWarning):
            return metalpad.run(case_with(text, **tables), tmp_path / "run.h5").output

    return simulate


def command(*arguments):
    return CliRunner().invoke(app, ["growth", *map(str, arguments)])


def growth(path):
    result = command(path, "--json")
    assert result.exit_code == 0, result.output
    found = json.loads(result.stdout)
    assert all(problem in result.stderr for problem in found["problems"])
    return found


def assert_as_theory(found, within):
    """`within` is what a coarse grid leaves of the growth rate."""
    assert found["problems"] == []
    assert found["growth_rate"] == pytest.approx(found["linear"]["growth_rate"], abs=within)
    assert found["frequency"] == pytest.approx(found["linear"]["frequency"], rel=4e-3)


def wave(amplitude):
    return {"modes": [{"m": 1, "n": 0, "amplitude": amplitude}]}


def test_a_wave_that_saturates(simulate, tmp_path):
    numbers = {"beta": 2, "gamma_metal": 0.2, "gamma_bath": 0.2}
    path = simulate(dimensionless=numbers, initial=wave(1e-3), time={"end": 80})
    found = growth(path)
    assert_as_theory(found, 1e-3)
    assert found["rotation"] == "anticlockwise"
    with metalpad.open_run(path) as run:
        time, height = run.series["time"], run.series["eta_max"]
        last_swing = np.ptp(run.series["mode_amplitude"][-100:, 0, 1]) / 2
    assert height[time <= found["window"][1]].max() < 0.1 * height.max()
    assert found["saturation"]["amplitude"] == pytest.approx(last_swing, rel=0.03)
    assert found["saturation"]["period"] == pytest.approx(2, rel=0.02)

    figure = tmp_path / "fit.png"
    shown = command(path, "-o", figure)
    assert "linear theory" in shown.stdout and "amplitude 0.2" in shown.stdout
    assert figure.read_bytes().startswith(b"\x89PNG")
    assert command(path, "-o", figure).exit_code == 2


def test_a_decaying_run(simulate):
    found = growth(simulate(dimensionless={"beta": -0.2}))
    assert_as_theory(found, found["uncertainty"])
    assert found["growth_rate"] == pytest.approx(-0.0242, abs=1e-3)
    assert (found["rotation"], found["saturation"]) == ("clockwise", None)


def test_free_sloshing_is_a_standing_wave(simulate):
    numbers = {"beta": 0, "gamma_metal": 0, "gamma_bath": 0}
    found = growth(simulate(dimensionless=numbers, initial=wave(1e-6)))
    assert_as_theory(found, 1e-4)
    assert (found["rotation"], found["saturation"]) == ("none", None)
    assert found["dominant"] == found["linear"]["dominant"] == [[1, 0]]


@pytest.mark.parametrize(("beta", "grows"), [(4.25, False), (4.31, False), (4.35, True)])
def test_two_modes_that_beat_or_have_just_merged(simulate, beta, grows):
    """At α² = 2 the pair merges at β = 4.298, and outgrows γ = 0.1 from 4.317."""
    numbers = {"aspect_ratio": math.sqrt(2), "beta": beta}
    found = growth(simulate(dimensionless=numbers, grid={"nx": 38, "ny": 27}, time={"end": 25}))
    assert_as_theory(found, 2e-3)
    assert (found["growth_rate"] > 0) == grows


def test_the_fastest_of_several_unstable_pairs(simulate):
    """At α² = 9, (3,0)+(0,1) only just outgrows (5,0)+(4,1)."""
    tables = {
        "dimensionless": {"aspect_ratio": 3, "beta": 3.5},
        "grid": {"nx": 72, "ny": 24},
        "time": {"end": 24},
        "initial": {"noise": {"amplitude": 1e-7}},
    }
    modes = metalpad.modes(case_with(**tables)).modes
    assert modes[1].growth_rate > 0
    found = growth(simulate(**tables))
    assert_as_theory(found, 2e-3)
    assert found["linear"]["growth_rate"] == pytest.approx(modes[0].growth_rate)


def test_a_run_that_ends_in_a_short_circuit(simulate):
    found = growth(simulate(dimensionless={"beta": 8}, initial=wave(1e-6), time={"end": 60}))
    assert (found["status"], found["saturation"]) == ("short_circuit", None)
    assert_as_theory(found, 5e-3)


def test_a_physical_cell_is_measured_in_seconds(simulate):
    tables = {"grid": {"nx": 60, "ny": 24}, "time": {"end": 600}, "output": {"series_interval": 2}}
    found = growth(simulate(PHYSICAL, **tables))
    assert (found["growth_rate"], found["frequency"]) == pytest.approx((4.465e-3, 0.1909), rel=0.02)
    assert found["time_unit"] == "s" and 60 < found["window"][1] <= 600


@pytest.mark.parametrize(
    ("tables", "cause", "cure"),
    [
        ({"time": {"end": 1}}, "too short", "time.end"),
        ({"output": {"series_interval": 1}}, "too coarsely sampled", "series_interval"),
        ({"initial": wave(0)}, "stays flat", "[initial]"),
    ],
)
def test_a_run_that_shows_nothing_is_refused(simulate, tables, cause, cure):
    result = command(simulate(**tables))
    assert result.exit_code == 2
    assert all(text in result.stderr for text in ("run.h5", cause, cure))


@pytest.mark.parametrize(
    ("tables", "cause", "cure"),
    [
        ({"time": {"end": 3.5}}, "too short", "time.end"),
        ({"time": {"end": 44}, "output": {"series_interval": 1.3}}, "coarsely", "series_interval"),
        ({"initial": wave(0.3)}, "nonlinear from the start", "lower wave"),
        (
            {
                "initial": {"modes": [{"m": 10, "n": 0, "amplitude": 1e-6}]},
                "time": {"end": 1},
                "grid": {"nx": 96, "ny": 2},
                "output": {"series_interval": 0.02},
            },
            "shorter than mode (8,1)",
            "longer waves",
        ),
        ({"grid": {"nx": 2, "ny": 1}, "time": {"end": 5}}, "fastest is shown", "finer grid"),
        ({"current": {"amplitude": 0.5, "period": 7}}, "current changes", "[current]"),
    ],
)
def test_a_doubtful_estimate_says_what_to_change(simulate, tables, cause, cure):
    problem = growth(simulate(**tables))["problems"][0]
    assert cause in problem and cure in problem


def test_a_run_that_is_still_being_written(tmp_path, monkeypatch):
    monkeypatch.setattr(RunWriter, "is_due", lambda self: len(self.rows) == 130)
    path, seen = tmp_path / "run.h5", []

    def look(done, total):
        if not seen and done > 0.7 * total:
            seen.append(growth(path))

    metalpad.run(case_with(output={"frame_interval": 5}, time={"end": 20}), path, progress=look)
    assert seen[0]["status"] == "running" and seen[0]["window"][1] < 20
    assert_as_theory(seen[0], 1e-3)


def test_the_estimate_takes_no_hint_from_the_case(simulate, monkeypatch):
    """With the field secretly doubled, the estimate follows the run and leaves the theory."""
    drive = Potential.drive
    monkeypatch.setattr(Potential, "drive", lambda self, time: 2 * drive(self, time))
    found = growth(simulate())
    assert found["growth_rate"] == pytest.approx(0.2074, abs=1e-3)
    assert found["linear"]["growth_rate"] == pytest.approx(0.0789085, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "rank", "end"), [(DIMENSIONLESS, 1, 4), (DIMENSIONLESS, 2, 4), (PHYSICAL, 1, 130)]
)
def test_an_eigenmode_grows_at_its_rate_with_no_transient(simulate, text, rank, end):
    tables = {
        "initial": {"eigenmode": {"amplitude": 1e-7, "rank": rank}, "noise": None},
        "grid": {"nx": 64, "ny": 48},
        "time": {"end": end},
        "output": {"series_interval": end / 40},
    }
    mode = metalpad.modes(case_with(text, **tables)).modes[rank - 1]
    with metalpad.open_run(simulate(text, **tables)) as run:
        time, modes = run.series["time"], run.series["mode_amplitude"]
        assert np.abs(run.frame("eta", 0)).max() == pytest.approx(1e-7, rel=1e-2)
    level = modes.reshape(len(time), -1) * np.exp(-mode.growth_rate * time)[:, None]
    basis = np.column_stack([np.cos(mode.frequency * time), np.sin(mode.frequency * time)])
    unexplained = level - basis @ np.linalg.lstsq(basis, level, rcond=None)[0]
    assert np.linalg.norm(unexplained) < 0.015 * np.linalg.norm(level)
