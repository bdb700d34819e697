"""From a physical case to the dimensionless model, and to the initial interface."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, slips

from simulator.case import parse_case
from simulator.run.initial_state import initial_interface


def test_the_300_ka_cell_has_the_reference_numbers():
    """They were computed apart from this project, from the formulas of docs/model.md."""
    case = parse_case(PHYSICAL)
    found = case.scales.speed, case.scales.time, case.model.beta, case.model.gamma
    assert found == pytest.approx((0.1957223, 32.31392, 9.789276, 0.4847088), rel=2e-7)
    assert case.scales.voltage == pytest.approx(300e3 * 0.05 / (220 * 40))
    assert slips(case) == []


def test_a_scale_that_needs_a_missing_conductivity_is_one():
    scales = parse_case(PHYSICAL, {"bath.conductivity": None}).scales
    assert (scales.voltage, scales.unit("voltage"), scales.unit("potential")) == (1, "1", "V")


def test_beta_has_the_sign_of_a_uniform_field():
    model = parse_case(PHYSICAL, ["field.bz=-0.8 mT"]).model
    assert (model.beta, model.field) == (-parse_case(PHYSICAL).model.beta, None)


def test_a_physical_case_and_its_twin_are_one_model():
    length, buoyancy = math.sqrt(40), 9.80665 * 200
    time = length / math.sqrt(buoyancy / (2300 / 0.25 + 2100 / 0.05))
    rms = math.sqrt(8**2 + 6**2 / 3 + 3**2 / 3 + 9**2 / 9)  # gauss
    terms = {"bz": 8, "bz_x": 6, "bz_y": -3, "bz_xy": 9}
    physical = {
        "metal.drag": 0.002,
        "bath.drag": 0.001,
        "bath.friction": 0.01,
        "field": {name: f"{value} G" for name, value in terms.items()},
        "current": {"times": [0, 600], "values": [24e4, 33e4], "amplitude": 3e4, "period": 120},
        "initial": {"step": {"amplitude": "1 mm"}, "noise": {"amplitude": "2 mm"}},
    }
    twin = {
        "dimensionless": {
            "aspect_ratio": 2.5,
            "beta": 3e5 * rms * 1e-4 / (buoyancy * 0.25 * 0.05),
            "gamma_metal": 0.015 * time,
            "gamma_bath": 0.01 * time,
            "drag_metal": 0.002 * length / 0.05,
            "drag_bath": 0.001 * length / 0.05,
            "density_ratio": "21/23",
        },
        "field": {name: value / rms for name, value in terms.items()},
        "current": {
            "times": [0, 600 / time],
            "values": [0.8, 1.1],
            "amplitude": 0.1,
            "period": 120 / time,
        },
        "initial": {"step": {"amplitude": 0.02}, "noise": {"amplitude": 0.04}},
    }

    def numbers(case):
        model, places = case.model, np.linspace(-1, 1, 5)
        return [
            *(model.aspect_ratio, model.beta, model.depth_ratio, model.density_ratio),
            *astuple(model.metal),
            *astuple(model.bath),
            *model.field(places, places[:, None]).flat,
            *map(model.current, range(0, 30, 3)),
            *initial_interface(case).flat,
        ]

    first, second = parse_case(PHYSICAL, physical), parse_case(DIMENSIONLESS, twin)
    np.testing.assert_allclose(numbers(first), numbers(second), rtol=1e-13, atol=1e-15)


def test_a_current_table_is_straight_between_its_times_and_level_outside():
    case = parse_case(DIMENSIONLESS, {"current": {"times": [1, 3, 4], "values": [0.5, 1.5, 0]}})
    assert [case.model.current_at(t) for t in (0, 1, 2, 3, 3.5, 9)] == [0.5, 0.5, 1, 1.5, 0.75, 0]
    assert "from 0 to 1.5" in case.current_note
    assert parse_case(DIMENSIONLESS).current_note is None


def test_a_sinusoid_rides_on_the_cells_current():
    case = parse_case(PHYSICAL, {"current": {"amplitude": "30 kA", "period": "4 min"}})
    amperes = [3e5 * case.model.current(60 * minute / case.scales.time) for minute in range(4)]
    assert amperes == pytest.approx([300e3, 330e3, 300e3, 270e3])
    assert "270 to 330 kA" in case.current_note
    assert "cell.current, 300 kA" in case.current_note


def test_initial_parts_add_up():
    initial = {"modes": [{"m": 2, "n": 1, "amplitude": "5 mm"}], "step": {"amplitude": "1 cm"}}
    eta = initial_interface(parse_case(PHYSICAL, {"initial": initial, "grid": {"nx": 5, "ny": 2}}))
    x, y = np.array([1, 3, 5, 7, 9]), np.array([[1], [3]])
    mode = np.cos(2 * np.pi * x / 10) * np.cos(np.pi * y / 4)
    np.testing.assert_allclose(eta, 0.1 * mode + [0.2, 0.2, 0, -0.2, -0.2], atol=1e-15)


def test_an_empty_list_of_modes_is_rest_and_stays_so_in_a_run_file():
    case = parse_case(DIMENSIONLESS, ["initial.modes=[]"])
    assert not initial_interface(parse_case(case.to_toml())).any()


def test_noise_has_one_shape_on_every_grid_and_another_for_each_seed():
    def noise(cells, seed=1):
        settings = {"grid.nx": cells, "initial.noise": {"amplitude": 0.01, "seed": seed}}
        return initial_interface(parse_case(DIMENSIONLESS, settings))

    fine = noise(90)
    np.testing.assert_allclose(fine[1::3, 1::3], noise(30), atol=1e-16)
    assert np.abs(fine).max() == pytest.approx(0.01, rel=0.01)
    assert np.abs(np.diff(fine)).max() < 0.001
    assert np.abs(fine - noise(90, seed=2)).max() > 0.003
