"""The weakly driven square cell reduces to one travelling profile f(θ, t), of period 2 in θ.

    ∂t f + N f ∂θ f + D ∂θ³ f = Σ σₗ fₗ − γ f / 2

fₗ is the l-th harmonic of f. docs/saturation.md explains the terms.
"""

import math
from dataclasses import dataclass

import numpy as np

from simulator.cell.model import Model
from simulator.cell.terms.dispersion import Dispersion
from simulator.support.arrays import Array, ComplexArray
from simulator.support.errors import SolverError
from simulator.support.formatting import as_given

MOST_STEPS = 200_000
UNRESOLVED = 1e-6
"""A resolved wave has at most this share of its energy in the highest quarter of its harmonics."""


@dataclass(frozen=True)
class SaturatedWave:
    theta: Array
    profile: Array

    @property
    def amplitude(self) -> float:
        """Return the amplitude of the cell's mode (1,0), twice that of the first harmonic."""
        return 4 * abs(np.fft.rfft(self.profile)[1]) / len(self.profile)


def nonlinearity(model: Model) -> float:
    """Return N, by which a level of unit height travels faster than a small wave."""
    return 1.5 * (model.depth_ratio**2 - model.density_ratio) / model.gravity


def dispersion(model: Model) -> float:
    """Return D, where a small wave of wavenumber k is slower than a long one by Dk²."""
    term = model.term(Dispersion)
    return float(term.inertia(model.layers)[0, 0]) / (2 * model.gravity) if term else 0.0


def harmonic_growth(model: Model, harmonics: np.ndarray) -> Array:
    """Return σₗ − γ/2. The field drives harmonics 1, 5, 9, …, damps 3, 7, … and no even one."""
    sign = np.array([0, 1, 0, -1])[harmonics % 4]
    return sign * 4 * abs(model.beta) / (np.pi * np.maximum(harmonics, 1)) ** 3 - model.gamma / 2


def saturated_wave(model: Model, cells: int = 256, tolerance: float = 1e-5) -> SaturatedWave:
    """March to the steady profile, by limited finite volumes and Heun's method. D is left out."""
    theta = (np.arange(cells) + 0.5) * 2 / cells
    growth = harmonic_growth(model, np.arange(cells // 2 + 1))
    if growth[1] <= 0:
        return SaturatedWave(theta, np.zeros(cells))
    steepening = nonlinearity(model)
    if steepening == 0:
        raise SolverError("The amplitude equation does not saturate where δ² = r.")

    def change(f: Array) -> Array:
        return np.fft.irfft(growth * np.fft.rfft(f), cells) - _flux_gradient(f, 2 / cells)

    # March N·f, whose equation is free of N, from where steepening is about as fast as growth.
    f = np.sqrt(growth[1] * (growth[1] + model.gamma / 2)) * np.sin(np.pi * theta) / 2
    for _ in range(MOST_STEPS):
        rate = change(f)
        if np.abs(rate).mean() < tolerance * growth[1] * np.abs(f).mean():
            return SaturatedWave(theta, f / steepening)
        step = 1 / (cells * np.abs(f).max() + np.abs(growth).max())
        f = f + step / 2 * (rate + change(f + step * rate))
    raise SolverError(f"The amplitude equation did not settle at β = {as_given(model.beta)}.")


def dispersive_waves(
    model: Model, start: Array, interval: float, count: int
) -> list[SaturatedWave]:
    """Return the profile after each of `count` intervals. With dispersion it may never settle.

    `start` is f at evenly spaced θ. The method is Fourier's, with Runge–Kutta steps of fourth order
    under an integrating factor. It has no loss of its own, so it cannot hold a bore.
    """
    cells, steepening = len(start), nonlinearity(model)
    theta = np.arange(cells) * 2 / cells
    harmonics = np.arange(cells // 3)  # More would alias.
    k = np.pi * harmonics
    linear = harmonic_growth(model, harmonics) + 1j * dispersion(model) * k**3
    slope = -0.5j * steepening * k

    def change(f: ComplexArray) -> ComplexArray:
        return slope * np.fft.rfft(np.fft.irfft(f, cells) ** 2)[: len(k)]

    f, waves = np.fft.rfft(start)[: len(k)], [SaturatedWave(theta, start)]
    for _ in range(count):
        steps = math.ceil(interval * (1 + 2 * k[-1] * np.abs(steepening * waves[-1].profile).max()))
        step = interval / steps
        half = np.exp(linear * step / 2)
        for _ in range(steps):
            a = change(f)
            b = change(half * (f + step / 2 * a))
            c = change(half * f + step / 2 * b)
            d = change(half * (half * f + step * c))
            f = half * (half * (f + step / 6 * a) + step / 3 * (b + c)) + step / 6 * d
        energy = np.abs(f) ** 2
        if not energy[3 * len(k) // 4 :].sum() <= UNRESOLVED * energy.sum():
            raise SolverError(f"{cells} points do not resolve the amplitude equation's waves.")
        waves.append(SaturatedWave(theta, np.fft.irfft(f, cells)))
    return waves[1:]


def _flux_gradient(f: Array, spacing: float) -> Array:
    """Return ∂θ(f²/2), by Godunov's flux between profiles with van Leer's slopes."""
    padded = np.concatenate([f[-2:], f, f[:2]])
    steps = np.diff(padded)
    product = steps[:-1] * steps[1:]
    half_slope = np.maximum(product, 0) / np.where(product > 0, steps[:-1] + steps[1:], 1)
    left, right = (padded[1:-1] + half_slope)[:-1], (padded[1:-1] - half_slope)[1:]
    return np.diff(np.maximum(np.maximum(left, 0) ** 2, np.minimum(right, 0) ** 2)) / (2 * spacing)
