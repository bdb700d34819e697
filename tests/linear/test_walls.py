"""The half-plane and the channel are compared with outside values and finite differences."""

import math

import numpy as np
import pytest

from validation.linear.walls import (
    channel_beta,
    channel_branches,
    channel_threshold,
    reflection,
    wall_mode,
)


def differenced_channel(k, beta, cells=150):
    """Return ω² from second-order differences across the channel."""
    h = 2 / cells
    slope = np.diff(np.eye(cells), axis=0) / h
    gravity = slope.T @ slope + k**2 * np.eye(cells)
    potential = np.linalg.inv(gravity)
    matrix = gravity.astype(complex)
    matrix[0] += 1j * k * beta / h * potential[0]
    matrix[-1] -= 1j * k * beta / h * potential[-1]
    return np.linalg.eigvals(matrix)


def test_reference_wall_mode():
    kappa, omega = wall_mode(1, 1)
    assert omega == pytest.approx(1.1518537 + 0.1628633j, abs=1e-7)
    assert kappa.real > 0


def test_a_weak_field_drives_the_wall_mode_at_third_order():
    assert wall_mode(2, 0.04)[1].imag == pytest.approx(0.04**3 / 2**5, rel=1e-2)


@pytest.mark.parametrize(("k", "kappa", "beta"), [(1, 2, 0), (1, 0.7, 3), (2.5, 1, -1)])
def test_the_reflected_wave_meets_the_wall_conditions(k, kappa, beta):
    reflected, square = reflection(k, kappa, beta), k**2 + kappa**2
    eta, slope = reflected + 1, 1j * kappa * (reflected - 1)
    potential = eta / square + slope / (k * square)  # The second part makes φ′ vanish.
    assert slope == pytest.approx(1j * k * beta * potential)


@pytest.mark.parametrize(("k", "beta_c"), [(0.5, 1.43754), (1, 1.63982), (2, 2.31083)])
def test_reference_channel(k, beta_c):
    assert channel_threshold(k)[0] == pytest.approx(beta_c, abs=5e-6)
    assert not channel_branches(k, 0.9999 * beta_c)[1].imag.any()
    growing, decaying, neutral = channel_branches(k, 1.0001 * beta_c)[1].imag
    assert growing == pytest.approx(-decaying)
    assert growing > 0 == neutral


def test_long_and_short_waves_in_the_channel():
    assert channel_threshold(0) == pytest.approx((1.365, 1.113), abs=5e-4)
    assert channel_threshold(1e4)[0] / 1e4 == pytest.approx(math.pi / 2, rel=0.02)


@pytest.mark.parametrize(("k", "beta"), [(0.1, 0.5), (1, 1), (0.5, 3), (2, 5), (5, 20)])
def test_the_branches_solve_the_channel(k, beta):
    kappas, omegas = channel_branches(k, beta)
    differenced = differenced_channel(k, beta)
    nearest = [np.abs(differenced - omega**2).argmin() for omega in omegas]
    assert sorted(nearest) == sorted(np.argsort(differenced.real)[:3])
    assert omegas**2 == pytest.approx(differenced[nearest], rel=2e-3)
    real = kappas[kappas.imag == 0].real
    assert channel_beta(k, real) == pytest.approx(beta, rel=1e-6)
