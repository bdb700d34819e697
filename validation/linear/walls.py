"""Waves η̂(y) e^(i(kx − ωt)) run along one wall or between two, without friction (appendix A).

At a wall η̂′ = ikβφ̂ and φ̂′ = 0. The half-plane is y > 0, and the channel is −1 < y < 1.
"""

import cmath
import math

import numpy as np
from scipy.optimize import minimize_scalar, newton

from simulator.support.arrays import Array, ComplexArray

GUESSING_MODES = 60


def reflection(k: float, kappa: float, beta: float) -> complex:
    """Return η̂₊/η̂₋ in η̂ = η̂₊e^(iκy) + η̂₋e^(−iκy), which may pass 1 though the wave is neutral."""
    asymmetry = k * beta / (kappa * (k**2 + kappa**2 - 1j * beta))
    return (1 + asymmetry) / (1 - asymmetry)


def wall_mode(k: float, beta: float) -> tuple[complex, complex]:
    """Return κ and ω of the half-plane's mode η̂ = e^(−κy), which grows at any β > 0."""
    kappa = cmath.sqrt(k**2 / 4 - 1j * beta) - k / 2
    omega = cmath.sqrt(k**2 - kappa**2)
    return kappa, omega if omega.imag >= 0 else -omega


def channel_beta(k: float, kappa: float | Array) -> Array:
    """Return the β at which the channel admits a real transverse wavenumber κ, or NaN."""
    free, driven = _dispersion(k, np.square(kappa))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt((free / driven).real)


def channel_threshold(k: float) -> tuple[float, float]:
    """Return β and κ at which the two lowest branches, from κ = 0 and π/2, merge."""
    peak = minimize_scalar(
        lambda kappa: -channel_beta(k, kappa), bounds=(1e-2, math.pi / 2), options={"xatol": 1e-10}
    )
    return float(-peak.fun), float(peak.x)


def channel_branches(k: float, beta: float, count: int = 3) -> tuple[ComplexArray, ComplexArray]:
    """Return κ and ω of the channel's lowest waves, for k > 0. In a pair the growing is first."""

    def residual(kappa2: complex) -> complex:
        free, driven = _dispersion(k, kappa2)
        # Both sides vanish at κ = ik, which is no wave.
        return complex((free - beta**2 * driven) / (k**2 + kappa2) ** 2)

    guesses = _rough_kappa2(k, beta)[:count]
    roots = np.array([newton(residual, guess, tol=1e-10, disp=False) for guess in guesses])
    roots = np.where(np.abs(roots.imag) < 1e-8, roots.real, roots)
    roots = roots[np.lexsort((-roots.imag, roots.real.round(7)))]
    return np.sqrt(roots), np.sqrt(k**2 + roots)


def _dispersion(k: float, kappa2: complex | np.ndarray) -> tuple[ComplexArray, ComplexArray]:
    """Return the two sides of the paper's β² = free/driven, which are entire functions of κ²."""
    kappa = np.sqrt(kappa2 + 0j)
    sinc, cos = np.sinc(kappa / np.pi), np.cos(kappa)
    k_coth = k / math.tanh(k) if k else 1.0
    free = (k**2 + kappa2) ** 2 * kappa2 * sinc * cos
    driven = (k**2 - kappa2) * sinc * cos + k_coth * kappa2 * sinc**2 - k * math.tanh(k) * cos**2
    return free, driven


def _rough_kappa2(k: float, beta: float) -> ComplexArray:
    """Estimate κ² by Galerkin's method, in rising order, so that no root is missed."""
    n = np.arange(GUESSING_MODES)
    gravity = k**2 + (n * np.pi / 2) ** 2
    lower = np.where(n > 0, 1, np.sqrt(0.5))
    upper = lower * (-1.0) ** n
    walls = (np.outer(upper, upper) - np.outer(lower, lower)) / gravity
    return np.sort(np.linalg.eigvals(np.diag(gravity) - 1j * k * beta * walls)) - k**2
