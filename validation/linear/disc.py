"""A disc in a uniform field obeys z² J′_m(z) = (Λm/2 ± iβ)/π · J_{m+1}(z), with λ = πz² + Λ.

Λ is the stiffening by straight leads, μ₀j²L²/(2gΔρh), where h is the ACD.
"""

import numpy as np
from scipy.optimize import brentq, newton
from scipy.special import jnp_zeros, jv, jvp

from validation.linear.results import angular_frequency

STEP = 0.5
"""A root is followed from that of the free wave in steps of Λm/2 ± iβ no longer than this."""


def disc_mode(
    beta: float, gamma: float = 0.0, azimuthal: int = 1, radial: int = 1, stiffening: float = 0.0
) -> complex:
    """Return ω of the wave that turns with the field. For the opposite wave, negate β."""
    m = azimuthal
    whole = complex(stiffening * m / 2, -beta * (m > 0))

    def miss(z: complex, drive: complex) -> complex:
        return z**2 * jvp(m, z) - drive / np.pi * jv(m + 1, z)

    z = complex(jnp_zeros(m, radial)[-1])
    for drive in np.linspace(0, whole, 2 + int(abs(whole) / STEP))[1:]:
        z = newton(miss, z, args=(drive,), tol=1e-14, rtol=1e-14)
    return complex(angular_frequency(np.pi * z**2 + stiffening, gamma))


def disc_threshold(gamma: float) -> float:
    """Return β_c of the sloshing wave, which is the disc's critical mode."""
    return brentq(lambda beta: disc_mode(beta, gamma).imag, 0, 10 * gamma, xtol=1e-14)
