"""A mesh lays out the staggered values in memory, and tells the kernels of the walls.

Every field is one flat array. Index k stands for a grid cell, its low face across x, its low face
across y, and its low corner. Along direction d the next grid cell is k + stride[d], so one loop
serves both directions. Each row ends in dry grid cells and dry rows lie above and below, so that a
stencil never leaves the array. Fields are zero wherever they are dry or on a wall.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simulator.kernels import scratch
from simulator.kernels.grid import Grid
from simulator.support.arrays import Array

X, Y = 0, 1
MARGIN = 3
"""This many dry rows lie on either side, as far as the widest stencil reaches."""
BAND = 4096
"""A band holds about this many values, unless the rows are long."""
ALIGN = 8
"""A cache line holds this many values."""
BLOCK = 2**22
"""This many values are allocated at a time: only large arrays get huge pages, which save 15%."""
SLOT = 2 * ALIGN
"""Each thread's slot has this many words, so that no two share a cache line."""
SCRATCH_MARGIN = 2
"""The scratch reaches these rows and a cache line beyond a band, on either side."""

Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]


class Shares(NamedTuple):
    """The shares are what a round wall leaves of the grid cells that it cuts."""

    volume: Array
    per_volume: Array
    aperture: Array
    """aperture[d, k] is the open share of the low face across direction d."""
    per_pair: Array
    """per_pair[d, k] is one over the mean share of a grid cell's two faces across d."""
    per_four: Array
    """per_four[d, k] is one over the mean share of the four crosswise faces that touch a face."""


class Layout(NamedTuple):
    """Every kernel is given the layout, which describes the mesh and the band in hand."""

    band: tuple[int, int]
    """The kernel is to work from the first of these indices up to the second."""
    stride: tuple[int, int]
    per_length: tuple[float, float]
    """The inverse spacings are 1/dx and 1/dy."""
    wet: Mask
    open: Mask
    """open[d, k] is true if the low face across direction d lies between two wet grid cells."""
    shares: Shares | None
    """The shares are None in a rectangle, whose kernels are compiled without them."""
    scratch: Array
    """Scratch fields exist only in and around the band in hand. Each thread has its own."""


