"""An exact solver for −∇²z + shift·z = r within a round outline, by a capacitance matrix.

The equations differ from those of the bounding rectangle only in the cells at the wall. Sources
in those cells make up the difference, and a first solve in the rectangle tells how strong they
must be. So the cost is that of two such solves.
"""

from typing import NamedTuple

import numpy as np

from simulator.elliptic.flat import InverseLaplacian
from simulator.kernels.bands import over_strips
from simulator.kernels.lanes import ZERO, lanes, total
from simulator.kernels.mesh import Indices, Layout, Mesh, X, Y
from simulator.support.arrays import Array

AT_ONCE = 16
"""Terms of a sum that are taken together, so that none waits for the one before it."""
PARTS = 8
"""Of the wall, for threads to share."""


class Wall(NamedTuple):
    """The cells whose equations the outline changes."""

    cells: Indices
    stencils: Indices
    weights: Array
    """For each cell: the change in each coefficient of its five-point stencil."""


class InOutline:
    def __init__(self, mesh: Mesh, shift: float) -> None:
        self._rectangle, wet = InverseLaplacian(mesh, shift), mesh.layout.wet
        weights, sizes = _departures(mesh, shift)
        cells = np.flatnonzero(weights.any(axis=0) & wet)
        stencils = np.add.outer(cells, [0, -1, 1, -mesh.pitch, mesh.pitch])
        self._wall = Wall(cells, stencils, weights[:, cells].T.copy())
        self._dry = np.flatnonzero((mesh.field(1.0) > 0) & ~wet)
        self._mesh, self._parts = mesh, np.arange(PARTS + 1) * len(cells) // PARTS
        self._defects, self._own = np.zeros((2, len(cells) + AT_ONCE))
        sources = self._capacitance(mesh, sizes[cells], shift)
        self._sources = np.pad(sources, [(0, 0), (0, -len(cells) % AT_ONCE)])

    def solve(self, r: Array, z: Array) -> None:
        mesh, cells = self._mesh, self._wall.cells
        self._rectangle.solve(r, z)
        _find_defects(mesh, self._parts, self._wall, z, self._defects)
        _add_sources(mesh, self._parts, cells, self._sources, self._defects, r, self._own)
        self._rectangle.solve(r, z)
        r[cells], z[self._dry] = self._own[: len(cells)], 0.0

    def _capacitance(self, mesh: Mesh, sizes: Array, shift: float) -> Array:
        """From the defects of a solution in the rectangle, to the sources that remove them."""
        count = len(sizes)
        matrix, (unit, response) = np.eye(count + 1), np.zeros((2, mesh.size))
        for column, cell in enumerate(self._wall.cells):
            unit[cell] = 1
            self._rectangle.solve(unit, response)
            _find_defects(mesh, self._parts, self._wall, response, self._defects)
            matrix[:count, column] += self._defects[:count]
            unit[cell] = 0
        if count and not shift:  # One equation follows from the rest, and no net source can leave.
            matrix[count], matrix[:count, count] = np.arange(count + 1) < count, sizes
        scales = np.append(1 / sizes, 1)
        return (np.linalg.inv(scales[:, None] * matrix) * scales)[:count, :count]


@over_strips
def _find_defects(
    start: int, stop: int, layout: Layout, wall: Wall, z: Array, defects: Array
) -> None:
    for i in range(start, stop):
        defect = 0.0
        for j in range(wall.weights.shape[1]):
            defect += wall.weights[i, j] * z[wall.stencils[i, j]]
        defects[i] = defect


@over_strips
def _add_sources(
    start: int,
    stop: int,
    layout: Layout,
    cells: Indices,
    matrix: Array,
    defects: Array,
    r: Array,
    own: Array,
) -> None:
    """What r held before goes into `own`."""
    for i in range(start, stop):
        source = ZERO
        for j in lanes(0, len(cells), AT_ONCE):
            source += matrix[i, j] * defects[j]
        own[i] = r[cells[i]]
        r[cells[i]] -= total(source)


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
