"""The Neumann solvers, against an operator written out with NumPy."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from simulator.elliptic.direct import Direct
from simulator.elliptic.flat import InverseLaplacian
from simulator.elliptic.gradients import ConjugateGradients
from simulator.elliptic.problem import Problem
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import Mesh
from simulator.kernels.stencils import Depth
from simulator.support.errors import SolverError


def minus_divergence(grid, conductance, x):
    """−∇·(conductance ∇x), with no flux through the walls."""
    across_x = (conductance[:, 1:] + conductance[:, :-1]) / 2 * np.diff(x, axis=1) / grid.dx**2
    across_y = (conductance[1:] + conductance[:-1]) / 2 * np.diff(x, axis=0) / grid.dy**2
    along_x = np.diff(across_x, axis=1, prepend=0, append=0)
    return -along_x - np.diff(across_y, axis=0, prepend=0, append=0)


def posed(grid, slope, tolerance=1e-12):
    """A problem with a known, random solution."""
    mesh, random = Mesh(grid), np.random.default_rng(grid.cells)
    eta, b, x = mesh.zeros(3)
    mesh.cells(eta)[:] = random.uniform(-0.9, 0.9, (grid.ny, grid.nx))
    exact = random.normal(size=(grid.ny, grid.nx))
    mesh.cells(b)[:] = minus_divergence(grid, 1 + slope * mesh.cells(eta), exact)
    return (
        mesh,
        Problem("test", Depth(1.0, (slope,)), eta[None], b, b.sum(), b @ b, tolerance),
        x,
        exact,
    )


@given(nx=st.integers(1, 70), ny=st.integers(1, 70), aspect_ratio=st.floats(0.2, 5))
@example(nx=64, ny=1, aspect_ratio=1.0)
@example(nx=32, ny=2, aspect_ratio=1.0)
@example(nx=1, ny=103, aspect_ratio=1.0)
@example(nx=127, ny=127, aspect_ratio=1.0)
@example(nx=257, ny=35, aspect_ratio=5.0)
@example(nx=640, ny=35, aspect_ratio=5.0)
def test_the_flat_solver_is_exact_on_any_grid(nx, ny, aspect_ratio):
    mesh, problem, x, exact = posed(Grid(nx, ny, aspect_ratio), 0.0)
    InverseLaplacian(mesh).solve(problem.b, x)
    assert np.ptp(mesh.cells(x) - exact) < 1e-8


@pytest.mark.parametrize("method", [ConjugateGradients, Direct])
@pytest.mark.parametrize("slope", [-1.0, 0.2])
def test_a_varying_coefficient_is_solved_for(method, slope):
    mesh, problem, x, exact = posed(Grid(45, 37, 2.0), slope)
    method(mesh).solve(problem, x)
    assert np.ptp(mesh.cells(x) - exact) < 1e-8


def test_iterations_do_not_grow_with_the_grid():
    counts = []
    for cells in (16, 100):
        mesh, problem, x, _ = posed(Grid(cells, cells, 1.0), 0.2, 1e-6)
        solver = ConjugateGradients(mesh)
        solver.solve(problem, x)
        counts.append(solver.iterations)
    assert counts[1] <= counts[0] + 1 <= 7


def test_a_solve_that_cannot_converge_says_so():
    mesh, problem, x, _ = posed(Grid(16, 16, 1.0), 0.9, 1e-40)
    with pytest.raises(SolverError, match="the test did not converge"):
        ConjugateGradients(mesh).solve(problem, x)
