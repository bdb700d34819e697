"""The series, against formulas in SI and against the frames."""

import math

import numpy as np
import pytest
from scipy.integrate import simpson
from support.runs import contents, physical_case, small_case

from simulator.case import parse_case
from simulator.run.simulation import simulate
from simulator.storage import open_run

CURRENT, LENGTH, WIDTH, METAL, BATH, CONDUCTIVITY = 300e3, 10, 4, 0.25, 0.05, 220
BUOYANCY = 9.80665 * (2300 - 2100)


def series_of(case, path):
    simulate(case, path)
    with open_run(path) as run:
        return dict(run.series)


def test_a_flat_interface_obeys_ohms_law_as_the_current_changes(path):
    ramp = {"times": [0, 20], "values": [CURRENT, 1.2 * CURRENT]}
    series = series_of(physical_case({"initial.modes": [], "current": ramp}), path)
    current = np.interp(series["time"], *ramp.values())
    voltage = current * BATH / (CONDUCTIVITY * LENGTH * WIDTH)
    np.testing.assert_allclose(series["current"], current, rtol=1e-14)
    np.testing.assert_allclose(series["voltage"], voltage, rtol=1e-14)
    np.testing.assert_allclose(series["anode_current"].T, np.tile(current / 14, (7, 2, 1)), 1e-14)
    np.testing.assert_array_equal(series["min_anode_distance"], BATH)
    np.testing.assert_allclose(series["volume"], METAL * LENGTH * WIDTH, rtol=1e-14)


def test_a_cosine_wave_has_its_closed_form_voltage_energy_and_height(physical):
    with open_run(physical) as run:
        first = {name: values[0] for name, values in run.series.items()}
    amplitude, area = 0.01, LENGTH * WIDTH
    voltage = CURRENT * math.sqrt(BATH**2 - amplitude**2) / (CONDUCTIVITY * area)
    assert first["voltage"] == pytest.approx(voltage, rel=1e-12)
    assert first["potential_energy"] == pytest.approx(BUOYANCY * area * amplitude**2 / 4, rel=1e-12)
    assert first["eta_rms"] == pytest.approx(amplitude / math.sqrt(2), rel=1e-12)
    assert first["min_anode_distance"] == pytest.approx(BATH - amplitude * math.cos(math.pi / 32))
    between_centres = math.cos(math.pi / 4) * math.cos(math.pi / 32)
    assert first["probe_eta"] == pytest.approx([amplitude * between_centres], rel=1e-12)


def test_anodes_that_straddle_cells_share_the_current_by_area(physical):
    with open_run(physical) as run:
        currents, eta = run.series["anode_current"], run.frame("eta", -1)
    np.testing.assert_allclose(currents.sum(axis=(1, 2)), CURRENT, rtol=1e-14)
    # Split each of the 5 × 16 cells into 2 × 7, so that every piece lies under one anode.
    pieces = np.kron(1 / (BATH - eta), np.ones((2, 7))).reshape(2, 5, 7, 16)
    expected = CURRENT * pieces.sum(axis=(1, 3)) / pieces.sum()
    np.testing.assert_allclose(currents[-1], expected, rtol=1e-7)


def test_mode_amplitudes_are_the_coefficients_of_the_cosines(path):
    waves = {(1, 0): 0.1, (0, 2): -0.05, (9, 7): 0.02}
    modes = [{"m": m, "n": n, "amplitude": a} for (m, n), a in waves.items()]
    found = series_of(small_case({"initial.modes": modes, "time.end": 0.1}), path)["mode_amplitude"]
    expected = np.zeros((8, 11))
    for (m, n), amplitude in waves.items():
        expected[n, m] = amplitude
    np.testing.assert_allclose(found[0], expected, atol=1e-15)


def energy_of(series):
    return series["kinetic_metal"] + series["kinetic_bath"] + series["potential_energy"]


def test_the_energy_budget_closes_in_joules_with_drag_and_a_changing_current(path):
    settings = {
        "metal.drag": 5,
        "bath.drag": 5,
        "field.bz": "0.2 mT",
        "current": {"amplitude": "100 kA", "period": "20 s"},
        "initial.modes[0].amplitude": "0.1 mm",
        "grid": {"nx": 80, "ny": 32},
        "output.series_interval": 0.25,
    }
    series = series_of(physical_case(settings), path)
    energy = energy_of(series)
    work, friction, drag = (
        simpson(series[name], x=series["time"])
        for name in ("lorentz_power", "friction_loss", "drag_loss")
    )
    assert min(work, friction, drag) > 0.2 * energy[0]
    assert energy[-1] - energy[0] == pytest.approx(work - friction - drag, abs=1e-3 * energy[0])


