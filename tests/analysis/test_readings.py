"""The control room's numbers, against signals and waves whose answers are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import metalpad
from simulator.analysis.peaks import voltage_peaks
from simulator.analysis.readings import at_mean_current, read_signals, without_drift
from simulator.analysis.spectrum import spectrum

TIME = np.arange(2000) * 0.1


@settings(max_examples=25)
@given(st.floats(0.5, 25), st.floats(1e-9, 1), st.floats(0, 7), st.floats(-1, 1))
def test_a_line_has_its_frequency_and_amplitude_despite_a_drift(frequency, size, phase, drift):
    signal = 4 + size * (np.cos(frequency * TIME + phase) + drift * TIME)
    (line,) = spectrum(signal, 0.1).lines()
    assert line.frequency == pytest.approx(frequency, abs=1e-3)
    assert line.amplitude == pytest.approx(size, rel=1e-3)


def test_round_off_and_a_steady_decay_have_no_lines():
    assert spectrum(4 + 1e-15 * np.cos(TIME), 0.1).lines() == []
    assert spectrum(np.exp(-TIME / 50), 0.1).lines() == []


def test_peaks_are_named_by_the_waves_that_cause_them():
    amplitudes = np.zeros((len(TIME), 3, 3))
    amplitudes[:, 0, 1] = 0.02 * np.cos(2 * TIME)
    amplitudes[:, 2, 1] = 0.02 * np.cos(5.3 * TIME)
    x = (np.arange(8) + 0.5) / 8
    cosines = np.cos(np.pi * np.outer(range(3), x))
    eta = np.einsum("tnm,ny,mx->tyx", amplitudes, cosines, cosines)
    voltage = 1 / (1 / (1 - eta)).mean(axis=(1, 2)) + 1e-5 * np.cos(17 * TIME)
    peaks = voltage_peaks(voltage, amplitudes, 0.1)
    assert [peak.name for peak in peaks] == ["2 × (1,0)", "2 × (1,2)", None]
    assert [peak.frequency for peak in peaks] == pytest.approx([4, 10.6, 17], abs=1e-3)


def test_a_current_that_changes_or_stops_is_divided_out():
    current, resistance = np.array([2.0, 0, 4, 6, 0]), np.array([1.0, 2, 3, 4, 5])
    assert at_mean_current(current * resistance, current) / 2.4 == pytest.approx([1, 3, 3, 4, 4])


def test_sloshing_shows_in_the_voltage_at_twice_its_frequency_and_moves_no_metal(tmp_path):
    case = metalpad.load_case("sloshing", {"grid.nx": 32, "grid.ny": 2, "time.end": 20.5})
    with metalpad.open_run(metalpad.run(case, tmp_path / "run.h5").output) as run:
        readings, swing = read_signals(run, start=0).readings, run.frames("u_metal").max()
    (peak,) = readings.peaks
    assert (peak.name, peak.modes) == ("2 × (1,0)", [(1, 0)])
    assert peak.frequency == pytest.approx(2 * np.pi, rel=1e-3)
    assert peak.amplitude == pytest.approx(0.001**2 / 4, rel=0.01)  # V ≈ 1 − ⟨η²⟩.
    assert readings.mean_flow_max < 1e-4 * swing


def test_the_mean_flow_of_a_steady_eddy_is_the_eddy(tmp_path):
    case = metalpad.load_case("sloshing", {"grid.nx": 16, "grid.ny": 16, "time.end": 4})
    x, y = np.pi * (np.indices((16, 16))[::-1] + 0.5) / 16
    eddy = 1e-3 * np.array([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)])
    initial = {"u_metal": eddy[0], "v_metal": eddy[1]}
    with metalpad.open_run(metalpad.run(case, tmp_path / "run.h5", initial=initial).output) as run:
        flow = read_signals(run, start=0).mean_flow
    assert flow == pytest.approx(eddy, abs=2e-5)


def test_sparse_output_gives_warnings_and_no_mean_flow(tmp_path):
    settings = {"grid.nx": 8, "grid.ny": 2, "output": {"frame_interval": 1, "series_interval": 0.5}}
    run = metalpad.run(metalpad.load_case("sloshing", settings), tmp_path / "run.h5").output
    with metalpad.open_run(run) as opened, pytest.warns(metalpad.MetalpadWarning):
        readings = read_signals(opened).readings
    assert readings.mean_flow_max is None
    assert "output.series_interval = 0.1" in readings.problems[0]
    assert "output.frame_interval = 0.2" in readings.problems[1]


@settings(max_examples=25, derandomize=True)
@given(st.floats(8, 60), st.floats(0, 7), st.floats(-4, 4))
def test_noise_leaves_out_a_curved_drift_a_hundred_times_its_size(periods, phase, rate):
    share = np.linspace(0, 1, 2000)
    wave = np.cos(4 * np.pi * periods * share + phase)  # The voltage swings twice a period.
    drift = 100 * np.exp(rate * share - max(rate, 0))
    assert without_drift(4e3 + drift + wave, periods).std() == pytest.approx(0.5**0.5, rel=0.1)


def test_a_mean_flow_in_a_jet_one_cell_wide_gets_a_word_on_the_grid(tmp_path):
    case = metalpad.load_case("sloshing", {"grid.nx": 32, "grid.ny": 32, "time.end": 1})
    x, y = (np.indices((32, 32))[::-1] + 0.5) / 32
    said = []
    for width in (1, 1 / 32):
        stream = width * np.sin(np.pi * x) * np.tanh(y / width) * (1 - y)
        along, across = np.gradient(0.03 * stream)
        run = metalpad.run(case, initial={"u_metal": along, "v_metal": -across})
        with metalpad.open_run(run) as opened, pytest.warns(metalpad.MetalpadWarning):
            said.append("a cell or two wide" in "".join(read_signals(opened).readings.problems))
    assert said == [False, True]
