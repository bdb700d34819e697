"""An exact solver for −∇²z + shift·z = r within a round outline, by a capacitance matrix.

The equations differ from those of the bounding rectangle only in the cells at the wall. Sources
in those cells make up the difference, and a first solve in the rectangle tells how strong they
must be. So the cost is that of two such solves.
"""

import numpy as np

from simulator.elliptic.flat import InverseLaplacian
from simulator.kernels.mesh import Mesh, X, Y
from simulator.support.arrays import Array


class InOutline:
    def __init__(self, mesh: Mesh, shift: float) -> None:
        self._rectangle, self._wet = InverseLaplacian(mesh, shift), mesh.layout.wet.astype(float)
        weights, sizes = _departures(mesh, shift)
        self._cells = np.flatnonzero(weights.any(axis=0) & mesh.layout.wet)
        self._stencils = self._cells + np.array([[0, -1, 1, -mesh.pitch, mesh.pitch]]).T
        self._weights = weights[:, self._cells]
        self._sources = self._capacitance(mesh, sizes[self._cells], shift)

    def solve(self, r: Array, z: Array) -> None:
        self._rectangle.solve(r, z)
        own = r[self._cells]
        r[self._cells] = own - self._sources @ self._defects(z)
        self._rectangle.solve(r, z)
        r[self._cells] = own
        z *= self._wet

    def _defects(self, z: Array) -> Array:
        return np.einsum("ij,ij->j", self._weights, z[self._stencils])

    def _capacitance(self, mesh: Mesh, sizes: Array, shift: float) -> Array:
        """From the defects of a solution in the rectangle, to the sources that remove them."""
        count = len(self._cells)
        matrix, (unit, response) = np.eye(count + 1), np.zeros((2, mesh.size))
        for column, cell in enumerate(self._cells):
            unit[cell] = 1
            self._rectangle.solve(unit, response)
            matrix[:count, column] += self._defects(response)
            unit[cell] = 0
        if count and not shift:  # One equation follows from the rest, and no net source can leave.
            matrix[count], matrix[:count, count] = np.arange(count + 1) < count, sizes
        scales = np.append(1 / sizes, 1)
        return (np.linalg.inv(scales[:, None] * matrix) * scales)[:count, :count].copy()


def _departures(mesh: Mesh, shift: float) -> tuple[Array, Array]:
    """The outline's stencil less the rectangle's, and the size of its diagonal beside theirs."""
    shares, whole = mesh.layout.shares, mesh.field(1.0)
    assert shares
    diagonal, neighbours = shift * shares.volume, []
    for d in (X, Y):
        square = mesh.layout.per_length[d] ** 2
        closed = square * (whole * mesh.behind(whole, d) - shares.aperture[d])
        neighbours += [closed, mesh.behind(closed, d, -1)]
        diagonal += square * (shares.aperture[d] + mesh.behind(shares.aperture[d], d, -1))
    centre = shift * (shares.volume - 1) - np.sum(neighbours, axis=0)
    return np.array([centre, *neighbours]), diagonal / (diagonal - centre + 1e-300)


def flat_solver(mesh: Mesh, shift: float = 0.0) -> InverseLaplacian | InOutline:
    return InOutline(mesh, shift) if mesh.layout.shares else InverseLaplacian(mesh, shift)
