"""Find which of the fitted waves the others drive, through the nonlinear terms.

Waves at ω₁ and ω₂ drive parts at ω₁ + ω₂ and ω₁ − ω₂*, which grow as fast as both together. So a
wave's own square, a mean part and a second harmonic, outgrows it without being a wave of the cell.
"""

import numpy as np
from numpy.typing import NDArray

from simulator.support.arrays import Array
from validation.growth.pencil import Waves

MOST_PARENTS = 6
COUPLING = 20.0
"""A product is at most this × its parents' heights. It is large since shallow waves resonate."""


def driven_waves(waves: Waves, uncertainty: Array, height: Array) -> NDArray[np.bool_]:
    """Mark the waves that stand where stronger ones would drive one, and are as faint."""
    omega, share = waves.omega, waves.share
    # Tall waves that all but cancel are an artefact of the fit, and drive nothing.
    parents = np.argsort(-share * waves.own_share)[:MOST_PARENTS]
    main, coupling = parents[0], COUPLING * height.max()
    driven = np.abs(omega - 2 * omega[main]) < uncertainty
    for rank, weaker in enumerate(parents):
        for stronger in parents[: rank + 1]:
            first, second = omega[stronger], omega[weaker]
            faint = share < share[weaker] * min(1, coupling * share[stronger])
            slack = uncertainty + abs(first.imag + second.imag) / 2
            for frequency in (first.real + second.real, abs(first.real - second.real)):
                product = complex(frequency, first.imag + second.imag)
                driven |= faint & (np.abs(omega - product) < slack)
    # Higher powers of the main wave share the frequencies of its harmonics, at any rate of growth.
    multiple = np.round(omega.real / (omega[main].real or np.inf))
    in_tune = np.abs(omega.real - multiple * omega[main].real) < uncertainty + np.abs(omega.imag)
    power = np.maximum(np.abs(multiple - 1), 1)
    driven |= in_tune & (multiple != 1) & (share < share[main] * min(1, coupling) ** power)
    driven[main] = False
    return driven
