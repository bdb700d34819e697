"""`metalpad info`, `metalpad cases`, and each bundled case."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import metalpad
from metalpad.api.cases import bundled_cases
from metalpad.cli import app
from simulator.storage import open_run


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*words, status=0):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def numbers(*words):
    return json.loads(command("info", *words, "--json").stdout)


def test_info_gives_a_cases_numbers():
    found = numbers("cell-300ka", "--set", "field.bz=4 G")
    keys = ("alpha", "beta", "gamma", "wave_speed", "time_scale")
    expected = (2.5, 9.789276 / 2, 0.4847088, 0.1957223, 32.31392)
    assert [found[key] for key in keys] == pytest.approx(expected, rel=2e-7)
    assert "9.78928, for a uniform 0.8 mT" in command("info", "cell-300ka").stdout


def test_a_warning_goes_to_standard_error_and_into_the_json():
    result = command("info", "cell-300ka", "--set", "field.bz=0.8", "--json")
    assert "warning: field.bz is 0.8 tesla" in result.stderr
    assert "tesla" in json.loads(result.stdout)["warnings"][0]


def test_a_title_is_printed_as_it_is():
    title = "[bold]$x^2$ <b> =1+1"
    assert command("info", "sloshing", "--set", f"title={title}").stdout.startswith(title)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["info", "rotating-wav"], "Did you mean the bundled case rotating-wave?"),
        (["info", "sloshing.toml"], "neither a file nor"),
        (["info", "x" * 5000], "neither a file nor"),
        (["info", "."], "is a folder"),
        (["info", "run.h5"], "no such run file"),
        (["info", "sloshing", "--set", "grid.nz=3"], "grid.nz: unknown key"),
        (["info", "sloshing", "--plot", "field.txt"], "must end in"),
        (["info", "sloshing", "--set", "grid.nx=0"], "error: sloshing: grid.nx"),
        (["cases", "xyz"], "`metalpad cases` lists them"),
    ],
    ids=range(9),
)
def test_bad_input_exits_with_2(words, cause):
    result = command(*words, status=2)
    assert cause in result.stderr
    assert not result.stdout


def test_a_file_wins_over_a_bundled_case_and_a_folder_does_not():
    Path("sloshing").write_text(command("cases", "stable").stdout)
    Path("stable").mkdir()
    assert metalpad.load_case("sloshing") == metalpad.load_case("stable")


def test_a_name_without_its_suffix_leads_to_the_file():
    Path("mine.toml").touch()
    assert "Did you mean mine.toml?" in command("info", "mine", status=2).stderr


def test_a_run_file_stands_without_its_map_and_info_draws_the_field():
    Path("bz.csv").write_text("x (m),y (m),bz (G)\n0,0,-6\n10,0,6\n0,4,-6\n10,4,6\n")
    brief = ["--set", "field.map=bz.csv", "--set", "grid.nx=10", "--set", "time.end=4"]
    command("run", "field-map", *brief, "-o", "run.h5")
    Path("bz.csv").unlink()
    found = numbers("run.h5", "--plot", "field.png")
    assert (found["status"], found["end_time"], found["frames"]) == ("completed", 4, 3)
    assert found["field"] == pytest.approx(6e-4 / np.sqrt(3))
    assert len(Image.open("field.png").convert("RGB").getcolors(10**6)) > 100
    assert "--overwrite" in command("info", "run.h5", "--plot", "field.png", status=2).stderr
    assert "is a run" in command("info", "run.h5", "--set", "time.end=9", status=2).stderr


def test_the_list_says_what_each_case_shows_and_costs():
    listed = json.loads(command("cases", "--json").stdout)["cases"]
    assert [case["name"] for case in listed] == list(bundled_cases())
    assert all(case["description"] and case["cost"].endswith(" MB") for case in listed)
    assert "made up" in command("cases").stdout


@pytest.mark.parametrize(
    ("name", "grows"),
    [("stable", False)]
    + [(name, True) for name in ("unstable", "cell-300ka", "field-gradient", "field-map")],
)
def test_a_bundled_case_is_on_the_side_of_the_threshold_that_it_says(name, grows):
    assert (json.loads(command("threshold", name, "--json").stdout)["factor"] < 1) == grows


def test_the_ramp_passes_the_threshold_that_it_states():
    case = metalpad.load_case("current-ramp")
    factor = json.loads(command("threshold", "current-ramp", "--json").stdout)["factor"]
    critical = factor * case.cell.current
    assert f"threshold of {critical / 1000:.0f} kA" in command("cases", "current-ramp").stdout
    assert case.current.values[0] == case.current.values[-1] < critical < max(case.current.values)


def centres(case):
    counts = case.grid.nx, case.grid.ny
    sides = zip(counts, case.model.outline.size, strict=True)
    return np.meshgrid(*((np.arange(count) + 0.5) / count * side for count, side in sides))


@pytest.mark.parametrize("name", bundled_cases())
def test_a_printed_case_is_the_bundled_one_and_runs_from_another_folder(name):
    Path("mine.toml").write_text(command("cases", name).stdout, encoding="ascii")
    case = metalpad.load_case("mine.toml")
    assert case.model == metalpad.load_case(name).model
    assert case.warnings() == []
    end = 2 * case.output.frame_interval
    command("run", "mine.toml", "--set", f"time.end={end}", "-o", "run.h5")
    with open_run("run.h5") as run:
        assert (run.status, run.time[-1]) == ("completed", end)
        inside = case.model.outline.distance(*centres(case)) < 0
        assert np.abs(run.frame("u_metal", -1)[inside]).max() > 0


def test_a_grid_too_coarse_for_a_rotating_wave_is_warned_of():
    assert "2 × 1 cells" in command("info", "cell-300ka", "--set", "grid.ny=1").stderr
    assert not command("info", "sloshing", "--set", "grid.ny=2").stderr


def test_a_map_that_joins_a_files_field_is_warned_of(tmp_path):
    path = tmp_path / "bz.csv"
    path.write_text("x (m),y (m),bz (mT)\n0,0,1\n10,0,1\n0,4,1\n10,4,1\n")
    joined = ["info", "cell-300ka", "--set", f"field.map={path}"]
    assert "added to the case's field.bz" in command(*joined).stderr
    assert "added to" not in command(*joined, "--set", "field.bz=0").stderr