@pytest.mark.parametrize("layer", ["metal", "bath"])
def test_a_wave_under_drag_alone_decays_as_its_budget_predicts(path, layer):
    """A standing wave has E = a²/4, and a layer moves at (a/h)·sin kx·sin ωt.

    The mean of |sin|³ is 4/3π, so that d(1/a)/dt = 2(4/3π)²·ρC/(G h³).
    """
    density, depth = {"metal": (1, 5), "bath": (0.913, 1)}[layer]
    amplitude, drag = 1e-3, 100 * depth**3
    settings = {
        "dimensionless": {"aspect_ratio": 1, "beta": 0, f"drag_{layer}": drag},
        "grid": {"nx": 48, "ny": 1},
        "initial.modes[0].amplitude": amplitude,
        "output.series_interval": 0.05,
        "time.end": 20,
    }
    series = series_of(small_case(settings), path)
    energy = energy_of(series)
    rate = 2 * (4 / (3 * math.pi)) ** 2 * density * drag / (1.113 * depth**3)
    assert energy[-1] < 0.5 * energy[0]
    assert 2 * math.sqrt(energy[-1]) == pytest.approx(1 / (1 / amplitude + 20 * rate), rel=2e-3)
    lost = simpson(series["drag_loss"], x=series["time"])
    assert energy[0] - energy[-1] == pytest.approx(lost, rel=1e-3)


def test_a_physical_case_and_its_dimensionless_twin_agree_to_round_off(path, tmp_path):
    length = math.sqrt(LENGTH * WIDTH)
    speed = math.sqrt(BUOYANCY / (2300 / METAL + 2100 / BATH))
    time, energy = length / speed, BUOYANCY * BATH**2 * length**2
    twin = parse_case(f"""
        anodes = {{ rows = 2, columns = 7 }}
        grid = {{ nx = 16, ny = 5 }}
        time.end = {30 / time}
        initial.modes = [{{ m = 1, n = 0, amplitude = 0.2 }}]
        output.frame_interval = {10 / time}
        output.series_interval = {2 / time}
        output.probes = [{{ x = {2.5 / length}, y = {2 / length} }}]
        solver.tolerance = 1e-13
        [dimensionless]
        aspect_ratio = 2.5
        beta = {CURRENT * 0.8e-3 / (BUOYANCY * METAL * BATH)}
        gamma_metal = {0.015 * time}
        gamma_bath = {0.01 * time}
        drag_bath = {0.01 * length / BATH}
        depth_ratio = 0.2
        density_ratio = {2100 / 2300}
    """)
    real = physical_case({"solver.tolerance": 1e-13, "bath.drag": 0.01})
    found = contents(simulate(real, path).output)
    expected = contents(simulate(twin, tmp_path / "twin.h5").output)
    scales = {
        "time series/time": time,
        "x y": length,
        "eta series/eta_min series/mode_amplitude series/probe_eta": BATH,
        "u_metal v_metal u_bath v_bath": speed,
        "potential": CURRENT / (3.3e6 * METAL),
        "series/voltage": CURRENT * BATH / (CONDUCTIVITY * length**2),
        "series/anode_current": CURRENT,
        "series/kinetic_metal series/kinetic_bath": energy,
        "series/lorentz_power series/friction_loss series/drag_loss": energy / time,
        "series/shear": 1,
    }
    for names, scale in scales.items():
        for name in names.split():
            round_off = max(1e-11, 2 * np.finfo(found[name].dtype).eps) * abs(expected[name]).max()
            np.testing.assert_allclose(
                found[name] / scale, expected[name], 0, round_off, False, name
            )


def test_the_field_is_stored_on_the_grid(path):
    simulate(physical_case({"field.bz_x": "1 mT", "field.bz_xy": "2 mT", "time.end": 1}), path)
    with open_run(path) as run:
        x, y = np.meshgrid(run.x / 5 - 1, run.y / 2 - 1)
        np.testing.assert_allclose(run.bz, 1e-3 * (0.8 + x + 2 * x * y), atol=1e-17)
