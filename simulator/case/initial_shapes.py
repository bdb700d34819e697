"""A run's initial interface is the sum of cosine modes, smooth noise, a step and a tilt."""

import random

import numpy as np

from simulator.case.schema import Initial, Noise
from simulator.support.arrays import Array

NOISE_MODES = 8
"""Noise holds every mode with m and n up to this."""

INTERFACES = ("bottom", "top")

# Where a shape is searched for its extremes, as fractions of a side. An even count misses the step.
SEARCH = np.linspace(0, 1, 256)


def height_bound(initial: Initial) -> float:
    """Return an upper bound on how far any interface moves and any layer's depth changes."""
    parts = [*initial.modes, initial.noise, initial.step, initial.tilt, initial.eigenmode]
    return sum(abs(part.amplitude) for part in parts if part)


def interface_shape(initial: Initial, x: Array, y: Array, interface: int = 0) -> Array:
    """Return η over (y, x) in the case's units, for x and y from 0 to 1 along the cell's sides."""
    name = INTERFACES[interface]
    waves = [(mode.m, mode.n, mode.amplitude) for mode in initial.modes if mode.interface == name]
    if initial.noise and initial.noise.interface == name:
        waves += _noise(initial.noise)
    eta = _cosines(waves, x, y)
    if initial.step and initial.step.interface == name:
        eta += initial.step.amplitude * np.sign(0.5 - x)
    if initial.tilt and initial.tilt.interface == name:
        eta += initial.tilt.amplitude * (2 * x - 1)
    return eta


def _cosines(waves: list[tuple[int, int, float]], x: Array, y: Array) -> Array:
    m, n, amplitude = np.array(waves, dtype=float).reshape(-1, 3).T
    return (amplitude * np.cos(np.pi * np.outer(y, n))) @ np.cos(np.pi * np.outer(m, x))


def _noise(noise: Noise) -> list[tuple[int, int, float]]:
    """Draw random modes, weaker as they shorten, whose sum peaks at the noise's amplitude."""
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
    peak = np.abs(_cosines(waves, SEARCH, SEARCH)).max()
    return [(m, n, weight * noise.amplitude / peak) for m, n, weight in waves]
