"""What a report says."""

import base64
import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageChops
from support.cases import DIMENSIONLESS, PHYSICAL
from typer.testing import CliRunner

import metalpad
from metalpad.cli import app
from metalpad.reports import anodes, findings, words
from metalpad.reports.margin import Margin
from metalpad.reports.page import page
from simulator.case import parse_case
from simulator.support import formatting
from validation.linear import Threshold


def test_the_numbers_are_those_of_threshold(result, cases):
    calm, rough, idle = result.cases
    assert (calm.stable, rough.stable, idle.stable) == (True, False, True)
    assert calm.factor == pytest.approx(2 * rough.factor)
    theory = metalpad.threshold(cases[1], vary="bath.depth")
    assert rough.factor == theory.factor
    assert rough.critical_current == pytest.approx(theory.critical_current)
    assert rough.critical_depth == pytest.approx(theory.critical_value)
    text = result.output.read_text(encoding="utf-8")
    assert "<h1>A and C are stable. B is unstable. Half or twice the friction could reverse" in text
    # In a box only the product of the current and the field counts.
    assert rough.potline_factor == pytest.approx(rough.factor**0.5)
    assert rough.potline_factor_range == pytest.approx(np.sqrt(theory.factor_range))
    assert f"would have to fall by about {1 - rough.potline_factor:.0%}" in text
    raised = metalpad.steady(cases[1].with_values({"bath.depth": rough.critical_depth}))
    assert rough.voltage_saved == pytest.approx(metalpad.steady(cases[1]).voltage - raised.voltage)
    assert "about 7.4 cm at this friction. Going there would cost about 810 mV" in rough.verdict
    assert "current efficiency that stays at\n94%" in text
    assert "nothing drives a wave" in idle.verdict


def test_the_advice_on_bz_holds_when_it_is_taken(result, cases):
    text = result.output.read_text(encoding="utf-8")
    advice = r"adding 0.1 mT over 1 m².*?x = (\S+)\s+m, y = (\S+)\s+m: (\w+) Bz.*?about (\S+)%"
    x0, y0, verb, gain = re.search(advice, text).groups()
    step = {"raising": 1e-5, "lowering": -1e-5}[verb]

    def bz(x, y):  # A tenth of the advised change, spread a little.
        bell = np.exp(-((x - float(x0)) ** 2 + (y - float(y0)) ** 2) / 0.25)
        return 0.4e-3 + step * bell / (np.pi * 0.25)

    found = metalpad.threshold(cases[0].with_values({"field.bz": bz})).factor
    assert 1000 * (found / result.cases[0].factor - 1) == pytest.approx(float(gain), rel=0.15)


def test_the_wave_moves(result):
    movie = re.search(r"data:image/webp;base64,([^\"]+)", result.output.read_text("utf-8"))[1]
    with Image.open(io.BytesIO(base64.b64decode(movie))) as frames:
        first = frames.convert("RGB").getchannel("R")
        frames.seek(2)  # Half a period on, red and blue have changed places.
        assert (
            ImageChops.difference(first, frames.convert("RGB").getchannel("R")).getextrema()[1] > 30
        )


def judged(factor, error=0.0):
    case = parse_case(DIMENSIONLESS)
    threshold = Threshold(factor, 3.0, [(1, 0), (0, 1)], error, True, 0.1)
    return findings.Findings(case, threshold, factor > 1, Margin(factor, error))


def test_a_verdict_claims_no_more_than_the_errors_allow():
    assert words.label(judged(1.01, 0.02)) == "Too close to call"
    assert words.label(judged(1.04, 0.02)) == "Stable, but only just"
    assert words.headline([judged(1.5, 0.1), judged(1.6, 0.1)], "AB") == "Both cases are stable."
    assert "calm window" in words.verdict(replace(judged(0.8), stable=True))


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(257.34, 0.31, "257.3 ± 0.4"), (257.34, 14, "260 ± 20"), (-4.56789, 1e-9, "−4.568 ± 0.001")],
)
def test_a_number_has_the_digits_that_its_error_leaves(value, error, text):
    assert formatting.with_error(value, error).split() == text.split()


def test_a_case_with_no_margin_gets_a_page_and_a_failing_status(tmp_path, monkeypatch):
    def fail(model):
        raise metalpad.SolverError("There is no steady state.")

    monkeypatch.setattr(findings, "find_threshold", fail)
    path = tmp_path / "page.html"
    ran = CliRunner().invoke(app, ["report", "stable", "-o", str(path), "--json"])
    printed = json.loads(ran.stdout)
    assert (ran.exit_code, printed["output"]) == (1, str(path))
    assert (printed["cases"][0]["stable"], printed["cases"][0]["factor"]) == (None, None)
    assert "The margin could not be found. There is no steady state." in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["stable", "-o", "page.pdf"], ".html"),
        (["stable", "-o", "old.html"], "--overwrite"),
        (["stable"] * 9 + ["-o", "page.html"], "1 to 8 cases"),
        (["stable", "-o", "page.html", "--pull-anodes"], "anodes.rows"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.html").write_text("kept")
    ran = CliRunner().invoke(app, ["report", *arguments])
    assert (ran.exit_code, cause in ran.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_each_anode_is_pulled_in_turn_and_one_failure_spoils_no_other(monkeypatch):
    """The solver is replaced by one that tells from the model which anode is out."""

    def threshold(model, tolerance):
        ((row, column),) = zip(*(model.electrodes.conductances() == 0).nonzero(), strict=True)
        assert model.anodes.changes[0].offset > 0
        if (row, column) == (1, 1):
            raise metalpad.SolverError("It short-circuits.")
        return Threshold(model.beta * (0.75 + row + column / 10), 3.0, [], 0.01, True, 0.1)

    def backwards(function, tasks, **_):
        for index in reversed(range(len(tasks))):
            try:
                yield index, function(tasks[index])
            except metalpad.SolverError as error:
                yield index, error

    monkeypatch.setattr(anodes, "find_threshold", threshold)
    monkeypatch.setattr(anodes, "completed", backwards)
    raised = {"row": 1, "column": 2, "offset": "1 cm"}
    case = parse_case(PHYSICAL, {"anodes": {"rows": 2, "columns": 2, "changes": [raised]}})
    found = findings.Findings(case, pulled=anodes.pull_each(case, 1, None, lambda *_: None))
    assert [each.factor for each in found.pulled] == pytest.approx([0.75, 0.85, 1.75, None])
    assert words.pulled_warnings(found)[0].endswith("(2, 2): It short-circuits.")
    assert "is −25%, at row 1, column 1. It is below zero for 2 of the 4" in page([found])


def test_a_pulled_anode_leaves_its_place_to_the_bath_if_that_has_a_level():
    electrodes = anodes.without_anode(metalpad.load_case("pot"), 2, 3).model.electrodes
    assert np.argwhere(electrodes.present == 0).tolist() == [[1, 2]]
