"""`modes` and `threshold`, as users call them."""

import json
import math

import numpy as np
import pytest
from PIL import Image
from support.cases import PHYSICAL
from typer.testing import CliRunner

import metalpad
from metalpad.cli import app
from simulator.case import parse_case
from validation.linear.box.modes import METHODS

CALIBRATED = "--set", "physics.calibrated=true"
WINDOWED = """\
[dimensionless]
aspect_ratio_squared = 4.1
beta = 1
gamma = 0.003
[field]
bz = 1
bz_x = 0.02
"""


def invoke(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def printed(*words):
    result = invoke(*words, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def growth(case, changes):
    return metalpad.modes(case.with_values(changes), count=1).modes[0].growth_rate


def test_the_300_ka_cell():
    modes, onset = printed("modes", "cell-300ka"), printed("threshold", "cell-300ka")
    first, rates = modes["modes"][0], [mode["growth_rate"] for mode in modes["modes"]]
    assert (modes["beta"], modes["gamma"]) == pytest.approx((9.789276, 0.4847088), rel=1e-6)
    assert first["frequency"] == pytest.approx(0.1909317, rel=1e-6)
    assert first["growth_rate"] == pytest.approx(0.00446467, rel=1e-6)
    assert first["period"] == pytest.approx(2 * math.pi / 0.1909317)
    assert sorted(first["dominant"]) == [[2, 1], [3, 0]]
    assert rates == sorted(rates, reverse=True)
    factor = 7.194748 / 9.789276
    expected = {"beta_c": 7.194748, "factor": factor, "stable": False}
    expected |= {"critical_field": 0.8e-3 * factor, "critical_current": 3e5 * factor}
    assert {key: onset[key] for key in expected} == pytest.approx(expected, rel=1e-5)
    critical = metalpad.load_case("cell-300ka", {"cell.current": onset["critical_current"]})
    assert metalpad.modes(critical).modes[0].period == pytest.approx(onset["period"])


def test_the_critical_bath_depth():
    result = printed("threshold", "cell-300ka", "--vary", "bath.depth")
    assert result["critical_value"] == pytest.approx(0.0738138, rel=1e-5)
    assert (result["stable_side"], result["unit"]) == ("above", "m")
    text = invoke("threshold", "cell-300ka", "--vary", "Bath.Depth", *CALIBRATED).stdout
    assert "7.38138 cm: stable above" in text
    assert "220.489 kA" in text


@pytest.mark.parametrize(
    ("field", "key", "side"),
    [
        ("0.8 mT", "metal.depth", "above"),
        ("0.8 mT", "bath.friction", "above"),
        ("0.8 mT", "cell.length", "above"),
        ("-20 mT", "field.bz", "above"),
        ("0.5 mT", "field.bz_x", "below"),
        ("0.05 mT", "bath.density", "below"),
        ("0.3 mT", "cell.current", "below"),
    ],
)
def test_the_boundary_is_the_nearest_change_of_stability(field, key, side):
    case = parse_case(PHYSICAL, {"field.bz": field})
    result = metalpad.threshold(case, vary=key)
    assert result.stable_side == side
    step = 1e-4 * abs(result.critical_value) * (1 if side == "above" else -1)
    assert growth(case, {key: result.critical_value + step}) < 0
    assert growth(case, {key: result.critical_value - step}) > 0
    if key == "cell.length":
        nearer = result.value + np.linspace(-0.99, 0.99, 30) * (
            result.critical_value - result.value
        )
        cases = (case.with_values({key: x}) for x in nearer)
        assert not any(metalpad.threshold(each, friction_range=False).stable for each in cases)


@pytest.mark.parametrize(
    ("beta", "critical", "side"),
    [(1, 1.863, "below"), (2.5, 1.925, "above")],
)
def test_both_edges_of_a_window_of_growth_are_boundaries(beta, critical, side):
    """The edges are from all eigenvalues of 70 modes, with β stepped by 0.01."""
    case = parse_case(WINDOWED, {"dimensionless.beta": beta})
    result = metalpad.threshold(case, vary="dimensionless.beta")
    assert result.stable
    assert (result.critical_value, result.stable_side) == (pytest.approx(critical, abs=0.006), side)
    assert ("between windows" in "".join(result.notes)) == (beta > 2)


@pytest.mark.parametrize(
    ("key", "words"), [("bath.friction", "stays stable"), ("bath.conductivity", "does not feel")]
)
def test_no_boundary_is_a_result(key, words):
    result = printed("threshold", "cell-300ka", "--set", "field.bz=0.1 mT", "--vary", key)
    assert result["critical_value"] is None
    assert words in result["notes"][0]


def test_a_map_of_a_bilinear_field_gives_that_fields_result(tmp_path):
    terms = {"field.bz": 3e-4, "field.bz_x": 9e-4, "field.bz_y": -4e-4, "field.bz_xy": 5e-4}
    rows = [
        f"{5 * (x + 1)},{2 * (y + 1)},{np.dot(list(terms.values()), [1, x, y, x * y])}"
        for x in np.linspace(-1, 1, 9)
        for y in np.linspace(-1, 1, 5)
    ]
    (tmp_path / "bz.csv").write_text("\n".join(["x (m),y (m),bz (T)", *rows]))
    mapped = parse_case(PHYSICAL, {"field.bz": 0, "field.map": "bz.csv"}, folder=tmp_path)
    results = [
        [metalpad.threshold(case).critical_current]
        + [metalpad.modes(case, method=m, count=1).modes[0].growth_rate for m in METHODS]
        for case in (mapped, parse_case(PHYSICAL, terms))
    ]
    assert results[0] == pytest.approx(results[1], rel=1e-8)


@pytest.mark.parametrize("command", ["modes", "threshold"])
def test_what_theory_leaves_out_is_said(command):
    text = invoke(command, "current-ramp", "--set", "bath.drag=0.01").stdout
    assert "300 kA" in text
    assert "drag is left out" in text


def test_without_friction_the_threshold_is_said_to_be_fractal():
    result = invoke("threshold", "stable", "--set", "dimensionless.gamma=0", "--json")
    assert "fractal" in result.stderr
    assert json.loads(result.stdout)["gamma"] == 1e-5


def test_a_reversed_or_missing_field():
    reverse = printed("threshold", "cell-300ka", "--set", "field.bz=-0.8 mT")
    none = printed("threshold", "cell-300ka", "--set", "field.bz=0")
    assert reverse["factor"] == pytest.approx(7.194748 / 9.789276, rel=1e-5)
    assert none["critical_field"] == pytest.approx(-reverse["critical_field"])
    assert (none["factor"], none["critical_current"], none["stable"]) == (None, None, True)


def test_simulation_stands_beside_theory():
    square = ["rotating-wave", "--set", "grid.nx=16", "--set", "grid.ny=16"]
    result = printed("threshold", *square, "--method", "simulation")
    assert result["linear"] == printed("threshold", *square)
    assert 0 < abs(result["beta_c"] / result["linear"]["beta_c"] - 1) < 0.1


def test_a_shape_takes_places_in_metres():
    case = parse_case(PHYSICAL, {"field.bz": 0})
    x = np.linspace(0, 10, 7)
    eta, _ = metalpad.modes(case).modes[0].shape(x, [1.0])
    assert eta[0] == pytest.approx(np.cos(np.pi * x / 10), abs=1e-6)


def test_a_mode_is_drawn_and_filmed(tmp_path):
    picture, film = tmp_path / "mode.png", tmp_path / "mode.gif"
    assert invoke("modes", "stable", "-o", picture, "--set", "title=$5 <b>$\\x").exit_code == 0
    assert invoke("modes", "stable", "-o", film, "--rank", 2).exit_code == 0
    with Image.open(film) as frames:
        first = np.asarray(frames.convert("RGB"), int)
        frames.seek(20)
        # Half a period on, red and blue have changed places.
        warmth = [
            (f[..., 0] - f[..., 2]).ravel() for f in (first, np.asarray(frames.convert("RGB"), int))
        ]
    assert np.corrcoef(warmth)[0, 1] < -0.7
    assert "--overwrite" in invoke("modes", "stable", "-o", picture).stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("modes stable --count 101", "100"),
        ("modes stable --points 1000", "64"),
        ("modes stable --tolerance nan", "--tolerance"),
        ("modes stable --rank 0", "--rank"),
        ("modes stable -o mode.txt", ".gif"),
        ("modes stable --set dimensionless.beta=1e4", "dimensionless.beta"),
        ("threshold stable --method guess", "simulation"),
        ("threshold stable --method simulation --vary field.bz", "--vary"),
        ("threshold stable --vary bath.depth", "dimensionless"),
        ("threshold cell-300ka --vary bath.dept", "bath.depth"),
        ("threshold cell-300ka --vary title", "not a number"),
        ("threshold cell-300ka --set bath.friction=5", "bath.friction"),
    ],
)
def test_bad_input(words, message):
    result = invoke(*words.split())
    assert result.exit_code == 2
    assert message in result.stderr
