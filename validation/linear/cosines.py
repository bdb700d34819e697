"""Naming a wave by the rectangle's gravity modes."""

import numpy as np

from simulator.support.arrays import Array, ComplexArray

DOMINANT_SHARE = 0.1


def cosine_transform(x: Array) -> Array:
    """The trapezoidal rule for the parts of the normalised cosines, up to a common factor."""
    matrix = np.cos(np.pi * np.outer(np.arange(len(x) // 2), x))
    matrix[:, [0, -1]] /= 2
    matrix[0] /= np.sqrt(2)
    return matrix


def dominant_cosines(parts: Array | ComplexArray) -> list[tuple[int, int]]:
    """Up to four (m, n) that hold most of the energy, largest first."""
    energy = np.abs(parts) ** 2
    order = np.argsort(-np.round(energy / energy.max(), 6), axis=None, kind="stable")[:4]
    m, n = np.unravel_index(order[energy.flat[order] > DOMINANT_SHARE * energy.max()], parts.shape)
    return list(zip(m.tolist(), n.tolist(), strict=True))
