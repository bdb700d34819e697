"""What the equations conserve, and the symmetries that they have."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.solvers import advance, cell, energy, start

from simulator.cell.terms.drag import Drag
from simulator.cell.terms.friction import Friction

ROUGH = {(1, 0): 0.25, (0, 1): -0.1, (2, 1): 0.1, (1, 3): 0.05}
"""Bores form from this within a period."""


def test_rest_stays_exactly_at_rest():
    solver = advance(start(cell(2.0, beta=50, gamma=0.1), 24, 12, {}), 2)
    assert not any(field.any() for field in solver.fields().values())


def test_a_small_free_wave_keeps_its_amplitude_for_ten_periods():
    solver = start(cell(), 64, 64, {(1, 0): 1e-6})
    before = energy(solver)
    change = np.sqrt(energy(advance(solver, 20)) / before) - 1
    assert -1e-4 < change < 1e-9


def test_volume_holds_through_bores():
    solver = advance(start(cell(1.5, beta=3, gamma=0.05), 36, 24, ROUGH), 20)
    assert abs(solver.eta.mean()) < 1e-12


def test_bores_only_lose_energy():
    solver = start(cell(1.5), 48, 32, ROUGH)
    energies = np.array([energy(advance(solver, t)) for t in np.arange(0, 6, 0.05)])
    assert np.diff(energies).max() < 0
    assert energies[-1] < 0.6 * energies[0]


@pytest.mark.parametrize("size", [1e-8, 0.2])
def test_reversing_the_field_mirrors_the_run(size):
    one, other = (advance(start(cell(beta=b), 32, 32, {(1, 0): size}), 6).eta for b in (1, -1))
    assert abs(one - one[::-1]).max() > 0.1 * size
    assert abs(one - other[::-1]).max() < 1e-10 * size


def test_a_cell_turned_on_its_side_runs_the_same():
    drag = {"terms": [Friction((0.1, 0.2)), Drag((0.3, 0.1))]}
    along = start(cell(2.0, beta=3, **drag), 40, 21, ROUGH)
    across = start(cell(0.5, beta=-3, **drag), 21, 40, {k[::-1]: a for k, a in ROUGH.items()})
    assert abs(advance(along, 2).eta - advance(across, 2).eta.T).max() < 1e-10


def test_small_waves_of_any_size_run_the_same():
    runs = [advance(start(cell(beta=2), 16, 16, {(1, 0): a}), 3).eta / a for a in (1e-12, 1e-100)]
    assert abs(runs[0] - runs[1]).max() < 1e-9


def test_the_layers_discharge_has_no_divergence_but_is_not_zero():
    solver = advance(start(cell(1.5, beta=3), 36, 24, ROUGH), 1.5)
    state, grid = solver.checkpoint(), solver.grid
    qx, qy = state["discharge_x"], state["discharge_y"]
    metal, bath = np.diff(qx, axis=2) / grid.dx + np.diff(qy, axis=1) / grid.dy
    assert np.linalg.norm(metal + bath) <= 1e-6 * np.linalg.norm(metal)
    assert abs(qx.sum(axis=0)).max() > 0.01 * abs(qx).max()


@settings(max_examples=25)
@given(
    nx=st.integers(1, 40),
    ny=st.integers(1, 40),
    aspect_ratio=st.floats(0.1, 30),
    beta=st.floats(-200, 200),
    gamma=st.floats(0, 100),
    depth_ratio=st.floats(0.01, 20),
    density_ratio=st.floats(0.001, 0.999),
    height=st.floats(0, 0.9),
)
@example(
    nx=20,
    ny=22,
    aspect_ratio=80,
    beta=150,
    gamma=0,
    depth_ratio=0.2,
    density_ratio=1e-3,
    height=0.9,
)
def test_layers_stay_positive_until_one_is_all_but_gone(nx, ny, height, **numbers):
    model = cell(**numbers)
    height *= min(1, 1 / model.depth_ratio)
    solver = start(model, nx, ny, {(1, 0): 0.6 * height, (1, 1): 0.4 * height})
    for _ in range(200):
        solver.step_toward(1e3)
        low, high = solver.eta.min(), solver.eta.max()
        thinnest = min(1 - high, 1 + low * model.depth_ratio)
        assert thinnest > 0
        if thinnest < 0.02:
            break
    assert abs(solver.eta.mean()) < 1e-12
