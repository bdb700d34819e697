"""The eddy viscosity: ∂t q gains ∇·(νhτ), with τ = ∇u + ∇uᵀ − (∇·u)1.

τ has two parts: the tension T = ∂x u − ∂y v in the cells, and the shear S = ∂y u + ∂x v at the
corners. The force is minus the gradient of ⟨νh(T² + S²)⟩/2, so it only ever loses energy, and the
walls are free of tangential stress.
"""

from typing import NamedTuple

import numpy as np

from simulator.kernels.bands import over_bands
from simulator.kernels.lanes import lanes
from simulator.kernels.mesh import Layout, Mask, Mesh, X, Y, inverse
from simulator.kernels.stencils import cell_depth, face_depth
from simulator.solver.state import Layer, State, find_velocities, velocity
from simulator.solver.terms.term import Term
from simulator.support.arrays import Array

TENSION, SHEAR = 2, 3
"""Places in the scratch."""


class Weights(NamedTuple):
    cells: Array
    corners: Array
    """The area that each T and each S stands for."""
    per_face: Array


class EddyViscosity(Term):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._weights = _weights(state.mesh, state.calculus.aperture)
        self._viscosities = [float(layer.eddy_viscosity) for layer in state.model.layers]
        self._stiffness = max(self._viscosities) * self._fastest_decay()

    def accelerate(self, time: float) -> None:
        self._add_to(self.state.discharge_change)

    def stiffness(self) -> float:
        return self._stiffness

    def budget(self, time: float) -> dict[str, float]:
        state, change = self.state, np.zeros_like(self.state.discharge)
        self._add_to(change)
        work = (state.calculus.aperture * state.velocities() * change).sum(axis=(1, 2))
        return {"eddy_loss": -float(work @ [layer.density for layer in state.layers])}

    def _add_to(self, change: Array) -> None:
        state = self.state
        for layer, nu, q, dq in zip(
            state.layers, self._viscosities, state.discharge, change, strict=True
        ):
            if nu:
                _diffuse(state.mesh, layer, nu, self._weights, state.eta, q, dq)

    def _fastest_decay(self) -> float:
        """For ν = 1. Beside a round wall, a face may bear the stress of more than its own area."""
        mesh, (cells, corners, per_face) = self.state.mesh, self._weights
        loads = [
            cells + mesh.behind(cells, d) + corners + mesh.behind(corners, 1 - d, -1)
            for d in (X, Y)
        ]
        heaviest = max(1.0, float((loads * per_face).max()) / 4)
        return 4 * heaviest * sum(each**2 for each in mesh.layout.per_length)


def _weights(mesh: Mesh, aperture: Array) -> Weights:
    """A stress counts as much as the narrowest face that it acts on, or the step would shorten."""
    openings = mesh.openings()
    pairs = [np.minimum(openings[d], mesh.behind(openings[d], d, -1)) for d in (X, Y)]
    cells, corners = np.minimum(*pairs) * mesh.layout.wet, mesh.around_corners(aperture)
    if shares := mesh.layout.shares:
        around = shares.volume + mesh.behind(shares.volume, X)
        # S is 0 on a straight wall, and stands for the half cell beside it.
        on_straight_wall = _ends_of(mesh, (openings > 0.5) & ~mesh.layout.open)
        areas = np.where(on_straight_wall, 0, around + mesh.behind(around, Y)) / 4
        cells, corners = _lumped(mesh, shares.volume, cells), _lumped(mesh, areas, corners)
    return Weights(cells, corners, inverse(aperture))


def _ends_of(mesh: Mesh, faces: Mask) -> Mask:
    return faces[X] | faces[Y] | mesh.behind(faces[X], Y) | mesh.behind(faces[Y], X)


def _lumped(mesh: Mesh, areas: Array, weights: Array) -> Array:
    """Hand the area that a stress cannot stand for to the places around it that can."""
    own = np.minimum(areas, weights)
    return own * (1 + mesh.spread((areas - own) * inverse(mesh.spread(own))))


@over_bands
def _diffuse(
    start: int,
    stop: int,
    layout: Layout,
    layer: Layer,
    nu: float,
    weights: Weights,
    eta: Array,
    discharge: Array,
    discharge_change: Array,
) -> None:
    n, (per_dx, per_dy) = layout.stride[Y], layout.per_length
    find_velocities(start, stop, layout, layer, eta, discharge, 0)
    (u, v), tension, shear = velocity(layout, 0, X), layout.scratch[TENSION], layout.scratch[SHEAR]
    for k in lanes(start - n, stop):
        stretch = (u[k + 1] - u[k]) * per_dx - (v[k + n] - v[k]) * per_dy
        tension[k] = weights.cells[k] * cell_depth(layer.depth, eta, k) * stretch
    for k in lanes(start, stop + n):
        h = (face_depth(layer.depth, eta, k, 1) + face_depth(layer.depth, eta, k - n, 1)) / 2
        slide = (u[k] - u[k - n]) * per_dy + (v[k] - v[k - 1]) * per_dx
        shear[k] = weights.corners[k] * h * slide

    for d, s in enumerate(layout.stride):
        across = layout.stride[1 - d]
        per_s, per_n = (1 - 2 * d) * layout.per_length[d], layout.per_length[1 - d]
        for k in lanes(start, stop):
            stress = (tension[k] - tension[k - s]) * per_s + (shear[k + across] - shear[k]) * per_n
            discharge_change[d, k] += nu * weights.per_face[d, k] * stress
