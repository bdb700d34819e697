"""Eddy viscosity damps a wave between an uneven floor and lid as it should in one dimension.

The metal carries q and the bath −q, so (Σ ρ/h) ∂t q = ∂x((Σ ρν/h) ∂x q) − G ∂x η, and ∂t η = −∂x q.
"""

import numpy as np
import pytest
from scipy.linalg import expm
from support.solvers import advance, amplitude, start

from simulator.cell.electrodes import Anodes, Cathode
from simulator.cell.model import box
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from validation.checks.outcome import extrapolated
from validation.linear import find_modes

VISCOSITIES, LENGTH = (0.05, 0.02), 2.0


def floor(x, y):
    return 1.2 * np.sin(np.pi * x / 2) + 0 * y


def lid(x, y):
    return 0.5 * np.cos(np.pi * x) + 0 * y


MODEL = box(
    *(LENGTH**2, 0.0, 0.5),
    terms=[EddyViscosity(VISCOSITIES)],
    anodes=Anodes(height=lid),
    cathode=Cathode(height=floor),
)


def in_cosines(count=40):
    """Return the matrix of the tendencies of η's cosines and q's sines."""
    x, k = (np.arange(400) + 0.5) / 400 * LENGTH, np.arange(1, count + 1) * np.pi / LENGTH
    depths = np.array([2 - floor(2 * x / LENGTH - 1, 0), 1 + lid(2 * x / LENGTH - 1, 0)])
    inertias = np.array([[1], [MODEL.density_ratio]]) / depths
    sines, slopes = np.sin(np.outer(k, x)), k[:, None] * np.cos(np.outer(k, x))
    mass = sines * inertias.sum(axis=0) @ sines.T / 200
    loss = slopes * (VISCOSITIES @ inertias) @ slopes.T / 200
    push = np.linalg.solve(mass, np.hstack([MODEL.gravity * np.diag(k), -loss]))
    return np.vstack([np.hstack([0 * mass, -np.diag(k)]), push])


def test_linear_theory_has_the_waves_decay():
    omegas = 1j * np.linalg.eigvals(in_cosines())
    exact = min(omegas[omegas.real > 0.1], key=abs)
    mode = min(find_modes(MODEL, count=4, tolerance=1e-4), key=lambda each: abs(each.omega - exact))
    assert mode.omega == pytest.approx(exact, rel=1e-4)


def test_a_run_has_the_waves_decay():
    exact = expm(4 * in_cosines())[0, 0]
    runs = (advance(start(MODEL, nx, 4, {(1, 0): 1e-6}), 4.0) for nx in (32, 64))
    # Extrapolation leaves about (kΔ)⁴ of the few shorter waves that the slopes mix in.
    assert extrapolated(*(1e6 * amplitude(run, 1, 0) for run in runs)) == pytest.approx(
        exact, abs=2e-4
    )
