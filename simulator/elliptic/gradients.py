"""The Neumann problem that both the potential and the pressure obey.

    −∇·((1 + slope·η)∇x) = b − ⟨b⟩,    ∂n x = 0

x, b and η are in cells. The matrix is five-point, symmetric, and singular for a constant.
"""

import math
from typing import NamedTuple, Protocol

from simulator.elliptic.flat import InverseLaplacian
from simulator.kernels.bands import over_bands, summed_over_bands
from simulator.kernels.compiling import formula, raw
from simulator.kernels.mesh import Layout, Mesh, X, Y
from simulator.support.arrays import Array
from simulator.support.errors import SolverError

MOST_ITERATIONS = 500
NEGLIGIBLE = 1e-250
"""A sum of squares below this is about to underflow, and counts as zero."""


class Problem(NamedTuple):
    name: str
    slope: float
    eta: Array
    b: Array
    b_sum: float
    b_squares: float
    tolerance: float
    """The residual's norm over b's."""


class EllipticSolver(Protocol):
    def solve(self, problem: Problem, x: Array) -> None:
        """Improve the guess x in place. Its mean is left near zero."""

    def solve_afresh(self, problem: Problem, x: Array, height: float) -> None:
        """Find x with no guess. `height` is the greatest |η|."""


def is_trivial(problem: Problem, x: Array) -> bool:
    if not math.isfinite(problem.b_squares):
        raise SolverError(f"the {problem.name}'s source is not finite")
    if problem.b_squares < NEGLIGIBLE:
        x.fill(0)
        return True
    return False


class ConjugateGradients:
    """Preconditioned by the exact solution for a flat interface."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._flat = InverseLaplacian(mesh)
        self._residual, self._search, self._image, self._next = mesh.zeros(4)
        self.iterations = 0

    def solve_afresh(self, problem: Problem, x: Array, height: float) -> None:
        if is_trivial(problem, x):
            return
        self.iterations += 1
        self._flat.solve(problem.b, x)
        # The coefficient's departure from 1 bounds the flat solution's relative error in ∇x.
        if abs(problem.slope) * height > problem.tolerance:
            self.solve(problem, x)

    def solve(self, problem: Problem, x: Array) -> None:
        if is_trivial(problem, x):
            return
        mesh, r, p, q = self._mesh, self._residual, self._search, self._image
        name, slope, eta, b, b_sum, b_squares, tolerance = problem
        cells = mesh.grid.cells
        r_squares, x_sum = _find_residual(mesh, slope, eta, b, b_sum / cells, x, r)
        if r_squares > b_squares:
            x.fill(0)  # A guess worse than none would drown the answer in its round-off.
            r_squares, x_sum = _find_residual(mesh, slope, eta, b, b_sum / cells, x, r)

        # One iteration is always taken, so that the error varies smoothly from step to step.
        self._flat.solve(r, p)
        for _ in range(MOST_ITERATIONS):
            self.iterations += 1
            rp, pq = _apply(mesh, slope, eta, r, p, q)
            if pq > 0:
                (r_squares,) = _descend(mesh, rp / pq, x_sum / cells, p, q, x, r)
            if r_squares <= tolerance**2 * b_squares:
                return
            if not pq > 0:
                break
            self._flat.solve(r, self._next)
            (overlap,) = _dot(mesh, self._next, q)
            _conjugate(mesh, self._next, overlap / pq, p)
            x_sum = 0.0
        raise SolverError(
            f"the {name} did not converge: its relative residual is "
            f"{math.sqrt(r_squares / b_squares):.1e}, where {tolerance:.1e} was wanted. "
            'Try a larger solver.tolerance, or solver.poisson = "direct".'
        )


@formula
def _flux(is_open: Array, slope: float, eta: Array, x: Array, k: int, s: int) -> float:
    flux = (1 + 0.5 * slope * (eta[k - s] + eta[k])) * (x[k] - x[k - s])
    return flux if is_open[k] else 0.0


@formula
def _operator(layout: Layout, slope: float, eta: Array, x: Array, k: int) -> float:
    open_x, open_y, n = raw(layout.open[X]), raw(layout.open[Y]), layout.stride[Y]
    along_x = _flux(open_x, slope, eta, x, k, 1) - _flux(open_x, slope, eta, x, k + 1, 1)
    along_y = _flux(open_y, slope, eta, x, k, n) - _flux(open_y, slope, eta, x, k + n, n)
    return along_x * layout.per_length[X] ** 2 + along_y * layout.per_length[Y] ** 2


@summed_over_bands
def _find_residual(
    start: int,
    stop: int,
    layout: Layout,
    slope: float,
    interface: Array,
    source: Array,
    b_mean: float,
    guess: Array,
    residual: Array,
) -> tuple[float, float]:
    """r ← b − ⟨b⟩ − Ax. Returns r·r and Σx."""
    eta, b, x, r, wet = raw(interface), raw(source), raw(guess), raw(residual), raw(layout.wet)
    r_squares = x_sum = 0.0
    for k in range(start, stop):
        difference = b[k] - b_mean - _operator(layout, slope, eta, x, k)
        r[k] = difference if wet[k] else 0.0
        r_squares += r[k] ** 2
        x_sum += x[k]
    return r_squares, x_sum


@summed_over_bands
def _apply(
    start: int,
    stop: int,
    layout: Layout,
    slope: float,
    interface: Array,
    residual: Array,
    search: Array,
    image: Array,
) -> tuple[float, float]:
    """q ← Ap. Returns r·p and p·q."""
    eta, r, p, q = raw(interface), raw(residual), raw(search), raw(image)
    rp = pq = 0.0
    for k in range(start, stop):
        q[k] = _operator(layout, slope, eta, p, k)
        rp += r[k] * p[k]
        pq += p[k] * q[k]
    return rp, pq


@summed_over_bands
def _descend(
    start: int,
    stop: int,
    layout: Layout,
    length: float,
    x_mean: float,
    search: Array,
    image: Array,
    solution: Array,
    residual: Array,
) -> tuple[float]:
    """x ← x − ⟨x⟩ + length·p, r ← r − length·q. Returns r·r."""
    p, q, x, r, wet = raw(search), raw(image), raw(solution), raw(residual), raw(layout.wet)
    r_squares = 0.0
    for k in range(start, stop):
        moved = x[k] + (length * p[k] - x_mean)
        x[k] = moved if wet[k] else 0.0
        r[k] -= length * q[k]
        r_squares += r[k] ** 2
    return (r_squares,)


@summed_over_bands
def _dot(start: int, stop: int, layout: Layout, first: Array, second: Array) -> tuple[float]:
    a, b = raw(first), raw(second)
    total = 0.0
    for k in range(start, stop):
        total += a[k] * b[k]
    return (total,)


@over_bands
def _conjugate(
    start: int, stop: int, layout: Layout, fresh: Array, overlap: float, search: Array
) -> None:
    """p ← z − overlap·p."""
    z, p = raw(fresh), raw(search)
    for k in range(start, stop):
        p[k] = z[k] - overlap * p[k]
