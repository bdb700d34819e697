"""The orthonormal cosine transform of a few rows, and its inverse."""

import numpy as np
import scipy  # Loads scipy.fft, which is slow to import, only if it is used.

from simulator.kernels.bands import over_strips
from simulator.kernels.compiling import raw
from simulator.kernels.lanes import LANES, row, set_row
from simulator.kernels.mesh import Layout, Mesh
from simulator.support.arrays import Array

LONGEST_PRODUCT = 320
"""Up to this length a matrix product beats the FFT, and minds no prime."""
AT_ONCE = 4
"""Rows that a product takes together, so that no sum waits for the one before it."""


class CosineTransform:
    """Between `values` and `spectrum`: tables of `rows` rows of the grid's, padded with zeros."""

    def __init__(self, mesh: Mesh, rows: int) -> None:
        self._mesh, length = mesh, mesh.grid.nx
        blocks = -(-length // LANES)
        self.values, self.spectrum = mesh.table(2, -(-rows // AT_ONCE) * AT_ONCE, blocks * LANES)
        self._used = np.s_[:rows, :length]
        self._blocks = np.arange(blocks + 1)
        self._matrices = None
        if length <= LONGEST_PRODUCT:
            matrix = np.zeros((blocks * LANES,) * 2)
            waves = np.cos(np.pi / length * np.outer(np.arange(length) + 0.5, np.arange(length)))
            matrix[:length, :length] = waves / np.linalg.norm(waves, axis=0)
            self._matrices = _in_blocks(mesh, matrix), _in_blocks(mesh, matrix.T)

    def forward(self) -> None:
        if self._matrices:
            _multiply(self._mesh, self._blocks, self._matrices[0], self.values, self.spectrum)
        else:
            self.spectrum[self._used] = scipy.fft.dct(self.values[self._used], norm="ortho")

    def backward(self) -> None:
        if self._matrices:
            _multiply(self._mesh, self._blocks, self._matrices[1], self.spectrum, self.values)
        else:
            self.values[self._used] = scipy.fft.idct(self.spectrum[self._used], norm="ortho")


def _in_blocks(mesh: Mesh, matrix: Array) -> Array:
    blocks = mesh.table(len(matrix) // LANES, len(matrix), LANES)
    blocks[:] = np.hsplit(matrix, len(blocks))
    return blocks


@over_strips
def _multiply(
    block: int, after: int, layout: Layout, matrix: Array, left: Array, product: Array
) -> None:
    """One block of columns of left @ matrix."""
    columns = raw(matrix[block])
    for j in range(0, len(left), AT_ONCE):
        a, b, c, d = raw(left[j]), raw(left[j + 1]), raw(left[j + 2]), raw(left[j + 3])
        first = second = third = fourth = 0.0 * row(columns, 0)
        for i in range(left.shape[1]):
            factor = row(columns, i)
            first, second = first + a[i] * factor, second + b[i] * factor
            third, fourth = third + c[i] * factor, fourth + d[i] * factor
        set_row(raw(product[j]), block, first)
        set_row(raw(product[j + 1]), block, second)
        set_row(raw(product[j + 2]), block, third)
        set_row(raw(product[j + 3]), block, fourth)
