"""Waves η̂(y) e^(i(kx − ωt)) along one wall or between two, without friction (appendix A).

At a wall η̂′ = ikβφ̂ and φ̂′ = 0. The half-plane is y > 0, and the channel is −1 < y < 1.
"""

import cmath
import math

import numpy as np
from scipy.optimize import minimize_scalar, newton

from simulator.support.arrays import Array, ComplexArray

GUESSING_MODES = 60


def reflection(k: float, kappa: float, beta: float) -> complex:
    """η̂₊/η̂₋ in η̂ = η̂₊e^(iκy) + η̂₋e^(−iκy). Its size may pass 1, though the wave is neutral."""
    asymmetry = k * beta / (kappa * (k**2 + kappa**2 - 1j * beta))
    return (1 + asymmetry) / (1 - asymmetry)


def wall_mode(k: float, beta: float) -> tuple[complex, complex]:
    """κ and ω of the half-plane's mode η̂ = e^(−κy), which grows at any β > 0."""
    kappa = cmath.sqrt(k**2 / 4 - 1j * beta) - k / 2
    omega = cmath.sqrt(k**2 - kappa**2)
    return kappa, omega if omega.imag >= 0 else -omega


def channel_beta(k: float, kappa: float | Array) -> Array:
    """The β at which the channel admits a real transverse wavenumber κ; NaN if there is none."""
    free, driven = _dispersion(k, np.square(kappa))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt((free / driven).real)


def channel_threshold(k: float) -> tuple[float, float]:
    """β and κ at which the two lowest branches, from κ = 0 and π/2, merge and turn complex."""
    peak = minimize_scalar(
        lambda kappa: -channel_beta(k, kappa), bounds=(1e-2, math.pi / 2), options={"xatol": 1e-10}
    )
    return float(-peak.fun), float(peak.x)


def channel_branches(k: float, beta: float, count: int = 3) -> tuple[ComplexArray, ComplexArray]:
    """κ and ω of the channel's lowest waves, for k > 0. Of a merged pair, the growing is first."""

    def residual(square: complex) -> complex:
        free, driven = _dispersion(k, square)
        # Both sides vanish at κ = ik, which is no wave.
        return complex((free - beta**2 * driven) / (k**2 + square) ** 2)

    guesses = _rough_squares(k, beta)[:count]
    squares = np.array([newton(residual, guess, tol=1e-10, disp=False) for guess in guesses])
    squares = np.where(np.abs(squares.imag) < 1e-8, squares.real, squares)
    squares = squares[np.lexsort((-squares.imag, squares.real.round(7)))]
    return np.sqrt(squares), np.sqrt(k**2 + squares)


def _dispersion(k: float, square: complex | np.ndarray) -> tuple[ComplexArray, ComplexArray]:
    """The paper's β(k, κ) as β² = free/driven. Both are entire functions of `square`, κ²."""
    kappa = np.sqrt(square + 0j)
    sinc, cos = np.sinc(kappa / np.pi), np.cos(kappa)
    k_coth = k / math.tanh(k) if k else 1.0
    free = (k**2 + square) ** 2 * square * sinc * cos
    driven = (k**2 - square) * sinc * cos + k_coth * square * sinc**2 - k * math.tanh(k) * cos**2
    return free, driven


def _rough_squares(k: float, beta: float) -> ComplexArray:
    """κ² by Galerkin's method, in rising order, so that no root of the closed form is missed."""
    n = np.arange(GUESSING_MODES)
    gravity = k**2 + (n * np.pi / 2) ** 2
    lower = np.where(n > 0, 1, np.sqrt(0.5))
    upper = lower * (-1.0) ** n
    walls = (np.outer(upper, upper) - np.outer(lower, lower)) / gravity
    return np.sort(np.linalg.eigvals(np.diag(gravity) - 1j * k * beta * walls)) - k**2
