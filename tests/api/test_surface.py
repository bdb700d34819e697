"""What was released keeps working: additions pass, and removals fail."""

import dataclasses
import inspect
import textwrap
from pathlib import Path
from unittest.mock import Mock

import pytest
from support import surface

import metalpad
from metalpad.workers.worker import attempt
from validation.checks import CHECKS
from validation.checks.outcome import Comparison

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

STORED = (Path(__file__).parent / "data").glob("surface-*.txt")
RELEASED = {line for path in STORED for line in path.read_text(encoding="utf-8").splitlines()}


@pytest.fixture
def quickly(monkeypatch, tmp_path):
    """Leave out the work that no key depends on."""

    def here(function, items, **_):
        return ((index, attempt(function, item)[0]) for index, item in enumerate(items))

    for module in ("sweeps", "linear_figures", "validation"):
        monkeypatch.setattr(f"metalpad.api.{module}.completed", here)
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, path, **__: path.touch())
    monkeypatch.setattr("metalpad.api.linear_figures.paper_figures", Mock(return_value=[]))
    brief = {"jobs": lambda _: [int], "compare": lambda _: [Comparison("zero", 0, 0, 0)]}
    monkeypatch.setitem(CHECKS, "thresholds", dataclasses.replace(CHECKS["thresholds"], **brief))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def declared():
    return {*surface.command_line(), *surface.python()}


def test_every_released_command_flag_argument_and_json_key_is_still_there(declared, quickly):
    promised = {line for line in RELEASED if not line.startswith("required")}
    assert len(promised) > 500
    assert sorted(promised - declared - set(surface.json_keys())) == []


def test_no_released_call_needs_more_than_it_did():
    old = {line.partition("(")[0] for line in RELEASED} | RELEASED
    new = set(surface.required()) - RELEASED
    assert [line for line in new if " ".join(line.split()[1:3]) in old] == []


def test_type_checkers_see_every_public_name():
    source = inspect.getsource(metalpad)
    assert set(metalpad._HOMES) < set(metalpad.__all__)
    seen = {}
    exec(textwrap.dedent(source.split("if TYPE_CHECKING:\n")[1].split("\n\n")[0]), seen)
    assert all(seen[name] is getattr(metalpad, name) for name in metalpad._HOMES)
