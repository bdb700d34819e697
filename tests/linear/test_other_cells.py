"""These tests run the linear commands on cells that are not the plain box."""

import csv
import json
import pickle
from dataclasses import asdict

import pytest
from typer.testing import CliRunner

import metalpad
from metalpad.cli import app
from validation.linear import find_threshold
from validation.linear.disc import disc_threshold

pytestmark = pytest.mark.filterwarnings("ignore::simulator.support.errors.MetalpadWarning")


def invoke(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def growth(case, changes):
    return metalpad.modes(case.with_values(changes), count=1).modes[0].growth_rate


def test_a_discs_modes_have_orders():
    result = json.loads(invoke("modes", "round-cell", "--json").stdout)
    assert result["method"] == "ritz"
    orders = [(mode["azimuthal_order"], mode["radial_order"]) for mode in result["modes"]]
    assert orders[:2] == [(1, 1), (2, 1)]
    assert "a wave: azimuthal 1, radial 1" in invoke("threshold", "round-cell").stdout


def test_a_batterys_interfaces_are_compared():
    """A symmetric stack has two free waves of each shape. The slow one squeezes the bath."""
    equal = {"field.bz": 0, "top_metal.density": 1000, "top_metal.depth": 0.05 / 3}
    slow, *others = metalpad.modes(metalpad.load_case("coupled-battery", equal), count=12).modes
    fast = next(mode for mode in others if mode.dominant == slow.dominant)
    assert (slow.interfaces, fast.interfaces) == ("opposed", "together")
    assert (slow.top_ratio, fast.top_ratio) == pytest.approx((1, 1))


def test_a_batterys_critical_current_is_critical():
    case = metalpad.load_case("round-battery")
    result = metalpad.threshold(case)
    assert result.critical_current == pytest.approx(8e3 * 0.197590, rel=1e-5)
    assert growth(case, {"field.bz": result.critical_field}) == pytest.approx(0, abs=1e-9)
    assert (result.interfaces, result.stable) == ("opposed", False)


def test_induction_leaves_no_critical_field_to_be_had_by_scaling():
    result = metalpad.threshold("gallium")
    assert result.critical_field is None
    assert "--vary field.bz" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("name", "settings", "key", "side"),
    [
        ("round-battery", {"cell.current": "1.6 kA"}, "top_metal.depth", "above"),
        ("cell-300ka", {"cell.current": "225 kA"}, "anodes.resistance", "above"),
        ("round-cell", {}, "dimensionless.gamma", "above"),
    ],
)
def test_a_boundary_is_a_change_of_stability(name, settings, key, side):
    case = metalpad.load_case(name, settings)
    result = metalpad.threshold(case, vary=key)
    below, above = (growth(case, {key: x * result.critical_value}) for x in (0.9999, 1.0001))
    assert above < 0 < below
    assert result.stable_side == side
    assert 0 < result.critical_error < 1e-4 * result.critical_value


def test_two_keys_to_vary_are_refused():
    result = invoke(
        "threshold", "cell-300ka", "--vary", "metal.friction", "--vary", "bath.friction"
    )
    assert result.exit_code == 2
    assert "metal.friction and bath.friction" in result.stderr


def test_a_small_current_is_in_amperes_and_an_rms_is_called_one():
    text = invoke("threshold", "gallium", "--set", "physics.induction=false").stdout
    assert "sets in at about 46 A" in text
    assert "kA" not in text
    assert "rms" not in text
    uneven = invoke("threshold", "cell-300ka", "--set", "field.bz_x=1 mT").stdout
    assert "critical field, rms" in uneven


def test_a_stability_map_of_round_cells(tmp_path):
    options = ["--gamma", 1, "--to", 2, "--samples", 2, "--workers", 1]
    result = invoke("stability-map", "--rounding", 1, *options, "-o", tmp_path / "map.svg")
    assert result.exit_code == 0, result.output
    disc, _ = csv.DictReader((tmp_path / "map.csv").read_text("utf-8-sig").splitlines())
    assert float(disc["beta_c"]) == pytest.approx(disc_threshold(1), rel=1e-7)
    assert invoke("stability-map", "--rounding", 2, "-o", tmp_path / "x.png").exit_code == 2


def test_results_plot_and_show_themselves():
    case = metalpad.load_case("round-battery")
    modes, onset = metalpad.modes(case, count=2), metalpad.threshold(case)
    for figure in (modes.plot(rank=2), onset.plot()):
        assert [axes.get_title()[:5] for axes in figure.axes[:2]] == ["lower", "upper"]
    assert "azimuthal 2, radial 1" in modes._repr_html_()
    assert "about 1.6 kA" in onset._repr_html_()
    assert json.loads(json.dumps(asdict(onset)))["factor"] == onset.factor
    assert pickle.loads(pickle.dumps(onset)) == onset
    with pytest.raises(metalpad.InputError, match="1 to 2"):
        modes.plot(rank=3)


def test_the_boxs_onset_is_the_mode_at_its_threshold():
    found = find_threshold(metalpad.load_case("cell-300ka").model)
    mode = found.onset.mode()
    assert mode.frequency == pytest.approx(found.frequency, rel=1e-6)
    assert sorted(mode.dominant[:2]) == found.pair


@pytest.mark.parametrize("slope", [0, 0.02])
def test_a_metal_without_friction_has_eddies_that_do_not_go_first(slope):
    settings = {"field.bz": 0.03, "field.bz_x": slope, "bath.friction": 0.24}
    bare, nearly = (
        metalpad.threshold(metalpad.load_case("gallium", settings | {"metal.friction": each}))
        for each in (0, 1e-4)
    )
    assert bare.kind == "wave"
    assert bare.beta_c == pytest.approx(nearly.beta_c, rel=2e-3)
