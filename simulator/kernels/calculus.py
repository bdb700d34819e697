"""NumPy applies the stencils to whole fields, for work that is done once a step or less.

A vector is an array whose last two axes are the direction and k.
"""

import numpy as np

from simulator.kernels.mesh import Mesh, X, Y
from simulator.kernels.stencils import Depth
from simulator.support.arrays import Array


class Calculus:
    def __init__(self, mesh: Mesh) -> None:
        self._behind, layout = mesh.behind, mesh.layout
        self._per_length, self._open = layout.per_length, layout.open
        shares = layout.shares
        self.aperture: Array = shares.aperture if shares else layout.open.astype(float)
        self.volume: Array = shares.volume if shares else layout.wet.astype(float)
        self._per_pair = shares.per_pair / 2 if shares else 0.5
        self._per_four = layout.open * (shares.per_four / 4 if shares else 0.25)

    def gradient(self, field: Array) -> Array:
        parts = [(field - self._behind(field, d)) * self._per_length[d] for d in (X, Y)]
        return np.stack(parts, axis=-2) * self._open

    def on_faces(self, field: Array) -> Array:
        return np.stack([(field + self._behind(field, d)) / 2 for d in (X, Y)], axis=-2)

    def face_depths(self, depth: Depth, eta: Array) -> Array:
        return self.on_faces(depth_of(depth, eta)) if depth.faces is None else depth.faces

    def outflow(self, vector: Array) -> Array:
        """Return the divergence, times each grid cell's share of a whole one."""
        flux = np.moveaxis(self.aperture * vector, -2, 0)
        x, y = ((self._behind(flux[d], d, -1) - flux[d]) * self._per_length[d] for d in (X, Y))
        return x + y

    def centred(self, vector: Array) -> Array:
        return np.stack(self._pairs(vector), axis=-2) * self._per_pair

    def turned(self, vector: Array) -> Array:
        """Return vector × e_z on the faces."""
        pairs = self._pairs(vector)
        along, across = pairs[Y], -pairs[X]
        parts = [along + self._behind(along, X), across + self._behind(across, Y)]
        return np.stack(parts, axis=-2) * self._per_four

    def _pairs(self, vector: Array) -> list[Array]:
        flux = np.moveaxis(self.aperture * vector, -2, 0)
        return [flux[d] + self._behind(flux[d], d, -1) for d in (X, Y)]


def depth_of(depth: Depth, eta: Array) -> Array:
    """Return the depth in the grid cells."""
    return depth.rest + np.dot(depth.sides, eta)
