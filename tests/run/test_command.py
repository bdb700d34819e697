"""`metalpad run`."""

import json

import pytest
from PIL import Image
from support.runs import PHYSICAL, assert_identical, command


def test_json_is_one_object_and_progress_goes_elsewhere(case_file, path, unbroken):
    result = command("run", case_file, "-o", path, "--json", "--threads", 1)
    summary = json.loads(result.stdout)
    assert (summary["status"], summary["end_time"], summary["output"]) == (
        "completed",
        1.2,
        str(path),
    )
    assert summary["steps"] >= 12
    assert "simulating: 0%" in result.stderr
    assert_identical(path, unbroken)
    assert list(path.parent.iterdir()) == [path]


def test_the_summary_says_how_the_run_ended_in_its_units(tmp_path):
    (tmp_path / "cell.toml").write_text(PHYSICAL, encoding="utf-8")
    settings = ["--set", "field.bz=10 mT", "--set", "time.end=1 h"]
    result = command("run", tmp_path / "cell.toml", "-o", tmp_path / "new" / "run.h5", *settings)
    assert result.exit_code == 0
    for words in ("short_circuit", "reached the anode at t = ", " m, y = ", "0.00707 m at first"):
        assert words in result.stdout
    assert result.stderr.count("shear limit") == 1


def test_an_existing_file_is_replaced_only_when_asked(case_file, path, unbroken):
    path.write_text("mine")
    refused = command("run", case_file, "-o", path)
    assert refused.exit_code == 2
    assert "--overwrite" in refused.stderr
    assert path.read_text() == "mine"
    assert command("run", case_file, "-o", path, "--overwrite").exit_code == 0
    assert_identical(path, unbroken)


@pytest.mark.parametrize("name", ["wave.avi", "taken.gif"])
def test_a_bad_animation_name_is_refused_before_the_run(case_file, path, tmp_path, name):
    (tmp_path / "taken.gif").write_text("mine")
    result = command("run", case_file, "-o", path, "--animate", tmp_path / name)
    assert result.exit_code == 2
    assert name in result.stderr
    assert not path.exists()


def test_the_case_file_cannot_be_the_output(case_file):
    result = command("run", case_file, "-o", case_file, "--overwrite")
    assert result.exit_code == 2
    assert "small.h5" in result.stderr


def test_the_animation_follows_the_run(case_file, path, tmp_path):
    result = command("run", case_file, "-o", path, "--animate", tmp_path / "wave.gif", "--json")
    with Image.open(json.loads(result.stdout)["animation"]) as movie:
        assert movie.n_frames > 1
