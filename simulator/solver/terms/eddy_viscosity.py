"""Eddy viscosity adds to ∂t q the term ∇·(νhτ), with τ = ∇u + ∇uᵀ − (∇·u)1.

τ has two parts: the tension T = ∂x u − ∂y v in the cells, and the shear S = ∂y u + ∂x v at the
corners. The force is minus the gradient of ⟨νh(T² + S²)⟩/2, so it only ever loses energy, and the
walls are free of tangential stress.
"""

from typing import NamedTuple

import numpy as np

from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.kernels import scratch
from simulator.kernels.arguments import Field, Heights, LayerVectors, Vector
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import lanes
from simulator.kernels.mesh import Layout, Mask, Mesh, X, Y, inverse
from simulator.kernels.stencils import cell_depth, face_depth
from simulator.solver.extremes import Extremes
from simulator.solver.stage import Stage
from simulator.solver.state import Layers, find_velocities, velocity
from simulator.solver.term import SolverTerm
from simulator.support.arrays import Array

TENSION, SHEAR = scratch.SPARE[:2]


class Weights(NamedTuple):
    """Each T in a grid cell and each S at a corner stands for some area."""

    cells: Field
    corners: Field
    per_face: Vector


class EddyStress(SolverTerm[EddyViscosity]):
    def prepare(self) -> None:
        state, viscosities = self.state, tuple(map(float, self.term.coefficients))
        self._weights = _weights(state.mesh, state.calculus.aperture)
        self._diffuse = _diffuse.bind(state.mesh, state.layers, viscosities, self._weights)
        self._decay_rate = max(viscosities) * self._fastest_decay()

    def add_tendency(self, stage: Stage, tendency: Array) -> None:
        self._diffuse(self.state.eta, self.state.discharge, tendency)

    def decay_rate(self, layer: int, extremes: Extremes) -> float:
        return self._decay_rate

    def _fastest_decay(self) -> float:
        """Return the rate for ν = 1. By a round wall a face bears the stress of a larger area."""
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
    n, (per_dx, per_dy) = layout.stride[Y], layout.per_length
    (u, v), tension, shear = velocity(layout, 0, X), layout.scratch[TENSION], layout.scratch[SHEAR]
    for index in range(len(layers)):
        depth, nu = layers[index].depth, viscosities[index]
        if nu == 0:
            continue
        find_velocities(layout, layers[index], eta, discharge[index], 0)
        for k in lanes(start - n, stop):
            stretch = (u[k + 1] - u[k]) * per_dx - (v[k + n] - v[k]) * per_dy
            tension[k] = weights.cells[k] * cell_depth(depth, eta, k) * stretch
        for k in lanes(start, stop + n):
            h = (face_depth(depth, eta, k, 1) + face_depth(depth, eta, k - n, 1)) / 2
            slide = (u[k] - u[k - n]) * per_dy + (v[k] - v[k - 1]) * per_dx
            shear[k] = weights.corners[k] * h * slide
        for k in lanes(start, stop):
            along = (tension[k] - tension[k - 1]) * per_dx + (shear[k + n] - shear[k]) * per_dy
            across = (shear[k + 1] - shear[k]) * per_dx - (tension[k] - tension[k - n]) * per_dy
            tendency[index, X, k] += nu * weights.per_face[X, k] * along
            tendency[index, Y, k] += nu * weights.per_face[Y, k] * across
