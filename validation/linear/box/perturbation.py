"""A pair of the box's gravity modes has a name and a two-mode threshold."""

from collections.abc import Iterable

import numpy as np

from simulator.support.arrays import Array


def pair_name(modes: Iterable[tuple[int, int]]) -> str:
    """Name gravity modes as the paper writes them: "(1,0) + (0,1)"."""
    return " + ".join(f"({m},{n})" for m, n in sorted(modes, key=lambda mode: mode[::-1]))


def pair_threshold(square: Array, other: Array, coupling: Array, gamma: float) -> Array:
    """Return β_c of two modes whose k² are `square` and `other`, and whose |A| is `coupling`.

    They have λ = mean ± √(detuning² − β²A²), and grow once (Im λ)² > γ² mean.
    """
    with np.errstate(divide="ignore"):
        return np.sqrt((square - other) ** 2 / 4 + gamma**2 * (square + other) / 2) / coupling
