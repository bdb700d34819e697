"""Every solver names and scales a mode by the rectangle's gravity modes, the cosines (m, n)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from simulator.support.arrays import Array, ComplexArray

Indices = NDArray[np.intp]
DOMINANT_SHARE = 0.1


def cosines_at(x: Array, count: int) -> Array:
    """Return `count` cosines of equal norm (rows) at positions from 0 to 1 (columns)."""
    cosines = np.cos(np.pi * np.outer(np.arange(count), x))
    cosines[0] /= np.sqrt(2)
    return cosines


def cosine_transform(eta: ComplexArray) -> ComplexArray:
    """Return the amplitudes over (m, n) of even samples over (y, x), from wall to wall."""
    across, along = (cosines_at(np.linspace(0, 1, count), count // 2) for count in eta.shape)
    for weights in (across, along):  # The trapezoidal rule.
        weights[:, [0, -1]] /= 2
    return along @ eta.T @ across.T


def dominant_cosines(amplitudes: ComplexArray) -> tuple[list[tuple[int, int]], complex]:
    """Return up to four (m, n) with most of the energy, largest first, and the first's e^(iθ)."""
    energy = np.abs(amplitudes) ** 2
    order = np.argsort(-np.round(energy / energy.max(), 6), axis=None, kind="stable")[:4]
    m, n = np.unravel_index(order[energy.flat[order] > DOMINANT_SHARE * energy.max()], energy.shape)
    phase = np.exp(1j * np.angle(amplitudes[m[0], n[0]]))
    return list(zip(m.tolist(), n.tolist(), strict=True)), phase


def pair_name(modes: Iterable[tuple[int, int]]) -> str:
    """Name gravity modes as the paper writes them: "(1,0) + (0,1)"."""
    return " + ".join(f"({m},{n})" for m, n in sorted(modes, key=lambda mode: mode[::-1]))
