"""The rigid lid: the pressure that keeps the two layers' total discharge free of divergence.

    ∇·((h₊ + h₋/r)∇p) = ∇·(f₊ + f₋)

f is what the discharges, or their time derivatives, would be without it. p is in cells.
"""

import math

from simulator.elliptic.gradients import EllipticSolver, Problem
from simulator.kernels.bands import over_bands, summed_over_bands
from simulator.kernels.compiling import raw
from simulator.kernels.mesh import Layout, X, Y
from simulator.solver.state import BATH, METAL, Layers, State, divergence
from simulator.solver.transport import pressure_force
from simulator.support.arrays import Array

STAGE_SLACK = 1000
"""A stage corrects the last stage's pressure, and the next stage corrects what it leaves. Its
solve may be this much looser than the tolerance, which the end of each step enforces."""


class RigidLid:
    def __init__(self, state: State, elliptic: EllipticSolver, tolerance: float) -> None:
        self._state, self._elliptic, self._tolerance = state, elliptic, tolerance
        self.pressure, self._source, self._correction = state.mesh.zeros(3)
        self._mobility = sum(layer.mean_depth / layer.density for layer in state.layers)
        self._slope = sum(layer.side / layer.density for layer in state.layers) / self._mobility

    def correction(self, height: float) -> Array:
        """What the pressure lacks for `discharge_change` to obey the lid. |η| is about `height`."""
        b_sum, b_squares, metal_squares = self._find_source(self._state.discharge_change)
        return self._solve(b_sum, b_squares, metal_squares, STAGE_SLACK * self._tolerance, height)

    def project(self, height: float) -> None:
        """Bring the total discharge's divergence within the tolerance of the metal's own."""
        state = self._state
        b_sum, b_squares, metal_squares = self._find_source(state.discharge)
        if b_squares > self._tolerance**2 * metal_squares:
            impulse = self._solve(b_sum, b_squares, metal_squares, self._tolerance, height)
            _push(state.mesh, state.layers, state.eta, impulse, state.discharge)

    def _find_source(self, vectors: Array) -> list[float]:
        return _convergence(self._state.mesh, 1 / self._mobility, vectors, self._source)

    def _solve(
        self, b_sum: float, b_squares: float, metal_squares: float, tolerance: float, height: float
    ) -> Array:
        if metal_squares > b_squares > 0:
            tolerance *= math.sqrt(metal_squares / b_squares)
        eta, b = self._state.eta, self._source
        problem = Problem("pressure", self._slope, eta, b, b_sum, b_squares, tolerance)
        self._elliptic.solve_afresh(problem, self._correction, height)
        return self._correction


@summed_over_bands
def _convergence(
    start: int, stop: int, layout: Layout, scale: float, vectors: Array, source: Array
) -> tuple[float, float, float]:
    """b ← −scale·∇·(f₊ + f₋). Returns Σb, Σb², and the like sum of squares of the metal's part."""
    metal_x, metal_y = raw(vectors[METAL, X]), raw(vectors[METAL, Y])
    bath_x, bath_y, b = raw(vectors[BATH, X]), raw(vectors[BATH, Y]), raw(source)
    total = squares = metal_squares = 0.0
    for k in range(start, stop):
        metal = divergence(layout, metal_x, metal_y, k)
        b[k] = -scale * (metal + divergence(layout, bath_x, bath_y, k))
        total += b[k]
        squares += b[k] ** 2
        metal_squares += metal**2
    return total, squares, scale**2 * metal_squares


@over_bands
def _push(
    start: int,
    stop: int,
    layout: Layout,
    layers: Layers,
    interface: Array,
    impulse: Array,
    discharge: Array,
) -> None:
    eta, p = raw(interface), raw(impulse)
    for index, layer in enumerate(layers):
        for d, s in enumerate(layout.stride):
            q, is_open = raw(discharge[index, d]), raw(layout.open[d])
            for k in range(start, stop):
                pushed = q[k] + pressure_force(layer, eta, p, k, s, layout.per_length[d])
                q[k] = pushed if is_open[k] else 0.0
