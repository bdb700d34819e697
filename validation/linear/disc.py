"""The disc in a uniform field, where z² J′_m(z) = i(β/π) J_{m+1}(z) with z = √(λ/π)."""

import numpy as np
from scipy.optimize import brentq, newton
from scipy.special import jnp_zeros, jv, jvp

from validation.linear.box.expansion import angular_frequency

STEP = 0.5
"""In β, by which a root is followed from that of the free wave."""


def disc_mode(beta: float, gamma: float = 0.0, azimuthal: int = 1, radial: int = 1) -> complex:
    """ω of the wave of these orders that turns with the field. Against it, β changes its sign."""
    m = azimuthal

    def miss(z: complex, drive: float) -> complex:
        return z**2 * jvp(m, z) - 1j * drive / np.pi * jv(m + 1, z)

    z = complex(jnp_zeros(m, radial)[-1])
    for drive in np.linspace(0, -beta * (m > 0), 2 + int(abs(beta) / STEP))[1:]:
        z = newton(miss, z, args=(drive,), tol=1e-14, rtol=1e-14)
    return complex(angular_frequency(np.pi * z**2, gamma))


def disc_threshold(gamma: float) -> float:
    """β_c of the sloshing wave, which goes first."""
    return brentq(lambda beta: disc_mode(beta, gamma).imag, 0, 10 * gamma, xtol=1e-14)