class Mesh:
    def __init__(self, grid: Grid, threads: int = 1, layers: int = 2) -> None:
        self.grid = grid
        self._unused = np.zeros(0)
        self.pitch = -(-(grid.nx + 1) // ALIGN) * ALIGN
        self.rows = grid.ny + 1 + 2 * MARGIN
        self.size = self.rows * self.pitch
        self.stride = (1, self.pitch)

        wet = np.zeros(self.size, bool)
        self.cells(wet)[:] = grid.cuts.volume > 0
        self.wet_cells = int(wet.sum())
        is_open = np.array([wet & self.behind(wet, d) for d in (X, Y)])
        for d in (X, Y):
            self.view(is_open[d], d)[:] &= grid.cuts.openings[d] > 0

        # The bands are even in number, for two threads to share equally. They take in the top wall.
        length = (grid.ny + 1) * self.pitch
        count = 2 * max(1, round(length / max(BAND, 16 * self.pitch) / 2))
        edges = np.arange(count + 1) * length // count
        edges[:-1] -= edges[:-1] % ALIGN
        self.bands = MARGIN * self.pitch + edges
        longest = int(np.diff(self.bands).max()) + 2 * (SCRATCH_MARGIN * self.pitch + ALIGN)
        rows = self.table(threads, scratch.ROWS, longest)
        shares = None if grid.outline.is_rectangle else self._shares(is_open)
        per_length = (1 / grid.dx, 1 / grid.dy)
        self.layout = Layout((0, 0), self.stride, per_length, wet, is_open, shares, rows)
        self.axes = {"size": self.size, "layers": layers, "interfaces": layers - 1}
        self.slots = np.zeros(SLOT * threads, np.int64)
        """Threads hand each other work through these words; see `compiler/pool.py`."""
        self.slots[0] = 1
        self.kernels: dict[Any, Callable[..., Any]] = {}
        """Each kernel that has been called on this mesh is kept here, bound to it."""

    def zeros(self, *shape: int) -> Array:
        """Allocate fields of zeros."""
        return self.table(*shape, self.size)

    def table(self, *shape: int) -> Array:
        """Allocate an array of zeros that starts on a cache line."""
        size = math.prod(shape)
        if len(self._unused) < size + ALIGN:
            self._unused = np.zeros(max(size + ALIGN, min(BLOCK, 64 * self.size)))
        start = -self._unused.ctypes.data // self._unused.itemsize % ALIGN
        table, self._unused = self._unused[start : start + size], self._unused[start + size :]
        return table.reshape(shape)

    def field(self, values: ArrayLike, faces: int | None = None) -> Array:
        """Make a new field from values over (…, y, x)."""
        field = np.zeros((*np.shape(values)[:-2], self.size))
        self.view(field, faces)[:] = values
        return field

    def openings(self) -> Array:
        """Return the faces' shares, also on a straight wall, where a normal component is 0."""
        return np.array([self.field(self.grid.cuts.openings[d], d) for d in (X, Y)])

    def cells(self, field: NDArray[Any]) -> NDArray[Any]:
        """Return a (ny, nx) view of a field's values in the grid cells."""
        return self.view(field, None)

    def view(self, field: NDArray[Any], faces: int | None) -> NDArray[Any]:
        """View a field on the faces across a direction, walls included, or in the grid cells."""
        table = field.reshape(*field.shape[:-1], self.rows, self.pitch)
        top = MARGIN + self.grid.ny + (faces == Y)
        return table[..., MARGIN:top, : self.grid.nx + (faces == X)]

    def behind(self, field: NDArray[Any], direction: int, steps: int = 1) -> NDArray[Any]:
        """Return the field's value at k − steps·stride, for every k."""
        cut = -steps * self.stride[direction]
        return np.concatenate([field[..., cut:], field[..., :cut]], axis=-1)

    def spread(self, field: Array) -> Array:
        """Sum a field over each index and its eight neighbours."""
        for d in (X, Y):
            field = self.behind(field, d) + field + self.behind(field, d, -1)
        return field

    def around_corners(self, on_faces: NDArray[Any]) -> NDArray[Any]:
        """Return the least value on the four faces that meet in each corner."""
        least = [np.minimum(on_faces[d], self.behind(on_faces[d], 1 - d)) for d in (X, Y)]
        return np.minimum(*least)

    def inside(self, faces: int | None, direction: int) -> Mask:
        """Tell whether the four values from k − 2·stride to k + stride all belong to the field.

        The field is in the grid cells (None) or on the faces across a direction. Its zero on a
        straight wall that it flows toward is one of its values. Those that a round wall cuts are
        left out, since their errors are of first order and would pass for roughness.
        """
        wet, shares = self.layout.wet, self.layout.shares
        if shares:
            exists = (shares.volume if faces is None else shares.aperture[faces]) >= 1
        elif faces == direction:
            return wet & self.behind(wet, direction) & self.behind(wet, direction, 2)
        else:
            exists = wet if faces is None else self.layout.open[faces]
        return np.logical_and.reduce([self.behind(exists, direction, n) for n in (-1, 0, 1, 2)])

    def _shares(self, is_open: Mask) -> Shares:
        volume, openings = self.field(self.grid.cuts.volume), self.openings()
        pairs = np.array([openings[d] + self.behind(openings[d], d, -1) for d in (X, Y)]) / 2
        fours = np.array([pairs[1 - d] + self.behind(pairs[1 - d], d) for d in (X, Y)]) / 2
        return Shares(volume, inverse(volume), openings * is_open, inverse(pairs), inverse(fours))


def inverse(values: Array) -> Array:
    """Return one over each value, and 0 for 0."""
    return np.divide(1, values, out=np.zeros(values.shape), where=values != 0)
