"""A disc in a uniform field obeys z² J′_m(z) = i(β/π) J_{m+1}(z), with z = √(λ/π)."""

import numpy as np
from scipy.optimize import brentq, newton
from scipy.special import jnp_zeros, jv, jvp

from validation.linear.results import angular_frequency

STEP = 0.5
"""A root is followed from that of the free wave in steps of β no longer than this."""


def disc_mode(beta: float, gamma: float = 0.0, azimuthal: int = 1, radial: int = 1) -> complex:
    """Return ω of the wave that turns with the field. For the opposite wave, negate β."""
    m = azimuthal

    def miss(z: complex, drive: float) -> complex:
        return z**2 * jvp(m, z) - 1j * drive / np.pi * jv(m + 1, z)

    z = complex(jnp_zeros(m, radial)[-1])
    for drive in np.linspace(0, -beta * (m > 0), 2 + int(abs(beta) / STEP))[1:]:
        z = newton(miss, z, args=(drive,), tol=1e-14, rtol=1e-14)
    return complex(angular_frequency(np.pi * z**2, gamma))


def disc_threshold(gamma: float) -> float:
    """Return β_c of the sloshing wave, which is the disc's critical mode."""
    return brentq(lambda beta: disc_mode(beta, gamma).imag, 0, 10 * gamma, xtol=1e-14)
