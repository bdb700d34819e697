"""The tutorial and the reference pages say what the program does."""

import re
import shlex
import tomllib
from itertools import takewhile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.cases import PHYSICAL, slips
from typer.main import get_command
from typer.testing import CliRunner

from metalpad.api.cases import bundled_cases
from metalpad.cli import app
from simulator.case import parse_case
from simulator.case.keys import TREE
from simulator.storage import open_run

DOCS = Path(__file__).parents[2] / "docs"
TUTORIAL = (DOCS / "tutorial.md").read_text(encoding="utf-8")
REFERENCE = "".join(
    (DOCS / name).read_text(encoding="utf-8") for name in ("case-files.md", "cell-keys.md")
)
COARSE = ["--set=grid.nx=52", "--set=output.series_interval=4"]
NUMBER = re.compile(r"\d+\.\d+")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def reading(line):
    return NUMBER.sub("#", line).split(), [float(number) for number in NUMBER.findall(line)]


def type_commands(page, status=0):
    """Type each `$ metalpad …`, and find each line that the page shows in what it prints."""
    commands = "".join(blocks(page, "console")).split("$ metalpad ")[1:]
    for typed, *shown in map(str.splitlines, commands):
        words = shlex.split(typed)
        result = CliRunner().invoke(app, words + COARSE * (words[0] == "run"))
        assert result.exit_code == status, result.output
        printed = [reading(line) for line in result.output.splitlines()]
        for text, numbers in map(reading, shown):
            assert (text, pytest.approx(numbers, rel=1e-4)) in printed, result.output
    return len(commands)


def test_the_tutorials_cases_are_the_bundled_ones():
    pot, changes = blocks(TUTORIAL, "toml")
    changed = pot.replace("[anodes]\n", f"[anodes]\n{changes}")
    for name, text in (("pot", pot), ("anode-change", changed)):
        bundled = (DOCS.parent / "cases" / f"{name}.toml").read_text(encoding="utf-8")
        assert tomllib.loads(text) | {"title": ""} == tomllib.loads(bundled) | {"title": ""}


@pytest.mark.slow
def test_the_tutorial_runs_as_written():
    """Its `sh` blocks would take minutes, and are only parsed."""
    Path("mine.toml").write_text(blocks(TUTORIAL, "toml")[0], encoding="utf-8")
    assert type_commands(TUTORIAL) == TUTORIAL.count("$ metalpad") > 0
    assert Image.open("change.gif").n_frames > 10
    with open_run("change.h5") as run:
        # The page gives the step once the jolt's overshoot has passed.
        before, *later = np.interp(
            [296, *range(400, 900)], run.series["time"], run.series["voltage"]
        )
        after = np.mean(later)
        assert after - before == pytest.approx(0.07, abs=0.02)


def test_every_command_that_a_page_shows_has_real_options():
    commands = get_command(app).commands
    pages = [DOCS.parent / "README.md", *DOCS.glob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    lines = "".join(blocks(text, "(?:ba)?sh")).replace("\\\n", "").splitlines()
    typed = [shlex.split(line, comments=True) for line in lines if line.startswith("metalpad ")]
    assert len(typed) > 40
    for _, name, *words in typed:
        commands[name].make_context(name, list(takewhile(lambda word: word != ">", words)))


def test_the_error_on_the_reference_page_is_the_real_one():
    assert type_commands(REFERENCE, status=2) == 1


def test_the_reference_pages_examples_are_sound_cases():
    examples = blocks(REFERENCE, "toml")
    assert len(examples) > 2
    for text in examples:
        is_whole = "[time]" in text
        assert slips(parse_case(text if is_whole else PHYSICAL + text)) == []
    Path("bz.csv").write_text(blocks((DOCS / "maps.md").read_text(encoding="utf-8"), "csv")[0])
    assert slips(parse_case(PHYSICAL, ["field.map=bz.csv", "field.bz=0"])) == []


def leaves(table, prefix=""):
    for name, node in table.items():
        yield from leaves(node, f"{prefix}{name}.") if isinstance(node, dict) else [prefix + name]


def test_every_key_and_bundled_case_is_on_the_reference_page():
    assert [
        name for name in [*leaves(TREE), *bundled_cases()] if f"`{name}`" not in REFERENCE
    ] == []


def test_the_calibration_page_shows_what_is_printed():
    assert type_commands((DOCS / "calibration.md").read_text(encoding="utf-8")) == 1
