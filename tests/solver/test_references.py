"""The solver against values that other methods gave."""

import functools

import numpy as np
import pytest
from support.solvers import advance, amplitude, cell, start

from simulator.kernels.grid import Grid
from simulator.solver.solver import Solver
from validation.checks.reference import DAM_BREAK, SATURATION, SMOOTH_NONLINEAR

SQUARE_CELL = 3.14454572254 + 0.12889220566j
"""ω at β = 1 and γ = 0, by Chebyshev collocation. Politis and Priede print 3.14455 + 0.12889i."""


@functools.cache
def smooth_wave(nx, ny, **options):
    keys = ("aspect_ratio", "beta", "gamma", "depth_ratio", "density_ratio")
    model = cell(**{key: SMOOTH_NONLINEAR[key] for key in keys})
    modes = {(1, 0): SMOOTH_NONLINEAR["initial"]["amplitude"]}
    return advance(start(model, nx, ny, modes, **options), SMOOTH_NONLINEAR["time"])


def amplitude_errors(solver):
    expected = SMOOTH_NONLINEAR["amplitudes"].items()
    return np.array([amplitude(solver, *map(int, mode.split(","))) - a for mode, a in expected])


def test_a_smooth_nonlinear_wave_has_the_spectral_solution():
    solver = smooth_wave(96, 64)
    assert abs(amplitude_errors(solver)).max() < 1e-4
    voltage = 1 / np.mean(1 / (1 - solver.eta))
    assert voltage == pytest.approx(SMOOTH_NONLINEAR["voltage_over_flat"], abs=1e-4)
    for layer, expected in SMOOTH_NONLINEAR["kinetic_energy"].items():
        assert solver.budget()[f"kinetic_{layer}"] == pytest.approx(expected, rel=2e-3)


def test_it_converges_at_second_order():
    errors = [abs(amplitude_errors(smooth_wave(3 * n, 2 * n))).max() for n in (8, 16, 32)]
    assert min(np.log2(errors[:-1]) - np.log2(errors[1:])) > 1.9


def test_conjugate_gradients_converge_to_sparse_lu():
    iterative = smooth_wave(24, 16, tolerance=1e-12).fields()
    for name, field in smooth_wave(24, 16, poisson="direct", tolerance=1e-12).fields().items():
        assert abs(iterative[name] - field).max() < 1e-9 * abs(field).max(), name


def test_by_default_they_differ_by_under_a_hundredth_of_the_grids_error():
    iterative, direct = smooth_wave(24, 16), smooth_wave(24, 16, poisson="direct")
    assert abs(iterative.eta - direct.eta).max() < 0.01 * abs(amplitude_errors(direct)).max()


def test_the_square_cell_grows_anticlockwise_at_the_linear_rate():
    solver = advance(start(cell(beta=1), 64, 64, {(1, 0): 1e-8}), 5)
    times = 5 + 0.125 * np.arange(120)
    wave = [complex(amplitude(advance(solver, t), 1, 0), amplitude(solver, 0, 1)) for t in times]
    # The tilt a₁₀ + i·a₀₁ holds a growing and a decaying wave, which turn opposite ways.
    earlier = np.column_stack([wave[4:-4], wave[:-8]])
    recurrence = np.linalg.lstsq(earlier, wave[8:], rcond=None)[0]
    rate = np.log(max(np.roots([1, *-recurrence]), key=abs)) / 0.5
    assert rate.real == pytest.approx(SQUARE_CELL.imag, rel=1e-3)
    assert rate.imag == pytest.approx(+SQUARE_CELL.real, rel=5e-4)  # Positive is anticlockwise.


@pytest.mark.slow
def test_the_wave_saturates_where_other_methods_say():
    model = cell(beta=SATURATION["beta"], gamma=SATURATION["gamma"])
    solver = advance(start(model, 64, 64, {(1, 0): 0.1}), 60)
    tilts = [
        np.hypot(amplitude(advance(solver, t), 1, 0), amplitude(solver, 0, 1))
        for t in 60 + 0.1 * np.arange(40)
    ]
    assert np.mean(tilts) == pytest.approx(SATURATION["finite_volume"], rel=0.03)
    assert np.mean(tilts) == pytest.approx(SATURATION["amplitude_equation"], rel=0.03)


@pytest.mark.parametrize("ny", [2, 16])
def test_a_dam_break_has_its_bore_in_place_without_ringing(ny):
    grid = Grid(400, ny, 1.0)
    step = np.where(grid.x < 0.5, 0.2, -0.2) * np.ones((ny, 1))
    eta = advance(Solver(cell(), grid, step), DAM_BREAK["time"]).eta[0]
    level = np.median(eta[(grid.x > 0.3) & (grid.x < 0.6)])
    height = 0.2 - level
    bore = grid.x[np.argmax(eta < level + height / 2)] - grid.dx / 2
    assert level == pytest.approx(DAM_BREAK["middle_level"], abs=5e-4)
    assert bore == pytest.approx(DAM_BREAK["bore_position"], abs=5e-3)
    assert max(eta.max() - 0.2, level - eta[grid.x < 0.6].min()) < 0.03 * height
