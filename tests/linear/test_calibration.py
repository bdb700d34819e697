"""`metalpad calibrate`."""

import json
import math
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from support.cases import DIMENSIONLESS, PHYSICAL
from typer.testing import CliRunner

import metalpad
from metalpad.api.calibration import Split, _fit_warnings
from metalpad.cli import app
from simulator.case import parse_case
from simulator.case.editing import edited_text
from validation.linear import Mode

ONSET = "bath.depth=3.8 cm"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def calibrate(*words, status=0):
    result = CliRunner().invoke(app, ["calibrate", *words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_the_written_case_has_its_threshold_at_the_onset():
    words = ["cell-300ka", "--set", "bath.friction=0.03", "--onset", ONSET, "-o", "out.toml"]
    found = json.loads(calibrate(*words, "--json").stdout)
    assert found["bath_friction"] == pytest.approx(2 * found["metal_friction"], rel=1e-5)
    assert metalpad.threshold("out.toml").factor == pytest.approx(found["factor"])
    seen = metalpad.load_case("out.toml", [ONSET])
    assert metalpad.modes(seen, count=1).modes[0].growth_rate == pytest.approx(0, abs=1e-6)
    assert "# the anode-cathode distance" in Path("out.toml").read_text(encoding="utf-8")
    # A wave feels the frictions weighted by ρ/h, which gives the ends of the range.
    metal, bath = 2300 / 0.25, 2100 / 0.038
    felt = found["metal_friction"] * metal + found["bath_friction"] * bath
    alone = [split["friction"] for split in found["splits"]]
    assert alone == pytest.approx([felt / metal, felt / bath], rel=2e-3)
    assert found["factor_range"][0] < found["factor"] < found["factor_range"][1]
    assert metalpad.load_case("out.toml").physics.calibrated
    leader = metalpad.modes(seen, count=1).modes[0]
    assert (found["kind"], found["period"]) == ("wave", pytest.approx(leader.period, rel=1e-5))
    assert "--overwrite" in calibrate(*words, status=2).stderr


def test_the_discs_friction_is_that_of_its_closed_form():
    disc = parse_case(DIMENSIONLESS, {"dimensionless.rounding": 1, "dimensionless.gamma": 0})
    found = metalpad.calibrate(disc, {"dimensionless.beta": 0.38997305})
    assert (found.metal_friction, found.bath_friction) == pytest.approx((0.1, 0.1), rel=1e-5)
    assert found.factor_range == pytest.approx((0.38997305, 0.38997305), rel=1e-5)
    assert "unstable" in found._repr_html_()


def test_with_induction_the_friction_is_what_the_induced_currents_leave_to_do():
    found = metalpad.calibrate("gallium", {"field.bz": "30 mT"})
    seen = found.case.with_values({"field.bz": "30 mT"})
    assert metalpad.modes(seen, count=1).modes[0].growth_rate == pytest.approx(0, abs=1e-5)
    widths = [bar.get_width() for bar in found.plot().axes[0].patches]
    assert widths == pytest.approx([100 * (found.factor - 1)] * 3, rel=1e-2)


def test_equal_overrides_the_cases_ratio():
    case = parse_case(PHYSICAL, {"metal.friction": 0})
    found = metalpad.calibrate(case, {"cell.current": "330 kA"}, equal=True)
    assert found.metal_friction == found.bath_friction
    assert metalpad.threshold(found.case).critical_current == pytest.approx(330e3, rel=1e-5)


@pytest.mark.parametrize(
    ("onset", "cause"),
    [
        ("cell.current=5 kA", "stable there even without friction"),
        ("cell.current=0", "β is 0"),
        ("bath.friction=0.1", "that is what is sought"),
        ("time.end=9", "does not move the threshold"),
        ("bath.conductivity=300", "does not move the threshold"),
        ("title=A", "is not a number"),
        ("bath.dept=4 cm", "Did you mean bath.depth?"),
        ("bath.depth=-1", "bath.depth: must be above 0"),
        ("bath.depth", "has no value"),
    ],
)
def test_an_onset_that_fixes_no_friction_is_refused(onset, cause):
    assert cause in calibrate("cell-300ka", "--onset", onset, "-o", "out.toml", status=2).stderr
    assert not Path("out.toml").exists()


def test_an_onset_gives_each_key_once():
    twice = "--onset", "bath.depth=4 cm", "--onset", "Electrolyte.depth=6 cm"
    assert "gives bath.depth twice" in calibrate("cell-300ka", *twice, status=2).stderr


def test_the_wave_of_a_period_is_fitted_though_another_grows_first():
    with pytest.warns(metalpad.MetalpadWarning, match=r"seen first: the wave \(2,0\) \+ \(1,1\)"):
        found = metalpad.calibrate("cell-300ka", [ONSET], period="1 min")
    modes = metalpad.modes(found.case.with_values([ONSET])).modes
    (seen,) = (mode for mode in modes if mode.name == found.name)
    assert (seen.period, seen.growth_rate) == pytest.approx((found.period, 0), abs=1e-3, rel=1e-5)
    assert abs(seen.growth_rate) < 1e-6 < modes[0].growth_rate
    assert found.period == pytest.approx(60, rel=0.05)


def test_the_period_of_the_first_wave_changes_nothing():
    onset = {"cell.current": "330 kA"}
    first = metalpad.calibrate("cell-300ka", onset)
    given = metalpad.calibrate("cell-300ka", onset, period=1.03 * first.period)
    assert given.metal_friction == pytest.approx(first.metal_friction, rel=1e-5)
    assert given.warnings == []


@pytest.mark.parametrize(
    ("period", "cause"),
    [("23.5", "periods of 47 s, .* try --period 47"), ("-3", "--period: "), ("4 cm", "--period: ")],
)
def test_a_period_that_no_wave_has_is_refused(period, cause):
    words = "cell-300ka", "--onset", ONSET, "--period", period
    assert re.search(cause, calibrate(*words, status=2).stderr)


def test_a_split_that_fails_is_not_said_to_be_harmless():
    found = metalpad.calibrate("cell-300ka", {"cell.current": "330 kA"})
    assert "whatever the split" in str(found)
    failed = replace(found, splits=[Split("metal", None, None), Split("bath", None, None)])
    assert "no friction there will do" in str(failed) and "whatever" not in str(failed)


def test_a_fit_to_the_flow_or_to_another_period_is_warned_of():
    case = metalpad.load_case("cell-300ka")
    eddy, wave = (Mode(each, 0.0, [(1, 0)], 0.0, None) for each in (0.0, 2 * math.pi))
    (said,) = _fit_warnings(case, replace(eddy, kind="flow"), [], None)
    assert "not a wave" in said and "--period" in said
    assert not list(_fit_warnings(case, wave, [], 1.03 * case.scales.time))
    assert "was seen. Check" in next(_fit_warnings(case, wave, [], 1.08 * case.scales.time))


def test_a_field_that_follows_the_current_does_so_at_the_onset():
    case = metalpad.load_case("cell-300ka", {"field.follows_current": True})
    assert metalpad.calibrate(case, ["cell.current=330 kA"]).factor == pytest.approx(1.1, rel=1e-5)


@pytest.mark.parametrize(
    "layers",
    [
        "[Metal]\ndepth = 0.2\ndensity = 2300\n[electrolyte]\ndepth = 0.05\ndensity = 2100\n",
        "metal = { depth = 0.2, density = 2300 }\nbath = { depth = 0.05, density = 2100 }\n",
        "metal.depth = 0.2\nbath.depth = 0.05\nmetal.density = 2300\nbath.density = 2100\n"
        "bath.Friction = 1  # a guess\n",
    ],
    ids=["tables", "inline", "dotted"],
)
def test_a_case_is_written_back_however_it_was_laid_out(layers):
    Path("bz.csv").write_text("x (m),y (m),bz (mT)\n0,0,1\n10,0,1\n0,4,1\n10,4,2\n")
    Path("other").mkdir()
    rest = '[cell]  # ours\nlength = 10\nwidth = 4\ncurrent = 3e5\n[field]\nmap = "bz.csv"\n'
    frictions = {"metal.friction": "0.02 1/s", "bath.friction": "0.03 1/s"}
    case = parse_case(layers + rest, ["time.end=9"]).with_values(frictions)
    text = edited_text(case, Path("other"), dict.fromkeys(frictions, "calibrated"))
    written = parse_case(text, folder="other")
    assert (written.model, written.time.end) == (case.model, 9)
    assert text.count("# ours") + text.count("# a guess") == 1 + layers.count("# a guess")


def test_a_case_from_a_dict_is_written_whole():
    found = metalpad.calibrate(tomllib.loads(PHYSICAL), ["cell.current=330 kA"], output="out.toml")
    assert metalpad.load_case("out.toml") == found.case
    assert math.isclose(found.factor, 1.1, rel_tol=1e-5)


@pytest.mark.slow
def test_an_uneven_cell_is_fitted_about_its_steady_state():
    viscous = dict.fromkeys(["metal.eddy_viscosity", "bath.eddy_viscosity"], 0.02)
    case = parse_case(PHYSICAL, viscous | {"field.bx_y": "2 mT", "field.by_x": "-2 mT"})
    found = metalpad.calibrate(case, {"cell.current": "330 kA"})
    # The friction comes from a growth rate at the onset, and the factor from a search in current.
    assert found.factor == pytest.approx(1.1, rel=5e-3)
