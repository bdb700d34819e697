"""Conjugate gradients, preconditioned by the exact solution for a coefficient of 1."""

import math

from simulator.elliptic.capacitance import flat_solver
from simulator.elliptic.problem import Problem, is_trivial
from simulator.kernels.bands import over_bands, summed_over_bands
from simulator.kernels.lanes import ZERO, Lanes, Places, formula, lanes, total, where
from simulator.kernels.mesh import Layout, Mesh, X, Y
from simulator.kernels.stencils import Depth, aperture, face_depth
from simulator.support.arrays import Array
from simulator.support.errors import SolverError

MOST_ITERATIONS = 500


class ConjugateGradients:
    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self.flat = flat_solver(mesh)
        self._residual, self._search, self._image, self._next = mesh.zeros(4)
        self.iterations = 0

    def solve_afresh(self, problem: Problem, x: Array, contrast: float) -> None:
        if is_trivial(problem, x):
            return
        self.iterations += 1
        self.flat.solve(problem.b, x)
        # The coefficient's departure from 1 bounds the flat solution's relative error in ∇x.
        if contrast > problem.tolerance:
            self.solve(problem, x)

    def solve(self, problem: Problem, x: Array) -> None:
        if is_trivial(problem, x):
            return
        mesh, r, p, q = self._mesh, self._residual, self._search, self._image
        name, depth, eta, b, b_sum, b_squares, tolerance = problem
        cells = mesh.wet_cells
        r_squares, x_sum = _find_residual(mesh, depth, eta, b, b_sum / cells, x, r)
        if r_squares > b_squares:
            x.fill(0)  # A guess worse than none would drown the answer in its round-off.
            r_squares, x_sum = _find_residual(mesh, depth, eta, b, b_sum / cells, x, r)

        # One iteration is always taken, so that the error varies smoothly from step to step.
        self.flat.solve(r, p)
        for _ in range(MOST_ITERATIONS):
            self.iterations += 1
            rp, pq = apply(mesh, depth, eta, r, p, q)
            if pq > 0:
                (r_squares,) = _descend(mesh, rp / pq, x_sum / cells, p, q, x, r)
            if r_squares <= tolerance**2 * b_squares:
                return
            if not pq > 0:
                break
            self.flat.solve(r, self._next)
            (overlap,) = _dot(mesh, self._next, q)
            _conjugate(mesh, self._next, overlap / pq, p)
            x_sum = 0.0
        raise SolverError(
            f"the {name} did not converge: its relative residual is "
            f"{math.sqrt(r_squares / b_squares):.1e}, where {tolerance:.1e} was wanted. "
            'Try a larger solver.tolerance, or solver.poisson = "direct".'
        )


@formula
def _flux(layout: Layout, depth: Depth, eta: Array, x: Array, d: int, k: Places, s: int) -> Lanes:
    flux = face_depth(depth, eta, k, s) * aperture(layout.shares, d, k) * (x[k] - x[k - s])
    return where(layout.open[d, k], flux)


@formula
def _operator(layout: Layout, depth: Depth, eta: Array, x: Array, k: Places) -> Lanes:
    n = layout.stride[Y]
    along_x = _flux(layout, depth, eta, x, X, k, 1) - _flux(layout, depth, eta, x, X, k + 1, 1)
    along_y = _flux(layout, depth, eta, x, Y, k, n) - _flux(layout, depth, eta, x, Y, k + n, n)
    return along_x * layout.per_length[X] ** 2 + along_y * layout.per_length[Y] ** 2


@summed_over_bands
def _find_residual(
    start: int,
    stop: int,
    layout: Layout,
    depth: Depth,
    eta: Array,
    b: Array,
    b_mean: float,
    x: Array,
    r: Array,
) -> tuple[float, float]:
    """r ← b − ⟨b⟩ − Ax. Returns r·r and Σx."""
    r_squares = x_sum = ZERO
    for k in lanes(start, stop):
        r[k] = where(layout.wet[k], b[k] - b_mean - _operator(layout, depth, eta, x, k))
        r_squares += r[k] ** 2
        x_sum += x[k]
    return total(r_squares), total(x_sum)


@summed_over_bands
def apply(
    start: int, stop: int, layout: Layout, depth: Depth, eta: Array, r: Array, p: Array, q: Array
) -> tuple[float, float]:
    """q ← Ap. Returns r·p and p·q."""
    rp = pq = ZERO
    for k in lanes(start, stop):
        q[k] = _operator(layout, depth, eta, p, k)
        rp += r[k] * p[k]
        pq += p[k] * q[k]
    return total(rp), total(pq)


@summed_over_bands
def _descend(
    start: int,
    stop: int,
    layout: Layout,
    length: float,
    x_mean: float,
    p: Array,
    q: Array,
    x: Array,
    r: Array,
) -> tuple[float]:
    """x ← x − ⟨x⟩ + length·p, r ← r − length·q. Returns r·r."""
    r_squares = ZERO
    for k in lanes(start, stop):
        x[k] = where(layout.wet[k], x[k] + (length * p[k] - x_mean))
        r[k] -= length * q[k]
        r_squares += r[k] ** 2
    return (total(r_squares),)


@summed_over_bands
def _dot(start: int, stop: int, layout: Layout, a: Array, b: Array) -> tuple[float]:
    product = ZERO
    for k in lanes(start, stop):
        product += a[k] * b[k]
    return (total(product),)


@over_bands
def _conjugate(start: int, stop: int, layout: Layout, z: Array, overlap: float, p: Array) -> None:
    for k in lanes(start, stop):
        p[k] = z[k] - overlap * p[k]
