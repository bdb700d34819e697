"""The exact solutions themselves, against closed forms."""

import numpy as np
import pytest

from simulator.cell.model import box
from simulator.cell.terms.dispersion import Dispersion
from simulator.cell.terms.friction import Friction
from simulator.support.errors import SolverError
from validation.exact.amplitude_equation import (
    dispersion,
    dispersive_waves,
    nonlinearity,
    saturated_wave,
)
from validation.exact.characteristics import RIGHTWARD, State, simple_wave, simple_wave_discharge
from validation.exact.characteristics import wave_speed as speed_of
from validation.exact.riemann import solve_riemann

STILL = box(aspect_ratio=1, beta=0)


def square(beta, gamma, *terms, **ratios):
    return box(1, beta, terms=[Friction((gamma, gamma)), *terms], **ratios)


def test_the_amplitude_equation_meets_an_independent_solution():
    assert saturated_wave(square(1, 0.1)).amplitude == pytest.approx(0.1400, abs=1e-4)


def test_the_amplitude_equation_is_at_rest_below_onset():
    assert saturated_wave(square(0.38, 0.1)).amplitude == 0


def test_the_amplitude_equation_refuses_a_wave_that_does_not_steepen():
    with pytest.raises(SolverError, match="does not saturate"):
        saturated_wave(square(1, 0.1, depth_ratio=0.5, density_ratio=0.25))


def test_the_amplitude_equation_slows_a_wave_as_two_deep_layers_do():
    model, k = square(0, 0, Dispersion(1e-3)), np.pi
    inertia = sum(each.density / np.tanh(k * 1e-3 * each.depth) for each in model.layers)
    speed = np.sqrt(model.gravity / (k * 1e-3 * inertia))
    assert dispersion(model) * k**2 == pytest.approx(1 - speed, rel=1e-3)


def test_the_amplitude_equation_carries_a_solitary_wave():
    model, height = square(0, 0, Dispersion(0.01)), -0.3
    speed = nonlinearity(model) * height / 3
    width, theta = np.sqrt(4 * dispersion(model) / speed), np.arange(256) / 128
    start, end = (height / np.cosh((theta - 0.8 - speed * t) / width) ** 2 for t in (0, 3))
    assert dispersive_waves(model, start, 1, 3)[-1].profile == pytest.approx(end, abs=1e-4)


def test_a_faint_dispersive_wave_grows_at_the_linear_rate():
    model = square(1, 0.1, Dispersion(0.02))
    (wave,) = dispersive_waves(model, 1e-8 * np.cos(np.arange(32) * np.pi / 16), 10, 1)
    assert wave.amplitude == pytest.approx(2e-8 * np.exp(10 * (4 / np.pi**3 - 0.05)))


def test_the_spectral_solver_refuses_a_bore():
    with pytest.raises(SolverError, match="do not resolve"):
        dispersive_waves(square(1, 0.1), 0.1 * np.cos(np.arange(64) * np.pi / 32), 1, 10)


def test_a_low_wave_steepens_at_the_amplitude_equations_rate():
    eta = np.array([1e-5])
    discharge = simple_wave_discharge(STILL, State(0), eta, RIGHTWARD)
    excess = speed_of(STILL, eta, discharge, RIGHTWARD) - 1
    assert excess / eta == pytest.approx(nonlinearity(STILL), rel=1e-4)


def test_a_fan_under_a_weightless_bath_is_that_of_one_layer():
    """There u − 2√h is constant, in units where the mean depth and gravity are 1."""
    model, eta = box(1, 0, depth_ratio=1, density_ratio=0), np.linspace(-0.5, 0.5, 5)
    velocity = simple_wave_discharge(model, State(0), eta, RIGHTWARD) / (1 + eta)
    assert velocity == pytest.approx(2 * np.sqrt(1 + eta) - 2, abs=1e-9)


def test_a_bore_under_a_weightless_bath_conserves_momentum():
    model = box(1, 0, depth_ratio=1, density_ratio=0)
    solution = solve_riemann(model, State(0.5), State(-0.5))
    fan, bore = solution.waves
    assert bore.is_bore and not fan.is_bore
    behind, ahead = 1 + solution.middle.eta, 0.5
    assert bore.speeds[0] ** 2 == pytest.approx(behind / ahead * (behind + ahead) / 2, rel=1e-9)


def test_a_broken_wave_has_no_smooth_solution():
    with pytest.raises(ValueError, match="broken"):
        simple_wave(STILL, lambda x: 0.2 * np.sin(20 * x), np.linspace(0, 1, 9), time=1)
