"""The interface that a run starts from: cosine modes, smooth noise and a step, added up."""

import random

import numpy as np

from simulator.case.schema import Initial, Noise
from simulator.support.arrays import Array

NOISE_MODES = 8
"""Noise holds every mode with m and n up to this."""

# Where a shape is searched for its extremes, as fractions of a side. An even count misses the step.
_SEARCH = np.linspace(0, 1, 256)


def interface_range(initial: Initial, surely_fits: float) -> tuple[float, float]:
    """The lowest and highest η in the case's units, or a bound on both within ±`surely_fits`."""
    parts = [*initial.modes, initial.noise, initial.step, initial.eigenmode]
    bound = sum(abs(part.amplitude) for part in parts if part)
    if bound < surely_fits:
        return -bound, bound
    eta = interface_shape(initial, _SEARCH, _SEARCH)
    eigenmode = abs(initial.eigenmode.amplitude) if initial.eigenmode else 0.0
    return eta.min() - eigenmode, eta.max() + eigenmode


def interface_shape(initial: Initial, x: Array, y: Array) -> Array:
    """η in the case's units. x and y run from 0 to 1 between the walls."""
    waves = [(mode.m, mode.n, mode.amplitude) for mode in initial.modes]
    eta = _cosines(waves + (_noise(initial.noise) if initial.noise else []), x, y)
    if initial.step:
        eta += initial.step.amplitude * np.sign(0.5 - x)
    return eta


def _cosines(waves: list[tuple[int, int, float]], x: Array, y: Array) -> Array:
    m, n, amplitude = np.array(waves, dtype=float).reshape(-1, 3).T
    return (amplitude * np.cos(np.pi * np.outer(y, n))) @ np.cos(np.pi * np.outer(m, x))


def _noise(noise: Noise) -> list[tuple[int, int, float]]:
    """Random modes, weaker as they shorten, whose sum peaks at the noise's amplitude."""
    # Python promises this generator's sequence for a seed in all later versions; NumPy does not.
    draw = random.Random(noise.seed).random
    orders = range(NOISE_MODES + 1)
    # No weight is near zero, so whichever mode is unstable has a seed to grow from.
    waves = [
        (m, n, (1 + draw()) * (1 if draw() < 0.5 else -1) / (m * m + n * n))
        for m in orders
        for n in orders
        if m or n
    ]
    peak = np.abs(_cosines(waves, _SEARCH, _SEARCH)).max()
    return [(m, n, weight * noise.amplitude / peak) for m, n, weight in waves]
