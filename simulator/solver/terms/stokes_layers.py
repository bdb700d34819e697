"""Thin viscous layers on floor, lid, interfaces and side walls exert a stress Z ∂t^½(slip).

The half derivative has a long memory. With √s ≈ Σ b·s/(s + r) it is Σ b·w, where each memory
obeys ∂t w = ∂t u − r·w. A steady flow leaves none.
"""

import math
from typing import Annotated

import numpy as np
from scipy.optimize import nnls

from simulator.cell.model import Model
from simulator.cell.terms.stokes_layers import StokesLayers
from simulator.kernels.arguments import Fields
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import lanes
from simulator.kernels.mesh import Layout, Mesh, X, Y, inverse
from simulator.solver.term import SlowLoss
from simulator.support.arrays import Array

RATES_PER_DECADE = 2.2
"""With this many rates the sum meets √(−iω) within 0.5% over the band."""
MARGINS = (5.0, 30.0)
"""The rates reach these factors below and above the band."""
UNEVEN_STEPS = 3.0
"""Past this ratio of two steps, the earlier tells nothing of how ∂t u changes within the later."""


class StokesStress(SlowLoss[StokesLayers]):
    def prepare(self) -> None:
        super().prepare()
        model, mesh, shape = self.state.model, self.state.mesh, self.force.shape[:-1]
        self._rates, self._weights = half_derivative(*_band(model))
        self._impedance, solid = self.term.impedance(model.layers), self.term.on_solid(model.layers)
        self._walls = self.term.shallowness * solid[:, None, None] * _wall_per_area(mesh)
        self._memories = mesh.zeros(math.prod(shape), len(self._rates))
        self._velocity, self._slope, self._half = mesh.zeros(3, *shape)
        self._times = np.full(2, -1.0)
        """The last two steps ended at these times, which are negative until there are any."""
        kept = {"memory": self._memories, "velocity": self._velocity, "slope": self._slope}
        self.checkpointed |= {f"stokes_{name}": mesh.cells(each) for name, each in kept.items()}
        self.checkpointed["stokes_times"] = self._times

    def find_force(self, time: float) -> Array:
        state = self.state
        depths = state.face_depths()
        self._remember(state.discharge / depths, time)
        stress = np.tensordot(self._impedance, self._half, 1)
        return -stress / depths - self._walls * self._half

    def longest_step(self) -> float:
        """A layer loses Z√dt/(ρh) of a sudden slip in a step."""
        layers = self.state.layers
        masses = np.array([layer.density * layer.mean_depth for layer in layers])
        walls = self._walls.max(axis=(1, 2)) / [layer.density for layer in layers]
        loss = (2 * np.diag(self._impedance) / masses + walls).max()
        return float(2 * self.most_loss / loss) ** 2

    def _remember(self, velocity: Array, time: float) -> None:
        """Advance the memories exactly, for a u on the parabola through its last three values."""
        (last, before), self._times[:] = self._times.copy(), (time, self._times[0])
        if last >= 0:
            dt, earlier = time - last, last - before
            slope = (velocity - self._velocity) / dt
            is_smooth = before >= 0 and 1 / UNEVEN_STEPS < earlier / dt < UNEVEN_STEPS
            factors = _factors(self._rates, self._weights, dt, 2 * is_smooth / (dt + earlier))
            parts = slope, self._slope, self._half
            flat = (each.reshape(len(self._memories), -1) for each in parts)
            _advance(self.state.mesh, factors, *flat, self._memories)
            self._slope[:] = slope
        self._velocity[:] = velocity


def half_derivative(slowest: float, fastest: float) -> tuple[Array, Array]:
    """Fit the rates r and weights b to a band of frequencies, by non-negative least squares."""
    low, high = slowest / MARGINS[0], fastest * MARGINS[1]
    rates = np.geomspace(low, high, round(RATES_PER_DECADE * math.log10(high / low)))
    s = 1j * np.geomspace(slowest, fastest, 200)[:, None]
    parts = np.sqrt(s * rates) / (s + rates)
    wanted = np.repeat([1.0, 0.0], len(s))
    return rates, nnls(np.vstack([parts.real, parts.imag]), wanted)[0] * np.sqrt(rates)


def _band(model: Model) -> tuple[float, float]:
    """Return frequencies from well below the longest wave's to far above that of the one across."""
    longest, shortest = math.pi / max(model.outline.size), math.pi / min(model.outline.size)
    return longest / 3, max(100 * longest, 10 * shortest)


def _factors(rates: Array, weights: Array, dt: float, per_gap: float) -> Array:
    """Return each memory's decay, its gains from this step's and the last step's slope, and b."""
    x = rates * dt
    mean = -np.expm1(-x) / x
    late = np.where(x > 1e-3, (1 - mean) / x - mean / 2, x / 12)
    bend = late * dt**2 * per_gap
    return np.column_stack([np.exp(-x), mean * dt + bend, -bend, weights])


def _wall_per_area(mesh: Mesh) -> Array:
    """Return the length of side wall that each face stands for, over its own area."""
    openings, (per_dx, per_dy) = mesh.openings(), mesh.layout.per_length
    straight = openings * ~mesh.layout.open
    ahead = [mesh.behind(openings[d], d, -1) for d in (X, Y)]
    length = np.hypot((ahead[X] - openings[X]) * per_dx, (ahead[Y] - openings[Y]) * per_dy)
    for d in (X, Y):
        length += (straight[d] + mesh.behind(straight[d], d, -1)) * mesh.layout.per_length[d]
    length *= mesh.layout.wet
    # A cut cell may be too small to bear its own piece of wall, and shares it with those around.
    spread = mesh.spread if mesh.layout.shares else np.asarray
    loads = [
        spread(length * inverse(spread((openings[d] + ahead[d]) * mesh.layout.wet))) for d in (X, Y)
    ]
    return np.array([loads[d] + mesh.behind(loads[d], d) for d in (X, Y)]) * mesh.layout.open


@Kernel
def _advance(
    layout: Layout,
    factors: Array,
    slopes: Fields,
    last_slopes: Fields,
    half_derivatives: Fields,
    memories: Annotated[Array, None, None, "size"],
) -> None:
    for part in range(len(memories)):
        slope, last, half = slopes[part], last_slopes[part], half_derivatives[part]
        for k in lanes(*layout.band):
            half[k] = 0.0
        for rate in range(len(factors)):
            w, factor = memories[part, rate], factors[rate]
            decay, gain, last_gain, weight = factor[0], factor[1], factor[2], factor[3]
            for k in lanes(*layout.band):
                w[k] = decay * w[k] + gain * slope[k] + last_gain * last[k]
                half[k] += weight * w[k]
