"""Conjugate gradients are preconditioned by the exact solution for a coefficient of 1."""

import math

from simulator.elliptic.capacitance import flat_solver
from simulator.elliptic.problem import Problem, is_trivial
from simulator.kernels.arguments import Field, Heights
from simulator.kernels.bands import Call, Kernel
from simulator.kernels.lanes import ZERO, Index, Lanes, formula, lanes, reduce_sum, where
from simulator.kernels.mesh import Layout, Mesh, X, Y
from simulator.kernels.stencils import Depth, aperture, face_depth
from simulator.support.arrays import Array
from simulator.support.errors import SolverError
from simulator.support.formatting import scientific

MOST_ITERATIONS = 500


class ConjugateGradients:
    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self.flat = flat_solver(mesh)
        r, p, q, z = mesh.zeros(4)
        self._vectors = r, p, q, z
        self._descend = _descend.bind(mesh, p, q, r)
        self._dot, self._conjugate = _dot.bind(mesh, z, q), _conjugate.bind(mesh, z, p)
        self._operators: dict[int, tuple[Call, Call]] = {}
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
        name, depth, eta, b, b_sum, b_squares, tolerance = problem
        mesh, (r, p, q, z), cells = self._mesh, self._vectors, self._mesh.wet_cells
        if (key := id(depth)) not in self._operators:
            self._operators[key] = _residual.bind(mesh, depth, r), apply.bind(mesh, depth, r, p, q)
        find_residual, find_image = self._operators[key]
        r_squares, x_sum = find_residual(eta, b, b_sum / cells, x)
        if r_squares > b_squares:
            x.fill(0)  # A guess worse than none would drown the answer in its round-off.
            r_squares, x_sum = find_residual(eta, b, b_sum / cells, x)

        # One iteration is always taken, so that the error varies smoothly from step to step.
        self.flat.solve(r, p)
        for _ in range(MOST_ITERATIONS):
            self.iterations += 1
            rp, pq = find_image(eta)
            if pq > 0:
                (r_squares,) = self._descend(rp / pq, x_sum / cells, x)
            if r_squares <= tolerance**2 * b_squares:
                return
            if not pq > 0:
                break
            self.flat.solve(r, z)
            self._conjugate(self._dot()[0] / pq)
            x_sum = 0.0
        raise SolverError(
            f"the {name} did not converge: its relative residual is "
            f"{scientific(math.sqrt(r_squares / b_squares))}, where "
            f"{scientific(tolerance)} was wanted. "
            'Try a larger solver.tolerance, or solver.poisson = "direct".'
        )


@formula
def _flux(layout: Layout, depth: Depth, eta: Array, x: Array, d: int, k: Index, s: int) -> Lanes:
    flux = face_depth(layout, depth, eta, d, k) * aperture(layout.shares, d, k) * (x[k] - x[k - s])
    return where(layout.open[d, k], flux)


@formula
def _operator(layout: Layout, depth: Depth, eta: Array, x: Array, k: Index) -> Lanes:
    n = layout.stride[Y]
    along_x = _flux(layout, depth, eta, x, X, k, 1) - _flux(layout, depth, eta, x, X, k + 1, 1)
    along_y = _flux(layout, depth, eta, x, Y, k, n) - _flux(layout, depth, eta, x, Y, k + n, n)
    return along_x * layout.per_length[X] ** 2 + along_y * layout.per_length[Y] ** 2


@Kernel
def _residual(
    layout: Layout, depth: Depth, r: Field, eta: Heights, b: Field, b_mean: float, x: Field
) -> tuple[float, float]:
    """Set r ← b − ⟨b⟩ − Ax, and return r·r and Σx."""
    r_squares = x_sum = ZERO
    for k in lanes(*layout.band):
        r[k] = where(layout.wet[k], b[k] - b_mean - _operator(layout, depth, eta, x, k))
        r_squares += r[k] ** 2
        x_sum += x[k]
    return reduce_sum(r_squares), reduce_sum(x_sum)


@Kernel
def apply(
    layout: Layout, depth: Depth, r: Field, p: Field, q: Field, eta: Heights
) -> tuple[float, float]:
    """Set q ← Ap, and return r·p and p·q."""
    rp = pq = ZERO
    for k in lanes(*layout.band):
        q[k] = _operator(layout, depth, eta, p, k)
        rp += r[k] * p[k]
        pq += p[k] * q[k]
    return reduce_sum(rp), reduce_sum(pq)


@Kernel
def _descend(
    layout: Layout, p: Field, q: Field, r: Field, length: float, x_mean: float, x: Field
) -> tuple[float]:
    """Set x ← x − ⟨x⟩ + length·p and r ← r − length·q, and return r·r."""
    r_squares = ZERO
    for k in lanes(*layout.band):
        x[k] = where(layout.wet[k], x[k] + (length * p[k] - x_mean))
        r[k] -= length * q[k]
        r_squares += r[k] ** 2
    return (reduce_sum(r_squares),)


@Kernel
def _dot(layout: Layout, a: Field, b: Field) -> tuple[float]:
    product = ZERO
    for k in lanes(*layout.band):
        product += a[k] * b[k]
    return (reduce_sum(product),)


@Kernel
def _conjugate(layout: Layout, z: Field, p: Field, overlap: float) -> None:
    for k in lanes(*layout.band):
        p[k] = z[k] - overlap * p[k]
