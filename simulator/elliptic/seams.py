"""The flat solver's system on its seams is tridiagonal for each cosine along them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # Loads scipy.fft, which is slow to import, only if it is used.

from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, formula, lanes, span
from simulator.kernels.mesh import Layout, Mesh
from simulator.support.arrays import Array

LONGEST_PRODUCT = 320
"""Up to this length a matrix product beats the FFT, and minds no prime."""
ROWS, COLUMNS = 2, 16
"""A product is taken in blocks of this size, which fill the registers and keep no sum waiting."""


class Halves(NamedTuple):
    """Each array has one half for cosines that are even about a seam's middle, and one for odd."""

    factors: Array
    forward: Array
    backward: Array
    folded: Array
    spectrum: Array


class Seams:
    """This solver takes `pulls` to `values`. Each is the sum of two tables, with a row per seam."""

    def __init__(self, mesh: Mesh, diagonal: Array, beside: Array, singular: bool) -> None:
        """The matrices have a row for each seam, and a column for each cosine."""
        factors, (count, length) = np.array(factorise(diagonal, beside, singular)), diagonal.shape
        self.pulls, self.values = mesh.table(2, 2, count + 1, mesh.pitch)
        self.solve: Callable[[], None] = self._by_transform
        if length <= LONGEST_PRODUCT:
            constants = _halves(mesh, factors), length, self.pulls, self.values
            self.solve = _solve_half.bind(mesh, *constants, strips=np.arange(3))
        else:
            self._used, padded = np.s_[:count, :length], mesh.table(2, count, mesh.pitch)
            padded[..., :length] = factors
            self._sweep = _solve_spectrum.bind(mesh, padded, self.values[0], strips=np.arange(2))

    def _by_transform(self) -> None:
        values = self.values[0][self._used]
        np.add(self.pulls[0][self._used], self.pulls[1][self._used], out=values)
        values[:] = scipy.fft.dct(values, norm="ortho", overwrite_x=True)
        self._sweep()
        values[:] = scipy.fft.idct(values, norm="ortho", overwrite_x=True)


def second_difference(size: int) -> Array:
    """Return the diagonal of −Δ² between two walls. Its neighbours are −1."""
    diagonal = np.full(size, 2.0)
    diagonal[0] -= 1
    diagonal[-1] -= 1
    return diagonal


def factorise(diagonal: Array, beside: Array, singular: bool = False) -> tuple[Array, Array]:
    """Return L and 1/D of LDLᵀ, for a symmetric tridiagonal matrix in each column.

    Row i of L is what lies below the diagonal in column i. If the first column's matrix is
    singular, its last unknown is set to 0.
    """
    lower, pivot = np.zeros_like(diagonal), diagonal.copy()
    for i in range(len(diagonal) - 1):
        lower[i] = beside[i] / pivot[i]
        pivot[i + 1] -= lower[i] * beside[i]
    if singular:
        pivot[-1, 0] = np.inf
    return lower, 1 / pivot


def _halves(mesh: Mesh, factors: Array) -> Halves:
    _, count, length = factors.shape
    half = (length + 1) // 2
    rows, width = count + -count % ROWS, half + -half % COLUMNS
    waves = np.cos(np.pi / length * np.outer(np.arange(length) + 0.5, np.arange(length)))
    waves = (waves / np.linalg.norm(waves, axis=0))[:half]
    halves = Halves(
        mesh.table(2, 2, count, width),
        *mesh.table(2, 2, width // COLUMNS, half, COLUMNS),
        *mesh.table(2, 2, rows, width),
    )
    for odd in (0, 1):
        matrix, cosines = np.zeros((width, width)), (length + 1 - odd) // 2
        halves.factors[odd, ..., :cosines] = factors[..., odd::2]
        matrix[:half, :cosines] = waves[:, odd::2]
        halves.backward[odd] = np.hsplit(matrix.T[:half], width // COLUMNS)
        matrix[length // 2 :] /= 2  # Folding adds a middle value to itself.
        halves.forward[odd] = np.hsplit(matrix[:half], width // COLUMNS)
    return halves


@formula
def _multiply(left: Array, blocks: Array, product: Array) -> None:
    """Multiply `left` by a matrix that is stored in blocks of columns."""
    for block in range(len(blocks)):
        columns = span(block * COLUMNS, COLUMNS)
        for j in range(0, len(left), ROWS):
            first = second = ZERO
            for i in range(blocks.shape[1]):
                row = blocks[block, i, span(0, COLUMNS)]
                first += left[j, i] * row
                second += left[j + 1, i] * row
            product[j, columns], product[j + 1, columns] = first, second


@formula
def _sweep(factors: Array, spectrum: Array) -> None:
    """Solve in place, for each cosine in its column."""
    lower, per_pivot, (_, count, width) = factors[0], factors[1], factors.shape
    for j in range(1, count):
        for m in lanes(0, width):
            spectrum[j, m] -= lower[j - 1, m] * spectrum[j - 1, m]
    for j in range(count - 1, -1, -1):
        for m in lanes(0, width):
            after = spectrum[min(j + 1, count - 1), m]
            spectrum[j, m] = spectrum[j, m] * per_pivot[j, m] - lower[j, m] * after


@Kernel
def _solve_half(layout: Layout, halves: Halves, length: int, pulls: Array, values: Array) -> None:
    odd, _ = layout.band
    folded, spectrum, sign = halves.folded[odd], halves.spectrum[odd], 1.0 - 2 * odd
    count, half, last = halves.factors.shape[2], (length + 1) // 2, length - 1
    for j in range(count):
        a, b = pulls[0, j], pulls[1, j]
        for i in range(half):
            folded[j, i] = a[i] + b[i] + sign * (a[last - i] + b[last - i])
    _multiply(folded, halves.forward[odd], spectrum)
    _sweep(halves.factors[odd], spectrum)
    _multiply(spectrum, halves.backward[odd], folded)
    for j in range(count):
        for i in range(half):
            values[odd, j, i], values[odd, j, last - i] = folded[j, i], sign * folded[j, i]


@Kernel
def _solve_spectrum(layout: Layout, factors: Array, spectrum: Array) -> None:
    _sweep(factors, spectrum)
