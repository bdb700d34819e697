"""Cut cells, and a third layer."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import jnp_zeros, jv
from support.solvers import advance, cell, energy, start

from simulator.cell.layers import Layer
from simulator.cell.outline import Outline
from simulator.kernels.grid import Grid
from simulator.solver.solver import Solver


def rounded(model, rounding=1.0):
    return replace(model, outline=replace(model.outline, rounding=rounding))


@given(st.floats(0.2, 5), st.floats(0, 1), st.integers(4, 40), st.integers(4, 40))
def test_cut_cells_fill_the_outline(aspect_ratio, rounding, nx, ny):
    volume = Grid(nx, ny, aspect_ratio, rounding).cuts.volume
    assert volume.min() >= 0
    assert volume.mean() == pytest.approx(Outline(aspect_ratio, rounding).fill, rel=1e-8)
    assert volume == pytest.approx(volume[::-1, ::-1], abs=1e-9)


def test_a_disc_takes_the_step_of_whole_cells():
    disc, square = (start(model, 32, 32, {(1, 0): 1e-6}) for model in (rounded(cell()), cell()))
    assert advance(disc, 5).steps * disc.grid.dx <= 1.01 * advance(square, 5).steps * square.grid.dx


@pytest.mark.parametrize("angle", [0, np.pi / 8, np.pi / 4])
def test_a_free_wave_in_a_disc_keeps_its_bessel_shape_at_any_angle(angle):
    grid, k = Grid(48, 48, 1.0, 1.0), jnp_zeros(2, 1)[0] * np.pi**0.5
    x, y = (place - grid.length / 2 for place in grid.points())
    shape = grid.inside(jv(2, k * np.hypot(x, y)) * np.cos(2 * (np.arctan2(y, x) - angle)), 0.0)
    solver = advance(Solver(rounded(cell()), grid, 1e-8 * shape), 4 * np.pi / k)
    assert grid.rms(solver.eta / 1e-8 - shape) < 3e-3 * grid.rms(shape)
    assert abs(solver.eta / 1e-8 - shape).max() < 0.02 * shape.max()


def test_a_slight_rounding_gives_the_rectangles_run():
    runs = [start(rounded(cell(1.5, 3), r), 36, 24, {(1, 0): 1e-6}) for r in (0.0, 1e-3)]
    square, slight = (advance(solver, 2).eta for solver in runs)
    # Only the rectangle diffuses the kinks of so small a wave.
    assert abs(slight - square).max() < 1e-2 * abs(square).max()


def test_bores_in_a_stadium_keep_its_volume_and_lose_energy():
    solver = start(rounded(cell(2.0)), 41, 22, {(1, 0): 0.5, (1, 1): 0.2})
    energies = [energy(advance(solver, time)) for time in np.arange(0, 8, 0.5)]
    assert np.diff(energies).max() < 0
    assert abs(solver.grid.mean(solver.eta)) < 1e-12


def test_beside_a_stiff_upper_interface_the_lower_wave_is_that_of_two_layers():
    errors = []
    for jump in (0.004, 0.001):
        two = rounded(cell(beta=2, density_ratio=1 - jump))
        three = replace(two, layers=(*two.layers, Layer(3.0, 0.3)))
        found = advance(start(three, 12, 12, {(1, 0): 1e-6}), 3).eta
        # The fast upper wave shortens three layers' steps, so theirs have no error to speak of.
        expected = advance(start(two, 12, 12, {(1, 0): 1e-6}, courant=0.1), 3).eta
        errors.append(abs(found - expected).max() / abs(expected).max())
    assert errors[1] < 0.03 and errors[0] / errors[1] > 3


def test_three_layers_past_their_shear_limit_have_no_real_waves():
    model = replace(cell(), layers=(Layer(2.0, 1.0), Layer(1.0, 0.7), Layer(1.5, 0.3)))
    depths, densities = np.transpose([(each.depth, each.density) for each in model.layers])
    flow, sides = np.array([0.1, 1.0, -0.8]), np.array([[1, 0], [-1, 1], [0, -1]])
    grid = Grid(3, 3, 1.0)
    solver = Solver(model, grid, np.zeros((3, 3)))
    solver.state.discharge[:, 0] = (depths * flow)[:, None] * solver.state.mesh.layout.open[0]

    def has_complex_speeds(factor):
        parts = [sides.T * (densities / depths * (factor * flow) ** n) @ sides for n in (0, 1, 2)]
        lower = np.linalg.solve(
            parts[0], np.hstack([np.diag(model.buoyancies) - parts[2], 2 * parts[1]])
        )
        return abs(np.linalg.eigvals(np.vstack([np.eye(2, 4, 2), lower])).imag).max() > 1e-9

    limit = solver.shear**-0.5
    assert not has_complex_speeds(0.99 * limit) and has_complex_speeds(1.01 * limit)
