"""Changing a case's keys, and the defaults that follow from them."""

import pickle

import numpy as np
import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, refusal

from simulator.case import parse_case
from simulator.cell.terms.friction import Friction
from simulator.support.errors import InputError

WITH_MODE = PHYSICAL + '[initial]\nmodes = [{ m = 1, n = 0, amplitude = "1 mm" }]'


@pytest.mark.parametrize(
    ("setting", "key", "value"),
    [
        ("bath.depth=4,5 cm", "bath.depth", 0.045),
        (' Bath.Depth = "4.5 cm"', "bath.depth", 0.045),
        ("grid.nx=32", "grid.nx", 32),
        ("output.frame-interval=1e1", "output.frame_interval", 10),
        ("title=1.50", "title", "1.50"),
        ("title==a # b", "title", "=a # b"),
        ("solver.poisson=direct", "solver.poisson", "direct"),
        ("initial.modes[0].amplitude=2 mm", "initial.modes.0.amplitude", 0.002),
        ("initial.modes=[{M=2, n=1, amplitude='1 mm'}]", "initial.modes[0].m", 2),
        ("initial.noise.seed=3", "initial.noise.amplitude", 5e-6),
    ],
)
def test_a_setting_changes_its_key(setting, key, value):
    assert parse_case(WITH_MODE, [setting]).value(key) == value


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("bath.dept=1", "bath.dept: unknown key. Did you mean bath.depth?"),
        ("bth.depth=1", "Did you mean bath.depth?"),
        ("beta=1", "Did you mean dimensionless.beta?"),
        ("dimensionless.beta=1", "this case is physical"),
        ("bath.depth", "section.key=value"),
        ("bath.depth=", "has no value"),
        ("bath.depth.x=1", "bath.depth is a single value"),
        ("initial.modes.m=1", "is a list"),
        ("initial.modes[1].m=1", "no such item"),
        ("initial.modes=[{m=1, n=0, amplitude=1 mm}]", "in quotes"),
    ],
)
def test_a_bad_setting_is_refused(setting, expected):
    message = refusal(WITH_MODE, [setting])
    assert expected in message
    assert "\n" not in message


def test_a_physical_key_is_refused_for_a_dimensionless_case():
    assert "this case is dimensionless" in refusal(DIMENSIONLESS, ["bath.depth=4 cm"])


def test_defaults_follow_a_change_and_given_values_do_not():
    case = parse_case(DIMENSIONLESS)
    longer = {"dimensionless.aspect_ratio_squared": np.float64(16)}
    assert (case.grid.nx, case.grid.ny) == (64, 64)
    assert dict(case.with_values(longer).grid) == {"nx": 128, "ny": 32}
    assert dict(case.with_values({"grid.nx": 40}).with_values(longer).grid) == {"nx": 40, "ny": 10}
    assert case.with_values(longer).value("dimensionless.aspect_ratio") == 4
    assert case == parse_case(DIMENSIONLESS)


def test_gamma_sets_both_layers_of_a_run_files_case():
    stored = parse_case(parse_case(DIMENSIONLESS).to_toml())
    model = stored.with_values({"dimensionless.gamma": 0.5}).model
    assert model.per_layer(Friction) == (0.5, 0.5)


def test_a_field_term_joins_the_uniform_field_of_a_case_but_starts_a_files_table():
    at_wall = np.array(1.0), np.array(0.0)
    assert parse_case(DIMENSIONLESS).with_values({"field.bz_x": 2}).model.field(*at_wall) == 3
    assert parse_case(DIMENSIONLESS, ["field.bz_x=2"]).model.field(*at_wall) == 2
    assert "field.bz=1" in parse_case(DIMENSIONLESS, ["field.bz_x=2"]).warnings()[0]
    assert parse_case(DIMENSIONLESS, ["field.bz_x=2", "field.bz=0"]).warnings() == []


@pytest.mark.parametrize(
    ("text", "given", "frame", "series"),
    [
        (DIMENSIONLESS, {}, 0.1, 0.05),
        (DIMENSIONLESS, {"dimensionless.aspect_ratio": 4}, 0.05, 0.05),
        (DIMENSIONLESS, {"dimensionless.aspect_ratio": 1e-3}, 0.02, 0.02),
        (PHYSICAL, {}, 2, 1),
        (PHYSICAL, {"time.end": 1e5}, 2, 1),
        (DIMENSIONLESS, {"output.frame_interval": 5}, 5, 0.05),
        (DIMENSIONLESS, {"output.frame_interval": 0.3}, 0.3, 0.05),
        (DIMENSIONLESS, {"output.frame_interval": 0.01}, 0.01, 0.01),
        (DIMENSIONLESS, {"output.series_interval": 0.03}, 0.09, 0.03),
        (DIMENSIONLESS, {"output.series_interval": 2}, 2, 2),
    ],
)
def test_default_intervals_are_round_and_in_step(text, given, frame, series):
    output = parse_case(text, given).output
    assert (output.frame_interval, output.series_interval) == (frame, series)


def test_units_of_keys():
    case = parse_case(PHYSICAL)
    keys = ["bath.depth", "field.bz_x", "metal.conductivity", "bath.drag", "current.period"]
    assert list(map(case.unit_of, keys)) == ["m", "T", "S m-1", "1", "s"]
    assert parse_case(DIMENSIONLESS).unit_of("time.end") == "1"
    with pytest.raises(InputError, match="not a number"):
        case.unit_of("solver.poisson")


def test_a_case_is_frozen_and_travels_to_other_processes():
    case = parse_case(PHYSICAL, {"field.bz_x": "1 mT", "current": {"amplitude": 1, "period": 60}})
    assert pickle.loads(pickle.dumps(case.model)) == case.model
    assert pickle.loads(pickle.dumps(case)).with_values({}) == case
    with pytest.raises(ValueError, match="frozen"):
        case.bath.depth = 1
