"""Runs in cells beyond the box: what they record, how they end, and that they resume."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.runs import assert_identical

import metalpad
from simulator.run.steady import steady_state
from validation.checks.reference import UNEVEN

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

PULLED = [{"row": 1, "column": 3, "conductance": 0, "from": 3.3, "until": 7}]
POT = {"grid.nx": 52, "grid.ny": 20, "anodes.changes": PULLED, "output.series_interval": 1}
LIQUIDS = {f"{name}.viscosity": "1e-6 m2/s" for name in ("metal", "electrolyte", "top_metal")}
LABORATORY = LIQUIDS | {"physics": {"dispersion": True, "induction": True}}
LABORATORY |= {"metal.conductivity": 1e6, "top_metal.conductivity": 3e6, "grid.nx": 14}


def run(name, path, settings, **options):
    return metalpad.run(metalpad.load_case(name, settings), path, **options)


@pytest.mark.parametrize(
    ("name", "settings", "ends"),
    [
        ("pot", POT, [2, 3.3, 5.5, 9]),
        ("round-cell", {"grid.nx": 17}, [0.37, 1]),
        ("round-battery", LABORATORY, [0.3, 1.7, 3]),
    ],
)
def test_a_resumed_run_is_an_unbroken_one(path, tmp_path, name, settings, ends):
    settings = settings | {"output.frame_interval": ends[-1] / 3}
    settings.setdefault("output.series_interval", ends[-1] / 12)
    for end in ends:
        run(name, path, settings | {"time.end": end}, resume=True)
    assert_identical(path, run(name, tmp_path / "whole.h5", settings | {"time.end": end}).output)


def test_an_anode_that_is_pulled_out_carries_nothing_meanwhile(path):
    with metalpad.open_run(run("pot", path, POT | {"time.end": 9})) as pot:
        time, currents = pot.series["time"], pot.series["anode_current"]
        is_out = (time > 3.3) & (time < 7)
        assert ((currents[:, 0, 2] == 0) == is_out).all()
        assert currents.sum(axis=(1, 2)) == pytest.approx(240e3)
        # The other 23 share its current, so the voltage rises by about a 23rd.
        voltage = pot.series["voltage"]
        assert voltage[4] / voltage[3] == pytest.approx(24 / 23, rel=3e-3)
        assert pot.series["min_anode_distance"][0] == pytest.approx(0.045, rel=1e-3)
        assert (pot.fixed("lid") - pot.fixed("eta_steady")).max() > 0.15


def test_a_pot_goes_on_from_another_run_without_doubling_its_heave(path, tmp_path):
    first = run("pot", tmp_path / "first.h5", POT | {"time.end": 5})
    second = run("pot", path, POT | {"time.end": 1, "initial": {"run": str(first.output)}})
    with metalpad.open_run(first) as before, metalpad.open_run(second) as after:
        assert after.frame("eta", 0) == pytest.approx(before.frame("eta", -1), abs=1e-8)


def test_without_a_steady_state_a_run_says_so_and_starts_from_rest(path):
    settings = {"grid.nx": 26, "grid.ny": 10, "field.by_x": "-2 T", "time.end": 0.1}
    with pytest.warns(metalpad.MetalpadWarning, match="No steady state.*starts from rest"):
        result = run("pot", path, settings)
    with metalpad.open_run(result) as pot:
        assert "eta_steady" not in pot.fixed_fields


def test_the_steady_state_meets_the_reference_within_its_stated_error():
    case = metalpad.load_case(UNEVEN["case"] | {"grid": {"nx": 48, "ny": 16}})
    steady = steady_state(case)
    for name, scale in (("eta_rms", "depth"), ("metal_speed_rms", "speed")):
        miss = steady.figures[name] - UNEVEN[name] / getattr(case.scales, scale)
        assert abs(miss) == pytest.approx(steady.errors[name], rel=0.4)


def test_a_battery_shorts_where_its_metals_meet(path):
    waves = [{"m": 1, "n": 0, "amplitude": "5 mm", "interface": "top"}]
    settings = {"grid.nx": 14, "field.bz": "30 mT", "initial.modes": waves}
    result = run("round-battery", path, settings)
    assert result.status == "short_circuit" and "metals met" in result.message
    with metalpad.open_run(result) as battery:
        gap = 0.015 + battery.frame("eta_top", -1) - battery.frame("eta", -1)
        assert np.nanmin(gap) == pytest.approx(battery.series["min_anode_distance"][-1], rel=1e-3)
        assert (np.isnan(gap) == (battery.fixed("wet_fraction") == 0)).all()


@st.composite
def stacks(draw):
    width, densities = (
        draw(st.floats(0.1, 1)),
        sorted(draw(st.sets(st.integers(5, 90), min_size=3))),
    )
    depths = [draw(st.floats(0.005, 0.05)) for _ in range(3)]
    layers = list(zip(("metal", "bath", "top_metal"), depths, densities[::-1], strict=False))
    side = draw(st.sampled_from(["step", "noise", "tilt"]))
    return {
        "cell": {
            "length": width * draw(st.floats(1, 4)),
            "width": width,
            "corner_radius": width * draw(st.sampled_from([0.5, 0.37, 0.2, 0.03])),
            "current": draw(st.floats(0, 3e4)),
        },
        **{
            name: {"depth": depth, "density": 100 * density, "friction": 0.01}
            for name, depth, density in layers[: draw(st.integers(2, 3))]
        },
        "field": {"bz": 0.01, "bz_x": draw(st.floats(-0.02, 0.02))},
        "physics": {"dispersion": draw(st.booleans())},
        "grid": {"nx": draw(st.integers(2, 16)), "ny": draw(st.integers(2, 16))},
        "initial": {side: {"amplitude": min(depths) * draw(st.floats(1e-6, 0.8))}},
        "time": {"end": 2},
        "output": {"frame_interval": 2, "series_interval": 0.5},
    }


@pytest.mark.slow
@settings(max_examples=40)
@given(stacks())
def test_random_roundings_grids_and_stacks_end_in_a_result(tmp_path_factory, tables):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            result = metalpad.run(tables, tmp_path_factory.getbasetemp() / "s.h5", overwrite=True)
        except metalpad.InputError as error:
            assert "grid.n" in str(error) or "time" in str(error)
            return
    assert result.status in ("completed", "short_circuit", "cathode_exposed")
    with metalpad.open_run(result) as cell:
        for name in {"volume", "volume_top"} & set(cell.series):
            assert cell.series[name] == pytest.approx(cell.series[name][0], rel=1e-12, abs=0)
