"""Dispersion and Stokes layers, in a channel one cell wide."""

import numpy as np
import pytest
from support.solvers import advance, amplitude, cell, start

from simulator.cell.terms.dispersion import Dispersion
from simulator.cell.terms.stokes_layers import StokesLayers
from simulator.kernels.grid import Grid
from simulator.solver.solver import Solver


def omega(model, nx=96, first=0.0):
    """Of the standing wave (1,0), from the recurrence that its amplitude obeys."""
    solver, dt = start(model, nx, 1, {(1, 0): 1e-8}), 0.25
    a = np.array([amplitude(advance(solver, first + dt * n), 1, 0) for n in range(17)])
    recurrence = np.linalg.lstsq(np.column_stack([a[1:-1], a[:-2]]), a[2:], rcond=None)[0]
    return 1j * np.log(min(np.roots([1, *-recurrence]), key=np.imag)) / dt


def test_a_plane_wave_has_the_exact_frequency_to_fourth_order_in_the_depth():
    errors = []
    for shallowness in (0.06, 0.03):
        model = cell(depth_ratio=0.3, terms=[Dispersion(shallowness)])
        k = np.pi * shallowness
        inertia = sum(each.density * k / np.tanh(k * each.depth) for each in model.layers)
        exact = (model.gravity / inertia) ** 0.5
        errors.append(abs(omega(model).real / omega(cell(depth_ratio=0.3)).real - exact))
    assert errors[0] < 1e-3 and np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.15)


def test_stokes_layers_slow_a_wave_as_much_as_they_damp_it():
    model = cell(depth_ratio=0.5, terms=[StokesLayers((1e-5, 1e-5))])
    metal = model.metal
    solid = [each.density * 1e-5**0.5 for each in model.layers]
    between = 1 / (1 / solid[0] + 1 / solid[1])
    stress = solid[0] / metal.depth**2 + solid[1] + between * (1 / metal.depth + 1) ** 2
    loss = stress / model.gravity * (np.pi / 8) ** 0.5
    shift = omega(model, first=6.0) - omega(cell(depth_ratio=0.5))
    assert (shift.real, shift.imag) == pytest.approx((-loss, -loss), rel=0.02)


def test_a_solitary_wave_keeps_its_energy_and_its_height():
    model = cell(1600.0, depth_ratio=0.2, terms=[Dispersion(0.06)])
    grid, (metal, bath) = Grid(800, 1, 1600.0), model.layers
    steepening = 1.5 * (metal.inertia / metal.depth - bath.inertia) / model.gravity
    height = -0.2
    width = (
        6 * Dispersion(0.06).inertia(model.layers)[0, 0] / model.gravity / (steepening * height)
    ) ** 0.5
    eta = height / np.cosh((grid.x[None] - 6) / width) ** 2
    flow = {"u_metal": eta / (metal.depth + eta), "u_bath": -eta / (1 - eta)}
    solver = Solver(model, grid, eta, flow)

    def energy():
        budget = solver.budget()
        return sum(v for name, v in budget.items() if "kinetic" in name or "energy" in name)

    before = energy()
    settled = advance(solver, 15).eta.min()  # The start is a solitary wave only to first order.
    advance(solver, 25)
    assert grid.x[solver.eta.argmin()] > 31
    assert solver.eta.min() == pytest.approx(settled, rel=0.03) and settled < 0.8 * height
    assert energy() == pytest.approx(before, rel=2e-3)
