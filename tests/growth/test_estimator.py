"""The growth estimator on synthetic signals, whose fastest wave is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import signals
from threadpoolctl import threadpool_limits

from validation.growth.pencil import fit_waves
from validation.growth.record import Record
from validation.growth.saturation import find_saturation
from validation.growth.window import fit_linear_window


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with threadpool_limits(1):
        yield


def fit(record):
    return fit_linear_window(record.time, record.signals, record.height)


@pytest.mark.parametrize("kind", signals.KINDS)
def test_rates_are_recovered_and_the_uncertainty_covers_nine_in_ten(kind):
    covered = []
    for seed, noise in enumerate([0, 1e-5, 1e-4, 1e-3, 1e-2] * 2):
        record = kind(np.random.default_rng(seed), noise)
        found = fit(record)
        error = abs(found.omega - record.omega)
        assert error < 1e-4 + 0.5 * noise
        assert found.uncertainty < 2e-4 + 3 * noise, "a huge uncertainty would cover anything"
        covered.append(error <= found.uncertainty)
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize(("seed", "noise"), [(18, 0), (1044, 1e-2)], ids=["cubic", "harmonic"])
def test_a_product_of_the_wave_is_not_taken_for_a_faster_one(seed, noise):
    record = signals.saturating(np.random.default_rng(seed), noise)
    assert fit(record).omega == pytest.approx(record.omega, abs=1e-5 + noise)


@settings(max_examples=12)
@given(
    frequency=st.floats(1, 20),
    growth_rate=st.floats(-0.5, 0.5),
    exponent=st.integers(-40, -9),
    seed=st.integers(0, 999),
)
def test_one_wave_is_found_at_any_height(frequency, growth_rate, exponent, seed):
    time, omega = np.arange(0, 12, signals.INTERVAL), complex(frequency, growth_rate)
    wave = signals.wave(np.random.default_rng(seed), time, omega, 10.0**exponent)
    assert fit(signals.Record(time, wave.real, omega)).omega == pytest.approx(omega, abs=1e-8)


def test_the_pencil_finds_every_wave_and_rebuilds_the_signals():
    rng, time = np.random.default_rng(1), np.arange(5, 25, signals.INTERVAL)
    omegas = [3 + 0.1j, 3.1 - 0.2j, 7 + 0j]
    data = sum(signals.wave(rng, time, omega, 1) for omega in omegas).real
    waves = fit_waves(time, data)
    assert np.sort_complex(waves.omega) == pytest.approx(omegas, abs=1e-8)
    assert waves.together(time) == pytest.approx(data, abs=1e-7)


def test_a_record_of_many_thousand_samples_is_fitted():
    time, omega = np.arange(0, 2000, 0.02), 3 + 0.002j
    wave = signals.wave(np.random.default_rng(0), time, omega, 1e-6)
    assert fit(signals.Record(time, wave.real, omega)).omega == pytest.approx(omega, abs=1e-8)


def mode_record(envelope, time):
    wave = envelope * np.cos(np.pi * time)
    return Record(time, wave[:, None] / np.sqrt(2), np.abs(wave), np.array([[1, 0]]))


def test_saturation_gives_amplitude_and_period():
    time = np.arange(0, 150, 0.05)
    envelope = 0.2 / np.sqrt(1 + 1e6 * np.exp(-0.2 * time))
    found = find_saturation(mode_record(envelope, time), growth_rate=0.1)
    assert (found.amplitude, found.period) == pytest.approx((0.2, 2), rel=1e-3)


@pytest.mark.parametrize("growth_rate", [0.1, 1e-3, -1e-3])
def test_steady_growth_or_decay_is_no_saturation(growth_rate):
    time = np.arange(0, 60, 0.05)
    record = mode_record(1e-4 * np.exp(growth_rate * time), time)
    assert find_saturation(record, growth_rate) is None


def test_a_tall_standing_wave_is_not_linear_as_it_passes_through_flat():
    time = np.arange(0, 5, 0.005)
    wave = np.outer(0.4 * np.exp(-0.05 * time) * np.cos(time), [1, 0.1])
    found = fit_linear_window(time, wave, np.abs(wave).sum(axis=1))
    assert found.omega == pytest.approx(1 - 0.05j, abs=1e-3)
