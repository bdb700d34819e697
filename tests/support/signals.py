"""Synthetic records of mode amplitudes, whose fastest-growing wave is known."""

from dataclasses import dataclass

import numpy as np

INTERVAL = 0.05
SIGNALS = 4


@dataclass
class Record:
    time: np.ndarray
    signals: np.ndarray
    omega: complex

    @property
    def height(self):
        return np.abs(self.signals).sum(axis=1)


def wave(rng, time, omega, amplitude):
    shape = rng.normal(size=SIGNALS) + 1j * rng.normal(size=SIGNALS)
    return amplitude * np.outer(np.exp(-1j * omega * time), shape / np.abs(shape).sum())


def noisy(rng, time, waves, omega, noise):
    """Add noise that keeps in step with the signal, and a floor of noise that does not."""
    size = np.linalg.norm(waves, axis=1, keepdims=True)
    level = noise * (size + size[0])
    return Record(time, waves.real + level * rng.normal(size=waves.shape), omega)


def single(rng, noise):
    """One wave that grows or decays, under a transient."""
    time = np.arange(0, rng.uniform(15, 30), INTERVAL)
    omega = complex(rng.uniform(2, 8), rng.uniform(-0.15, 0.3))
    transient = wave(rng, time, complex(rng.uniform(2, 12), omega.imag - 0.5), 3e-7)
    return noisy(rng, time, wave(rng, time, omega, 1e-7) + transient, omega, noise)


def beating(rng, noise):
    """Two waves of nearly one frequency and growth rate, as near a threshold."""
    time = np.arange(0, rng.uniform(30, 50), INTERVAL)
    omega = complex(rng.uniform(2, 8), rng.uniform(-0.02, 0.02))
    other = omega + complex(rng.uniform(-0.3, 0.3), -rng.uniform(0.01, 0.05))
    waves = wave(rng, time, omega, 1e-6) + wave(rng, time, other, 1e-6)
    return noisy(rng, time, waves, omega, noise)


def competing(rng, noise):
    """Three growing waves, of which the fastest starts as the faintest."""
    time = np.arange(0, rng.uniform(25, 40), INTERVAL)
    rates = rng.uniform(0.1, 0.2) * np.array([1, 0.8, 0.5])
    omegas = rng.permutation([3, 5, 8]) + rng.uniform(-0.5, 0.5, 3) + 1j * rates
    waves = sum(map(wave, [rng] * 3, [time] * 3, omegas, [3e-9, 1e-8, 2e-8]))
    return noisy(rng, time, waves, omegas[0], noise)


def saturating(rng, noise):
    """A Stuart–Landau wave, with its shift of frequency and a second harmonic."""
    omega = complex(rng.uniform(2, 8), rng.uniform(0.1, 0.3))
    limit, start = rng.uniform(0.02, 0.4), 10 ** rng.uniform(-5, -3.5)
    time = np.arange(0, rng.uniform(1.2, 2) * np.log(limit / start) / omega.imag, INTERVAL)
    brake = 1 + (start / limit) ** 2 * np.expm1(2 * omega.imag * time)
    factor = brake[:, None] ** complex(-0.5, rng.uniform(-0.3, 0.3))
    waves = wave(rng, time, omega, start) * factor
    waves += wave(rng, time, 2 * omega, 0.4 * start**2 / limit) * factor**2
    return noisy(rng, time, waves, omega, noise)


KINDS = [single, beating, competing, saturating]
