"""The `validate` command and its report."""

import base64
import dataclasses
import json
import math
import re
from functools import partial

import pytest
from typer.testing import CliRunner

from metalpad.cli import app
from validation.checks import CHECKS, smooth_wave


def validate(*arguments):
    only = ["--only", "smooth-wave", "--workers", "1"]
    return CliRunner().invoke(app, ["validate", *only, *map(str, arguments)])


@pytest.fixture
def in_process(monkeypatch):
    def completed(function, items, workers):
        yield from enumerate(map(function, items))

    monkeypatch.setattr("metalpad.api.validation.completed", completed)


@pytest.mark.slow
def test_the_report_stands_alone_with_its_data_beside_it(tmp_path):
    result = validate("-o", tmp_path / "report.html", "--json")
    assert result.exit_code == 0, result.output
    data = json.loads(result.stdout)
    assert data == json.loads((tmp_path / "report.json").read_text())
    (check,) = data["checks"]
    assert data["passed"] and check["source"] and check["figure"] == "report.html#smooth-wave"
    assert {"expected", "measured", "tolerance", "passed"} <= check["comparisons"][0].keys()

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'id="smooth-wave"' in page and "-0.219232" in page
    assert all(link.startswith(("#", "data:")) for link in re.findall('(?:src|href)="(.*?)"', page))
    assert base64.b64decode(re.search('base64,(.*?)"', page)[1]).startswith(b"\x89PNG")


def test_a_missed_value_exits_1_and_is_shown(monkeypatch, in_process):
    monkeypatch.setitem(smooth_wave.EXPECTED, "voltage over flat", 0.97)
    result = validate()
    assert result.exit_code == 1
    assert "FAILED" in result.stdout and re.search(r"voltage over flat +0.97 ", result.stdout)


def test_a_run_that_breaks_down_fails_its_check_and_is_reported(monkeypatch, tmp_path):
    broken = dataclasses.replace(CHECKS["smooth-wave"], jobs=lambda full: [partial(float, "<b>")])
    monkeypatch.setitem(CHECKS, "smooth-wave", broken)
    assert validate("-o", tmp_path / "report.html").exit_code == 1
    assert "&lt;b&gt;" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not json.loads((tmp_path / "report.json").read_text())["passed"]


def test_a_measurement_that_is_no_number_is_null_in_json(monkeypatch, in_process, tmp_path):
    monkeypatch.setitem(smooth_wave.EXPECTED, "voltage over flat", math.nan)
    assert validate("-o", tmp_path / "report.html").exit_code == 1
    assert "NaN" not in (tmp_path / "report.json").read_text()


@pytest.mark.parametrize("existing", ["report.html", "report.json"])
def test_neither_file_is_replaced_unasked(tmp_path, existing):
    (tmp_path / existing).write_text("mine")
    result = validate("-o", tmp_path / "report.html")
    assert result.exit_code == 2 and existing in result.stderr
    assert (tmp_path / existing).read_text() == "mine"


def test_an_unknown_check_is_refused_with_the_known_ones():
    result = validate("--only", "energie")
    assert result.exit_code == 2 and "energy" in result.stderr
