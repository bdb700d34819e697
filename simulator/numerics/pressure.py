"""The rigid lid: the pressure that keeps the two layers' total discharge free of divergence.

    ∇·((h₊ + h₋/r)∇p) = ∇·(f₊ + f₋)

f is what the discharges, or their time derivatives, would be without it. p is in cells.
"""

from simulator.arrays import Array
from simulator.numerics.bands import over_bands, summed_over_bands
from simulator.numerics.compiling import raw
from simulator.numerics.elliptic import EllipticSolver, Problem
from simulator.numerics.history import History
from simulator.numerics.mesh import Layout, X, Y
from simulator.numerics.state import BATH, METAL, Layers, State, divergence
from simulator.numerics.transport import pressure_force


class RigidLid:
    def __init__(self, state: State, elliptic: EllipticSolver, tolerance: float) -> None:
        self._state, self._elliptic, self._tolerance = state, elliptic, tolerance
        self.history = History(state.mesh, 2)
        self._source, self._impulse = state.mesh.zeros(2)
        self._mobility = sum(layer.mean_depth / layer.density for layer in state.layers)
        self._slope = sum(layer.side / layer.density for layer in state.layers) / self._mobility

    def pressure(self, time: float) -> Array:
        """The pressure that makes the state's `discharge_change` obey the lid."""
        problem, _ = self._problem(self._state.discharge_change)
        pressure = self.history.extend(time)
        self._elliptic.solve(problem, pressure)
        return pressure

    def project(self) -> None:
        """Make the discharges themselves obey the lid, unless they do so within the tolerance."""
        state = self._state
        problem, metal_squares = self._problem(state.discharge)
        allowed = self._tolerance**2 * metal_squares
        if problem.b_squares <= allowed:
            return
        self._impulse.fill(0)
        # The residual is to be small beside the wave, not beside the excess that is removed.
        scale = max(problem.b_squares, 0.01 * metal_squares)
        self._elliptic.solve(problem._replace(b_squares=scale), self._impulse)
        _push(state.mesh, state.layers, state.eta, self._impulse, state.discharge)

    def _problem(self, vectors: Array) -> tuple[Problem, float]:
        state = self._state
        *sums, metal_squares = _convergence(state.mesh, 1 / self._mobility, vectors, self._source)
        return Problem("pressure", self._slope, state.eta, self._source, *sums), metal_squares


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
