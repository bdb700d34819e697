"""The box's eigensolvers are compared with outside values, each other and the equations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.support.errors import InputError, MetalpadWarning
from validation.linear import find_modes
from validation.linear.box.curves import uniform_cell
from validation.linear.figures.paper import fastest_omega
from validation.linear.reference import MODES


def spectrum(model, **options):
    return [mode.omega for mode in find_modes(model, **options)]


def bilinear(x, y):
    return 0.4 + x - 0.7 * y + 0.9 * x * y


@pytest.mark.parametrize(("square", "beta", "gamma", "frequency", "growth_rate"), MODES)
def test_reference_modes(square, beta, gamma, frequency, growth_rate):
    model, expected = uniform_cell(square, beta, gamma), complex(frequency, growth_rate)
    assert abs(find_modes(model)[0].omega - expected) < (1e-9 if square == 1 else 1e-7)
    galerkin = find_modes(model, method="galerkin")[0]
    assert abs(galerkin.omega - expected) < galerkin.error < 1e-4


def test_galerkin_changes_as_the_fourth_power_and_so_errs_as_the_third():
    exact = fastest_omega("chebyshev", 1, 1, 24, 24)
    at = {n: fastest_omega("galerkin", 1, 1, n, n) for n in (11, 13, 12, 24, 23, 25)}
    assert math.log2(abs(at[13] - at[11]) / abs(at[25] - at[23])) == pytest.approx(4, abs=0.3)
    assert math.log2(abs(at[12] - exact) / abs(at[24] - exact)) == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("method", ["chebyshev", "galerkin"])
def test_without_a_field_the_modes_are_the_gravity_waves_and_no_others(method):
    model = uniform_cell(2.7, 0, 0.2)
    alpha = model.aspect_ratio
    waves = sorted((m * m / alpha + n * n * alpha, m, n) for m in range(15) for n in range(15))
    modes = find_modes(model, method=method, count=25)
    assert [mode.dominant for mode in modes] == [[wave[1:]] for wave in waves[1:26]]
    expected = [math.sqrt(math.pi**2 * wave[0] - 0.01) - 0.1j for wave in waves[1:26]]
    assert [mode.omega for mode in modes] == pytest.approx(expected, rel=1e-8)


@settings(max_examples=4)
@given(st.floats(1.05, 12), st.floats(0.5, 15), st.floats(0.05, 1))
def test_turning_the_cell_or_the_field_keeps_the_spectrum(square, beta, gamma):
    expected = spectrum(uniform_cell(square, beta, gamma))
    assert spectrum(uniform_cell(1 / square, beta, gamma)) == pytest.approx(expected, rel=1e-8)
    assert spectrum(uniform_cell(square, -beta, gamma)) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("field", [None, bilinear])
def test_a_shape_solves_the_equations(field):
    model = replace(uniform_cell(2, 6, 0.1), field=field)
    mode, h = find_modes(model, count=1)[0], 1e-3
    b = (lambda x, y: field(2 * x / model.length - 1, 2 * y / model.width - 1)) if field else None

    def stencil(x, y):
        shapes = np.array(mode.shape(x + h * np.arange(-1, 2), y + h * np.arange(-1, 2)))
        (below, centre, above), left, right = shapes[:, :, 1].T, shapes[:, 1, 0], shapes[:, 1, 2]
        laplacian = (below + above + left + right - 4 * centre) / h**2
        return centre, (right - left) / (2 * h), (above - below) / (2 * h), laplacian

    x, y = 0.31, 0.23
    (eta, _), (_, phi_x), (_, phi_y), (eta_curvature, phi_curvature) = stencil(x, y)
    force = (
        (b(x, y + 0.5) - b(x, y - 0.5)) * phi_x - (b(x + 0.5, y) - b(x - 0.5, y)) * phi_y
        if b
        else 0
    )
    eigenvalue = mode.omega * (mode.omega + 0.1j)
    assert -eigenvalue * eta == pytest.approx(eta_curvature - 6 * force, rel=2e-3)
    assert phi_curvature == pytest.approx(-eta, rel=2e-3)
    _, (_, phi_x), (eta_y, phi_y), _ = stencil(x, 0)
    assert eta_y == pytest.approx(6 * (b(x, 0) if b else 1) * phi_x, rel=2e-2)
    assert abs(phi_y) < 1e-2 * abs(phi_x)


def test_the_square_cell_turns_anticlockwise():
    mode = find_modes(uniform_cell(1, 1, 0))[0]
    eta = mode.shape(np.array([0.5, 1]), np.array([0.5, 1]))[0]
    assert sorted(mode.dominant) == [(0, 1), (1, 0)]
    # The crest reaches the north wall a quarter period after the east wall.
    assert np.angle(eta[1, 0] / eta[0, 1]) == pytest.approx(math.pi / 2, abs=1e-6)


def test_gradient_field():
    model = replace(uniform_cell(4, 5, 0.1), field=lambda x, y: x)
    assert abs(spectrum(model, count=1)[0] - (4.450966 + 0.177676j)) < 1e-6
    assert abs(spectrum(model, count=1, method="galerkin")[0] - (4.450966 + 0.177676j)) < 1e-5


@pytest.mark.parametrize("field", [bilinear, lambda x, y: np.abs(x - 0.3) + np.cos(3 * y * x)])
def test_the_methods_agree_in_any_field(field):
    model = replace(uniform_cell(3.3, 7, 0.3), field=field)
    expected = spectrum(model, count=2, tolerance=1e-5)
    assert spectrum(model, count=2, method="galerkin") == pytest.approx(expected, rel=3e-5)


def test_a_short_wave_that_grows_first_is_listed_first():
    mode = find_modes(uniform_cell(2.125, 3, 0.01), count=1)[0]
    assert mode.growth_rate > 0
    assert sorted(mode.dominant) == [(1, 4), (4, 3)]


def test_a_growing_wave_that_the_grid_cannot_hold_is_warned_of():
    with pytest.warns(MetalpadWarning, match="too short for the grid"):
        find_modes(uniform_cell(49 / 23, 0.1, 0), count=1, points=16)


def test_a_coarse_grid_is_warned_of():
    with pytest.warns(MetalpadWarning, match="not converged"):
        find_modes(uniform_cell(9, 20, 1), points=8)


@pytest.mark.parametrize(
    ("options", "words"),
    [({"points": 65}, "64"), ({"count": 101}, "100"), ({"method": "fem"}, "galerkin")],
)
def test_limits(options, words):
    with pytest.raises(InputError, match=words):
        find_modes(uniform_cell(1, 1, 0), **options)
