"""A capacitance matrix solves −∇²z + shift·z = r exactly within a round outline.

The equations differ from those of the bounding rectangle only in the grid cells at the wall.
Sources there make up the difference, and a first solve in the rectangle tells how strong they
must be. So the cost is that of two such solves.
"""

from typing import NamedTuple

import numpy as np

from simulator.elliptic.flat import InverseLaplacian
from simulator.kernels.arguments import Field
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, lanes, reduce_sum
from simulator.kernels.mesh import Indices, Layout, Mesh, X, Y
from simulator.support.arrays import Array

AT_ONCE = 16
"""This many terms of a sum are taken together, so that none waits for the one before it."""
PARTS = 8
"""The wall is split into this many parts, for threads to share."""


class Wall(NamedTuple):
    """The wall is made of the grid cells whose equations the outline changes."""

    cells: Indices
    stencils: Indices
    weights: Array
    """The weights are the changes in the coefficients of each grid cell's five-point stencil."""


class InOutline:
    def __init__(self, mesh: Mesh, shift: float) -> None:
        self._rectangle, wet = InverseLaplacian(mesh, shift), mesh.layout.wet
        weights, sizes = _departures(mesh, shift)
        cells = np.flatnonzero(weights.any(axis=0) & wet)
        stencils = np.add.outer(cells, [0, -1, 1, -mesh.pitch, mesh.pitch])
        self._wall = Wall(cells, stencils, weights[:, cells].T.copy())
        self._dry = np.flatnonzero((mesh.field(1.0) > 0) & ~wet)
        self._defects, self._own = np.zeros((2, len(cells) + AT_ONCE))
        parts = np.arange(PARTS + 1) * len(cells) // PARTS
        self._find_defects = _find_defects.bind(mesh, self._wall, self._defects, strips=parts)
        matrix = self._capacitance(mesh, sizes[cells], shift)
        matrix = np.pad(matrix, [(0, 0), (0, -len(cells) % AT_ONCE)]).copy()
        constants = cells, matrix, self._defects, self._own
        self._add_sources = _add_sources.bind(mesh, *constants, strips=parts)

    def solve(self, r: Array, z: Array) -> None:
        self._rectangle.solve(r, z)
        self._find_defects(z)
        self._add_sources(r)
        self._rectangle.solve(r, z)
        r[self._wall.cells], z[self._dry] = self._own[:-AT_ONCE], 0.0

    def _capacitance(self, mesh: Mesh, sizes: Array, shift: float) -> Array:
        """Return the matrix that takes a solution's defects to the sources that remove them."""
        count = len(sizes)
        matrix, (unit, response) = np.eye(count + 1), np.zeros((2, mesh.size))
        for column, cell in enumerate(self._wall.cells):
            unit[cell] = 1
            self._rectangle.solve(unit, response)
            self._find_defects(response)
            matrix[:count, column] += self._defects[:count]
            unit[cell] = 0
        if count and not shift:  # One equation follows from the rest, and no net source can leave.
            matrix[count], matrix[:count, count] = np.arange(count + 1) < count, sizes
        scales = np.append(1 / sizes, 1)
        return (np.linalg.inv(scales[:, None] * matrix) * scales)[:count, :count]


@Kernel
def _find_defects(layout: Layout, wall: Wall, defects: Array, z: Field) -> None:
    for i in range(*layout.band):
        defect = 0.0
        for j in range(wall.weights.shape[1]):
            defect += wall.weights[i, j] * z[wall.stencils[i, j]]
        defects[i] = defect


@Kernel
def _add_sources(
    layout: Layout, cells: Indices, matrix: Array, defects: Array, own: Array, r: Field
) -> None:
    """Add the wall's sources to r, and keep what r held before in `own`."""
    for i in range(*layout.band):
        source = ZERO
        for j in lanes(0, len(cells), AT_ONCE):
            source += matrix[i, j] * defects[j]
        own[i] = r[cells[i]]
        r[cells[i]] -= reduce_sum(source)


def _departures(mesh: Mesh, shift: float) -> tuple[Array, Array]:
    """Return the outline's stencil less the rectangle's, and the ratio of their diagonals."""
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
