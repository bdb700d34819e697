"""Eddy viscosity adds ν[h∇(∇·q/h) + e_z×∇(hζ)] to ∂t q.

∇·q/h lies in the grid cells, and hζ at the corners, where it is 0 on a wall. The force is minus the
gradient of ν⟨hζ² + (∇·q)²/h⟩/2, so it only ever loses energy. In a base flow it
brings `jumps.py` with it.
"""

from typing import NamedTuple

from simulator.cell.layers import METAL
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.kernels import scratch
from simulator.kernels.arguments import Field, Heights, LayerVectors, Vector
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import lanes, where
from simulator.kernels.mesh import ALIGN, Layout, X, Y, inverse
from simulator.kernels.stencils import around_corner, cell_depth, curl, divergence, face_depth
from simulator.solver.extremes import Extremes
from simulator.solver.jumps import Jumps
from simulator.solver.stage import Stage
from simulator.solver.state import Layers, find_velocities, thinness, velocity
from simulator.solver.term import SolverTerm
from simulator.support.arrays import Array

THINNESS, SPREADING, VORTICITY = scratch.SPARE[:3]
AT_A_STEP = 1.25
"""Beside a step in depth the shortest waves decay about this much faster."""


class Weights(NamedTuple):
    """A corner counts as much as its narrowest face, or a round wall would shorten the step."""

    corners: Field
    per_face: Vector


class EddyStress(SolverTerm[EddyViscosity]):
    def prepare(self) -> None:
        state, viscosities = self.state, tuple(map(float, self.term.coefficients))
        mesh, aperture = state.mesh, state.calculus.aperture
        weights = Weights(mesh.around_corners(aperture), inverse(aperture))
        self._diffuse = _diffuse.bind(mesh, state.layers, viscosities, weights)
        self._decay_rate = 4 * max(viscosities) * sum(each**2 for each in mesh.layout.per_length)
        self._decay_rate *= AT_A_STEP if state.layers[0].steps else 1
        has_jumps = state.model.has_base_flow and state.model.least_length
        self._jumps = Jumps(state) if has_jumps else None

    def add_tendency(self, stage: Stage, tendency: Array) -> None:
        self._diffuse(self.state.eta, self.state.discharge, tendency)
        if self._jumps:
            self._jumps.add_tendency(tendency)

    def decay_rate(self, layer: int, extremes: Extremes) -> float:
        if self._jumps and layer == METAL:
            return self._decay_rate + self._jumps.fastest_rate(extremes.wave_speed)
        return self._decay_rate


@Kernel
def _diffuse(
    layout: Layout,
    layers: Layers,
    viscosities: tuple[float, ...],
    weights: Weights,
    eta: Heights,
    discharge: LayerVectors,
    tendency: LayerVectors,
) -> None:
    start, stop = layout.band
    n, (per_dx, per_dy), (u, v) = layout.stride[Y], layout.per_length, velocity(layout, 0, X)
    rows = layout.scratch
    thin, spreading, h_zeta = rows[THINNESS], rows[SPREADING], rows[VORTICITY]
    for index in range(len(layers)):
        layer, nu = layers[index], viscosities[index]
        if nu == 0:
            continue
        find_velocities(layout, layer, eta, discharge[index], 0)
        for k in lanes(start - n - ALIGN, stop + n):
            thin[k] = thinness(layer.steps, cell_depth(layer.depth, eta, k), k)
        for k in lanes(start - n, stop):
            spreading[k] = divergence(layout, discharge[index], k) * thin[k]
        for k in lanes(start, stop + n):
            h_zeta[k] = weights.corners[k] * curl(layout, u, v, k) / around_corner(layout, thin, k)
        for k in lanes(start, stop):
            along = face_depth(layout, layer.depth, eta, X, k) * (spreading[k] - spreading[k - 1])
            across = face_depth(layout, layer.depth, eta, Y, k) * (spreading[k] - spreading[k - n])
            tendency[index, X, k] += nu * (
                where(layout.open[X, k], along) * per_dx
                - weights.per_face[X, k] * (h_zeta[k + n] - h_zeta[k]) * per_dy
            )
            tendency[index, Y, k] += nu * (
                where(layout.open[Y, k], across) * per_dy
                + weights.per_face[Y, k] * (h_zeta[k + 1] - h_zeta[k]) * per_dx
            )
