"""Where the staggered values lie in memory, and all that the kernels know of the walls.

Every field is one flat array. Index k stands for a cell, its low face across x, its low face
across y, and its low corner. Along direction d the next cell is k + stride[d], so one loop serves
both directions. Each row ends in dry cells and dry rows lie above and below, so that a stencil
never leaves the array. Fields are zero wherever they are dry or on a wall.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.kernels.grid import Grid
from simulator.support.arrays import Array

X, Y = 0, 1
MARGIN = 3
"""Dry rows on either side: the reach of the widest stencil."""
BAND = 2048
"""Values in a band, unless the rows are long."""
ALIGN = 8
"""Values in a cache line."""
UNROLLED = 32
"""Values that a vectorised loop takes at a time; it takes what is left over one by one."""
BLOCK = 2**22
"""Values allocated at a time. NumPy asks for huge pages only for large arrays; they save 15%."""

Mask = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]


class Layout(NamedTuple):
    """What every kernel is given."""

    stride: tuple[int, int]
    per_length: tuple[float, float]
    """1/dx and 1/dy."""
    wet: Mask
    open: Mask
    """open[d, k]: the low face across direction d lies between two wet cells."""
    scratch: Array
    """Six arrays that hold a band and a row on either side. Each thread has its own."""


class Mesh:
    def __init__(self, grid: Grid, threads: int = 1) -> None:
        self.grid = grid
        self._unused = np.zeros(0)
        self.pitch = -(-(grid.nx + 1) // ALIGN) * ALIGN
        self.rows = grid.ny + 1 + 2 * MARGIN
        self.size = self.rows * self.pitch
        self.stride = (1, self.pitch)

        wet = np.zeros(self.size, bool)
        self.cells(wet)[:] = True
        is_open = np.array([wet & self.behind(wet, d) for d in (X, Y)])

        # An even number of bands, which two threads share equally. They take in the top wall.
        length = (grid.ny + 1) * self.pitch
        count = 2 * max(1, round(length / max(BAND, 8 * self.pitch) / 2))
        edges = np.arange(count + 1) * length // count
        edges[:-1] -= edges[:-1] % UNROLLED
        self.bands = MARGIN * self.pitch + edges
        self.band_results = [np.zeros((count, values)) for values in range(8)]
        longest = int(np.diff(self.bands).max()) + 2 * self.pitch + ALIGN
        self._scratch = self.table(threads, 6, longest)
        self.layout = Layout(self.stride, (1 / grid.dx, 1 / grid.dy), wet, is_open, self._scratch)
        self.parallel = False

    def share_among(self, threads: int) -> None:
        self.layout = self.layout._replace(scratch=self._scratch[:threads])

    def zeros(self, *shape: int) -> Array:
        """Fields of zeros."""
        return self.table(*shape, self.size)

    def table(self, *shape: int) -> Array:
        """Zeros that start on a cache line."""
        size = math.prod(shape)
        if len(self._unused) < size + ALIGN:
            self._unused = np.zeros(max(size + ALIGN, min(BLOCK, 64 * self.size)))
        start = -self._unused.ctypes.data // self._unused.itemsize % ALIGN
        table, self._unused = self._unused[start : start + size], self._unused[start + size :]
        return table.reshape(shape)

    def cells(self, field: NDArray[Any]) -> NDArray[Any]:
        """A (ny, nx) view of a field's wet cells."""
        return self.view(field, None)

    def view(self, field: NDArray[Any], faces: int | None) -> NDArray[Any]:
        """A view of a field on the faces across a direction, walls included, or in the cells."""
        table = field.reshape(*field.shape[:-1], self.rows, self.pitch)
        top = MARGIN + self.grid.ny + (faces == Y)
        return table[..., MARGIN:top, : self.grid.nx + (faces == X)]

    def behind(self, field: NDArray[Any], direction: int, steps: int = 1) -> NDArray[Any]:
        """The field's value at k − steps·stride, for every k."""
        return np.roll(field, steps * self.stride[direction])

    def corner_weights(self) -> Array:
        """One over the number of wet cells around each corner; 0 where there are none."""
        pairs = self.layout.wet + self.behind(self.layout.wet, X).astype(float)
        count = pairs + self.behind(pairs, Y)
        weights = self.zeros()
        return np.divide(1, count, out=weights, where=count > 0)

    def inside(self, faces: int | None, direction: int) -> Mask:
        """Whether the four values from k − 2·stride to k + stride all belong to the field.

        The field is in the cells (None) or on the faces across a direction. Its zero on a wall
        that it flows toward is one of its values.
        """
        wet = self.layout.wet
        if faces == direction:
            return wet & self.behind(wet, direction) & self.behind(wet, direction, 2)
        exists = wet if faces is None else self.layout.open[faces]
        return np.logical_and.reduce([self.behind(exists, direction, n) for n in (-1, 0, 1, 2)])
